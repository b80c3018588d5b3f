//! The conductance method under the streams that are hardest for it.

use hypersparsify_engine::unstable::{check_invariant, measure};
use hypersparsify_engine::*;

use crate::model::*;

const RHO: f64 = 16.0;

/// Applies a stream, checking the invariant and the size against a fresh build on the way.
struct Stream {
    sparsifier: Sparsifier,
    folded: Folded,
    updates: usize,
    checked: usize,
}

impl Stream {
    fn new(input: &Hypergraph) -> (Self, Vec<EdgeId>) {
        let (sparsifier, ids) = built(conductance(RHO).pool(pool(2)), input);
        assert!(
            sparsifier.kept() * 2 < sparsifier.stats().distinct,
            "{:?}",
            sparsifier.stats()
        );
        let mut stream = Self {
            sparsifier,
            folded: Folded::default(),
            updates: 0,
            checked: 0,
        };
        stream.folded.check(&stream.sparsifier);
        (stream, ids)
    }

    fn apply(&mut self, insertions: &Hypergraph, deletions: &[EdgeId]) -> Vec<EdgeId> {
        let ids = self
            .sparsifier
            .apply(insertions, deletions)
            .unwrap()
            .collect();
        self.folded.follow(&self.sparsifier);
        self.updates += insertions.len() + deletions.len();
        if self.updates >= self.checked + 1000 {
            self.checked = self.updates;
            check_invariant(&self.sparsifier).unwrap();
            let (kept, fresh) = (
                self.sparsifier.kept(),
                built(conductance(RHO), &self.sparsifier.hypergraph())
                    .0
                    .kept(),
            );
            assert!(
                2 * kept <= 3 * fresh,
                "{kept} against {fresh} after {} updates",
                self.updates
            );
        }
        ids
    }

    /// Deletes in batches of every size from one up.
    fn delete(&mut self, mut ids: &[EdgeId]) {
        for &size in [1, 1, 1, 1, 7, 40, 300].iter().cycle() {
            let (batch, rest) = ids.split_at(size.min(ids.len()));
            self.apply(&Hypergraph::new(), batch);
            ids = rest;
            if ids.is_empty() {
                return check_invariant(&self.sparsifier).unwrap();
            }
        }
    }
}

fn select(input: &Hypergraph, ids: &[EdgeId], wanted: impl Fn(Hyperedge) -> bool) -> Vec<EdgeId> {
    input
        .iter()
        .zip(ids)
        .filter(|(edge, _)| wanted(*edge))
        .map(|(_, &id)| id)
        .collect()
}

#[test]
fn deleting_the_heaviest_first_over_many_orders_of_magnitude() {
    for orders in [3.0, 12.0, 200.0] {
        let input = mapped(
            &generate(Family::Uniform, 16, 2, 0..12_000),
            |v| v,
            |index, _| 10f64.powf(orders * (0.5 - index as f64 / 12_000.0)),
        );
        let (mut stream, ids) = Stream::new(&input);
        stream.delete(&ids);
    }
}

#[test]
fn deleting_a_hub() {
    for stride in [1, 9973] {
        let input = mapped(
            &generate(Family::Skewed, 40, 2, 0..25_000),
            |v| v * stride,
            |_, weight| weight,
        );
        let (mut stream, ids) = Stream::new(&input);
        stream.delete(&select(&input, &ids, |edge| {
            edge.tail[0] == 0 || edge.head[0] == 0
        }));
    }
}

#[test]
fn deleting_the_layer_that_routes_ran_through() {
    // Light hyperedges lead from the first layer to the last, and heavy ones by way of the middle.
    let mut input = Hypergraph::new();
    for u in 0..60 {
        for v in 0..60 {
            input.push(&[u], &[1000 + v], 1.0).unwrap();
        }
        for z in 500..510 {
            input.push(&[u], &[z], 100.0).unwrap();
            input.push(&[z], &[1000 + u], 100.0).unwrap();
        }
    }
    let (mut stream, ids) = Stream::new(&input);
    stream.delete(&select(&input, &ids, |edge| edge.head[0] < 1000));
    assert!(stream.sparsifier.sparsifier() == stream.sparsifier.hypergraph());
}

