//! The refresh: the only step that tracks new pairs and raises floors and thresholds.
//!
//! It costs the tracked pairs and the hyperedges in or near the sparsifier, plus a glance at each
//! slot's tier. Far hyperedges are not read: higher thresholds cannot bring them back.

use super::Conductance;
use super::grade::Grade;
use super::numbered::Numbered;
use super::routes::Routes;
use super::state::Tier;
use super::table::PairTable;

use super::tracking;
use crate::kept::Kept;
use crate::method::Context;
use crate::store::{Delta, Slot};
use crate::{pairs, par};

/// A threshold that is at least this share of a fresh one stays, which spares the sparsifier changes.
const CLOSE: f64 = 0.9;

/// The slots from which the expected size of the sample is estimated.
const PROBES: usize = 1024;

impl Conductance {
    /// Returns whether all thresholds are new. Either way the schedule starts again.
    pub(super) fn refresh_if_it_pays(&mut self, context: Context<'_>, kept: &mut Kept) -> bool {
        par::enter_for(self.live, || {
            if self.schedule.forced || self.refresh_pays(context) {
                self.refresh(context, false, kept);
                return true;
            }
            // No pair is added, but memory still follows the pairs and the bands in use.
            let (close, pruned) = (
                self.states.close(),
                self.table_of(&self.used_pairs(), Vec::new()),
            );
            let renews = pruned.is_some();
            if let Some(table) = pruned {
                self.track(context, table, &[]);
                self.renew(context, close, false, kept);
            } else {
                self.totals.release_bands();
                self.restart(context, &close);
            }
            self.schedule.early = false;
            renews
        })
    }

    /// `unplaced` says that hyperedges have been marked loose without being decided.
    pub(super) fn refresh(&mut self, context: Context<'_>, unplaced: bool, kept: &mut Kept) {
        let close = self.states.close();
        let loose = self.states.among(&close, |tier| tier == Tier::Loose);
        let table = self.choose_pairs(context, &loose);
        let review_loose = unplaced || table.is_some();
        if let Some(table) = table {
            self.track(context, table, &loose);
        } else {
            self.totals.release_bands();
        }
        drop(loose);
        self.renew(context, close, review_loose, kept);
    }

    /// Computes routes and thresholds afresh, and decides the `close` hyperedges again.
    fn renew(
        &mut self,
        context: Context<'_>,
        close: Vec<Slot>,
        review_loose: bool,
        kept: &mut Kept,
    ) {
        self.routes = Routes::default();
        self.routes = Routes::build(&self.table, &self.totals, self.rho, self.lightest);
        let thresholds = par::tabulate(self.table.len(), |pair| {
            let (old, weight) = (self.thresholds[pair], self.totals.get(pair).weight);
            let fresh = self.fresh_threshold(pair, weight);
            if self.holds(pair, weight) && old.value() >= CLOSE * fresh.value() {
                old
            } else {
                fresh
            }
        });
        let lowered = par::filter_map(thresholds.len(), |pair| {
            (thresholds[pair] < self.marks[pair]).then_some(pair as u32)
        });
        self.marks = par::tabulate(thresholds.len(), |pair| {
            self.marks[pair].max(thresholds[pair].half())
        });
        self.thresholds = thresholds;

        let slots = self
            .states
            .among(&close, |tier| review_loose || tier != Tier::Loose);
        self.review(context, &slots, kept);
        let near = par::sum(slots.len(), |at| {
            usize::from(self.states.get(slots[at]).tier() == Tier::Near)
        });
        self.watches[0].recount(near);
        self.wake_far(context, &lowered, kept);

        // Only now are the tiers that this counts free of the coins, which decide who had to be woken.
        let close = if lowered.is_empty() {
            close
        } else {
            self.states.close()
        };
        self.restart(context, &close);
    }

    fn restart(&mut self, context: Context<'_>, close: &[Slot]) {
        let is_certain =
            |slot: Slot| matches!(self.states.get(slot).tier(), Tier::Loose | Tier::Sure);
        let size = par::sum(close.len(), |at| usize::from(is_certain(close[at])))
            + self.expected_sample(context);
        let work = 4 * size + self.table.len() + context.store.slots() / 32;
        self.schedule.restart(self.live, size, work);
        let loose = self.states.among(close, |tier| tier == Tier::Loose);
        self.typical = tracking::typical(context, &loose).unwrap_or(self.lightest);
    }

    /// Moves to a new table. Only loose hyperedges can have a pair that is new to it.
    fn track(&mut self, context: Context<'_>, table: PairTable, loose: &[Slot]) {
        let old_numbers = par::tabulate(table.len(), |pair| {
            let [u, v] = table.pair(pair);
            self.table.find(u, v).map(|old| old as u32)
        });
        let carry = |grades: &[Grade]| {
            par::tabulate(table.len(), |pair| {
                old_numbers[pair].map_or(Grade::ZERO, |old| grades[old as usize])
            })
        };
        (self.thresholds, self.marks) = (carry(&self.thresholds), carry(&self.marks));
        self.totals = self.totals.renumbered(table.len(), |pair| {
            old_numbers[pair].map(|old| old as usize)
        });
        let deltas = par::tabulate(loose.len(), |at| {
            let edge = context.store.edge(loose[at]);
            Delta {
                before: 0.0,
                after: edge.weight,
                slot: loose[at],
                pairs: pairs::count(edge.tail, edge.head),
            }
        });
        let entries = par::sum(deltas.len(), |at| deltas[at].pairs.into());
        let new_pairs = |deltas: &[Delta]| {
            Numbered::of(&table, context.store, deltas)
                .only(|pair| old_numbers[pair as usize].is_none())
        };
        self.totals
            .add_all((&deltas, entries), new_pairs, |_, _| ());
        self.table = table;
    }

    /// Estimates the sum of the chances below 1. The sample's own size would depend on the coins.
    fn expected_sample(&self, context: Context<'_>) -> usize {
        let stride = context.store.slots() / PROBES + 1;
        let probes = (0..context.store.slots() as Slot).step_by(stride);
        let sampled =
            probes.filter(|&slot| matches!(self.states.get(slot).tier(), Tier::Near | Tier::Far));
        let chance = |slot: Slot| {
            let edge = context.store.edge(slot);
            self.threshold(edge)
                .map_or(1.0, |threshold| edge.weight / threshold.value())
        };
        (sampled.map(chance).sum::<f64>() * stride as f64) as usize
    }
}
