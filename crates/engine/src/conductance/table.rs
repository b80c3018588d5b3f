//! The numbers of the tracked pairs, in lexicographic order. Fixed between two refreshes.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use crate::store::{Slot, Store};
use crate::{Hyperedge, Vertex, bits, coins, memory, pairs, par};

pub(super) enum PairTable {
    /// All pairs of the vertices below `side`. The pair (u, v) has the number `u * side + v`.
    Square {
        side: usize,
    },
    Hashed(Hashed),
}

/// Any set of pairs.
pub(super) struct Hashed {
    keys: Vec<u64>,
    /// A hash table of keys and their numbers. No pair has the key 0.
    places: Vec<(AtomicU64, AtomicU32)>,
    /// A bit for each vertex of a pair, modulo a power of two. On sparse input most lookups end here.
    ends: Vec<AtomicU64>,
}

impl Hashed {
    /// `keys` must ascend.
    pub(super) fn new(keys: Vec<u64>) -> Self {
        let places = memory::zeroed(2 * keys.len() + 1);
        let ends = memory::zeroed((keys.len() / 8).next_power_of_two());
        let table = Self { keys, places, ends };
        par::chunks(table.keys.len(), par::GRAIN, |numbers| {
            for number in numbers {
                let key = table.keys[number];
                table
                    .keys
                    .get(number + memory::AHEAD)
                    .inspect(|&&later| table.prefetch(later));
                let mut place = coins::place(key, table.places.len());
                while table.places[place]
                    .0
                    .compare_exchange(0, key, Relaxed, Relaxed)
                    .is_err()
                {
                    place = table.after(place);
                }
                table.places[place].1.store(number as u32, Relaxed);
                for end in pairs::ends(key) {
                    bits::assign(&table.ends, table.bit(end), true);
                }
            }
        });
        table
    }

    #[inline]
    fn bit(&self, vertex: Vertex) -> usize {
        vertex as usize & (64 * self.ends.len() - 1)
    }

    #[inline]
    pub(super) fn may_have(&self, vertex: Vertex) -> bool {
        bits::contains(&self.ends, self.bit(vertex))
    }

    #[inline]
    fn after(&self, place: usize) -> usize {
        if place + 1 == self.places.len() {
            0
        } else {
            place + 1
        }
    }

    #[inline]
    pub(super) fn prefetch(&self, key: u64) {
        memory::prefetch(&self.places, coins::place(key, self.places.len()));
    }

    #[inline]
    pub(super) fn find(&self, key: u64) -> Option<usize> {
        let mut place = coins::place(key, self.places.len());
        loop {
            match self.places[place].0.load(Relaxed) {
                0 => return None,
                found if found == key => return Some(self.places[place].1.load(Relaxed) as usize),
                _ => place = self.after(place),
            }
        }
    }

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
            Self::Hashed(table) => table.keys.len(),
        }
    }

    #[inline]
    pub(super) fn pair(&self, number: usize) -> [Vertex; 2] {
        match self {
            Self::Square { side } => [(number / side) as Vertex, (number % side) as Vertex],
            Self::Hashed(table) => pairs::ends(table.keys[number]),
        }
    }

    #[inline]
    pub(super) fn find(&self, u: Vertex, v: Vertex) -> Option<usize> {
        match self {
            Self::Square { side } => pairs::in_square(*side, u, v),
            Self::Hashed(table) => {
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
            Self::Hashed(table) => table.candidates(edge, |key| {
                table.find(key).map(&mut visit);
            }),
        }
    }

    /// The least `value` of a hyperedge's pairs, or `None` if one of them is not tracked.
    #[inline(always)]
    pub(super) fn least<T: Ord + Copy>(
        &self,
        edge: Hyperedge<'_>,
        values: &[T],
        mut least: T,
    ) -> Option<T> {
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
            Self::Hashed(table) => {
                edge.tail
                    .iter()
                    .chain(edge.head)
                    .all(|&vertex| table.may_have(vertex))
                    .then_some(())?;
                for &u in edge.tail {
                    for &v in edge.head.iter().filter(|&&v| v != u) {
                        least = least.min(values[table.find(pairs::key(u, v))?]);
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
            Self::Hashed(table) if table.keys.len() > 1 << 14 => {
                Some(|edge: Hyperedge<'a>| table.candidates(edge, |key| table.prefetch(key)))
            }
            _ => None,
        };
        store.visit_ahead(items, slot, early, body);
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Square { .. } => 0,
            Self::Hashed(table) => {
                memory::bytes(&table.keys)
                    + memory::bytes(&table.places)
                    + memory::bytes(&table.ends)
            }
        }
    }
}
