//! Asks Linux for huge pages, once a thread needs more memory than a small language does.
//!
//! A short run of a large language would else spend a tenth of its time on page faults and on
//! misses of the TLB. It is only advice: whatever comes of it, the allocator works as before.

/// For the main thread, before it loads a language.
pub fn advise_main_thread() {
    /// A calculator stays below this, and so keeps its small footprint.
    const IN_SMALL_PAGES: usize = 3 << 19;
    platform::keep_room();
    platform::advise_after(IN_SMALL_PAGES);
}

/// For a thread that has just started. Each has a heap of its own.
pub fn advise_other_thread() {
    platform::advise_after(0);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod platform {
    const HUGE_PAGE: usize = 2 << 20;
    /// How much address space lies ready at the end of a heap. It takes no memory until it is used.
    const ROOM: usize = 32 << 20;
    /// A larger block gets a mapping of its own, and is given back when it is freed.
    const LARGEST_IN_HEAP: usize = 4 << 20;
    /// Larger than any gap, so that it comes from the end of the heap and makes that grow.
    const PROBE: usize = 256 << 10;

    pub fn keep_room() {
        // SAFETY: these set two numbers in the allocator, and no other thread runs yet.
        unsafe {
            libc::mallopt(libc::M_TOP_PAD, ROOM as libc::c_int);
            libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_IN_HEAP as libc::c_int);
        }
    }

    pub fn advise_after(in_small_pages: usize) {
        let probe = std::hint::black_box(Vec::<u8>::with_capacity(PROBE));
        let end = probe.as_ptr().addr();
        drop(probe);
        let start = (end + in_small_pages).next_multiple_of(HUGE_PAGE);
        // What is skipped to reach the boundary is never touched.
        let skipped = Vec::<u8>::with_capacity(start - end - in_small_pages);
        std::mem::forget(std::hint::black_box(skipped));
        let (start, length) = (std::ptr::without_provenance_mut(start), ROOM - 2 * HUGE_PAGE);
        // SAFETY: this advice changes the contents of no memory, whatever the range is.
        unsafe { libc::madvise(start, length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod platform {
    pub fn keep_room() {}

    pub fn advise_after(_: usize) {}
}
