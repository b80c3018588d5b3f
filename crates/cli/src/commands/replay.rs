//! `replay`: a stream through the engine, with its change log and checkpoints.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use clap::Args;
use hypersparsify_analysis::verify;
use hypersparsify_formats::{Checkpoint, Progress, Replay, Schedule, Updates};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::bounds::Searching;
use crate::census::Density;
use crate::console::Console;
use crate::explain::explain;
use crate::failure::Failure;
use crate::files::{Reading, Writing, check_outputs, is_same, is_standard};
use crate::report::{Report, grouped};
use crate::settings::{Settings, describe};
use crate::values;

#[derive(Args)]
pub(crate) struct ReplayStream {
    /// The updates, or any hypergraph as a stream of insertions
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write the last sparsifier
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Updates in a batch [default: up to each `commit`, or 65536]
    #[arg(long, value_name = "K", value_parser = values::size)]
    batch_size: Option<usize>,
    /// Delete the oldest hyperedges beyond this many
    #[arg(long, value_name = "W", value_parser = values::size)]
    window: Option<usize>,
    /// Delete the hyperedges this much older than the newest: in the file's unit, or as 90s, 12h or 7d
    #[arg(long, value_name = "SPAN", value_parser = values::window_span)]
    time_window: Option<f64>,
    /// Write each batch's changes to the sparsifier, as updates
    #[arg(long, value_name = "FILE")]
    changes: Option<PathBuf>,
    /// Search for the error of the last sparsifier, and exit with status 3 if it is above epsilon
    #[arg(long)]
    verify: bool,
    /// Save the state periodically, at the end and on Ctrl-C
    #[arg(long, value_name = "FILE", help_heading = "Checkpoints")]
    checkpoint: Option<PathBuf>,
    /// The time between checkpoints; 0 saves after every batch
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0, value_parser = values::span)]
    #[arg(
        requires = "checkpoint",
        help_heading = "Checkpoints",
        hide_short_help = true
    )]
    checkpoint_every: f64,
    /// Continue from a checkpoint, with its settings, skipping the updates that it has applied
    #[arg(long, value_name = "FILE", help_heading = "Checkpoints")]
    resume: Option<PathBuf>,
    /// With --resume: IN holds only the updates after the checkpoint, so skip none
    #[arg(
        long,
        requires = "resume",
        help_heading = "Checkpoints",
        hide_short_help = true
    )]
    new_input: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    searching: Searching,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    writing: Writing,
}

impl ReplayStream {
    pub(super) fn run(self, console: &Console) -> Result<Report, Failure> {
        self.check(console)?;
        let (mut replay, resumed) = self.start(console)?;
        let updates = Updates::open(console.reading(&self.input), &self.reading.options())?;
        updates
            .warnings()
            .iter()
            .for_each(|warning| console.warn(warning));
        let (before, started) = (replay.progress(), Instant::now());
        self.follow(&mut replay, updates, resumed, console)?;
        let seconds = started.elapsed().as_secs_f64();
        if let Some(path) = &self.output {
            self.writing.store(&replay.dataset(), path, console)?;
        }
        replay.finish()?;

        let sparsifier = replay.sparsifier();
        let (config, stats) = (sparsifier.config(), sparsifier.stats());
        let mut report = Report::new(stats.vertices, stats.hyperedges, stats.distinct);
        throughput(&mut report, before, replay.progress(), seconds, console);
        let epsilon = self.settings.promised(config, false);
        describe(&mut report, config, epsilon, &stats);
        explain(&mut report, config, &stats, false, || {
            let merged = sparsifier.hypergraph();
            Density::of(merged.iter(), merged.vertex_bound())
        });
        if self.verify {
            console.working("searching for the error");
            let found = verify(
                &sparsifier.hypergraph(),
                &sparsifier.sparsifier(),
                &self.searching.search(config.seed),
            )?;
            self.searching
                .report(&mut report, &found, replay.labels(), epsilon)?;
        }
        Ok(report)
    }

    fn check(&self, console: &Console) -> Result<(), Failure> {
        self.searching.check(self.verify)?;
        self.output
            .as_ref()
            .map_or(Ok(()), |path| self.writing.check(path))?;
        if self.checkpoint.as_deref().is_some_and(is_standard) {
            return Err(Failure::Usage(
                "--checkpoint needs a file, which it replaces again and again".into(),
            ));
        }
        let mut inputs = vec![self.input.as_path()];
        inputs.extend(self.resume.as_deref().filter(|&path| !self.saves_to(path)));
        let outputs = [
            ("--output", self.output.as_deref()),
            ("--changes", self.changes.as_deref()),
            ("--checkpoint", self.checkpoint.as_deref()),
            self.searching.output(),
        ];
        check_outputs(&inputs, &outputs, console)
    }

    fn saves_to(&self, path: &Path) -> bool {
        self.checkpoint
            .as_ref()
            .is_some_and(|checkpoint| is_same(checkpoint, path))
    }

