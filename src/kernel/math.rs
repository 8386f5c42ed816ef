//! Branch-free elementary functions that vectorise and round alike everywhere.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};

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
    let mut sum = coefficients[N - 1];
    for i in (0..N - 1).rev() {
        sum = sum * x + coefficients[i];
    }
    sum
}

/// The logarithm of a positive normal number, to a relative 1e-15.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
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
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(shifted >> 52 | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0);
    let mantissa = f64::from_bits((shifted & MANTISSA) + FRAC_1_SQRT_2.to_bits());
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let z = s * s;
    // Two short chains, because one long one leaves the vector units waiting.
    let even = horner(z * z, [C[0], C[2], C[4], C[6]]);
    let odd = horner(z * z, [C[1], C[3], C[5]]);
    exponent * LN_2 + s * (even + z * odd)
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

/// The sine and cosine of π(u − ½): half a turn as `u` goes from 0 to 1.
#[inline(always)]
pub(crate) fn turn(u: f64) -> (f64, f64) {
    let half = (u - 0.5) * (0.5 * PI);
    let sine = half * horner(half * half, const { taylor::<8>(1, 2, -1.0) });
    let cosine = horner(half * half, const { taylor::<8>(0, 2, -1.0) });
    (2.0 * sine * cosine, (cosine - sine) * (cosine + sine))
}
