//! Sorting values into below, inside and above a bracket, and moving them by bit masks.

use super::bracket::{Bracket, compress_portable};
use super::{BLOCK, InstructionSet};

/// Copies the values inside `bracket` to `out`, which has room for all `values`, and returns the
/// counts below and inside.
#[inline]
pub(crate) fn compress(values: &[f64], bracket: Bracket, out: &mut [f64]) -> (usize, usize) {
    match InstructionSet::current() {
        // SAFETY: `current` returns only levels that the CPU has.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512 => unsafe { super::x86::compress_avx512(values, bracket, out) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx2 => unsafe { super::x86::compress_avx2(values, bracket, out) },
        _ => compress_portable(values, bracket, out),
    }
}

/// For up to 64 values, the bit masks of those below `bracket` and of those inside it.
#[inline(always)]
pub(crate) fn classify(values: &[f64], bracket: Bracket) -> (u64, u64) {
    #[cfg(target_arch = "x86_64")]
    if let Ok(block) = values.try_into() {
        match InstructionSet::current() {
            // SAFETY: `current` returns only levels that the CPU has.
            InstructionSet::Avx512 => {
                return unsafe { super::x86::classify_avx512(block, bracket) };
            }
            // SAFETY: as above.
            InstructionSet::Avx2 => return unsafe { super::x86::classify_avx2(block, bracket) },
            _ => {}
        }
    }
    let mut below = 0;
    let mut within = 0;
    for (bit, &x) in values.iter().enumerate() {
        below |= u64::from(x < bracket.low) << bit;
        within |= u64::from(x <= bracket.high) << bit;
    }
    (below, within & !below)
}

/// The bit mask of the values below `limit`.
#[inline(always)]
pub(crate) fn below(block: &[f64; BLOCK], limit: f64) -> u64 {
    classify(block, Bracket { low: limit, high: limit }).0
}

/// Puts `values` in turn at the places of `blocks` whose bits are set, until either runs out.
/// It clears the bits of the places filled.
pub(crate) fn spread(mut values: &[f64], masks: &mut [u64], blocks: &mut [[f64; BLOCK]]) {
    for (mask, block) in masks.iter_mut().zip(blocks) {
        #[cfg(target_arch = "x86_64")]
        if let InstructionSet::Avx2 | InstructionSet::Avx512 = InstructionSet::current()
            // SAFETY: both levels have these instructions.
            && let Some(used) = unsafe { super::x86::spread(values, *mask, block) }
        {
            *mask = 0;
            values = &values[used..];
            continue;
        }
        let (now, later) = values.split_at(values.len().min(mask.count_ones() as usize));
        let mut bits = *mask;
        for &value in now {
            block[bits.trailing_zeros() as usize % BLOCK] = value;
            bits &= bits - 1;
        }
        *mask = bits;
        values = later;
    }
}
