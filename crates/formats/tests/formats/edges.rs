use std::fmt::Write;

use hypersparsify_engine::Hypergraph;
use hypersparsify_formats::{Label, Labels};

use crate::{lines, options, parse, parse_with, refused};

#[test]
fn every_spelling_of_a_line_means_the_same() {
    for line in [
        "a b -> c : 2.5",
        "a,b->c:2.5",
        "a, b -> c: 2.5",
        "  a\tb  ->  c :2.5  # note",
        "a b a -> c c : 25e-1",
        "\"a\" \"b\"->\"c\":2.5",
        "a b -> c : 2,5",
        "a\u{a0}b -> c : +2.5#note",
        "a b -> c:2.5",
    ] {
        assert_eq!(lines(&parse("x.edges", line)), ["a b -> c : 2.5"], "{line}");
    }
}

#[test]
fn defaults_overlaps_and_extreme_weights_survive() {
    let dataset = parse(
        "x.edges",
        "a,b->c\nc a\na b -> b c : 0\na -> b : 1e-300\nGO:1 -> GO:2 : 3\n-1 -> (R)-x Cl-",
    );
    let expected = [
        "a b -> c : 1",
        "a c -> a c : 1",
        "a b -> b c : 0",
        "a -> b : 1e-300",
        "\"GO:1\" -> \"GO:2\" : 3",
        "-1 -> \"(R)-x\" Cl- : 1",
    ];
    assert_eq!(lines(&dataset), expected);
}

#[test]
fn integers_and_texts_are_different_labels() {
    let dataset = parse(
        "x.edges",
        "7 \"7\" 007 -> 8388607 8388608 99999999999999999999 7.5 0 : 1\n",
    );
    let labels: Vec<Label> = dataset.labels().iter().map(|(_, label)| label).collect();
    let (integer, text) = (Label::Integer, Label::Text);
    let large = integer(99_999_999_999_999_999_999);
    assert_eq!(
        labels,
        [
            integer(7),
            text("7"),
            text("007"),
            integer(8_388_607),
            integer(8_388_608),
            large,
            text("7.5"),
            integer(0)
        ]
    );
}

#[test]
fn bad_lines_are_named_with_their_cause() {
    for (line, cause) in [
        ("-> b", "the tail is empty"),
        ("a ->", "the head is empty"),
        ("a -> : 2", "the head is empty"),
        ("a -> b : -1", "the weight -1 is negative"),
        ("a -> b : NaN", "the weight NaN is not a finite number"),
        ("a -> b : inf", "the weight inf is not a finite number"),
        ("a -> b : 1e300", "the weight 1e300 is above 1e280"),
        ("a -> b : 1e-400", "the weight 1e-400 is too close to 0"),
        ("a -> b :", "the weight is missing"),
        ("a -> b : 2 3", "the weight `2 3` is not a number"),
        (
            "a -> b : 1,234",
            "the weight `1,234` may be a fraction or have a thousands separator",
        ),
        ("a -> b -> c", "there is more than one `->`"),
        ("\"a -> b", "a quote is not closed"),
        ("a,,b -> c", "a label is missing before a comma"),
        (
            "New York, Boston -> c",
            "some labels have commas between them",
        ),
        ("a -> b 2.5", "`2.5` looks like a weight without its colon"),
        (
            "a -> chr1:100",
            "`chr1:100` may be a label, or a label and a weight",
        ),
        ("a => b", "`=>` looks like an arrow"),
        ("a-->b", "`a-` looks like an arrow"),
        ("c# java", "`c#` has a `#`"),
        ("+ m1 a -> b", "`+` is only punctuation"),
        ("{a,b} -> {c}", "`{a` opens a bracket"),
        ("a;b -> c", "`a;b` has a `;`"),
    ] {
        refused(
            "x.edges",
            format!("x -> y\n\n{line}\ny -> z\n"),
            &format!("x.edges:3: {cause}"),
        );
    }
}

