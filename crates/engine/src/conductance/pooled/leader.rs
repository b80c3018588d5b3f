//! The leader's side. Its method has the totals of all shards, but a store with only the sample.

use std::ops::Range;
use std::sync::OnceLock;

use super::plan::Plan;
use crate::coins::Coins;
use crate::conductance::Conductance;
use crate::conductance::balance::Balance;
use crate::conductance::refresh::{Load, one_way, worth_tracking};
use crate::conductance::sample::Chances;
use crate::conductance::totals::{Page, Rank, Totals};
use crate::context::Context;
use crate::kept::Kept;
use crate::store::Slot;
use crate::{Config, Vertex, par};

/// Sums of loads, by vertex. The vertices must be numbered densely.
#[derive(Default)]
pub(crate) struct Loads(Vec<Option<Load>>);

impl Loads {
    pub(crate) fn add(&mut self, loads: impl IntoIterator<Item = Load>) {
        for load in loads {
            let at = load.vertex as usize;
            if at >= self.0.len() {
                self.0.resize(at + 1, None);
            }
            self.0[at] = Some(self.0[at].map_or(load, |sum| sum.joined(load)));
        }
    }

    /// Ascending by vertex.
    pub(crate) fn into_sums(self) -> Vec<Load> {
        self.0.into_iter().flatten().collect()
    }
}

impl Conductance {
    /// A method with empty totals for the vertices that are worth them. Returns those too, by rank.
    /// From here on it knows each by its rank.
    pub(crate) fn pooling(config: &Config, loads: &[Load]) -> (Self, Vec<Vertex>) {
        let mut method = Self::new(config, loads.len());
        let order = worth_tracking(loads, &method.rates);
        method.totals =
            Totals::ranking(&par::tabulate(order.len(), |rank| rank as Vertex)).with_steps();
        (method, order)
    }

    pub(crate) fn add_steps(&mut self, page: &Page) {
        self.totals.add_step_page(page);
    }

    /// The leader has no hyperedges to probe, so it does not ask whether any [could gain](one_way::could_gain).
    pub(crate) fn one_way_ranks(&self) -> Vec<Rank> {
        one_way::vertices(&self.totals, &self.rates)
    }

    pub(crate) fn add_pairs(&mut self, page: &Page) {
        self.totals.add_pair_page(page);
    }

    /// Chooses the anchors and the costs, once the totals are complete and while the store is empty.
    pub(crate) fn set_thresholds(&mut self, context: Context<'_>, kept: &Kept) {
        self.renew_anchors();
        self.totals.refresh(self.rates.full);
        if let Some(balance) = &mut self.balance {
            *balance = Balance::of(context.store, &self.totals, kept);
        }
    }

    pub(crate) fn plan(&self, coins: Coins) -> Plan {
        let ranks = 0..self.totals.ranks().len() as Rank;
        let pairs = ranks.filter_map(|rank| Some((rank, self.totals.pairs(rank)?.lower_bounds())));
        Plan {
            rates: self.rates,
            coins,
            costs: self.thresholds.all_costs().to_vec(),
            pairs: pairs.collect(),
            layers: OnceLock::new(),
        }
    }

    /// Decides the hyperedges in new slots. The totals have them already.
    pub(crate) fn admit(&mut self, context: Context<'_>, slots: Range<usize>, kept: &mut Kept) {
        kept.begin(context.store.slots());
        self.sample.begin(slots.len(), context.store.slots());
        let new = context.store.insertions_in(slots);
        let new: Vec<Slot> = par::tabulate(new.len(), |at| new[at].slot);
        self.decide(context, &new, Chances::MayFall, kept);
    }

    /// Balances the sample. Returns whether costs had to rise, so that it lacks hyperedges.
    pub(crate) fn needs_more(&mut self, context: Context<'_>, kept: &mut Kept) -> bool {
        self.rebalance(context, true, kept)
    }

    pub(crate) fn rho(&self) -> f64 {
        self.rates.rho
    }
}
