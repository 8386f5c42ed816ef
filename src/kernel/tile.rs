//! Recursions over a tile: consecutive stretches of time laid side by side.
//!
//! A recursion cannot be vectorised along time. A tile cuts 1,024 steps into 32 segments and
//! stores step `i` of segment `s` at `32 i + s`, so that each lane runs its own segment.

use super::larger;
use std::ops::{Deref, DerefMut};

pub(crate) const SEGMENTS: usize = 32;
pub(crate) const STEPS: usize = 32;
pub(crate) const TILE: usize = SEGMENTS * STEPS;

#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Tile<T = f64>([T; TILE]);

impl<T: Copy + Default> Tile<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self([T::default(); TILE])
    }

    #[inline(always)]
    pub fn rows(&self) -> &[[T; SEGMENTS]] {
        self.0.as_chunks().0
    }

    #[inline(always)]
    pub fn rows_mut(&mut self) -> &mut [[T; SEGMENTS]] {
        self.0.as_chunks_mut().0
    }
}

impl<T> Deref for Tile<T> {
    type Target = [T; TILE];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for Tile<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl Tile {
    /// Copies the tile to `out` in the order of time.
    pub fn write_in_time_order(&self, out: &mut [f64; TILE]) {
        match super::InstructionSet::current() {
            #[cfg(target_arch = "x86_64")]
            super::InstructionSet::Avx512 | super::InstructionSet::Avx2 => {
                // SAFETY: both levels have AVX2.
                unsafe { super::x86::transpose(self, out) }
            }
            _ => {
                for (step, row) in self.rows().iter().enumerate() {
                    for (segment, &x) in row.iter().enumerate() {
                        out[segment * STEPS + step] = x;
                    }
                }
            }
        }
    }
}

/// Runs x → max(x + a, b) from `state`, which it advances. Each increment `a` in `tile` is
/// replaced by the value of x before that step; `floor` gives `b` by index in the tile.
///
/// Such steps compose into one of the same form, so a first pass finds each segment's start.
#[inline(always)]
pub(crate) fn lindley(state: &mut f64, tile: &mut Tile, floor: impl Fn(usize) -> f64) {
    let mut total = [0.0; SEGMENTS];
    let mut least = [f64::NEG_INFINITY; SEGMENTS];
    for (step, row) in tile.rows().iter().enumerate() {
        for s in 0..SEGMENTS {
            total[s] += row[s];
            least[s] = larger(least[s] + row[s], floor(step * SEGMENTS + s));
        }
    }
    let mut current = [0.0; SEGMENTS];
    for s in 0..SEGMENTS {
        current[s] = *state;
        *state = larger(*state + total[s], least[s]);
    }
    for (step, row) in tile.rows_mut().iter_mut().enumerate() {
        for s in 0..SEGMENTS {
            let next = larger(current[s] + row[s], floor(step * SEGMENTS + s));
            row[s] = current[s];
            current[s] = next;
        }
    }
}
