//! Writing `.edges` and `.updates`.

use std::fmt::Write as _;
use std::io::{self, Write};

use compact_str::{CompactString, ToCompactString};
use hypersparsify_engine::{Hyperedge, Vertex};
use rayon::prelude::*;

use crate::number::push_weight;
use crate::output::write_items;
use crate::{Dataset, Label, Labels};

/// Every label as `spell` writes it, by vertex.
pub(crate) fn spellings<S: Into<CompactString>>(
    labels: &Labels,
    spell: impl Fn(Label<'_>) -> S + Sync,
) -> Vec<CompactString> {
    labels
        .keys()
        .par_iter()
        .map(|key| spell(Label::from_key(key)).into())
        .collect()
}

/// Appends `tail -> head : weight` and a line end.
#[inline]
pub(crate) fn push_hyperedge(
    out: &mut String,
    edge: Hyperedge<'_>,
    push_label: impl Fn(&mut String, Vertex),
) {
    for (side, after) in [(edge.tail, "-> "), (edge.head, ": ")] {
        for &vertex in side {
            push_label(out, vertex);
            out.push(' ');
        }
        out.push_str(after);
    }
    push_weight(out, edge.weight);
    out.push('\n');
}

pub(crate) fn write_edges(dataset: &Dataset, sink: &mut dyn Write) -> io::Result<()> {
    write_lines(dataset, sink, |_, _| {})
}

pub(crate) fn write_updates(dataset: &Dataset, sink: &mut dyn Write) -> io::Result<()> {
    write_lines(dataset, sink, |out, index| {
        write!(out, "+ {} ", dataset.id_or_index(index)).ok();
    })?;
    sink.write_all(b"commit\n")
}

fn write_lines(
    dataset: &Dataset,
    sink: &mut dyn Write,
    prefix: impl Fn(&mut String, usize) + Sync,
) -> io::Result<()> {
    let words = spellings(&dataset.labels, |label| label.to_compact_string());
    write_items(sink, dataset.hypergraph.len(), |out, index| {
        prefix(out, index);
        push_hyperedge(out, dataset.hypergraph.edge(index), |out, vertex| {
            out.push_str(&words[vertex as usize])
        });
    })
}
