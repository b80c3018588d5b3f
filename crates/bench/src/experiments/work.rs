//! Counted work and depth against k, m and r, beside the paper's bounds, and Brent's projection.

use anyhow::Result;
use clap::{Args, ValueEnum};
use hypersparsify_engine::Config;
use hypersparsify_engine::unstable::measure_on;

use super::Experiment;
use crate::input::Shape;
use crate::player::Player;
use crate::settings::{Settings, progress};
use crate::table::{Row, Table, row};
use crate::workload::{Phase, Workload};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Sweep {
    /// The batch size, up to m in steps of 8
    K,
    /// The live hyperedges, from m / 16 to 4 m in steps of 4
    M,
    /// The rank, with 1, 2, 3, 4 and 6 vertices on each side
    R,
}

impl Sweep {
    fn name(self) -> &'static str {
        ["k", "m", "r"][self as usize]
    }

    fn points(self, base: &Workload) -> Vec<Workload> {
        let m = base.window;
        match self {
            Self::K => [12, 9, 6, 3, 0]
                .map(|shift| base.with_batch((m >> shift).max(1)))
                .into(),
            Self::M => {
                let windows = [m / 16, m / 4, m, 4 * m].map(|window| base.with_window(window));
                let size = base.batch().min(windows[0].window);
                windows.map(|point| point.with_batch(size)).into()
            }
            Self::R => [1, 2, 3, 4, 6]
                .into_iter()
                .filter_map(|side| base.with_sides(side))
                .collect(),
        }
    }
}

#[derive(Args, Clone, Debug, Default)]
pub(crate) struct Work {
    /// What to vary [default: k,m,r]
    #[arg(long, value_delimiter = ',', conflicts_with = "no_sweep")]
    sweeps: Vec<Sweep>,
    /// Count only the given workload
    #[arg(long)]
    no_sweep: bool,
}

const COUNTS: &str = "Steps counted while a stream inserts m hyperedges, slides the window by m and deletes the rest. r is \
    the mean of |tail| + |head|. Work is per update and depth per batch, for a large pool; `work on 1` is for one thread. The paper's bounds are r² log³ m for the work \
    and log² m for the depth, with base 2 and constant 1; it states them for the coreset method. The speed-ups on 64 \
    and 1,024 cores are projections by Brent's bound, not measurements.";

const SLOPES: &str = "The exponent e in \"grows like x^e\", between neighbouring points of each sweep. Where a depth has \
    an exponent near 1 in k or m, a sequential loop over the batch or the hypergraph dominates it.";

impl Experiment for Work {
    const SHAPE: Shape = Shape::standard(1 << 18);

    fn run(&self, workload: &Workload, settings: &Settings) -> Result<Vec<Table>> {
        let mut counts = Table::new("work", "Work and depth", COUNTS);
        let mut slopes = Table::new("growth", "Growth of work and depth", SLOPES);
        let sweeps = if self.sweeps.is_empty() {
            Sweep::value_variants()
        } else {
            &self.sweeps
        };
        for &method in &settings.methods {
            let config = settings.config(method, 1)?;
            if self.no_sweep {
                counts
                    .rows
                    .push(Count::of(workload, &config)?.row(workload, method.name(), None));
                continue;
            }
            for &sweep in sweeps {
                progress(format_args!(
                    "work: {}, sweeping {}",
                    method.name(),
                    sweep.name()
                ));
                let points = sweep.points(workload);
                let mut points: Vec<Count> = points
                    .iter()
                    .map(|point| Count::of(point, &config))
                    .collect::<Result<_>>()?;
                points.dedup_by_key(|point| point.at(sweep));
                counts.rows.extend(
                    points
                        .iter()
                        .map(|point| point.row(workload, method.name(), Some(sweep))),
                );
                let steps = points
                    .array_windows()
                    .map(|[from, to]| from.slopes(to, workload, method.name(), sweep));
                slopes.rows.extend(steps);
            }
        }
        Ok(vec![counts, slopes])
    }
}

