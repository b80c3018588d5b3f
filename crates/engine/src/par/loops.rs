//! Parallel loops over slices and ranges. Each halves its items, and runs the halves in a fork.

use std::ops::Range;

use super::cost;
use super::grain::fine;
use super::pool::join;

/// Calls `body` with each chunk of `items` and the index at which that starts.
pub(crate) fn chunks_mut<T: Send>(
    items: &mut [T],
    grain: usize,
    body: impl Fn(usize, &mut [T]) + Sync,
) {
    fn split<T: Send>(
        start: usize,
        items: &mut [T],
        grain: usize,
        body: &(dyn Fn(usize, &mut [T]) + Sync),
    ) {
        if items.len() <= grain {
            cost::steps(items.len());
            return body(start, items);
        }
        let middle = items.len().div_ceil(grain) / 2 * grain;
        let (left, right) = items.split_at_mut(middle);
        join(
            || split(start, left, grain, body),
            || split(start + middle, right, grain, body),
        );
    }
    split(0, items, grain, &body);
}

/// The same, with a result for each chunk.
pub(crate) fn map_chunks_mut<T: Send, R: Send>(
    items: &mut [T],
    grain: usize,
    body: impl Fn(usize, &mut [T]) -> R + Sync,
) -> Vec<R> {
    fn split<T: Send, R: Send>(
        start: usize,
        items: &mut [T],
        grain: usize,
        body: &(dyn Fn(usize, &mut [T]) -> R + Sync),
    ) -> Vec<R> {
        if items.len() <= grain {
            cost::steps(items.len());
            return vec![body(start, items)];
        }
        let middle = items.len().div_ceil(grain) / 2 * grain;
        let (left, right) = items.split_at_mut(middle);
        chained(join(
            || split(start, left, grain, body),
            || split(start + middle, right, grain, body),
        ))
    }
    split(0, items, grain, &body)
}

/// Calls `body` with each group of `size` items, in a task of its own. The body charges its own cost.
pub(super) fn groups_mut<T: Send>(items: &mut [T], size: usize, body: impl Fn(&mut [T]) + Sync) {
    let mut groups: Vec<&mut [T]> = items.chunks_mut(size).collect();
    chunks_mut(&mut groups, 1, |_, groups| {
        groups.iter_mut().for_each(|group| body(group))
    });
}

/// Calls `body` with the number and the items of each stretch between two of `starts`. Neighbours
/// share a task while they have at most `grain` items. The body charges its own cost.
pub(crate) fn segments_mut<T: Send>(
    items: &mut [T],
    starts: &[usize],
    grain: usize,
    body: impl Fn(usize, &mut [T]) + Sync,
) {
    fn split<T: Send>(
        (first, starts): (usize, &[usize]),
        items: &mut [T],
        grain: usize,
        body: &(dyn Fn(usize, &mut [T]) + Sync),
    ) {
        if starts.len() <= 2 || items.len() + starts.len() <= grain {
            cost::steps(starts.len());
            for (number, ends) in (first..).zip(starts.windows(2)) {
                body(number, &mut items[ends[0] - starts[0]..ends[1] - starts[0]]);
            }
            return;
        }
        let middle = starts.len() / 2;
        let (left, right) = items.split_at_mut(starts[middle] - starts[0]);
        join(
            || split((first, &starts[..=middle]), left, grain, body),
            || split((first + middle, &starts[middle..]), right, grain, body),
        );
    }
    split((0, starts), items, grain, &body);
}

/// The same with a task and a result for each stretch.
pub(crate) fn map_segments_mut<T: Send, R: Send>(
    items: &mut [T],
    starts: &[usize],
    body: impl Fn(usize, &mut [T]) -> R + Sync,
) -> Vec<R> {
    fn split<T: Send, R: Send>(
        (first, starts): (usize, &[usize]),
        items: &mut [T],
        body: &(dyn Fn(usize, &mut [T]) -> R + Sync),
    ) -> Vec<R> {
        let middle = match *starts {
            [] | [_] => return Vec::new(),
            [start, end] => return vec![body(first, &mut items[..end - start])],
            _ => starts.len() / 2,
        };
        let (left, right) = items.split_at_mut(starts[middle] - starts[0]);
        chained(join(
            || split((first, &starts[..=middle]), left, body),
            || split((first + middle, &starts[middle..]), right, body),
        ))
    }
    split((0, starts), items, &body)
}

/// The results of two branches, end to end.
pub(super) fn chained<R>((mut results, rest): (Vec<R>, Vec<R>)) -> Vec<R> {
    // Moving a result is a short copy, about a sixteenth of a step.
    cost::steps(rest.len() / 16);
    results.extend(rest);
    results
}

/// Calls `body` with each chunk of `0..len`.
pub(crate) fn chunks(len: usize, grain: usize, body: impl Fn(Range<usize>) + Sync) {
    chunks_mut(&mut vec![(); len], fine(len, grain), |start, chunk| {
        body(start..start + chunk.len())
    });
}