#[test]
fn more_neighbours_than_lanes() {
    let input = generate(Family::HeavyTailed, 300, 1, 0..60_000);
    let (mut sparsifier, ids) = built(conductance(4.0), &input);
    assert!(sparsifier.kept() * 2 < sparsifier.stats().distinct);
    for batch in select(&input, &ids, |edge| edge.weight > 8.0).chunks(2500) {
        sparsifier.delete_batch(batch).unwrap();
        check_invariant(&sparsifier).unwrap();
    }
}

#[test]
fn inserting_and_deleting_the_same_hyperedges_costs_no_more_than_other_updates() {
    let input = generate(Family::Uniform, 20, 3, 0..40_000);
    let work = |batch: &dyn Fn(u64) -> Hypergraph| {
        let (mut sparsifier, _) = built(conductance(RHO), &input);
        let ((), cost) = measure(|| {
            for step in 0..400 {
                let ids: Vec<_> = sparsifier.insert_batch(&batch(step)).unwrap().collect();
                sparsifier.delete_batch(&ids).unwrap();
            }
        });
        check_invariant(&sparsifier).unwrap();
        cost.work
    };
    let others = |step: u64| {
        generate(
            Family::Uniform,
            20,
            3,
            50_000 + step * 100..50_100 + step * 100,
        )
    };
    let (plain, heavy) = (
        work(&others),
        work(&|_| mapped(&others(0), |v| v, |_, weight| weight * 1e18)),
    );
    assert!(heavy < 3 * plain, "{heavy} against {plain}");
}

#[test]
fn a_window_that_moves_to_new_vertices_stays_small_with_few_changes() {
    let (mut stream, mut window) = Stream::new(&generate(Family::Uniform, 16, 3, 0..10_000));
    let mut changes = 0;
    for step in 0..300 {
        let batch = generate(
            Family::Uniform,
            16,
            3,
            10_000 + step * 100..10_100 + step * 100,
        );
        let old: Vec<_> = window.drain(..100).collect();
        window.extend(stream.apply(
            &mapped(
                &batch,
                |v| v + if step < 100 { 0 } else { 50 },
                |_, weight| weight,
            ),
            &old,
        ));
        changes += stream.sparsifier.changes().len();
    }
    assert!(changes <= 2 * stream.updates, "{changes}");
}

#[test]
fn an_insertion_can_lower_kappa() {
    // R - W falls as the pair's own weight grows.
    let input = generate(Family::Uniform, 30, 2, 0..20_000);
    let (mut sparsifier, _) = built(conductance(RHO), &input);
    let mut added = 0;
    for _ in 0..40 {
        sparsifier.insert(&[0], &[1], 20.0).unwrap();
        added += sparsifier
            .changes()
            .iter()
            .filter(|change| change.before == 0.0 && change.tail.len() == 2)
            .count();
        check_invariant(&sparsifier).unwrap();
    }
    assert!(added > 0);
}

#[test]
fn new_vertices_raise_rho_at_once() {
    let (mut sparsifier, _) = built(
        Config::new(Method::Conductance),
        &generate(Family::Uniform, 16, 3, 0..30_000),
    );
    let before = sparsifier.stats();
    let many: Vec<Vertex> = (100..1100).collect();
    sparsifier.insert(&many, &many, 1.0).unwrap();
    check_invariant(&sparsifier).unwrap();
    assert!(sparsifier.stats().rho > before.rho && sparsifier.kept() > before.kept * 3 / 2);
}

#[test]
fn sparse_input_with_hubs_needs_no_table_of_all_pairs() {
    let (sparsifier, _) = built(
        conductance(RHO),
        &generate(Family::Skewed, 1_000_000, 2, 0..100_000),
    );
    let stats = sparsifier.stats();
    assert!(
        stats.kept < stats.distinct && stats.bytes < 300 * stats.distinct,
        "{stats:?}"
    );
}

