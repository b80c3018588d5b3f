//! The project's speed and memory targets, as ratios within one run.

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::Experiment;
use crate::arguments::count;
use crate::baselines::{floor, reference};
use crate::input::Shape;
use crate::memory::peak_bytes;
use crate::player::{Mode, Pass, Player, build};
use crate::sample::Sample;
use crate::settings::{Method, Settings, progress, timed};
use crate::table::Target::{self, AtLeast, AtMost};
use crate::table::{Row, Table, grouped, row};
use crate::workload::{Phase, Workload};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Figure {
    /// Time per update against the floor
    Floor,
    /// Against the sequential reference
    Reference,
    /// Against one-at-a-time updates
    Single,
    /// All threads against one
    Threads,
    /// A steady batch of 1,000 against a rebuild
    Steady,
    /// Time per update at ten times the size
    Growth,
    /// Peak bytes per live hyperedge
    Memory,
}

#[derive(Args, Clone, Debug, Default)]
pub(crate) struct Targets {
    /// The rows to measure [default: all]
    #[arg(long, value_delimiter = ',')]
    rows: Vec<Figure>,
    /// The pair entries in the reference's window [default: 1e6]
    #[arg(long, value_parser = count)]
    prefix: Option<usize>,
    /// The larger m of the row `growth` [default: 5 m, or as much as a file allows]
    #[arg(long, value_parser = count)]
    largest: Option<usize>,
}

impl Targets {
    /// For the further inputs of a full run: a short prefix, and no window above m.
    pub(crate) fn brief(workload: &Workload) -> Self {
        Self {
            rows: Vec::new(),
            prefix: Some(200_000),
            largest: Some(workload.window),
        }
    }

    fn wants(&self, figure: Figure) -> bool {
        self.rows.is_empty() || self.rows.contains(&figure)
    }
}

const CAPTION: &str = "A stream fills a window of m hyperedges and then slides it by m. Times are nanoseconds per \
    update, or per call in the row about a rebuild: `ns` for batches on all threads, and `other ns` for what the row \
    compares them with. The targets are set for uniform, n = 64, 3 -> 3, m = 4 million, on 2 threads.";

impl Experiment for Targets {
    const SHAPE: Shape = Shape::standard(4_000_000);

    fn run(&self, workload: &Workload, settings: &Settings) -> Result<Vec<Table>> {
        let mut table = Table::new("targets", "Targets", CAPTION);
        let mut reference = None;
        if self.wants(Figure::Reference) {
            let prefix = reference::prefix(workload, self.prefix.unwrap_or(1_000_000), settings)?;
            progress(format_args!(
                "targets: the reference on {}",
                prefix.sized_name()
            ));
            let nanos = settings.repeat(|| {
                Ok(reference::pass(&prefix, &Phase::FILL_AND_SLIDE, settings)?.nanos())
            })?;
            reference = Some((prefix.window, Sample::of(nanos)));
        }
        for &method in &settings.methods {
            let mut trial = Trial {
                workload,
                settings,
                method,
                batched: None,
                rows: &mut table.rows,
            };
            if self.wants(Figure::Floor) {
                trial.floor()?;
            }
            if let Some((window, nanos)) = reference {
                let figure = format!(
                    "speed-up over the reference (at m = {})",
                    grouped(window as u64)
                );
                trial.speed_up(&figure, nanos, AtLeast(method.pick(100.0, 250.0)))?;
            }
            if self.wants(Figure::Single) {
                trial.single()?;
            }
            if self.wants(Figure::Threads) && settings.threads > 1 {
                let alone = trial.stream(workload, 1, "batches", Player::batched)?;
                let figure = format!("speed-up of {} threads over 1", settings.threads);
                trial.speed_up(&figure, alone, AtLeast(1.7))?;
            }
            if self.wants(Figure::Steady) {
                trial.steady()?;
            }
            if self.wants(Figure::Growth) {
                trial.growth(self.largest.unwrap_or(5 * workload.window))?;
            }
            if self.wants(Figure::Memory) {
                trial.memory()?;
            }
        }
        Ok(vec![table])
    }
}

/// The rows of one method.
struct Trial<'a> {
    workload: &'a Workload,
    settings: &'a Settings,
    method: Method,
    /// The time per update that most rows compare with, once it is known.
    batched: Option<Sample>,
    rows: &'a mut Vec<Row>,
}

