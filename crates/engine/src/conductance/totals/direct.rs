//! Adding a small batch straight to the totals of its vertices. For batches of 100, that takes a third of the
//! time of [gathering](super::gather) and sorting terms.

use super::Fall;
use super::ranks::Rank;
use super::shares::Recipient;
use super::terms::Amount;
use super::vertex::{BEYOND_NARROW, VertexTotals};
use crate::par;

pub(super) struct Direct<'a> {
    vertices: &'a mut [VertexTotals],
    touched: Vec<Rank>,
    falls: Vec<Fall>,
}

impl<'a> Direct<'a> {
    /// For about so many pins.
    pub(super) fn new(vertices: &'a mut [VertexTotals], pins: usize) -> Self {
        Self {
            touched: Vec::with_capacity(pins.min(vertices.len())),
            vertices,
            falls: Vec::new(),
        }
    }

    /// The vertices that got something, and the steps that fell. Both ascend by rank.
    pub(super) fn finish(self) -> (Vec<Rank>, Vec<Fall>) {
        par::cost::steps(self.touched.len());
        for &rank in &self.touched {
            self.vertices[rank as usize].update_degrees();
        }
        (
            par::sorted(self.touched, |&rank| rank.into()),
            par::sorted(self.falls, |fall| fall.rank.into()),
        )
    }
}

impl Recipient for Direct<'_> {
    #[inline(always)]
    fn receive(&mut self, amount: Amount, column: u32, beyond_narrow: [i64; 2], ranks: &[Rank]) {
        for &rank in ranks {
            let Some(vertex) = self.vertices.get_mut(rank as usize) else {
                continue;
            };
            if vertex.has_current_degrees() {
                self.touched.push(rank);
            }
            if let Some(fallen) = vertex.add(column, amount) {
                self.falls.push(Fall::of(rank, fallen));
            }
            if beyond_narrow != [0; 2] {
                vertex.add(BEYOND_NARROW, amount.uncounted().with(beyond_narrow));
            }
        }
    }
}
