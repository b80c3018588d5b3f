//! Which column holds what.

use crate::ReadOptions;
use crate::error::excerpt;
use crate::text::trim;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Tail,
    Head,
    Members,
    Node,
    Direction,
    Weight,
    Id,
    Time,
}

/// The names of each role, in the order of [`Role`]. The first wins if a table has several.
const NAMES: [&[&str]; 8] = [
    &["tail", "tails", "source", "sources", "src", "from"],
    &[
        "head",
        "heads",
        "target",
        "targets",
        "dst",
        "destination",
        "to",
    ],
    &["members", "nodes", "vertices"],
    &["node", "nodeid", "vertex", "vertexid"],
    &["direction", "side"],
    &["weight", "weights", "edgeweight", "w"],
    &["edge", "id", "edgeid", "hyperedge", "hyperedgeid", "edges"],
    &["time", "timestamp", "datetime", "date"],
];

#[derive(Clone, Default)]
pub(super) struct Layout {
    columns: [Option<usize>; 8],
    /// The header's cells, or none if there is no header.
    pub(super) names: Vec<String>,
}

impl Layout {
    pub(super) fn column(&self, role: Role) -> Option<usize> {
        self.columns[role as usize]
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.column(role).is_some()
    }

    /// The columns that have a name and no role.
    pub(super) fn ignored(&self) -> impl Iterator<Item = (usize, &str)> {
        let named = self.names.iter().map(String::as_str).enumerate();
        named.filter(|&(column, name)| !name.is_empty() && !self.columns.contains(&Some(column)))
    }

    /// `src dst time`, with no header.
    pub(super) fn temporal() -> Self {
        let mut layout = Self::default();
        for (column, role) in [Role::Tail, Role::Head, Role::Time].into_iter().enumerate() {
            layout.columns[role as usize] = Some(column);
        }
        layout
    }

    /// The layout of a table with no header, if the options number its columns.
    pub(super) fn numbered(options: &ReadOptions) -> Result<Option<Self>, String> {
        let mut layout = Self::default();
        for (role, column) in &options.columns {
            layout.columns[position(role)?] = column
                .parse::<usize>()
                .ok()
                .and_then(|number| number.checked_sub(1));
        }
        Ok(
            (layout.columns.iter().flatten().count() == options.columns.len())
                .then_some(layout)
                .and_then(Self::complete),
        )
    }

    /// The layout that `cells` give, if they are a header with all that a hypergraph needs.
    pub(super) fn named<'a>(
        cells: impl Iterator<Item = &'a str>,
        options: &ReadOptions,
    ) -> Result<Option<Self>, String> {
        let mut layout = Self {
            names: cells.map(|cell| trim(cell).into()).collect(),
            ..Self::default()
        };
        let plain: Vec<String> = layout.names.iter().map(|name| plain(name)).collect();
        for (role, wanted) in &options.columns {
            let named = layout
                .names
                .iter()
                .position(|name| name.to_lowercase() == trim(wanted).to_lowercase());
            let Some(column) = named.or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1))
            else {
                return Ok(None);
            };
            layout.columns[position(role)?] = Some(column);
        }
        let mut rivals = None;
        let chosen = layout.columns;
        for (role, names) in NAMES
            .iter()
            .enumerate()
            .filter(|&(role, _)| chosen[role].is_none())
        {
            let among = |names: &[&str]| -> Vec<usize> {
                (0..plain.len())
                    .filter(|&column| {
                        names.contains(&plain[column].as_str()) && !chosen.contains(&Some(column))
                    })
                    .collect()
            };
            let (exact, all) = (among(&names[..1]), among(names));
            // A `date` beside a `time` is half of the moment, so neither of them wins.
            let split_moment = role == Role::Time as usize && !among(&["date"]).is_empty();
            let candidates = if exact.is_empty() || split_moment {
                all
            } else {
                exact
            };
            layout.columns[role] = candidates.first().copied();
            if let [first, second, ..] = candidates[..] {
                rivals = Some((names[0], first, second));
            }
        }
        match (layout.complete(), rivals) {
            (Some(layout), Some((role, first, second))) => Err(format!(
                "the columns {} and {} could both be the {role}; choose with --column {role}=NAME",
                excerpt(&layout.names[first]),
                excerpt(&layout.names[second])
            )),
            (layout, _) => Ok(layout),
        }
    }

    /// Keeps the roles of one kind of table, if there is one.
    fn complete(mut self) -> Option<Self> {
        let surplus: &[Role] = if self.has(Role::Tail) && self.has(Role::Head) {
            &[Role::Members, Role::Node, Role::Direction]
        } else if self.has(Role::Node) && self.has(Role::Id) {
            &[Role::Tail, Role::Head, Role::Members]
        } else if self.has(Role::Members) && !self.has(Role::Direction) {
            &[Role::Tail, Role::Head, Role::Node]
        } else if self.has(Role::Members) && self.has(Role::Id) {
            // HyperNetX names the columns of its incidences `edges` and `nodes`.
            self.columns[Role::Node as usize] = self.column(Role::Members);
            &[Role::Tail, Role::Head, Role::Members]
        } else {
            return None;
        };
        surplus
            .iter()
            .for_each(|&role| self.columns[role as usize] = None);
        Some(self)
    }
}

fn position(role: &str) -> Result<usize, String> {
    NAMES.iter().position(|names| names.contains(&plain(role).as_str())).ok_or_else(|| {
        format!("--column has the role {}, but takes tail, head, members, weight, id, time, edge, node or direction", excerpt(role))
    })
}

/// `Edge_ID` becomes `edgeid`, and `Weight (kg)` becomes `weight`.
fn plain(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or_default();
    name.chars()
        .filter(|&letter| !"_-#% ".contains(letter))
        .flat_map(char::to_lowercase)
        .collect()
}
