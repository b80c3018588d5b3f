//! The smallest sparsifier within an error, by bisection on the logarithm of the parameter.

use std::mem::replace;

use hypersparsify_engine::{Config, Error, Hypergraph};

use super::screen::Screen;
use super::trials::{Trial, Trials, Tuned};
use crate::refusal::refusal;
use crate::search::Search;
use crate::watch::Watch;

/// The share of ε that the screen of a trial may find. Choosing the smallest that passes favours
/// those on which the search was unlucky, and the rest of ε is for that.
const MARGIN: f64 = 0.9;
/// The share of the effort for the short search of each trial.
const TRIAL_EFFORT: f64 = 0.06;
/// Parameters within this factor count as neighbours.
const RESOLUTION: f64 = 1.12;
/// Sizes within this factor count as the same.
const LEAST_STEP: f64 = 1.06;
/// The trials that must fail below the smallest passing one, and again above it, before it is chosen.
const RETRIES: usize = 2;

/// Finds the smallest sparsifier whose searched error is within `config.epsilon`.
///
/// Trials must stay within 0.9 ε under a shortened search. The smallest that does must then stay within
/// ε under a fresh search with all of the effort, or else it grows until it does. So
/// `verification.lower <= epsilon`, which is evidence and no proof. An effort below 1 is raised as far as the
/// search still takes a fraction of a second.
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
    fit_watched(full, config, search, &|_| {})
}

/// [`fit`], which tells `watch` the number of the current trial.
pub fn fit_watched(
    full: &Hypergraph,
    config: &Config,
    search: &Search,
    watch: Watch<'_, usize>,
) -> Result<Tuned, Error> {
    Trials::run(full, config, search, watch, |trials| {
        let mut screen = Screen::new(&trials, search, TRIAL_EFFORT)?;
        // Shrinking until a search objects finds what that search overlooks. At an effort of 0.01 on 20 vertices, a
        // longer search found more than ε in 6 results of 16.
        let search = screen.lengthen();
        let mut fitting = Fitting {
            screen,
            allowed: MARGIN * config.epsilon,
            trials,
            draw: 0,
            spare: None,
        };
        let bisected = fitting.bisect()?;
        let lowest = fitting.retry_below(bisected)?;
        let mut trial = fitting.retry_above(lowest)?;
        let (mut fresh, mut growth) = (search, LEAST_STEP);
        loop {
            let parameter = trial.parameter;
            let tuned = fitting.trials.conclude(trial, &fresh)?;
            if tuned.verification.lower <= config.epsilon {
                return Ok(tuned);
            }
            trial = fitting.grow(parameter, &tuned, &mut growth)?;
            fresh.seed = fresh.seed.wrapping_add(1);
        }
    })
}

struct Fitting<'a> {
    trials: Trials<'a>,
    screen: Screen<'a>,
    /// The most error with which a trial passes the screen.
    allowed: f64,
    /// The number of the last draw.
    draw: u64,
    /// The trial that passed before the smallest one.
    spare: Option<Trial>,
}

