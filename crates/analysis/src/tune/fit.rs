//! The smallest sparsifier within an error, by bisection on the logarithm of the parameter.

use hypersparsify_engine::{Config, Error, Hypergraph};

use super::{Trial, Trials, Tuned};
use crate::Search;

/// The share of ε that a trial's error may reach. Choosing the smallest that passes favours those
/// on which the search was unlucky, and the rest of ε is for that.
const MARGIN: f64 = 0.9;
/// Parameters within this factor count as neighbours.
const RESOLUTION: f64 = 1.12;

/// Finds the smallest sparsifier whose searched error is within `config.epsilon`.
///
/// Trials must stay within 0.9 ε under a short search. The smallest that does must then stay within
/// ε under a fresh search with all of the effort, or else it grows until it does. So
/// `verification.lower <= epsilon`, which is evidence and no proof.
///
/// ```
/// use hypersparsify_analysis::{Search, fit};
/// use hypersparsify_engine::{Config, Family, Generator, Method};
///
/// let full = Generator::new(Family::Uniform, 30, 3, 3)?.edges(0..10_000);
/// let tuned = fit(&full, &Config::new(Method::Conductance), &Search::default().effort(0.05))?;
/// assert!(tuned.verification.lower <= 0.5 && tuned.sparsifier.len() < 1000);
/// # Ok::<(), hypersparsify_engine::Error>(())
/// ```
///
/// # Errors
/// A guarantee other than `Measured`, an ε below the rounding error of the sums, and whatever the
/// engine or [`verify`](crate::verify) refuses.
pub fn fit(full: &Hypergraph, config: &Config, search: &Search) -> Result<Tuned, Error> {
    Trials::run(full, config, search, |trials| {
        let mut trial = smallest_passing(&trials, search)?;
        let (mut fresh, mut factor) = (*search, RESOLUTION);
        loop {
            let parameter = trial.parameter;
            let tuned = trials.conclude(trial, &fresh)?;
            let error = tuned.verification.lower;
            if error <= config.epsilon {
                return Ok(tuned);
            }
            trial = trials.build(Some(raised(&trials, parameter, factor, error)?))?;
            (fresh.seed, factor) = (fresh.seed.wrapping_add(1), factor * factor);
        }
    })
}

fn smallest_passing(trials: &Trials<'_>, search: &Search) -> Result<Trial, Error> {
    let allowed = MARGIN * trials.config.epsilon;
    let error_of = |trial: &Trial| trials.screen(trial, search);
    let mut passing = trials.build(None)?;
    let mut error = error_of(&passing)?;
    let (mut failing, mut factor) = (None, 2.0);
    while error > allowed {
        failing = Some(passing.parameter);
        passing = trials.build(Some(raised(trials, passing.parameter, factor, error)?))?;
        (error, factor) = (error_of(&passing)?, factor * factor);
    }
    loop {
        let parameter = trials.admissible(match failing {
            Some(failing) => f64::sqrt(failing) * passing.parameter.sqrt(),
            // The error falls with the root of the parameter.
            None => passing.parameter * (error / allowed).powi(2).clamp(1.0 / 16.0, 0.5),
        });
        let is_near =
            |failing: f64| parameter <= failing || passing.parameter < failing * RESOLUTION;
        if parameter >= passing.parameter || failing.is_some_and(is_near) {
            return Ok(passing);
        }
        let trial = trials.build(Some(parameter))?;
        match error_of(&trial)? {
            found if found <= allowed => (passing, error) = (trial, found),
            _ => failing = Some(parameter),
        }
    }
}

/// A parameter about `factor` times as high, unless this one is the highest.
fn raised(trials: &Trials<'_>, parameter: f64, factor: f64, error: f64) -> Result<f64, Error> {
    let higher = trials.admissible((parameter * factor).ceil());
    let problem = || format!("cannot be met: the largest sparsifier has the error {error:e}");
    let refused = || crate::refusal("epsilon", problem());
    (higher > parameter).then_some(higher).ok_or_else(refused)
}
