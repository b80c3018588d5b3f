//! Lowers the chances of kept hyperedges a few at a time.
//!
//! Lowering all at once changes much of the sparsifier in one batch, and the next deletions may undo it. A chance that
//! is too high is safe, so it can wait. The hyperedges go into a *backlog* instead, and each batch decides as many of
//! them again as it has changes to spare.

use crate::conductance::constants::{CHANGES_PER_UPDATE, DROPPED_AT_ONCE, MOST_INSTALMENTS};
use crate::conductance::sample::Chances;
use crate::kept::Kept;
use crate::store::Slot;
use crate::{memory, par};

#[derive(Clone, Default)]
pub(in crate::conductance) struct Backlog {
    /// They are taken from the end. Some may have left the sparsifier since, or hold another hyperedge by now.
    slots: Vec<Slot>,
    /// The changes up to which the running batch has some to spare. Those of balancing come on top.
    allowance: usize,
    /// The slots that earlier batches have had room for, and the fewest that are taken at once.
    saved: usize,
    instalment: usize,
}

impl Backlog {
    /// Starts a batch of so many updates.
    #[inline]
    pub(in crate::conductance) fn begin(&mut self, updates: usize) {
        self.allowance = CHANGES_PER_UPDATE * updates;
    }

    /// Whether the chances of the `kept` hyperedges, which ascend, may fall now. That would drop the share `saving` of
    /// them. If not, they become the backlog.
    ///
    /// A hypergraph that `is_growing` does not wait, because its next refresh will want to drop more still.
    pub(in crate::conductance) fn admit(
        &mut self,
        kept: &[Slot],
        saving: f64,
        is_growing: bool,
    ) -> Chances {
        if is_growing || saving > DROPPED_AT_ONCE || kept.len() <= self.allowance {
            self.clear();
            return Chances::MayFall;
        }
        // It goes on from the slot that the last backlog has reached, so that every slot has its turn.
        let next = self.slots.last().copied().unwrap_or(Slot::MAX);
        let (first, later) = kept.split_at(kept.partition_point(|&slot| slot <= next));
        self.slots = par::concat(&[later, first]);
        (self.saved, self.instalment) = (0, kept.len() / MOST_INSTALMENTS);
        Chances::OnlyRise
    }

    pub(in crate::conductance) fn clear(&mut self) {
        self.slots = Vec::new();
    }

    pub(in crate::conductance) fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// The kept hyperedges whose turn it is, after the changes that the batch has made so far.
    #[inline]
    pub(in crate::conductance) fn take(&mut self, kept: &Kept) -> Vec<Slot> {
        if self.slots.is_empty() {
            return Vec::new();
        }
        // Up to a quarter of them are dropped, and about as many get new weights. So a change pays for two.
        self.saved += 2 * self.allowance.saturating_sub(kept.writes());
        if self.saved < self.instalment.min(self.slots.len()) {
            return Vec::new();
        }
        let staying = self
            .slots
            .len()
            .saturating_sub(std::mem::take(&mut self.saved));
        let due = &self.slots[staying..];
        let due = par::select(due.len(), |at| (due[at], kept.weight(due[at]) > 0.0));
        self.slots.truncate(staying);
        due
    }

    pub(in crate::conductance) fn bytes(&self) -> usize {
        memory::bytes(&self.slots)
    }
}
