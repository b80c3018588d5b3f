//! Rewrites the figures of a Markdown page, and leaves its prose alone.
//!
//! What stands between `<!-- begin NAME -->` and `<!-- end -->` becomes the table NAME with its plots.
//! The name `conditions` stands for the hardware and the settings.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Report;
use super::figures::Figure;
use super::files::{create, replace};
use super::grid::Grid;

const BEGIN: &str = "<!-- begin ";
const END: &str = "<!-- end -->";

/// Plots go into this folder, beside the page.
const PLOTS: &str = "plots";

pub(crate) struct Page {
    path: PathBuf,
    /// The prose before each block, and the block's name.
    blocks: Vec<(String, String)>,
    rest: String,
}

impl Page {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let shown = path.display();
        let text = std::fs::read_to_string(path).with_context(|| format!("cannot read {shown}"))?;
        let (mut blocks, mut rest) = (Vec::new(), text.as_str());
        while let Some((prose, marked)) = rest.split_once(BEGIN) {
            let line = text[..text.len() - marked.len()].lines().count();
            let block = marked
                .split_once(END)
                .filter(|(inside, _)| !inside.contains(BEGIN));
            let named =
                block.and_then(|(inside, after)| Some((inside.split_once(" -->")?.0, after)));
            let (name, after) =
                named.with_context(|| format!("{shown}:{line}: this block has no {END}"))?;
            blocks.push((prose.to_owned(), name.to_owned()));
            rest = after;
        }
        ensure!(
            !blocks.is_empty(),
            "{shown} has no {BEGIN}NAME --> to write figures after"
        );
        Ok(Self {
            path: path.into(),
            blocks,
            rest: rest.into(),
        })
    }

    pub(crate) fn write(&self, report: &Report) -> Result<()> {
        let mut text = String::new();
        for (prose, name) in &self.blocks {
            text += &format!(
                "{prose}{BEGIN}{name} -->\n\n{}{END}",
                self.block(name, report)?
            );
        }
        replace(&self.path, (text + &self.rest).as_bytes())
    }

    fn block(&self, name: &str, report: &Report) -> Result<String> {
        if name == "conditions" {
            return Ok(report.conditions() + "\n\n");
        }
        // An older figure would stand under the wrong conditions.
        let Some(table) = report.tables.iter().find(|table| table.name == name) else {
            return Ok("This run did not measure it.\n\n".into());
        };
        let mut text = format!("{}\n\n", table.caption);
        let (plots, folder) = (Figure::draw_all(table)?, self.path.with_file_name(PLOTS));
        for (figure, svg) in &plots {
            create(&folder)?;
            replace(&folder.join(format!("{}.svg", figure.name)), svg.as_bytes())?;
            text += &format!("![{}]({PLOTS}/{}.svg)\n\n", figure.title, figure.name);
        }
        for grid in Grid::all(table) {
            let (input, cells) = (&grid.input, grid.markdown());
            text += &match plots.is_empty() || grid.is_short() {
                true => format!("**{input}**\n\n{cells}\n"),
                false => {
                    format!("<details><summary>Table: {input}</summary>\n\n{cells}\n</details>\n\n")
                }
            };
        }
        Ok(text)
    }
}
