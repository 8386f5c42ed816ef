//! The Hann-tapered periodogram of a short window, in single precision. It serves only to find lines.
//!
//! The even and the odd values make one complex series of half the length. Its transform is Stockham's,
//! in which every stage reads and writes in order, so that the loops run on vectors.

use crate::kernel::vectorized;
use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

/// The most values in a window.
pub(super) const WINDOW: usize = 1 << 14;

struct Complexes {
    real: Vec<f32>,
    imaginary: Vec<f32>,
}

impl Complexes {
    fn zeros(count: usize) -> Self {
        Self { real: vec![0.0; count], imaginary: vec![0.0; count] }
    }
}

/// e^(−2πik/size) for each k below size/2. They are made once for each size.
fn twiddles(size: usize) -> &'static Complexes {
    static ALL: [OnceLock<Complexes>; WINDOW.ilog2() as usize + 1] = [const { OnceLock::new() }; _];
    ALL[size.ilog2() as usize].get_or_init(|| {
        let angles = (0..size / 2).map(|k| libm::sincos(TAU * k as f64 / size as f64));
        let (imaginary, real) = angles.map(|(sine, cosine)| (-sine as f32, cosine as f32)).unzip();
        Complexes { real, imaginary }
    })
}

/// The values after `standardise`, times sin²(π(i + ½)/n).
#[inline(always)]
fn tapered(values: &[f64], standardise: impl Fn(f64) -> f64) -> Vec<f32> {
    const ROW: usize = 32;
    let step = PI / values.len() as f64;
    let within: [(f64, f64); ROW] = std::array::from_fn(|i| libm::sincos(step * (i as f64 + 0.5)));
    let (onward, mut start) = (libm::sincos(step * ROW as f64), (0.0, 1.0));
    let mut tapered = vec![0.0; values.len().next_power_of_two()];
    for (row, out) in values.chunks(ROW).zip(tapered.chunks_mut(ROW)) {
        for ((out, &x), (sine, cosine)) in out.iter_mut().zip(row).zip(within) {
            let root = start.0 * cosine + start.1 * sine;
            *out = (standardise(x) * root * root) as f32;
        }
        start = (start.0 * onward.1 + start.1 * onward.0, start.1 * onward.1 - start.0 * onward.0);
    }
    tapered
}

/// One stage, over interleaved transforms of which `STRIDE` stand side by side; 0 takes `stride`.
#[inline(always)]
fn stage<const STRIDE: usize>(from: &Complexes, to: &mut Complexes, stride: usize) {
    let stride = if STRIDE > 0 { STRIDE } else { stride };
    let half = from.real.len() / 2;
    let turns = twiddles(2 * half / stride);
    let [(a_real, b_real), (a_imaginary, b_imaginary)] =
        [&from.real, &from.imaginary].map(|all| all.split_at(half));
    let inputs = (a_real.chunks_exact(stride).zip(b_real.chunks_exact(stride)))
        .zip(a_imaginary.chunks_exact(stride).zip(b_imaginary.chunks_exact(stride)));
    let outputs =
        to.real.chunks_exact_mut(2 * stride).zip(to.imaginary.chunks_exact_mut(2 * stride));
    let turns = turns.real.iter().zip(&turns.imaginary);
    for ((((a, b), (c, d)), (real, imaginary)), (cosine, sine)) in inputs.zip(outputs).zip(turns) {
        let ((real_sum, real_rest), (imaginary_sum, imaginary_rest)) =
            (real.split_at_mut(stride), imaginary.split_at_mut(stride));
        for i in 0..stride {
            let (x, y) = (a[i] - b[i], c[i] - d[i]);
            (real_sum[i], imaginary_sum[i]) = (a[i] + b[i], c[i] + d[i]);
            (real_rest[i], imaginary_rest[i]) = (x * cosine - y * sine, x * sine + y * cosine);
        }
    }
}

#[inline(always)]
fn transform(mut data: Complexes) -> Complexes {
    let mut spare = Complexes::zeros(data.real.len());
    for stride in (0..data.real.len().ilog2()).map(|power| 1 << power) {
        match stride {
            1 => stage::<1>(&data, &mut spare, stride),
            2 => stage::<2>(&data, &mut spare, stride),
            4 => stage::<4>(&data, &mut spare, stride),
            8 => stage::<8>(&data, &mut spare, stride),
            16 => stage::<16>(&data, &mut spare, stride),
            32 => stage::<32>(&data, &mut spare, stride),
            _ => stage::<0>(&data, &mut spare, stride),
        }
        std::mem::swap(&mut data, &mut spare);
    }
    data
}

/// |Σ yⱼ e^(−2πijk/N)|² for each k below N, where y is the tapered (x − centre)/scale, and N is the
/// least power of two that holds them. There are from 4 to [`WINDOW`] values.
pub(super) fn periodogram(values: &[f64], centre: f64, scale: f64) -> Vec<f32> {
    vectorized(
        #[inline(always)]
        || {
            let mut power = tapered(values, |x| (x - centre) / scale);
            let half = power.len() / 2;
            let mut pairs = Complexes::zeros(half);
            let places = pairs.real.iter_mut().zip(&mut pairs.imaginary);
            for ((real, imaginary), pair) in places.zip(power.as_chunks::<2>().0) {
                [*real, *imaginary] = *pair;
            }
            let Complexes { real, imaginary } = transform(pairs);
            let turns = twiddles(power.len());
            let (lower, upper) = power.split_at_mut(half);
            let terms = real[1..].iter().zip(&imaginary[1..]);
            let turns = turns.real[1..].iter().zip(&turns.imaginary[1..]);
            let mirrored = real[1..].iter().rev().zip(imaginary[1..].iter().rev());
            for (((out, (a, b)), (c, d)), (cosine, sine)) in
                lower[1..].iter_mut().zip(terms).zip(mirrored).zip(turns)
            {
                // Twice the transforms of the even values and of the odd ones.
                let (even, odd) = ((a + c, b - d), (b + d, c - a));
                let (x, y) = (
                    even.0 + odd.0 * cosine - odd.1 * sine,
                    even.1 + odd.0 * sine + odd.1 * cosine,
                );
                *out = 0.25 * (x * x + y * y);
            }
            [lower[0], upper[0]] = [real[0] + imaginary[0], real[0] - imaginary[0]].map(|x| x * x);
            upper[1..].iter_mut().zip(lower.iter().rev()).for_each(|(out, own)| *out = *own);
            power
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::InstructionSet;

    #[test]
    fn it_equals_the_plain_transform_on_every_instruction_set() {
        for count in [4, 64, 100, 1000, 9999, WINDOW] {
            let values: Vec<f64> = (0..count).map(|i| libm::sin((i * i) as f64) + 3.0).collect();
            let taper = |(i, x): (usize, &f64)| {
                (x - 3.0) / 2.0 * libm::sin(PI * (i as f64 + 0.5) / count as f64).powi(2)
            };
            let plain = super::super::power_spectrum(
                &values.iter().enumerate().map(taper).collect::<Vec<_>>(),
            );
            let all = InstructionSet::on_each(|| periodogram(&values, 3.0, 2.0));
            assert!(all.iter().all(|own| *own == all[0] && own.len() == plain.len()));
            let top = plain.iter().copied().fold(0.0, f64::max);
            assert!(plain.iter().zip(&all[0]).all(|(x, y)| (x - f64::from(*y)).abs() < 1e-5 * top));
        }
    }
}
