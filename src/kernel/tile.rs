//! Recursions over a tile: consecutive stretches of time laid side by side.
//!
//! A recursion cannot be vectorised along time. A tile cuts 1,024 steps into 32 segments and
//! stores step `i` of segment `s` at `32 i + s`, so that each lane runs its own segment.

use super::{SEGMENTS, STEPS, TILE, larger};
use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

#[derive(Clone)]
#[repr(C, align(64))]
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

/// Tiles for a generator's intermediate values. They hold whatever their last user left.
pub(crate) type Scratch = [Tile; 4];

/// Lends this thread's scratch tiles, which spares clearing new ones.
pub(crate) fn with_scratch<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    thread_local! {
        static SCRATCH: RefCell<Box<Scratch>> = RefCell::new(Box::new([(); 4].map(|()| Tile::new())));
    }
    SCRATCH.with_borrow_mut(|scratch| work(scratch))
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
    /// The rows of several tiles in turn.
    pub fn rows_of(tiles: &mut [Self]) -> &mut [[f64; SEGMENTS]] {
        const { assert!(size_of::<Self>() == size_of::<[f64; TILE]>()) };
        // SAFETY: a tile is `STEPS` rows with no padding.
        unsafe { std::slice::from_raw_parts_mut(tiles.as_mut_ptr().cast(), tiles.len() * STEPS) }
    }

    /// Copies the tile to `out` in the order of time.
    pub fn write_in_time_order(&self, out: &mut [f64; TILE]) {
        // Adding −0 changes no number.
        write_in_time_order(self.rows(), -0.0, out);
    }
}

/// Copies the first tile of `rows`, plus `offset`, to `out` in the order of time.
pub(crate) fn write_in_time_order(rows: &[[f64; SEGMENTS]], offset: f64, out: &mut [f64; TILE]) {
    let rows = rows.first_chunk::<STEPS>().expect("a whole tile");
    match super::InstructionSet::current() {
        #[cfg(target_arch = "x86_64")]
        super::InstructionSet::Avx512 | super::InstructionSet::Avx2 => {
            // SAFETY: both levels have AVX2.
            unsafe { super::x86::transpose(rows, offset, out) }
        }
        _ => {
            for (step, row) in rows.iter().enumerate() {
                for (segment, x) in row.iter().enumerate() {
                    out[segment * STEPS + step] = x + offset;
                }
            }
        }
    }
}

/// Runs x → max(x + a, b) from `state`, which it advances. Each increment `a` in `tile` is
/// replaced by the value of x before that step; `floor` gives `b` by index in the tile.
#[inline(always)]
pub(crate) fn lindley(state: &mut f64, tile: &mut Tile, floor: impl Fn(usize) -> f64) {
    let mut current = lindley_starts(state, |i| (tile[i], floor(i)));
    for (step, row) in tile.rows_mut().iter_mut().enumerate() {
        for s in 0..SEGMENTS {
            let next = larger(current[s] + row[s], floor(step * SEGMENTS + s));
            row[s] = current[s];
            current[s] = next;
        }
    }
}

/// Where that recursion stands at the start of each segment, with (a, b) = `step` by index in the
/// tile. Such steps compose into one of the same form.
#[inline(always)]
pub(crate) fn lindley_starts(
    state: &mut f64,
    step: impl Fn(usize) -> (f64, f64),
) -> [f64; SEGMENTS] {
    let mut total = [0.0; SEGMENTS];
    let mut least = [f64::NEG_INFINITY; SEGMENTS];
    for row in 0..STEPS {
        for s in 0..SEGMENTS {
            let (increment, floor) = step(row * SEGMENTS + s);
            total[s] += increment;
            least[s] = larger(least[s] + increment, floor);
        }
    }
    let mut starts = [0.0; SEGMENTS];
    for s in 0..SEGMENTS {
        starts[s] = *state;
        *state = larger(*state + total[s], least[s]);
    }
    starts
}