#[test]
fn no_chance_depends_on_a_coin() {
    // A kept hyperedge weighs w / p, so under two seeds it must weigh the same.
    for stream in 0..20 {
        let mut copies = [0, 1].map(|seed| Sparsifier::new(conductance(4.0).seed(seed)).unwrap());
        let (mut live, mut compared) = (Vec::new(), 0);
        for step in 0..60 {
            let start = (stream * 60 + step) * 1000;
            let batch = generate(
                Family::HeavyTailed,
                14,
                2,
                start..start + [300, 20, 5][step as usize % 3],
            );
            let batch = mapped(
                &batch,
                |v| v,
                |_, weight| weight.powi(1 + stream as i32 % 3),
            );
            live.sort_by(|a: &(f64, EdgeId), b| b.0.total_cmp(&a.0));
            let doomed: Vec<_> = live
                .drain(..live.len() / [50, 3, 8, 400][step as usize % 4])
                .map(|edge| edge.1)
                .collect();
            let [ids, _] = copies
                .each_mut()
                .map(|copy| copy.apply(&batch, &doomed).unwrap());
            live.extend(batch.iter().map(|edge| edge.weight).zip(ids));
            let [first, second] = copies.each_ref().map(|copy| weights(&copy.sparsifier()));
            assert!(
                first
                    .iter()
                    .all(|(sides, weight)| second.get(sides).is_none_or(|other| other == weight))
            );
            compared += usize::from(first != second);
        }
        assert!(compared > 30);
    }
}

#[test]
fn a_dense_part_shrinks_however_its_weights_compare_with_the_rest() {
    for scale in [1e-12, 1.0, 1e12] {
        let mut input = mapped(
            &generate(Family::Uniform, 16, 3, 0..10_000),
            |v| v,
            |_, weight| weight * scale,
        );
        (100..20_100).for_each(|v| input.push(&[2 * v], &[2 * v + 1], 1.0).unwrap());
        assert!(built(conductance(RHO), &input).0.kept() < 21_000, "{scale}");
    }
}

#[test]
fn weights_that_have_gone_leave_no_totals_behind() {
    let input = generate(Family::Uniform, 40, 3, 0..5000);
    let (mut sparsifier, ids) = built(conductance(RHO), &input);
    let before = sparsifier.stats().bytes;
    for exponent in 1..40 {
        let id = sparsifier
            .insert(&[0], &[1], 1e-7f64.powi(exponent))
            .unwrap();
        sparsifier.delete(id).unwrap();
    }
    sparsifier.apply(&input, &[]).unwrap();
    sparsifier.delete_batch(&ids).unwrap();
    assert!(sparsifier.stats().bytes < 2 * before);
}

/// Distinct edges of a graph on 300 vertices, each of weight 1.
fn graph(numbers: std::ops::Range<u32>) -> Hypergraph {
    let mut graph = Hypergraph::new();
    for number in numbers {
        let pair = number * 7919 % 89_700;
        let (u, v) = (pair / 299, pair % 299);
        graph.push(&[u], &[v + u32::from(v >= u)], 1.0).unwrap();
    }
    graph
}

#[test]
fn a_graph_that_cannot_shrink_is_not_refreshed() {
    // Every vertex carries more than ρ, so a refresh would track all pairs, and search their routes.
    let (mut sparsifier, mut ids) = built(conductance(40.0), &graph(0..2000));
    let ((), cost) = measure(|| {
        for step in 1..30 {
            let old: Vec<_> = ids.drain(..ids.len().saturating_sub(18_000)).collect();
            ids.extend(
                sparsifier
                    .apply(&graph(step * 2000..(step + 1) * 2000), &old)
                    .unwrap(),
            );
        }
    });
    assert_eq!(sparsifier.kept(), 20_000);
    assert!(
        cost.work < 100 * 98_000 && sparsifier.stats().bytes < 130 * 20_000,
        "{cost:?} {:?}",
        sparsifier.stats()
    );
}

