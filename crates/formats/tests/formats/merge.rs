use std::fmt::Write;

use hypersparsify_engine::{Config, Guarantee, Method, Sparsifier};
use hypersparsify_formats::{Dataset, Format};

use crate::{options, parse, parse_with, text};

const LINES: u64 = 150_000;

/// `line` gets the line's number, a tail and a head that repeat, and a weight. New ones keep appearing.
fn file(header: &str, line: impl Fn(u64, String, u64, f64) -> String) -> String {
    let mut file = String::from(header);
    for number in 0..LINES {
        let mixed = xxhash_rust::xxh3::xxh3_64(&number.to_le_bytes());
        let (tail, head) = (mixed % (5 + number / 5000), (mixed >> 20) % 30);
        let weight = match head {
            0 => 0.0,
            1 => 1e280,
            2 => 1.1 * 10f64.powi((mixed >> 40) as i32 % 500 - 250),
            _ => (mixed >> 54) as f64 / 10.0,
        };
        writeln!(file, "{}", line(number, format!("v{tail}"), head, weight)).unwrap();
    }
    file
}

fn merged(name: &str, file: &str, after: usize) -> Dataset {
    let options = options(|options| options.merge_after = Some(after));
    parse_with(name, file, &options).unwrap()
}

/// Each distinct hyperedge with its total weight, and the id and the time that it carries over.
fn totals(dataset: Dataset) -> String {
    let keep_all = Config::new(Method::Coreset).guarantee(Guarantee::Lambda(100));
    let mut sparsifier = Sparsifier::new(keep_all).unwrap();
    sparsifier.insert_batch(dataset.hypergraph()).unwrap();
    let sparse = dataset.with_sparsifier(sparsifier.sparsifier()).unwrap();
    text(&sparse, Format::Csv)
}

#[test]
fn merging_changes_no_total_no_time_and_no_warning() {
    // Only the last date shows that the day comes first, and only the last number is no day number.
    let date = |n: u64| match n + 1 {
        LINES => "13/01/2024".into(),
        _ => format!("{}/{}/2024", 1 + n % 11, 1 + n % 12),
    };
    let day = |n: u64| if n + 1 == LINES { 7 } else { 30_000 + n % 9999 };
    let edges = file("", |_, tail, head, weight| {
        format!("{tail} {tail} -> {head} : {weight:e}")
    });
    let table = file("tail,head,weight,time\n", |n, tail, head, weight| {
        format!("{tail},{head},{weight:e},{}", date(n))
    });
    let list = file("src dst time\n", |n, tail, head, _| {
        format!("{tail} {head} {}", day(n))
    });
    for (name, file) in [("x.edges", edges), ("x.csv", table), ("x.txt", list)] {
        let (whole, merged) = (parse(name, &file), merged(name, &file, 0));
        let stored = merged.hypergraph().len();
        assert!(stored < 10_000, "{name}: {stored}");
        assert_eq!(stored + merged.merged(), whole.hypergraph().len());
        assert_eq!(merged.warnings(), whole.warnings());
        assert!(totals(merged) == totals(whole), "{name}");
    }
}

#[test]
fn the_start_stays_as_it_is() {
    let file = file("", |_, tail, head, weight| {
        format!("{tail} -> {head} : {weight:e}")
    });
    let (whole, merged) = (parse("x.edges", &file), merged("x.edges", &file, 100_000));
    let start = whole.hypergraph().iter().take(100_000);
    assert!(merged.hypergraph().iter().take(100_000).eq(start));
    assert!(merged.merged() > 40_000);
    assert!(totals(merged) == totals(whole));
}

#[test]
fn ids_and_few_copies_are_not_merged() {
    let with_ids = file("id,tail,head\n", |n, tail, head, _| {
        format!("{n},{tail},{head}")
    });
    assert_eq!(merged("x.csv", &with_ids, 0).merged(), 0);
    let triples = file("", |n, _, _, _| {
        format!("{} -> a", if n % 6 < 3 { n / 6 * 6 } else { n })
    });
    assert_eq!(merged("x.edges", &triples, 0).merged(), 0);
}
