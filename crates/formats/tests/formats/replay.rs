use std::collections::BTreeMap;
use std::fmt::Write;

use hypersparsify_engine::{Config, Guarantee, Method};
use hypersparsify_formats::{Checkpoint, Input, ReadOptions, Replay, Schedule, Updates, read};
use proptest::prelude::*;

use crate::{canonical, options, parse, seeded};

pub(crate) fn config() -> Config {
    Config::new(Method::Coreset).guarantee(Guarantee::Lambda(1))
}

pub(crate) fn schedule(batch_size: Option<usize>, window: Option<usize>) -> Schedule {
    let mut schedule = Schedule::default();
    (schedule.batch_size, schedule.window) = (batch_size, window);
    schedule
}

pub(crate) fn open(name: &str, text: &str) -> Updates {
    Updates::open(Input::bytes(name, text), &ReadOptions::default()).unwrap()
}

pub(crate) fn run(replay: &mut Replay, mut updates: Updates) -> Result<(), String> {
    while replay
        .step(&mut updates)
        .map_err(|error| error.to_string())?
    {}
    Ok(())
}

pub(crate) fn live(replay: &Replay) -> Vec<String> {
    canonical(&replay.sparsifier().snapshot().hyperedges, replay.labels())
}

/// A stream in which each move inserts its id if that is not live, and else deletes it, with the
/// `.edges` that applying it line by line leaves.
fn stream(moves: &[(u8, u8, u8, bool)], window: Option<usize>) -> (String, String) {
    let (mut text, mut model) = (String::new(), Vec::<(u8, String)>::new());
    for (weight, &(id, tail, head, commit)) in (1..).zip(moves) {
        match model.iter().position(|(live, _)| *live == id) {
            Some(at) => writeln!(text, "- m{}", model.remove(at).0).unwrap(),
            None => {
                model.push((
                    id,
                    format!("v{} {} -> v{} : {weight}\n", tail % 2, tail / 2, head),
                ));
                write!(text, "+ m{id} {}", model[model.len() - 1].1).unwrap();
                model.drain(..model.len().saturating_sub(window.unwrap_or(usize::MAX)));
            }
        }
        text.push_str(if commit { "commit\n" } else { "" });
    }
    (text, model.into_iter().map(|(_, line)| line).collect())
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn any_batching_with_any_resume_equals_the_lines_in_order(
        moves in prop::collection::vec((0u8..90, 0u8..8, 0u8..3, prop::bool::weighted(0.05)), 0..400),
        batch_size in prop::option::of(1usize..50),
        window in prop::option::of(1usize..60),
        (saved_after, died_after) in (0usize..6, 0usize..4),
        log in prop::sample::select(vec!["log.updates", "log.updates.gz", "log.updates.zst"]),
    ) {
        let (text, expected) = stream(&moves, window);
        let expected = parse("x.edges", expected);
        let folder = tempfile::tempdir().unwrap();
        let (log, saved) = (folder.path().join(log), folder.path().join("saved"));
        let mut first = Replay::new(config(), schedule(batch_size, window)).unwrap();
        first.log_changes(&log).unwrap();
        let mut updates = open("x.updates", &text);
        for _ in 0..saved_after {
            first.step(&mut updates).unwrap();
        }
        first.save(&saved).unwrap();
        for _ in 0..died_after {
            first.step(&mut updates).unwrap();
        }
        drop(first);

        let mut replay = Replay::resume(Checkpoint::load(&saved).unwrap()).unwrap();
        prop_assert!(replay.log_changes(&log).unwrap());
        run(&mut replay, open("x.updates", &text)).unwrap();
        replay.finish().unwrap();
        prop_assert_eq!(live(&replay), canonical(expected.hypergraph(), expected.labels()));
        let (folded, sparse) = (read(&log, &ReadOptions::default()).unwrap(), replay.dataset());
        prop_assert_eq!(canonical(folded.hypergraph(), folded.labels()), canonical(sparse.hypergraph(), sparse.labels()));
    }
}

