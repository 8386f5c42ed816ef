//! The shapes of data on which portable code and intrinsics must agree.

/// How many values one [`Extremes`] describes.
pub(crate) const BLOCK: usize = 64;

/// The least and greatest value of a block.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub(crate) struct Extremes {
    pub min: f64,
    pub max: f64,
}

pub(crate) const SEGMENTS: usize = 32;
pub(crate) const STEPS: usize = 32;
pub(crate) const TILE: usize = SEGMENTS * STEPS;

/// Eight generators' states. Word `w` of lane `l` is at `[w][l]`.
pub(super) type States = [[u64; 8]; 4];
