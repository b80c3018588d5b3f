//! When to refresh. Without balancing, nothing here depends on a coin.
//!
//! Stale thresholds are safe but keep too much. So a refresh is *wanted* once insertions and raised costs
//! account for a fifth of the expected size, the hypergraph has grown by an eighth, or half of it has turned
//! over. It is *affordable* once updates have paid its price.
//!
//! The schedule keeps an account in units of one update. Each update adds 1 to the *savings*, and each refresh takes
//! its *price* out, so the work of refreshes is amortised over the updates. Savings are capped at the price of a few
//! refreshes. A quiet time can then pay for a burst, but not for a long run of them.

use crate::conductance::constants::{
    BURST, DEGRADED, DEGRADED_DIVISOR, DENSER, GLANCES, HEAVY, LEAST_PRICE, MOST_GROWTH,
    PRICE_DIVISOR, RANKING_BURST, REBUILD_DIVISOR, REBUILD_TURNOVER, REFRESH_GROWTH,
    RISING_TOGETHER_DIVISOR, SHRUNK, STEPS_PER_GROWTH, STEPS_PER_UPDATE, WORTH_ANCHORING,
};
use crate::conductance::slack::Slack;
use crate::store::Delta;

/// Growth is summed in integers, so that the order of adding does not matter.
const UNIT: f64 = (1 << 20) as f64;

/// What a refresh finds out for the schedule.
#[derive(Clone)]
pub(in crate::conductance) struct Survey {
    /// The expected number of kept hyperedges, and of those that are not certain.
    pub(in crate::conductance) size: usize,
    pub(in crate::conductance) sampled: usize,
    /// About how many hyperedges, steps and pairs the next refresh will visit.
    pub(in crate::conductance) work: usize,
    /// About how many steps choosing all anchors visits.
    pub(in crate::conductance) steps: usize,
    /// A median weight.
    pub(in crate::conductance) typical: f64,
}

#[derive(Clone)]
pub(in crate::conductance) struct Schedule {
    survey: Survey,
    /// The hyperedges, and the slots of the store. Not all slots hold a hyperedge with energy.
    live: usize,
    slots: usize,
    /// The growth of the expected size since the last refresh, and the part of it that raised costs caused.
    growth: u64,
    raised: u64,
    /// The updates since the last refresh, and since the last rebuild.
    updates: usize,
    age: usize,
    /// The updates of the last batch.
    batch: usize,
    /// What `updates` was when anchors were last chosen.
    anchored: usize,
    savings: isize,
    /// Savings of their own for [new ranks](Self::pays_for_new_ranks), which refreshes cannot use up.
    reserve: usize,
    /// The most hyperedges since all costs were last checked.
    live_at_check: usize,
    /// Whether the last update was mostly insertions.
    is_growing: bool,
    /// Whether heavy insertions called for the last refresh, and not growth, turnover or raised costs.
    was_early: bool,
    /// Whether the last refresh was early, and higher costs have undone much of it soon after.
    was_undone: bool,
    /// The hyperedges at the last refresh, and at the last rebuild.
    live_then: usize,
    live_at_rebuild: usize,
    /// The least expected size that a refresh has reached since the last rebuild, scaled up as the hypergraph grew.
    best_size: f64,
    /// `best_size` as it was before the last refresh. If that refresh is undone, its size does not count.
    former_best_size: f64,
}

impl Schedule {
    pub(in crate::conductance) fn new() -> Self {
        Self {
            survey: Survey {
                size: 0,
                sampled: 0,
                work: 0,
                steps: 0,
                typical: f64::INFINITY,
            },
            live: 0,
            slots: 0,
            growth: 0,
            raised: 0,
            updates: 0,
            age: 0,
            batch: 0,
            anchored: 0,
            savings: 0,
            reserve: 0,
            live_at_check: 0,
            is_growing: false,
            was_early: false,
            was_undone: false,
            live_then: 0,
            live_at_rebuild: 0,
            best_size: 0.0,
            former_best_size: 0.0,
        }
    }

    pub(in crate::conductance) fn live(&self) -> usize {
        self.live
    }

    /// Whether the last update was mostly insertions.
    pub(in crate::conductance) fn is_growing(&self) -> bool {
        self.is_growing
    }