#[test]
fn a_graph_that_grows_dense_enough_starts_to_shrink() {
    let (mut sparsifier, _) = built(conductance(12.0), &graph(0..2000));
    for step in 1..35 {
        sparsifier
            .insert_batch(&graph(step * 2000..(step + 1) * 2000))
            .unwrap();
        let fresh = built(conductance(12.0), &sparsifier.hypergraph()).0.kept();
        assert!(2 * sparsifier.kept() <= 3 * fresh, "step {step}");
    }
    assert!(sparsifier.kept() < 35_000);
}

#[test]
fn a_dense_part_that_arrives_in_a_sparse_hypergraph_shrinks() {
    let (mut sparsifier, _) = built(
        conductance(RHO),
        &generate(Family::Uniform, 100_000, 2, 0..6000),
    );
    for step in 0..40 {
        let dense = generate(Family::Uniform, 24, 2, step * 300..(step + 1) * 300);
        sparsifier
            .insert_batch(&mapped(&dense, |v| v * 4001, |_, weight| weight))
            .unwrap();
        assert!(sparsifier.kept() < 9000, "step {step}");
    }
    check_invariant(&sparsifier).unwrap();
}

#[test]
fn deleting_around_one_pair_brings_its_own_hyperedges_back() {
    let input = generate(Family::Uniform, 64, 2, 0..60_000);
    let (mut sparsifier, ids) = built(conductance(RHO), &input);
    let has = |edge: Hyperedge| [edge.tail.contains(&3), edge.head.contains(&9)];
    let own = |sparsifier: &Sparsifier| {
        sparsifier
            .sparsifier()
            .iter()
            .filter(|&edge| has(edge) == [true; 2])
            .count()
    };
    let before = own(&sparsifier);
    sparsifier
        .delete_batch(&select(&input, &ids, |edge| has(edge)[0] != has(edge)[1]))
        .unwrap();
    check_invariant(&sparsifier).unwrap();
    assert!(own(&sparsifier) > 2 * before + 10);
}

#[test]
fn pairs_and_bands_are_given_back_while_refreshes_are_left_out() {
    let (mut sparsifier, mut ids) = built(
        conductance(8.0),
        &generate(Family::Uniform, 1000, 8, 0..2000),
    );
    let crowded = sparsifier.stats().bytes;
    for step in 0..100 {
        let sparse = generate(Family::Uniform, 100_000, 1, step * 200..(step + 1) * 200);
        let old: Vec<_> = ids.drain(..200).collect();
        ids.extend(
            sparsifier
                .apply(&mapped(&sparse, |v| v, |_, _| 2f64.powi(step as i32)), &old)
                .unwrap(),
        );
    }
    check_invariant(&sparsifier).unwrap();
    assert!(
        crowded > 5_000_000 && sparsifier.stats().bytes < 400_000,
        "{crowded}, {:?}",
        sparsifier.stats()
    );
}

#[test]
fn weight_on_untracked_pairs_calls_for_a_refresh() {
    let star = |weight: f64| {
        let mut star = Hypergraph::new();
        for leaf in 1..1000 {
            star.push(&[0], &[leaf], weight).unwrap();
            star.push(&[leaf], &[0], weight).unwrap();
        }
        star
    };
    let (mut sparsifier, _) = built(conductance(8.0), &star(1.0));
    for step in 0..400 {
        let batch = generate(Family::Uniform, 1000, 1, step * 100..(step + 1) * 100);
        sparsifier
            .insert_batch(&mapped(&batch, |v| v, |_, _| 1.0))
            .unwrap();
    }
    assert!(sparsifier.kept() > 40_000);
    sparsifier.insert_batch(&star(1000.0)).unwrap();
    assert!(sparsifier.kept() < 4000);
}