/// Several blocks of many pieces, with labels of every kind that keep appearing.
fn large_file() -> (String, Hypergraph, Labels) {
    let (mut text, mut hypergraph, mut labels) = (String::new(), Hypergraph::new(), Labels::new());
    for line in 0..120_000u64 {
        let mixed = line.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 20;
        let words = [
            format!("user{}", mixed % 50_000),
            (mixed % 10u64.pow(1 + line as u32 % 9)).to_string(),
            format!("é{}", mixed % 7),
            (mixed % 99).to_string(),
        ];
        writeln!(
            text,
            "{} {} -> {} {} : {line}",
            words[0], words[1], words[2], words[3]
        )
        .unwrap();
        let pins = words
            .each_ref()
            .map(|word| labels.intern(Label::from_word(word)));
        hypergraph
            .push(&pins[..2], &pins[2..], line as f64)
            .unwrap();
    }
    assert!(text.len() > 4_000_000);
    (text, hypergraph, labels)
}

#[test]
fn a_file_is_numbered_as_the_api_numbers_it_at_any_thread_count() {
    let (text, hypergraph, labels) = large_file();
    for threads in [1, 2, 8] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let dataset = pool.install(|| parse("x.edges", &text));
        assert!(
            dataset.hypergraph() == &hypergraph && dataset.labels() == &labels,
            "{threads} threads"
        );
    }
}

#[test]
fn the_first_error_of_a_large_file_wins() {
    let text = large_file().0;
    let bytes = [text.as_bytes(), b"a ->\n", text.as_bytes(), b"-> b\n\xff\n"].concat();
    refused("x.edges", bytes, "x.edges:120001: the head is empty");
}

#[test]
fn updates_are_read_as_what_they_leave() {
    let dataset = parse(
        "x.updates",
        "+ m1 a -> b\n+ 2 c -> d : 3\ncommit\n- m1\n+ m1 d -> c\n+ \"2\" e f\n- \"2\"\n",
    );
    assert_eq!(lines(&dataset), ["c -> d : 3", "d -> c : 1"]);
    assert_eq!(
        (dataset.id(0), dataset.id(1), dataset.labels().len()),
        (Some(Label::Integer(2)), Some(Label::Text("m1")), 2)
    );
    refused(
        "x.updates",
        "+ m a -> b\n- m\n- m\n",
        "x.updates:3: the id m is unknown or already deleted",
    );
    refused(
        "x.updates",
        "+ m a -> b\n+ m b -> c\n",
        "x.updates:2: the id m is already live",
    );
    refused(
        "x.updates",
        "+ a -> b\n",
        "x.updates:1: an id or the tail is missing",
    );
    refused("x.updates", "- m a -> b\n", "a deletion has only an id");
    refused("x.updates", "a -> b\n", "expected `+ ID HYPEREDGE`");
}

#[test]
fn content_tells_the_format_unless_it_is_ambiguous() {
    for text in [
        "a -> b",
        "# note\n+ 1 a -> b\ncommit\n",
        "tail;head\na;b\n",
        "src dst time\na b 5\n",
        r#"{"incidences": [{"edge": 0, "node": "a", "direction": "tail"}, {"edge": 0, "node": "b", "direction": "head"}]}"#,
    ] {
        assert_eq!(lines(&parse("pipe", text)), ["a -> b : 1"], "{text}");
    }
    assert_eq!(parse("pipe", "2 5\n1 2\n8 11\n").hypergraph().len(), 3);
    refused("pipe", "2 5\n1 2\n3 5\n", "looks like the format hmetis");
    refused(
        "pipe",
        "1 2 1082040961\n3 4 1082155839\n",
        "looks like the format temporal",
    );
    let forced = options(|options| options.format = "edges".parse().ok());
    assert_eq!(
        parse_with("pipe", "2 5\n1 2\n3 5\n", &forced)
            .unwrap()
            .hypergraph()
            .len(),
        3
    );
}

#[test]
fn labels_that_look_alike_get_a_warning() {
    assert!(parse("x.edges", "7 -> 8\n7.0 -> 8").warnings()[0].contains("the labels 7.0 and 7"));
}

#[test]
fn a_first_line_that_may_be_a_title_gets_a_warning() {
    assert!(
        parse("x.edges", "My data\na -> b\n").warnings()[0]
            .contains("`My data` is read as an undirected hyperedge")
    );
    for file in ["a c\na -> b\n", "x y -> x y\na -> b\n", "x y\na b\n"] {
        assert!(parse("x.edges", file).warnings().is_empty(), "{file}");
    }
}
