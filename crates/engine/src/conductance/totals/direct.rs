//! Adding a small batch straight to the totals of its vertices. That spares [gathering](super::gather) and sorting
//! terms, and makes batches of 100 about a fifth faster.

use super::Fall;
use super::ranks::Rank;
use super::shares::Recipient;
use super::terms::{Amount, Term};
use super::vertex::{BEYOND_NARROW, FIRST_MIDDLE, VertexTotals};
use crate::par;

pub(super) struct Direct<'a> {
    vertices: &'a mut [VertexTotals],
    touched: Vec<Rank>,
    /// What goes to steps. It waits until they have been loaded.
    waiting: Vec<Term>,
}

impl<'a> Direct<'a> {
    /// For about so many pins.
    pub(super) fn new(vertices: &'a mut [VertexTotals], pins: usize) -> Self {
        Self {
            touched: Vec::with_capacity(pins.min(vertices.len())),
            vertices,
            waiting: Vec::with_capacity(pins),
        }
    }

    /// The vertices that got something, and the steps that fell. Both ascend by rank.
    pub(super) fn finish(self) -> (Vec<Rank>, Vec<Fall>) {
        par::cost::steps(self.waiting.len() + self.touched.len());
        let mut falls = Vec::new();
        for term in &self.waiting {
            let fallen = self.vertices[term.owner as usize].add_to_step(term.column, term.amount);
            falls.extend(fallen.map(|fallen| Fall::of(term.owner, fallen)));
        }
        for &rank in &self.touched {
            self.vertices[rank as usize].update_degrees();
        }
        (
            par::sorted(self.touched, |&rank| rank.into()),
            par::sorted(falls, |fall| fall.rank.into()),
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
            vertex.add_to_sums(column, amount);
            vertex.steps.prefetch(column.wrapping_sub(FIRST_MIDDLE));
            self.waiting.push(Term {
                owner: rank,
                column,
                amount,
            });
            if beyond_narrow != [0; 2] {
                vertex.add_to_sums(BEYOND_NARROW, amount.uncounted().with(beyond_narrow));
            }
        }
    }
}
