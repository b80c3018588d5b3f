//! Throughput against the number of threads.

use anyhow::Result;
use clap::Args;

use super::Experiment;
use crate::arguments::thread_count;
use crate::input::Shape;
use crate::player::Player;
use crate::race::{Entrant, race};
use crate::sample::Sample;
use crate::settings::{Settings, cores, progress};
use crate::table::{Table, row};
use crate::workload::Workload;

#[derive(Args, Clone, Debug, Default)]
pub(crate) struct Scaling {
    /// The thread counts. One thread is always measured [default: powers of two, up to four times the cores]
    #[arg(long, value_delimiter = ',', value_parser = thread_count)]
    thread_counts: Vec<usize>,
}

const CAPTION: &str = "A stream fills the window and slides it by m. Efficiency is the speed-up over one thread, divided \
    by the threads. A count above the machine's cores is marked: it shows what contention costs, and nothing about scaling.";

impl Experiment for Scaling {
    const SHAPE: Shape = Shape::standard(1_000_000);

    fn run(&self, workload: &Workload, settings: &Settings) -> Result<Vec<Table>> {
        let mut table = Table::new("scaling", "Scaling with threads", CAPTION);
        let mut counts = self.thread_counts.clone();
        if counts.is_empty() {
            counts.extend(
                (1..=(4 * cores()).ilog2())
                    .map(|power| 1 << power)
                    .chain([cores()]),
            );
        }
        counts.push(1);
        counts.sort_unstable();
        counts.dedup();
        for &method in &settings.methods {
            progress(format_args!(
                "scaling: {}, all pools side by side",
                method.name()
            ));
            let entrant = |&threads: &usize| {
                Entrant::sparsifier(
                    workload,
                    &settings.config(method, threads)?,
                    Player::batched,
                )
            };
            let repeats =
                settings.repeat(|| race(counts.iter().map(entrant).collect::<Result<_>>()?))?;
            for (at, &threads) in counts.iter().enumerate() {
                let rate = Sample::of(repeats.iter().map(|passes| 1e3 / passes[at].nanos()));
                let speed_up = Sample::of(
                    repeats
                        .iter()
                        .map(|passes| passes[0].nanos() / passes[at].nanos()),
                );
                table.rows.push(row! {
                    "input": &*workload.full_name(),
                    "method": method.name(),
                    "threads": threads,
                    "above_the_cores": threads > cores(),
                    "million_updates_per_s": rate,
                    "speed-up": speed_up,
                    "efficiency": speed_up.median / threads as f64,
                });
            }
        }
        Ok(vec![table])
    }
}
