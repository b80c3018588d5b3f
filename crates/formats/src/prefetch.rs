//! A hint to the memory system.

/// Starts loading `items[index]`, if there is such an item.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    prefetch_line(items.as_ptr().wrapping_add(index).cast());
}

/// Starts loading an item that may lie across two cache lines.
#[inline(always)]
pub(crate) fn prefetch_whole<T>(item: &T) {
    let start = std::ptr::from_ref(item).cast::<i8>();
    prefetch_line(start);
    prefetch_line(start.wrapping_add(size_of::<T>() - 1));
}

/// Loads into the second-level cache, which can wait for more lines at once than the first. That
/// takes a sixth off the time to read a million text labels, and `prefetch-index` does not offer it.
#[inline(always)]
#[allow(unsafe_code)]
fn prefetch_line(address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, whatever the address, and every x86-64
    // processor has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
