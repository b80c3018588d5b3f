//! The first layer: sums of weights at the tracked vertices, exact after every update.
//!
//! An update costs O(r) for the [`steps`], and O(r^2) only at the tail vertices that have [`pairs`].
//! A wide hyperedge adds less than its weight to either, and that part is its *credit*.

mod direct;
mod directions;
mod effects;
mod gather;
mod gathered;
mod packed;
mod page;
mod pairs;
mod parts;
mod plain;
mod ranks;
mod shares;
mod step;
mod steps;
mod sums;
mod tally;
mod terms;
mod transfer;
mod vertex;

pub(super) use effects::{Effects, Fall, Rise, merged};
pub(super) use gather::{gather_cuts, gather_degrees};
pub use page::Page;
pub(super) use pairs::Pairs;
pub(super) use parts::{in_parts, is_few};
pub(super) use ranks::{NONE, Rank, Ranks, hash};
pub(super) use shares::has_few_pairs;
pub(super) use step::TwoWay;
pub(super) use sums::Sums;
pub(super) use terms::{Amount, distribute, summed};
pub(super) use vertex::{BEYOND_NARROW, VertexTotals};

use std::iter::once;

use crate::context::Context;
use crate::store::{Delta, Store};
use crate::{Hyperedge, Vertex, par};
use direct::Direct;
use gather::gather;
use shares::ToNewRanks;
use tally::Tally;
use vertex::FIRST_MIDDLE;

/// One task's room for the ranks of a hyperedge: of a [`plain`] one, and of any.
#[derive(Clone, Default)]
struct Scratch {
    plain: plain::Sides,
    any: Vec<Rank>,
}

#[derive(Clone, Default)]
pub(super) struct Totals {
    ranks: Ranks,
    vertices: Vec<VertexTotals>,
    /// By rank. Empty while no vertex has any.
    pairs: Vec<Option<Pairs>>,
}

impl Totals {
    #[inline]
    pub(super) fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    #[inline]
    pub(super) fn vertex(&self, rank: Rank) -> &VertexTotals {
        &self.vertices[rank as usize]
    }

    /// `None` also for the rank [`NONE`].
    #[inline]
    pub(super) fn pairs(&self, rank: Rank) -> Option<&Pairs> {
        self.pairs.get(rank as usize)?.as_ref()
    }

    #[inline]
    pub(super) fn has_pairs(&self) -> bool {
        !self.pairs.is_empty()
    }

    pub(super) fn update(&mut self, context: Context<'_>, deltas: &[Delta]) -> Effects {
        let (touched, falls) = self.add_steps(context.store, deltas);
        let rises = self.add_pairs(context, deltas, None);
        Effects {
            touched,
            falls,
            rises,
        }
    }

    /// Gives more vertices a rank, and returns the first of those. [`fill`](Self::fill) must follow.
    pub(super) fn rank(&mut self, context: Context<'_>, vertices: &[Vertex]) -> Rank {
        let first = self.ranks.len() as Rank;
        self.ranks
            .extend(vertices, context.vertices.count, context.vertices.bound);
        par::extend(&mut self.vertices, vertices.len(), |_| VertexTotals::new());
        first
    }

    /// Adds up the totals of the ranks from `first` on. `theirs` must insert all hyperedges that have one. All bounds
    /// must be renewed afterwards.
    pub(super) fn fill(&mut self, store: &Store, first: Rank, theirs: &[Delta]) {
        if first == 0 {
            self.add_steps(store, theirs);
            return;
        }
        self.gather_steps(store, theirs, |ranks, update, scratch, tally| {
            shares::to_steps(
                ranks,
                update,
                &mut scratch.any,
                &mut ToNewRanks { first, tally },
            );
        });
    }

    /// Gives these ascending ranks their pairs. `theirs` must insert all hyperedges with one in the tail.
    pub(super) fn track_pairs(&mut self, context: Context<'_>, ranks: &[Rank], theirs: &[Delta]) {
        let missing = self.ranks.len() - self.pairs.len();
        par::extend(&mut self.pairs, missing, |_| None);
        distribute::<_, _, ()>(
            &mut self.pairs,
            ranks,
            |&rank| rank,
            |pairs, _, _| *pairs = Some(Pairs::default()),
        );
        self.add_pairs(context, theirs, Some(ranks));
    }

    /// Raises the lower bounds of pairs that can drop something at the `full` rate, and gives memory back.
    pub(super) fn refresh(&mut self, full: f64) {
        let grain = par::fine(self.vertices.len(), 256);
        par::chunks_mut(&mut self.vertices, grain, |_, vertices| {
            vertices.iter_mut().for_each(|vertex| vertex.steps.shrink())
        });
        par::chunks_mut(&mut self.pairs, grain, |start, pairs| {
            for (pairs, vertex) in pairs.iter_mut().zip(&self.vertices[start..]) {
                pairs
                    .iter_mut()
                    .for_each(|pairs| pairs.raise_lower_bounds(full * vertex.lightest));
            }
        });
    }

