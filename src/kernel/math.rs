//! Branch-free elementary functions that vectorise and round alike everywhere.

use super::lockstep::Numbers;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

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
fn horner<T: Numbers, const N: usize>(x: T, coefficients: [f64; N]) -> T {
    let mut sum = T::splat(coefficients[N - 1]);
    for &coefficient in coefficients[..N - 1].iter().rev() {
        sum = sum * x + T::splat(coefficient);
    }
    sum
}

/// The logarithm of a positive normal number, to a relative 1e-15.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    let (whole, s) = ln_parts(x);
    whole + twice_atanh(s)
}

/// ln x = w + 2 atanh(s), where w is a multiple of ln 2 and |s| < 0.172.
#[inline(always)]
pub(super) fn ln_parts(x: f64) -> (f64, f64) {
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(shifted >> 52 | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let mantissa = f64::from_bits((shifted & MANTISSA) + FRAC_1_SQRT_2.to_bits());
    (exponent * LN_2, (mantissa - 1.0) / (mantissa + 1.0))
}

#[inline(always)]
pub(super) fn twice_atanh<T: Numbers>(s: T) -> T {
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
    let square = s * s;
    let fourth = square * square;
    // Two short chains, because one long one leaves the vector units waiting.
    let odd = square * horner(fourth, [C[1], C[3], C[5]]);
    s * (horner(fourth, [C[0], C[2], C[4], C[6]]) + odd)
}

/// 1/k! for k = first, first + stride, …, with signs alternating if `sign` is −1.
pub(super) const fn taylor<const N: usize>(first: usize, stride: usize, sign: f64) -> [f64; N] {
    let mut terms = [0.0; N];
    let mut term = 1.0;
    let mut k = 0;
    let mut i = 0;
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
