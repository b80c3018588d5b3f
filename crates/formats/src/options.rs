//! What a caller can say about a file that the file does not say itself.
//!
//! Messages name an option by the flag that the command has for it.

use std::path::PathBuf;

use hypersparsify_engine::MAX_WEIGHT;

use crate::Format;

/// How to read. The default detects what it can and refuses what is ambiguous.
///
/// ```
/// let mut options = hypersparsify_formats::ReadOptions::default();
/// options.encoding = Some("windows-1252".into());
/// options.columns.push(("tail".into(), "Sender".into()));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format (`--from`). By default the extension decides, and then the content.
    pub format: Option<Format>,
    /// Makes every warning an error (`--strict`).
    pub strict: bool,
    /// The encoding of a file with no byte-order mark, by its WHATWG name (`--encoding`).
    pub encoding: Option<String>,
    /// Roles with the name, or the number from 1, of their column in a table (`--column`).
    /// The roles are `tail`, `head`, `members`, `weight`, `id`, `time`, `edge`, `node`, `direction`.
    pub columns: Vec<(String, String)>,
    /// What stands between the vertices in a cell (`--vertex-separator`). By default `,` or `;`.
    pub vertex_separator: Option<char>,
    /// Whether `1,234` is a fraction, or else `1.234` (`--decimal`).
    pub decimal_comma: Option<bool>,
    /// Whether `01/02/2024` is in February, or else in January (`--date-order`).
    pub day_first: Option<bool>,
    /// The file of heads that belongs to a file of tails (`--heads`). By default found by its name.
    pub heads: Option<PathBuf>,
    /// The largest weight accepted. Defaults to [`MAX_WEIGHT`], which a sparsifier can exceed.
    pub max_weight: f64,
    /// Lets the reader add up the copies of a hyperedge, so that memory follows the distinct ones.
    /// This many hyperedges at the start are left as they are. By default all are.
    ///
    /// It does so only in a large file that is mostly copies. The first copy stays in its place, and
    /// the exact sum of the merged ones comes at the end, as one copy or a few, so the sparsifier is
    /// the same. This applies to `.edges`, and to tables and temporal lists without ids, and never to a stream of updates.
    /// [`Dataset::merged`](crate::Dataset::merged) has an example.
    pub merge_after: Option<usize>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            format: None,
            strict: false,
            encoding: None,
            columns: Vec::new(),
            vertex_separator: None,
            decimal_comma: None,
            day_first: None,
            heads: None,
            max_weight: MAX_WEIGHT,
            merge_after: None,
        }
    }
}

/// How to write.
///
/// ```
/// let mut options = hypersparsify_formats::WriteOptions::default();
/// options.format = Some(hypersparsify_formats::Format::Csv);
/// options.incidences = true;
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The format (`--to`). By default the extension decides, and without a known one it is `.edges`.
    pub format: Option<Format>,
    /// Gives a table a row for each incidence, not for each hyperedge (`--incidences`).
    pub incidences: bool,
    /// Lets hMETIS drop directions and round weights, with a warning (`--lossy`).
    pub lossy: bool,
    /// Multiplies the weights written to hMETIS, so that rounding costs less (`--weight-scale`).
    pub weight_scale: Option<f64>,
}
