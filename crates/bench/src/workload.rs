//! A sequence of hyperedges, and the stream of batches that a window over it gives.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use hypersparsify_engine::{Family, Generator, Hyperedge, Hypergraph};

use crate::table::grouped;

/// The default batch size, if the window holds at least eight of them.
const BATCH: usize = 65_536;

/// The parts of a stream, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Fills the window.
    Insert,
    /// Turns the window over once. A batch inserts k hyperedges and deletes the k oldest.
    Slide,
    /// Empties the window, oldest first.
    Delete,
}

impl Phase {
    pub(crate) const ALL: [Self; 3] = [Self::Insert, Self::Slide, Self::Delete];
    pub(crate) const FILL_AND_SLIDE: [Self; 2] = [Self::Insert, Self::Slide];

    pub(crate) fn name(self) -> &'static str {
        ["insertions", "sliding window", "deletions"][self as usize]
    }
}

/// One batch of a stream.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub(crate) phase: Phase,
    pub(crate) insertions: &'a Hypergraph,
    /// How many of the oldest live hyperedges go.
    pub(crate) deletions: usize,
}

impl Batch<'_> {
    pub(crate) fn updates(&self) -> usize {
        self.insertions.len() + self.deletions
    }
}

#[derive(Clone)]
enum Source {
    Generated {
        generator: Generator,
        family: Family,
        seed: u64,
    },
    Listed(Arc<Hypergraph>),
}

#[derive(Clone)]
pub(crate) struct Workload {
    source: Source,
    name: String,
    /// Above every vertex.
    pub(crate) vertices: usize,
    /// The live hyperedges once the window is full: m.
    pub(crate) window: usize,
    /// k, if it was chosen.
    batch: Option<usize>,
}

impl Workload {
    pub(crate) fn generated(
        name: &str,
        family: Family,
        vertices: usize,
        [tail, head]: [usize; 2],
        seed: u64,
        window: usize,
    ) -> Result<Self> {
        let generator = Generator::new(family, vertices as u32, tail, head)?.seed(seed);
        Ok(Self {
            source: Source::Generated {
                generator,
                family,
                seed,
            },
            name: format!("{name}, n = {}, {tail} -> {head}", grouped(vertices as u64)),
            vertices,
            window,
            batch: None,
        })
    }

    /// The first half fills the window, and the second half slides in.
    pub(crate) fn listed(name: &str, hypergraph: Hypergraph) -> Self {
        Self {
            name: name.into(),
            vertices: hypergraph.vertex_bound(),
            window: hypergraph.len() / 2,
            batch: None,
            source: Source::Listed(Arc::new(hypergraph)),
        }
    }

    pub(crate) fn with_window(&self, window: usize) -> Self {
        Self {
            window: window.clamp(1, self.largest_window()),
            ..self.clone()
        }
    }

    pub(crate) fn with_batch(&self, batch: usize) -> Self {
        Self {
            batch: Some(batch),
            ..self.clone()
        }
    }

