//! `sparsify`: one batch with the whole input, or a search for the size.

use std::path::PathBuf;

use clap::Args;
use hypersparsify_analysis::{Verification, fit, keep, verify};
use hypersparsify_engine::{Config, Guarantee, Hypergraph, Sparsifier, Stats};

use crate::bounds::Searching;
use crate::console::Console;
use crate::explain::{explain, is_large};
use crate::failure::Failure;
use crate::files::{Reading, Writing, check_outputs, load};
use crate::report::Report;
use crate::settings::{Settings, describe, size_flags};
use crate::values;

/// The hyperedges that are stored one by one before copies are merged, if there is a search. A search sums copies
/// with rounding, so merging would change the last digits of its result. And `keep` tries more seeds below two million
/// hyperedges, so with this many it tries the same ones as on the unmerged input.
const UNMERGED_FOR_SEARCH: usize = 1 << 21;

#[derive(Args)]
pub(crate) struct Sparsify {
    /// The hypergraph
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write the sparsifier
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Keep this share of the distinct hyperedges, and report the error found
    #[arg(long, value_name = "FRACTION", value_parser = values::share, allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["fit", "lambda", "rho"])]
    keep: Option<f64>,
    /// Find the smallest sparsifier in which the search finds no error above epsilon
    #[arg(long, conflicts_with_all = ["lambda", "rho"])]
    fit: bool,
    /// Search for the error of the result, and exit with status 3 if it is above epsilon
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    searching: Searching,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    writing: Writing,
}

struct Built {
    sparsifier: Hypergraph,
    stats: Stats,
    guarantee: Guarantee,
    seed: u64,
    found: Option<Verification>,
}

impl Sparsify {
    pub(super) fn run(self, console: &Console) -> Result<Report, Failure> {
        let config = self.settings.config()?;
        let tuned = self.fit || self.keep.is_some();
        if tuned && config.guarantee != Guarantee::Measured {
            return Err(Failure::Usage("--keep and --fit choose the size themselves, and conflict with --guarantee proven or paper".into()));
        }
        self.searching.check(tuned || self.verify)?;
        self.writing.check(&self.output)?;
        check_outputs(
            &[&self.input],
            &[("--output", Some(&self.output)), self.searching.output()],
            console,
        )?;
        let mut options = self.reading.options();
        options.merge_after = Some(if tuned || self.verify {
            UNMERGED_FOR_SEARCH
        } else {
            0
        });
        let dataset = load(&self.input, &options, console)?;
        let full = dataset.hypergraph();
        let Built {
            sparsifier,
            stats,
            guarantee,
            seed,
            found,
        } = self.build(full, &config, console)?;

        let hyperedges = stats.hyperedges + dataset.merged();
        let mut report = Report::new(dataset.labels().len(), hyperedges, stats.distinct);
        let epsilon = self.settings.promised(&config, self.keep.is_some());
        let config = config.guarantee(guarantee).seed(seed);
        describe(&mut report, &config, epsilon, &stats);
        if tuned {
            report.say(
                "",
                format!(
                    "{} --seed {seed} gives this sparsifier without the search",
                    size_flags(&config)
                ),
            );
        } else if is_large(&stats) {
            console.working("trying other settings");
            explain(&mut report, &config, &stats, true, full)?;
        }
        if let Some(found) = found {
            self.searching
                .report(&mut report, &found, dataset.labels(), epsilon)?;
        }
        self.writing
            .store(&dataset.with_sparsifier(sparsifier)?, &self.output, console)?;
        report.say("time", format!("{:.2} s", console.seconds()));
        Ok(report)
    }

    fn build(
        &self,
        full: &Hypergraph,
        config: &Config,
        console: &Console,
    ) -> Result<Built, Failure> {
        let search = self.searching.search(config.seed);
        if self.fit || self.keep.is_some() {
            console.working("searching for the size");
            let tuned = self.keep.map_or_else(
                || fit(full, config, &search),
                |share| keep(full, config, share, &search),
            )?;
            tuned
                .miss
                .inspect(|miss| console.warn(format!("--keep: {miss}")));
            return Ok(Built {
                sparsifier: tuned.sparsifier,
                stats: tuned.stats,
                guarantee: tuned.guarantee,
                seed: tuned.seed,
                found: Some(tuned.verification),
            });
        }
        console.working("sparsifying");
        let mut engine = Sparsifier::new(config.clone())?;
        engine.insert_batch(full)?;
        let (sparsifier, stats) = (engine.sparsifier(), engine.stats());
        drop(engine);
        let mut found = None;
        if self.verify {
            console.working("searching for the error");
            found = Some(verify(full, &sparsifier, &search)?);
        }
        Ok(Built {
            sparsifier,
            stats,
            guarantee: config.guarantee,
            seed: config.seed,
            found,
        })
    }
}
