//! The rows of one method, each with its target.

use anyhow::Result;

use crate::memory::peak_bytes;
use crate::player::{Mode, Pass, Player, build};
use crate::sample::Sample;
use crate::settings::{Method, Settings, progress, timed};
use crate::table::Target::{self, AtLeast, AtMost};
use crate::table::{Row, grouped, row};
use crate::workload::{Phase, Workload};

pub(super) struct Trial<'a> {
    workload: &'a Workload,
    settings: &'a Settings,
    method: Method,
    /// The time per update that most rows compare with, once it is known.
    batched: Option<Sample>,
    rows: &'a mut Vec<Row>,
}

impl<'a> Trial<'a> {
    pub(super) fn new(
        workload: &'a Workload,
        settings: &'a Settings,
        method: Method,
        rows: &'a mut Vec<Row>,
    ) -> Self {
        Self {
            workload,
            settings,
            method,
            batched: None,
            rows,
        }
    }

    pub(super) fn reference(&mut self, window: usize, nanos: Sample) -> Result<()> {
        let figure = format!(
            "speed-up over the reference (at m = {})",
            grouped(window as u64)
        );
        self.speed_up(&figure, nanos, AtLeast(self.method.pick(100.0, 250.0)))
    }

    pub(super) fn threads(&mut self) -> Result<()> {
        let alone = self.stream(self.workload, 1, "batches", Player::batched)?;
        let figure = format!("speed-up of {} threads over 1", self.settings.threads);
        self.speed_up(&figure, alone, AtLeast(1.7))
    }

    pub(super) fn floor(&mut self, floor: Sample) -> Result<()> {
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
    pub(super) fn single(&mut self) -> Result<()> {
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
    pub(super) fn steady(&mut self) -> Result<()> {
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

    pub(super) fn growth(&mut self, largest: usize) -> Result<()> {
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

    pub(super) fn memory(&mut self) -> Result<()> {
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
