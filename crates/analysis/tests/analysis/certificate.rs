use hypersparsify_analysis::{MAX_CERTIFIED_VERTICES, Search, verify};
use hypersparsify_engine::{Config, Guarantee, Hypergraph, Method, Sparsifier};

use crate::cases::{between, hypergraph, masks, random, sampled, small_pair, worst_cut};

#[test]
fn the_certificate_is_the_worst_ratio_over_all_pairs_of_disjoint_sets() {
    let mut compared = 0;
    for seed in 0..300 {
        let (n, full, sparse) = small_pair(seed, 7);
        let found = verify(&full, &sparse, &Search::default()).unwrap();
        let (upper, cut) = (found.upper.unwrap(), worst_cut(n, &full, &sparse));
        assert_eq!(upper.is_infinite(), cut.is_infinite(), "seed {seed}");
        assert!(found.lower >= cut * (1.0 - 1e-9) - 1e-14, "seed {seed}");
        let (full, sparse) = (masks(&full), masks(&sparse));
        let sets = (0..1 << n).flat_map(|a| (0..1 << n).map(move |b| (a, b)));
        let errors = sets
            .filter(|(a, b)| a & b == 0)
            .map(|(a, b)| (between(&full, a, b) / between(&sparse, a, b) - 1.0).abs());
        let expected = errors.fold(0.0, f64::max);
        if expected.is_finite() {
            compared += 1;
            assert!(upper >= expected, "seed {seed}");
            assert!(upper <= expected + 1e-11 * (1.0 + expected), "seed {seed}");
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn a_light_cut_beside_heavy_ones_is_certified_exactly() {
    let input = |light| {
        hypergraph(&[
            (&[0, 1], &[2], 1e280),
            (&[2], &[1, 3], 1e-20),
            (&[3], &[0], light),
        ])
    };
    let found = verify(&input(1.5e-300), &input(1e-300), &Search::default()).unwrap();
    assert!((found.lower - 0.5).abs() < 1e-12);
    assert!((found.upper.unwrap() - 0.5).abs() < 1e-11);
}

#[test]
fn a_lost_pair_with_another_route_has_a_finite_certificate() {
    let path = hypergraph(&[(&[0], &[1], 1.0), (&[1], &[2], 1.0)]);
    let mut full = path.clone();
    full.push(&[0], &[2], 1.0).unwrap();
    let found = verify(&full, &path, &Search::default()).unwrap();
    // The cuts give 1, and x = (1, 1/2, 0) gives the true error.
    assert!((found.lower - 2.0).abs() < 1e-6);
    assert!((2.0..3.01).contains(&found.upper.unwrap()));
}

#[test]
fn only_few_vertices_get_a_certificate() {
    let upper = |n: usize, search: Search| {
        let full = random(8, n as u32, 400, 0.0);
        let found = verify(&full, &sampled(&full, 0.8, 0), &search).unwrap();
        found.upper.map(|upper| upper.is_finite() && upper > 0.0)
    };
    let search = Search::default();
    assert_eq!(upper(MAX_CERTIFIED_VERTICES, search), Some(true));
    assert_eq!(upper(MAX_CERTIFIED_VERTICES + 1, search), None);
    assert_eq!(upper(8, search.certify(false)), None);
}

#[test]
fn the_proven_guarantee_shrinks_twelve_vertices_and_is_certified() {
    // Every tail of 3 to 5 vertices with every head of 3 to 5 others, each once.
    let side = |set: u32| Vec::from_iter((0..12).filter(|v| set >> v & 1 == 1));
    let sets = Vec::from_iter((0..1 << 12).filter(|set: &u32| (3..=5).contains(&set.count_ones())));
    let mut full = Hypergraph::new();
    for &tail in &sets {
        for &head in sets.iter().filter(|&head| head & tail == 0) {
            full.push(&side(tail), &side(head), 1.0).unwrap();
        }
    }
    let config = Config::new(Method::Coreset).guarantee(Guarantee::Proven { delta: 0.01 });
    let mut sparsifier = Sparsifier::new(config).unwrap();
    sparsifier.insert_batch(&full).unwrap();
    let stats = sparsifier.stats();
    let found = verify(
        &full,
        &sparsifier.sparsifier(),
        &Search::default().effort(0.01),
    )
    .unwrap();
    println!(
        "proven: {stats:?}, error from {} to {:?}",
        found.lower, found.upper
    );
    assert_eq!((stats.distinct, stats.lambda), (full.len(), Some(296)));
    assert!(stats.kept < stats.distinct / 2);
    assert!(found.lower > 0.0 && found.upper.unwrap() <= 0.5);
}
