//! How a batch's time and counted work divide among the steps of the paper's appendix.

use anyhow::Result;
use clap::Args;
use hypersparsify_engine::unstable::{Step, measure_on, profile};

use super::experiment::Experiment;
use crate::driver::{Driver, Pass};
use crate::input::Shape;
use crate::sample::Sample;
use crate::settings::{Settings, progress};
use crate::table::{Table, row};
use crate::variant::{Method, Strategy, Variant};
use crate::workload::{Phase, Workload};

#[derive(Args, Clone, Debug, Default)]
pub(crate) struct Steps;

const CAPTION: &str = "The coreset method under `appendix`, while a stream fills the window and slides it by m. Times are \
    on all threads, one step after the other, where replacements would otherwise run beside the claims. Work is counted in \
    a run of its own. Both are per update. The lists arrive in order, so sorting them finds one run in each. Lists that are \
    built again beyond a horizon count toward the step that needed them.";

const NAMES: [(Step, &str); 7] = [
    (Step::Store, "store the batch, and merge duplicates"),
    (Step::Order, "order a bucket by weight"),
    (Step::Lists, "split into pairs, and group into E(u, v)"),
    (Step::Sort, "sort each E(u, v)"),
    (Step::Claim, "claim the coresets"),
    (Step::Sample, "sample the rest"),
    (Step::Replace, "delete, and replace level by level"),
];

impl Experiment for Steps {
    const SHAPE: Shape = Shape::standard(1_000_000);

    fn run(&self, workload: &Workload, settings: &Settings) -> Result<Vec<Table>> {
        let mut table = Table::new("steps", "The steps of the appendix", CAPTION);
        let variant = Variant {
            method: Method::Coreset,
            strategy: Some(Strategy::Appendix),
        };
        progress("steps: the appendix, timed and then counted");
        let config = settings.variant_config(variant, settings.threads)?;
        let feed = || Pass::run(workload, &Phase::FILL_AND_SLIDE, &config, Driver::batched);
        let updates = 3.0 * workload.window as f64;
        let repeats = settings.repeat(|| {
            let (pass, steps) = profile(feed);
            Ok(with_rest(
                steps.map(|step| 1e9 * step.0 / updates),
                pass?.nanos(),
            ))
        })?;
        let (mut driver, mut work) = (Driver::of(&config, workload)?, 0);
        let (fed, steps) = profile(|| {
            workload.feed(&Phase::FILL_AND_SLIDE, |batch| {
                let (applied, cost) = measure_on(settings.threads, || driver.batched(batch));
                work += cost.work;
                applied.map(drop)
            })
        });
        fed?;
        let work = with_rest(
            steps.map(|step| step.1 as f64 / updates),
            work as f64 / updates,
        );
        let rows = NAMES.map(|(step, name)| (step as usize, name));
        for (at, name) in rows
            .into_iter()
            .chain([(NAMES.len(), "the rest: coins, and writing the sparsifier")])
        {
            let share = |all: &[f64]| 100.0 * all[at] / all.iter().sum::<f64>();
            table.rows.push(row! {
                "input": &*workload.full_name(),
                "step": name,
                "ns": Sample::of(repeats.iter().map(|nanos| nanos[at])),
                "percent_of_time": Sample::of(repeats.iter().map(|nanos| share(nanos))).median,
                "work": work[at],
                "percent_of_work": share(&work),
            });
        }
        Ok(vec![table])
    }
}

/// The parts, and then what they leave of the total.
fn with_rest(parts: [f64; NAMES.len()], total: f64) -> Vec<f64> {
    parts
        .into_iter()
        .chain([total - parts.iter().sum::<f64>()])
        .collect()
}
