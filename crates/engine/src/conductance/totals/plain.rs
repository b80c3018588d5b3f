//! A short way from a *plain* update to a tally. It gives the same sums as the general one, in
//! [`shares`](super::shares), and on uniform input it takes about a fifth fewer instructions.
//!
//! An update is plain if its hyperedge has all its credit, its weights lie in the band of the tally's corner, and it is
//! undirected or neither side has the best vertex of the other. On real data, most are. None is while some
//! vertex has too large a number for the table of ranks.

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

/// Adds an update to the steps and degrees of its vertices, if it is plain. Otherwise it adds nothing, and returns
/// `None`.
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
    // The store holds the pins of an undirected hyperedge once. This branch takes 9% off a window of random ones.
    if std::ptr::eq(edge.tail.as_ptr(), edge.head.as_ptr()) {
        let [best, second] = best_first(rank_of, edge.tail, tail);
        tally.add_step::<true, true>(share, column_of(best), &tail[1..]);
        tally.add_step::<true, true>(share, column_of(second), &tail[..1]);
        return Some(());
    }
    let (best_tail, tail_bits) = best(rank_of, edge.tail, tail);
    let (best_head, head_bits) = best(rank_of, edge.head, head);
    if (tail_bits >> (best_head % 64) | head_bits >> (best_tail % 64)) & 1 == 1
        && overlap([tail, head], [best_tail, best_head])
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

/// Whether either side has the best rank of the other.
#[cold]
fn overlap([tail, head]: [&[Rank]; 2], [best_tail, best_head]: [Rank; 2]) -> bool {
    tail.contains(&best_head) || head.contains(&best_tail)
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

#[cfg(test)]
mod tests {
    use rand::seq::{IndexedRandom, index::sample};
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::super::gathered::Gathered;
    use super::super::ranks::Ranks;
    use super::super::sums::to_units;
    use super::super::tally::Corner;
    use super::super::{shares, summed};
    use super::*;

    #[test]
    fn the_short_way_gives_the_sums_of_the_general_one() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        // Some vertices have no rank, and the corner has room for only some ranks and middles.
        let mut ranks = Ranks::default();
        ranks.extend(
            &Vec::from_iter((0..150).map(|rank| rank * 7 % 200)),
            200,
            200,
        );
        let tally = || Tally::new(Corner::new(to_units(1.0).0, [100, 20]), 150);
        let (mut short, mut general, mut plain) = (tally(), tally(), 0);
        for _ in 0..5000 {
            let [tail, head] = [(); 2].map(|()| {
                let size = random.random_range(2..15);
                let mut side =
                    Vec::from_iter(sample(&mut random, 200, size).iter().map(|at| at as Vertex));
                side.sort_unstable();
                side
            });
            let head = if random.random() { &tail } else { &head };
            let weights = [0.0, 0.0, 0.3, 7.7, 16_383.9, 1e9];
            let mut two = weights.choose_multiple(&mut random, 2);
            let delta = Delta::new(0, *two.next().unwrap(), *two.next().unwrap());
            if delta.before == delta.after {
                continue;
            }
            let update = (
                &delta,
                Hyperedge {
                    tail: &tail,
                    head,
                    weight: delta.after,
                },
            );
            shares::to_steps(&ranks, update, &mut Vec::new(), &mut general);
            match to_steps(ranks.lookup(), update, &mut Sides::default(), &mut short) {
                Some(()) => plain += 1,
                None => shares::to_steps(&ranks, update, &mut Vec::new(), &mut short),
            }
        }
        let [short, general] = [short, general].map(|mut tally| {
            tally.end_chunk(0);
            let terms = Gathered::of(tally).condensed();
            let sums = summed(terms, |term| {
                u64::from(term.owner) << 16 | u64::from(term.column)
            });
            Vec::from_iter(
                sums.iter()
                    .map(|term| (term.owner, term.column, term.amount)),
            )
        });
        assert!((1000..4000).contains(&plain), "{plain}");
        assert!(short == general);
    }
}
