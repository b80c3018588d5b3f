//! When to refresh. Nothing here depends on a coin.
//!
//! Stale thresholds are safe but keep too much, so a refresh is *wanted* once the hyperedges inserted
//! since the last one, and still live, have grown the expected size by a fifth. It is *affordable* once
//! updates have paid its price. Savings are capped, which allows a burst and bounds the long-run cost.

/// Growth is summed in integers, so that it cancels exactly and in any order.
const UNIT: f64 = (1 << 24) as f64;

/// The refreshes that can be saved up.
const BURST: isize = 16;

/// Growth as a whole number.
#[inline]
pub(super) fn units(growth: f64) -> i64 {
    (growth.min(255.0) * UNIT) as i64
}

#[derive(Default)]
pub(super) struct Schedule {
    /// The number of refreshes so far.
    pub(super) epoch: u32,
    /// The expected size of the sparsifier at the last refresh, less the sure losses since.
    size: usize,
    /// About how many hyperedges and pairs a refresh visits.
    work: usize,
    /// The slots of the store, at each of which a refresh glances. Not all are this method's.
    slots: usize,
    growth: i64,
    updates: usize,
    savings: isize,
    /// Whether growth, and not age, called for the last refresh.
    pub(super) early: bool,
    /// Whether the last refresh left out a tenth of the hypergraph or more.
    pub(super) shrinks: bool,
    /// Whether the invariant needs a refresh, whatever it costs.
    pub(super) forced: bool,
}

impl Schedule {
    /// Notes updates, the [`units`] that they added, and how many sure hyperedges they deleted.
    #[inline]
    pub(super) fn note(&mut self, updates: usize, growth: i64, lost: usize) {
        self.updates += updates;
        self.savings += updates as isize;
        self.growth += growth;
        self.size = self.size.saturating_sub(lost);
    }

    /// A new slot pays for the glances at it, whatever it holds.
    #[inline]
    pub(super) fn note_slots(&mut self, slots: usize) {
        self.savings += (slots - self.slots).div_ceil(32) as isize;
        self.slots = slots;
    }

    /// Whether the savings and these further updates pay for a glance at all slots.
    pub(super) fn covers_slots(&self, updates: usize) -> bool {
        self.savings.max(0) as usize + updates >= self.slots / 32
    }

    #[inline]
    fn price(&self, live: usize) -> isize {
        self.work.min(live / 8).max(self.slots / 32).max(16) as isize
    }

    #[inline]
    pub(super) fn is_due(&self, live: usize) -> bool {
        let wanted =
            5 * (self.growth / UNIT as i64) > self.size.min(live) as i64 || 2 * self.updates > live;
        self.forced || wanted && self.savings >= self.price(live)
    }

    /// Charges for the hyperedges of pairs whose thresholds halved, if that undoes a recent refresh. Heavy
    /// hyperedges that come and go would otherwise turn the whole sample over each time.
    pub(super) fn regret(&mut self, upset: usize, live: usize) {
        if self.early && self.updates < live / 8 {
            self.savings = (self.savings - upset.min(live) as isize).max(-(live as isize));
        }
    }

    pub(super) fn restart(&mut self, live: usize, size: usize, work: usize) {
        let price = self.price(live);
        let savings = (self.savings.min(BURST * price) - price).max(self.savings.min(0));
        let early = 2 * self.updates <= live;
        *self = Self {
            epoch: self.epoch.wrapping_add(1),
            size,
            work,
            slots: self.slots,
            savings,
            early,
            shrinks: 10 * size < 9 * live,
            ..Self::default()
        };
    }
}
