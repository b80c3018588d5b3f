use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::{Folder, number};

const RUN: &str = "replay in.updates --lambda 1 -o out.edges --changes log.updates --checkpoint saved --resume saved --checkpoint-every 0";

/// The live hypergraph of a checkpoint.
fn saved_hypergraph(folder: &Folder) -> hypersparsify_formats::Dataset {
    let checkpoint =
        hypersparsify_formats::Checkpoint::load(folder.0.path().join("saved")).unwrap();
    hypersparsify_formats::Dataset::new(
        checkpoint.restore().unwrap().snapshot().hyperedges,
        checkpoint.labels,
    )
    .unwrap()
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_with_the_same_hypergraph() {
    let folder = Folder::new();
    folder.exits(
        0,
        "generate uniform -n 14 -m 4e4 --deletions 0.6 --batch-size 300 -o in.updates",
    );
    let state = || std::fs::read(folder.0.path().join("saved")).ok();
    let mut killed = 0;
    for round in 0..12 {
        let before = state();
        let mut child = folder.command(RUN).stderr(Stdio::null()).spawn().unwrap();
        // Even rounds die after some progress, and odd ones wherever the start-up has got to.
        while round % 2 == 0 && state() == before && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        std::thread::sleep(Duration::from_micros(1700 * round));
        child.kill().unwrap();
        killed += usize::from(!child.wait().unwrap().success());
    }
    assert!(killed >= 2);
    let report = folder.json(&format!("{RUN} --verify"));
    assert_eq!(report["insertions"], 40_000);
    assert!(
        number(&report["kept"]) < 0.8 * number(&report["distinct"])
            && number(&report["error_upper"]) < 1.0,
        "{report}"
    );
    assert!(folder.hyperedges("log.updates") == folder.hyperedges("out.edges"));
    hypersparsify_formats::write(
        &saved_hypergraph(&folder),
        folder.0.path().join("live.edges"),
        &Default::default(),
    )
    .unwrap();
    assert!(folder.hyperedges("live.edges") == folder.hyperedges("in.updates"));
}

/// Starts a replay from a pipe that stays open, and waits until it has applied one batch.
fn waiting(folder: &Folder, options: &str) -> (Child, impl BufRead + use<>) {
    let mut command = folder.command(&format!("replay - -o out.edges --changes - {options}"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(b"+ 1 a -> b\ncommit\n+ 2 b -> c\n+ 3 c -> d : 2")
        .unwrap();
    let mut changes = BufReader::new(child.stdout.take().unwrap());
    assert_eq!((&mut changes).lines().nth(1).unwrap().unwrap(), "commit");
    (child, changes)
}

#[cfg(unix)]
#[test]
fn ctrl_c_saves_the_state_even_while_waiting_for_input() {
    let folder = Folder::with(&[(
        "in.updates",
        "+ 1 a -> b\ncommit\n+ 2 b -> c\n+ 3 c -> d : 25\n- 1\n",
    )]);
    for (options, signal) in [
        ("", "INT"),
        ("--checkpoint saved", "INT"),
        ("--checkpoint saved", "TERM"),
    ] {
        let (child, _changes) = waiting(&folder, options);
        folder.shell(&format!("kill -{signal} {}", child.id()));
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (
                output.status.code(),
                folder.has("out.edges"),
                folder.has("saved")
            ),
            (Some(130), false, !options.is_empty())
        );
    }
    assert_eq!(
        folder.exits(0, "replay in.updates --resume saved -o -").0,
        "b -> c : 1\nc -> d : 25\n"
    );
}

#[test]
fn a_resume_checks_its_checkpoint_its_settings_and_its_input() {
    let folder = Folder::with(&[
        ("in.updates", "+ 1 a -> b\n"),
        ("next.updates", "+ 2 b -> c\n- 1\n"),
    ]);
    folder.exits(
        0,
        "replay in.updates --lambda 2 --window 9 --checkpoint saved --changes log.updates",
    );
    let log = folder.read("log.updates");
    folder.fails(
        2,
        "replay in.updates --resume saved --seed 1",
        "taken with --method coreset --lambda 2 --epsilon 0.5 --seed 0",
    );
    folder.fails(
        2,
        "replay in.updates --resume saved --window 5",
        "taken with --window 9",
    );
    folder.fails(
        1,
        "replay next.updates --resume saved --changes log.updates",
        "pass --new-input",
    );
    folder.fails(1, "replay in.updates --resume missing", "missing: ");
    assert_eq!(folder.read("log.updates"), log);

    let report =
        folder.json("replay next.updates --resume saved --new-input --changes log.updates");
    assert_eq!(
        (&report["lambda"], &report["updates"]),
        (&2.into(), &3.into())
    );
    assert!(folder.read("log.updates").starts_with(&log));
    folder.fails(
        0,
        "replay next.updates --resume saved --new-input --changes other.updates",
        "starts afresh",
    );
    assert_eq!(
        [
            folder.hyperedges("log.updates"),
            folder.hyperedges("other.updates")
        ],
        [["b -> c : 1"], ["b -> c : 1"]]
    );

    folder.write(
        "cut",
        &std::fs::read(folder.0.path().join("saved")).unwrap()[..40],
    );
    folder.fails(
        1,
        "replay in.updates --resume cut",
        "cut: the checkpoint is truncated",
    );
}
