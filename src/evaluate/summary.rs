//! The measures of one cell, each with its Monte Carlo standard error.

use crate::base::Interval;
use crate::spec::Cell;
use crate::stats::{mean, root_sum_of_squares, standard_deviation};
use crate::study::Record;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Truth,
    Coverage,
    MeanEstimate,
    Bias,
    MeanAbsError,
    Rmse,
    HalfLength,
    HalfLengthCv,
    RelativeHalfLength,
    BatchSize,
    BatchSizeSd,
    SampleSize,
    SampleSizeSd,
    Warmup,
    TrueVariance,
    VarianceEstimate,
    VarianceBias,
    VarianceRmse,
}

impl Measure {
    pub const ALL: [(Self, &'static str); 18] = [
        (Self::Truth, "truth"),
        (Self::Coverage, "coverage"),
        (Self::MeanEstimate, "mean_estimate"),
        (Self::Bias, "bias"),
        (Self::MeanAbsError, "mean_abs_error"),
        (Self::Rmse, "rmse"),
        (Self::HalfLength, "half_length"),
        (Self::HalfLengthCv, "half_length_cv"),
        (Self::RelativeHalfLength, "relative_half_length"),
        (Self::BatchSize, "batch_size"),
        (Self::BatchSizeSd, "batch_size_sd"),
        (Self::SampleSize, "sample_size"),
        (Self::SampleSizeSd, "sample_size_sd"),
        (Self::Warmup, "warmup"),
        (Self::TrueVariance, "true_variance"),
        (Self::VarianceEstimate, "variance_estimate"),
        (Self::VarianceBias, "variance_bias"),
        (Self::VarianceRmse, "variance_rmse"),
    ];

    /// Those of the estimates of the variance parameter.
    pub const OF_VARIANCE: [Self; 3] =
        [Self::VarianceEstimate, Self::VarianceBias, Self::VarianceRmse];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

/// A figure from the replications of one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measured {
    /// The figure.
    pub value: f64,
    /// Its Monte Carlo standard error; `None` from a single replication.
    pub se: Option<f64>,
}

impl Measured {
    /// A statistic that is, to first order, `scale` times the mean of `terms` plus a constant.
    fn linearised(value: f64, scale: f64, terms: &[f64]) -> Option<Self> {
        let spread = (terms.len() > 1)
            .then(|| if scale == 0.0 { 0.0 } else { scale.abs() * standard_deviation(terms) });
        let se =
            spread.map(|spread| spread / (terms.len() as f64).sqrt()).filter(|se| se.is_finite());
        value.is_finite().then_some(Self { value, se })
    }

    pub(crate) fn mean_of(values: &[f64]) -> Option<Self> {
        Self::linearised(mean(values), 1.0, values)
    }

    fn root_mean_square(values: &[f64]) -> Option<Self> {
        let root = root_sum_of_squares(values.iter().copied()) / (values.len() as f64).sqrt();
        Self::linearised(
            root,
            0.5 * root,
            &values.iter().map(|x| (x / root) * (x / root)).collect::<Vec<_>>(),
        )
    }

