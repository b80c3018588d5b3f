//! The sparsifier itself: a weight for each slot, and a journal of the running update.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::store::Slot;
use crate::{bits, memory, par};

#[derive(Default)]
pub(crate) struct Kept {
    /// The bits of an `f64`, for the slots in `members`.
    weights: Vec<AtomicU64>,
    members: Vec<AtomicU64>,
    /// A bit for each word of `members` that is not zero, so that listing skips 4,096 slots at once.
    summary: Vec<AtomicU64>,
    len: usize,
    /// Each write of the last update, with the weight that it replaced.
    pub(crate) journal: Vec<(Slot, f64)>,
}

impl Kept {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Starts an update on a store of this many slots.
    #[inline]
    pub(crate) fn begin(&mut self, slots: usize) {
        self.journal.clear();
        self.journal.shrink_to(par::GRAIN);
        if slots > self.weights.len() {
            let slots = slots.next_multiple_of(64);
            par::grow(&mut self.weights, slots);
            par::grow(&mut self.members, slots / 64);
            par::grow(&mut self.summary, slots.div_ceil(64 * 64));
        }
    }

    /// The weight of a slot in the sparsifier, or 0.
    #[inline]
    pub(crate) fn weight(&self, slot: Slot) -> f64 {
        match bits::contains(&self.members, slot as usize) {
            true => f64::from_bits(self.weights[slot as usize].load(Relaxed)),
            false => 0.0,
        }
    }

    /// Sets the weight of one slot. 0 removes it.
    #[inline]
    pub(crate) fn set(&mut self, slot: Slot, weight: f64) {
        let before = self.weight(slot);
        if before != weight {
            self.write(slot, weight);
            self.summarise(slot);
            self.len = self.len + usize::from(weight > 0.0) - usize::from(before > 0.0);
            self.journal.push((slot, before));
        }
    }

    /// Sets the weights of distinct slots.
    pub(crate) fn set_all(&mut self, weights: &[(Slot, f64)]) {
        if weights.len() <= par::GRAIN {
            par::cost::steps(weights.len());
            return weights
                .iter()
                .for_each(|&(slot, weight)| self.set(slot, weight));
        }
        let mut journal = std::mem::take(&mut self.journal);
        let start = journal.len();
        par::extend(&mut journal, weights.len(), |index| {
            if let Some(&(later, _)) = weights.get(index + memory::AHEAD) {
                memory::prefetch(&self.weights, later as usize);
            }
            let (slot, weight) = weights[index];
            let before = self.weight(slot);
            self.write(slot, weight);
            (slot, before)
        });
        self.len += par::sum(weights.len(), |index| {
            self.summarise(weights[index].0);
            usize::from(weights[index].1 > 0.0)
        });
        self.len -= par::sum(weights.len(), |index| {
            usize::from(journal[start + index].1 > 0.0)
        });
        self.journal = journal;
    }

    #[inline]
    fn write(&self, slot: Slot, weight: f64) {
        self.weights[slot as usize].store(weight.to_bits(), Relaxed);
        bits::assign(&self.members, slot as usize, weight > 0.0);
    }

    #[inline]
    fn summarise(&self, slot: Slot) {
        let word = slot as usize / 64;
        bits::assign(&self.summary, word, self.members[word].load(Relaxed) != 0);
    }

    /// The slots in the sparsifier, ascending.
    pub(crate) fn slots(&self) -> Vec<Slot> {
        par::collect(self.summary.len(), 16, |range, slots| {
            for word in range.flat_map(|index| bits::ones(self.summary[index].load(Relaxed), index))
            {
                slots.extend(
                    bits::ones(self.members[word].load(Relaxed), word).map(|slot| slot as Slot),
                );
            }
            par::cost::steps(slots.len());
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        memory::bytes(&self.weights) + memory::bytes(&self.members) + memory::bytes(&self.journal)
    }
}
