//! Large buffers, and hints to the memory system.
//!
//! On a window of 4 million hyperedges, updates took 20 to 45% longer without the prefetches and 12 to 18% longer
//! without huge pages. Those of the coreset method took 14% longer without the spares.
//! With `mimalloc` as the allocator in place of the huge pages, that window took 13% longer and a third more memory.

use std::ops::Range;

use bytemuck::Zeroable;
use prefetch_index::prefetch_index;

/// How many items ahead a loop over scattered addresses asks for its data.
pub(crate) const AHEAD: usize = 24;

/// The bytes from which a buffer is large.
const LARGE: usize = 2 * HUGE_PAGE;

pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// The bytes from which glibc's allocator always gives a buffer a mapping of its own. Such a buffer grows without a copy,
/// and comes zeroed. A smaller one may lie in the heap, where one thread has to copy or clear all of it.
const OWN_MAPPING: usize = 32 << 20;

/// The most bytes of a buffer that are [made ready](Pages) before they are needed.
const MOST_AHEAD: usize = 4 * HUGE_PAGE;

/// Starts loading `items[index]`, if there is such an item.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    prefetch_index(items, index);
    // A large item may lie across two cache lines.
    if size_of::<T>() > align_of::<T>().max(16) {
        prefetch_index(items, index.wrapping_add(1));
    }
}

/// `len` zeros. A large buffer is first touched by whoever fills it, so in parallel.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Vec<T> {
    let items = bytemuck::zeroed_vec(len);
    ask_for_huge_pages(&items);
    items
}

/// `len` zeros, of which a large buffer takes memory only where it is written to.
pub(crate) fn untouched<T: Zeroable>(len: usize) -> Vec<T> {
    let mut items = bytemuck::zeroed_vec(own_mapping::<T>(len));
    items.truncate(len);
    items
}

/// A capacity of at least `len`, with which a large buffer gets a mapping of its own. The excess is only addresses.
fn own_mapping<T>(len: usize) -> usize {
    match len * size_of::<T>() >= LARGE {
        true => len.max(OWN_MAPPING.div_ceil(size_of::<T>())),
        false => len,
    }
}

/// [`reserve`] for a buffer that lasts, and will grow again.
#[inline]
pub(crate) fn reserve_lasting<T>(items: &mut Vec<T>, additional: usize) {
    if items.capacity() - items.len() < additional {
        let capacity = (items.len() + additional).max(2 * items.capacity());
        grow_to(items, own_mapping::<T>(capacity.max(4)));
    }
}

/// Makes room for `additional` items.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, additional: usize) {
    if items.capacity() - items.len() < additional {
        grow_to(
            items,
            (items.len() + additional).max(2 * items.capacity()).max(4),
        );
    }
}

/// A large buffer gets a whole number of huge pages, less room for the allocator's header. Linux aligns
/// such a mapping, so its huge pages stay whole when it grows and moves.
#[cold]
fn grow_to<T>(items: &mut Vec<T>, mut capacity: usize) {
    if capacity * size_of::<T>() >= LARGE {
        const HEADER: usize = 256;
        capacity = ((capacity * size_of::<T>() + HEADER).next_multiple_of(HUGE_PAGE) - HEADER)
            / size_of::<T>();
    }
    items.reserve_exact(capacity - items.len());
    ask_for_huge_pages(items);
}

/// The addresses of some huge pages that a buffer will soon grow into.
///
/// The system clears a new huge page on one thread. That takes 0.1 ms, or several ms in a virtual machine whose host has
/// taken the memory back, and the rest of a parallel loop waits for it. So it is better done early, beside other work.
#[derive(Default)]
pub(crate) struct Pages(Range<usize>);

impl Pages {
    /// Those for as many items again, after `more` have been added.
    pub(crate) fn ahead_of<T>(items: &Vec<T>, more: usize) -> Self {
        let [len, capacity, more] =
            [items.len(), items.capacity(), more].map(|count| count * size_of::<T>());
        if capacity < LARGE {
            return Self::default();
        }
        // The first `more` come at once, so their pages are left to the loop that writes them.
        let ends = [more, more + more.min(len / 4).min(MOST_AHEAD)];
        let [first, last] = ends.map(|end| items.as_ptr() as usize + (len + end).min(capacity));
        Self(first.next_multiple_of(HUGE_PAGE)..last)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Has Linux map the pages now.
    pub(crate) fn make_ready(&self) {
        for page in self.0.clone().step_by(HUGE_PAGE) {
            advise(page, 1, Advice::Populate);
        }
    }
}

/// Large vectors that are done with, for reuse: fresh memory costs a page fault, and is zeroed first.
pub(crate) struct Spares<T>(Vec<Vec<T>>);

/// A clone starts with none, as they hold nothing.
impl<T> Clone for Spares<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T> Default for Spares<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Spares<T> {
    /// Keeps the buffers of `retired`, and of all it has the latest with room for `limit` items together.
    pub(crate) fn keep(&mut self, retired: impl Iterator<Item = Vec<T>>, limit: usize) {
        self.0.extend(retired.filter(|items| bytes(items) >= LARGE));
        while self.0.iter().map(Vec::capacity).sum::<usize>() > limit {
            self.0.remove(0);
        }
    }

    /// An empty vector with room for `len` items.
    pub(crate) fn take(&mut self, len: usize) -> Vec<T> {
        let near = |items: &Vec<T>| (len / 2..=len + len / 2).contains(&items.capacity());
        let mut items = match self.0.iter().position(near) {
            Some(at) => self.0.remove(at),
            None => Vec::new(),
        };
        items.clear();
        grow_to(&mut items, len);
        items
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.iter().map(|items| bytes(items)).sum()
    }
}

/// Asks Linux to back a large buffer with 2 MiB pages, which saves most page faults and TLB misses.
pub(crate) fn ask_for_huge_pages<T>(items: &Vec<T>) {
    let bytes = items.capacity() * size_of::<T>();
    if bytes >= LARGE {
        advise(items.as_ptr() as usize, bytes, Advice::HugePages);
    }
}

enum Advice {
    HugePages,
    Populate,
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn advise(address: usize, bytes: usize, advice: Advice) {
    // Rounding outward covers the allocator's whole mapping, which can then still grow without moving.
    let start = address & !4095;
    let advice = match advice {
        Advice::HugePages => libc::MADV_HUGEPAGE,
        Advice::Populate => libc::MADV_POPULATE_WRITE,
    };
    // SAFETY: neither advice changes the contents or the validity of any memory, whatever the addresses are. If the
    // kernel refuses it, nothing is lost but speed.
    unsafe { libc::madvise(start as *mut _, address + bytes - start, advice) };
}

#[cfg(not(target_os = "linux"))]
fn advise(_: usize, _: usize, _: Advice) {}

/// The bytes that the items take up.
pub(crate) fn bytes<T>(items: &[T]) -> usize {
    size_of_val(items)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spares_are_reused_if_they_fit_and_stay_within_their_limit() {
        let mut spares = Spares::default();
        spares.keep(
            [vec![1u8; 100], vec![1; 2 * LARGE], vec![1; LARGE]].into_iter(),
            4 * LARGE,
        );
        assert!(spares.take(100).is_empty() && spares.bytes() == 3 * LARGE);
        assert!(spares.take(LARGE).is_empty() && spares.bytes() == 2 * LARGE);
        spares.keep([].into_iter(), LARGE);
        assert_eq!(spares.bytes(), 0);
    }
}
