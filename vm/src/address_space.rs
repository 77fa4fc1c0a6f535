//! The process's limit on addresses, as `ulimit -v` sets it. Stacks and workers reserve far more than they use, so
//! under a limit each kind keeps to a share, and leaves the rest to the heap.

/// The bytes that the process may map.
pub(crate) fn limit() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the call only writes `limit`, and leaves it alone if it fails.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
}

/// The bytes for the first thread's stack, and again for the deep stacks of the others.
pub(crate) fn share_of_stacks() -> usize {
    limit() / 8
}

/// glibc reserves 64 MB for the allocations of each system thread. The workers get a quarter of the addresses.
pub(crate) fn most_workers() -> usize {
    limit() / 4 / (64 << 20)
}
