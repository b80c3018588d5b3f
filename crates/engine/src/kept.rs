//! The sparsifier itself: a weight for each slot, and a journal of the running update.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::atomics::clone_with_atomics;
use crate::store::{Delta, Slot};
use crate::{bits, memory, par};

/// With fewer than one slot in so many kept, most pages of the weights hold no kept one. On a uniform window, not
/// clearing them saves 7 of about 100 bytes for each hyperedge, until a long stream has written to them all.
const SPARSE: usize = 1024;

#[derive(Default)]
pub(crate) struct Kept {
    /// The bits of an `f64`, for the slots in `members`.
    weights: Vec<AtomicU64>,
    members: Vec<AtomicU64>,
    /// A bit for each word of `members` that is not zero, so that listing skips 4,096 slots at once.
    summary: Vec<AtomicU64>,
    len: usize,
    /// The latest part of the [`journal`](Self::journal).
    journal: Vec<(Slot, f64)>,
    /// Earlier parts of the journal, as tasks wrote them.
    parts: Vec<Vec<Written>>,
    /// The writes in those.
    earlier_writes: usize,
}

clone_with_atomics!(Kept { len, journal, parts, earlier_writes; weights, members, summary });

/// What one task wrote.
#[derive(Clone, Default)]
pub(crate) struct Written {
    journal: Vec<(Slot, f64)>,
    growth: isize,
    /// Slots whose word of `members` became zero, or ceased to be.
    flipped: Vec<Slot>,
}

impl Kept {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Starts an update on a store of this many slots.
    #[inline]
    pub(crate) fn begin(&mut self, slots: usize) {
        self.journal.clear();
        self.parts.clear();
        self.earlier_writes = 0;
        self.journal.shrink_to(par::GRAIN);
        if slots > 64 * self.members.len() {
            self.grow(slots.next_multiple_of(64));
        }
    }

    fn grow(&mut self, slots: usize) {
        // An empty sparsifier says nothing of the share that will be kept.
        if slots > self.weights.len() && self.len > 0 && SPARSE * self.len < slots {
            // The system gives memory only to the pages that are written to, so these must not be the huge ones of
            // `memory::zeroed`. Doubling makes this rare.
            let weights: Vec<AtomicU64> = memory::untouched(2 * slots);
            let kept = self.slots();
            par::chunks(kept.len(), par::GRAIN, |range| {
                for slot in kept[range].iter().map(|&slot| slot as usize) {
                    weights[slot].store(self.weights[slot].load(Relaxed), Relaxed);
                }
            });
            self.weights = weights;
        }
        par::grow(&mut self.weights, slots);
        par::grow(&mut self.members, slots / 64);
        par::grow(&mut self.summary, slots.div_ceil(64 * 64));
    }

    /// The pages that the weights will grow into. [Sparse](SPARSE) weights are longer than the slots already, and need none.
    pub(crate) fn pages_ahead(&self, growth: usize) -> memory::Pages {
        let is_dense = self.weights.len() == 64 * self.members.len();
        memory::Pages::ahead_of(&self.weights, if is_dense { growth } else { 0 })
    }

    /// The weight of a slot in the sparsifier, or 0.
    #[inline]
    pub(crate) fn weight(&self, slot: Slot) -> f64 {
        match bits::contains(&self.members, slot as usize) {
            true => f64::from_bits(self.weights[slot as usize].load(Relaxed)),
            false => 0.0,
        }
    }

    /// The bits of that weight, for a caller that knows whether the slot is in the sparsifier. It does not branch.
    #[inline(always)]
    pub(crate) fn weight_bits_if(&self, is_kept: bool, slot: Slot) -> u64 {
        let bits = self.weights[select_unpredictable(is_kept, slot, 0) as usize].load(Relaxed);
        select_unpredictable(is_kept, bits, 0)
    }

    /// Sets the weight of one slot. 0 removes it.
    #[inline]
    pub(crate) fn set(&mut self, slot: Slot, weight: f64) {
        let before = self.weight(slot);
        if before != weight {
            self.weights[slot as usize].store(weight.to_bits(), Relaxed);
            bits::assign(&self.members, slot as usize, weight > 0.0);
            self.summarise(slot);
            self.len = self.len + usize::from(weight > 0.0) - usize::from(before > 0.0);
            self.journal.push((slot, before));
        }
    }

    /// Sets the weights of distinct slots.
    pub(crate) fn set_all(&mut self, weights: &[(Slot, f64)]) {
        let grain = par::fine(weights.len(), par::GRAIN);
        if weights.len() <= 32 {
            par::cost::steps(weights.len());
            return weights
                .iter()
                .for_each(|&(slot, weight)| self.set(slot, weight));
        }
        let written = par::map_chunks(weights.len(), grain, |range| {
            let read = |at: usize| {
                if let Some(&(later, _)) = weights.get(at + memory::AHEAD) {
                    memory::prefetch(&self.weights, later as usize);
                }
                let (slot, after) = weights[at];
                Delta::new(slot, self.weight(slot), after)
            };
            self.write(&range.map(read).collect::<Vec<_>>())
        });
        self.commit(written);
    }