#[test]
fn commit_ends_a_batch_unless_a_size_is_given() {
    let text = "+ 1 a -> b\ncommit\ncommit\n+ 2 a -> c\n+ 3 a -> d\n+ 4 a -> e\ncommit\n- 1\n";
    for (batch_size, batches) in [(None, 3), (Some(1), 5), (Some(100), 1)] {
        let mut replay = Replay::new(config(), schedule(batch_size, None)).unwrap();
        run(&mut replay, open("x.updates", text)).unwrap();
        let progress = replay.progress();
        assert_eq!(
            (progress.batches, progress.insertions, progress.deletions),
            (batches, 4, 1)
        );
    }
}

#[test]
fn a_bad_batch_leaves_the_sparsifier_as_it_was() {
    for (line, cause) in [
        ("- 1", "the id 1 is unknown or already deleted"),
        ("+ 2 c -> a", "the id 2 is already live"),
        ("+ 3 a -> b : nan", "the weight nan"),
    ] {
        let mut replay = Replay::new(config(), Schedule::default()).unwrap();
        let message = run(
            &mut replay,
            open(
                "x.updates",
                &format!("+ 1 a -> b\ncommit\n+ 2 b -> c\n- 1\n{line}\nnonsense\n"),
            ),
        )
        .unwrap_err();
        assert!(
            message.starts_with(&format!("x.updates:5: {cause}")),
            "{message}"
        );
        assert_eq!(live(&replay), ["a -> b : 1"]);
        assert!(
            replay
                .save(tempfile::tempdir().unwrap().path().join("saved"))
                .is_err()
        );
    }
}

#[test]
fn deleting_what_the_window_has_deleted_is_skipped_unless_strict() {
    let text = "+ 1 a -> b\n+ 2 b -> c\n- 1\n";
    let mut replay = Replay::new(config(), schedule(None, Some(1))).unwrap();
    run(&mut replay, open("x.updates", text)).unwrap();
    assert_eq!(
        (live(&replay), replay.progress().skipped),
        (vec!["b -> c : 1".to_owned()], 1)
    );
    let strict = Updates::open(
        Input::bytes("x.updates", text),
        &options(|options| options.strict = true),
    )
    .unwrap();
    assert!(
        run(
            &mut Replay::new(config(), schedule(None, Some(1))).unwrap(),
            strict
        )
        .unwrap_err()
        .contains(":3: the id 1")
    );
}

#[test]
fn times_order_the_stream_and_slide_the_window() {
    let table = "tail,head,time\nd,e,2024-01-04\na,b,2024-01-01\nc,d,2024-01-03\nb,c,2024-01-02\n";
    let mut by_time = schedule(Some(3), None);
    by_time.time_window = Some(2.0 * 86_400.0);
    for schedule in [by_time, schedule(None, Some(2))] {
        let mut replay = Replay::new(config(), schedule).unwrap();
        run(&mut replay, open("x.csv", table)).unwrap();
        assert_eq!(live(&replay), ["c -> d : 1", "d -> e : 1"]);
    }
    assert!(
        run(
            &mut Replay::new(config(), by_time).unwrap(),
            open("x.edges", "a -> b")
        )
        .unwrap_err()
        .contains("a time window needs a time")
    );
}

