//! Gathering incidences, which come in any order, into hyperedges.

use hypersparsify_engine::Vertex;

use crate::Labels;
use crate::annotations::Side;

/// One vertex in one hyperedge, both by their numbers in the file.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub(crate) edge: u32,
    pub(crate) node: u32,
    pub(crate) side: Option<Side>,
    /// For the reader's own use.
    pub(crate) note: Option<u32>,
}

#[derive(Default)]
pub(crate) struct Incidences {
    pub(crate) edges: Labels,
    pub(crate) nodes: Labels,
    pub(crate) rows: Vec<Row>,
}

impl Incidences {
    /// Puts the rows of each hyperedge together, and the hyperedges in the order of their first
    /// rows, in linear time. Returns each hyperedge with its number of rows; those with none are last.
    pub(crate) fn group(&mut self) -> Vec<(u32, usize)> {
        let mut sizes = vec![0; self.edges.len()];
        let mut order = Vec::with_capacity(sizes.len());
        for row in &self.rows {
            if sizes[row.edge as usize] == 0 {
                order.push(row.edge);
            }
            sizes[row.edge as usize] += 1;
        }
        order.extend((0..sizes.len() as u32).filter(|&edge| sizes[edge as usize] == 0));
        let groups: Vec<(u32, usize)> = order
            .into_iter()
            .map(|edge| (edge, sizes[edge as usize]))
            .collect();
        let mut next = sizes;
        let mut start = 0;
        for &(edge, size) in &groups {
            next[edge as usize] = start;
            start += size;
        }
        for row in self.rows.clone() {
            self.rows[next[row.edge as usize]] = row;
            next[row.edge as usize] += 1;
        }
        groups
    }

    /// The vertex of a node, numbered now if this is its first appearance.
    pub(crate) fn vertex(&self, node: u32, labels: &mut Labels) -> Vertex {
        labels.intern_key(&self.nodes.keys()[node as usize])
    }

    /// The tail and the head that `rows` make. If `directed`, a row with no side is in neither.
    pub(crate) fn sides(
        &self,
        rows: &[Row],
        directed: bool,
        labels: &mut Labels,
    ) -> [Vec<Vertex>; 2] {
        [Side::Tail, Side::Head].map(|side| {
            let members = rows
                .iter()
                .filter(|row| !directed || row.side == Some(side));
            members.map(|row| self.vertex(row.node, labels)).collect()
        })
    }
}
