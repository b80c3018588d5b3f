//! The shares of a hyperedge's weight that go to steps, degrees and pairs.

use super::directions::Directions;
use super::ranks::{NONE, Rank, Ranks, best_first};
use super::terms::{Amount, WHOLE};
use super::vertex::{BEYOND_NARROW, UNCREDITED, column_of};
use crate::conductance::constants::{NARROW_WIDTH, PAIR_WIDTH, PAIRS_PER_PIN, STEP_WIDTH};
use crate::store::Delta;
use crate::{Hyperedge, Vertex, par};

/// The share of a hyperedge's weight that each of its vertices may rely on, under this cap on the width.
#[inline(always)]
fn credit(edge: Hyperedge<'_>, cap: f64) -> f64 {
    let width = edge.tail.len().max(edge.head.len());
    if width <= cap as usize {
        1.0
    } else {
        cap / width as i64 as f64
    }
}

/// The part of a hyperedge's credit that counts toward narrow degrees, out of [`WHOLE`].
#[inline(always)]
pub(super) fn narrow_part(edge: Hyperedge<'_>) -> u64 {
    const BY_WIDTH: [u64; STEP_WIDTH as usize + 1] = {
        let (mut parts, mut width) = ([WHOLE; _], NARROW_WIDTH as usize);
        while width < parts.len() {
            parts[width] = NARROW_WIDTH as u64 * WHOLE / width as u64;
            width += 1;
        }
        parts
    };
    BY_WIDTH[edge
        .tail
        .len()
        .max(edge.head.len())
        .min(STEP_WIDTH as usize)]
}

/// Whether the hyperedge takes part in the totals of pairs.
#[inline(always)]
pub(in crate::conductance) fn has_few_pairs(edge: Hyperedge<'_>) -> bool {
    let (tail, head) = (edge.tail.len(), edge.head.len());
    tail.saturating_mul(head) <= PAIRS_PER_PIN * (tail + head)
}

/// Adds an update to the pairs of these vertices of its tail, which come with their ranks.
#[inline(always)]
pub(super) fn to_pairs(
    tails: impl Iterator<Item = (Vertex, Rank)> + Clone,
    (delta, edge): (&Delta, Hyperedge<'_>),
    mut add: impl FnMut(Rank, Vertex, Amount),
) {
    if !has_few_pairs(edge) {
        return;
    }
    Amount::each(delta, credit(edge, PAIR_WIDTH), |amount| {
        let amount = amount.uncounted().toward([true, false]);
        for (tail, rank) in tails.clone() {
            par::cost::steps(edge.head.len());
            for &head in edge.head.iter().filter(|&&head| head != tail) {
                add(rank, head, amount);
            }
        }
    });
}

/// What takes the shares that go to steps and degrees.
pub(super) trait Recipient {
    /// Adds the amount to one column of each of these ranks that exists, and the units `beyond_narrow`, which
    /// are of the same band, to the column of that name.
    fn receive(&mut self, amount: Amount, column: u32, beyond_narrow: [i64; 2], ranks: &[Rank]);
}

/// Adds an update to the degrees of some vertices, whose cuts it crosses in these directions, and to no step.
#[inline(always)]
pub(super) fn to_degrees(
    (owners, directions): (&[u32], Directions),
    (delta, edge): (&Delta, Hyperedge<'_>),
    recipient: &mut impl Recipient,
) {
    Amount::each_with_part(
        delta,
        (credit(edge, STEP_WIDTH), narrow_part(edge)),
        #[inline(always)]
        |amount, narrow| {
            let beyond = amount
                .with([amount.units[0] - narrow; 2])
                .toward(directions);
            recipient.receive(
                amount.toward(directions),
                BEYOND_NARROW + 1,
                beyond.units,
                owners,
            );
        },
    );
}

/// Passes on only what changes for a hyperedge that was added before the ranks from `first` on were given.
///
/// New ranks come after all old ones. So an old vertex keeps its step, unless that had no tracked middle and now has one.
pub(super) struct ToNewRanks<'a, R> {
    pub(super) first: Rank,
    pub(super) tally: &'a mut R,
}

impl<R: Recipient> Recipient for ToNewRanks<'_, R> {
    fn receive(&mut self, amount: Amount, column: u32, beyond_narrow: [i64; 2], ranks: &[Rank]) {
        for &rank in ranks {
            if rank >= self.first {
                self.tally.receive(amount, column, beyond_narrow, &[rank]);
            } else if column >= column_of(self.first) {
                for (column, sign) in [(column, 1), (column_of(NONE), -1)] {
                    let moved = amount
                        .uncounted()
                        .with(amount.units.map(|units| sign * units));
                    self.tally.receive(moved, column, [0; 2], &[rank]);
                }
            }
        }
    }
}