#[test]
fn labels_and_ids_that_keep_changing_are_forgotten() {
    let (mut text, mut model) = (String::new(), BTreeMap::new());
    for id in 0..150_000 {
        let edge = format!("hub u{id} -> {} : 1", id + 1);
        writeln!(text, "+ m{id} {edge}").unwrap();
        model.insert(id, edge);
        // Every thousandth stays, so that the oldest ids are never the ones deleted.
        if id >= 500 && id % 1000 != 500 {
            writeln!(text, "- m{}", id - 500).unwrap();
            model.remove(&(id - 500));
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let (log, saved) = (
        folder.path().join("log.updates"),
        folder.path().join("saved"),
    );
    let mut replay = Replay::new(config(), schedule(Some(2000), None)).unwrap();
    replay.log_changes(&log).unwrap();
    let mut updates = open("x.updates", &text);
    while replay.step(&mut updates).unwrap() {
        assert!(replay.labels().iter().last().unwrap().0 < 75_000);
    }
    let mut expected: Vec<String> = model.into_values().collect();
    expected.sort();
    assert_eq!(live(&replay), expected);
    replay.save(&saved).unwrap();
    assert_eq!(
        live(&Replay::resume(Checkpoint::load(&saved).unwrap()).unwrap()),
        expected
    );
    let folded = read(&log, &ReadOptions::default()).unwrap();
    assert_eq!(canonical(folded.hypergraph(), folded.labels()), expected);
}

#[test]
fn times_that_cannot_order_a_file_are_reported() {
    let file = r#"{"edges": [{"edge": 0, "attrs": {"time": "noon"}}], "incidences": [{"edge": 0, "node": 1}]}"#;
    assert!(parse("x.hif", file).warnings().is_empty());
    assert!(
        open("x.hif", file).warnings()[0]
            .contains("not put in order of time, because the time `noon`")
    );
}

/// Ids that count up are not stored, until one breaks the count.
#[test]
fn counted_ids_are_told_apart_as_any_others_are() {
    let start = "+ 7 a -> b\n+ 8 b -> c\ncommit\n+ 9 c -> d\n- 8\n";
    let outcome = |rest: &str, window| {
        let mut replay = Replay::new(config(), schedule(None, window)).unwrap();
        run(&mut replay, open("x.updates", &format!("{start}{rest}")))?;
        Ok::<_, String>(live(&replay).join(", ").replace(" : 1", ""))
    };
    for (rest, window, expected) in [
        ("- 7\n+ 10 d -> e\n- 9\n", None, "d -> e"),
        ("+ 8 d -> e\n- 9\n", None, "a -> b, d -> e"),
        ("- 7\n+ x d -> e\n+ 7 e -> f\n- 9\n", None, "d -> e, e -> f"),
        ("- 7\n- 9\n+ 3 d -> e\n+ 4 e -> f\n- 3\n", None, "e -> f"),
        ("+ 10 d -> e\n- 7\n+ 010 e -> f\n- 10\n", Some(2), "e -> f"),
    ] {
        assert_eq!(outcome(rest, window).unwrap(), expected, "{rest}");
    }
    for id in ["6", "8", "10", "09", "+9", "\"9\"", "18446744073709551625"] {
        let message = outcome(&format!("- {id}\n"), None).unwrap_err();
        assert!(
            message.starts_with("x.updates:6: the id") && message.contains("is unknown"),
            "{message}"
        );
    }
    let message = outcome("+ 9 d -> e\n", None).unwrap_err();
    assert!(message.contains("x.updates:6: the id 9 is already live"));
}

#[test]
fn insertions_without_ids_are_batched_and_expire_as_those_with_ids() {
    // Long enough for several pieces, with numbers and words for labels, and sides in no order.
    let line = |at: usize| match at % 3 {
        0 => format!("{} v{} {}\n", at % 11, at % 7, 40 - at % 13),
        _ => format!("{} {} -> v{} : {at}\n", 30 - at % 17, at % 5, at % 19),
    };
    let nameless = String::from_iter((0..9000).map(line));
    let named = String::from_iter((0..9000).map(|at| format!("+ m{at} {}", line(at))));
    for (batch_size, window) in [
        (7, Some(3)),
        (1000, Some(2500)),
        (5000, Some(900)),
        (4000, None),
    ] {
        let [(mut first, mut edges), (mut second, mut updates)] =
            [("x.edges", &nameless), ("x.updates", &named)].map(|(name, text)| {
                let replay = Replay::new(config(), schedule(Some(batch_size), window)).unwrap();
                (replay, open(name, text))
            });
        while first.step(&mut edges).unwrap() {
            assert!(second.step(&mut updates).unwrap());
            assert_eq!(first.progress(), second.progress());
            assert_eq!(live(&first), live(&second));
        }
        assert_eq!(first.progress().insertions, 9000);
        assert_eq!(live(&first).len(), window.unwrap_or(9000));
    }
}
