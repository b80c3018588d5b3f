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
        for side in [TAIL, HEAD] {
            let joins = self.inside[vertex as usize] == (side == TAIL);
            for &edge in overlay.incident(vertex, side ^ tail) {
                let before = self.active[edge as usize];
                let mut after = before;
                after.toggle(side, vertex, joins);
                self.active[edge as usize] = after;
                if before.count[side].min(after.count[side]) < 2 {
                    let weight = overlay.weights[edge as usize];
                    self.credit(edge, before, weight.map(|weight| -weight));
                    self.credit(edge, after, weight);
                    if before.crosses() != after.crosses() {
                        self.cut.add(if joins { 1.0 } else { -1.0 }, weight);
                    }
                }
            }
        }
        self.work += 2 * overlay.degree(vertex) + 4;
    }

    /// Adds `weight` to the gains of the vertices whose flip would make `edge` cross, and takes
    /// it from those whose flip would stop it.
    #[inline]
    fn credit(&mut self, edge: u32, active: Active, weight: Both) {
        for side in [TAIL, HEAD] {
            if active.count[1 - side] == 0 {
                continue;
            }
            if active.count[side] == 1 {
                self.touch(active.xor[side]);
                add(&mut self.gains[active.xor[side] as usize], -1.0, weight);
            } else if active.count[side] == 0 {
                let pins = self.view.overlay.side(edge, side ^ self.view.tail);
                for &vertex in pins.iter().filter(|&&v| !active.is_sole(1 - side, v)) {
                    self.touch(vertex);
                    add(&mut self.gains[vertex as usize], 1.0, weight);
                }
                self.work += pins.len();
            }
        }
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
                            self.cut.add(1.0, weight.map(|weight| share * weight));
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
