//! The tracked pairs of some deltas, looked up once for all that a batch does with them.
//!
//! Each use is then a short loop over flat numbers, in which the loads of many pairs overlap.

use super::grade::Grade;
use super::pair_set::PairSet;
use super::table::PairTable;
use crate::store::{Delta, Store};
use crate::{memory, pairs, par};

/// One delta.
#[derive(Clone, Copy)]
pub(super) struct Row {
    /// How many of its pairs are listed.
    len: u16,
    /// Whether that is all of them.
    complete: bool,
    /// Among how many a step out of a vertex, and a step into one, shares the weight.
    pub(super) shares: [u16; 2],
}

pub(super) struct Numbered {
    pub(super) rows: Vec<Row>,
    pub(super) pairs: Vec<u32>,
}

impl Numbered {
    pub(super) fn of(table: &PairTable, store: &Store, deltas: &[Delta]) -> Self {
        let entries = deltas.iter().map(|delta| usize::from(delta.pairs)).sum();
        par::cost::steps(entries);
        match table {
            &PairTable::Square { side } => {
                let number = |u, v| u * side as u32 + v;
                let (rows, pairs) = list(
                    store,
                    deltas,
                    entries,
                    |vertices| (vertices[vertices.len() - 1] as usize) < side,
                    number,
                );
                Self { rows, pairs }
            }
            PairTable::Set(table) => {
                let (rows, keys) = list(
                    store,
                    deltas,
                    entries,
                    |vertices| vertices.iter().all(|&vertex| table.may_have(vertex)),
                    pairs::key,
                );
                Self::found(table, rows, &keys)
            }
        }
    }

    fn found(table: &PairSet, rows: Vec<Row>, keys: &[u64]) -> Self {
        const MISSING: u32 = u32::MAX;
        let find = |(at, &key): (usize, &u64)| {
            keys.get(at + memory::AHEAD)
                .inspect(|&&later| table.prefetch(later));
            table.find(key).map_or(MISSING, |pair| pair as u32)
        };
        let pairs = keys.iter().enumerate().map(find).collect();
        Self { rows, pairs }.only(|pair| pair != MISSING)
    }

    /// Without the pairs that are not `wanted`.
    #[inline]
    pub(super) fn only(mut self, wanted: impl Fn(u32) -> bool) -> Self {
        let (mut from, mut to) = (0, 0);
        for row in &mut self.rows {
            let start = to;
            for at in from..from + usize::from(row.len) {
                let pair = self.pairs[at];
                self.pairs[to] = pair;
                to += usize::from(wanted(pair));
            }
            from += usize::from(row.len);
            row.complete &= to - start == usize::from(row.len);
            row.len = (to - start) as u16;
        }
        self.pairs.truncate(to);
        self
    }

    /// Each row with its pairs.
    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (Row, &[u32])> {
        let mut rest = &self.pairs[..];
        self.rows.iter().map(move |&row| {
            let pairs;
            (pairs, rest) = rest.split_at(row.len.into());
            (row, pairs)
        })
    }

    /// For each delta that leaves a hyperedge, the least threshold of its pairs if all are tracked.
    pub(super) fn least(&self, deltas: &[Delta], thresholds: &[Grade]) -> Vec<Option<Grade>> {
        par::cost::steps(self.pairs.len());
        let least = |((row, pairs), delta): ((Row, &[u32]), &Delta)| {
            let thresholds = pairs.iter().map(|&pair| thresholds[pair as usize]);
            (row.complete && delta.after > 0.0).then(|| thresholds.fold(Grade::MAX, Grade::min))
        };
        self.iter().zip(deltas).map(least).collect()
    }
}

/// The `name` of each pair whose two ends are `known`. That is asked of ascending vertices, all at once.
#[inline(always)]
fn list<T: Copy + Default>(
    store: &Store,
    deltas: &[Delta],
    entries: usize,
    known: impl Fn(&[u32]) -> bool,
    name: impl Fn(u32, u32) -> T,
) -> (Vec<Row>, Vec<T>) {
    let (mut rows, mut names) = (
        Vec::with_capacity(deltas.len()),
        vec![T::default(); entries],
    );
    let mut rest = &mut names[..];
    store.visit(
        deltas,
        |delta| delta.slot,
        |_, edge| {
            let (places, mut len) = (std::mem::take(&mut rest), 0);
            let complete = known(edge.tail) && known(edge.head);
            let mut push = |u: u32, v: u32| {
                places[len] = name(u, v);
                len += 1;
            };
            if complete {
                pairs::each(edge.tail, edge.head, push);
            } else {
                for &u in edge.tail.iter().filter(|&&u| known(&[u])) {
                    edge.head
                        .iter()
                        .filter(|&&v| v != u && known(&[v]))
                        .for_each(|&v| push(u, v));
                }
            }
            rest = &mut places[len..];
            rows.push(Row {
                len: len as u16,
                complete,
                shares: super::adding::shares(edge),
            });
        },
    );
    let unused = rest.len();
    names.truncate(entries - unused);
    (rows, names)
}
