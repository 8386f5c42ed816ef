//! Vector code, chosen at run time, with the same bits on every instruction set.
//!
//! Most kernels are plain loops that [`vectorized`] compiles once per instruction set. They use
//! only IEEE operations in a fixed order, and no fused multiply-add. The few that a compiler
//! cannot vectorise well have intrinsics, most of them in `x86`, beside a portable twin. This is
//! the only `unsafe` in the library.
#![allow(unsafe_code)]

mod bracket;
mod filter;
mod keys;
mod layout;
mod level;
mod linear;
mod lockstep;
mod math;
mod reduce;
#[cfg(test)]
mod tests;
mod tile;
mod transform;
#[cfg(target_arch = "x86_64")]
mod x86;
mod xoshiro;

pub(crate) use bracket::Bracket;
pub(crate) use filter::{below, classify, compress, spread};
pub(crate) use keys::{count_keys_below, keys_below, set_bits};
pub(crate) use layout::{BLOCK, Extremes, Key, KeyBlock, KeyScale, SEGMENTS, STEPS, TILE};
pub use level::InstructionSet;
pub(crate) use level::vectorized;
pub(crate) use linear::{recur, recur_in_time_order};
pub(crate) use math::{exp, larger, ln, smaller};
pub(crate) use reduce::{
    block_extremes, count_where, dot, flatten, quick_mean, sum_from, sum_of, sum_of_pairs,
};
pub(crate) use tile::{Scratch, Tile, lindley, lindley_starts, with_scratch, write_in_time_order};
pub(crate) use transform::{box_muller, map_ln};
pub(crate) use xoshiro::xoshiro;

/// In bytes.
pub(crate) const CACHE_LINE: usize = 64;

/// Starts loading `values` into the cache, where the CPU has a way to ask.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    for line in values.iter().step_by(CACHE_LINE / size_of::<T>()) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 CPU has SSE, and a prefetch changes nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(line).cast()) };
    }
    let _ = values;
}

/// Appends `values`, and where the CPU can, writes them past the cache. That spares reading the
/// memory that they replace.
pub(crate) fn append_uncached(all: &mut Vec<f64>, values: &[f64]) {
    #[cfg(target_arch = "x86_64")]
    if let (pairs, []) = values.as_chunks::<2>()
        && let Some(room) = all.spare_capacity_mut().get_mut(..values.len())
        && room.as_ptr().addr().is_multiple_of(size_of::<[f64; 2]>())
    {
        use std::arch::x86_64::{_mm_loadu_pd, _mm_sfence, _mm_stream_pd};
        // SAFETY: every x86-64 CPU has SSE2. The room is aligned and as long as the values, and
        // the fence completes the stores before anything else can touch it.
        unsafe {
            for (pair, place) in pairs.iter().zip(room.as_chunks_mut::<2>().0) {
                _mm_stream_pd(place.as_mut_ptr().cast(), _mm_loadu_pd(pair.as_ptr()));
            }
            _mm_sfence();
            return all.set_len(all.len() + values.len());
        }
    }
    all.extend_from_slice(values);
}

/// Asks the system to back `values`' allocation with huge pages, which makes first touches and
/// scattered reads of a long series cheaper. It does nothing outside Linux.
pub(crate) fn prefer_huge_pages<T>(values: &Vec<T>) {
    #[cfg(target_os = "linux")]
    {
        const PAGE: usize = 4096;
        let start = values.as_ptr() as usize / PAGE * PAGE;
        let length = values.as_ptr() as usize - start + values.capacity() * size_of::<T>();
        // SAFETY: this advice changes no contents, and failure is harmless.
        unsafe { libc::madvise(start as *mut libc::c_void, length, libc::MADV_HUGEPAGE) };
    }
    let _ = values.capacity();
}
