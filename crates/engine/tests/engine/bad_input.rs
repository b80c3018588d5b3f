//! Each refusal names the item and the cause, and changes nothing.

use hypersparsify_engine::*;

use crate::model::*;

#[test]
fn bad_hyperedges_are_named() {
    let mut batch = generate(Family::Uniform, 4, 1, 0..2);
    let before = batch.clone();
    let mut message = |tail: &[Vertex], head: &[Vertex], weight| {
        batch.push(tail, head, weight).unwrap_err().to_string()
    };
    assert_eq!(message(&[], &[1], 1.0), "hyperedge 2: the tail is empty");
    assert_eq!(message(&[1], &[], 1.0), "hyperedge 2: the head is empty");
    assert_eq!(
        message(&[0], &[1], -0.5),
        "hyperedge 2: the weight -0.5 is negative"
    );
    assert_eq!(
        message(&[0], &[1], f64::NAN),
        "hyperedge 2: the weight NaN is not a finite number"
    );
    assert_eq!(
        message(&[0], &[1], f64::INFINITY),
        "hyperedge 2: the weight inf is not a finite number"
    );
    assert_eq!(batch, before);
}

#[test]
fn bad_arrays_are_named() {
    let arrays = |offsets: &[usize]| {
        Hypergraph::from_arrays(offsets, &[5, 1, 1], &[0, 1, 2], &[2, 3], &[1.0, 2.0])
    };
    let message = |offsets: &[usize]| arrays(offsets).unwrap_err().to_string();
    assert_eq!(arrays(&[0, 2, 3]).unwrap().edge(0).tail, [1, 5]);
    assert_eq!(
        message(&[]),
        "tail_offsets must have 3 entries for 2 weights, but has 0"
    );
    assert_eq!(
        message(&[0, 4, 3]),
        "tail_offsets must not decrease, but does at hyperedge 1"
    );
    assert_eq!(
        message(&[0, 1, 9]),
        "tail_offsets must run from 0 to 3, but runs from 0 to 9"
    );
    assert_eq!(message(&[0, 3, 3]), "hyperedge 1: the tail is empty");
}

#[test]
fn a_refused_update_changes_nothing() {
    let good = generate(Family::Uniform, 12, 3, 9000..14_000);
    let mut huge = good.clone();
    huge.push(&[0], &[99], 1e300).unwrap();
    for config in methods() {
        let [(mut tried, ids), (mut untouched, _)] =
            [(); 2].map(|_| built(config.clone(), &generate(Family::Uniform, 12, 3, 0..9000)));
        tried.delete(ids[0]).and(untouched.delete(ids[0])).unwrap();
        let mut message = |batch: &Hypergraph, last: EdgeId| {
            tried
                .apply(batch, &[&ids[1..5000], &[last]].concat())
                .unwrap_err()
                .to_string()
        };
        assert_eq!(
            message(&huge, ids[6000]),
            "hyperedge 5000: the weight 1e300 is above 1e280, so scaling it could overflow"
        );
        assert_eq!(
            message(&good, ids[0]),
            "item 4999: the id 0 is unknown or already deleted"
        );
        assert_eq!(
            message(&good, EdgeId::from_bits(9000)),
            "item 4999: the id 9000 is unknown or already deleted"
        );
        assert_eq!(
            message(&good, ids[7]),
            "item 4999: the id 7 is deleted twice in this batch"
        );
        assert!(tried.insert(&[], &[1], 1.0).is_err() && tried.insert(&[50], &[1], 1e281).is_err());
        assert!(
            tried.set_weight(ids[1], -1.0).is_err() && tried.set_weight(ids[1], 1e281).is_err()
        );
        assert!(
            tried.set_weight(ids[0], 1.0).is_err()
                && tried.delete(EdgeId::from_bits(u64::MAX)).is_err()
        );
        for _ in 0..2 {
            assert!(
                tried.snapshot() == untouched.snapshot() && tried.changes() == untouched.changes()
            );
            assert!(tried.sparsifier() == untouched.sparsifier());
            assert_eq!(tried.insert_batch(&good), untouched.insert_batch(&good));
        }
    }
}

#[test]
fn a_stale_id_never_names_a_later_hyperedge() {
    let mut sparsifier = Sparsifier::new(coreset(1)).unwrap();
    let mut stale = Vec::new();
    for _ in 0..1500 {
        let id = sparsifier.insert(&[0], &[1], 1.0).unwrap();
        assert!(stale.iter().all(|&old| sparsifier.get(old).is_none()));
        sparsifier.delete(id).unwrap();
        stale.push(id);
    }
}

#[test]
fn bad_settings_are_named() {
    let message = |config: Config| Sparsifier::new(config).unwrap_err().to_string();
    for epsilon in [0.0, 1.0, -1.0, f64::NAN] {
        assert_eq!(
            message(coreset(1).epsilon(epsilon)),
            format!("epsilon must be above 0 and below 1, but is {epsilon}")
        );
    }
    assert_eq!(message(coreset(0)), "lambda must be at least 1, but is 0");
    let with = |guarantee| message(coreset(1).guarantee(guarantee));
    assert_eq!(
        with(Guarantee::Proven { delta: 2.0 }),
        "delta must be above 0 and below 1, but is 2"
    );
    assert_eq!(
        with(Guarantee::Paper {
            c_lambda: 1.0,
            c: 0.0
        }),
        "c must be positive and finite, but is 0"
    );
    assert_eq!(
        with(Guarantee::Rho(4.0)),
        "guarantee Rho(4.0) does not apply to the method Coreset"
    );
}

#[test]
fn bad_snapshots_are_refused() {
    let good = built(coreset(1), &generate(Family::Uniform, 4, 1, 0..3))
        .0
        .snapshot();
    for (ids, next_id) in [
        (&[0, 1][..], 3),
        (&[0, 2, 1], 3),
        (&[0, 1, 2], 2),
        (&[0, 1, 2], u64::MAX),
    ] {
        let ids = ids.iter().copied().map(EdgeId::from_bits).collect();
        let snapshot = Snapshot {
            ids,
            next_id: EdgeId::from_bits(next_id),
            ..good.clone()
        };
        assert!(
            Sparsifier::restore(coreset(1), &snapshot)
                .unwrap_err()
                .to_string()
                .starts_with("the snapshot ")
        );
    }
}
