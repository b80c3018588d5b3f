//! Large buffers, and hints to the memory system.
//!
//! On a window of 4 million hyperedges, updates took 20 to 45% longer without the prefetches and 12 to 18% longer
//! without huge pages. Those of the coreset method took 14% longer without the spares.
//! With `mimalloc` as the allocator in place of the huge pages, that window took 13% longer and a third more memory.

use bytemuck::Zeroable;
use prefetch_index::prefetch_index;

/// How many items ahead a loop over scattered addresses asks for its data.
pub(crate) const AHEAD: usize = 24;

/// The bytes from which a buffer is large.
const LARGE: usize = 2 * HUGE_PAGE;

pub(crate) const HUGE_PAGE: usize = 2 << 20;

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
    ask_for_huge_pages(items.as_ptr() as usize, bytes(&items));
    items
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
    ask_for_huge_pages(items.as_ptr() as usize, items.capacity() * size_of::<T>());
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
#[allow(unsafe_code)]
fn ask_for_huge_pages(address: usize, bytes: usize) {
    #[cfg(target_os = "linux")]
    if bytes >= LARGE {
        // Rounding outward covers the allocator's whole mapping, which can then still grow without moving.
        let start = address & !4095;
        // SAFETY: this advice changes neither the contents nor the validity of any memory. If the
        // kernel refuses it, nothing is lost but speed.
        unsafe {
            libc::madvise(
                start as *mut _,
                address + bytes - start,
                libc::MADV_HUGEPAGE,
            )
        };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (address, bytes);
}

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
