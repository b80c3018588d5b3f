//! Deciding many hyperedges, a block at a time.
//!
//! A block goes through short loops: one reads the pins, one tosses the coins, and one notes what has changed. Only
//! the first branches on the data.

use std::hint::select_unpredictable;

use super::coin::toss;
use super::status::{Packed, Statuses};
use crate::kept::Kept;
use crate::par;
use crate::store::{Delta, Slot};

const BLOCK: usize = 64;

/// Which way deciding a hyperedge again may change its chance.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::conductance) enum Chances {
    /// Only for hyperedges that have the weight at which they were last decided.
    OnlyRise,
    MayFall,
}

/// What deciding some hyperedges did.
#[derive(Default)]
pub(in crate::conductance) struct Decisions {
    /// The changes of their weights in the sparsifier.
    pub(in crate::conductance) moves: Vec<Delta>,
    /// The sum of what the caller asked to have added up.
    pub(in crate::conductance) sum: u64,
    pub(super) newly_uncertain: Vec<Slot>,
    pub(super) newly_sampled: Vec<Slot>,
    pub(super) more_certain: isize,
    pub(super) more_sampled: isize,
}

impl Decisions {
    pub(super) fn joined(pieces: &[Self]) -> Self {
        let add =
            |a: (u64, isize, isize), b: (u64, isize, isize)| (a.0 + b.0, a.1 + b.1, a.2 + b.2);
        let sums = |range: std::ops::Range<usize>| {
            let pieces = pieces[range].iter();
            pieces
                .map(|piece| (piece.sum, piece.more_certain, piece.more_sampled))
                .fold((0, 0, 0), add)
        };
        let (sum, more_certain, more_sampled) = par::reduce(pieces.len(), par::GRAIN, sums, add);
        Self {
            moves: par::concat_parts(pieces, |piece| &piece.moves),
            sum,
            newly_uncertain: par::concat_parts(pieces, |piece| &piece.newly_uncertain),
            newly_sampled: par::concat_parts(pieces, |piece| &piece.newly_sampled),
            more_certain,
            more_sampled,
        }
    }
}

/// What the tasks that decide have in common.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) statuses: &'a Statuses,
    pub(super) kept: &'a Kept,
    pub(super) chances: Chances,
    /// Whether anyone wants to know which hyperedges become uncertain.
    pub(super) lists_uncertain: bool,
}

/// The hyperedges of one task that wait for their coins.
pub(super) struct Block<'a> {
    setting: Setting<'a>,
    slots: [Slot; BLOCK],
    bits: [u64; BLOCK],
    weights: [f64; BLOCK],
    thresholds: [f64; BLOCK],
    len: usize,
    decisions: Decisions,
}

impl<'a> Block<'a> {
    #[inline(always)]
    pub(super) fn new(setting: Setting<'a>) -> Self {
        Self {
            setting,
            slots: [0; BLOCK],
            bits: [0; BLOCK],
            weights: [0.0; BLOCK],
            thresholds: [0.0; BLOCK],
            len: 0,
            decisions: Decisions::default(),
        }
    }

    /// Takes a hyperedge with its random bits, its weight and its threshold.
    #[inline(always)]
    pub(super) fn push(&mut self, slot: Slot, bits: u64, [weight, threshold]: [f64; 2]) {
        // The length is below `BLOCK`. Saying so spares the checks of the indices, here and in `decide`.
        let at = self.len % BLOCK;
        (self.slots[at], self.bits[at]) = (slot, bits);
        (self.weights[at], self.thresholds[at]) = (weight, threshold);
        self.len += 1;
        if self.len == BLOCK {
            self.decide();
        }
    }

    #[inline(always)]
    pub(super) fn finish(&mut self, sum: u64) -> Decisions {
        self.decide();
        Decisions {
            sum,
            ..std::mem::take(&mut self.decisions)
        }
    }

    #[inline(never)]
    fn decide(&mut self) {
        let len = std::mem::take(&mut self.len).min(BLOCK);
        let Setting {
            statuses,
            lists_uncertain,
            ..
        } = self.setting;
        let (mut old, mut new) = ([Packed::ABSENT; BLOCK], [Packed::ABSENT; BLOCK]);
        for (at, new) in new[..len].iter_mut().enumerate() {
            *new = toss(self.bits[at], self.weights[at], self.thresholds[at]);
        }
        for (old, &slot) in old.iter_mut().zip(&self.slots[..len]) {
            *old = statuses.packed(slot);
        }
        if self.setting.chances == Chances::OnlyRise {
            for at in 0..len {
                new[at] = new[at].or_likelier(old[at]);
            }
        }
        let mut matters = 0u64;
        for at in 0..len {
            statuses.set(self.slots[at], new[at]);
            matters |= u64::from(lists_uncertain | old[at].is_kept() | new[at].is_kept()) << at;
        }
        if matters != 0 {
            self.note(matters, [&old, &new]);
        }
    }

    /// Notes what the new statuses change, for the hyperedges whose bits are set.
    #[inline(always)]
    fn note(&mut self, matters: u64, [old, new]: [&[Packed; BLOCK]; 2]) {
        let (
            decisions,
            Setting {
                kept,
                lists_uncertain,
                ..
            },
        ) = (&mut self.decisions, self.setting);
        let (mut moved, mut sampled, mut uncertain) = (0, 0, 0);
        let mut weights = [[0.0; 2]; BLOCK];
        for at in crate::bits::ones(matters, 0) {
            let (old, new) = (old[at], new[at]);
            decisions.more_certain +=
                isize::from(new == Packed::CERTAIN) - isize::from(old == Packed::CERTAIN);
            decisions.more_sampled += isize::from(new.is_sampled()) - isize::from(old.is_sampled());
            sampled |= u64::from(new.is_sampled() & !old.is_sampled()) << at;
            uncertain |=
                u64::from(lists_uncertain & new.is_uncertain() & !old.is_uncertain()) << at;
            // A sample whose rounded threshold stays the same keeps the weight that balancing gave it.
            let before = kept.weight_bits_if(old.is_kept(), self.slots[at]);
            let as_sample = select_unpredictable(old == new, before, new.threshold().to_bits());
            let if_kept =
                select_unpredictable(new.is_sampled(), as_sample, self.weights[at].to_bits());
            let after = select_unpredictable(new.is_kept(), if_kept, 0);
            weights[at] = [before, after].map(f64::from_bits);
            moved |= u64::from(before != after) << at;
        }
        let slots = |bits: u64| crate::bits::ones(bits, 0).map(|at| self.slots[at]);
        decisions.newly_sampled.extend(slots(sampled));
        decisions.newly_uncertain.extend(slots(uncertain));
        let change = |at: usize| Delta::new(self.slots[at], weights[at][0], weights[at][1]);
        decisions
            .moves
            .extend(crate::bits::ones(moved, 0).map(change));
    }
}
