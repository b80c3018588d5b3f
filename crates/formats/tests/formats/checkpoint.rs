use hypersparsify_engine::{Config, Guarantee, Method, Sparsifier};
use hypersparsify_formats::{Checkpoint, Input, Label, Labels, ReadOptions, Replay, read};
use proptest::prelude::*;

use crate::replay::{config, live, open, run, schedule};
use crate::{canonical, seeded};

/// Written by version 1, after the first two batches of `STREAM`. It must load for ever.
const FIXTURE: &[u8] = include_bytes!("../fixtures/version-1.checkpoint");
const FIXTURE_LOG: &[u8] = include_bytes!("../fixtures/version-1.updates");
const STREAM: &str = include_str!("../fixtures/version-1-input.updates");

fn load(bytes: &[u8]) -> Result<Checkpoint, String> {
    Checkpoint::load(Input::bytes("saved", bytes)).map_err(|error| error.to_string())
}

#[test]
fn version_1_resumes() {
    let checkpoint = load(FIXTURE).unwrap();
    let config = &checkpoint.config;
    assert_eq!(
        (config.method, config.guarantee, config.epsilon, config.seed),
        (Method::Coreset, Guarantee::Proven { delta: 0.125 }, 0.25, 7)
    );
    assert_eq!(checkpoint.to_bytes().unwrap(), FIXTURE);
    let mut replay = Replay::resume(checkpoint).unwrap();
    assert_eq!(
        live(&replay),
        [
            "\"2\" 2 -> zoë : 0.125",
            "\"New York\" -> ann : 1",
            "ann bo -> cy : 3"
        ]
    );

    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log.updates");
    std::fs::write(&log, [FIXTURE_LOG, b"+ 99 cut off by a cra"].concat()).unwrap();
    assert!(replay.log_changes(&log).unwrap());
    run(&mut replay, open("x.updates", STREAM)).unwrap();
    replay.finish().unwrap();
    assert_eq!(
        live(&replay),
        [
            "\"New York\" -> ann : 1",
            "ann bo -> cy : 3",
            "cy -> bo : 4",
            "dee -> bo : 5"
        ]
    );
    let folded = read(&log, &ReadOptions::default()).unwrap();
    assert_eq!(
        canonical(folded.hypergraph(), folded.labels()),
        live(&replay)
    );
}

#[test]
fn every_truncation_and_every_changed_byte_is_refused_by_name() {
    for at in 0..FIXTURE.len() {
        assert!(
            load(&FIXTURE[..at])
                .unwrap_err()
                .starts_with("saved: the checkpoint is truncated"),
            "{at}"
        );
        let mut changed = FIXTURE.to_vec();
        changed[at] ^= 0x10;
        let message = load(&changed).unwrap_err();
        let causes: &[&str] = match at {
            8..12 => &["newer"],
            12..20 => &["truncated", "corrupt"],
            _ => &["corrupt"],
        };
        assert!(
            causes.iter().any(|cause| message.contains(cause)),
            "{at}: {message}"
        );
    }
    assert!(
        load(&[FIXTURE, b"x"].concat())
            .unwrap_err()
            .contains("corrupt")
    );
    assert!(load(b"a -> b\n").unwrap_err().contains("not a checkpoint"));
}

#[test]
fn another_stream_is_refused_unless_it_is_declared_new() {
    let resumed = || Replay::resume(load(FIXTURE).unwrap()).unwrap();
    for other in [STREAM.replace("ann", "amy"), "- m3\n".into()] {
        assert!(
            run(&mut resumed(), open("x.updates", &other))
                .unwrap_err()
                .contains("does not start with the 7 updates")
        );
    }
    let mut replay = resumed();
    replay.start_new_input();
    run(&mut replay, open("x.updates", "- m3\n")).unwrap();
    assert_eq!(live(&replay).len(), 2);
}

#[test]
fn a_time_window_goes_on_after_a_resume() {
    let table = "tail,head,time\na,b,1\nb,c,2\nc,d,3\nd,e,4.5\n";
    let mut by_time = schedule(Some(3), None);
    by_time.time_window = Some(2.5);
    let mut first = Replay::new(config(), by_time).unwrap();
    first.step(&mut open("x.csv", table)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.zst");
    first.save(&path).unwrap();
    let mut second = Replay::resume(Checkpoint::load(&path).unwrap()).unwrap();
    run(&mut second, open("x.csv", table)).unwrap();
    assert_eq!(live(&second), ["c -> d : 1", "d -> e : 1"]);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn settings_labels_ids_and_hyperedges_survive(
        edges in prop::collection::vec((prop::collection::vec(any::<u32>(), 1..4), 0u32..4, 0.0..1e9, any::<bool>()), 0..20),
        names in prop::collection::vec(".{0,30}", 0..5),
        seed in any::<u64>(),
        (method, guarantee) in prop::sample::select(vec![
            (Method::Conductance, Guarantee::Measured), (Method::Conductance, Guarantee::Rho(2.5)),
            (Method::Coreset, Guarantee::Lambda(u32::MAX)), (Method::Coreset, Guarantee::Paper { c_lambda: 0.5, c: 2.0 }),
        ]),
    ) {
        let mut sparsifier = Sparsifier::new(Config::new(method).guarantee(guarantee).seed(seed)).unwrap();
        for (tail, head, weight, deleted) in edges {
            let id = sparsifier.insert(&tail, &[head], weight).unwrap();
            if deleted {
                sparsifier.delete(id).unwrap();
            }
        }
        let mut labels = Labels::new();
        for name in &names {
            labels.intern(Label::Text(name));
        }
        let loaded = load(&Checkpoint::new(&sparsifier, labels.clone()).to_bytes().unwrap()).unwrap();
        prop_assert_eq!((loaded.config.method, loaded.config.guarantee, loaded.config.seed), (method, guarantee, seed));
        prop_assert_eq!(loaded.restore().unwrap().snapshot(), sparsifier.snapshot());
        prop_assert_eq!(loaded.labels, labels);
    }
}
