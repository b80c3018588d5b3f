//! Sums and other reductions along a tree, in linear work and logarithmic depth.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::cost;
use super::grain::{GRAIN, fine};
use super::pool::join;

/// Combines the results of `body` for the chunks of `0..len`, along a tree. `combine` must be
/// exactly associative.
#[inline]
pub(crate) fn reduce<R: Send>(
    len: usize,
    grain: usize,
    body: impl Fn(Range<usize>) -> R + Sync,
    combine: impl Fn(R, R) -> R + Sync,
) -> R {
    let grain = fine(len, grain);
    if len <= grain {
        cost::steps(len);
        return body(0..len);
    }
    reduce_coarsely(len, grain, body, combine)
}

/// [`reduce`] at exactly this grain, for results that are costly to combine.
pub(crate) fn reduce_coarsely<R: Send>(
    len: usize,
    grain: usize,
    body: impl Fn(Range<usize>) -> R + Sync,
    combine: impl Fn(R, R) -> R + Sync,
) -> R {
    fn split<R: Send>(
        range: Range<usize>,
        grain: usize,
        body: &(dyn Fn(Range<usize>) -> R + Sync),
        combine: &(dyn Fn(R, R) -> R + Sync),
    ) -> R {
        if range.len() <= grain {
            cost::steps(range.len());
            return body(range);
        }
        let middle = range.start + range.len().div_ceil(grain) / 2 * grain;
        let (left, right) = join(
            || split(range.start..middle, grain, body, combine),
            || split(middle..range.end, grain, body, combine),
        );
        combine(left, right)
    }
    split(0..len, grain, &body, &combine)
}

/// As [`reduce_coarsely`], but a task that starts takes the earliest chunk that is left. The results are combined in
/// no order.
pub(crate) fn reduce_in_turn<R: Send>(
    len: usize,
    grain: usize,
    body: impl Fn(Range<usize>) -> R + Sync,
    combine: impl Fn(R, R) -> R + Sync,
) -> R {
    let next = AtomicUsize::new(0);
    let task = |own: Range<usize>| {
        // On a large pool all chunks start at once, so a count must not profit from the order.
        let start = match cost::counting() {
            true => own.start,
            false => next.fetch_add(grain, Relaxed),
        };
        body(start..len.min(start + grain))
    };
    reduce_coarsely(len, grain, task, combine)
}

/// The sum of `term` over `0..len`.
pub(crate) fn sum(len: usize, term: impl Fn(usize) -> usize + Sync) -> usize {
    reduce(len, GRAIN, |range| range.map(&term).sum(), |a, b| a + b)
}

/// The sum of `term` over `0..len`. The chunks are fixed, so its rounding does not depend on the threads.
#[inline]
pub(crate) fn float_sums<const N: usize>(
    len: usize,
    term: impl Fn(usize) -> [f64; N] + Sync,
) -> [f64; N] {
    let add = |a: [f64; N], b: [f64; N]| std::array::from_fn(|at| a[at] + b[at]);
    let chunk = |range: Range<usize>| range.map(&term).fold([0.0; N], add);
    if len <= 2 * GRAIN {
        cost::steps(len);
        return chunk(0..len);
    }
    reduce_coarsely(len, GRAIN, chunk, add)
}