    /// The replay, and whether it comes from a checkpoint.
    fn start(&self, console: &Console) -> Result<(Replay, bool), Failure> {
        // So one command serves for the first run and for every restart, however early the crash.
        let unborn = |path: &mut &Path| self.saves_to(path) && !path.exists() && !self.new_input;
        let mut resume = self.resume.as_deref();
        if let Some(path) = resume.take_if(unborn) {
            console.warn(format!(
                "{} does not exist yet, so the replay starts from the beginning",
                path.display()
            ));
        }
        let Some(path) = resume else {
            let mut schedule = Schedule::default();
            (schedule.batch_size, schedule.window, schedule.time_window) =
                (self.batch_size, self.window, self.time_window);
            return Ok((Replay::new(self.settings.config()?, schedule)?, false));
        };
        console.working("restoring the checkpoint");
        let checkpoint = Checkpoint::load(path)?;
        self.settings.check_resumed(&checkpoint.config)?;
        let mut replay = Replay::resume(checkpoint)
            .map_err(|error| Failure::Input(format!("{}: {error}", path.display())))?;
        let saved = replay.schedule();
        let size = |size: Option<usize>| size.map(|size| size as f64);
        for (flag, asked, saved) in [
            ("--window", size(self.window), size(saved.window)),
            ("--time-window", self.time_window, saved.time_window),
        ] {
            if asked.is_some() && asked != saved {
                let was = saved.map_or(format!("no {flag}"), |saved| format!("{flag} {saved}"));
                return Err(Failure::Usage(format!(
                    "the checkpoint was taken with {was}, which --resume cannot change"
                )));
            }
        }
        self.batch_size
            .and_then(std::num::NonZero::new)
            .inspect(|&size| replay.set_batch_size(size));
        if self.new_input {
            replay.start_new_input();
        }
        Ok((replay, true))
    }

    /// Applies the stream to its end, or to an interrupt.
    fn follow(
        &self,
        replay: &mut Replay,
        updates: Updates,
        resumed: bool,
        console: &Console,
    ) -> Result<(), Failure> {
        let stop = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // The first signal sets the flag, and one that finds it set ends the process.
            signal_hook::flag::register_conditional_default(signal, stop.clone())
                .and_then(|_| signal_hook::flag::register(signal, stop.clone()))
                .map_err(|error| Failure::io("the signal handler", &error))?;
        }
        let mut updates = updates.stop_on(stop.clone());
        // Nothing is touched before the input has proved to be the checkpoint's.
        if !replay.seek(&mut updates)? {
            return Err(Failure::Interrupted("nothing was written".into()));
        }
        if let Some(path) = &self.changes {
            if is_standard(path) {
                console.clear();
            }
            if !replay.log_changes(path)? && resumed {
                console.warn(format!("{} is not the change log of this checkpoint, so it starts afresh with the whole sparsifier", path.display()));
            }
        }
        let save = |replay: &mut Replay| {
            self.checkpoint
                .as_ref()
                .map_or(Ok(()), |path| replay.save(path))
                .map(|()| Instant::now())
        };
        let mut saved = Instant::now();
        while replay.step(&mut updates)? {
            if self.checkpoint.is_some() && saved.elapsed().as_secs_f64() >= self.checkpoint_every {
                saved = save(replay)?;
            }
            let Progress {
                insertions,
                deletions,
                ..
            } = replay.progress();
            console.status(|| {
                format!(
                    "{} live, {} kept",
                    grouped(insertions - deletions),
                    grouped(replay.sparsifier().kept())
                )
            });
        }
        let interrupted = stop.load(Ordering::Relaxed);
        save(replay)?;
        // From here on there is nothing to wind up, so the next signal ends the process.
        stop.store(true, Ordering::Relaxed);
        match &self.checkpoint {
            _ if !interrupted => Ok(()),
            Some(path) => Err(Failure::Interrupted(format!(
                "continue with --resume {}",
                path.display()
            ))),
            None => Err(Failure::Interrupted(
                "no file was written; --checkpoint would have kept the state".into(),
            )),
        }
    }
}

fn throughput(
    report: &mut Report,
    before: Progress,
    after: Progress,
    seconds: f64,
    console: &Console,
) {
    let Progress {
        insertions,
        deletions,
        batches,
        skipped,
        ..
    } = after;
    if skipped > 0 {
        console.warn(format!("{skipped} deletions named no live hyperedge, and were taken for ones that the window had already deleted"));
    }
    let rate =
        (insertions + deletions - before.insertions - before.deletions) as f64 / seconds.max(1e-9);
    report
        .set("updates", insertions + deletions)
        .set("insertions", insertions)
        .set("deletions", deletions);
    report
        .set("batches", batches)
        .set("updates_per_second", rate);
    report.say(
        "stream",
        format!(
            "{} insertions and {} deletions in {} batches",
            grouped(insertions),
            grouped(deletions),
            grouped(batches)
        ),
    );
    report.say(
        "throughput",
        format!(
            "{} updates a second, reading included ({seconds:.2} s)",
            grouped(rate.round())
        ),
    );
}
