//! Which samples cross which cuts: a sparse matrix of ones, with a row for each cut, readable both ways.

use std::ops::Range;

use crate::par;
use crate::store::Slot;

/// Rows in a task. Each has a few dozen samples.
const ROW_GRAIN: usize = 256;

/// With at most so many rows, each task adds up its own samples for all rows, and nothing is sorted by row. On dota2,
/// that sort took a third of balancing.
const FEW_ROWS: usize = par::GRAIN;

/// Samples in such a task.
const SAMPLE_GRAIN: usize = 512;

/// Some samples, ascending by slot, with the rows of each.
#[derive(Default)]
pub(super) struct Columns {
    /// Each with its number of rows, which is not 0.
    pub(super) samples: Vec<(Slot, u32)>,
    pub(super) rows: Vec<u32>,
}

pub(super) struct Matrix {
    columns: Columns,
    /// Where the rows of each sample start.
    starts: Vec<usize>,
    rows: usize,
    /// `None` for few rows.
    by_row: Option<ByRow>,
}

/// The row and the sample of each one, sorted by row, and where each row starts.
struct ByRow {
    entries: Vec<[u32; 2]>,
    starts: Vec<usize>,
}

impl ByRow {
    fn of(matrix: &Matrix) -> Self {
        let entries = par::collect(matrix.samples(), par::GRAIN, |samples, entries| {
            entries.reserve(matrix.starts[samples.end] - matrix.starts[samples.start]);
            for sample in samples {
                entries.extend(
                    matrix
                        .rows_of(sample)
                        .map(|row| [row as u32, sample as u32]),
                );
            }
        });
        let entries = par::sorted(entries, |entry| entry[0].into());
        Self {
            starts: par::tabulate(matrix.rows + 1, |row| {
                entries.partition_point(|entry| (entry[0] as usize) < row)
            }),
            entries,
        }
    }
}

impl Matrix {
    /// Samples are numbered in the order of the pieces.
    pub(super) fn new(pieces: &[Columns], rows: usize) -> Self {
        let columns = Columns {
            samples: par::concat_parts(pieces, |piece| &piece.samples),
            rows: par::concat_parts(pieces, |piece| &piece.rows),
        };
        let mut matrix = Self {
            starts: par::offsets(columns.samples.len(), |at| columns.samples[at].1 as usize),
            columns,
            rows,
            by_row: None,
        };
        matrix.by_row = (rows > FEW_ROWS).then(|| ByRow::of(&matrix));
        matrix
    }

    pub(super) fn samples(&self) -> usize {
        self.columns.samples.len()
    }

    #[inline]
    pub(super) fn slot(&self, sample: usize) -> Slot {
        self.columns.samples[sample].0
    }

    /// The cuts that a sample crosses.
    #[inline(always)]
    pub(super) fn rows_of(&self, sample: usize) -> impl Iterator<Item = usize> {
        let rows = &self.columns.rows[self.starts[sample]..self.starts[sample + 1]];
        par::cost::steps(rows.len());
        rows.iter().map(|&row| row as usize)
    }

    /// For each cut, the sums of `term(sample)(row)` over the samples that cross it.
    #[inline]
    pub(super) fn row_sums<const N: usize, T: Fn(usize) -> [f64; N]>(
        &self,
        term: impl Fn(usize) -> T + Sync,
    ) -> Vec<[f64; N]> {
        let Some(ByRow { entries, starts }) = &self.by_row else {
            return self.sums_by_sample(term);
        };
        par::collect(self.rows, ROW_GRAIN, |rows, sums| {
            sums.extend(rows.map(|row| {
                let entries = &entries[starts[row]..starts[row + 1]];
                par::float_sums(entries.len(), |at| term(entries[at][1] as usize)(row))
            }));
        })
    }

    /// For each cut, the sum of `value` over the samples that cross it. Each value is computed once.
    #[inline]
    pub(super) fn sums_of(&self, value: impl Fn(usize) -> f64 + Sync) -> Vec<[f64; 1]> {
        let in_each_row = |value: f64| move |_| [value];
        if self.by_row.is_none() {
            return self.sums_by_sample(|sample| in_each_row(value(sample)));
        }
        let values = par::tabulate(self.samples(), value);
        self.row_sums(|sample| in_each_row(values[sample]))
    }

    /// [`row_sums`](Self::row_sums) for few rows. The tasks are fixed, so the rounding does not depend on the threads.
    #[inline]
    fn sums_by_sample<const N: usize, T: Fn(usize) -> [f64; N]>(
        &self,
        term: impl Fn(usize) -> T + Sync,
    ) -> Vec<[f64; N]> {
        let add = |sum: &mut [f64; N], more: [f64; N]| (0..N).for_each(|at| sum[at] += more[at]);
        let task = |samples: Range<usize>| {
            par::cost::steps(self.rows);
            let mut sums = vec![[0.0; N]; self.rows];
            let cells = &mut sums[..];
            for sample in samples {
                let term = term(sample);
                (self.rows_of(sample)).for_each(|row| add(&mut cells[row], term(row)));
            }
            sums
        };
        let join = |mut sums: Vec<[f64; N]>, more: Vec<[f64; N]>| {
            par::cost::steps(self.rows);
            (sums.iter_mut().zip(more)).for_each(|(sum, more)| add(sum, more));
            sums
        };
        let all = || par::reduce_coarsely(self.samples(), SAMPLE_GRAIN, task, join);
        match par::is_entered() || self.samples() > 8 * par::GRAIN {
            true => all(),
            false => par::alone(all),
        }
    }
}
