//! Whole `.edges` and `.updates` files.

use compact_str::CompactString;
use foldhash::HashMap;
use hypersparsify_engine::{Hyperedge, Hypergraph, Vertex};
use rayon::prelude::*;

use super::{Block, Grammar, Kind, Piece, live_id, unknown_id};
use crate::error::excerpt;
use crate::merge::Merger;
use crate::text::Text;
use crate::{Dataset, Error, Labels, ReadOptions};

pub(crate) fn read_edges(text: &mut Text, options: &ReadOptions) -> Result<Dataset, Error> {
    let mut dataset = Dataset::default();
    let mut merger = Merger::new(options);
    let mut numbered: Vec<Piece> = Vec::new();
    // Whether the first hyperedge has no arrow.
    let mut bare_start = None;
    loop {
        // Appending is sequential, so it runs beside the parsing of the next block.
        let (appended, block) = rayon::join(
            || append(&numbered, &mut merger),
            || Block::parse(text, Grammar::Edges, &dataset.labels, options),
        );
        appended?;
        let Some(mut block) = block else {
            merger.finish(&mut dataset);
            let warning = bare_start
                .filter(|&bare| bare)
                .and_then(|_| title(&dataset));
            dataset.warnings.extend(warning);
            return Ok(dataset);
        };
        block.failure.map_or(Ok(()), Err)?;
        for (piece, numbering) in &mut block.pieces {
            bare_start = bare_start.or(piece.ends.first().map(|[tail, head]| tail == head));
            for code in &mut piece.codes {
                *code = numbering.vertex(*code, &mut dataset.labels);
            }
        }
        numbered = block.pieces.into_iter().map(|(piece, _)| piece).collect();
        numbered.par_iter_mut().for_each(sort_sides);
    }
}

/// Warns of a first line of words that no other line has, above directed hyperedges only.
fn title(dataset: &Dataset) -> Option<String> {
    let mut edges = dataset.hypergraph.iter();
    let words = edges.next()?.tail.len();
    let apart = |edge: Hyperedge<'_>| {
        edge.tail != edge.head && edge.tail[0].min(edge.head[0]) as usize >= words
    };
    (edges.len() > 0 && edges.all(apart)).then(|| {
        let line = excerpt(&dataset.labels.keys()[..words].join(" "));
        format!("{line} is read as an undirected hyperedge; if it is a title, put `#` before it")
    })
}

fn sort_sides(piece: &mut Piece) {
    let mut start = 0;
    for &end in piece.ends.as_flattened() {
        presort(&mut piece.codes[start..end as usize]);
        start = end as usize;
    }
}

fn append(pieces: &[Piece], merger: &mut Merger) -> Result<(), Error> {
    let mut batch = Hypergraph::new();
    for piece in pieces {
        batch.clear();
        for (edge, &weight) in piece.weights.iter().enumerate() {
            let (pins, tail) = piece.pins(edge);
            let (tail, head) = Piece::sides(pins, tail);
            batch.push(tail, head, weight)?;
        }
        merger.take(&batch);
    }
    Ok(())
}

/// Appends a hyperedge, given its pins in any order and how many of them are its tail.
#[inline(always)]
pub(crate) fn push_sorted(
    hypergraph: &mut Hypergraph,
    (pins, tail): (&mut [Vertex], usize),
    weight: f64,
) -> Result<(), hypersparsify_engine::Error> {
    presort(&mut pins[..tail]);
    presort(&mut pins[tail..]);
    let (tail, head) = Piece::sides(pins, tail);
    hypergraph.push(tail, head, weight)
}

/// Sorts a short side with no branch on its values, which spares `push` its mispredictions.
#[inline(always)]
pub fn presort(side: &mut [Vertex]) {
    #[inline]
    fn network<const N: usize>(side: &mut [Vertex]) {
        let Some(side) = side.first_chunk_mut::<N>() else {
            return;
        };
        for end in 1..N {
            for at in (0..end).rev() {
                (side[at], side[at + 1]) = (side[at].min(side[at + 1]), side[at].max(side[at + 1]));
            }
        }
    }
    match side.len() {
        2 => network::<2>(side),
        3 => network::<3>(side),
        4 => network::<4>(side),
        5 => network::<5>(side),
        6 => network::<6>(side),
        _ => {}
    }
}

struct Live {
    line: u64,
    pins: Vec<Vertex>,
    tail: usize,
    weight: f64,
}

/// The hyperedges that are live at the end, in the order of their insertion.
pub(crate) fn read_updates(text: &mut Text, options: &ReadOptions) -> Result<Dataset, Error> {
    let mut seen = Labels::new();
    let mut live: HashMap<CompactString, Live> = HashMap::default();
    while let Some(mut block) = Block::parse(text, Grammar::Updates, &seen, options) {
        for (piece, numbering) in &mut block.pieces {
            let mut edge = 0;
            for (at, step) in piece.steps.iter().enumerate() {
                let id = piece.id(at);
                let line = piece.first_line + u64::from(step.line);
                if step.kind == Kind::Insert {
                    let (codes, tail) = piece.pins(edge);
                    let pins = codes
                        .iter()
                        .map(|&code| numbering.vertex(code, &mut seen))
                        .collect();
                    if live
                        .insert(
                            id.into(),
                            Live {
                                line,
                                pins,
                                tail,
                                weight: piece.weights[edge],
                            },
                        )
                        .is_some()
                    {
                        return Err(Error::line(&text.name, line, live_id(id)));
                    }
                    edge += 1;
                } else if step.kind == Kind::Delete && live.remove(id).is_none() {
                    return Err(Error::line(&text.name, line, unknown_id(id)));
                }
            }
        }
        block.failure.map_or(Ok(()), Err)?;
    }
    let mut live: Vec<(CompactString, Live)> = live.into_iter().collect();
    live.par_sort_unstable_by_key(|(_, edge)| edge.line);
    let mut dataset = Dataset::default();
    for (_, edge) in &mut live {
        for pin in &mut edge.pins {
            *pin = dataset.labels.intern_key(&seen.keys()[*pin as usize]);
        }
        let (tail, head) = Piece::sides(&edge.pins, edge.tail);
        dataset.hypergraph.push(tail, head, edge.weight)?;
    }
    dataset.ids = Some(live.into_iter().map(|(id, _)| id).collect());
    Ok(dataset)
}