impl Trial<'_> {
    fn floor(&mut self) -> Result<()> {
        let floor = Sample::of(self.settings.repeat(|| floor::nanos(self.workload))?);
        let batched = self.batched()?;
        let target = AtMost(self.method.pick(15.0, 6.0));
        self.push(
            "time per update, in floors",
            batched.over(floor),
            target,
            Some([batched, floor]),
        );
        Ok(())
    }

    /// A single update runs on the calling thread, but a large rebuild that it sets off uses the pool.
    fn single(&mut self) -> Result<()> {
        let mut pools = vec![1, self.settings.threads];
        pools.dedup();
        for threads in pools {
            let single = self.stream(self.workload, threads, "one at a time", Player::singly)?;
            let figure = format!("speed-up over one at a time, with a pool of {threads}");
            self.speed_up(&figure, single, AtLeast(2.5))?;
        }
        Ok(())
    }

    /// The mean is over a whole turn of the window, so it includes every rebuild that batches set off.
    fn steady(&mut self) -> Result<()> {
        let (workload, settings) = (self.workload.with_batch(1000), self.settings);
        let config = settings.config(self.method, settings.threads)?;
        let passes = self.passes(&workload, settings.threads, "batches", Player::batched)?;
        let updates = 2.0 * workload.batch() as f64;
        let batch = Sample::of(
            passes
                .iter()
                .map(|pass| updates * pass.nanos_in(Phase::Slide)),
        );
        let live = workload.edges(workload.window..2 * workload.window)?;
        let rebuild = Sample::of(settings.repeat(|| {
            let (built, seconds) = timed(|| build(&config, &live));
            built.map(|_| 1e9 * seconds)
        })?);
        let figure = format!(
            "speed-up of a steady batch of {} over a rebuild",
            grouped(workload.batch() as u64)
        );
        self.push(
            &figure,
            rebuild.over(batch),
            AtLeast(300.0),
            Some([batch, rebuild]),
        );
        Ok(())
    }

    fn growth(&mut self, largest: usize) -> Result<()> {
        let large = self
            .workload
            .with_batch(self.workload.batch())
            .with_window(largest);
        let small = large.with_window(large.window / 10);
        let before = self.stream(&small, self.settings.threads, "batches", Player::batched)?;
        let after = match large.window == self.workload.window {
            true => self.batched()?,
            false => self.stream(&large, self.settings.threads, "batches", Player::batched)?,
        };
        let [from, to] = [small.window, large.window].map(|window| grouped(window as u64));
        let figure = format!("slow-down from m = {from} to {to}");
        self.push(
            &figure,
            after.over(before),
            AtMost(self.method.pick(1.6, 1.3)),
            Some([after, before]),
        );
        Ok(())
    }

    fn memory(&mut self) -> Result<()> {
        progress(format_args!("targets: {}, peak memory", self.method.name()));
        match peak_bytes(self.workload, self.method, self.settings)? {
            Some(bytes) => {
                let target = AtMost(self.method.pick(250.0, 130.0));
                self.push(
                    "peak bytes per live hyperedge",
                    Sample::of([bytes]),
                    target,
                    None,
                );
            }
            None => progress("targets: this system has no /proc, so peak memory is left out"),
        }
        Ok(())
    }

    fn speed_up(&mut self, figure: &str, other: Sample, target: Target) -> Result<()> {
        let batched = self.batched()?;
        self.push(figure, other.over(batched), target, Some([batched, other]));
        Ok(())
    }

    fn batched(&mut self) -> Result<Sample> {
        let batched = match self.batched {
            Some(known) => known,
            None => self.stream(
                self.workload,
                self.settings.threads,
                "batches",
                Player::batched,
            )?,
        };
        Ok(*self.batched.insert(batched))
    }

    fn stream(&self, workload: &Workload, threads: usize, how: &str, mode: Mode) -> Result<Sample> {
        Ok(Sample::of(
            self.passes(workload, threads, how, mode)?
                .iter()
                .map(Pass::nanos),
        ))
    }

    fn passes(
        &self,
        workload: &Workload,
        threads: usize,
        how: &str,
        mode: Mode,
    ) -> Result<Vec<Pass>> {
        let config = self.settings.config(self.method, threads)?;
        self.settings.repeat(|| {
            let pass = Pass::run(workload, &Phase::FILL_AND_SLIDE, &config, mode)?;
            let [filling, sliding] = Phase::FILL_AND_SLIDE.map(|phase| pass.nanos_in(phase));
            let (method, input) = (self.method.name(), workload.full_name());
            progress(format_args!("targets: {method}, {how}, pool of {threads}, {input}: {filling:.0} ns filling, {sliding:.0} ns sliding"));
            Ok(pass)
        })
    }

    fn push(&mut self, figure: &str, value: Sample, target: Target, nanos: Option<[Sample; 2]>) {
        self.rows.push(row! {
            "input": &*self.workload.full_name(),
            "method": self.method.name(),
            "figure": figure,
            "value": value,
            "target": target,
            "met": target.is_met(value.median),
            "ns": nanos.map(|[own, _]| own.median),
            "other_ns": nanos.map(|[_, other]| other.median),
        });
    }
}
