//! Tests of whether the start of a series is biased. All three are reconstructions.
//!
//! Each looks at the bridge Dₖ = k (ȳ − the mean of the first k) of values or batch means y.

use super::length::at_least;
use super::spectrum::LogPeriodogram;
use crate::base::{Batches, Stop};
use crate::series::Series;
use crate::stats::{f_tail, mean, root_sum_of_squares, t_cdf};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BiasTest {
    Schruben,
    SchrubenSinghTierney,
    GoldsmanSchrubenSwain,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    pub statistic: f64,
    pub p_value: f64,
}

impl Evidence {
    pub const LEVEL: f64 = 0.05;

    pub fn finds_bias(self) -> bool {
        self.p_value < Self::LEVEL
    }
}

impl BiasTest {
    pub const NAMES: [(&'static str, Self); 3] = [
        ("schruben", Self::Schruben),
        ("schruben_singh_tierney", Self::SchrubenSinghTierney),
        ("goldsman_schruben_swain", Self::GoldsmanSchrubenSwain),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| *known == name).map(|(_, test)| *test)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    pub fn least_values(self) -> usize {
        match self {
            Self::Schruben => 100,
            Self::SchrubenSinghTierney => 200,
            Self::GoldsmanSchrubenSwain => 64,
        }
    }

    /// Tests the values at `range`. Those that fill no batch are left off its end.
    pub fn apply(self, series: &mut Series, range: Range<usize>) -> Result<Evidence, Stop> {
        at_least(&range, self.least_values())?;
        let batches = |count| Batches { start: range.start, size: range.len() / count, count };
        let evidence = match self {
            Self::Schruben => {
                let fives = Batches { start: range.start, size: 5, count: range.len() / 10 * 2 };
                schruben(&series.batch_means(fives)?)
            }
            Self::SchrubenSinghTierney => {
                schruben_singh_tierney(&series.batch_means(batches(200))?)
            }
            Self::GoldsmanSchrubenSwain => goldsman_schruben_swain(series, batches(16))?,
        };
        if evidence.statistic.is_nan() {
            return Err(Stop::overflow());
        }
        Ok(evidence)
    }
}

/// D₁, D₂, … of `values`, all but the last, which is zero.
fn bridge(values: &[f64]) -> impl Iterator<Item = f64> {
    let centre = mean(values);
    values[..values.len() - 1].iter().scan(0.0, move |height, value| {
        *height += centre - value;
        Some(*height)
    })
}

/// A quotient in which nothing over nothing is no evidence.
fn ratio(signal: f64, noise: f64) -> f64 {
    if signal == 0.0 { 0.0 } else { signal / noise }
}

/// Schruben (1982). In each half of J means, h = max(Dₖ, 0)²/(k (J − k)) at the highest Dₖ. A low
/// start makes h₁/h₂ large for F(3, 3), and a high start does so for the negated values.
fn schruben(means: &[f64]) -> Evidence {
    let (first, second) = means.split_at(means.len() / 2);
    let root_of_h = |half: &[f64], sign: f64| {
        let higher =
            |best: (f64, usize), next: (f64, usize)| if next.0 > best.0 { next } else { best };
        let (height, k) = bridge(half).map(|height| sign * height).zip(1..).fold((0.0, 1), higher);
        height / (k as f64 * (half.len() - k) as f64).sqrt()
    };
    let [low, high] =
        [1.0, -1.0].map(|sign| ratio(root_of_h(first, sign), root_of_h(second, sign)));
    let statistic = low.max(high).powi(2);
    Evidence { statistic, p_value: (2.0 * f_tail(statistic, 3.0, 3.0)).min(1.0) }
}

/// Schruben, Singh and Tierney (1983). T = √45 Σ (1 − k/n) Dₖ / (n^1.5 σ̂) is Student's t, with σ̂²
/// from the spectrum of the later half of the n means.
fn schruben_singh_tierney(means: &[f64]) -> Evidence {
    let n = means.len() as f64;
    let later = &means[means.len() / 2..];
    let (standard_error, degrees) = LogPeriodogram::USUAL.standard_error(later);
    let sigma = standard_error * (later.len() as f64).sqrt();
    let area: f64 =
        bridge(means).zip(1..).map(|(height, k)| (1.0 - f64::from(k) / n) * height).sum();
    let statistic = ratio(area, sigma) * 45f64.sqrt() / (n * n.sqrt());
    Evidence { statistic, p_value: 2.0 * t_cdf(-statistic.abs(), degrees) }
}

/// Goldsman, Schruben and Swain (1994). In each half of b batches, Q = m Σ (yⱼ − ȳ)² + Σ Aⱼ², with
/// Aⱼ a batch's signed area under the constant weight. Bias makes Q₁/Q₂ large for F(2b − 1, 2b − 1).
fn goldsman_schruben_swain(series: &mut Series, batches: Batches) -> Result<Evidence, Stop> {
    let half = Batches { count: batches.count / 2, ..batches };
    let first = root_of_q(series, half)?;
    let second = root_of_q(series, Batches { start: half.end(), ..half })?;
    let statistic = ratio(first, second).powi(2);
    let degrees = (2 * half.count - 1) as f64;
    Ok(Evidence { statistic, p_value: f_tail(statistic, degrees, degrees) })
}

/// √(Q/m).
fn root_of_q(series: &mut Series, batches: Batches) -> Result<f64, Stop> {
    let m = batches.size as f64;
    let means = series.batch_means(batches)?;
    let centre = mean(&means);
    let mut terms: Vec<f64> = means.iter().map(|mean| mean - centre).collect();
    for (index, mean) in means.iter().enumerate() {
        let mut height = 0.0;
        let mut area = 0.0;
        series.for_each_piece(batches.batch(index), |piece| {
            for value in piece {
                height += mean - value;
                area += height;
            }
        })?;
        terms.push(12f64.sqrt() * area / (m * m));
    }
    Ok(root_sum_of_squares(terms.into_iter()))
}