    /// The slack that suits the size at the last refresh. A growing hypergraph gets the least slack, because its
    /// thresholds mostly rise and do not come back.
    #[inline]
    pub(in crate::conductance) fn slack(&self) -> Slack {
        Slack::at(match self.is_growing {
            true => 0.0,
            false => self.survey.size as f64 / self.live_then.max(1) as f64,
        })
    }

    /// Notes updates that changed the number of hyperedges by `net`. A refresh glances at every slot of the store, so
    /// each new slot adds the cost of that to the savings.
    #[inline]
    pub(in crate::conductance) fn note_updates(
        &mut self,
        updates: usize,
        net: isize,
        slots: usize,
    ) {
        self.live = self.live.saturating_add_signed(net);
        self.live_at_check = self.live_at_check.max(self.live);
        self.is_growing = 2 * net > updates as isize;
        self.updates += updates;
        self.age += updates;
        self.batch = updates;
        self.savings += (updates + (slots - self.slots).div_ceil(GLANCES)) as isize;
        self.slots = slots;
        self.reserve = (self.reserve + updates).min(RANKING_BURST * self.price_of_ranks());
    }

    /// What an update adds to the expected size, for [`note_growth`](Self::note_growth). A heavy hyperedge
    /// counts for more than one, as a refresh could drop others instead.
    #[inline]
    pub(in crate::conductance) fn growth_of(
        &self,
        delta: &Delta,
        threshold: f64,
        rate: f64,
    ) -> u64 {
        let added = delta.after - delta.before;
        if added <= 0.0 {
            return 0;
        }
        let growth = if threshold >= delta.after {
            added / threshold * (1.0 + 1.0 / rate)
        } else if threshold > 0.0 {
            let chances = threshold - delta.before.min(threshold);
            chances / threshold
                + added / (rate * threshold.max(self.survey.typical.min(delta.after)))
        } else {
            f64::from(delta.before == 0.0) + added / (rate * self.survey.typical)
        };
        u64::from((growth.min(MOST_GROWTH) * UNIT) as u32)
    }

    #[inline]
    pub(in crate::conductance) fn note_growth(&mut self, growth: u64) {
        self.growth = self.growth.saturating_add(growth);
    }

    /// Notes that higher costs keep `growth` more hyperedges, and that `doubled` pins are at vertices whose link cost
    /// more than doubled.
    ///
    /// If deletions undo a recent refresh that heavy insertions called for, the next has to pay for it. Heavy
    /// hyperedges that come and go would otherwise turn the whole sample over each time. Costs that double after any
    /// other refresh mean that anchors have lost their routes, and nothing must delay new ones.
    pub(in crate::conductance) fn note_raises(&mut self, growth: usize, doubled: usize) {
        self.note_growth(growth as u64 * UNIT as u64);
        self.raised += growth as u64 * UNIT as u64;
        if self.was_early && self.updates < self.live / PRICE_DIVISOR {
            self.was_undone |= doubled > self.live;
            if !self.is_growing {
                self.savings = (self.savings - doubled as isize).max(-(self.live as isize));
            }
        }
    }

    /// Whether to check the costs of all vertices, now that some must rise.
    ///
    /// After many deletions, most other costs would soon have to rise too, each with a pass over the hyperedges.
    /// Raising them together takes one pass, which those deletions have paid for.
    pub(in crate::conductance) fn pays_for_all_costs(&mut self) -> bool {
        let gone = self.live_at_check - self.live;
        let pays = RISING_TOGETHER_DIVISOR * self.survey.size < self.live
            && gone as f64 > SHRUNK * self.live as f64
            && STEPS_PER_UPDATE * gone > self.survey.steps;
        if pays {
            self.live_at_check = self.live;
        }
        pays
    }

    /// Whether to look for better anchors now, after raised costs have brought in about `growth` hyperedges.
    ///
    /// The search visits all steps, and a new anchor also takes a pass over the hyperedges. That work must be small
    /// beside the growth, which must show in the size, and the updates since the last search must have paid for it.
    /// Batches that each pay for a refresh need none in between.
    pub(in crate::conductance) fn pays_for_new_anchors(&mut self, growth: usize) -> bool {
        let work = self.survey.steps + self.live / 2;
        let pays = !self.was_undone
            && (self.batch as isize) < self.price()
            && growth as f64 > WORTH_ANCHORING * self.survey.size as f64
            && STEPS_PER_GROWTH * growth > work
            && STEPS_PER_UPDATE * (self.updates - self.anchored) > work;
        if pays {
            self.anchored = self.updates;
        }
        pays
    }

