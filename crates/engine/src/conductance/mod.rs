//! Sampling by two-step conductance, fully dynamic. This method is not the paper's.
//!
//! κ(u, v) = max(W, R - W) bounds the energy from below: Q(x) >= κ(u, v) * max(0, x_u - x_v)^2. Here W
//! is the weight of the hyperedges with the pair, and R the conductance of its two-step routes.
//!
//! Invariant: each pair's *threshold* τ is at most κ / ρ. A hyperedge is kept with the chance
//! min(1, w / least τ), which is then at least min(1, ρ w / least κ).
//!
//! An update adds to the [`totals`] of its pairs and checks them, in O(r^2) work. Thresholds rest on
//! [`routes`] with slack, so few checks fail; [`repair`] lowers what does, and a [`watch`] finds the
//! hyperedges concerned. Thresholds rise only in a [`refresh`], on an amortised [`schedule`].

mod adding;
mod band;
mod cover;
mod grade;
#[cfg(feature = "unstable")]
mod invariant;
mod lanes;
mod numbered;
mod pair_set;
mod probe;
mod refresh;
mod repair;
mod routes;
mod sample;
mod schedule;
mod state;
mod table;
mod totals;
mod tracking;
mod watch;

use crate::kept::Kept;
use crate::method::Context;
use crate::par::{self, GRAIN};
use crate::store::Delta;
use crate::{Config, Guarantee, Stats, calibration, memory};
use grade::Grade;
use numbered::Numbered;
use routes::Routes;
use sample::Verdicts;
use schedule::Schedule;
use state::{State, States, Tier};
use table::PairTable;
use totals::Totals;
use watch::Watch;

pub(crate) struct Conductance {
    rho: f64,
    table: PairTable,
    totals: Totals,
    routes: Routes,
    /// τ, for each tracked pair.
    thresholds: Vec<Grade>,
    /// For each tracked pair, a bound that the keys of its far hyperedges are below. At most τ.
    marks: Vec<Grade>,
    states: States,
    /// For the near tier and the far one.
    watches: [Watch; 2],
    schedule: Schedule,
    verdicts: Verdicts,
    /// The hyperedges, and their pairs in total.
    live: usize,
    entries: usize,
    /// At most the least weight. A κ below ρ times this drops nothing.
    lightest: f64,
    /// The median weight of the loose hyperedges at the last refresh, or else the least weight then.
    typical: f64,
}

/// What a batch does to [`Conductance::live`], `entries` and `lightest`, and its own pairs in total.
#[derive(Clone, Copy)]
struct Census {
    live: isize,
    entries: isize,
    lightest: f64,
    touched: usize,
}

impl Census {
    const EMPTY: Self = Self {
        live: 0,
        entries: 0,
        lightest: f64::INFINITY,
        touched: 0,
    };

    #[inline]
    fn of(delta: &Delta) -> Self {
        let live = isize::from(delta.after > 0.0) - isize::from(delta.before > 0.0);
        let lightest = if delta.after > 0.0 {
            delta.after
        } else {
            f64::INFINITY
        };
        Self {
            live,
            entries: live * delta.pairs as isize,
            lightest,
            touched: delta.pairs.into(),
        }
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        Self {
            live: self.live + other.live,
            entries: self.entries + other.entries,
            lightest: self.lightest.min(other.lightest),
            touched: self.touched + other.touched,
        }
    }
}

impl Conductance {
    pub(crate) fn new(config: &Config, vertices: usize) -> Self {
        Self {
            rho: rho(config, vertices),
            table: PairTable::Square { side: 0 },
            totals: Totals::default(),
            routes: Routes::default(),
            thresholds: Vec::new(),
            marks: Vec::new(),
            states: States::default(),
            watches: [Tier::Near, Tier::Far].map(Watch::new),
            schedule: Schedule::default(),
            verdicts: Verdicts::default(),
            live: 0,
            entries: 0,
            lightest: f64::INFINITY,
            typical: f64::INFINITY,
        }
    }

    /// Takes effect with the next update.
    pub(crate) fn set_vertices(&mut self, config: &Config, vertices: usize) {
        let rho = rho(config, vertices);
        self.schedule.forced |= rho > self.rho;
        self.rho = rho;
    }