    /// The standard deviation or, if `relative`, the coefficient of variation.
    fn spread_of(values: &[f64], relative: bool) -> Option<Self> {
        let centre = mean(values);
        let sd = (values.len() > 1).then(|| standard_deviation(values))?;
        let (value, pull) = if relative { (sd / centre, sd / centre) } else { (sd, 0.0) };
        Self::linearised(
            value,
            value,
            &values
                .iter()
                .map(|x| (x - centre) / sd)
                .map(|z| 0.5 * z * z - pull * z)
                .collect::<Vec<_>>(),
        )
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    pub replications: usize,
    pub failed: usize,
    /// Intervals with a warning that asks the user to act.
    pub warned: usize,
    pub covered: usize,
    /// Intervals that lie wholly below the truth, and wholly above it.
    pub misses: [usize; 2],
    /// Those of them that came with no such warning.
    pub silent_misses: usize,
    measures: [Option<Measured>; Measure::ALL.len()],
}

impl Summary {
    pub fn new<'r>(records: impl ExactSizeIterator<Item = &'r Record>, cell: &Cell) -> Self {
        let Cell { truth, true_variance, .. } = *cell;
        let replications = records.len();
        let intervals: Vec<&Interval> = records.filter_map(Record::interval).collect();
        let covered =
            intervals.iter().filter(|e| truth.is_some_and(|truth| e.covers(truth))).count();
        let each =
            |get: &dyn Fn(&Interval) -> f64| intervals.iter().map(|e| get(e)).collect::<Vec<f64>>();
        let errors = || truth.map(|truth| each(&|e| e.estimate - truth));
        let variances: Vec<f64> = intervals.iter().filter_map(|e| e.variance_estimate).collect();
        let variance_errors =
            || true_variance.map(|exact| variances.iter().map(|x| x - exact).collect::<Vec<_>>());
        let measure = |(measure, _)| match measure {
            Measure::TrueVariance => true_variance.map(|value| Measured { value, se: Some(0.0) }),
            _ if variances.is_empty() && Measure::OF_VARIANCE.contains(&measure) => None,
            Measure::VarianceEstimate => Measured::mean_of(&variances),
            Measure::VarianceBias => Measured::mean_of(&variance_errors()?),
            Measure::VarianceRmse => Measured::root_mean_square(&variance_errors()?),
            Measure::Truth => truth.map(|value| Measured { value, se: Some(0.0) }),
            _ if intervals.is_empty() => None,
            Measure::Coverage => {
                let value = covered as f64 / intervals.len() as f64;
                let count = intervals.len() as f64;
                truth.map(|_| Measured { value, se: Some((value * (1.0 - value) / count).sqrt()) })
            }
            Measure::MeanEstimate => Measured::mean_of(&each(&|e| e.estimate)),
            Measure::Bias => Measured::mean_of(&errors()?),
            Measure::MeanAbsError => {
                Measured::mean_of(&errors()?.into_iter().map(f64::abs).collect::<Vec<_>>())
            }
            Measure::Rmse => Measured::root_mean_square(&errors()?),
            Measure::HalfLength => Measured::mean_of(&each(&Interval::half_length)),
            Measure::HalfLengthCv => Measured::spread_of(&each(&Interval::half_length), true),
            Measure::RelativeHalfLength => {
                Measured::mean_of(&each(&|e| e.half_length() / e.estimate.abs()))
            }
            Measure::BatchSize => Measured::mean_of(&each(&|e| e.batch_size as f64)),
            Measure::BatchSizeSd => Measured::spread_of(&each(&|e| e.batch_size as f64), false),
            Measure::SampleSize => Measured::mean_of(&each(&|e| e.sample_size as f64)),
            Measure::SampleSizeSd => Measured::spread_of(&each(&|e| e.sample_size as f64), false),
            Measure::Warmup => Measured::mean_of(&each(&|e| e.warmup as f64)),
        };
        let low = intervals
            .iter()
            .filter(|e| truth.is_some_and(|truth| !e.covers(truth) && e.upper < truth))
            .count();
        let warned = intervals.iter().filter(|e| e.is_warned()).count();
        Self {
            replications,
            failed: replications - intervals.len(),
            warned,
            covered,
            misses: [low, truth.map_or(0, |_| intervals.len() - covered - low)],
            silent_misses: (intervals.iter())
                .filter(|e| !e.is_warned() && truth.is_some_and(|truth| !e.covers(truth)))
                .count(),
            measures: Measure::ALL.map(measure),
        }
    }

    pub fn get(&self, measure: Measure) -> Option<Measured> {
        self.measures[measure as usize]
    }

    pub fn value(&self, measure: Measure) -> Option<f64> {
        self.get(measure).map(|measured| measured.value)
    }

    pub fn intervals(&self) -> usize {
        self.replications - self.failed
    }

    /// Wilson's 95% interval for the coverage.
    pub fn coverage_limits(&self) -> Option<(f64, f64)> {
        let share = self.value(Measure::Coverage)?;
        let count = self.intervals() as f64;
        let z = crate::base::Confidence::default().z();
        let reach = z * (share * (1.0 - share) / count + z * z / (4.0 * count * count)).sqrt();
        let limit = |reach: f64| {
            ((share + z * z / (2.0 * count) + reach) / (1.0 + z * z / count)).clamp(0.0, 1.0)
        };
        Some((limit(-reach), limit(reach)))
    }
}
