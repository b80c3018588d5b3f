use hypersparsify_analysis::{Miss, Search, Tuned, fit, keep, verify};
use hypersparsify_engine::{Config, Family, Generator, Guarantee, Hypergraph, Method, Sparsifier};

use crate::cases::{hypergraph, on_threads};

fn input(family: Family) -> Hypergraph {
    Generator::new(family, 20, 3, 3).unwrap().edges(0..12_000)
}

fn short() -> Search {
    Search::default().effort(0.01)
}

fn sparsify(full: &Hypergraph, config: Config) -> Hypergraph {
    let mut sparsifier = Sparsifier::new(config).unwrap();
    sparsifier.insert_batch(full).unwrap();
    sparsifier.sparsifier()
}

fn share(tuned: &Tuned) -> f64 {
    tuned.sparsifier.len() as f64 / tuned.stats.distinct as f64
}

#[test]
fn keep_lands_within_a_twentieth_of_the_share() {
    let conductance = [0.03, 0.5, 0.97, 1.0].map(|share| (Method::Conductance, share));
    let coreset = [0.7, 1.0].map(|share| (Method::Coreset, share));
    for family in [Family::Uniform, Family::HeavyTailed, Family::Skewed] {
        let full = input(family);
        for (method, wanted) in conductance.into_iter().chain(coreset) {
            let config = Config::new(method).seed(4);
            let tuned = keep(&full, &config, wanted, &short()).unwrap();
            assert_eq!(tuned.miss, None, "{family:?} {method:?} {wanted}");
            assert!((share(&tuned) / wanted - 1.0).abs() <= 0.05);
            assert_eq!(tuned.verification.lower < 1e-12, wanted == 1.0);
            assert_eq!(
                tuned.sparsifier,
                sparsify(&full, config.guarantee(tuned.guarantee).seed(tuned.seed))
            );
        }
    }
}

#[test]
fn keep_has_less_error_than_one_draw_of_that_size() {
    let full = input(Family::Bipartite);
    let (mut chosen, mut plain) = (0.0, 0.0);
    for seed in 0..12 {
        let config = Config::new(Method::Conductance).seed(seed);
        let tuned = keep(&full, &config, 0.1, &short()).unwrap();
        chosen += tuned.verification.lower;
        let first = sparsify(&full, config.guarantee(tuned.guarantee));
        plain += verify(&full, &first, &short()).unwrap().lower;
    }
    assert!(chosen < 0.95 * plain, "{chosen} against {plain}");
}

#[test]
fn keep_says_why_it_cannot() {
    let miss = |full: &Hypergraph, method, share| {
        let tuned = keep(full, &Config::new(method), share, &short()).unwrap();
        (tuned.miss.unwrap(), tuned.sparsifier.len())
    };
    let path = hypergraph(&[(&[0], &[1], 1.0), (&[1], &[2], 1.0), (&[2], &[2], 1.0)]);
    for method in [Method::Coreset, Method::Conductance] {
        assert_eq!(
            miss(&path, method, 0.1).0.to_string(),
            "at its lowest settings the method still keeps 2 hyperedges, because too few share their vertices"
        );
        assert_eq!(
            miss(&path, method, 1.0).0.to_string(),
            "only 2 of the distinct hyperedges have any energy, and the others are never kept"
        );
    }
    let full = input(Family::Uniform);
    let size = |lambda| {
        sparsify(
            &full,
            Config::new(Method::Coreset).guarantee(Guarantee::Lambda(lambda)),
        )
        .len()
    };
    let (one, two) = (size(1), size(2));
    let (why, kept) = miss(
        &full,
        Method::Coreset,
        (0.4 * one as f64 + 0.6 * two as f64) / 12_000.0,
    );
    assert!(matches!(why, Miss::Step { below, above, .. } if (below, above) == (one, two)));
    assert_eq!(kept, two);
}

#[test]
fn fit_is_smaller_than_the_default_and_holds_under_another_search() {
    for family in [Family::Uniform, Family::Bipartite] {
        let full = input(family);
        for (method, epsilon) in [
            (Method::Conductance, 0.5),
            (Method::Conductance, 0.2),
            (Method::Coreset, 0.2),
        ] {
            let config = Config::new(method).epsilon(epsilon);
            let tuned = fit(&full, &config, &short()).unwrap();
            let error = tuned.verification.lower;
            assert!(
                error > epsilon / 2.0 && error <= epsilon,
                "{family:?} {method:?} {error}"
            );
            assert!(tuned.sparsifier.len() < sparsify(&full, config).len() * 2 / 3);
            let other = verify(&full, &tuned.sparsifier, &short().seed(99).effort(0.05));
            assert!(other.unwrap().lower <= epsilon, "{family:?} {method:?}");
        }
    }
}

#[test]
fn fit_does_not_settle_for_what_a_very_short_search_overlooks() {
    let full = input(Family::Uniform);
    for seed in 1..4 {
        let config = Config::new(Method::Conductance).seed(seed);
        let tuned = fit(&full, &config, &short().seed(seed)).unwrap();
        let other = verify(&full, &tuned.sparsifier, &Search::default().seed(99));
        assert!(other.unwrap().lower <= 0.5, "{seed}");
    }
}

#[test]
fn fit_holds_on_undirected_input_with_copies_and_its_settings_give_the_same() {
    let mut full = Hypergraph::new();
    for edge in input(Family::Skewed).iter() {
        let pins = [edge.tail, &edge.head[..1]].concat();
        full.push(&pins, &pins, edge.weight).unwrap();
    }
    let config = Config::new(Method::Conductance).epsilon(0.3);
    let tuned = fit(&full, &config, &Search::default().effort(0.1)).unwrap();
    assert!(tuned.stats.distinct < full.len());
    assert!(tuned.sparsifier.len() < sparsify(&full, config.clone()).len() * 2 / 3);
    let other = verify(&full, &tuned.sparsifier, &short().seed(99).effort(0.1));
    assert!(other.unwrap().lower <= 0.3);
    let settings = config.guarantee(tuned.guarantee).seed(tuned.seed);
    assert_eq!(tuned.sparsifier, sparsify(&full, settings));
}

#[test]
fn tuning_does_not_depend_on_the_thread_count() {
    let (full, config) = (input(Family::Skewed), Config::new(Method::Conductance));
    let run = || {
        let tuned = [
            fit(&full, &config, &short()),
            keep(&full, &config, 0.2, &short()),
        ];
        tuned.map(|tuned| {
            tuned
                .map(|tuned| (tuned.sparsifier, tuned.verification))
                .unwrap()
        })
    };
    assert_eq!(on_threads(1, run), on_threads(3, run));
}

#[test]
fn bad_arguments_are_named_and_an_empty_input_is_none() {
    let (empty, config) = (Hypergraph::new(), Config::new(Method::Coreset));
    assert_eq!(
        keep(&empty, &config, 1.5, &short())
            .unwrap_err()
            .to_string(),
        "share must be above 0 and at most 1, but is 1.5"
    );
    let explicit = config.clone().guarantee(Guarantee::Lambda(3));
    assert_eq!(
        fit(&empty, &explicit, &short()).unwrap_err().to_string(),
        "guarantee must be Measured when trials choose the size, but is Lambda(3)"
    );
    assert_eq!(keep(&empty, &config, 0.5, &short()).unwrap().miss, None);
    assert!(
        fit(&empty, &config, &short())
            .unwrap()
            .sparsifier
            .is_empty()
    );
}
