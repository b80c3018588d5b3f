//! Numbers a set of vertices from 0 in ascending order, in memory that follows its size.

use hypersparsify_engine::Vertex;
use rayon::prelude::*;

const ABSENT: u32 = u32::MAX;

pub(crate) struct Numbering {
    /// The set, ascending.
    pub(crate) vertices: Vec<Vertex>,
    /// The index of each vertex. Empty if the vertices are too far apart for a table.
    table: Vec<u32>,
}

impl Numbering {
    /// `lookups` is the number of calls to come, which a table may be as long as.
    pub(crate) fn new(listed: &[Vertex], lookups: usize) -> Self {
        let bound = listed.iter().max().map_or(0, |&last| last as usize + 1);
        if bound > 4 * (listed.len() + lookups) {
            let mut vertices = listed.to_vec();
            vertices.par_sort_unstable();
            vertices.dedup();
            let table = Vec::new();
            return Self { vertices, table };
        }
        let mut table = vec![ABSENT; bound];
        listed.iter().for_each(|&v| table[v as usize] = 0);
        let mut vertices = Vec::new();
        for (vertex, index) in table.iter_mut().enumerate() {
            if *index != ABSENT {
                *index = vertices.len() as u32;
                vertices.push(vertex as Vertex);
            }
        }
        Self { vertices, table }
    }

    #[inline]
    pub(crate) fn index(&self, vertex: Vertex) -> Option<u32> {
        if self.table.is_empty() {
            let found = self.vertices.binary_search(&vertex);
            return found.ok().map(|index| index as u32);
        }
        let index = self.table.get(vertex as usize).copied();
        index.filter(|&index| index != ABSENT)
    }
}
