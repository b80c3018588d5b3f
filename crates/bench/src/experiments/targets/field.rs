//! The streams that the rows compare, timed in one race.

use anyhow::Result;

use crate::baselines::{ceiling, floor, reference};
use crate::player::{Pass, Player};
use crate::race::{Entrant, race};
use crate::sample::Sample;
use crate::settings::{Method, Settings};
use crate::workload::{Phase, Workload};

/// The insertions in a steady batch.
pub(super) const STEADY: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Runner {
    Floor,
    /// With this window.
    Reference(usize),
    /// On so many threads.
    Ceiling(usize),
    /// On so many threads.
    Batches(Method, usize),
    Singly(Method),
    Steady(Method),
    /// Batches into a window of this size.
    Window(Method, usize),
}

impl Runner {
    fn entrant(self, workload: &Workload, settings: &Settings) -> Result<Entrant> {
        let both = &Phase::FILL_AND_SLIDE;
        let config = |method: Method| settings.config(method, settings.threads);
        match self {
            Self::Floor => Ok(Entrant::new(
                workload,
                &[Phase::Insert],
                floor::apply(workload),
            )),
            Self::Reference(window) => {
                let prefix = workload.with_window(window);
                Ok(Entrant::new(
                    &prefix,
                    both,
                    reference::apply(&prefix, settings)?,
                ))
            }
            Self::Ceiling(threads) => Ok(Entrant::new(workload, both, ceiling::apply(threads)?)),
            Self::Batches(method, threads) => Entrant::sparsifier(
                workload,
                &settings.config(method, threads)?,
                Player::batched,
            ),
            Self::Singly(method) => Entrant::sparsifier(workload, &config(method)?, Player::singly),
            Self::Steady(method) => Entrant::sparsifier(
                &workload.with_batch(STEADY),
                &config(method)?,
                Player::batched,
            ),
            Self::Window(method, window) => {
                let resized = workload.with_batch(workload.batch()).with_window(window);
                Entrant::sparsifier(&resized, &config(method)?, Player::batched)
            }
        }
    }
}

/// The runners, and their passes in each repeat.
pub(super) struct Field {
    runners: Vec<Runner>,
    repeats: Vec<Vec<Pass>>,
}

/// The ratio of two times in each repeat, and the two times in nanoseconds.
pub(super) struct Comparison {
    pub(super) ratio: Sample,
    pub(super) nanos: [f64; 2],
}

impl Field {
    /// A runner that is named twice runs once.
    pub(super) fn run(
        named: impl IntoIterator<Item = Runner>,
        workload: &Workload,
        settings: &Settings,
    ) -> Result<Self> {
        let mut runners = Vec::new();
        for runner in named {
            if !runners.contains(&runner) {
                runners.push(runner);
            }
        }
        let repeats = settings.repeat(|| {
            let entrants = runners
                .iter()
                .map(|runner| runner.entrant(workload, settings));
            race(entrants.collect::<Result<_>>()?)
        })?;
        Ok(Self { runners, repeats })
    }

    pub(super) fn passes(&self, runner: Runner) -> impl Iterator<Item = &Pass> {
        let at = self.runners.iter().position(|&other| other == runner);
        self.repeats
            .iter()
            .filter_map(move |passes| Some(&passes[at?]))
    }

    /// The time per update of the first runner over that of the second.
    pub(super) fn compare(&self, runners: [Runner; 2]) -> Comparison {
        let [first, second] = runners.map(|runner| self.passes(runner).map(Pass::nanos));
        Comparison {
            ratio: Sample::of(first.zip(second).map(|(first, second)| first / second)),
            nanos: runners.map(|runner| Sample::of(self.passes(runner).map(Pass::nanos)).median),
        }
    }
}