    /// The family with `side` vertices on each side, if it has enough; a file with its sides cut to that.
    pub(crate) fn with_sides(&self, side: usize) -> Option<Self> {
        let source = match &self.source {
            &Source::Generated { family, seed, .. } => {
                let generator = Generator::new(family, self.vertices as u32, side, side)
                    .ok()?
                    .seed(seed);
                Source::Generated {
                    generator,
                    family,
                    seed,
                }
            }
            Source::Listed(hypergraph) => {
                let mut cut = Hypergraph::new();
                for Hyperedge { tail, head, weight } in hypergraph.iter() {
                    // Opposite ends, so that an undirected hyperedge keeps a pair.
                    let (tail, head) = (
                        &tail[..side.min(tail.len())],
                        &head[head.len().saturating_sub(side)..],
                    );
                    cut.push(tail, head, weight).ok()?;
                }
                Source::Listed(Arc::new(cut))
            }
        };
        Some(Self {
            source,
            ..self.clone()
        })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The name with m.
    pub(crate) fn sized_name(&self) -> String {
        format!("{}, m = {}", self.name, grouped(self.window as u64))
    }

    /// The name with m and k.
    pub(crate) fn full_name(&self) -> String {
        format!(
            "{}, k = {}",
            self.sized_name(),
            grouped(self.batch() as u64)
        )
    }

    pub(crate) fn largest_window(&self) -> usize {
        match &self.source {
            Source::Generated { .. } => usize::MAX,
            Source::Listed(hypergraph) => hypergraph.len() / 2,
        }
    }

    pub(crate) fn chosen_batch(&self) -> Option<usize> {
        self.batch
    }

    pub(crate) fn batch(&self) -> usize {
        let default = (1 << (self.window / 8).max(1).ilog2()).min(BATCH);
        self.batch.unwrap_or(default).min(self.window)
    }

    /// The input of an experiment without a window: m hyperedges of a family, or both halves of a file.
    pub(crate) fn whole(&self) -> Result<Hypergraph> {
        match &self.source {
            Source::Generated { .. } => self.edges(0..self.window),
            Source::Listed(all) if self.window == self.largest_window() => {
                Ok(Hypergraph::clone(all))
            }
            Source::Listed(_) => self.edges(0..self.window),
        }
    }

    /// The hyperedges at these positions, which lie below 2 m.
    pub(crate) fn edges(&self, range: Range<usize>) -> Result<Hypergraph> {
        match &self.source {
            Source::Generated { generator, .. } => {
                Ok(generator.edges(range.start as u64..range.end as u64))
            }
            Source::Listed(hypergraph) => select(hypergraph, range),
        }
    }

    /// Hands the batches of `phases` to `each`. They are made between its calls, so it can time itself.
    pub(crate) fn play(
        &self,
        phases: &[Phase],
        mut each: impl FnMut(Batch<'_>) -> Result<()>,
    ) -> Result<()> {
        let size = self.batch();
        let block_size = BATCH.next_multiple_of(size);
        let mut insertions = Hypergraph::new();
        for &phase in phases {
            let first = if phase == Phase::Slide {
                self.window
            } else {
                0
            };
            for range in chunks(first..first + self.window, block_size) {
                let block = match phase {
                    Phase::Delete => Hypergraph::new(),
                    _ => self.edges(range.clone())?,
                };
                for part in chunks(0..range.len(), size) {
                    let deletions = if phase == Phase::Insert {
                        0
                    } else {
                        part.len()
                    };
                    if block.len() <= size {
                        each(Batch {
                            phase,
                            insertions: &block,
                            deletions,
                        })?;
                        continue;
                    }
                    insertions.clear();
                    for edge in part.map(|index| block.edge(index)) {
                        insertions.push(edge.tail, edge.head, edge.weight)?;
                    }
                    each(Batch {
                        phase,
                        insertions: &insertions,
                        deletions,
                    })?;
                }
            }
        }
        Ok(())
    }
}

fn chunks(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    range
        .step_by(size)
        .map(move |start| start..end.min(start + size))
}

/// A copy of the hyperedges at `indices`.
pub(crate) fn select(
    hypergraph: &Hypergraph,
    indices: impl IntoIterator<Item = usize>,
) -> Result<Hypergraph> {
    let mut selection = Hypergraph::new();
    for edge in indices.into_iter().map(|index| hypergraph.edge(index)) {
        selection.push(edge.tail, edge.head, edge.weight)?;
    }
    Ok(selection)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_inserts_two_windows_in_order_and_deletes_them() {
        let family =
            Workload::generated("uniform", Family::Uniform, 16, [2, 2], 1, 70_001).unwrap();
        let expected = family.edges(0..140_002).unwrap();
        for workload in [family, Workload::listed("file", expected.clone())] {
            for size in [7, 65_536, 1_000_000] {
                let (mut inserted, mut deleted) = (Hypergraph::new(), 0);
                let count = |batch: Batch<'_>| {
                    assert!(batch.insertions.len().max(batch.deletions) <= size);
                    inserted.append(batch.insertions);
                    deleted += batch.deletions;
                    assert!(inserted.len() - deleted <= 70_001);
                    Ok(())
                };
                workload.with_batch(size).play(&Phase::ALL, count).unwrap();
                assert!(inserted == expected && deleted == 140_002);
            }
        }
    }
}
