//! The work and the memory that the method spends, and when it refreshes.

use hypersparsify_engine::unstable::{check_invariant, measure};
use hypersparsify_engine::*;

use super::{configs, select};
use crate::model::*;

#[test]
fn inserting_and_deleting_the_same_hyperedges_costs_no_more_than_other_updates() {
    for config in configs() {
        let input = generate(Family::Uniform, 20, 3, 0..40_000);
        let work = |batch: &dyn Fn(u64) -> Hypergraph| {
            let (mut sparsifier, _) = built(config.clone(), &input);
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
}

#[test]
fn sparse_input_with_hubs_needs_no_table_of_all_pairs() {
    for config in configs() {
        let (sparsifier, _) = built(
            config.clone(),
            &generate(Family::Skewed, 1_000_000, 2, 0..100_000),
        );
        let stats = sparsifier.stats();
        assert!(
            stats.kept < stats.distinct && stats.bytes < 300 * stats.distinct,
            "{stats:?}"
        );
    }
}

#[test]
fn weights_that_have_gone_leave_no_totals_behind() {
    for config in configs() {
        let input = generate(Family::Uniform, 40, 3, 0..5000);
        let (mut sparsifier, ids) = built(config.clone(), &input);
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
}

/// Distinct undirected edges of a graph on 401 vertices, each of weight 1.
fn graph(numbers: std::ops::Range<u32>) -> Hypergraph {
    let mut graph = Hypergraph::new();
    for number in numbers {
        let pair = number * 7919 % 80_200;
        let ends = [pair / 200, (pair / 200 + pair % 200 + 1) % 401];
        graph.push(&ends, &ends, 1.0).unwrap();
    }
    graph
}

#[test]
fn a_graph_that_cannot_shrink_is_not_refreshed() {
    let (mut sparsifier, mut ids) = built(conductance(90.0), &graph(0..2000));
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
    let (mut sparsifier, _) = built(conductance(5.0), &graph(0..2000));
    for step in 1..35 {
        sparsifier
            .insert_batch(&graph(step * 2000..(step + 1) * 2000))
            .unwrap();
        let fresh = built(conductance(5.0), &sparsifier.hypergraph()).0.kept();
        assert!(
            2 * sparsifier.kept() <= 3 * fresh,
            "step {step}: {} against {fresh}",
            sparsifier.kept()
        );
    }
    assert!(sparsifier.kept() < 35_000);
}

#[test]
fn the_totals_of_vertices_that_have_gone_are_given_back() {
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
        crowded > 1_000_000 && sparsifier.stats().bytes < 400_000,
        "{crowded}, {:?}",
        sparsifier.stats()
    );
}

#[test]
fn work_follows_the_pins_and_not_the_pairs() {
    let per_pin = |side_len: usize| {
        let input = generate(
            Family::Uniform,
            3 * side_len as u32,
            side_len,
            0..110 * side_len as u64 + 2000,
        );
        let ((sparsifier, _), cost) = measure(|| built(conductance(10.0), &input));
        assert!(2 * sparsifier.kept() < input.len());
        cost.work / (2 * side_len * input.len()) as u64
    };
    let [narrow, wide] = [16, 128].map(per_pin);
    assert!(wide < 3 * narrow, "{narrow} {wide}");
}

#[test]
fn a_few_very_heavy_hyperedges_do_not_call_for_pairs() {
    let plain = generate(Family::Uniform, 200, 3, 0..200_000);
    let heavy = mapped(&plain, |v| v, |at, _| if at < 10 { 2000.0 } else { 1.0 });
    let [plain, heavy] =
        [plain, heavy].map(|input| measure(|| built(conductance(10.0), &input)).1.work);
    assert!(heavy < plain + plain / 5, "{heavy} against {plain}");
}

#[test]
fn a_one_way_part_that_is_too_small_to_be_probed_still_shrinks() {
    // Probes are about 200 hyperedges apart, so they miss these 63 at most places.
    for place in [50_000, 100_000, 150_000] {
        let mut input = generate(Family::Uniform, 40, 3, 0..place);
        for bits in 1..64u32 {
            let tail: Vec<_> = (41..47).filter(|v| bits >> (v - 41) & 1 == 1).collect();
            let weight = if bits == 63 { 1e4 } else { 1.0 };
            input.push(&tail, &[40], weight).unwrap();
        }
        for edge in generate(Family::Uniform, 40, 3, place..200_000).iter() {
            input.push(edge.tail, edge.head, edge.weight).unwrap();
        }
        let kept = built(conductance(10.0), &input).0.sparsifier();
        let kept = kept.iter().filter(|edge| edge.head == [40]).count();
        assert!(kept < 40, "{kept} at {place}");
    }
}

#[test]
fn senders_that_are_in_their_own_heads_shrink_by_their_pairs() {
    let mut input = Hypergraph::new();
    for sender in 0..3 {
        for a in 10..70 {
            for (b, c) in (a + 1..70).flat_map(|b| (b + 1..70).map(move |c| (b, c))) {
                input.push(&[sender], &[sender, a, b, c], 1.0).unwrap();
            }
        }
        (100..400).for_each(|other| input.push(&[other], &[sender], 1.0).unwrap());
    }
    let kept = built(conductance(10.0), &input).0.kept();
    assert!(3 * kept < input.len(), "{kept} of {}", input.len());
}

#[test]
fn deleting_a_hub_in_large_batches_leaves_a_small_sparsifier() {
    let input = generate(Family::Uniform, 40, 3, 0..80_000);
    let mut sparsifier = Sparsifier::new(conductance(12.0)).unwrap();
    let mut ids = Vec::new();
    for start in (0..80_000).step_by(8000) {
        let batch = generate(Family::Uniform, 40, 3, start..start + 8000);
        ids.extend(sparsifier.insert_batch(&batch).unwrap());
    }
    // One of these is the first in rank, and the anchor of most others.
    let mut degrees: Vec<(usize, u32)> = (0..40).map(|vertex| (0, vertex)).collect();
    for edge in input.iter() {
        (edge.tail.iter().chain(edge.head)).for_each(|&pin| degrees[pin as usize].0 += 1);
    }
    degrees.sort_unstable();
    for &(_, hub) in degrees.iter().rev().take(4) {
        let is_at_hub = |id: &EdgeId| {
            let edge = sparsifier.get(*id);
            edge.is_some_and(|edge| edge.tail.contains(&hub) || edge.head.contains(&hub))
        };
        let doomed: Vec<_> = ids.iter().copied().filter(is_at_hub).collect();
        for batch in doomed.chunks(8000) {
            sparsifier.delete_batch(batch).unwrap();
            assert_near_a_fresh_build(&sparsifier);
        }
    }
}

#[test]
fn new_heavy_vertices_are_tracked_while_they_arrive() {
    let input = generate(Family::Uniform, 40, 3, 0..40_000);
    let (mut sparsifier, _) = built(conductance(12.0), &input);
    for start in (0..20_000).step_by(2000) {
        let mut detours = Hypergraph::new();
        for at in start..start + 2000 {
            let (edge, middle) = (input.edge(at), [40 + at as u32 % 8]);
            detours
                .push(edge.tail, &middle, 16.0 * edge.weight)
                .unwrap();
            detours
                .push(&middle, edge.head, 16.0 * edge.weight)
                .unwrap();
        }
        sparsifier.insert_batch(&detours).unwrap();
    }
    assert_near_a_fresh_build(&sparsifier);
}

fn assert_near_a_fresh_build(sparsifier: &Sparsifier) {
    check_invariant(sparsifier).unwrap();
    let fresh = built(conductance(12.0), &sparsifier.hypergraph()).0.kept();
    assert!(
        2 * sparsifier.kept() <= 3 * fresh,
        "{} against {fresh}",
        sparsifier.kept()
    );
}

/// Hyperedges of weight 1 on `n` vertices, of which the first are the more popular the higher `skew` is above 1.
fn popular(n: u32, side_len: usize, len: u64, skew: f64) -> Hypergraph {
    let vertex = |v: Vertex| (f64::from(n) * (f64::from(v) / 1e4).powf(skew)) as Vertex;
    mapped(
        &generate(Family::Uniform, 10_000, side_len, 0..len),
        vertex,
        |_, _| 1.0,
    )
}

fn grown(input: &Hypergraph, batch: usize) -> (Sparsifier, Vec<EdgeId>) {
    let (mut sparsifier, mut ids) = (Sparsifier::new(conductance(12.0)).unwrap(), Vec::new());
    for start in (0..input.len()).step_by(batch) {
        let mut part = Hypergraph::new();
        for edge in input.iter().skip(start).take(batch) {
            part.push(edge.tail, edge.head, edge.weight).unwrap();
        }
        ids.extend(sparsifier.insert_batch(&part).unwrap());
    }
    (sparsifier, ids)
}

/// Vertex 0 leaves the tails and vertex 1 the heads, so that steps to either turn one-way.
fn delete_the_routes_between_the_hubs(input: &Hypergraph, batch: usize) {
    let (mut sparsifier, ids) = grown(input, batch);
    let routes = select(input, &ids, |edge| {
        edge.tail.contains(&0) != edge.head.contains(&1)
    });
    for doomed in routes.chunks(batch) {
        sparsifier.delete_batch(doomed).unwrap();
        assert_near_a_fresh_build(&sparsifier);
    }
}

#[test]
fn costs_that_double_soon_after_an_ordinary_refresh_get_new_anchors() {
    for batch in [2000, 4096] {
        delete_the_routes_between_the_hubs(&popular(80, 3, 100_000, 1.2), batch);
    }
}

#[test]
fn hubs_that_turn_one_way_lose_their_ranks_at_once() {
    delete_the_routes_between_the_hubs(&popular(60, 4, 60_000, 1.3), 1500);
    delete_the_routes_between_the_hubs(&popular(100, 5, 60_000, 1.4), 2500);
}

#[test]
fn a_stubborn_cut_does_not_set_off_raking_everywhere() {
    let mut input = Hypergraph::new();
    for edge in popular(1000, 3, 60_000, 3.0).iter() {
        input.push(edge.tail, edge.tail, 1.0).unwrap();
    }
    let (mut sparsifier, ids) = grown(&input, 500);
    let mut changes = 0;
    for doomed in ids[..30_000].chunks(500) {
        sparsifier.delete_batch(doomed).unwrap();
        changes += sparsifier.changes().len();
    }
    check_invariant(&sparsifier).unwrap();
    assert!(changes < 105_000, "{changes}");
}

#[test]
fn a_refresh_spreads_its_changes_over_the_next_batches() {
    // The window keeps its size, but gets denser as the hyperedges on all 300 vertices leave it.
    let edges = |n, numbers| mapped(&generate(Family::Uniform, n, 2, numbers), |v| v, |_, _| 1.0);
    let (mut sparsifier, ids) = built(conductance(12.0), &edges(300, 0..80_000));
    let (before, mut most_changes) = (sparsifier.kept(), 0);
    for (start, doomed) in (80_000..).step_by(250).zip(ids.chunks(250)) {
        sparsifier
            .apply(&edges(220, start..start + 250), doomed)
            .unwrap();
        most_changes = most_changes.max(sparsifier.changes().len());
    }
    assert_near_a_fresh_build(&sparsifier);
    assert!(
        10 * sparsifier.kept() < 9 * before,
        "{} of {before}",
        sparsifier.kept()
    );
    assert!(most_changes < before / 10, "{most_changes} of {before}");
}
