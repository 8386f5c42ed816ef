//! Vector code, chosen at run time, with the same bits on every instruction set.
//!
//! Most kernels are plain loops that [`vectorized`] compiles once per instruction set. They use
//! only IEEE operations in a fixed order, and no fused multiply-add. The few that a compiler
//! cannot vectorise well have intrinsics, most of them in `x86`, beside a portable twin. This is
//! the only `unsafe` in the library.
#![allow(unsafe_code)]

mod bracket;
mod filter;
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
pub(crate) use layout::{BLOCK, Extremes, SEGMENTS, STEPS, TILE};
pub use level::InstructionSet;
pub(crate) use level::vectorized;
pub(crate) use linear::{Row, recur, recur_in_time_order};
pub(crate) use math::{exp, larger, ln, smaller};
pub(crate) use reduce::{block_extremes, dot, flatten, sum_from};
pub(crate) use tile::{Scratch, Tile, lindley, lindley_starts, with_scratch, write_in_time_order};
pub(crate) use transform::{box_muller, map_ln};
pub(crate) use xoshiro::xoshiro;

/// Starts loading `values` into the cache, where the CPU has a way to ask.
#[inline]
pub(crate) fn prefetch(values: &[f64]) {
    #[cfg(target_arch = "x86_64")]
    for line in values.iter().step_by(8) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 CPU has SSE, and a prefetch changes nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(line).cast()) };
    }
    let _ = values;
}

/// Asks the system to back `values`' allocation with huge pages, which makes first touches and
/// scattered reads of a long series cheaper. It does nothing outside Linux.
pub(crate) fn prefer_huge_pages(values: &Vec<f64>) {
    #[cfg(target_os = "linux")]
    {
        const PAGE: usize = 4096;
        let start = values.as_ptr() as usize / PAGE * PAGE;
        let length = values.as_ptr() as usize - start + values.capacity() * size_of::<f64>();
        // SAFETY: this advice changes no contents, and failure is harmless.
        unsafe { libc::madvise(start as *mut libc::c_void, length, libc::MADV_HUGEPAGE) };
    }
    let _ = values.capacity();
}
