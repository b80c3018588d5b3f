use std::sync::Mutex;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use hypersparsify_analysis::{Stopping, energy, propagate_labels, propagate_labels_watched};
use hypersparsify_engine::{Family, Generator, Hypergraph};
use rand::Rng;

use crate::cases::{hypergraph, on_threads, random, reweighted, rng};

/// Minimises the sum of w(e) g(e)^2, where g(e) >= x(u) - x(v) for each pair of e.
fn least_energy(input: &Hypergraph, n: usize, fixed: &[(u32, u32)], class: u32) -> f64 {
    let size = n + input.len();
    let gaps: Vec<usize> = (n..size).collect();
    let weights = input.iter().map(|edge| 2.0 * edge.weight).collect();
    let quadratic = CscMatrix::new_from_triplets(size, size, gaps.clone(), gaps, weights);
    let (mut entries, mut bounds) = (Vec::new(), Vec::new());
    for &(vertex, own) in fixed {
        entries.push((bounds.len(), (vertex as usize, 1.0)));
        bounds.push(f64::from(own == class));
    }
    for (index, edge) in input.iter().enumerate() {
        for &u in edge.tail {
            for &v in edge.head.iter().filter(|&&v| v != u) {
                let row = [(u as usize, 1.0), (v as usize, -1.0), (n + index, -1.0)];
                entries.extend(row.map(|entry| (bounds.len(), entry)));
                bounds.push(0.0);
            }
        }
    }
    let (rows, (columns, values)) = entries.into_iter().unzip();
    let constraints = CscMatrix::new_from_triplets(bounds.len(), size, rows, columns, values);
    let cones = [
        SupportedConeT::ZeroConeT(fixed.len()),
        SupportedConeT::NonnegativeConeT(bounds.len() - fixed.len()),
    ];
    let settings = DefaultSettings {
        verbose: false,
        ..Default::default()
    };
    let linear = vec![0.0; size];
    let mut solver =
        DefaultSolver::new(&quadratic, &linear, &constraints, &bounds, &cones, settings).unwrap();
    solver.solve();
    assert_eq!(solver.solution.status, SolverStatus::Solved);
    solver.solution.obj_val
}

#[test]
fn the_objective_and_its_gap_agree_with_an_interior_point_solver() {
    for seed in 0..120 {
        let n = 8 + seed as u32 % 13;
        let input = random(seed, n, 8 + seed as usize % 50, (seed % 3) as f64);
        let classes = 2 + seed as u32 % 3;
        let fixed = [0, n - 1, 2, n - 3, 3]
            .into_iter()
            .zip((0..classes).cycle());
        let fixed: Vec<(u32, u32)> = fixed.collect();
        let least: Vec<f64> = (0..classes)
            .map(|class| least_energy(&input, n as usize, &fixed, class))
            .collect();
        let total: f64 = least.iter().sum();

        let found = propagate_labels(&input, &fixed, &Stopping::default().tolerance(1e-6)).unwrap();
        assert!(found.converged, "seed {seed}: gap {}", found.gap);
        for (class, (scores, least)) in (0..).zip(found.scores.iter().zip(least)) {
            let reached = energy(&input, scores).unwrap();
            assert!(
                (reached - least).abs() <= 2e-6 * least + 1e-7,
                "seed {seed}: {reached} for {least}"
            );
            assert!(
                fixed
                    .iter()
                    .all(|&(v, own)| scores[v as usize] == f64::from(own == class))
            );
        }

        let early =
            propagate_labels(&input, &fixed, &Stopping::default().max_iterations(3)).unwrap();
        assert!(
            early.objective * (1.0 - early.gap) <= total * (1.0 + 1e-7) + 1e-7,
            "seed {seed}"
        );
    }
}

/// Each vertex is in about three tails and three heads.
fn wide(edges: usize, width: usize, directed: bool) -> Hypergraph {
    let (mut rng, n) = (rng(1), (edges * width / 3) as u32);
    let mut side = || Vec::from_iter((0..width).map(|_| rng.random_range(0..n)));
    let mut input = Hypergraph::new();
    for _ in 0..edges {
        let tail = side();
        let head = if directed { side() } else { tail.clone() };
        input.push(&tail, &head, 1.0).unwrap();
    }
    input
}

#[test]
fn wide_hyperedges_with_few_fixed_vertices_take_hundreds_of_passes() {
    let fixed = [(0, 0), (1, 1), (2, 0), (3, 1)];
    let stopping = Stopping::default().max_iterations(1000);
    for (edges, width, directed) in [(300, 60, true), (300, 60, false), (150, 200, true)] {
        let found = propagate_labels(&wide(edges, width, directed), &fixed, &stopping).unwrap();
        assert!(found.converged, "{width} {directed}: {}", found.gap);
    }
}

