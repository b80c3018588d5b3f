//! A table as people read it: one grid of texts for each input.

use std::fmt::Write;

use indexmap::IndexMap;

use crate::table::{Row, Table, Value};

pub(super) struct Grid<'a> {
    pub(super) input: String,
    pub(super) columns: Vec<&'a str>,
    pub(super) rows: Vec<&'a Row>,
}

/// The rows, by what `key` says of them, in order of first appearance.
pub(super) fn groups<'a>(
    rows: impl IntoIterator<Item = &'a Row>,
    key: impl Fn(&Row) -> String,
) -> IndexMap<String, Vec<&'a Row>> {
    let mut groups: IndexMap<String, Vec<&Row>> = IndexMap::new();
    for row in rows {
        groups.entry(key(row)).or_default().push(row);
    }
    groups
}

pub(super) fn cell<'a>(row: &'a Row, column: &str) -> &'a Value {
    row.get(column).unwrap_or(&Value::Missing)
}

impl<'a> Grid<'a> {
    pub(super) fn all(table: &'a Table) -> impl Iterator<Item = Self> {
        let by_input = groups(&table.rows, |row| cell(row, "input").to_string());
        by_input.into_iter().map(|(input, rows)| Self {
            input,
            columns: rows[0]
                .keys()
                .map(String::as_str)
                .filter(|&column| column != "input")
                .collect(),
            rows,
        })
    }

    /// Whether it can stand unfolded below its plots.
    pub(super) fn is_short(&self) -> bool {
        self.rows.len() <= 10
    }

    pub(super) fn is_numeric(&self, column: &str) -> bool {
        self.rows
            .iter()
            .any(|row| cell(row, column).number().is_some())
    }

    /// Markdown, padded so that it reads as well in a terminal.
    pub(super) fn markdown(&self) -> String {
        let mut lines = vec![String::from("|"); self.rows.len() + 2];
        for &column in &self.columns {
            let cells = self.rows.iter().map(|row| cell(row, column).to_string());
            let mut texts: Vec<String> = [heading(column)].into_iter().chain(cells).collect();
            let width = texts
                .iter()
                .map(|text| text.chars().count())
                .fold(3, usize::max);
            let numeric = self.is_numeric(column);
            texts.insert(1, "-".repeat(width - 1) + if numeric { ":" } else { "-" });
            for (line, text) in lines.iter_mut().zip(texts) {
                let _ = match numeric {
                    true => write!(line, " {text:>width$} |"),
                    false => write!(line, " {text:<width$} |"),
                };
            }
        }
        lines.join("\n") + "\n"
    }
}

pub(super) fn heading(column: &str) -> String {
    column.replace('_', " ")
}
