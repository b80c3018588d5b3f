//! The conductance method under the streams that are hardest for it.

use hypersparsify_engine::unstable::{check_invariant, thresholds};
use hypersparsify_engine::*;

use super::{configs, select};
use crate::model::*;

/// Applies a stream, checking the invariant after every batch, and now and then the size against a fresh build.
struct Stream {
    sparsifier: Sparsifier,
    folded: Folded,
    updates: usize,
    checked: usize,
}

impl Stream {
    fn new(config: &Config, input: &Hypergraph) -> (Self, Vec<EdgeId>) {
        let (sparsifier, ids) = built(config.clone().pool(pool(2)), input);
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
        check_invariant(&self.sparsifier).unwrap();
        self.updates += insertions.len() + deletions.len();
        if self.updates >= self.checked + 1000 {
            self.checked = self.updates;
            let (kept, fresh) = (
                self.sparsifier.kept(),
                built(
                    self.sparsifier.config().clone(),
                    &self.sparsifier.hypergraph(),
                )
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
        for &size in [1, 1, 40, 1000].iter().cycle() {
            let (batch, rest) = ids.split_at(size.min(ids.len()));
            self.apply(&Hypergraph::new(), batch);
            ids = rest;
            if ids.is_empty() {
                return;
            }
        }
    }
}

#[test]
fn deleting_the_heaviest_first_over_many_orders_of_magnitude() {
    for config in configs() {
        for orders in [3.0, 12.0, 200.0] {
            let input = mapped(
                &generate(Family::Uniform, 16, 2, 0..12_000),
                |v| v,
                |index, _| 10f64.powf(orders * (0.5 - index as f64 / 12_000.0)),
            );
            let (mut stream, ids) = Stream::new(&config, &input);
            stream.delete(&ids);
        }
    }
}

#[test]
fn deleting_a_hub() {
    for config in configs() {
        for stride in [1, 9973] {
            let input = mapped(
                &generate(Family::Skewed, 40, 2, 0..25_000),
                |v| v * stride,
                |_, weight| weight,
            );
            let (mut stream, ids) = Stream::new(&config, &input);
            stream.delete(&select(&input, &ids, |edge| {
                edge.tail[0] == 0 || edge.head[0] == 0
            }));
        }
    }
}

#[test]
fn a_window_that_moves_to_new_vertices_stays_small_with_few_changes() {
    for config in configs() {
        let (mut stream, mut window) =
            Stream::new(&config, &generate(Family::Uniform, 16, 3, 0..10_000));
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
}

#[test]
fn deleting_the_layer_that_routes_ran_through() {
    // Light edges join the first layer to the last, and heavy ones join both to the middle.
    let mut input = Hypergraph::new();
    for u in 0..60 {
        for v in 0..60 {
            input.push(&[u], &[1000 + v], 1.0).unwrap();
        }
        for (end, z) in [u, 1000 + u]
            .into_iter()
            .flat_map(|end| (500..510).map(move |z| (end, z)))
        {
            input.push(&[end, z], &[end, z], 100.0).unwrap();
        }
    }
    for config in configs() {
        let (mut stream, ids) = Stream::new(&config, &input);
        stream.delete(&select(&input, &ids, |edge| edge.weight > 1.0));
        assert!(stream.sparsifier.sparsifier() == stream.sparsifier.hypergraph());
    }
}

#[test]
fn a_funnel_that_appears_when_the_way_back_is_deleted_is_kept_whole() {
    let mut input = Hypergraph::new();
    input.push(&[0, 1], &[0, 1], 800.0).unwrap();
    for leaf in 2..1002 {
        input.push(&[leaf], &[0], 1e6).unwrap();
        input.push(&[1], &[leaf], 1e6).unwrap();
        input.push(&[0], &[leaf], 1e6).unwrap();
        input.push(&[leaf], &[1], 1.0).unwrap();
        input.push(&[leaf, 0], &[1], 1e3).unwrap();
    }
    for config in configs() {
        let (mut sparsifier, ids) = built(config, &input);
        let light = |sparsifier: &Sparsifier| {
            let kept = sparsifier.sparsifier();
            kept.iter()
                .filter(|edge| edge.tail.len() == 1 && edge.head == [1])
                .count()
        };
        assert!(light(&sparsifier) < 100);
        let way_back = select(&input, &ids, |edge| edge.tail == [0] || edge.weight == 1e3);
        for batch in way_back.chunks(97) {
            sparsifier.delete_batch(batch).unwrap();
            check_invariant(&sparsifier).unwrap();
        }
        assert!(sparsifier.sparsifier() == sparsifier.hypergraph());
    }
}

#[test]
fn one_way_input_shrinks_by_its_pairs_and_follows_deletions() {
    let input = generate(Family::Bipartite, 20, 3, 0..14_000);
    for config in configs() {
        let (mut stream, ids) = Stream::new(&config, &input);
        stream.delete(&select(&input, &ids, |edge| {
            edge.tail[0] == 0 && edge.head[0] % 2 == 0
        }));
        stream.delete(&select(&input, &ids, |edge| edge.tail[0] == 1));
    }
}

#[test]
fn a_bundle_that_becomes_one_way_gets_totals_for_its_pairs() {
    let mut input = generate(Family::Bipartite, 20, 3, 0..14_000);
    for edge in input.clone().iter() {
        input.push(edge.head, edge.tail, edge.weight).unwrap();
    }
    let (mut stream, ids) = Stream::new(&conductance(10.0), &input);
    for batch in ids[14_000..].chunks(2000) {
        stream.apply(&Hypergraph::new(), batch);
    }
    assert!(2 * stream.sparsifier.kept() < stream.sparsifier.stats().distinct);
}

#[test]
fn an_insertion_can_raise_chances() {
    // Once 0 and 1 are welded together, the cut around both is light, and balancing does not see it.
    let input = generate(Family::Uniform, 30, 2, 0..20_000);
    let (mut sparsifier, _) = built(conductance(10.0), &input);
    let at_zero = |sparsifier: &Sparsifier| {
        sparsifier
            .sparsifier()
            .iter()
            .filter(|edge| edge.tail[0] == 0)
            .count()
    };
    let before = at_zero(&sparsifier);
    for _ in 0..40 {
        sparsifier.insert(&[0, 1], &[0, 1], 200.0).unwrap();
        check_invariant(&sparsifier).unwrap();
    }
    assert!(at_zero(&sparsifier) > 2 * before);
}

#[test]
fn hyperedges_of_any_width_can_be_dropped() {
    let input = Generator::new(Family::Uniform, 200, 80, 80)
        .unwrap()
        .edges(0..9000);
    assert!(input.edge(0).tail.len() * input.edge(0).head.len() > MAX_PAIRS);
    let (mut sparsifier, ids) = built(conductance(10.0), &input);
    sparsifier.delete_batch(&ids[..500]).unwrap();
    check_invariant(&sparsifier).unwrap();
    assert!(sparsifier.kept() < 2250);
}

#[test]
fn communities_behind_a_thin_bridge_shrink_as_they_would_alone() {
    let community = generate(Family::Uniform, 24, 2, 0..10_000);
    let mut input = Hypergraph::new();
    for first in (0..8).map(|number| 24 * number) {
        input.append(&mapped(&community, |v| first + v, |_, weight| weight));
        input
            .push(&[first, first + 24], &[first, first + 24], 30.0)
            .unwrap();
    }
    for config in configs() {
        let [alone, together] =
            [&community, &input].map(|input| built(config.clone(), input).0.kept());
        assert!(
            alone < 2000 && together < 8 * alone * 3 / 2,
            "{alone} {together}"
        );
    }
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
fn without_balancing_no_threshold_depends_on_a_coin() {
    for stream in 0..20 {
        let mut copies =
            [0, 1].map(|seed| Sparsifier::new(conductance(2.0).balance(false).seed(seed)).unwrap());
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
            assert!(thresholds(&copies[0]) == thresholds(&copies[1]));
            compared += usize::from(copies[0].sparsifier() != copies[1].sparsifier());
        }
        assert!(compared > 30);
    }
}

#[test]
fn a_dense_part_shrinks_however_its_weights_compare_with_the_rest() {
    for config in configs() {
        for scale in [1e-12, 1.0, 1e12] {
            let mut input = mapped(
                &generate(Family::Uniform, 16, 3, 0..10_000),
                |v| v,
                |_, weight| weight * scale,
            );
            (100..20_100).for_each(|v| input.push(&[2 * v], &[2 * v + 1], 1.0).unwrap());
            assert!(built(config.clone(), &input).0.kept() < 21_000, "{scale}");
        }
    }
}

#[test]
fn a_dense_part_that_arrives_in_a_sparse_hypergraph_shrinks() {
    for config in configs() {
        let (mut sparsifier, _) = built(
            config.clone(),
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

#[test]
fn a_bridge_comes_back_when_a_route_of_very_unequal_steps_is_deleted() {
    let mut input = Hypergraph::new();
    for (ends, weight) in [
        ([0, 1], 9e200),
        ([2, 3], 1e200),
        ([2, 4], 1e200),
        ([2, 5], 1e200),
        ([0, 3], 1e-200),
        ([0, 2], 1e-206),
    ] {
        input.push(&ends, &ends, weight).unwrap();
    }
    let (mut sparsifier, ids) = built(conductance(10.0), &input);
    assert_eq!(sparsifier.kept(), 5);
    sparsifier.delete(ids[4]).unwrap();
    check_invariant(&sparsifier).unwrap();
    assert!(sparsifier.sparsifier() == sparsifier.hypergraph());
}

#[test]
fn a_hyperedge_too_light_to_count_does_not_rest_on_its_pairs() {
    let mut input = Hypergraph::new();
    let heads: Vec<Vertex> = (10..210).collect();
    input.push(&[0], &heads, 1.0).unwrap();
    input.push(&[0], &heads[1..], 5e-324).unwrap();
    input.push(&[0], &[1], 1e-9).unwrap();
    heads
        .iter()
        .for_each(|&head| input.push(&[2], &[head], 1e-9).unwrap());
    let (mut sparsifier, ids) = built(conductance(10.0), &input);
    sparsifier.delete(ids[0]).unwrap();
    assert!(sparsifier.sparsifier() == sparsifier.hypergraph());
}

#[test]
fn a_period_in_the_input_does_not_hide_what_can_shrink() {
    // Every second hyperedge is on vertices of its own, and the others are dense.
    for len in [3000, 3500, 4000, 4500] {
        let mut input = Hypergraph::new();
        for (index, edge) in (0..).zip(generate(Family::Uniform, 16, 3, 0..len).iter()) {
            input
                .push(&[100 + 2 * index], &[101 + 2 * index], 1.0)
                .unwrap();
            input.push(edge.tail, edge.head, edge.weight).unwrap();
        }
        assert!(built(conductance(10.0), &input).0.kept() < len as usize + 1000);
    }
}

#[test]
fn the_greatest_vertex_number_shrinks_like_any_other() {
    let input = generate(Family::Uniform, 16, 3, 0..5000);
    let [low, high] = [0, Vertex::MAX - 15].map(|first| {
        let input = mapped(&input, |v| first + v, |_, weight| weight);
        built(conductance(10.0), &input).0.kept()
    });
    assert!(low < 500 && 2 * high < 3 * low, "{low} {high}");
}

#[test]
fn vertices_that_become_busy_one_after_the_other_get_exact_totals() {
    // A few hubs are tracked first. Later ranks then become middles of steps that had none.
    for config in configs() {
        let mut sparsifier = Sparsifier::new(config).unwrap();
        let mut dropped = Vec::new();
        for step in 0..40 {
            let batch = generate(
                Family::Skewed,
                60,
                1 + step as usize % 3,
                step * 200..(step + 1) * 200,
            );
            sparsifier.insert_batch(&batch).unwrap();
            check_invariant(&sparsifier).unwrap();
            dropped.push(sparsifier.stats().distinct - sparsifier.kept());
        }
        assert!(dropped[0] == 0 && dropped[39] > 500, "{dropped:?}");
    }
}

#[test]
fn light_hyperedges_that_their_coins_alone_dropped_come_back() {
    for config in [conductance(10.0), conductance(3.0).balance(false)] {
        let edges = |numbers| generate(Family::Uniform, 24, 3, numbers);
        let (mut stream, heavy) = Stream::new(&config, &edges(0..20_000));
        let light = mapped(&edges(20_000..24_000), |v| v, |_, weight| weight / 4.0);
        let ids = stream.apply(&light, &[]);
        stream.apply(&edges(24_000..24_100), &ids[..500]);
        for doomed in heavy.chunks(2500) {
            stream.apply(&Hypergraph::new(), doomed);
        }
    }
}

#[test]
fn a_light_hyperedge_at_a_new_vertex_is_kept_in_a_dense_hypergraph() {
    let edges = |numbers| generate(Family::Uniform, 24, 3, numbers);
    let (mut stream, _) = Stream::new(&conductance(10.0), &edges(0..20_000));
    let mut batch = edges(20_000..20_100);
    batch.push(&[0], &[24], 1e-6).unwrap();
    stream.apply(&batch, &[]);
    let kept = stream.sparsifier.sparsifier();
    assert!(kept.iter().any(|edge| edge.head == [24]));
}

#[test]
fn without_balancing_no_threshold_of_a_dense_window_depends_on_a_coin() {
    let edges = |numbers| generate(Family::Uniform, 24, 3, numbers);
    let config = |seed| conductance(2.0).balance(false).seed(seed);
    let mut copies = [0, 1].map(|seed| built(config(seed), &edges(0..10_000)));
    for start in (0..10_000).step_by(100) {
        for (copy, ids) in &mut copies {
            let doomed = &ids[start as usize..][..100];
            copy.apply(&edges(start + 10_000..start + 10_100), doomed)
                .unwrap();
        }
        assert!(thresholds(&copies[0].0) == thresholds(&copies[1].0));
    }
    assert!(copies[0].0.sparsifier() != copies[1].0.sparsifier());
}
