//! Parsing `.edges` from memory, with few labels and with many.

use criterion::{BatchSize, Criterion, Throughput};
use hypersparsify_engine::{Family, Generator, Hyperedge, Vertex};
use hypersparsify_formats::{Input, ReadOptions, read};

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let mut group = criterion.benchmark_group("read");
    for (name, prefix, vertices) in [
        ("few-numbers", "", 64),
        ("many-words", "user", 100_000),
        ("million-words", "user", 1_000_000),
    ] {
        let side = |side: &[Vertex]| -> String {
            side.iter()
                .map(|vertex| format!("{prefix}{vertex} "))
                .collect()
        };
        let line = |edge: Hyperedge<'_>| {
            format!(
                "{}-> {}: {}\n",
                side(edge.tail),
                side(edge.head),
                edge.weight
            )
        };
        let generator = Generator::new(Family::Uniform, vertices, 3, 3).expect("a valid family");
        let text: String = generator
            .edges(0..u64::from(vertices).max(300_000))
            .iter()
            .map(line)
            .collect();
        group.throughput(Throughput::BytesDecimal(text.len() as u64));
        group.bench_function(name, |bencher| {
            bencher.iter_batched(
                || Input::bytes("input.edges", text.clone()),
                |input| read(input, &ReadOptions::default()).expect("valid lines"),
                BatchSize::PerIteration,
            );
        });
    }
    group.finish();
    criterion.final_summary();
}
