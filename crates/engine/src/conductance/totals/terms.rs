//! What a hyperedge adds to the sums of single vertices.
//!
//! A batch becomes *terms*, which are sorted by vertex. One task then owns each vertex.

use std::hint::select_unpredictable;

use super::directions::Directions;
use super::sums::to_units;
use crate::par;
use crate::store::Delta;

/// What a batch adds to one pair of sums.
#[derive(Clone, Copy)]
pub(in crate::conductance) struct Term {
    /// The vertex that holds the sums, usually by its rank.
    pub(in crate::conductance) owner: u32,
    /// Which of that vertex's sums it is.
    pub(in crate::conductance) column: u32,
    pub(in crate::conductance) amount: Amount,
}

/// A change of two sums, one for each direction, within one band.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::conductance) struct Amount {
    pub(in crate::conductance) units: [i64; 2],
    pub(in crate::conductance) band: u8,
    /// The hyperedges that came, less those that went.
    pub(in crate::conductance) count: i32,
    /// The top 16 bits of the least weight among them, or [`UNCOUNTED`].
    pub(super) lightest: u16,
}

/// The denominator of a part of an amount. Its product with the units of one hyperedge fits in 64 bits.
pub(super) const WHOLE: u64 = 1 << 32;

/// Above the top bits of any weight.
pub(super) const UNCOUNTED: u16 = u16::MAX;

/// The top bits of a weight.
#[inline(always)]
pub(super) fn lightest_bits(weight: f64) -> u16 {
    (weight.to_bits() >> 48) as u16
}

impl Amount {
    /// Visits the amounts that take the `share` of a hyperedge's old weight away, and add that of its new one.
    #[inline(always)]
    pub(in crate::conductance) fn each(delta: &Delta, share: f64, mut visit: impl FnMut(Self)) {
        Self::each_with_part(
            delta,
            (share, 0),
            #[inline(always)]
            |amount, _| visit(amount),
        );
    }

    /// The same, each with the units of a `part` of it, out of [`WHOLE`]. Those are rounded down for each weight by itself.
    #[inline(always)]
    pub(super) fn each_with_part(
        delta: &Delta,
        (share, part): (f64, u64),
        mut visit: impl FnMut(Self, i64),
    ) {
        let amount = |weight: f64, count: i32| {
            let (band, units) = to_units(share * weight);
            let amount = Self {
                units: [i64::from(count) * units; 2],
                band,
                count,
                lightest: lightest_bits(weight),
            };
            (
                amount,
                i64::from(count) * (part * units as u64 / WHOLE) as i64,
            )
        };
        let (comes, goes) = (share * delta.after > 0.0, share * delta.before > 0.0);
        if !(comes || goes) {
            return;
        }
        // Insertions and deletions come mixed, in an order that the processor cannot predict. So this does not branch
        // on which one it is.
        let weight = select_unpredictable(comes, delta.after.to_bits(), delta.before.to_bits());
        let (mut next, mut its_part) = amount(f64::from_bits(weight), 2 * i32::from(comes) - 1);
        let mut old_is_left = false;
        if comes & goes {
            let (old, old_part) = amount(delta.before, -1);
            old_is_left = old.band != next.band;
            if !old_is_left {
                (next.units, next.count) = ([next.units[0] + old.units[0]; 2], 0);
                its_part += old_part;
            }
        }
        // A loop, so that `visit` is compiled once.
        loop {
            visit(next, its_part);
            if !std::mem::take(&mut old_is_left) {
                return;
            }
            (next, its_part) = amount(delta.before, -1);
        }
    }

    /// With another amount of the same band.
    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            units: [0, 1].map(|direction| self.units[direction] + other.units[direction]),
            count: self.count + other.count,
            lightest: self.lightest.min(other.lightest),
            ..self
        }
    }

    /// With other units of the same band.
    #[inline(always)]
    pub(super) fn with(self, units: [i64; 2]) -> Self {
        Self { units, ..self }
    }

    /// Only for these directions.
    #[inline(always)]
    pub(in crate::conductance) fn toward(self, directions: Directions) -> Self {
        let units =
            [0, 1].map(|direction| self.units[direction] * i64::from(directions[direction]));
        Self { units, ..self }
    }

    /// Without its count and its least weight.
    #[inline(always)]
    pub(in crate::conductance) fn uncounted(self) -> Self {
        Self {
            count: 0,
            lightest: UNCOUNTED,
            ..self
        }
    }

    /// At most the least weight of its hyperedges.
    #[inline]
    pub(in crate::conductance) fn lightest(&self) -> f64 {
        f64::from_bits(u64::from(self.lightest.min(0x7FF0)) << 48)
    }
}

/// One term for each `key`, of at most 56 bits, and band, ascending. Each is the first such term, with the amounts of all.
pub(in crate::conductance) fn summed(
    terms: Vec<Term>,
    key: impl Fn(&Term) -> u64 + Sync,
) -> Vec<Term> {
    let key = |term: &Term| key(term) << 8 | u64::from(term.amount.band);
    let sum = |run: &[Term]| {
        let amounts = run[1..].iter().map(|term| term.amount);
        let amount = amounts.fold(run[0].amount, Amount::plus);
        Term { amount, ..run[0] }
    };
    let terms = par::sorted(terms, key);
    // Each task sums its piece of a long run first.
    let terms = par::collect(terms.len(), par::GRAIN, |range, sums| {
        sums.extend(terms[range].chunk_by(|a, b| key(a) == key(b)).map(sum));
    });
    par::map_runs(&terms, key, sum)
}

/// Hands each owner its run of `items`, which are sorted by `owner`. Returns all that `body` pushes. For a run of
/// more than a grain, the body charges its own cost.
pub(in crate::conductance) fn distribute<S: Send, I: Sync, R: Copy + Send + Sync>(
    states: &mut [S],
    items: &[I],
    owner: impl Fn(&I) -> u32 + Sync,
    body: impl Fn(&mut S, &[I], &mut Vec<R>) + Sync,
) -> Vec<R> {
    if items.is_empty() {
        return Vec::new();
    }
    let index = |item: &I| owner(item) as usize;
    let mut pieces = par::update_sorted(states, items, index, |mut states, items| {
        let mut results = Vec::new();
        if items.len() > par::GRAIN {
            body(&mut states[index(&items[0])], items, &mut results);
            return results;
        }
        for run in items.chunk_by(|a, b| owner(a) == owner(b)) {
            body(&mut states[index(&run[0])], run, &mut results);
        }
        results
    });
    match &mut pieces[..] {
        [only] => std::mem::take(only),
        _ => par::concat(&pieces),
    }
}
