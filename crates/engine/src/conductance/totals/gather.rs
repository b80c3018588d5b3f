//! Turning a batch into [terms](super::terms).
//!
//! Each task keeps a [tally](super::tally). The size of its corner follows from the batch, so nothing depends on
//! the threads.

use std::ops::Range;

use super::directions::each_crossed;
use super::gathered::Gathered;
use super::parts::pins;
use super::ranks::Ranks;
use super::shares::to_degrees;
use super::sums::to_units;
use super::tally::{Corner, Tally};
use super::terms::Amount;
use crate::conductance::constants::STEP_WIDTH;
use crate::store::{Delta, Store};
use crate::{Hyperedge, Vertex, par};

/// The most cells of a corner, which should stay in a core's cache.
const CELLS: usize = 1 << 16;

/// The most rows, unless hyperedges are wide. Any further owner has only a small share of the pins, if ranks follow degrees.
const ROWS: usize = 1 << 12;

/// The fewest pins in a batch for each cell, since each task has to clear its corner and add it to the others.
const PINS_PER_CELL: usize = 3;

/// The fewest columns, if owners have so many.
const COLUMNS: usize = 4;

/// All that `emit` adds for the deltas, of which there must be some. It uses at most so many owners and columns, and
/// each chunk of deltas gets a clone of it.
#[inline(always)]
pub(super) fn gather(
    store: &Store,
    deltas: &[Delta],
    [owners, columns]: [usize; 2],
    emit: impl FnMut(&Delta, Hyperedge<'_>, &mut Tally) + Clone + Sync,
) -> Gathered {
    let pins = pins(store, deltas, |delta| delta.slot);
    let cells = if pins < 64 {
        0
    } else {
        CELLS.min(pins / PINS_PER_CELL)
    };
    // Each pin of a wide hyperedge adds to the first two columns, so those matter more than further ones. With only
    // those two, the owners are vertices that have no rank yet. The first ones are then no heavier than the others, so
    // all get a row if that fits.
    let is_all = columns == 2 && 2 * owners <= cells;
    let rows = match is_all || pins > 2 * STEP_WIDTH as usize * deltas.len() {
        true => owners.min(cells / columns.min(2)),
        false => owners.min(ROWS).min(cells / columns.min(COLUMNS)),
    };
    let columns = columns.min(cells / rows.max(1)).max(1);
    let mut bands = [1, 3, 5].map(|sixths| {
        let delta = &deltas[sixths * deltas.len() / 6];
        to_units(delta.before.max(delta.after)).0
    });
    bands.sort_unstable();
    let new = || Tally::new(Corner::new(bands[1], [rows, columns]), owners);
    let add = |tally: &mut Tally, range: Range<usize>| {
        let mut emit = emit.clone();
        store.visit(
            &deltas[range.clone()],
            |delta| delta.slot,
            #[inline(always)]
            |delta, edge| emit(delta, edge, tally),
        );
        tally.end_chunk(range.start);
    };
    // On average, a task has at least as many pins as cells.
    let least = (rows * columns).max(2 * par::GRAIN) * deltas.len() / pins + 1;
    let share = par::coarsest(deltas.len(), least);
    Gathered::of(par::fold_in_turn(
        deltas.len(),
        share,
        new,
        add,
        Tally::joined,
    ))
}

/// The terms that add each change to the cuts around single vertices that it crosses, for the tracked ones by rank.
pub(in crate::conductance) fn gather_cuts(
    store: &Store,
    deltas: &[Delta],
    ranks: &Ranks,
) -> Gathered {
    let rank_of = ranks.lookup();
    gather(
        store,
        deltas,
        [ranks.len(), 1],
        #[inline(always)]
        move |delta, edge, tally| {
            Amount::each(
                delta,
                1.0,
                #[inline(always)]
                |amount| {
                    each_crossed(
                        edge,
                        #[inline(always)]
                        |vertices, directions| {
                            let ranks = vertices.iter().map(|&vertex| rank_of(vertex));
                            tally.add(amount.uncounted().toward(directions), 0, ranks);
                        },
                    );
                },
            );
        },
    )
}

/// The terms that add each change to the degrees of its `wanted` vertices, which are below `bound` and are the owners.
/// The column [`BEYOND_NARROW`](super::BEYOND_NARROW) has what does not count toward narrow degrees, and one other has all.
#[inline(always)]
pub(in crate::conductance) fn gather_degrees(
    store: &Store,
    deltas: &[Delta],
    bound: usize,
    wanted: impl Fn(Vertex) -> bool + Copy + Sync,
) -> Gathered {
    let mut chosen = Vec::new();
    gather(
        store,
        deltas,
        [bound, 2],
        #[inline(always)]
        move |delta, edge, tally| {
            each_crossed(
                edge,
                #[inline(always)]
                |vertices, directions| {
                    // The processor cannot predict which are wanted, so this does not branch on it.
                    chosen.resize(chosen.len().max(vertices.len()), 0);
                    let mut len = 0;
                    for &vertex in vertices {
                        chosen[len] = vertex;
                        len += usize::from(wanted(vertex));
                    }
                    if len > 0 {
                        to_degrees((&chosen[..len], directions), (delta, edge), tally);
                    }
                },
            );
        },
    )
}
