//! The rows under a header, made into a hypergraph.

use hypersparsify_engine::Vertex;

use super::cell;
use super::header::{Layout, Role};
use crate::annotations::Side;
use crate::error::excerpt;
use crate::incidences::{Incidences, Row};
use crate::merge::Merger;
use crate::number::Weights;
use crate::time::TimeColumn;
use crate::{Dataset, Label, Labels, ReadOptions};

/// A cause, with its line.
pub(super) type Refusal = (u64, String);

/// Rows that are handed to the merger at once.
const BATCH: usize = 4096;

pub(super) struct Rows {
    layout: Layout,
    separator: Option<char>,
    /// With a merger, its hypergraph has only the rows that the merger has not yet taken.
    dataset: Dataset,
    /// A table with ids has none, as each id must be remembered to refuse a repeat.
    merger: Option<Merger>,
    weights: Weights,
    times: TimeColumn,
    /// The ids are its `edges` in either kind of table.
    incidences: Incidences,
    /// In a table of incidences: each hyperedge's first line, its weight and the text of its time.
    edges: Vec<(u64, Option<f64>, String)>,
    sides: [Vec<Vertex>; 2],
    checked_columns: bool,
}

impl Rows {
    pub(super) fn new(layout: Layout, semicolons: bool, options: &ReadOptions) -> Self {
        Self {
            merger: (!layout.has(Role::Id)).then(|| Merger::new(options)),
            layout,
            separator: options.vertex_separator,
            dataset: Dataset::default(),
            weights: Weights::new(options, semicolons),
            times: TimeColumn::new(options.day_first),
            incidences: Incidences::default(),
            edges: Vec::new(),
            sides: Default::default(),
            checked_columns: false,
        }
    }