impl Fitting<'_> {
    fn error_of(&mut self, trial: &Trial) -> Result<f64, Error> {
        self.screen.thorough(trial, self.allowed)
    }

    /// With the same coins throughout, one unlucky cut would fail a whole range of parameters.
    fn redraw(&mut self, parameter: f64) -> Result<Trial, Error> {
        self.draw += 1;
        self.trials.redraw(parameter, self.draw)
    }

    /// A new trial and its error, if it passes and is no larger than `smallest`. While that keeps most
    /// hyperedges, sizes differ only by luck, and a larger one counts too.
    fn attempt(&mut self, parameter: f64, smallest: &Trial) -> Result<Option<(Trial, f64)>, Error> {
        let trial = self.redraw(parameter)?;
        // At a very low ρ, vertices that cannot be balanced draw more, and the size stops falling.
        if trial.stats.kept > smallest.stats.kept && 2 * smallest.stats.kept < trial.stats.distinct
        {
            return Ok(None);
        }
        let error = self.error_of(&trial)?;
        Ok((error <= self.allowed).then_some((trial, error)))
    }

    /// A trial that passes, next to one that fails or at the least parameter.
    fn bisect(&mut self) -> Result<Trial, Error> {
        let mut smallest = self.trials.build(None)?;
        let mut error = self.error_of(&smallest)?;
        let (mut failing, mut factor) = (None, 2.0);
        while error > self.allowed {
            failing = Some(smallest.parameter);
            let higher = raised(&self.trials, smallest.parameter, factor, error)?;
            smallest = self.trials.build(Some(higher))?;
            (error, factor) = (self.error_of(&smallest)?, factor * factor);
        }
        loop {
            let passing = smallest.parameter;
            // The error falls with the root of the parameter.
            let stride = ((error / self.allowed).powi(2)).clamp(self.trials.longest_stride(), 0.5);
            let parameter = self.trials.admissible(match failing {
                Some(failing) => f64::sqrt(failing) * passing.sqrt(),
                None => passing * stride,
            });
            let is_near = |failing: f64| parameter <= failing || passing < failing * RESOLUTION;
            if parameter >= passing || failing.is_some_and(is_near) {
                return Ok(smallest);
            }
            match self.attempt(parameter, &smallest)? {
                Some((trial, found)) => {
                    self.spare = Some(replace(&mut smallest, trial));
                    error = found;
                }
                None => failing = Some(parameter),
            }
        }
    }

    /// A trial can fail by bad luck well above the least parameter that would do, and bisection
    /// never looks below it again.
    fn retry_below(&mut self, mut smallest: Trial) -> Result<Trial, Error> {
        let mut failures = 0;
        while failures < RETRIES {
            let lower = self.trials.admissible(smallest.parameter / RESOLUTION);
            // λ is whole, so it must fall by at least 1.
            let parameter = match lower < smallest.parameter {
                true => lower,
                false => self.trials.admissible(smallest.parameter - 1.0),
            };
            if parameter >= smallest.parameter {
                break;
            }
            match self.attempt(parameter, &smallest)? {
                Some((trial, _)) if trial.stats.kept <= smallest.stats.kept => {
                    self.spare = Some(replace(&mut smallest, trial))
                }
                _ => failures += 1,
            }
        }
        Ok(smallest)
    }

    /// Since the size rises again at a very low ρ, a trial there can pass with more hyperedges than
    /// a higher ρ would keep. Otherwise this costs only builds.
    fn retry_above(&mut self, mut smallest: Trial) -> Result<Trial, Error> {
        let (mut parameter, mut larger) = (smallest.parameter, 0);
        while larger < RETRIES {
            let higher = self.trials.admissible(parameter * RESOLUTION);
            if higher <= replace(&mut parameter, higher) {
                break;
            }
            let trial = self.redraw(parameter)?;
            if trial.stats.kept >= smallest.stats.kept {
                larger += 1;
            } else if self.error_of(&trial)? <= self.allowed {
                self.spare = Some(replace(&mut smallest, trial));
            }
        }
        Ok(smallest)
    }

    /// A trial that passes and is larger than `failed`, which the full search has refused at
    /// `parameter`. Full searches are too dear to repeat at the same size, so a new size must rise by
    /// the factor `growth`, which itself rises with each trial.
    fn grow(
        &mut self,
        mut parameter: f64,
        failed: &Tuned,
        growth: &mut f64,
    ) -> Result<Trial, Error> {
        let least_size = *growth * failed.stats.kept as f64;
        // The spare has passed already, so any that is a little larger will do.
        let sizes = (failed.stats.kept + 1) as f64..=least_size * RESOLUTION;
        let suits = |spare: &Trial| sizes.contains(&(spare.stats.kept as f64));
        if let Some(spare) = self.spare.take().filter(suits) {
            return Ok(spare);
        }
        let (mut error, mut factor) = (failed.verification.lower, *growth);
        loop {
            parameter = raised(&self.trials, parameter, factor, error)?;
            let trial = self.redraw(parameter)?;
            // The size may have no room left to grow.
            if (trial.stats.kept as f64) < least_size && factor <= 2.0 {
                factor *= LEAST_STEP;
                continue;
            }
            *growth *= LEAST_STEP.sqrt();
            error = self.error_of(&trial)?;
            if error <= self.allowed {
                return Ok(trial);
            }
            factor = factor.max(*growth);
        }
    }
}

/// A parameter about `factor` times as high, unless this one is the highest.
fn raised(trials: &Trials<'_>, parameter: f64, factor: f64, error: f64) -> Result<f64, Error> {
    // λ is whole, so it must rise by at least 1.
    let higher = trials.admissible(parameter * factor);
    let higher = if higher > parameter {
        higher
    } else {
        trials.admissible(parameter + 1.0)
    };
    let problem = || format!("cannot be met: the largest sparsifier has the error {error:e}");
    let refused = || refusal("epsilon", problem());
    (higher > parameter).then_some(higher).ok_or_else(refused)
}
