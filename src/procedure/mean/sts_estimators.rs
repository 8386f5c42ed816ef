//! Estimators of σ² from the bridge Dₖ = (k/m) S_m − Sₖ of a batch's partial sums, in O(n).

use crate::kernel::dot;
use crate::series::Weight;
use std::f64::consts::{PI, TAU};

#[derive(Clone, Copy)]
pub(super) enum Estimator {
    /// (m^(−3/2) Σ f(k/m) Dₖ)².
    Area(Weight),
    /// m^(−2) Σ g(k/m) Dₖ².
    CramerVonMises { quadratic: bool },
}

/// The coefficients whose dot product with a batch is its signed area.
pub(super) fn area_filter(weight: Weight, size: usize) -> Vec<f64> {
    let m = size as f64;
    filter_of_bridge((1..=size).map(|k| weight.at(k as f64 / m) / (m * m.sqrt())).collect())
}

/// Turns weights on D₁…Dₘ into the coefficients on a batch's values that give the same sum.
pub(super) fn filter_of_bridge(mut filter: Vec<f64>) -> Vec<f64> {
    let m = filter.len() as f64;
    let moment: f64 = filter.iter().zip(1..).map(|(f, k): (_, usize)| f * k as f64 / m).sum();
    let mut later = 0.0;
    for coefficient in filter.iter_mut().rev() {
        later += *coefficient;
        *coefficient = moment - later;
    }
    filter
}

/// The average, over consecutive batches, of the squared dot product with `filter`.
pub(super) fn mean_square(values: &[f64], filter: &[f64]) -> f64 {
    let areas = values.chunks_exact(filter.len()).map(|batch| dot(batch, filter));
    areas.map(|area| area * area).sum::<f64>() / (values.len() / filter.len()) as f64
}

/// A weight function whose shifts are combinations of a few fixed functions.
#[derive(Clone, Copy)]
enum Kernel {
    Cubic([f64; 4]),
    Wave { amplitude: f64, frequency: f64 },
}

impl Kernel {
    /// The fixed functions at `t`.
    fn basis(self, t: f64) -> [f64; 4] {
        match self {
            Self::Cubic(_) => [1.0, t, t * t, t * t * t],
            Self::Wave { frequency, .. } => {
                let (sine, cosine) = libm::sincos(frequency * t);
                [cosine, sine, 0.0, 0.0]
            }
        }
    }

    /// The combination that gives w(t − s), from the fixed functions at s.
    fn shifted(self, [first, s, s2, s3]: [f64; 4]) -> [f64; 4] {
        match self {
            Self::Cubic([a, b, c, d]) => {
                [a - b * s + c * s2 - d * s3, b - 2.0 * c * s + 3.0 * d * s2, c - 3.0 * d * s, d]
            }
            Self::Wave { amplitude, .. } => [amplitude * first, amplitude * s, 0.0, 0.0],
        }
    }

    fn at(self, t: f64) -> f64 {
        dot(&self.shifted(self.basis(0.0)), &self.basis(t))
    }

    /// Σₖ w(k/m) z[i + k] over k = 1…m, for each window `i` of `z`. `basis` is at 0, 1/m, 2/m, ….
    fn window_sums(self, z: &[f64], size: usize, basis: &[[f64; 4]]) -> Vec<f64> {
        let mut moments = [0.0; 4];
        let add = |moments: &mut [f64; 4], k: usize, sign: f64| {
            moments.iter_mut().zip(basis[k]).for_each(|(sum, f)| *sum += sign * f * z[k]);
        };
        (0..size).for_each(|k| add(&mut moments, k, 1.0));
        let window = |i| {
            add(&mut moments, i, -1.0);
            add(&mut moments, i + size, 1.0);
            self.shifted(basis[i]).iter().zip(moments).map(|(a, b)| a * b).sum()
        };
        (0..z.len() - size).map(window).collect()
    }
}

