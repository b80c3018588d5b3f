//! Settles most updates of a very dense hypergraph without their thresholds.
//!
//! Suppose that no threshold is below 1,000. A new hyperedge of weight 1 is then dropped unless its coin is below about
//! 1 / 700, whatever its vertices are. Its headroom is counted from that *floor*, which is safe. On a uniform window this
//! takes over half off the time for deciding, and about a tenth off that of an update.

use super::coin::dropped_at;
use super::status::{Packed, Statuses};
use crate::conductance::constants::LIGHT;
use crate::context::Context;
use crate::par;
use crate::store::{Delta, Slot};

/// Whether an update brings a new hyperedge that is nearly sure to be dropped, if no threshold is below the floor.
#[inline(always)]
pub(in crate::conductance) fn is_light(delta: &Delta, floor: f64) -> bool {
    (delta.before == 0.0) & (LIGHT * delta.after < floor)
}

/// What the sieve has done with some updates.
#[derive(Default)]
pub(super) struct Sifted {
    /// Those that it has left as they were.
    pub(super) rest: Vec<Delta>,
    /// The new hyperedges that it has dropped.
    pub(super) dropped: Vec<Slot>,
    /// The sum of `term` over all light updates, whatever their coins.
    pub(super) sum: u64,
}

/// Drops the light updates whose coins are clear, and forgets the deleted hyperedges that were dropped. Neither
/// changes the sparsifier.
#[inline]
pub(super) fn sift(
    context: Context<'_>,
    statuses: &Statuses,
    (deltas, floor): (&[Delta], f64),
    term: impl Fn(&Delta) -> u64,
) -> Sifted {
    let mut sifted = Sifted::default();
    sifted.dropped.reserve(deltas.len());
    // New hyperedges come first in a batch, so the runs are long.
    for run in deltas.chunk_by(|a, b| is_light(a, floor) == is_light(b, floor)) {
        if !is_light(&run[0], floor) {
            for delta in run {
                match delta.after == 0.0 && !statuses.packed(delta.slot).is_kept() {
                    true => statuses.set(delta.slot, Packed::ABSENT),
                    false => sifted.rest.push(*delta),
                }
            }
            continue;
        }
        sifted.sum += run.iter().map(&term).sum::<u64>();
        context.store.visit(
            run,
            |delta| delta.slot,
            #[inline(always)]
            |delta, edge| {
                par::cost::steps(edge.tail.len() + edge.head.len());
                match dropped_at(context.coins.bits(edge.tail, edge.head), delta.after, floor) {
                    Some(status) => {
                        statuses.set(delta.slot, status);
                        sifted.dropped.push(delta.slot);
                    }
                    None => sifted.rest.push(*delta),
                }
            },
        );
    }
    sifted
}
