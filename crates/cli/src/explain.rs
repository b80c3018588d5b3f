//! Why a run kept nearly everything, and what to try.

use hypersparsify_engine::{Config, Guarantee, MAX_PAIRS, Stats};

use crate::census::Density;
use crate::report::{Report, grouped, short};

/// The share of the distinct hyperedges from which a run has not done much.
const NEARLY_ALL: f64 = 0.8;

/// `tunable` says whether the command has --keep and --fit.
pub(crate) fn explain(
    report: &mut Report,
    config: &Config,
    stats: &Stats,
    tunable: bool,
    density: impl FnOnce() -> Density,
) {
    // Hyperedges with no energy are never kept, so the exact test comes after the count of them.
    if stats.kept == 0 || stats.kept * 2 < stats.distinct {
        return;
    }
    let density = density();
    if (stats.kept as f64) < NEARLY_ALL * (density.sampled + density.oversized) as f64 {
        return;
    }
    let mut causes = Vec::new();
    if density.oversized > 0 {
        causes.push(format!(
            "{} hyperedges have more than {MAX_PAIRS} vertex pairs, and are always kept",
            grouped(density.oversized)
        ));
    }
    if density.sampled > 0 {
        let demand = match stats.lambda {
            Some(lambda) => format!("each pair keeps its λ = {} heaviest", grouped(lambda)),
            None => format!(
                "one is dropped only where each of its pairs carries over ρ = {} times its weight, directly or in two steps",
                short(stats.rho.unwrap_or(1.0))
            ),
        };
        causes.push(format!(
            "there are {} distinct hyperedges per vertex pair, and {demand}",
            short(density.per_pair())
        ));
    }
    let why = format!("nearly everything is kept: {}", causes.join("; "));
    let mut remedies = Vec::new();
    match config.guarantee {
        Guarantee::Proven { .. } | Guarantee::Paper { .. } => remedies.push("--guarantee measured"),
        Guarantee::Lambda(2..) => remedies.push("a smaller --lambda"),
        Guarantee::Rho(_) if stats.rho > Some(1.0) => remedies.push("a smaller --rho"),
        _ => {}
    }
    remedies.extend(stats.lambda.map(|_| "--method conductance"));
    remedies.extend(
        matches!(
            config.guarantee,
            Guarantee::Measured | Guarantee::Proven { .. }
        )
        .then_some("a larger --epsilon"),
    );
    if tunable {
        remedies.extend([
            "--fit for the smallest size that the error allows",
            "--keep 0.5 to set the size",
        ]);
    } else if config.guarantee == Guarantee::Measured {
        remedies.push(if stats.lambda.is_some() {
            "a small --lambda with --verify"
        } else {
            "a small --rho with --verify"
        });
    }
    report
        .set("hyperedges_per_pair", density.per_pair())
        .set("explanation", why.clone())
        .say("why", why);
    if density.sampled > 0 && !remedies.is_empty() {
        report.say("try", remedies.join(", or "));
    }
}