    /// Whether to rebuild now, without waiting for a refresh. Costs must have risen, and updates must have paid for it.
    /// Only then is `helps` asked, with the number of hyperedges, whether new ranks would be better.
    pub(in crate::conductance) fn pays_for_new_ranks(
        &mut self,
        helps: impl FnOnce(usize) -> bool,
    ) -> bool {
        let price = self.price_of_ranks();
        let pays = self.raised > 0 && !self.was_undone && self.reserve >= price && helps(self.live);
        if pays {
            self.reserve -= price;
        }
        pays
    }

    #[inline]
    fn price_of_ranks(&self) -> usize {
        (self.live / PRICE_DIVISOR + self.slots / GLANCES).max(LEAST_PRICE)
    }

    /// Whether the last batch doubled the hypergraph by this `net` growth, and so pays for a rebuild.
    #[inline]
    pub(in crate::conductance) fn has_doubled(&self, net: isize) -> bool {
        net > 0 && 2 * net as usize >= self.live && self.age >= self.slots / GLANCES
    }

    #[inline]
    pub(in crate::conductance) fn is_due(&self, certain: usize) -> bool {
        let size = (certain + self.survey.sampled).min(self.live);
        let is_denser =
            self.live as f64 > DENSER * self.live_then as f64 && self.survey.sampled > certain;
        let wanted = self.growth as f64 > REFRESH_GROWTH * UNIT * size as f64
            || is_denser
            || 2 * self.updates > self.live;
        wanted && self.savings >= self.price()
    }

    /// Whether a refresh that is due should be a rebuild, which reads every hyperedge.
    pub(in crate::conductance) fn rebuilds(&self, is_misranked: impl FnOnce() -> bool) -> bool {
        let age = self.age.saturating_sub(self.slots / GLANCES);
        // This is twice the insertions or twice the deletions, whichever were more.
        let replaced = age + self.live.abs_diff(self.live_at_rebuild);
        age > REBUILD_TURNOVER * self.live
            || replaced >= 2 * self.live / REBUILD_DIVISOR && !self.was_undone && is_misranked()
    }

    /// Whether the refresh that has just ended kept so much more than earlier ones that the ranks may be at
    /// fault, and updates have paid for a rebuild. A few first-ranked vertices that turn one-way do that.
    pub(in crate::conductance) fn has_degraded(&self) -> bool {
        self.survey.size as f64 > DEGRADED * self.best_size
            && self.age >= self.live / DEGRADED_DIVISOR + self.slots / GLANCES
    }

    #[inline]
    fn price(&self) -> isize {
        self.survey
            .work
            .min(self.live / PRICE_DIVISOR)
            .max(LEAST_PRICE) as isize
    }

    pub(in crate::conductance) fn restart(&mut self, survey: Survey, rebuilt: bool) {
        let price = self.price();
        self.savings = (self.savings.min(BURST * price) - price).max(self.savings.min(0));
        let best = match self.was_undone {
            true => self.former_best_size,
            false => self.best_size,
        };
        self.former_best_size = match rebuilt {
            true => survey.size as f64,
            false => best * (self.live as f64 / self.live_then.max(1) as f64).max(1.0),
        };
        self.best_size = self.former_best_size.min(survey.size as f64);
        (self.was_undone, self.live_then, self.anchored) = (false, self.live, 0);
        self.live_at_check = self.live;
        // Ordinary insertions grow the sparsifier by the same share as the hypergraph.
        let ordinary = self.survey.size as f64 * self.updates as f64 / self.live.max(1) as f64;
        self.was_early =
            self.growth as f64 > HEAVY * UNIT * ordinary && self.raised < self.growth / 2;
        (self.survey, self.growth, self.raised, self.updates) = (survey, 0, 0, 0);
        if rebuilt {
            (self.age, self.live_at_rebuild) = (0, self.live);
        }
    }
}
