//! What flipping each vertex would add to a cut, and which vertices are worth a look.

use crate::overlay::{Both, add};

pub(super) struct Gains {
    /// They may have drifted, and only guide.
    pub(super) current: Vec<Both>,
    /// The gains of the empty set: the cuts of single vertices.
    pub(super) singles: Vec<Both>,
    /// The members, and every vertex whose gain is not that of the empty set.
    pub(super) touched: Vec<u32>,
    is_touched: Vec<bool>,
}

impl Gains {
    pub(super) fn new(singles: Vec<Both>) -> Self {
        Self {
            current: singles.clone(),
            touched: Vec::new(),
            is_touched: vec![false; singles.len()],
            singles,
        }
    }

    pub(super) fn touch(&mut self, vertex: u32) {
        self.open().credit(vertex, [0.0; 2]);
    }

    #[inline]
    pub(super) fn open(&mut self) -> Credits<'_> {
        Credits {
            gains: &mut self.current,
            all_touched: self.touched.len() == self.is_touched.len(),
            touched: &mut self.touched,
            is_touched: &mut self.is_touched,
        }
    }

    /// Goes back to the gains of the empty set.
    pub(super) fn reset(&mut self) {
        for vertex in self.touched.drain(..) {
            self.is_touched[vertex as usize] = false;
            self.current[vertex as usize] = self.singles[vertex as usize];
        }
    }
}

/// [`Gains`] for a hot loop: as slices, which stay in registers where a `Vec` is read anew after each store.
pub(super) struct Credits<'a> {
    gains: &'a mut [Both],
    all_touched: bool,
    touched: &'a mut Vec<u32>,
    is_touched: &'a mut [bool],
}

impl Credits<'_> {
    #[inline]
    pub(super) fn credit(&mut self, vertex: u32, weight: Both) {
        add(&mut self.gains[vertex as usize], 1.0, weight);
        if !self.all_touched && !self.is_touched[vertex as usize] {
            self.is_touched[vertex as usize] = true;
            self.touched.push(vertex);
        }
    }
}
