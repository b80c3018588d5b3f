//! Why a run kept nearly everything, and what to try. Each piece of advice is tried out before it is given.

use hypersparsify::command::failure::Failure;
use hypersparsify::command::report::{Report, grouped, short};
use hypersparsify::unstable::{distinct, has_energy, must_keep};
use hypersparsify_analysis::{Search, verify};
use hypersparsify_engine::{
    Config, Guarantee, Hyperedge, Hypergraph, MAX_PAIRS, MAX_WEIGHT, Method, Sparsifier, Stats,
};

use crate::census::Density;

/// The share of the distinct hyperedges from which a run has not done much.
const NEARLY_ALL: f64 = 0.8;

/// A remedy must keep at most this share of what the run kept.
const WORTH_TRYING: f64 = 0.9;

/// The divisors of the calibrated ρ that stand in for `--fit`, and the effort of the search that checks one.
const FIT_DIVISORS: [f64; 5] = [1.25, 1.6, 2.0, 3.0, 6.0];
const EFFORT: f64 = 0.02;

/// The most pins on which other settings are tried. The trials take several times the run's own time and memory.
const MOST_PINS: usize = 1 << 24;

/// The larger ε that is tried.
const USUAL_EPSILON: f64 = 0.5;

/// Whether a run kept enough for [`explain`] to look closer.
pub(crate) fn is_large(stats: &Stats) -> bool {
    stats.kept > 0 && stats.kept * 2 >= stats.distinct
}

/// `tunable` says whether the command has --keep and --fit.
pub(crate) fn explain(
    report: &mut Report,
    config: &Config,
    stats: &Stats,
    tunable: bool,
    full: &Hypergraph,
) -> Result<(), Failure> {
    let mut edges = distinct(full);
    // Hyperedges with no energy are never kept, and do not count.
    edges.retain(has_energy);
    if (stats.kept as f64) < NEARLY_ALL * edges.len() as f64 {
        return Ok(());
    }
    let density = Density::of(edges.iter().copied(), full.vertex_bound());
    let needed = must_keep(&edges, full.vertex_bound());
    let why = format!(
        "nearly everything is kept: {}",
        causes(stats, &density, edges.len())
    );
    report
        .set("hyperedges_per_pair", density.per_pair())
        .set("explanation", why.clone())
        .set("must_keep", needed)
        .say("why", why)
        .say("", necessity(needed, edges.len()));
    let enough = WORTH_TRYING * stats.kept as f64;
    let remedies = if needed as f64 > enough {
        Vec::new()
    } else if let Some(obstacle) = obstacle(full, &edges) {
        report.say("", format!("no other setting was tried, as {obstacle}"));
        return Ok(());
    } else {
        remedies(config, stats, tunable, Trials { full, enough })?
    };
    match remedies.is_empty() {
        true => report.say("", "no setting is likely to shrink this input by much"),
        false => report.say("try", remedies.join(", or ")),
    };
    Ok(())
}

