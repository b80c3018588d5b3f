//! A cut that changes one vertex at a time, with what each further flip would gain.
//!
//! A flip costs the degree of its vertex, plus the rank of the hyperedges that start or cease to
//! be one flip from crossing. Nothing costs n, so a small set is cheap in a huge hypergraph.

use super::{Tally, View};
use crate::overlay::{Both, HEAD, TAIL, add};

/// The vertices that make a hyperedge cross: those of its tail inside the set, and those of its
/// head outside. It crosses when both sides have one.
#[derive(Clone, Copy, Default)]
struct Active {
    count: [u32; 2],
    /// Their exclusive or, which names the vertex if there is just one.
    xor: [u32; 2],
}

impl Active {
    #[inline]
    fn toggle(&mut self, side: usize, vertex: u32, joins: bool) {
        self.count[side] = self.count[side].wrapping_add_signed(if joins { 1 } else { -1 });
        self.xor[side] ^= vertex;
    }

    #[inline]
    fn crosses(&self) -> bool {
        self.count[TAIL] > 0 && self.count[HEAD] > 0
    }

    #[inline]
    fn is_sole(&self, side: usize, vertex: u32) -> bool {
        self.count[side] == 1 && self.xor[side] == vertex
    }
}

/// A hyperedge for which a flip changes some gain.
#[derive(Clone, Copy, Default)]
struct Critical<'a> {
    edge: u32,
    /// Negated if the vertex ceases to be active.
    weight: Both,
    sides: [&'a [u32]; 2],
}

/// Hyperedges that a flip takes through each of its loops at a time.
const CHUNK: usize = 256;

pub(super) struct Flips<'a> {
    view: View<'a>,
    active: Vec<Active>,
    pub(super) inside: Vec<bool>,
    pub(super) cut: Tally,
    /// What flipping each vertex would add to the cut. It may have drifted, and only guides.
    pub(super) gains: Vec<Both>,
    /// The gains of the empty set: the cuts of single vertices.
    pub(super) singles: Vec<Both>,
    /// The members, and every vertex whose gain is not that of the empty set.
    pub(super) touched: Vec<u32>,
    is_touched: Vec<bool>,
    critical: Vec<Critical<'a>>,
    pub(super) work: usize,
}

impl<'a> Flips<'a> {
    /// The empty set.
    pub(super) fn new(view: View<'a>) -> Self {
        let (overlay, n) = (view.overlay, view.overlay.vertices());
        let mut singles = vec![[0.0; 2]; n];
        let start = |edge: u32| {
            let mut active = Active::default();
            for &vertex in overlay.side(edge, HEAD ^ view.tail) {
                active.toggle(HEAD, vertex, true);
            }
            for &vertex in overlay.side(edge, view.tail) {
                if !active.is_sole(HEAD, vertex) {
                    let weight = overlay.weights[edge as usize];
                    add(&mut singles[vertex as usize], 1.0, weight);
                }
            }
            active
        };
        Self {
            view,
            active: overlay.edges().map(start).collect(),
            inside: vec![false; n],
            cut: Tally::default(),
            gains: singles.clone(),
            singles,
            touched: Vec::new(),
            is_touched: vec![false; n],
            critical: vec![Critical::default(); CHUNK],
            work: 0,
        }
    }

    pub(super) fn members(&self) -> Vec<u32> {
        let touched = self.touched.iter().copied();
        touched.filter(|&v| self.inside[v as usize]).collect()
    }

    /// Leaves [`cut`](Self::cut) open to drift until the next [`settle`](Self::settle).
    pub(super) fn flip(&mut self, vertex: u32) {
        let View { overlay, tail, .. } = self.view;
        self.touch(vertex);
        self.inside[vertex as usize] ^= true;
        let mut critical = std::mem::take(&mut self.critical);
        for side in [TAIL, HEAD] {
            let joins = self.inside[vertex as usize] == (side == TAIL);
            let sign = if joins { 1.0 } else { -1.0 };
            // These loops have no branch that depends on what they load, so their misses overlap.
            for edges in overlay.incident(vertex, side ^ tail).chunks(CHUNK) {
                let mut len = 0;
                for &edge in edges {
                    let active = &mut self.active[edge as usize];
                    active.toggle(side, vertex, joins);
                    critical[len].edge = edge;
                    len += usize::from(active.count[side] - u32::from(joins) < 2);
                }
                for entry in &mut critical[..len] {
                    entry.weight = overlay.weights[entry.edge as usize].map(|w| sign * w);
                    entry.sides = [tail, HEAD ^ tail].map(|side| overlay.side(entry.edge, side));
                }
                for entry in &critical[..len] {
                    self.update_gains(entry, side, vertex, joins);
                }
                self.work += edges.len() + 4 * len;
            }
        }
        self.critical = critical;
        self.work += 4;
    }