#[test]
fn wide_hyperedges_agree_with_an_interior_point_solver() {
    let fixed = [(0, 0), (1, 1), (2, 0), (3, 1)];
    for directed in [true, false] {
        let input = wide(30, 12, directed);
        let least = |class| least_energy(&input, input.vertex_bound(), &fixed, class);
        let least = least(0) + least(1);
        let found = propagate_labels(&input, &fixed, &Stopping::default()).unwrap();
        assert!(found.converged && least > 0.1);
        assert!(found.objective >= least * (1.0 - 1e-6));
        assert!(found.objective * (1.0 - found.gap) <= least * (1.0 + 1e-6));
    }
}

#[test]
fn progress_leads_up_to_the_result() {
    let (input, fixed) = (wide(30, 12, true), [(0, 4), (1, 9)]);
    let reports = Mutex::new(Vec::new());
    let watch = |progress| reports.lock().unwrap().push(progress);
    let found = propagate_labels_watched(&input, &fixed, &Stopping::default(), watch).unwrap();
    let reports = reports.into_inner().unwrap();
    let [one, other] = [4, 9].map(|class| {
        let own = Vec::from_iter(reports.iter().filter(|at| at.class == class));
        assert!(own.len() > 1);
        assert!(own.is_sorted_by(|a, b| a.iterations < b.iterations && a.gap >= b.gap));
        own[own.len() - 1]
    });
    assert_eq!(found.gap, one.gap.max(other.gap));
    assert_eq!(found.iterations, one.iterations.max(other.iterations));
}

#[test]
fn planted_classes_are_recovered_alike_at_any_thread_count() {
    let family = Family::Clusters {
        count: 3,
        bridge_every: 50,
    };
    let input = Generator::new(family, 90, 2, 2).unwrap().edges(0..4000);
    let fixed: Vec<(u32, u32)> = (0..9).map(|v| (v, 10 * (v % 3))).collect();
    let run = || propagate_labels(&input, &fixed, &Stopping::default()).unwrap();
    let found = on_threads(1, run);
    assert!(found.converged);
    assert_eq!(found.classes, [0, 10, 20]);
    assert_eq!(
        found.labels,
        Vec::from_iter((0..90).map(|v| Some(10 * (v % 3))))
    );
    assert_eq!(found, on_threads(4, run));

    let cut_short =
        propagate_labels(&input, &fixed, &Stopping::default().max_iterations(1)).unwrap();
    assert!(!cut_short.converged && cut_short.iterations == 1 && cut_short.gap > 1e-3);
}

#[test]
fn unreached_vertices_get_no_label() {
    let input = hypergraph(&[(&[0], &[1], 1.0), (&[3], &[1], 1.0)]);
    let found = propagate_labels(&input, &[(0, 5), (4, 6)], &Stopping::default()).unwrap();
    assert_eq!(found.labels, [Some(5), Some(5), None, None, Some(6)]);
    assert_eq!((found.objective, found.converged), (0.0, true));
}

#[test]
fn extreme_weights_give_finite_scores() {
    let (input, fixed) = (random(8, 20, 100, 0.0), [(0, 0), (19, 1)]);
    let solve = |input: &Hypergraph| propagate_labels(input, &fixed, &Stopping::default()).unwrap();
    for scale in [1e-300, 1e280] {
        let scaled = solve(&reweighted(&input, |_| scale));
        assert!(scaled.converged);
        assert!((scaled.objective / scale / solve(&input).objective - 1.0).abs() < 2e-3);
    }
    for seed in 0..8 {
        let found = solve(&random(seed, 20, 60, 580.0));
        assert!(
            found
                .scores
                .iter()
                .flatten()
                .all(|x| (0.0..=1.0).contains(x))
        );
        assert!((0.0..=1.0).contains(&found.gap));
    }
}

#[test]
fn bad_arguments_are_named() {
    let input = hypergraph(&[(&[0], &[1], 1.0)]);
    let (two, usual) = ([(0, 0), (1, 1)], Stopping::default());
    let refusals = [
        (
            &[(0, 3), (1, 3)],
            usual,
            "fixed must have at least 2 classes, but has 1",
        ),
        (
            &[(1, 3), (1, 4)],
            usual,
            "fixed must give a vertex one class, but gives 1 both 3 and 4",
        ),
        (
            &[(0, 0), (u32::MAX, 1)],
            usual,
            "vertices must be numbered closely from 0, but reach 4294967295",
        ),
        (
            &two,
            usual.tolerance(0.0),
            "tolerance must be above 0 and below 1, but is 0",
        ),
        (
            &two,
            usual.max_iterations(0),
            "max_iterations must be at least 1, but is 0",
        ),
    ];
    for (fixed, stopping, message) in refusals {
        assert_eq!(
            propagate_labels(&input, fixed, &stopping)
                .unwrap_err()
                .to_string(),
            message
        );
    }
}
