//! The numbers of the tracked pairs, in lexicographic order. Fixed between two refreshes.

use super::grade::Grade;
use super::pair_set::PairSet;

use crate::store::{Slot, Store};
use crate::{Hyperedge, Vertex, pairs};

pub(super) enum PairTable {
    /// All pairs of the vertices below `side`. The pair (u, v) has the number `u * side + v`.
    Square {
        side: usize,
    },
    Set(PairSet),
}

impl PairSet {
    /// Visits the keys of a hyperedge's pairs that may be in the table.
    #[inline(always)]
    fn candidates(&self, edge: Hyperedge<'_>, mut visit: impl FnMut(u64)) {
        for &u in edge.tail.iter().filter(|&&u| self.may_have(u)) {
            for &v in edge.head.iter().filter(|&&v| v != u && self.may_have(v)) {
                visit(pairs::key(u, v));
            }
        }
    }
}

impl PairTable {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Square { side } => side * side,
            Self::Set(table) => table.keys.len(),
        }
    }

    #[inline]
    pub(super) fn pair(&self, number: usize) -> [Vertex; 2] {
        match self {
            Self::Square { side } => [(number / side) as Vertex, (number % side) as Vertex],
            Self::Set(table) => pairs::ends(table.keys[number]),
        }
    }

    #[inline]
    pub(super) fn find(&self, u: Vertex, v: Vertex) -> Option<usize> {
        match self {
            Self::Square { side } => pairs::in_square(*side, u, v),
            Self::Set(table) => {
                (table.may_have(u) && table.may_have(v)).then(|| table.find(pairs::key(u, v)))?
            }
        }
    }

    /// Visits the tracked pairs of a hyperedge.
    #[inline(always)]
    pub(super) fn each<'a>(&self, edge: Hyperedge<'a>, mut visit: impl FnMut(usize)) {
        match self {
            &Self::Square { side } => {
                // Sides ascend, so the vertices outside the table come last.
                let inside = |vertices: &'a [Vertex]| match vertices[vertices.len() - 1] as usize
                    >= side
                {
                    true => {
                        &vertices[..vertices.partition_point(|&vertex| (vertex as usize) < side)]
                    }
                    false => vertices,
                };
                pairs::each(inside(edge.tail), inside(edge.head), |u, v| {
                    visit(u as usize * side + v as usize)
                });
            }
            Self::Set(table) => table.candidates(edge, |key| {
                table.find(key).map(&mut visit);
            }),
        }
    }

    /// The least threshold of a hyperedge's pairs, or `None` if one of them is not tracked. The search may
    /// end at one that is below `enough`.
    #[inline(always)]
    pub(super) fn least(
        &self,
        edge: Hyperedge<'_>,
        values: &[Grade],
        enough: Grade,
    ) -> Option<Grade> {
        let mut least = Grade::MAX;
        match self {
            &Self::Square { side } => {
                pairs::in_square(side, *edge.tail.last()?, *edge.head.last()?)?;
                for &u in edge.tail {
                    let row = &values[u as usize * side..][..side];
                    least = edge
                        .head
                        .iter()
                        .filter(|&&v| v != u)
                        .fold(least, |least, &v| least.min(row[v as usize]));
                }
            }
            Self::Set(table) => {
                edge.tail
                    .iter()
                    .chain(edge.head)
                    .all(|&vertex| table.may_have(vertex))
                    .then_some(())?;
                for &u in edge.tail {
                    for &v in edge.head.iter().filter(|&&v| v != u) {
                        least = least.min(values[table.find(pairs::key(u, v))?]);
                    }
                    if least < enough {
                        break;
                    }
                }
            }
        }
        Some(least)
    }

    /// [`Store::visit`], with the places of each hyperedge's pairs loaded ahead if the table is large.
    #[inline(always)]
    pub(super) fn visit<'a, T>(
        &self,
        store: &'a Store,
        items: &[T],
        slot: impl Fn(&T) -> Slot,
        body: impl FnMut(&T, Hyperedge<'a>),
    ) {
        let early = match self {
            Self::Set(table) if table.is_large() => {
                Some(|edge: Hyperedge<'a>| table.candidates(edge, |key| table.prefetch(key)))
            }
            _ => None,
        };
        store.visit_ahead(items, slot, early, body);
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Square { .. } => 0,
            Self::Set(table) => table.bytes(),
        }
    }
}
