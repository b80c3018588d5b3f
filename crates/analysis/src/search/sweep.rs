//! Adds vertices to a set one by one, and picks the prefix whose cut has the highest ratio.

use std::collections::BinaryHeap;

use super::{Tally, View};
use crate::overlay::{HEAD, TAIL, add};

pub(super) struct Sweep<'a> {
    view: View<'a>,
    /// For each hyperedge, how many vertices of its tail and of its head are inside.
    inside: Vec<[u32; 2]>,
    /// The hyperedges that cross, and some that have ceased to.
    crossing: Vec<u32>,
    cut: Tally,
    order: Vec<u32>,
    /// The best ratio, and the length of its prefix.
    best: (f64, usize),
    /// The weight that enters each vertex from the set. NaN if it cannot be added.
    pull: Vec<f64>,
    pub(super) work: usize,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(view: View<'a>) -> Self {
        Self {
            view,
            inside: vec![[0; 2]; view.overlay.weights.len()],
            crossing: Vec::new(),
            cut: Tally::default(),
            order: Vec::new(),
            best: (0.0, 0),
            pull: vec![0.0; view.overlay.vertices()],
            work: 0,
        }
    }

    /// The best prefix of `order`.
    pub(super) fn along(&mut self, order: &[u32]) -> Vec<u32> {
        order.iter().for_each(|&vertex| self.push(vertex));
        self.finish()
    }

    /// Grows a set from `start`, always by the vertex that most weight enters, for about `allowed`
    /// steps. That order leaves light cuts for last, so its prefixes include clusters and closures.
    /// With a vertex `barred`, they include the cut that isolates it from `start`, if one does.
    pub(super) fn grow(&mut self, start: u32, barred: Option<u32>, allowed: usize) -> Vec<u32> {
        let View { overlay, tail, .. } = self.view;
        let limit = self.work.saturating_add(allowed);
        let mut pulled: Vec<u32> = barred.into_iter().collect();
        pulled
            .iter()
            .for_each(|&v| self.pull[v as usize] = f64::NAN);
        pulled.push(start);
        // Non-negative floats order as their bits do. An entry is stale once the pull has grown.
        let mut heap = BinaryHeap::from([(0, start)]);
        let mut raised: Vec<(u32, f64)> = Vec::new();
        while let Some((_, vertex)) = heap.pop().filter(|_| self.work <= limit) {
            if std::mem::replace(&mut self.pull[vertex as usize], f64::NAN).is_nan() {
                continue;
            }
            for &edge in overlay.incident(vertex, tail) {
                if self.inside[edge as usize][TAIL] > 0 {
                    continue;
                }
                let [full, sparse] = overlay.weights[edge as usize];
                let head = overlay.side(edge, HEAD ^ tail);
                // A sign bit marks the vertices that this step has raised already.
                for &next in head {
                    let pull = &mut self.pull[next as usize];
                    if *pull >= 0.0 {
                        raised.push((next, *pull));
                    }
                    *pull = -(pull.abs() + full + sparse);
                }
                self.work += 4 + head.len();
            }
            self.work += 12 * raised.len();
            for (next, before) in raised.drain(..) {
                self.pull[next as usize] *= -1.0;
                heap.push((self.pull[next as usize].to_bits(), next));
                pulled.extend((before == 0.0).then_some(next));
            }
            self.push(vertex);
        }
        pulled.iter().for_each(|&v| self.pull[v as usize] = 0.0);
        self.finish()
    }

    fn push(&mut self, vertex: u32) {
        let View { overlay, tail, .. } = self.view;
        let head_is_inside = |edge: u32, inside: [u32; 2]| {
            overlay.side(edge, HEAD ^ tail).len() as u32 == inside[HEAD]
        };
        for &edge in overlay.incident(vertex, HEAD ^ tail) {
            let inside = &mut self.inside[edge as usize];
            inside[HEAD] += 1;
            if inside[TAIL] > 0 && head_is_inside(edge, *inside) {
                self.cut.add(overlay.weights[edge as usize].map(|w| -w));
            }
        }
        for &edge in overlay.incident(vertex, tail) {
            let inside = &mut self.inside[edge as usize];
            inside[TAIL] += 1;
            if inside[TAIL] == 1 && !head_is_inside(edge, *inside) {
                self.cut.add(overlay.weights[edge as usize]);
                self.crossing.push(edge);
            }
        }
        self.work += 4 * overlay.degree(vertex) + 4;
        if self.cut.has_drifted() {
            self.work += self.crossing.len();
            let inside = &self.inside;
            (self.crossing).retain(|&edge| !head_is_inside(edge, inside[edge as usize]));
            let mut total = [0.0; 2];
            for &edge in &self.crossing {
                add(&mut total, 1.0, overlay.weights[edge as usize]);
            }
            let turnover = total;
            self.cut = Tally { total, turnover };
        }
        self.order.push(vertex);
        let ratio = self.view.ratio(self.cut.total);
        if ratio > self.best.0 {
            self.best = (ratio, self.order.len());
        }
    }

    fn finish(&mut self) -> Vec<u32> {
        let overlay = self.view.overlay;
        let mut order = std::mem::take(&mut self.order);
        if order.len() > overlay.vertices() / 8 {
            self.inside.fill([0; 2]);
        } else {
            let sides = order.iter().flat_map(|&v| [(v, TAIL), (v, HEAD)]);
            for &edge in sides.flat_map(|(vertex, side)| overlay.incident(vertex, side)) {
                self.inside[edge as usize] = [0; 2];
            }
        }
        self.crossing.clear();
        self.cut = Tally::default();
        order.truncate(std::mem::take(&mut self.best).1);
        order
    }
}
