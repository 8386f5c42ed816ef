//! Sums and extremes, in an order that no instruction set changes.

use super::{BLOCK, Extremes, larger, smaller, vectorized};

impl Extremes {
    pub const EMPTY: Self = Self { min: f64::INFINITY, max: f64::NEG_INFINITY };

    #[inline(always)]
    pub fn join(self, other: Self) -> Self {
        Self { min: smaller(self.min, other.min), max: larger(self.max, other.max) }
    }

    pub fn of(values: &[f64]) -> Self {
        let (rows, rest) = values.as_chunks::<LANES>();
        let of_rest = rest.iter().fold(Self::EMPTY, |all, &x| all.join(Self { min: x, max: x }));
        if rows.is_empty() {
            return of_rest;
        }
        let [least, greatest] = vectorized(
            #[inline(always)]
            || {
                let [mut least, mut greatest] =
                    [[Self::EMPTY.min; LANES], [Self::EMPTY.max; LANES]];
                for row in rows {
                    for i in 0..LANES {
                        least[i] = smaller(least[i], row[i]);
                        greatest[i] = larger(greatest[i], row[i]);
                    }
                }
                [least, greatest]
            },
        );
        least.into_iter().zip(greatest).fold(of_rest, |all, (min, max)| all.join(Self { min, max }))
    }
}

/// The least and greatest value of each block in turn.
#[inline]
pub(crate) fn flatten(extremes: &[Extremes]) -> &[f64] {
    // SAFETY: `Extremes` is `repr(C)` and consists of two doubles.
    unsafe { std::slice::from_raw_parts(extremes.as_ptr().cast(), 2 * extremes.len()) }
}

/// Appends the extremes of each block of `values`; false if any value is NaN or infinite.
pub(crate) fn block_extremes(values: &[f64], extremes: &mut Vec<Extremes>) -> bool {
    let (blocks, rest) = values.as_chunks::<BLOCK>();
    match super::InstructionSet::current() {
        #[cfg(target_arch = "x86_64")]
        super::InstructionSet::Avx512 | super::InstructionSet::Avx2 => {
            // SAFETY: both levels have AVX2.
            unsafe { super::x86::block_extremes(blocks, extremes) }
        }
        _ => extremes.extend(blocks.iter().map(|block| {
            let mut lanes = [Extremes::EMPTY; 4];
            for row in block.as_chunks::<4>().0 {
                for (lane, &x) in lanes.iter_mut().zip(row) {
                    *lane = lane.join(Extremes { min: x, max: x });
                }
            }
            lanes.into_iter().fold(Extremes::EMPTY, Extremes::join)
        })),
    }
    if !rest.is_empty() {
        extremes.push(Extremes::of(rest));
    }
    let largest_bits = vectorized(
        #[inline(always)]
        || values.iter().fold(0, |top, x| top.max((x.to_bits() >> 32) as u32 & 0x7fff_ffff)),
    );
    largest_bits < (f64::INFINITY.to_bits() >> 32) as u32
}

const LANES: usize = 16;

#[inline(always)]
fn add_lanes(lanes: [f64; LANES]) -> f64 {
    let eight: [f64; 8] = std::array::from_fn(|i| lanes[i] + lanes[i + 8]);
    let four: [f64; 4] = std::array::from_fn(|i| eight[i] + eight[i + 4]);
    (four[0] + four[2]) + (four[1] + four[3])
}

/// Σ (x − origin).
#[inline]
pub(crate) fn sum_from(origin: f64, values: &[f64]) -> f64 {
    sum_of(values, |x| x - origin)
}

/// The mean, with other last bits than `stats::mean` has, and several times as fast.
#[inline]
pub(crate) fn quick_mean(values: &[f64]) -> f64 {
    let origin = values.first().copied().unwrap_or(f64::NAN);
    origin + sum_from(origin, values) / values.len() as f64
}

/// How many of `values` pass `test`.
#[inline]
pub(crate) fn count_where(values: &[f64], test: impl Fn(f64) -> bool) -> usize {
    vectorized(
        #[inline(always)]
        || values.iter().map(|&x| usize::from(test(x))).sum(),
    )
}

/// Σ term(x).
#[inline]
pub(crate) fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (rows, rest) = values.as_chunks::<LANES>();
    let tail = rest.iter().fold(0.0, |sum, &x| sum + term(x));
    if rows.is_empty() {
        return tail;
    }
    let lanes = vectorized(
        #[inline(always)]
        || {
            let mut lanes = [0.0; LANES];
            for row in rows {
                for i in 0..LANES {
                    lanes[i] += term(row[i]);
                }
            }
            lanes
        },
    );
    add_lanes(lanes) + tail
}

/// Σ aᵢ bᵢ over the shorter of the two.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of_pairs(a, b, |a, b| a * b)
}

/// Σ term(aᵢ, bᵢ) over the shorter of the two.
#[inline]
pub(crate) fn sum_of_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let length = a.len().min(b.len());
    let (a_rows, a_rest) = a[..length].as_chunks::<LANES>();
    let (b_rows, b_rest) = b[..length].as_chunks::<LANES>();
    let lanes = vectorized(
        #[inline(always)]
        || {
            let mut lanes = [0.0; LANES];
            for (a, b) in a_rows.iter().zip(b_rows) {
                for i in 0..LANES {
                    lanes[i] += term(a[i], b[i]);
                }
            }
            lanes
        },
    );
    a_rest.iter().zip(b_rest).fold(add_lanes(lanes), |sum, (&a, &b)| sum + term(a, b))
}