    /// Applies one delta or none, without the pool unless that ends in a large repair or a refresh.
    #[inline]
    pub(crate) fn update_one(
        &mut self,
        context: Context<'_>,
        delta: Option<Delta>,
        kept: &mut Kept,
    ) {
        self.begin(context, delta.as_ref().map_or(Census::EMPTY, Census::of), 1);
        if let Some(delta) = delta {
            let edge = context.store.edge(delta.slot);
            self.totals.add_one(&self.table, &delta, edge);
            let mut unsound = Vec::new();
            self.table.each(edge, |pair| {
                if !self.is_sound(pair) {
                    unsound.push(pair as u32);
                }
            });
            self.place_one(context, &delta, kept);
            if !unsound.is_empty() {
                self.mend(context, unsound, 1, kept);
            }
        }
        if self.schedule.is_due(self.live) {
            self.refresh_if_it_pays(context, kept);
        }
    }

    pub(crate) fn update(&mut self, context: Context<'_>, deltas: Vec<Delta>, kept: &mut Kept) {
        let count = |range: std::ops::Range<usize>| {
            deltas[range]
                .iter()
                .map(Census::of)
                .fold(Census::EMPTY, Census::plus)
        };
        let census = par::reduce(deltas.len(), 4 * GRAIN, count, Census::plus);
        self.begin(context, census, deltas.len());
        let batch = (&deltas[..], census.touched);
        let mut totals = std::mem::take(&mut self.totals);
        let look_up = |deltas: &[Delta]| Numbered::of(&self.table, context.store, deltas);

        // A batch that doubles the hypergraph pays for a refresh, and deciding it first would be wasted.
        if 2 * census.live >= self.live as isize
            && self.live > 0
            && self.schedule.covers_slots(deltas.len())
        {
            if self.table.len() > 0 {
                totals.add_all(batch, look_up, |_, _| ());
            }
            self.totals = totals;
            let leaving = par::filter_map(deltas.len(), |at| {
                let Delta { slot, after, .. } = deltas[at];
                self.states.set(
                    slot,
                    if after > 0.0 {
                        State::ABSENT.with_tier(Tier::Loose)
                    } else {
                        State::ABSENT
                    },
                );
                (after == 0.0).then_some((slot, 0.0))
            });
            kept.set_all(&leaving);
            self.schedule.note(deltas.len(), 0, 0);
            drop(deltas);
            return self.refresh(context, true, kept);
        }
        let few = census.touched < self.table.len();
        let placed = totals.add_all(batch, look_up, |deltas, numbered| {
            let verdicts = self.place_all(context, deltas, &numbered, kept);
            (verdicts, if few { numbered.pairs } else { Vec::new() })
        });
        self.totals = totals;
        let (verdicts, touched): (Vec<_>, Vec<_>) = placed.into_iter().unzip();
        self.commit(deltas.len(), &verdicts, kept);
        if self.schedule.is_due(self.live) && self.refresh_if_it_pays(context, kept) {
            return;
        }
        let unsound = if few {
            let touched = par::concat(&touched);
            par::distinct(par::select(touched.len(), |at| {
                (touched[at], !self.is_sound(touched[at] as usize))
            }))
        } else {
            par::select(self.table.len(), |pair| (pair as u32, !self.is_sound(pair)))
        };
        if !unsound.is_empty() {
            self.mend(context, unsound, deltas.len(), kept);
        }
    }

    #[inline]
    fn begin(&mut self, context: Context<'_>, census: Census, updates: usize) {
        self.states.grow(context.store.slots());
        self.schedule.note_slots(context.store.slots());
        self.live = self.live.saturating_add_signed(census.live);
        self.entries = self.entries.saturating_add_signed(census.entries);
        self.lightest = self.lightest.min(census.lightest);
        self.watches
            .iter_mut()
            .for_each(|watch| watch.earn(updates, context.store.slots()));
    }

    fn mend(&mut self, context: Context<'_>, unsound: Vec<u32>, updates: usize, kept: &mut Kept) {
        let lowered = self.repair(unsound, updates);
        if !lowered.is_empty() {
            self.review_near(context, &lowered, kept);
            self.wake_far(context, &lowered, kept);
        }
    }

    pub(crate) fn describe(&self, stats: &mut Stats) {
        stats.rho = Some(self.rho);
        let pairs = self.table.bytes()
            + self.totals.bytes()
            + self.routes.bytes()
            + 2 * memory::bytes(&self.marks);
        stats.bytes +=
            pairs + self.states.bytes() + self.watches.iter().map(Watch::bytes).sum::<usize>();
    }
}

fn rho(config: &Config, vertices: usize) -> f64 {
    match config.guarantee {
        Guarantee::Rho(rho) => rho,
        // An ε small enough to overflow this keeps everything either way.
        _ => calibration::measured_rho(vertices, config.epsilon).min(f64::MAX),
    }
}
