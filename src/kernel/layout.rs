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

/// A coarse image of a value.
pub(crate) type Key = i16;

/// The keys of a block, which fill two cache lines.
pub(crate) type KeyBlock = [Key; BLOCK];

/// The key of x is (x − `centre`) × `factor`, rounded towards zero and held within range.
#[derive(Clone, Copy)]
pub(crate) struct KeyScale {
    pub centre: f64,
    /// Positive and finite.
    pub factor: f64,
}

impl KeyScale {
    /// One short of the type's greatest, so that there is a limit above every key.
    pub const GREATEST: Key = Key::MAX - 1;
}

pub(crate) const SEGMENTS: usize = 32;
pub(crate) const STEPS: usize = 32;
pub(crate) const TILE: usize = SEGMENTS * STEPS;

/// Eight generators' states. Word `w` of lane `l` is at `[w][l]`.
pub(super) type States = [[u64; 8]; 4];