    /// Carries out moves of distinct slots.
    #[inline]
    pub(crate) fn move_all(&mut self, moves: &[Delta]) {
        if moves.len() <= 32 {
            par::cost::steps(moves.len());
            return moves
                .iter()
                .for_each(|step| self.set(step.slot, step.after));
        }
        let grain = par::fine(moves.len(), 2 * par::GRAIN);
        self.commit(par::map_chunks(moves.len(), grain, |range| {
            self.write(&moves[range])
        }));
    }

    /// Carries out moves, beside other tasks with other slots. The result must go to [`commit`](Self::commit).
    pub(crate) fn write(&self, moves: &[Delta]) -> Written {
        par::cost::steps(moves.len());
        let mut written = Written {
            journal: moves.iter().map(|step| (step.slot, step.before)).collect(),
            ..Written::default()
        };
        // An atomic operation waits for all earlier stores, so those get a loop of their own.
        for (at, step) in moves.iter().enumerate() {
            if let Some(later) = moves.get(at + memory::AHEAD) {
                memory::prefetch(&self.members, later.slot as usize / 64);
            }
            if (step.before > 0.0) != (step.after > 0.0) {
                let (word, bit) = (step.slot / 64, 1 << (step.slot % 64));
                // The bit is known, so adding sets or clears it.
                let change = if step.after > 0.0 {
                    bit
                } else {
                    0u64.wrapping_sub(bit)
                };
                let old = self.members[word as usize].fetch_add(change, Relaxed);
                written.growth += if step.after > 0.0 { 1 } else { -1 };
                if old & !bit == 0 {
                    written.flipped.push(step.slot);
                }
            }
        }
        let stay: Vec<&Delta> = moves.iter().filter(|step| step.after > 0.0).collect();
        for (at, step) in stay.iter().enumerate() {
            if let Some(later) = stay.get(at + memory::AHEAD) {
                memory::prefetch(&self.weights, later.slot as usize);
            }
            self.weights[step.slot as usize].store(step.after.to_bits(), Relaxed);
        }
        written
    }

    /// Finishes the writes of all tasks.
    pub(crate) fn commit(&mut self, written: Vec<Written>) {
        let flipped = par::concat_parts(&written, |part| &part.flipped);
        par::chunks(flipped.len(), par::GRAIN, |range| {
            flipped[range].iter().for_each(|&slot| self.summarise(slot));
        });
        let growth = |range: Range<usize>| written[range].iter().map(|part| part.growth).sum();
        let growth = par::reduce(written.len(), par::GRAIN, growth, |a: isize, b| a + b);
        self.len = self.len.saturating_add_signed(growth);
        self.earlier_writes +=
            self.journal.len() + par::sum(written.len(), |task| written[task].journal.len());
        let earlier = Written {
            journal: std::mem::take(&mut self.journal),
            ..Written::default()
        };
        self.parts.extend([vec![earlier], written]);
    }

    /// The length of the [`journal`](Self::journal).
    pub(crate) fn writes(&self) -> usize {
        self.earlier_writes + self.journal.len()
    }

    /// Each write of the last update, in order, with the weight that it replaced.
    pub(crate) fn journal(&self) -> Vec<(Slot, f64)> {
        let earlier = self
            .parts
            .iter()
            .map(|tasks| par::tabulate(tasks.len(), |task| &tasks[task].journal));
        let all: Vec<_> = earlier.chain([vec![&self.journal]]).collect();
        par::concat(&par::concat(&all))
    }

    #[inline]
    fn summarise(&self, slot: Slot) {
        let word = slot as usize / 64;
        bits::assign(&self.summary, word, self.members[word].load(Relaxed) != 0);
    }

    /// The slots in the sparsifier, ascending.
    pub(crate) fn slots(&self) -> Vec<Slot> {
        par::collect(self.summary.len(), 8, |range, slots| {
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
        memory::bytes(&self.weights[..64 * self.members.len()])
            + memory::bytes(&self.members)
            + self
                .parts
                .iter()
                .flatten()
                .map(|task| &task.journal)
                .chain([&self.journal])
                .map(|part| memory::bytes(part))
                .sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_outlast_growth_whether_few_or_many_are_kept() {
        let (mut kept, mut expected) = (Kept::default(), Vec::new());
        for (slots, added) in [
            (100, 2),
            (10_000, 3),
            (15_000, 1),
            (50_000, 500),
            (200_000, 1),
        ] {
            kept.begin(slots as usize);
            for slot in slots - added..slots {
                kept.set(slot, slot.into());
                expected.push(slot);
            }
            assert_eq!(kept.slots(), expected);
            assert!(
                expected
                    .iter()
                    .all(|&slot| kept.weight(slot) == slot.into())
            );
        }
    }
}
