//! Branch-free elementary functions that vectorise and round alike everywhere.

use super::vectorized;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};
use std::mem::MaybeUninit;

const TWO_TO_52: f64 = 4_503_599_627_370_496.0;
const MANTISSA: u64 = (1 << 52) - 1;

/// `f64::max` without its NaN rule, which costs extra instructions.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn horner<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    horner_from(coefficients[N - 1], x, &coefficients[..N - 1])
}

/// Goes on from `sum` with the `lower` coefficients.
#[inline(always)]
fn horner_from(mut sum: f64, x: f64, lower: &[f64]) -> f64 {
    for coefficient in lower.iter().rev() {
        sum = sum * x + coefficient;
    }
    sum
}

/// How many values a function of two passes takes at once. A long chain of dependent steps fills
/// a CPU's queue before the next value's chain can overlap it, so long chains are cut in two.
const PIECE: usize = 512;

/// What the first pass hands to the second.
#[repr(align(64))]
struct Handover([[MaybeUninit<f64>; PIECE]; 2]);

impl Handover {
    #[inline(always)]
    fn new() -> Self {
        Self([[MaybeUninit::uninit(); PIECE]; 2])
    }
}

/// The logarithm of a positive normal number, to a relative 1e-15.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    let (whole, s) = ln_parts(x);
    ln_of_parts(whole, s)
}

/// ln x = w + 2 atanh(s), where w is a multiple of ln 2 and |s| < 0.172.
#[inline(always)]
fn ln_parts(x: f64) -> (f64, f64) {
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(shifted >> 52 | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let mantissa = f64::from_bits((shifted & MANTISSA) + FRAC_1_SQRT_2.to_bits());
    (exponent * LN_2, (mantissa - 1.0) / (mantissa + 1.0))
}

#[inline(always)]
fn ln_of_parts(whole: f64, s: f64) -> f64 {
    // 2 atanh(s) / s as a polynomial in s², interpolated at Chebyshev nodes.
    const C: [f64; 7] = [
        2.0000000000000004,
        0.6666666666655285,
        0.4000000006177097,
        0.28571416016316087,
        0.22223434896606797,
        0.18121922828201514,
        0.16837803381159233,
    ];
    let z = s * s;
    // Two short chains, because one long one leaves the vector units waiting.
    let even = horner(z * z, [C[0], C[2], C[4], C[6]]);
    let odd = horner(z * z, [C[1], C[3], C[5]]);
    whole + s * (even + z * odd)
}

/// Replaces each x by `after`(x, ln `before`(x)).
#[inline(always)]
pub(crate) fn map_ln(
    values: &mut [f64],
    before: impl Fn(f64) -> f64 + Copy,
    after: impl Fn(f64, f64) -> f64 + Copy,
) {
    let Handover([wholes, rests]) = &mut Handover::new();
    for piece in values.chunks_mut(PIECE) {
        // The closures are moved in, so that the compiler keeps what they hold in registers.
        let places = piece.iter().zip(&mut *wholes).zip(&mut *rests);
        vectorized(
            #[inline(always)]
            move || {
                for ((x, whole), rest) in places {
                    let parts = ln_parts(before(*x));
                    (*whole, *rest) = (MaybeUninit::new(parts.0), MaybeUninit::new(parts.1));
                }
            },
        );
        let places = piece.iter_mut().zip(&*wholes).zip(&*rests);
        vectorized(
            #[inline(always)]
            move || {
                for ((x, whole), rest) in places {
                    // SAFETY: the first pass wrote these places.
                    let (whole, rest) = unsafe { (whole.assume_init(), rest.assume_init()) };
                    *x = after(*x, ln_of_parts(whole, rest));
                }
            },
        );
    }
}

/// 1/k! for k = first, first + stride, …, with signs alternating if `sign` is −1.
const fn taylor<const N: usize>(first: usize, stride: usize, sign: f64) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut term, mut k, mut i) = (1.0, 0, 0);
    while i < N {
        while k < first + i * stride {
            k += 1;
            term /= k as f64;
        }
        terms[i] = term;
        term *= sign;
        i += 1;
    }
    terms
}

/// The exponential, to a relative 1e-13, with the argument clamped to ±700.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    const ROUNDER: f64 = 1.5 * TWO_TO_52;
    let x = smaller(larger(x, -700.0), 700.0);
    let rounded = x * LOG2_E + ROUNDER;
    let rest = x - (rounded - ROUNDER) * LN_2;
    let even = horner(rest * rest, const { taylor::<7>(0, 2, 1.0) });
    let odd = horner(rest * rest, const { taylor::<6>(1, 2, 1.0) });
    f64::from_bits((even + rest * odd).to_bits().wrapping_add(rounded.to_bits() << 52))
}

/// With (r, u) = `polar`(x, y), replaces each pair by r times the sine and cosine of π(u − ½):
/// half a turn as u goes from 0 to 1.
#[inline(always)]
pub(crate) fn map_turn(xs: &mut [f64], ys: &mut [f64], polar: impl Fn(f64, f64) -> (f64, f64)) {
    const SINE: [f64; 8] = taylor(1, 2, -1.0);
    const COSINE: [f64; 8] = taylor(0, 2, -1.0);
    /// The terms below this one are left to the second pass.
    const CUT: usize = 3;
    let Handover([sines, cosines]) = &mut Handover::new();
    for (xs, ys) in xs.chunks_mut(PIECE).zip(ys.chunks_mut(PIECE)) {
        vectorized(
            #[inline(always)]
            || {
                for (((x, y), sine), cosine) in
                    xs.iter_mut().zip(&mut *ys).zip(&mut *sines).zip(&mut *cosines)
                {
                    let (radius, u) = polar(*x, *y);
                    let half = (u - 0.5) * (0.5 * PI);
                    sine.write(horner_from(SINE[7], half * half, &SINE[CUT..7]));
                    cosine.write(horner_from(COSINE[7], half * half, &COSINE[CUT..7]));
                    (*x, *y) = (radius, half);
                }
            },
        );
        vectorized(
            #[inline(always)]
            || {
                for (((x, y), sine), cosine) in
                    xs.iter_mut().zip(&mut *ys).zip(&*sines).zip(&*cosines)
                {
                    // SAFETY: the first pass wrote these places.
                    let (radius, half, sine, cosine) =
                        unsafe { (*x, *y, sine.assume_init(), cosine.assume_init()) };
                    let sine = half * horner_from(sine, half * half, &SINE[..CUT]);
                    let cosine = horner_from(cosine, half * half, &COSINE[..CUT]);
                    (*x, *y) = (
                        radius * (2.0 * sine * cosine),
                        radius * ((cosine - sine) * (cosine + sine)),
                    );
                }
            },
        );
    }
}