/// The cost of one stream. Its batches run one after another, so their depths add up.
#[derive(Default)]
struct Count {
    k: usize,
    m: usize,
    pins: usize,
    updates: usize,
    batches: usize,
    work: u64,
    work_alone: u64,
    depth: u64,
    max_depth: u64,
    deepest: Option<Phase>,
    rounds: u64,
}

impl Count {
    /// Counts for a large pool, and beside that for one thread, which may take a way with less work.
    fn of(workload: &Workload, config: &Config) -> Result<Self> {
        let (count, alone) = std::thread::scope(|scope| {
            let alone = scope.spawn(|| Self::on(1, workload, config));
            (Self::on(usize::MAX, workload, config), alone.join())
        });
        let alone = alone.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok(Self {
            work_alone: alone.work,
            ..count?
        })
    }

    fn on(threads: usize, workload: &Workload, config: &Config) -> Result<Self> {
        let mut count = Self {
            k: workload.batch(),
            m: workload.window,
            ..Self::default()
        };
        let mut player = Player::of(config, workload)?;
        workload.play(&Phase::ALL, |batch| {
            let (applied, cost) = measure_on(threads, || player.batched(batch));
            count.pins += batch
                .insertions
                .iter()
                .map(|edge| edge.tail.len() + edge.head.len())
                .sum::<usize>();
            count.updates += batch.updates();
            count.batches += 1;
            count.work += cost.work;
            count.depth += cost.depth;
            count.rounds = count.rounds.max(cost.rounds);
            if cost.depth > count.max_depth {
                (count.max_depth, count.deepest) = (cost.depth, Some(batch.phase));
            }
            applied.map(drop)
        })?;
        Ok(count)
    }

    fn at(&self, sweep: Sweep) -> f64 {
        match sweep {
            Sweep::K => self.k as f64,
            Sweep::M => self.m as f64,
            Sweep::R => self.pins as f64 / (2 * self.m) as f64,
        }
    }

    fn work_per_update(&self) -> f64 {
        self.work as f64 / self.updates as f64
    }

    fn mean_depth(&self) -> f64 {
        self.depth as f64 / self.batches as f64
    }

    /// By Brent's bound, `cores` need at most work / cores + depth steps.
    fn projected_speed_up(&self, cores: f64) -> f64 {
        self.work_alone.min(self.work) as f64 / (self.work as f64 / cores + self.depth as f64)
    }

    fn slopes(&self, to: &Self, workload: &Workload, method: &str, sweep: Sweep) -> Row {
        let slope = |of: fn(&Self) -> f64| (of(to) / of(self)).log(to.at(sweep) / self.at(sweep));
        row! {
            "input": workload.name(),
            "method": method,
            "sweep": sweep.name(),
            "from": self.at(sweep),
            "to": to.at(sweep),
            "work_per_update": slope(Self::work_per_update),
            "mean_depth": slope(Self::mean_depth),
            "max_depth": slope(|count| count.max_depth as f64),
        }
    }

    fn row(&self, workload: &Workload, method: &str, sweep: Option<Sweep>) -> Row {
        let (rank, log) = (self.at(Sweep::R), (self.m.max(2) as f64).log2());
        row! {
            "input": workload.name(),
            "method": method,
            "sweep": sweep.map(Sweep::name),
            "k": self.k,
            "m": self.m,
            "r": rank,
            "work": self.work_per_update(),
            "work_on_1": self.work_alone as f64 / self.updates as f64,
            "work_bound": rank.powi(2) * log.powi(3),
            "mean_depth": self.mean_depth(),
            "max_depth": self.max_depth as usize,
            "depth_bound": log.powi(2),
            "deepest_in": self.deepest.map(Phase::name),
            "claiming_rounds": self.rounds as usize,
            "projected_on_64": self.projected_speed_up(64.0),
            "projected_on_1024": self.projected_speed_up(1024.0),
        }
    }
}
