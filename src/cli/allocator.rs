//! Tuning of the C allocator, which keeps a study's real memory near `--memory`.
#![allow(unsafe_code)]

/// Has the C allocator hand freed memory back at once, and from now on any freed block of `bytes`
/// or more. Left alone, glibc keeps blocks of up to 32 MiB. It does nothing with another allocator.
pub(super) fn return_freed_memory(bytes: usize) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        let bytes = bytes.clamp(256 << 10, 32 << 20) as libc::c_int;
        // SAFETY: these touch no memory that is in use, and failure is harmless.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, bytes);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * bytes);
            libc::malloc_trim(0);
        }
    }
    let _ = bytes;
}