    /// Takes the trimmed cells of one row.
    pub(super) fn push(&mut self, line: u64, cells: &[&str]) -> Result<(), String> {
        let filled = cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1);
        let names = &self.layout.names;
        // Files that were joined with `cat` repeat their header.
        if filled == 0 || (cells.len() == 1 && cells[0].starts_with('#')) || cells == &names[..] {
            return Ok(());
        } else if cells[0].starts_with("```") {
            return Err("this is a Markdown fence, not a row".into());
        }
        let width = names
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(usize::MAX, |last| last + 1);
        if filled > width {
            return Err(format!(
                "the row has {filled} cells, but the header has {width}; a cell that holds the separator needs quotes"
            ));
        } else if !names.is_empty()
            && cells.len() < width
            && self
                .layout
                .ignored()
                .any(|(column, _)| column < cells.len())
        {
            return Err(format!(
                "the row has {} cells, but the header has {width}",
                cells.len()
            ));
        }
        self.check_columns(cells);
        let layout = &self.layout;
        let cell = |role| {
            layout
                .column(role)
                .map(|column| cells.get(column).copied().unwrap_or(""))
        };
        let roles = [
            Role::Tail,
            Role::Head,
            Role::Members,
            Role::Node,
            Role::Direction,
            Role::Weight,
            Role::Id,
            Role::Time,
        ];
        let [tail, head, members, node, direction, weight, id, time] = roles.map(cell);
        let edge = match id {
            Some("") => return Err("the edge id is missing".into()),
            id => id
                .map(cell::single)
                .transpose()?
                .map(|key| self.incidences.edges.intern_key(&key)),
        };
        match (edge, node) {
            (Some(edge), Some(node)) => self.incidence(line, edge, node, [direction, weight, time]),
            (Some(edge), None) if edge as usize != self.dataset.hypergraph.len() => Err(format!(
                "the id {} is repeated; if each row is one vertex of a hyperedge, name its column with --column node=NAME",
                excerpt(id.unwrap_or(""))
            )),
            _ => self.hyperedge(line, [tail.or(members), head.or(members)], weight, time),
        }
    }

    /// Warns if a column that has no role may hold the weights or the directions.
    fn check_columns(&mut self, cells: &[&str]) {
        if std::mem::replace(&mut self.checked_columns, true) {
            return;
        }
        for (column, name) in self.layout.ignored() {
            let cell = cells.get(column).copied().unwrap_or("");
            let role = if !self.layout.has(Role::Weight)
                && cell.replace(',', ".").parse::<f64>().is_ok()
            {
                "weight"
            } else if self.layout.has(Role::Node)
                && !self.layout.has(Role::Direction)
                && side(cell).is_some()
            {
                "direction"
            } else {
                continue;
            };
            let warning = format!(
                "no column is the {role}, and {} is ignored; to use it, pass --column {role}={name:?}",
                excerpt(name)
            );
            self.dataset.warnings.push(warning);
        }
    }

    fn hyperedge(
        &mut self,
        line: u64,
        sides: [Option<&str>; 2],
        weight: Option<&str>,
        time: Option<&str>,
    ) -> Result<(), String> {
        for ((pins, cell), name) in self.sides.iter_mut().zip(sides).zip(["tail", "head"]) {
            pins.clear();
            cell::each(cell.unwrap_or(""), self.separator, |key| {
                pins.push(self.dataset.labels.intern_key(key))
            })?;
            if pins.is_empty() {
                return Err(format!("the {name} is empty"));
            }
        }
        let weight = weight.map_or(Ok(1.0), |text| self.weights.parse(text, line))?;
        time.map_or(Ok(()), |text| self.times.push(text, line))?;
        self.dataset.add(&self.sides[0], &self.sides[1], weight)?;
        if self.dataset.hypergraph.len() == BATCH {
            self.merge();
        }
        Ok(())
    }

    fn merge(&mut self) {
        if let Some(merger) = &mut self.merger {
            let is_stored = merger.take(&self.dataset.hypergraph);
            self.dataset.hypergraph.clear();
            if self.layout.has(Role::Time) {
                self.times.retain_last(&is_stored);
            }
        }
    }

    fn incidence(
        &mut self,
        line: u64,
        edge: u32,
        node: &str,
        [direction, weight, time]: [Option<&str>; 3],
    ) -> Result<(), String> {
        if node.is_empty() {
            return Err("the node is missing".into());
        }
        let node = self.incidences.nodes.intern_key(&cell::single(node)?);
        let side = direction.filter(|text| !text.is_empty()).map(|text| {
            side(text).ok_or_else(|| {
                format!(
                    "the direction must be tail or head, but is {}",
                    excerpt(text)
                )
            })
        });
        self.incidences.rows.push(Row {
            edge,
            node,
            side: side.transpose()?,
            note: None,
        });
        self.edges
            .resize_with(self.incidences.edges.len(), || (line, None, String::new()));
        let (first, known_weight, known_time) = &mut self.edges[edge as usize];
        let differs = |what: &str| {
            Err(format!(
                "the {what} differs from that of the same edge from line {first} on, but a hyperedge has only one"
            ))
        };
        if let Some(text) = weight.filter(|text| !text.is_empty()) {
            let weight = self.weights.parse(text, line)?;
            if known_weight
                .replace(weight)
                .is_some_and(|known| known != weight)
            {
                return differs("weight");
            }
        }
        match time {
            Some(text) if known_time.is_empty() => known_time.push_str(text),
            Some(text) if !text.is_empty() && text != known_time => return differs("time"),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Dataset, Refusal> {
        if self.layout.has(Role::Node) {
            self.gather()?;
        } else if self.separator.is_none() {
            self.dataset
                .warnings
                .extend(spaced_lists(&self.dataset.labels));
        }
        self.weights.finish()?;
        self.merge();
        if self.times.has_day_numbers() {
            let warning = "the times may be a spreadsheet's day numbers; they are read as plain numbers, not as dates";
            self.dataset.warnings.push(warning.into());
        }
        self.dataset.times = Some(self.times.finish()?).filter(|_| self.layout.has(Role::Time));
        if let Some(merger) = self.merger {
            merger.finish(&mut self.dataset);
        }
        self.dataset.ids = self
            .layout
            .has(Role::Id)
            .then(|| self.incidences.edges.keys().to_vec());
        Ok(self.dataset)
    }

    fn gather(&mut self) -> Result<(), Refusal> {
        let groups = self.incidences.group();
        let mut rest = &self.incidences.rows[..];
        for (edge, size) in groups {
            let rows;
            (rows, rest) = rest.split_at(size);
            let (line, weight, time) = &self.edges[edge as usize];
            let refuse = |cause: String| {
                (
                    *line,
                    format!(
                        "edge {}: {cause}",
                        Label::from_key(&self.incidences.edges.keys()[edge as usize])
                    ),
                )
            };
            let directed = rows[0].side.is_some();
            if rows.iter().any(|row| row.side.is_some() != directed) {
                return Err(refuse(
                    "some of its rows have a direction and some have none".into(),
                ));
            } else if weight.is_none() && self.layout.has(Role::Weight) {
                return Err(refuse("the weight is missing".into()));
            } else if self.layout.has(Role::Time) {
                self.times.push(time, *line).map_err(refuse)?;
            }
            let [tail, head] = self
                .incidences
                .sides(rows, directed, &mut self.dataset.labels);
            self.dataset
                .add(&tail, &head, weight.unwrap_or(1.0))
                .map_err(refuse)?;
        }
        Ok(())
    }
}

fn side(text: &str) -> Option<Side> {
    let is = |names: [&str; 2]| names.iter().any(|name| name.eq_ignore_ascii_case(text));
    is(["tail", "source"])
        .then_some(Side::Tail)
        .or_else(|| is(["head", "target"]).then_some(Side::Head))
}

/// Warns of a label `a b` beside a label `a`.
fn spaced_lists(labels: &Labels) -> Option<String> {
    let list = labels.keys().iter().find(|key| {
        key.contains(' ') && key.split(' ').any(|word| labels.find_key(word).is_some())
    })?;
    Some(format!(
        "{} is read as one label; if it is several, pass --vertex-separator ' '",
        excerpt(list)
    ))
}
