use hypersparsify_analysis::{cut, cuts, energies, energy};
use rand::Rng;

use crate::cases::{between, hypergraph, masks, on_threads, random, rng};

#[test]
fn energy_is_the_sum_over_the_steepest_pairs_at_any_thread_count() {
    let input = random(0, 30, 20_000, 3.0);
    let mut rng = rng(1);
    let vectors: Vec<Vec<f64>> = (0..3)
        .map(|_| (0..30).map(|_| rng.random_range(-2.0..2.0)).collect())
        .collect();
    let found = on_threads(3, || energies(&input, &vectors).unwrap());
    for (x, found) in vectors.iter().zip(found) {
        let mut expected = 0.0;
        for edge in input.iter() {
            let from = |&u: &u32| {
                edge.head
                    .iter()
                    .map(move |&v| x[u as usize] - x[v as usize])
            };
            expected += edge.weight * edge.tail.iter().flat_map(from).fold(0.0, f64::max).powi(2);
        }
        assert!((found / expected - 1.0).abs() < 1e-12);
        assert_eq!(found, on_threads(1, || energy(&input, x).unwrap()));
    }
}

#[test]
fn cuts_weigh_what_leaves_the_set() {
    let input = random(4, 6, 50, 0.0);
    let members = |set: u32| (0..6).filter(|v| set >> v & 1 == 1).collect();
    let sets: Vec<Vec<u32>> = (0..64).map(members).collect();
    let expected: Vec<f64> = (0..64)
        .map(|set| between(&masks(&input), set, !set))
        .collect();
    assert_eq!(cuts(&input, &sets), expected);
    let far = hypergraph(&[(&[u32::MAX], &[3], 2.0)]);
    assert_eq!(cut(&far, &[u32::MAX, 7, u32::MAX]), 2.0);
}

#[test]
fn bad_vectors_are_named() {
    let input = hypergraph(&[(&[0], &[2], 1.0)]);
    assert_eq!(
        energy(&input, &[0.0]).unwrap_err().to_string(),
        "x must have 3 entries, one for each vertex, but has 1"
    );
    let vectors = [[0.0; 3], [0.0, f64::NAN, 0.0]];
    assert_eq!(
        energies(&input, &vectors).unwrap_err().to_string(),
        "vector 1 must be finite, but is NaN at vertex 1"
    );
}
