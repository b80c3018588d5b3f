//! Large buffers, and hints to the memory system.
//!
//! On a window of 4 million hyperedges, updates took 20 to 45% longer without the prefetches and 12 to 18% longer
//! without huge pages. With `mimalloc` as the allocator in place of the huge pages, that window took 13% longer and a third more memory.

mod pages;
mod spares;

pub(crate) use pages::{Pages, ask_for_huge_pages};
pub(crate) use spares::Spares;

use bytemuck::Zeroable;
use prefetch_index::prefetch_index;

/// How many items ahead a loop over scattered addresses asks for its data.
pub(crate) const AHEAD: usize = 24;

/// The bytes from which a buffer is large.
const LARGE: usize = 2 * HUGE_PAGE;

pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// The bytes from which glibc's allocator gives a buffer a mapping of its own, unless its heap has that much free. Such a
/// buffer grows without a copy, and comes zeroed. In the heap, one thread has to copy or clear all of it.
const OWN_MAPPING: usize = 32 << 20;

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

/// `len` zeros, of which a large buffer usually takes memory only where it is written to.
pub(crate) fn untouched<T: Zeroable>(len: usize) -> Vec<T> {
    let mut items = bytemuck::zeroed_vec(own_mapping::<T>(len));
    items.truncate(len);
    items
}

/// A capacity of at least `len`, with which a large buffer gets a mapping of its own. That saves 4% of the time of a
/// uniform window on two threads. The excess takes only addresses, so there is none if those are limited.
fn own_mapping<T>(len: usize) -> usize {
    match len * size_of::<T>() >= LARGE && pages::has_addresses_to_spare() {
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

/// The bytes that the items take up.
pub(crate) fn bytes<T>(items: &[T]) -> usize {
    size_of_val(items)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// A limit holds for the whole process, so this test runs itself again under each.
    #[test]
    fn large_buffers_take_no_excess_addresses_under_a_limit() {
        const MARK: &str = "HYPERSPARSIFY_TEST_IS_LIMITED";
        let (zeros, mut lasting) = (untouched::<u8>(LARGE), vec![7u8]);
        reserve_lasting(&mut lasting, LARGE);
        assert!(zeros == vec![0; LARGE] && lasting == [7] && lasting.capacity() > LARGE);
        if std::env::var_os(MARK).is_some() {
            assert!(zeros.capacity().max(lasting.capacity()) < 2 * LARGE);
            return;
        }
        for limit in ["-v", "-d"] {
            let script = format!("ulimit -S {limit} 1000000 && exec \"$0\" no_excess_addresses");
            let output = std::process::Command::new("sh")
                .args(["-c", &script])
                .arg(std::env::current_exe().unwrap())
                .env(MARK, "1")
                .output()
                .unwrap();
            let report = String::from_utf8_lossy(&output.stdout);
            assert!(report.contains("ok. 1 passed"), "{limit}: {report}");
        }
    }
}