/// What stands in the way of trying other settings on `full`, whose distinct hyperedges with any energy are `edges`.
fn obstacle(full: &Hypergraph, edges: &[Hyperedge<'_>]) -> Option<&'static str> {
    // The copies of a hyperedge are merged in a replay's hypergraph, which may then be too heavy to insert again.
    if full.iter().any(|edge| edge.weight > MAX_WEIGHT) {
        return Some("some copies add up to a greater weight than an input may have");
    }
    let pins = edges.iter().map(|edge| edge.tail.len() + edge.head.len());
    (pins.sum::<usize>() > MOST_PINS).then_some("the input is large")
}

/// The lower bound in words. `of` counts the distinct hyperedges with any energy.
pub(crate) fn necessity(needed: usize, of: usize) -> String {
    let share = 100.0 * needed as f64 / of.max(1) as f64;
    format!(
        "any sparsifier must keep at least {} hyperedges ({}%)",
        grouped(needed),
        short(share)
    )
}

fn causes(stats: &Stats, density: &Density, edges: usize) -> String {
    let Some(lambda) = stats.lambda else {
        return format!(
            "there are {} distinct hyperedges per vertex, and one is dropped only where each of its vertices carries over ρ = {} times its weight, and far more across a bottleneck",
            short(edges as f64 / stats.vertices as f64),
            short(stats.rho.unwrap_or(1.0))
        );
    };
    let mut causes = Vec::new();
    if density.oversized > 0 {
        let count = grouped(density.oversized);
        causes.push(format!(
            "{count} hyperedges have more than {MAX_PAIRS} vertex pairs, and are always kept"
        ));
    }
    if density.sampled > 0 {
        causes.push(format!(
            "there are {} distinct hyperedges per vertex pair, and each pair keeps its λ = {} heaviest",
            short(density.per_pair()),
            grouped(lambda)
        ));
    }
    causes.join("; ")
}

/// Tries other settings on the same input.
struct Trials<'a> {
    full: &'a Hypergraph,
    /// The most hyperedges that a remedy may keep.
    enough: f64,
}

impl Trials<'_> {
    /// The sparsifier, if it is small enough.
    fn shrunk(&self, config: Config) -> Result<Option<Sparsifier>, Failure> {
        let mut sparsifier = Sparsifier::new(config)?;
        sparsifier.insert_batch(self.full)?;
        Ok(Some(sparsifier).filter(|sparsifier| sparsifier.kept() as f64 <= self.enough))
    }

    /// A ρ below the calibrated one that keeps few enough, and in which a short search finds no error above ε.
    fn lower_rho(&self, default: &Config, vertices: usize) -> Result<Option<f64>, Failure> {
        let mut probe = Sparsifier::new(default.clone())?;
        probe.insert(&[0], &Vec::from_iter(1..vertices.max(2) as u32), 1.0)?;
        let calibrated = probe.stats().rho.unwrap_or(1.0);
        for rho in
            FIT_DIVISORS.map(|divisor| ((10.0 * calibrated / divisor).round() / 10.0).max(1.0))
        {
            if let Some(sparsifier) = self.shrunk(default.clone().guarantee(Guarantee::Rho(rho)))? {
                let search = Search::default().effort(EFFORT).certify(false);
                let error = verify(self.full, &sparsifier.sparsifier(), &search)?.lower;
                return Ok((error <= default.epsilon).then_some(rho));
            }
        }
        Ok(None)
    }
}

/// The options that keep clearly less.
fn remedies(
    config: &Config,
    stats: &Stats,
    tunable: bool,
    trials: Trials<'_>,
) -> Result<Vec<String>, Failure> {
    let default = Config::new(Method::Conductance)
        .epsilon(config.epsilon)
        .seed(config.seed);
    let mut remedies = Vec::new();
    // On sparse input, this one trial settles it.
    if trials
        .shrunk(default.clone().guarantee(Guarantee::Rho(1.0)))?
        .is_none()
    {
        return Ok(remedies);
    }
    let is_default =
        config.method == default.method && config.guarantee == default.guarantee && config.balance;
    if !is_default && trials.shrunk(default.clone())?.is_some() {
        let leave_out = match config.guarantee {
            _ if stats.lambda.is_none() && !config.balance => "leaving out --no-balance and --rho",
            Guarantee::Rho(_) => "leaving out --rho",
            Guarantee::Measured => "--method conductance",
            _ => "the default method and size, whose ε is measured and not proven",
        };
        remedies.push(leave_out.to_owned());
    }
    if let Some(rho) = trials.lower_rho(&default, stats.vertices)? {
        let size = match tunable {
            true => "--fit for the smallest size that the error allows".to_owned(),
            false => format!("--rho {rho} with --verify"),
        };
        remedies.push(if is_default {
            size
        } else {
            format!("{size}, in place of the options for method and size")
        });
    }
    if default.epsilon < USUAL_EPSILON && trials.shrunk(default.epsilon(USUAL_EPSILON))?.is_some() {
        remedies.push("a larger --epsilon".to_owned());
    }
    if remedies.is_empty() {
        let option = if tunable { "--keep" } else { "a small --rho" };
        remedies.push(format!(
            "{option} if size matters most, as the error is then likely to pass ε"
        ));
    }
    Ok(remedies)
}
