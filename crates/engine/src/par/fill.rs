//! Vectors that tasks fill in parallel.
//!
//! Nothing is zeroed first: that would be a pass on one thread over memory that the allocator reuses.
//! Rayon's safe `par_extend` avoids it too, but one copy of it for each caller doubled the compile time.

use std::mem::MaybeUninit;
use std::ops::Range;

use bytemuck::Zeroable;

use super::cost;
use super::grain::{GRAIN, fine};
use super::loops::{chunks_mut, groups_mut};
use super::pool::join_if;
use crate::memory;

/// Appends `item(0)` to `item(len - 1)`.
#[inline]
pub(crate) fn extend<T: Send>(items: &mut Vec<T>, len: usize, item: impl Fn(usize) -> T + Sync) {
    extend_at(items, len, fine(len, GRAIN), item);
}

/// The same, with so many items in a task.
fn extend_at<T: Send>(
    items: &mut Vec<T>,
    len: usize,
    grain: usize,
    item: impl Fn(usize) -> T + Sync,
) {
    memory::reserve(items, len);
    if len <= grain {
        cost::steps(len);
        return items.extend((0..len).map(item));
    }
    touch_pages(items, len);
    chunks_mut(
        &mut items.spare_capacity_mut()[..len],
        grain,
        |start, cells| {
            for (index, cell) in (start..).zip(cells) {
                cell.write(item(index));
            }
        },
    );
    // SAFETY: `chunks_mut` has passed each of the `len` cells to the closure, which wrote it.
    #[allow(unsafe_code)]
    unsafe {
        items.set_len(items.len() + len);
    }
}

/// Appends all of `more`.
#[inline]
pub(crate) fn append<T: Copy + Send + Sync>(items: &mut Vec<T>, more: Vec<T>) {
    let grain = fine(more.len(), GRAIN);
    append_at(items, more, grain);
}

/// The same, with so many items in a task.
#[inline]
pub(crate) fn append_at<T: Copy + Send + Sync>(items: &mut Vec<T>, more: Vec<T>, grain: usize) {
    if items.is_empty() {
        *items = more;
    } else {
        extend_at(items, more.len(), grain, |at| more[at]);
    }
}

/// Touches the huge pages that `len` more items of a large vector need, each in a task of its own. Two tasks that meet
/// in a new page would both wait while it is cleared.
pub(super) fn touch_pages<T: Send>(items: &mut Vec<T>, len: usize) {
    let page = (memory::HUGE_PAGE / size_of::<T>().max(1)).max(1);
    if items.len() + len >= 2 * page {
        let start = (items.len().next_multiple_of(page) - items.len()).min(len);
        groups_mut(&mut items.spare_capacity_mut()[start..len], page, |cells| {
            cells[0] = MaybeUninit::zeroed();
        });
    }
}

/// The result of `work`, and an empty vector for `len` items. The pages of a large one are touched beside the work, where
/// no thread has to wait for them.
pub(crate) fn with_room<T: Send, R: Send>(
    len: usize,
    work: impl FnOnce() -> R + Send,
) -> (R, Vec<T>) {
    let mut room = Vec::new();
    memory::reserve(&mut room, len);
    let is_large = len * size_of::<T>() >= 2 * memory::HUGE_PAGE;
    let (result, ()) = join_if(is_large, work, || touch_pages(&mut room, len));
    (result, room)
}

/// `item(0)` to `item(len - 1)`.
pub(crate) fn tabulate<T: Send>(len: usize, item: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut items = Vec::new();
    extend(&mut items, len, item);
    items
}

/// Pads `items` with zeros to at least `len`.
#[inline]
pub(crate) fn grow<T: Zeroable + Send>(items: &mut Vec<T>, len: usize) {
    if len > items.len() {
        memory::reserve_lasting(items, len - items.len());
        extend(items, len - items.len(), |_| T::zeroed());
    }
}

/// The result of `body` for each chunk of `0..len`.
pub(crate) fn map_chunks<R: Send>(
    len: usize,
    grain: usize,
    body: impl Fn(Range<usize>) -> R + Sync,
) -> Vec<R> {
    let mut results = Vec::new();
    extend_at(&mut results, len.div_ceil(grain), 1, |index| {
        let range = index * grain..len.min((index + 1) * grain);
        cost::steps(range.len());
        body(range)
    });
    results
}