    /// Accounts for `vertex` joining or leaving the at most one other active vertex on `side`.
    #[inline]
    fn update_gains(&mut self, entry: &Critical<'_>, side: usize, vertex: u32, joins: bool) {
        let Critical {
            edge,
            weight,
            sides,
        } = *entry;
        let (active, other) = (self.active[edge as usize], 1 - side);
        let alone = active.count[side] == u32::from(joins);
        match (alone, active.count[other] > 0) {
            // Its fellow ceases or comes to be the one that the hyperedge hangs on.
            (false, opposed) => {
                let fellow = active.xor[side] ^ if joins { vertex } else { 0 };
                if opposed || sides[other].binary_search(&fellow).is_ok() {
                    self.credit(fellow, 1.0, weight);
                }
            }
            // The hyperedge starts or ceases to cross.
            (true, true) => {
                self.cut.add(weight);
                for &pin in sides[side]
                    .iter()
                    .filter(|&&pin| !active.is_sole(other, pin))
                {
                    self.credit(pin, -1.0, weight);
                }
                self.credit(vertex, -1.0, weight);
                if active.count[other] == 1 {
                    self.credit(active.xor[other], -1.0, weight);
                }
                self.work += sides[side].len();
            }
            // It starts or ceases to be one flip on the other side away from that.
            (true, false) => {
                for &pin in sides[other].iter().filter(|&&pin| pin != vertex) {
                    self.credit(pin, 1.0, weight);
                }
                self.work += sides[other].len();
            }
        }
    }

    #[inline]
    fn credit(&mut self, vertex: u32, sign: f64, weight: Both) {
        self.touch(vertex);
        add(&mut self.gains[vertex as usize], sign, weight);
    }

    #[inline]
    pub(super) fn touch(&mut self, vertex: u32) {
        if !self.is_touched[vertex as usize] {
            self.is_touched[vertex as usize] = true;
            self.touched.push(vertex);
        }
    }

    /// Goes back to the empty set.
    pub(super) fn clear(&mut self) {
        let View { overlay, tail, .. } = self.view;
        self.work += self.touched.len();
        for vertex in self.touched.drain(..) {
            self.is_touched[vertex as usize] = false;
            self.gains[vertex as usize] = self.singles[vertex as usize];
            if std::mem::take(&mut self.inside[vertex as usize]) {
                for side in [TAIL, HEAD] {
                    for &edge in overlay.incident(vertex, side ^ tail) {
                        self.active[edge as usize].toggle(side, vertex, side == HEAD);
                    }
                }
                self.work += overlay.degree(vertex);
            }
        }
        self.cut = Tally::default();
    }

    /// Recomputes the cut and the gains if heavy hyperedges have left mostly rounding error.
    pub(super) fn settle(&mut self) {
        if !self.cut.has_drifted() {
            return;
        }
        let View { overlay, tail, .. } = self.view;
        self.cut = Tally::default();
        for &vertex in &self.touched {
            let mut gain = [0.0; 2];
            for side in [TAIL, HEAD] {
                for &edge in overlay.incident(vertex, side ^ tail) {
                    let active = self.active[edge as usize];
                    let weight = overlay.weights[edge as usize];
                    if active.crosses() {
                        if side == TAIL && self.inside[vertex as usize] {
                            let share = 1.0 / f64::from(active.count[TAIL]);
                            self.cut.add(weight.map(|weight| share * weight));
                        }
                        if active.is_sole(side, vertex) {
                            add(&mut gain, -1.0, weight);
                        }
                    } else if active.count[1 - side] > 0 && !active.is_sole(1 - side, vertex) {
                        add(&mut gain, 1.0, weight);
                    }
                }
            }
            self.gains[vertex as usize] = gain;
            self.work += 2 * overlay.degree(vertex);
        }
    }
}