fn partial_sums(values: &[f64]) -> Vec<f64> {
    let sums = values.iter().scan(0.0, |sum, x| {
        *sum += x;
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

impl Estimator {
    fn kernel(self) -> Kernel {
        match self {
            Self::Area(Weight::Constant) => Kernel::Cubic([12f64.sqrt(), 0.0, 0.0, 0.0]),
            Self::Area(Weight::Quadratic) => {
                Kernel::Cubic([0.5, -3.0, 3.0, 0.0].map(|c| c * 840f64.sqrt()))
            }
            Self::Area(weight @ Weight::Cosine(j)) => {
                Kernel::Wave { amplitude: weight.at(0.0), frequency: TAU * f64::from(j) }
            }
            Self::CramerVonMises { quadratic: false } => Kernel::Cubic([6.0, 0.0, 0.0, 0.0]),
            Self::CramerVonMises { quadratic: true } => Kernel::Cubic([-24.0, 150.0, -150.0, 0.0]),
        }
    }

    fn weights(self, size: usize) -> Vec<f64> {
        (1..=size).map(|k| self.kernel().at(k as f64 / size as f64)).collect()
    }

    /// The average over consecutive batches of `size`.
    pub fn batched(self, values: &[f64], size: usize) -> f64 {
        if let Self::Area(weight) = self {
            return mean_square(values, &area_filter(weight, size));
        }
        let m = size as f64;
        let weights = self.weights(size);
        let squares = |batch: &[f64]| {
            let mean = batch.iter().sum::<f64>() / m;
            let mut bridge = 0.0;
            batch.iter().zip(&weights).fold(0.0, |sum, (x, g)| {
                bridge += mean - x;
                sum + g * bridge * bridge
            })
        };
        let total = values.chunks_exact(size).map(squares).sum::<f64>() / (m * m);
        total / (values.len() / size) as f64
    }

    /// The average over all windows of `size`. The sliding sums start afresh every `size`
    /// windows, so rounding errors do not build up.
    pub fn overlapping(self, values: &[f64], size: usize) -> f64 {
        let m = size as f64;
        let kernel = self.kernel();
        let windows = values.len() - size + 1;
        let basis: Vec<_> = (0..2 * size).map(|k| kernel.basis(k as f64 / m)).collect();
        let [g0, g1, g2] = self.weights(size).iter().enumerate().fold([0.0; 3], |sums, (k, g)| {
            let t = (k + 1) as f64 / m;
            [sums[0] + g, sums[1] + g * t, sums[2] + g * t * t]
        });
        let mut total = 0.0;
        for first in (0..windows).step_by(size) {
            let sums = partial_sums(&values[first..values.len().min(first + 2 * size - 1)]);
            let weighted = kernel.window_sums(&sums, size, &basis);
            let ends = sums.iter().zip(&sums[size..]).map(|(&start, end)| (start, end - start));
            if let (Self::CramerVonMises { .. }, Kernel::Cubic([a, b, c, _])) = (self, kernel) {
                let tilted = Kernel::Cubic([0.0, a, b, c]).window_sums(&sums, size, &basis);
                let squares: Vec<f64> = sums.iter().map(|s| s * s).collect();
                let squares = kernel.window_sums(&squares, size, &basis);
                for (i, (start, rise)) in ends.enumerate() {
                    let line = rise * rise * g2 + 2.0 * rise * start * g1 + start * start * g0;
                    total += (line - 2.0 * (rise * tilted[i] + start * weighted[i]) + squares[i])
                        / (m * m);
                }
            } else {
                let areas =
                    ends.zip(weighted).map(|((start, rise), sum)| rise * g1 + start * g0 - sum);
                total += areas.map(|area| area * area).sum::<f64>() / (m * m * m);
            }
        }
        total / windows as f64
    }

    /// 2 / v, where v σ⁴ is the estimator's limiting variance with `b` batches.
    pub fn degrees(self, b: f64, overlapping: bool) -> f64 {
        let ratio = |slope: f64, offset: f64, divisor: f64| {
            (slope * b - offset) / (divisor * (b - 1.0) * (b - 1.0))
        };
        let variance = match (self, overlapping) {
            (Self::Area(_), false) => 2.0 / b,
            (Self::Area(Weight::Constant), true) => ratio(24.0, 31.0, 35.0),
            (Self::Area(Weight::Quadratic), true) => ratio(3514.0, 4359.0, 4290.0),
            (Self::Area(Weight::Cosine(j)), true) => {
                let square = PI * PI * f64::from(j) * f64::from(j);
                (8.0 * square + 15.0) / (12.0 * square * b)
            }
            (Self::CramerVonMises { quadratic: false }, false) => 0.8 / b,
            (Self::CramerVonMises { quadratic: true }, false) => 1.729 / b,
            (Self::CramerVonMises { quadratic: false }, true) => ratio(88.0, 115.0, 210.0),
            (Self::CramerVonMises { quadratic: true }, true) => ratio(10768.0, 13605.0, 13860.0),
        };
        2.0 / variance
    }
}
