//! Convolution and autocovariances by the fast Fourier transform.
//!
//! The FFT crates choose their algorithm and twiddle factors by CPU, which changes last bits.

use std::f64::consts::TAU;

type Complex = (f64, f64);

fn multiply(a: Complex, b: Complex) -> Complex {
    (a.0 * b.0 - a.1 * b.1, a.0 * b.1 + a.1 * b.0)
}

struct Transform {
    twiddles: Vec<Complex>,
}

impl Transform {
    fn covering(length: usize) -> Self {
        let size = length.next_power_of_two().max(2);
        let twiddle = |k| {
            let (sine, cosine) = libm::sincos(TAU * k as f64 / size as f64);
            (cosine, -sine)
        };
        Self { twiddles: (0..size / 2).map(twiddle).collect() }
    }

    /// The spectrum of zero-padded `values`, in bit-reversed order.
    fn forward(&self, values: &[f64]) -> Vec<Complex> {
        let mut data: Vec<Complex> = values.iter().map(|&x| (x, 0.0)).collect();
        data.resize(2 * self.twiddles.len(), (0.0, 0.0));
        for stage in (0..data.len().ilog2()).rev() {
            self.butterflies(&mut data, 1 << stage, |a, b, twiddle| {
                let difference = (a.0 - b.0, a.1 - b.1);
                ((a.0 + b.0, a.1 + b.1), multiply(difference, twiddle))
            });
        }
        data
    }

    fn inverse(&self, mut data: Vec<Complex>, length: usize) -> Vec<f64> {
        for stage in 0..data.len().ilog2() {
            self.butterflies(&mut data, 1 << stage, |a, b, twiddle| {
                let b = multiply(b, (twiddle.0, -twiddle.1));
                ((a.0 + b.0, a.1 + b.1), (a.0 - b.0, a.1 - b.1))
            });
        }
        data[..length].iter().map(|x| x.0 / data.len() as f64).collect()
    }

    fn butterflies(
        &self,
        data: &mut [Complex],
        half: usize,
        butterfly: impl Fn(Complex, Complex, Complex) -> (Complex, Complex),
    ) {
        let stride = self.twiddles.len() / half;
        for pair in data.chunks_exact_mut(2 * half) {
            let (left, right) = pair.split_at_mut(half);
            for (k, (a, b)) in left.iter_mut().zip(right).enumerate() {
                (*a, *b) = butterfly(*a, *b, self.twiddles[k * stride]);
            }
        }
    }
}

/// The first `length` terms of the convolution of `a` and `b`.
pub(crate) fn convolve(a: &[f64], b: &[f64], length: usize) -> Vec<f64> {
    let transform = Transform::covering((a.len() + b.len()).max(length));
    let spectra = transform.forward(a).into_iter().zip(transform.forward(b));
    transform.inverse(spectra.map(|(a, b)| multiply(a, b)).collect(), length)
}

/// Σ xᵢ xᵢ₊ₖ / n for k below `lags`, from values that are already centred.
pub(crate) fn autocovariances(centred: &[f64], lags: usize) -> Vec<f64> {
    let transform = Transform::covering(centred.len() + lags);
    let mut power = transform.forward(centred);
    for x in &mut power {
        *x = ((x.0 * x.0 + x.1 * x.1) / centred.len() as f64, 0.0);
    }
    transform.inverse(power, lags)
}

/// |Σ xⱼ e^(−2πijk/N)|² for each k below N, the least power of two that holds `values`.
pub(crate) fn power_spectrum(values: &[f64]) -> Vec<f64> {
    let spectrum = Transform::covering(values.len()).forward(values);
    let shift = usize::BITS - spectrum.len().ilog2();
    let terms = (0..spectrum.len()).map(|k| spectrum[k.reverse_bits() >> shift]);
    terms.map(|x| x.0 * x.0 + x.1 * x.1).collect()
}
