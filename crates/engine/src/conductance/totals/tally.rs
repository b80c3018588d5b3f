//! What one task adds up of a batch.
//!
//! Low ranks get most of the pins. So each task adds what goes to the first few columns of the first few
//! owners in a dense table, its *corner*, and makes terms only of the rest. That spares dense input nearly all
//! sorting, and keeps a hub's task short. The sums are integers, so the order of adding does not matter.

use super::packed::{PackedAmount, PackedTerm};
use super::ranks::Rank;
use super::shares::Recipient;
use super::sums::Band;
use super::terms::{Amount, Term, UNCOUNTED};
use super::vertex::BEYOND_NARROW;
use crate::par;

/// The count and the least weight of all amounts in one row of a corner.
#[derive(Clone, Copy, PartialEq)]
struct Row {
    count: i32,
    lightest: u16,
}

const UNTOUCHED: Row = Row {
    count: 0,
    lightest: UNCOUNTED,
};

impl Row {
    #[inline(always)]
    fn add(&mut self, count: i32, lightest: u16) {
        self.count = self.count.wrapping_add(count);
        if lightest < self.lightest {
            std::hint::cold_path();
            self.lightest = lightest;
        }
    }
}

#[inline(always)]
fn add_units(cell: &mut [i64; 2], units: [i64; 2]) {
    *cell = [cell[0] + units[0], cell[1] + units[1]];
}

/// A row for each of the first owners.
pub(super) struct Corner {
    /// It holds amounts of this band alone.
    band: Band,
    columns: usize,
    rows: Vec<Row>,
    /// Column by column.
    cells: Vec<[i64; 2]>,
}

impl Corner {
    pub(super) fn new(band: u8, [rows, columns]: [usize; 2]) -> Self {
        par::cost::steps(rows * columns);
        Self {
            band: Band::new(band),
            columns,
            rows: vec![UNTOUCHED; rows],
            cells: vec![[0; 2]; rows * columns],
        }
    }

    /// Its rows and columns.
    pub(super) fn shape(&self) -> [usize; 2] {
        [self.rows.len(), self.columns]
    }

    /// Appends the terms of one row. The first has the row's count and least weight.
    #[inline]
    pub(super) fn push_terms(&self, owner: usize, terms: &mut Vec<Term>) {
        par::cost::steps(self.columns);
        let (row, first) = (self.rows[owner], terms.len());
        let mut term = Term {
            owner: owner as u32,
            column: 0,
            amount: Amount {
                units: self.cells[owner],
                band: self.band.number,
                count: row.count,
                lightest: row.lightest,
            },
        };
        terms.resize(first + self.columns, term);
        let mut len = first + usize::from(term.amount.units != [0; 2] || row != UNTOUCHED);
        for column in 1..self.columns {
            // The processor cannot predict which cells are empty, so this does not branch on it.
            let units = self.cells[column * self.rows.len() + owner];
            (term.column, term.amount) = (column as u32, term.amount.uncounted().with(units));
            terms[len] = term;
            len += usize::from(units[0] | units[1] != 0);
        }
        terms.truncate(len);
    }

    fn add(&mut self, other: &Self) {
        // The tasks' corners are added along a tree, each level of which adds a grain to the depth.
        let grain = match par::threads() {
            ..=par::FEW_THREADS => 4 * par::GRAIN,
            _ => par::GRAIN / 8,
        };
        par::chunks_mut(&mut self.cells, grain, |start, cells| {
            for (cell, &more) in cells.iter_mut().zip(&other.cells[start..]) {
                add_units(cell, more);
            }
        });
        par::chunks_mut(&mut self.rows, grain, |start, rows| {
            for (row, more) in rows.iter_mut().zip(&other.rows[start..]) {
                row.count = row.count.wrapping_add(more.count);
                row.lightest = row.lightest.min(more.lightest);
            }
        });
    }
}

/// What one update adds at each of its vertices, in the corner's band.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub(super) units: i64,
    pub(super) beyond_narrow: i64,
    pub(super) count: i32,
    pub(super) lightest: u16,
}

/// What some hyperedges add up to.
pub(super) struct Tally {
    corner: Corner,
    /// A bound on the owners. Any other number, such as that of a vertex without a rank, gets nothing.
    owners: usize,
    /// The terms outside the corner: of the running chunk, and of each earlier one with its start in the batch.
    terms: Vec<PackedTerm>,
    chunks: Vec<(usize, Vec<PackedTerm>)>,
}

impl Tally {
    pub(super) fn new(corner: Corner, owners: usize) -> Self {
        Self {
            corner,
            owners,
            terms: Vec::new(),
            chunks: Vec::new(),
        }
    }

    /// Adds the amount to one column of each owner.
    #[inline(always)]
    pub(super) fn add(&mut self, amount: Amount, column: u32, owners: impl Iterator<Item = u32>) {
        let corner = &mut self.corner;
        let is_inside = amount.band == corner.band.number && (column as usize) < corner.columns;
        let rows = if is_inside {
            &mut corner.rows[..]
        } else {
            &mut []
        };
        let cells = &mut corner.cells[column as usize * rows.len()..][..rows.len()];
        for owner in owners {
            if let Some(cell) = cells.get_mut(owner as usize) {
                add_units(cell, amount.units);
                if amount.lightest != UNCOUNTED {
                    rows[owner as usize].add(amount.count, amount.lightest);
                }
            } else if (owner as usize) < self.owners {
                self.terms.push(PackedTerm {
                    owner,
                    column,
                    amount: PackedAmount::of(amount),
                });
            }
        }
    }

