//! The sizes that the calibrated formulas and the tuning reach. Real data needs `HYPERSPARSIFY_DATA`.

use std::path::Path;

use hypersparsify_analysis::{Search, fit, keep, verify};
use hypersparsify_engine::{Config, Family, Generator, Hypergraph, Method, Sparsifier};
use hypersparsify_formats::{ReadOptions, read};

fn real(name: &str) -> Option<Hypergraph> {
    let folder = std::env::var_os("HYPERSPARSIFY_DATA")?;
    let path = Path::new(&folder).join(format!("real/{name}.edges.gz"));
    Some(
        read(path.as_path(), &ReadOptions::default())
            .unwrap()
            .into_parts()
            .0,
    )
}

fn by_default(full: &Hypergraph, method: Method) -> (f64, Hypergraph) {
    let mut sparsifier = Sparsifier::new(Config::new(method)).unwrap();
    sparsifier.insert_batch(full).unwrap();
    let share = sparsifier.kept() as f64 / sparsifier.stats().distinct as f64;
    (share, sparsifier.sparsifier())
}

#[test]
fn the_defaults_shrink_a_uniform_input() {
    let full = Generator::new(Family::Uniform, 64, 3, 3)
        .unwrap()
        .edges(0..1_000_000);
    assert!(by_default(&full, Method::Coreset).0 <= 0.33);
    assert!(by_default(&full, Method::Conductance).0 <= 0.015);
}

#[test]
fn real_data_shrinks_within_its_error() {
    let (Some(dota), Some(tags)) = (real("dota2"), real("tags-math-sx")) else {
        return;
    };
    let (config, search) = (
        Config::new(Method::Conductance),
        Search::default().effort(0.3),
    );
    let (share, sparse) = by_default(&dota, Method::Conductance);
    assert!(share <= 0.25 && verify(&dota, &sparse, &search).unwrap().lower <= 0.5);
    for (tuned, share, error) in [
        (keep(&dota, &config, 0.07, &search), 0.074, 0.3),
        (fit(&dota, &config, &search), 0.045, 0.5),
        (fit(&tags, &config, &search), 0.4, 0.5),
    ] {
        let tuned = tuned.unwrap();
        assert!(tuned.stats.kept as f64 <= share * tuned.stats.distinct as f64);
        assert!(tuned.verification.lower <= error);
    }
}
