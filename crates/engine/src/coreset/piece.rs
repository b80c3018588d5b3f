//! The pairs of some members, fetched from the store for a sequential pass over them.

use super::spectral_sparsify::Member;
use crate::par;
use crate::store::{Slot, Store};

/// A bucket's members, and where their pins are. The pair (u, v) has the number `u * side + v`.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) store: &'a Store,
    pub(super) members: &'a [Member],
    pub(super) side: usize,
}

#[derive(Clone, Copy, Default)]
struct Row {
    rank: u32,
    slot: Slot,
    pairs: u16,
    wins: u8,
}

pub(super) struct Piece {
    rows: Vec<Row>,
    /// Tail times head for each row, so with any (u, u).
    pub(super) pairs: Vec<u32>,
}

impl Piece {
    /// Takes the `wanted` ones of these ranks.
    #[inline]
    pub(super) fn fetch(
        source: Source<'_>,
        ranks: impl ExactSizeIterator<Item = u32>,
        wanted: impl Fn(u32, &Member) -> bool,
    ) -> Self {
        let (mut rows, mut len) = (vec![Row::default(); ranks.len()], 0);
        for rank in ranks {
            let member = &source.members[rank as usize];
            rows[len] = Row {
                rank,
                slot: member.slot,
                pairs: member.pairs,
                wins: member.wins,
            };
            len += usize::from(wanted(rank, member));
        }
        rows.truncate(len);
        Self::of_rows(source, rows)
    }

    fn of_rows(source: Source<'_>, rows: Vec<Row>) -> Self {
        let mut pairs = vec![0; rows.iter().map(|row| usize::from(row.pairs)).sum()];
        par::cost::steps(pairs.len());
        let (side, mut rest) = (source.side as u32, &mut pairs[..]);
        source.store.visit(
            &rows,
            |row| row.slot,
            |_, edge| {
                for &u in edge.tail {
                    let places;
                    (places, rest) = std::mem::take(&mut rest).split_at_mut(edge.head.len());
                    crate::pairs::each_of(edge.head, |at, v| places[at] = u * side + v);
                }
            },
        );
        Self { rows, pairs }
    }

    /// Visits each member's rank, wins and pairs.
    #[inline(always)]
    pub(super) fn each(&self, mut visit: impl FnMut(u32, u8, &[u32])) {
        par::cost::steps(self.pairs.len());
        let mut rest = &self.pairs[..];
        for row in &self.rows {
            let pairs;
            (pairs, rest) = rest.split_at(row.pairs.into());
            visit(row.rank, row.wins, pairs);
        }
    }
}