    fn add_steps(&mut self, store: &Store, deltas: &[Delta]) -> (Vec<Rank>, Vec<Fall>) {
        if self.vertices.is_empty() {
            return Default::default();
        }
        if is_few(store, deltas) {
            let (mut direct, mut scratch) = (
                Direct::new(&mut self.vertices, 8 * deltas.len()),
                Vec::new(),
            );
            store.visit(
                deltas,
                |delta| delta.slot,
                #[inline(always)]
                |delta, edge| {
                    shares::to_steps(&self.ranks, (delta, edge), &mut scratch, &mut direct);
                },
            );
            return direct.finish();
        }
        self.gather_steps(
            store,
            deltas,
            #[inline(always)]
            |ranks, update, scratch, tally| {
                let plain = |rank_of| plain::to_steps(rank_of, update, &mut scratch.plain, tally);
                if ranks.direct_lookup().and_then(plain).is_none() {
                    tally_any((store, ranks), update.0, &mut scratch.any, tally);
                }
            },
        )
    }

    /// Adds what `emit` makes of each update. Returns the vertices that got something, and the steps that fell.
    fn gather_steps(
        &mut self,
        store: &Store,
        deltas: &[Delta],
        emit: impl Fn(&Ranks, (&Delta, Hyperedge<'_>), &mut Scratch, &mut Tally) + Copy + Sync,
    ) -> (Vec<Rank>, Vec<Fall>) {
        let (mut touched, mut falls) = (Vec::new(), Vec::new());
        for part in in_parts(store, deltas, |delta| delta.slot) {
            let shape = [
                self.vertices.len(),
                self.vertices.len() + FIRST_MIDDLE as usize,
            ];
            let (ranks, mut scratch) = (&self.ranks, Scratch::default());
            let terms = gather(
                store,
                part,
                shape,
                #[inline(always)]
                move |delta, edge, tally| emit(ranks, (delta, edge), &mut scratch, tally),
            );
            let (owners, fallen) = terms.hand_out(&mut self.vertices, VertexTotals::add_all);
            par::append(&mut falls, fallen);
            par::append(&mut touched, owners);
        }
        (
            par::distinct(touched),
            par::sorted(falls, |fall| fall.rank.into()),
        )
    }

    /// Adds to the pairs of all vertices that have them, or only to those of some ascending ones.
    fn add_pairs(
        &mut self,
        context: Context<'_>,
        deltas: &[Delta],
        only: Option<&[Rank]>,
    ) -> Vec<Rise> {
        let (store, mut rises) = (context.store, Vec::new());
        if self.pairs.is_empty() {
            return rises;
        }
        if only.is_none() && is_few(store, deltas) {
            return direct::add_pairs(&mut self.pairs, &self.ranks, store, deltas);
        }
        let is_wanted = |rank: Rank| only.is_none_or(|only| only.binary_search(&rank).is_ok());
        for part in in_parts(store, deltas, |delta| delta.slot) {
            let shape = [self.pairs.len(), context.vertices.bound];
            let terms = gather(store, part, shape, |delta, edge, tally| {
                let ranks = edge.tail.iter().map(|&tail| (tail, self.ranks.of(tail)));
                let tails =
                    ranks.filter(|&(_, rank)| self.pairs(rank).is_some() && is_wanted(rank));
                shares::to_pairs(tails, (delta, edge), |rank, head, amount| {
                    tally.add(amount, head, once(rank))
                });
            });
            let (_, risen) = terms.hand_out(&mut self.pairs, |pairs, terms, rises| {
                let factor = pairs.as_mut().and_then(|pairs| pairs.add(terms));
                rises.extend(factor.map(|factor| (terms[0].owner, factor)));
            });
            par::append(&mut rises, risen);
        }
        // A vertex can occur several times, and then its factors multiply.
        merged(rises, |a, b| a * b)
    }

    /// The degree that each rank would have if vertices were ranked now.
    pub(super) fn two_way_degrees_descending(&self) -> Vec<f64> {
        let degrees = par::tabulate(self.vertices.len(), |rank| {
            self.vertices[rank].two_way_degree()
        });
        par::sorted(degrees, |degree| !degree.to_bits())
    }

    /// The number of steps and pairs, which a refresh goes through.
    pub(super) fn len(&self) -> usize {
        par::sum(self.vertices.len(), |rank| {
            self.vertices[rank].steps.len() + self.pairs(rank as Rank).map_or(0, Pairs::len)
        })
    }

    pub(super) fn bytes(&self) -> usize {
        let each = |rank: usize| {
            self.vertices[rank].bytes() + self.pairs(rank as Rank).map_or(0, Pairs::bytes)
        };
        self.ranks.bytes() + size_of_val(&self.pairs[..]) + par::sum(self.vertices.len(), each)
    }
}

/// Apart from its caller's loop, which then keeps more in registers.
#[inline(never)]
fn tally_any(
    (store, ranks): (&Store, &Ranks),
    delta: &Delta,
    scratch: &mut Vec<Rank>,
    tally: &mut Tally,
) {
    shares::to_steps(ranks, (delta, store.edge(delta.slot)), scratch, tally);
}