    /// [`receive`](Recipient::receive), for what may miss the corner.
    #[inline(never)]
    fn add_outside(
        &mut self,
        amount: Amount,
        column: u32,
        beyond_narrow: [i64; 2],
        ranks: &[Rank],
    ) {
        self.add(amount, column, ranks.iter().copied());
        if beyond_narrow != [0; 2] {
            let beyond = amount.uncounted().with(beyond_narrow);
            self.add(beyond, BEYOND_NARROW, ranks.iter().copied());
        }
    }

    /// The band of its corner.
    #[inline(always)]
    pub(super) fn band(&self) -> Band {
        self.corner.band
    }

    /// Adds a share to one step of each rank that exists, in the directions `OUT` and `IN`. The corner's rows must be
    /// some ranks, and its columns those of their totals.
    #[inline(always)]
    pub(super) fn add_step<const OUT: bool, const IN: bool>(
        &mut self,
        share: Share,
        column: u32,
        ranks: &[Rank],
    ) {
        let corner = &mut self.corner;
        let (rows, mut done) = (&mut corner.rows[..], 0);
        if let Some((first, later)) = corner.cells.split_at_mut_checked(rows.len())
            && let Some(cells) =
                later.get_mut((column as usize - 1) * rows.len()..column as usize * rows.len())
        {
            let toward = |units: i64| [OUT, IN].map(|is_crossed| units * i64::from(is_crossed));
            while let Some(&rank) = ranks.get(done)
                && let Some(row) = rows.get_mut(rank as usize)
            {
                add_units(&mut cells[rank as usize], toward(share.units));
                add_units(&mut first[rank as usize], toward(share.beyond_narrow));
                row.add(share.count, share.lightest);
                done += 1;
            }
        }
        if done < ranks.len() {
            let Share {
                units,
                beyond_narrow,
                count,
                lightest,
            } = share;
            self.add_rest::<OUT, IN>(
                [units, beyond_narrow],
                (count, lightest),
                column,
                &ranks[done..],
            );
        }
    }

    /// The same, for ranks that may miss the corner.
    #[inline(never)]
    fn add_rest<const OUT: bool, const IN: bool>(
        &mut self,
        [units, beyond_narrow]: [i64; 2],
        (count, lightest): (i32, u16),
        column: u32,
        ranks: &[Rank],
    ) {
        let band = self.corner.band.number;
        let amount = Amount {
            units: [units; 2],
            band,
            count,
            lightest,
        };
        let beyond = amount.with([beyond_narrow; 2]).toward([OUT, IN]);
        self.add_outside(amount.toward([OUT, IN]), column, beyond.units, ranks);
    }

    /// Ends the chunk of hyperedges that starts here in the batch.
    pub(super) fn end_chunk(&mut self, start: usize) {
        if !self.terms.is_empty() {
            let next = Vec::with_capacity(self.terms.len().min(4 * par::GRAIN));
            (self.chunks).push((start, std::mem::replace(&mut self.terms, next)));
        }
    }

    /// With the tally of other chunks.
    pub(super) fn joined(mut self, other: Self) -> Self {
        self.corner.add(&other.corner);
        par::cost::steps(other.chunks.len());
        self.chunks.extend(other.chunks);
        self
    }

    /// The corner, and the other terms of all chunks that have ended, in the order of the batch.
    pub(super) fn finish(mut self) -> (Corner, Vec<PackedTerm>) {
        debug_assert!(self.terms.is_empty(), "a chunk has not ended");
        if let [(_, only)] = &mut self.chunks[..] {
            return (self.corner, std::mem::take(only));
        }
        let chunks = par::tabulate(self.chunks.len(), |at| &self.chunks[at]);
        let chunks = par::sorted(chunks, |chunk| chunk.0 as u64);
        (self.corner, par::concat_parts(&chunks, |chunk| &chunk.1))
    }
}

impl Recipient for Tally {
    #[inline(always)]
    fn receive(&mut self, amount: Amount, column: u32, beyond_narrow: [i64; 2], ranks: &[Rank]) {
        let corner = &mut self.corner;
        let len = corner.rows.len();
        if amount.band != corner.band.number || !(1..corner.columns).contains(&(column as usize)) {
            return self.add_outside(amount, column, beyond_narrow, ranks);
        }
        let (first, later) = corner.cells.split_at_mut(len);
        let cells = &mut later[(column as usize - 1) * len..][..len];
        let rows = &mut corner.rows[..];
        for &rank in ranks {
            if let Some(row) = rows.get_mut(rank as usize) {
                add_units(&mut cells[rank as usize], amount.units);
                add_units(&mut first[rank as usize], beyond_narrow);
                row.add(amount.count, amount.lightest);
            } else if (rank as usize) < self.owners {
                let beyond = (beyond_narrow != [0; 2])
                    .then(|| (BEYOND_NARROW, amount.uncounted().with(beyond_narrow)));
                let terms = [(column, amount)].into_iter().chain(beyond);
                self.terms.extend(terms.map(|(column, amount)| PackedTerm {
                    owner: rank,
                    column,
                    amount: PackedAmount::of(amount),
                }));
            }
        }
    }
}
