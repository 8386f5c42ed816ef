//! Heidelberger and Welch's (1981) estimate of the spectrum at frequency zero.
//!
//! Average the periodogram in K pairs, take logarithms and add 0.270, their bias. Fit a polynomial
//! by least squares. With a₀ its value at zero, p̂(0) = C1 exp(a₀), on C2 degrees of freedom.

use crate::base::Parameters;
use crate::kernel::dot;
use crate::stats::{mean, standard_deviation};
use std::f64::consts::TAU;

/// The bias factor C1 and the degrees of freedom C2, by the degree of the polynomial.
const CONSTANTS_25: [(f64, f64); 4] = [(0.987, 76.0), (0.948, 18.0), (0.882, 7.0), (0.784, 3.0)];
const CONSTANTS_50: [(f64, f64); 4] = [(0.994, 154.0), (0.974, 37.0), (0.941, 16.0), (0.895, 8.0)];

#[derive(Clone, Copy)]
pub(crate) struct LogPeriodogram {
    points: usize,
    degree: usize,
}

impl LogPeriodogram {
    /// A quadratic through 25 points.
    pub const USUAL: Self = Self { points: 25, degree: 2 };

    pub fn read(parameters: &mut Parameters) -> Self {
        let points =
            parameters.count("points", 25, 25..=50, "K, the periodogram points to fit: 25 or 50");
        if !points.is_multiple_of(25) {
            parameters
                .refuse("points", "`points` must be 25 or 50, for which the constants are known");
        }
        Self {
            points,
            degree: parameters.count("degree", 2, 0..=3, "The degree of the fitted polynomial"),
        }
    }

    /// How many batches to make of `length` values: from 4K to 8K, as merging pairs would leave.
    pub fn batches(self, length: usize) -> usize {
        let mut batches = length;
        while batches >= 8 * self.points {
            batches /= 2;
        }
        batches.max(4 * self.points)
    }

    /// The standard error of the mean of `means`, and its degrees of freedom.
    pub fn standard_error(self, means: &[f64]) -> (f64, f64) {
        let (bias, degrees) =
            if self.points == 25 { CONSTANTS_25 } else { CONSTANTS_50 }[self.degree];
        let count = means.len();
        let centre = mean(means);
        let scale = standard_deviation(means);
        if scale == 0.0 {
            return (0.0, degrees);
        }
        let waves: Vec<_> =
            (0..count).map(|j| libm::sincos(TAU * j as f64 / count as f64)).collect();
        let periodogram = |k: usize| {
            let (sine, cosine) = means.iter().enumerate().fold((0.0, 0.0), |sum, (j, y)| {
                let wave = waves[j * k % count];
                let y = (y - centre) / scale;
                (sum.0 + y * wave.0, sum.1 + y * wave.1)
            });
            (sine * sine + cosine * cosine) / count as f64
        };
        let pair = |k| (0.5 * (periodogram(2 * k - 1) + periodogram(2 * k))).max(1e-40);
        let logs: Vec<f64> = (1..=self.points).map(|k| libm::log(pair(k)) + 0.270).collect();
        let frequencies: Vec<f64> = (1..=self.points).map(|k| (4 * k - 1) as f64).collect();
        let spectrum = bias * libm::exp(intercept(&frequencies, &logs, self.degree));
        (scale * (spectrum / count as f64).sqrt(), degrees)
    }
}

/// The value at zero of the least-squares polynomial, built from orthogonal polynomials.
fn intercept(x: &[f64], y: &[f64], degree: usize) -> f64 {
    let mut basis: Vec<(Vec<f64>, f64)> = Vec::new();
    let mut values = vec![1.0; x.len()];
    let mut at_zero = 1.0;
    for _ in 0..=degree {
        for (earlier, earlier_at_zero) in &basis {
            let share = dot(&values, earlier) / dot(earlier, earlier);
            values.iter_mut().zip(earlier).for_each(|(v, e)| *v -= share * e);
            at_zero -= share * earlier_at_zero;
        }
        let next = values.iter().zip(x).map(|(v, x)| v * x).collect();
        basis.push((std::mem::replace(&mut values, next), std::mem::take(&mut at_zero)));
    }
    basis.iter().map(|(values, at_zero)| at_zero * dot(y, values) / dot(values, values)).sum()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_fit_recovers_a_cubic() {
        let x: Vec<f64> = (1..=25).map(f64::from).collect();
        let y: Vec<f64> =
            x.iter().map(|x| 7.0 - 2.0 * x + 0.3 * x * x - 0.01 * x * x * x).collect();
        assert!((super::intercept(&x, &y, 3) - 7.0).abs() < 1e-10);
    }
}
