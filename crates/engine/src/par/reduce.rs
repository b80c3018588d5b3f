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

/// Folds `0..len` into a few states that are costly to set up, about one for each `share` of items, and combines those.
///
/// A task takes one short chunk after the other until none is left, so a thread that is late or slow takes fewer. Which
/// chunks a state gets depends on the schedule, and the result must not. `len` must not be 0.
pub(crate) fn fold_in_turn<S: Send>(
    len: usize,
    share: usize,
    new: impl Fn() -> S + Sync,
    add: impl Fn(&mut S, Range<usize>) + Sync,
    combine: impl Fn(S, S) -> S + Sync,
) -> S {
    let (next, chunk) = (AtomicUsize::new(0), share.min(GRAIN / 8));
    let task = |own: Range<usize>| {
        // As in `reduce_in_turn`, a count is that of tasks which all start at once.
        let mut state = None;
        if own.len() == len || cost::counting() {
            add(state.insert(new()), own);
            return state;
        }
        loop {
            let start = next.fetch_add(chunk, Relaxed);
            if start >= len {
                return state;
            }
            add(
                state.get_or_insert_with(&new),
                start..len.min(start + chunk),
            );
        }
    };
    let either = |left: Option<S>, right: Option<S>| left.into_iter().chain(right).reduce(&combine);
    reduce_coarsely(len, share, task, either).expect("some task has taken the first chunk")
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_in_turn_adds_each_item_once_to_no_more_states_than_shares() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build();
        pool.unwrap().install(|| {
            for (len, share) in [(1, 1), (100, 7), (5000, 5000), (20_001, 5000)] {
                let states = AtomicUsize::new(0);
                let new = || {
                    states.fetch_add(1, Relaxed);
                    Vec::new()
                };
                let add = |items: &mut Vec<usize>, range| items.extend(range);
                let mut items = fold_in_turn(len, share, new, add, |a, b| [a, b].concat());
                items.sort_unstable();
                assert!(items.into_iter().eq(0..len));
                assert!(states.into_inner() <= len.div_ceil(share));
            }
        });
    }
}
