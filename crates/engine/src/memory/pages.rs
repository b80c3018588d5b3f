//! What Linux is told and asked about the pages of large buffers. Elsewhere this does nothing.

use std::ops::Range;

use super::{HUGE_PAGE, LARGE};

/// The most bytes of a buffer that are [made ready](Pages) before they are needed.
const MOST_AHEAD: usize = 4 * HUGE_PAGE;

/// The addresses of some huge pages that a buffer will soon grow into.
///
/// The system clears a new huge page on one thread. That takes 0.1 ms, or several ms in a virtual machine whose host has
/// taken the memory back, and the rest of a parallel loop waits for it. So it is better done early, beside other work.
/// Together with [`fold_in_turn`](crate::par::fold_in_turn), that made a uniform window of 4 million about 4% faster on two threads.
#[derive(Default)]
pub(crate) struct Pages(Range<usize>);

impl Pages {
    /// A batch is about to add `more` items. These are the pages past them, for a next batch of that size. They are at most
    /// a quarter of the buffer, and [`MOST_AHEAD`].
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

    /// Has Linux map the pages now. If the buffer has moved meanwhile, that is in vain, but does no harm.
    pub(crate) fn make_ready(&self) {
        for page in self.0.clone().step_by(HUGE_PAGE) {
            advise(page, 1, Advice::Populate);
        }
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

/// Whether this is Linux, and the process may map as much as it likes. `ulimit -v` and `-d` count untouched pages too.
#[cfg(target_os = "linux")]
pub(super) fn has_addresses_to_spare() -> bool {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA]
        .into_iter()
        .all(|resource| {
            let mut limit = libc::rlimit {
                rlim_cur: 0,
                rlim_max: 0,
            };
            // SAFETY: the call only writes to `limit`. If it fails, the limit stays 0.
            #[allow(unsafe_code)]
            unsafe {
                libc::getrlimit(resource, &mut limit)
            };
            limit.rlim_cur == libc::RLIM_INFINITY
        })
}

#[cfg(not(target_os = "linux"))]
pub(super) fn has_addresses_to_spare() -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    fn buffer(len: usize, capacity: usize) -> Vec<u8> {
        let mut items = Vec::with_capacity(capacity);
        items.resize(len, 7);
        items
    }

    #[test]
    fn pages_ahead_lie_past_the_next_items_and_within_the_buffer() {
        let items = buffer(16 * HUGE_PAGE, 24 * HUGE_PAGE);
        let start = items.as_ptr() as usize;
        for more in [2, 3, 5].map(|pages| pages * HUGE_PAGE) {
            let pages = Pages::ahead_of(&items, more);
            assert!(!pages.is_empty() && pages.0.len() <= MOST_AHEAD);
            assert!(pages.0.start >= start + items.len() + more);
            assert!(pages.0.end <= start + items.capacity());
        }
    }

    #[test]
    fn making_pages_ready_keeps_what_was_written_to_them_meanwhile() {
        let mut items = buffer(4 * LARGE, 6 * LARGE);
        let pages = Pages::ahead_of(&items, LARGE);
        items.resize(6 * LARGE, 7);
        pages.make_ready();
        assert!(!pages.is_empty() && items.iter().all(|&item| item == 7));
    }

    #[test]
    fn no_pages_are_ahead_of_a_buffer_that_is_small_or_full_or_does_not_grow() {
        let cases = [
            (1000, LARGE - 1, 1000),
            (4 * LARGE, 5 * LARGE, LARGE),
            (4 * LARGE, 8 * LARGE, 0),
        ];
        for (len, capacity, more) in cases {
            assert!(Pages::ahead_of(&buffer(len, capacity), more).is_empty());
        }
    }
}
