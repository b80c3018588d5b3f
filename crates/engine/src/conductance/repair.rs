//! Lowering the thresholds that an update has left above κ / ρ, and only those.

use super::Conductance;
use super::band::PRECISION;
use super::cover::Cover;
use super::grade::Grade;
use super::watch::Query;
use crate::kept::Kept;
use crate::method::Context;
use crate::par;

/// A new threshold, as a share of what W allows and of what R - W allows. R has its own slack too.
pub(super) const SLACK: [f64; 2] = [0.8, 0.9];

/// Covers the rounding of the totals, which understate W, and of the sums over routes.
const ROUNDING: f64 = 2.0 * PRECISION;

impl Conductance {
    /// The two terms of a lower bound on κ, for a pair whose hyperedges weigh `weight`.
    #[inline]
    fn bounds(&self, pair: usize, weight: f64) -> [f64; 2] {
        [
            weight * (1.0 - ROUNDING),
            self.routes.bound(pair) * (1.0 - ROUNDING) - weight * (1.0 + ROUNDING),
        ]
    }

    /// Whether the pair's threshold is within the bound.
    #[inline]
    pub(super) fn holds(&self, pair: usize, weight: f64) -> bool {
        let [own, routed] = self.bounds(pair, weight);
        self.rho * self.thresholds[pair].value() <= own.max(routed)
    }

    /// Whether neither the pair's threshold nor its floors need repair.
    #[inline]
    pub(super) fn is_sound(&self, pair: usize) -> bool {
        let totals = self.totals.get(pair);
        self.routes.stands(pair, &totals) && self.holds(pair, totals.weight)
    }

    /// The threshold that a pair gets when it needs a new one.
    pub(super) fn fresh_threshold(&self, pair: usize, weight: f64) -> Grade {
        let [own, routed] = self.bounds(pair, weight);
        Grade::floor((SLACK[0] * own).max(SLACK[1] * routed) / self.rho)
    }

    /// Mends these distinct, ascending pairs, and those whose routes ran through them, after so many
    /// updates. Returns the
    /// pairs whose threshold fell.
    pub(super) fn repair(&mut self, unsound: Vec<u32>, updates: usize) -> Vec<u32> {
        let fallen = self.routes.repair(&self.totals, &unsound);
        let suspects = par::concat(&[unsound, fallen]);
        let weight = |pair: u32| self.totals.get(pair as usize).weight;
        let broken = par::filter_map(suspects.len(), |at| {
            (!self.holds(suspects[at] as usize, weight(suspects[at]))).then_some(suspects[at])
        });
        let broken = par::distinct(broken);
        let lower = par::tabulate(broken.len(), |at| {
            (
                broken[at] as usize,
                self.fresh_threshold(broken[at] as usize, weight(broken[at])),
            )
        });

        let upset = par::sum(lower.len(), |at| match lower[at] {
            (pair, new) if new < self.thresholds[pair].half() => self.totals.count(pair),
            _ => 0,
        });
        // A few hyperedges for each update are the ordinary cost of deletions.
        self.schedule
            .regret(upset.saturating_sub(16 * updates), self.live);
        par::assign(&mut self.thresholds, &lower);
        broken
    }

    /// Decides again the near hyperedges that these pairs' lower thresholds keep.
    pub(super) fn review_near(&mut self, context: Context<'_>, lowered: &[u32], kept: &mut Kept) {
        let queries = self.queries(lowered, |pair| Some(self.thresholds[pair]..Grade::MAX));
        if !queries.is_empty() {
            let (slots, broad) = (context.store.slots(), self.is_broad(queries.len()));
            let watch = &mut self.watches[0];
            let found = watch
                .pass(&self.states, slots, Grade::ZERO, broad)
                .unwrap_or_else(|| watch.search(context, &self.states, &queries));
            self.review(context, &found, kept);
        }
    }

    /// Decides again the far hyperedges of those of the pairs that fell below their mark.
    pub(super) fn wake_far(&mut self, context: Context<'_>, lowered: &[u32], kept: &mut Kept) {
        let below = |pair: usize| self.thresholds[pair] < self.marks[pair];
        let queries = self.queries(lowered, |pair| {
            below(pair).then(|| self.thresholds[pair].half()..self.marks[pair])
        });
        let marks = par::filter_map(lowered.len(), |at| {
            let pair = lowered[at] as usize;
            below(pair).then(|| (pair, self.thresholds[pair].half()))
        });
        par::assign(&mut self.marks, &marks);
        if queries.is_empty() {
            return;
        }
        let least = par::reduce(
            queries.len(),
            par::GRAIN,
            |range| {
                queries[range]
                    .iter()
                    .fold(Grade::MAX, |least, query| least.min(query.keys[0]))
            },
            Grade::min,
        );
        let pass = self.watches[1].pass(&self.states, context.store.slots(), least, false);
        let found = match (pass, Cover::of(&queries, context.vertices.count)) {
            (Some(all), Some(cover)) => cover.filter(context.store, &all),
            (Some(all), None) => {
                // The pass serves every other pair too, as far down as it goes.
                self.marks = par::tabulate(self.marks.len(), |pair| {
                    self.marks[pair].min(self.thresholds[pair].half().max(least))
                });
                all
            }
            (None, _) => self.watches[1].search(context, &self.states, &queries),
        };
        self.review(context, &found, kept);
    }

    fn queries(
        &self,
        pairs: &[u32],
        keys: impl Fn(usize) -> Option<std::ops::Range<Grade>> + Sync,
    ) -> Vec<Query> {
        par::filter_map(pairs.len(), |at| {
            let pair = pairs[at] as usize;
            let keys = keys(pair).filter(|_| !self.totals.is_empty(pair))?;
            Some(Query {
                pair: self.table.pair(pair),
                keys: [keys.start, keys.end],
            })
        })
    }

    /// Whether a typical hyperedge has one of so many pairs.
    fn is_broad(&self, pairs: usize) -> bool {
        pairs as u128 * self.entries as u128 >= self.table.len() as u128 * self.live as u128
    }
}
