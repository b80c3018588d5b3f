//! The numbers of the tracked pairs, in lexicographic order. Fixed between two refreshes.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use crate::{Vertex, coins, memory, pairs, par};

pub(super) enum PairTable {
    /// All pairs of the vertices below `side`. The pair (u, v) has the number `u * side + v`.
    Square { side: usize },
    /// The pairs with these keys. `places` is a hash table of keys and numbers; no pair has the key 0.
    Hashed {
        keys: Vec<u64>,
        places: Vec<(AtomicU64, AtomicU32)>,
    },
}

impl PairTable {
    pub(super) fn hashed(keys: Vec<u64>) -> Self {
        let places = memory::zeroed::<(AtomicU64, AtomicU32)>(2 * keys.len() + 1);
        par::chunks(keys.len(), par::GRAIN, |numbers| {
            for number in numbers {
                let mut place = coins::place(keys[number], places.len());
                while places[place]
                    .0
                    .compare_exchange(0, keys[number], Relaxed, Relaxed)
                    .is_err()
                {
                    place = (place + 1) % places.len();
                }
                places[place].1.store(number as u32, Relaxed);
            }
        });
        Self::Hashed { keys, places }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Square { side } => side * side,
            Self::Hashed { keys, .. } => keys.len(),
        }
    }

    #[inline]
    pub(super) fn pair(&self, number: usize) -> [Vertex; 2] {
        match self {
            Self::Square { side } => [(number / side) as Vertex, (number % side) as Vertex],
            Self::Hashed { keys, .. } => [(keys[number] >> 32) as Vertex, keys[number] as Vertex],
        }
    }

    #[inline]
    pub(super) fn find(&self, u: Vertex, v: Vertex) -> Option<usize> {
        match self {
            Self::Square { side } => {
                ((u.max(v) as usize) < *side).then(|| u as usize * side + v as usize)
            }
            Self::Hashed { places, .. } => {
                let key = pairs::key(u, v);
                let mut place = coins::place(key, places.len());
                loop {
                    match places[place].0.load(Relaxed) {
                        0 => return None,
                        found if found == key => {
                            return Some(places[place].1.load(Relaxed) as usize);
                        }
                        _ => {
                            place = if place + 1 == places.len() {
                                0
                            } else {
                                place + 1
                            }
                        }
                    }
                }
            }
        }
    }

    /// Visits the tracked pairs of a hyperedge, and returns whether all are tracked.
    #[inline(always)]
    pub(super) fn each(
        &self,
        tail: &[Vertex],
        head: &[Vertex],
        mut visit: impl FnMut(usize),
    ) -> bool {
        if let (&Self::Square { side }, Some(&u), Some(&v)) = (self, tail.last(), head.last())
            && (u.max(v) as usize) < side
        {
            pairs::each(tail, head, |u, v| visit(u as usize * side + v as usize));
            return true;
        }
        let mut all = true;
        pairs::each(tail, head, |u, v| match self.find(u, v) {
            Some(number) => visit(number),
            None => all = false,
        });
        all
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Square { .. } => 0,
            Self::Hashed { keys, places } => memory::bytes(keys) + memory::bytes(places),
        }
    }
}