/// The ranks on one side whose cuts a hyperedge crosses, and where their steps lead.
#[derive(Clone, Copy)]
struct Side<'a> {
    ranks: &'a [Rank],
    /// The best two ranks opposite. The first is the middle of all steps but its own.
    middles: [Rank; 2],
    /// Whether that one is on this side too. It then comes first in `ranks`.
    has_middle: bool,
    directions: Directions,
}

impl<'a> Side<'a> {
    #[inline(always)]
    fn directed(ranks: &'a mut [Rank], middles: [Rank; 2], opposite: usize, out: bool) -> Self {
        let mut has_middle = false;
        let mut skipped = 0;
        if let Some(at) = ranks.iter().position(|&rank| rank == middles[0]) {
            ranks.swap(0, at);
            // A vertex with only itself opposite has no step.
            (has_middle, skipped) = (opposite > 1, usize::from(opposite == 1));
        }
        Self {
            ranks: &ranks[skipped..],
            middles,
            has_middle,
            directions: [out, !out],
        }
    }

    #[inline(always)]
    fn add_steps(self, amount: Amount, narrow: i64, recipient: &mut impl Recipient) {
        let beyond = amount.units[0] - narrow;
        let beyond = self
            .directions
            .map(|is_crossed| beyond * i64::from(is_crossed));
        let amount = amount.toward(self.directions);
        let others = &self.ranks[usize::from(self.has_middle)..];
        recipient.receive(amount, column_of(self.middles[0]), beyond, others);
        if self.has_middle {
            recipient.receive(
                amount,
                column_of(self.middles[1]),
                beyond,
                &self.middles[..1],
            );
        }
    }
}

/// Adds an update to the steps and degrees of its vertices.
#[inline(always)]
pub(super) fn to_steps(
    ranks: &Ranks,
    (delta, edge): (&Delta, Hyperedge<'_>),
    scratch: &mut Vec<Rank>,
    recipient: &mut impl Recipient,
) {
    let pins = edge.tail.len() + edge.head.len();
    par::cost::steps(2 * pins);
    if scratch.len() < pins {
        scratch.resize(pins.max(32), NONE);
    }
    let (tail, head) = scratch[..pins].split_at_mut(edge.tail.len());
    let update = (delta, edge);
    if edge.is_undirected() {
        let side = Side {
            middles: best_first(ranks.lookup(), edge.tail, tail),
            ranks: tail,
            has_middle: true,
            directions: [true; 2],
        };
        return to_sides(side, None, update, recipient);
    }
    let best_tails = best_first(ranks.lookup(), edge.tail, tail);
    let best_heads = best_first(ranks.lookup(), edge.head, head);
    let tail = Side::directed(tail, best_heads, edge.head.len(), true);
    let head = Side::directed(head, best_tails, edge.tail.len(), false);
    to_sides(tail, Some(head), update, recipient);
}

#[inline(always)]
fn to_sides(
    first: Side<'_>,
    second: Option<Side<'_>>,
    (delta, edge): (&Delta, Hyperedge<'_>),
    recipient: &mut impl Recipient,
) {
    let credited = credit(edge, STEP_WIDTH);
    Amount::each_with_part(
        delta,
        (credited, narrow_part(edge)),
        #[inline(always)]
        |amount, narrow| {
            first.add_steps(amount, narrow, recipient);
            if let Some(second) = second {
                second.add_steps(amount, narrow, recipient);
            }
        },
    );
    if credited < 1.0 {
        to_uncredited((first.ranks, first.directions), delta, credited, recipient);
        if let Some(second) = second {
            to_uncredited(
                (second.ranks, second.directions),
                delta,
                credited,
                recipient,
            );
        }
    }
}

#[inline(never)]
fn to_uncredited(
    (ranks, directions): (&[Rank], Directions),
    delta: &Delta,
    credited: f64,
    recipient: &mut impl Recipient,
) {
    Amount::each(delta, 1.0 - credited, |amount| {
        recipient.receive(
            amount.uncounted().toward(directions),
            UNCREDITED,
            [0; 2],
            ranks,
        );
    });
}
