//! What the ids of a batch add to their slots.

use std::ops::Range;

use super::record::Header;
use super::slot::Slot;
use super::sum::{LongSums, with_term};
use crate::par::{self, GRAIN};

/// One id joining or leaving a slot.
#[derive(Clone, Copy)]
pub(super) struct Term {
    weight: f64,
    pub(super) slot: Slot,
    /// 1 or -1.
    copies: i32,
}

impl Term {
    #[inline(always)]
    pub(super) fn joining(slot: Slot, weight: f64) -> Self {
        Self {
            weight,
            slot,
            copies: 1,
        }
    }

    #[inline(always)]
    pub(super) fn leaving(slot: Slot, weight: f64) -> Self {
        Self {
            weight: -weight,
            slot,
            copies: -1,
        }
    }
}

/// The terms of the slot that starts at `start`. More than [`GRAIN`] terms of one task all have one slot.
#[inline(always)]
pub(super) fn run_at(terms: &[Term], start: usize) -> &[Term] {
    if terms.len() > GRAIN {
        return terms;
    }
    let same = |term: &&Term| term.slot == terms[start].slot;
    &terms[start..start + 1 + terms[start + 1..].iter().take_while(same).count()]
}

/// Adds the terms of one slot to its record. Very many are summed along a tree, which is as exact.
#[inline(always)]
pub(super) fn add_run(record: &mut Header, run: &[Term], long_sums: &LongSums) {
    let slot = run[0].slot;
    if run.len() <= GRAIN {
        for term in run {
            record.weight.add(term.weight, slot, long_sums);
            record.copies = record.copies.wrapping_add_signed(term.copies);
        }
        return;
    }
    let chunk = |range: Range<usize>| {
        let terms = run[range].iter();
        let parts = terms
            .clone()
            .map(|term| term.weight)
            .fold(Vec::new(), with_term);
        (parts, terms.map(|term| term.copies).sum::<i32>())
    };
    let (parts, copies) = par::reduce_coarsely(run.len(), GRAIN, chunk, |left, right| {
        (
            right.0.into_iter().fold(left.0, with_term),
            left.1 + right.1,
        )
    });
    for part in parts {
        record.weight.add(part, slot, long_sums);
    }
    record.copies = record.copies.wrapping_add_signed(copies);
}
