//! Static builds on dense and on sparse input, and reading their sparsifier.

use std::cell::LazyCell;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use hypersparsify_engine::{Config, Family, Generator, Method, Sparsifier};

const HYPEREDGES: u64 = 200_000;

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, family, vertices) in [
        ("uniform", Family::Uniform, 64),
        ("heavy-tailed", Family::HeavyTailed, 64),
        ("sparse", Family::Skewed, 1_000_000),
    ] {
        let generator = Generator::new(family, vertices, 3, 3).expect("a valid family");
        let input = generator.edges(0..HYPEREDGES);
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        for (name, method) in [
            ("coreset", Method::Coreset),
            ("conductance", Method::Conductance),
        ] {
            let build = || {
                let mut sparsifier = Sparsifier::new(Config::new(method)).expect("a valid config");
                sparsifier.insert_batch(&input).expect("valid weights");
                sparsifier
            };
            group.throughput(Throughput::Elements(HYPEREDGES));
            group.bench_function(BenchmarkId::new("build", name), |bencher| {
                bencher.iter(build)
            });
            let built = LazyCell::new(build);
            group.bench_function(BenchmarkId::new("read", name), |bencher| {
                let built: &Sparsifier = &built;
                bencher.iter(|| built.sparsifier());
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
