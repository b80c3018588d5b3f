//! What Linux is told and asked about the pages of large buffers. Elsewhere this does nothing.

/// Asks Linux to back a large buffer with 2 MiB pages, which saves most page faults and TLB misses.
#[allow(unsafe_code)]
pub(crate) fn ask_for_huge_pages<T>(items: &Vec<T>) {
    let (address, bytes) = (items.as_ptr() as usize, items.capacity() * size_of::<T>());
    #[cfg(target_os = "linux")]
    if bytes >= super::LARGE {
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
