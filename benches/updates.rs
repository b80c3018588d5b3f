//! Updates at steady state: a full window that slides, by batches and one hyperedge at a time.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use hypersparsify_engine::{Config, EdgeId, Family, Generator, Hypergraph, Method, Sparsifier};
use rayon::ThreadPoolBuilder;

const WINDOW: u64 = 1 << 18;

/// The batch size of the comparisons that do not vary it.
const BATCH: u64 = 1 << 14;

struct Window {
    generator: Generator,
    sparsifier: Sparsifier,
    live: VecDeque<EdgeId>,
    next: u64,
}

type Step = fn(&mut Window, &Hypergraph, &[EdgeId]);

impl Window {
    fn full(config: Config) -> Self {
        let generator = Generator::new(Family::Uniform, 64, 3, 3).expect("a valid family");
        let mut sparsifier = Sparsifier::new(config).expect("a valid config");
        let ids = sparsifier.insert_batch(&generator.edges(0..WINDOW));
        Self {
            live: ids.expect("valid weights").collect(),
            generator,
            sparsifier,
            next: WINDOW,
        }
    }

    /// The time of whole turns of the window, so that each has its share of the rebuilds.
    fn turn(&mut self, turns: u64, size: u64, step: Step) -> Duration {
        let mut total = Duration::ZERO;
        for _ in 0..turns * WINDOW / size {
            let batch = self.generator.edges(self.next..self.next + size);
            let oldest: Vec<EdgeId> = self.live.drain(..batch.len()).collect();
            self.next += size;
            let start = Instant::now();
            step(self, &batch, &oldest);
            total += start.elapsed();
        }
        total
    }

    fn batched(&mut self, batch: &Hypergraph, oldest: &[EdgeId]) {
        self.live
            .extend(self.sparsifier.apply(batch, oldest).expect("live ids"));
    }

    fn singly(&mut self, batch: &Hypergraph, oldest: &[EdgeId]) {
        for (edge, &id) in batch.iter().zip(oldest) {
            let inserted = self.sparsifier.insert(edge.tail, edge.head, edge.weight);
            self.live.push_back(inserted.expect("a valid hyperedge"));
            self.sparsifier.delete(id).expect("a live id");
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    for (name, method) in [
        ("coreset", Method::Coreset),
        ("conductance", Method::Conductance),
    ] {
        let mut group = criterion.benchmark_group(format!("slide/{name}"));
        group
            .sampling_mode(SamplingMode::Flat)
            .throughput(Throughput::Elements(2 * WINDOW));
        let mut bench = |id: BenchmarkId, threads: usize, size: u64, step: Step| {
            let mut window = None;
            group.bench_function(id, |bencher| {
                let window = window.get_or_insert_with(|| {
                    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
                    Window::full(Config::new(method).pool(Arc::new(pool.expect("threads"))))
                });
                bencher.iter_custom(|turns| window.turn(turns, size, step));
            });
        };
        bench(
            BenchmarkId::from_parameter("single"),
            cores,
            BATCH,
            Window::singly,
        );
        for size in [16, 1024, 65_536] {
            bench(
                BenchmarkId::new("batch", size),
                cores,
                size,
                Window::batched,
            );
        }
        for threads in (0..=cores.ilog2()).map(|power| 1 << power) {
            bench(
                BenchmarkId::new("threads", threads),
                threads,
                BATCH,
                Window::batched,
            );
        }
        group.finish();
    }
    criterion.final_summary();
}
