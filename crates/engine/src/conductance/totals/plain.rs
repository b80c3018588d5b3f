//! A short way from a *plain* update to a tally. It takes half the instructions of the general one, in
//! [`shares`](super::shares), and gives the same sums.
//!
//! An update is plain if its hyperedge has all its credit, its weights lie in the band of the tally's corner, and it is
//! undirected or neither side has the best vertex of the other. On real data, most are.

use super::ranks::{NONE, Rank, best_first};
use super::shares::narrow_part;
use super::sums::Band;
use super::tally::{Share, Tally};
use super::terms::{WHOLE, lightest_bits};
use super::vertex::column_of;
use crate::conductance::constants::STEP_WIDTH;
use crate::store::Delta;
use crate::{Hyperedge, Vertex, par};

const WIDTH: usize = STEP_WIDTH as usize;

/// Room for the ranks of both sides.
pub(super) type Sides = [[Rank; WIDTH]; 2];

/// Adds an update to the steps and degrees of its vertices, if it is plain. Returns whether it is.
#[inline(always)]
pub(super) fn to_steps(
    rank_of: impl Fn(Vertex) -> Rank + Copy,
    (delta, edge): (&Delta, Hyperedge<'_>),
    [tail, head]: &mut Sides,
    tally: &mut Tally,
) -> Option<()> {
    let (tail, head) = (
        tail.get_mut(..edge.tail.len())?,
        head.get_mut(..edge.head.len())?,
    );
    let share = share(tally.band(), delta, narrow_part(edge))?;
    par::cost::steps(2 * (tail.len() + head.len()));
    if std::ptr::eq(edge.tail.as_ptr(), edge.head.as_ptr()) {
        let [best, second] = best_first(rank_of, edge.tail, tail);
        tally.add_step::<true, true>(share, column_of(best), &tail[1..]);
        tally.add_step::<true, true>(share, column_of(second), &tail[..1]);
        return Some(());
    }
    let (best_tail, tail_bits) = best(rank_of, edge.tail, tail);
    let (best_head, head_bits) = best(rank_of, edge.head, head);
    if (tail_bits >> (best_head % 64) | head_bits >> (best_tail % 64)) & 1 == 1
        && (has(tail, best_head) || has(head, best_tail))
    {
        return None;
    }
    tally.add_step::<true, false>(share, column_of(best_head), tail);
    tally.add_step::<false, true>(share, column_of(best_tail), head);
    Some(())
}

/// Writes the ranks of a side. Returns the best, and a bit for each of them modulo 64.
#[inline(always)]
fn best(rank_of: impl Fn(Vertex) -> Rank, side: &[Vertex], ranks: &mut [Rank]) -> (Rank, u64) {
    let (mut best, mut bits) = (NONE, 0);
    for (cell, &vertex) in ranks.iter_mut().zip(side) {
        *cell = rank_of(vertex);
        (best, bits) = (best.min(*cell), bits | 1 << (*cell % 64));
    }
    (best, bits)
}

#[inline(always)]
fn has(ranks: &[Rank], wanted: Rank) -> bool {
    ranks.iter().any(|&rank| rank == wanted)
}

/// What an update adds at each of its vertices, if both its weights lie in the band. `part` is the narrow one.
#[inline(always)]
fn share(band: Band, delta: &Delta, part: u64) -> Option<Share> {
    let (before, after) = (band.units(delta.before)?, band.units(delta.after)?);
    let narrow = |units: i64| (part * units as u64 / WHOLE) as i64;
    Some(Share {
        units: after - before,
        beyond_narrow: after - before - (narrow(after) - narrow(before)),
        count: i32::from(after != 0) - i32::from(before != 0),
        lightest: lightest_bits(if after == 0 {
            delta.before
        } else {
            delta.after
        }),
    })
}
