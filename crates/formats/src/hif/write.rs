//! Writing HIF, a record a line.

use std::io::{self, Write};

use compact_str::CompactString;
use hypersparsify_engine::Vertex;

use super::json;
use crate::annotations::{Incidence, Note, Side};
use crate::lines::spellings;
use crate::number::push_weight;
use crate::output::write_items;
use crate::{Dataset, Label};

pub(crate) fn write(dataset: &Dataset, sink: &mut dyn Write) -> io::Result<()> {
    let annotations = &dataset.annotations;
    let network_type = match annotations.network_type {
        _ if !dataset.is_undirected() => "directed",
        declared => declared.unwrap_or("undirected"),
    };
    let writer = Writer {
        dataset,
        nodes: spellings(&dataset.labels, |label| label.json()),
        directed: network_type == "directed",
    };
    let metadata = annotations.metadata.as_deref().unwrap_or("{}");
    write!(
        sink,
        "{{\n\"network-type\": \"{network_type}\",\n\"metadata\": {metadata},\n\"nodes\": ["
    )?;
    let vertices: Vec<Vertex> = dataset.labels.iter().map(|(vertex, _)| vertex).collect();
    write_items(sink, vertices.len(), |out, index| {
        open(
            out,
            index == 0,
            "node",
            &writer.nodes[vertices[index] as usize],
        );
        close(out, annotations.vertices.get(&vertices[index]));
    })?;
    let usable = dataset.hypergraph.len();
    sink.write_all(b"\n],\n\"edges\": [")?;
    write_items(sink, usable, |out, index| writer.edge(out, index))?;
    write_items(sink, annotations.unusable.len(), |out, index| {
        let edge = &annotations.unusable[index];
        open(
            out,
            usable + index == 0,
            "edge",
            &Label::from_key(&edge.id).json(),
        );
        close(out, Some(&edge.note));
    })?;
    sink.write_all(b"\n],\n\"incidences\": [")?;
    write_items(sink, usable, |out, index| writer.incidences(out, index))?;
    let mut out = String::new();
    for edge in &annotations.unusable {
        let first = usable == 0 && out.is_empty();
        writer.verbatim(
            &mut out,
            first,
            &Label::from_key(&edge.id).json(),
            &edge.incidences,
        );
    }
    writeln!(sink, "{out}\n]\n}}")
}

struct Writer<'a> {
    dataset: &'a Dataset,
    nodes: Vec<CompactString>,
    directed: bool,
}

impl Writer<'_> {
    /// The weight stands twice, because HyperNetX reads only `weight` and XGI only `attrs.weight`.
    fn edge(&self, out: &mut String, index: usize) {
        open(
            out,
            index == 0,
            "edge",
            &self.dataset.id_or_index(index).json(),
        );
        for before in [", \"weight\": ", ", \"attrs\": {\"weight\": "] {
            out.push_str(before);
            push_weight(out, self.dataset.hypergraph.edge(index).weight);
        }
        let attrs = self
            .dataset
            .annotations
            .edges
            .get(index)
            .and_then(|note| note.attrs.as_deref());
        let members = attrs
            .and_then(|attrs| json::members(attrs).ok())
            .unwrap_or_default();
        for (key, value) in members.iter().filter(|(key, _)| *key != "weight") {
            out.extend([", ", &Label::Text(key).json(), ": ", value.get()]);
        }
        if let Some(times) = &self.dataset.times
            && !members.contains_key("time")
            && !members.contains_key("timestamp")
        {
            let quote = if times.dated { "\"" } else { "" };
            out.extend([", \"time\": ", quote, &times.text(index), quote]);
        }
        out.push_str("}}");
    }

    fn incidences(&self, out: &mut String, index: usize) {
        let id = self.dataset.id_or_index(index).json();
        if let Some(note) = self.dataset.annotations.edges.get(index)
            && !note.incidences.is_empty()
        {
            return self.verbatim(out, index == 0, &id, &note.incidences);
        }
        let edge = self.dataset.hypergraph.edge(index);
        let tail = edge
            .tail
            .iter()
            .map(|&vertex| (vertex, self.directed.then_some(Side::Tail)));
        let head = edge
            .head
            .iter()
            .filter(|_| self.directed)
            .map(|&vertex| (vertex, Some(Side::Head)));
        for (position, (vertex, side)) in tail.chain(head).enumerate() {
            self.incidence(out, index + position == 0, &id, vertex, side);
            close(out, None);
        }
    }

    fn verbatim(&self, out: &mut String, first: bool, id: &str, incidences: &[Incidence]) {
        for (position, incidence) in incidences.iter().enumerate() {
            self.incidence(
                out,
                first && position == 0,
                id,
                incidence.vertex,
                incidence.side,
            );
            close(out, Some(&incidence.note));
        }
    }

    fn incidence(
        &self,
        out: &mut String,
        first: bool,
        id: &str,
        vertex: Vertex,
        side: Option<Side>,
    ) {
        open(out, first, "edge", id);
        out.extend([", \"node\": ", &self.nodes[vertex as usize]]);
        if let Some(side) = side {
            out.extend([", \"direction\": \"", side.name(), "\""]);
        }
    }
}

fn open(out: &mut String, first: bool, key: &str, id: &str) {
    out.extend([if first { "\n{\"" } else { ",\n{\"" }, key, "\": ", id]);
}

fn close(out: &mut String, note: Option<&Note>) {
    if let Some(weight) = note.and_then(|note| note.weight.as_deref()) {
        out.extend([", \"weight\": ", weight]);
    }
    if let Some(attrs) = note.and_then(|note| note.attrs.as_deref()) {
        out.extend([", \"attrs\": ", attrs]);
    }
    out.push('}');
}
