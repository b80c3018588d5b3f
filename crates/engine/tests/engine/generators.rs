//! Each family has the shape that it is named for.

use hypersparsify_engine::*;

use crate::model::*;

fn count(family: Family, holds: impl Fn(Hyperedge) -> bool) -> usize {
    let edges = generate(family, 100, 3, 0..10_000);
    for edge in edges.iter() {
        assert!(
            edge.tail.len() == 3
                && edge.head.len() == 3
                && edge.tail.iter().all(|v| !edge.head.contains(v))
        );
    }
    assert_eq!(edges.vertex_bound(), 100);
    edges.iter().filter(|&edge| holds(edge)).count()
}

#[test]
fn families_have_their_shape() {
    assert!((240..360).contains(&count(Family::Uniform, |edge| edge.tail[0] == 0)));
    assert!(count(Family::Skewed, |edge| edge.tail[0] == 0) > 3000);
    assert!((70..130).contains(&count(Family::HeavyTailed, |edge| edge.weight > 100.0)));
    assert_eq!(
        count(Family::Bipartite, |edge| edge.tail[2] >= 50
            || edge.head[0] < 50),
        0
    );
    let clusters = Family::Clusters {
        count: 7,
        bridge_every: 1000,
    };
    assert_eq!(
        count(clusters, |edge| edge
            .tail
            .iter()
            .chain(edge.head)
            .any(|v| v % 7 != edge.tail[0] % 7)),
        10
    );
}

#[test]
fn the_seed_decides_and_the_threads_do_not() {
    let edges = |seed, threads| {
        pool(threads).install(|| {
            Generator::new(Family::Skewed, 50, 2, 9)
                .unwrap()
                .seed(seed)
                .edges(5..20_000)
        })
    };
    assert!(edges(1, 1) == edges(1, 4) && edges(1, 1) != edges(2, 1));
}

#[test]
fn impossible_shapes_are_refused() {
    let message = |family, n, tail| Generator::new(family, n, tail, 3).unwrap_err().to_string();
    assert_eq!(
        message(Family::Uniform, 5, 3),
        "vertices must be at least 6 for this family and rank, but is 5"
    );
    assert_eq!(
        message(Family::Uniform, 5, 0),
        "tail must have 1 to 4096 vertices, but has 0"
    );
    assert_eq!(
        message(
            Family::Clusters {
                count: 0,
                bridge_every: 9
            },
            50,
            1
        ),
        "clusters must be at least 2, but is 0"
    );
}
