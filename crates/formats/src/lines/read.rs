//! Whole `.edges` and `.updates` files.

use compact_str::CompactString;
use foldhash::HashMap;
use hypersparsify_engine::{Hypergraph, Vertex};
use rayon::prelude::*;

use super::{Block, Grammar, Kind, Piece};
use crate::replay::{live_id, unknown_id};
use crate::text::Text;
use crate::{Dataset, Error, Labels, ReadOptions};

pub(crate) fn read_edges(mut text: Text, options: &ReadOptions) -> Result<Dataset, Error> {
    let mut dataset = Dataset::default();
    let mut built: Vec<Hypergraph> = Vec::new();
    loop {
        // Appending is sequential, so it runs beside the parsing of the next block.
        let ((), block) = rayon::join(
            || {
                built
                    .drain(..)
                    .for_each(|part| dataset.hypergraph.append(&part))
            },
            || Block::parse(&mut text, Grammar::Edges, &dataset.labels, options),
        );
        let Some(mut block) = block else {
            return Ok(dataset);
        };
        block.failure.map_or(Ok(()), Err)?;
        for piece in &mut block.pieces {
            for code in &mut piece.codes {
                *code = block.numbering.vertex(*code, &mut dataset.labels);
            }
        }
        built = block
            .pieces
            .into_par_iter()
            .map(build)
            .collect::<Result<_, _>>()?;
    }
}

fn build(piece: Piece) -> Result<Hypergraph, Error> {
    let mut hypergraph = Hypergraph::new();
    for (edge, &weight) in piece.weights.iter().enumerate() {
        let (pins, tail) = piece.pins(edge);
        let (tail, head) = Piece::sides(pins, tail);
        hypergraph.push(tail, head, weight)?;
    }
    Ok(hypergraph)
}

struct Live {
    line: u64,
    pins: Vec<Vertex>,
    tail: usize,
    weight: f64,
}

/// The hyperedges that are live at the end, in the order of their insertion.
pub(crate) fn read_updates(mut text: Text, options: &ReadOptions) -> Result<Dataset, Error> {
    let mut seen = Labels::new();
    let mut live: HashMap<CompactString, Live> = HashMap::default();
    while let Some(mut block) = Block::parse(&mut text, Grammar::Updates, &seen, options) {
        for piece in &block.pieces {
            let mut edge = 0;
            for (step, id) in piece.steps.iter().zip(&piece.ids) {
                let line = piece.first_line + u64::from(step.line);
                if step.kind == Kind::Insert {
                    let (codes, tail) = piece.pins(edge);
                    let pins = codes
                        .iter()
                        .map(|&code| block.numbering.vertex(code, &mut seen))
                        .collect();
                    if live
                        .insert(
                            id.clone(),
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
