//! Parallel writes to scattered indices, without locks or atomics.

use std::ops::{Index, IndexMut};

use super::cost;
use super::grain::{GRAIN, fine};
use super::loops::chained;
use super::pool::join_if;

/// The part of a slice that one task may write, indexed like the whole slice.
pub(crate) struct Window<'a, T> {
    start: usize,
    items: &'a mut [T],
}

impl<'a, T> Window<'a, T> {
    /// The index at which it starts, which is 0 or that of an update, and its items.
    pub(crate) fn into_parts(self) -> (usize, &'a mut [T]) {
        (self.start, self.items)
    }
}

impl<T> Index<usize> for Window<'_, T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        &self.items[index - self.start]
    }
}

impl<T> IndexMut<usize> for Window<'_, T> {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.items[index - self.start]
    }
}

/// Hands `body` chunks of `updates`, each with the window of `target` that it writes to.
///
/// `updates` must be sorted by `index`. All updates of one index go to the same call. If they are more than
/// [`GRAIN`] they get a call of their own, in which the body charges its own cost.
pub(crate) fn update_sorted<T: Send, U: Sync, R: Send>(
    target: &mut [T],
    updates: &[U],
    index: impl Fn(&U) -> usize + Sync,
    body: impl Fn(Window<'_, T>, &[U]) -> R + Sync,
) -> Vec<R> {
    let window = Window {
        start: 0,
        items: target,
    };
    split(window, updates, fine(updates.len(), GRAIN), &index, &body)
}

/// Writes values to distinct indices, which ascend.
pub(crate) fn assign<T: Copy + Send + Sync>(target: &mut [T], updates: &[(usize, T)]) {
    update_sorted(
        target,
        updates,
        |update| update.0,
        |mut target, updates| {
            updates
                .iter()
                .for_each(|&(index, value)| target[index] = value);
        },
    );
}

fn split<T: Send, U: Sync, R: Send>(
    window: Window<'_, T>,
    updates: &[U],
    grain: usize,
    index: &(impl Fn(&U) -> usize + Sync),
    body: &(impl Fn(Window<'_, T>, &[U]) -> R + Sync),
) -> Vec<R> {
    if updates.len() <= grain.min(GRAIN) || index(&updates[0]) == index(&updates[updates.len() - 1])
    {
        cost::steps(if updates.len() > GRAIN {
            1
        } else {
            updates.len()
        });
        return vec![body(window, updates)];
    }
    let middle = index(&updates[updates.len() / 2]).max(index(&updates[0]) + 1);
    let (early, late) = updates.split_at(updates.partition_point(|update| index(update) < middle));
    let border = index(&late[0]);
    let (low, high) = window.items.split_at_mut(border - window.start);
    let low = Window {
        start: window.start,
        items: low,
    };
    let high = Window {
        start: border,
        items: high,
    };
    chained(join_if(
        updates.len() > grain,
        || split(low, early, grain, index, body),
        || split(high, late, grain, index, body),
    ))
}
