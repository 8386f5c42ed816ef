//! What a procedure gives when it succeeds.

use super::batches::Batches;
use super::goal::Confidence;
use super::warning::Warning;

/// A confidence interval and how it was obtained.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The point estimate.
    pub estimate: f64,
    /// The lower limit.
    pub lower: f64,
    /// The upper limit.
    pub upper: f64,
    /// Values in one batch or section; 0 if the procedure has none.
    pub batch_size: usize,
    /// The number of batches or sections; 0 if the procedure has none.
    pub batches: usize,
    /// Values dropped from the start, over all series.
    pub warmup: usize,
    /// Values used, with the warm-up, over all series.
    pub sample_size: usize,
    /// Set if the interval is the estimate ± t times a standard error.
    pub degrees_of_freedom: Option<f64>,
    /// An estimate of the variance parameter: the values used times the estimate's variance.
    /// Where it is `None`, a study works it out from a t interval.
    pub variance_estimate: Option<f64>,
    /// Reasons for caution.
    pub warnings: Vec<Warning>,
    /// If the run is too short, about how many values would do. A study does not store it.
    pub values_wanted: Option<usize>,
}

impl Interval {
    /// An interval with the given limits.
    pub fn new(estimate: f64, lower: f64, upper: f64) -> Self {
        Self {
            estimate,
            lower,
            upper,
            batch_size: 0,
            batches: 0,
            warmup: 0,
            sample_size: 0,
            degrees_of_freedom: None,
            variance_estimate: None,
            warnings: Vec::new(),
            values_wanted: None,
        }
    }

    /// `estimate` ± `half_length`.
    pub fn symmetric(estimate: f64, half_length: f64) -> Self {
        Self::new(estimate, estimate - half_length, estimate + half_length)
    }

    /// `estimate` ± t × `standard_error`.
    ///
    /// ```
    /// use steady_harness::{Confidence, Interval};
    ///
    /// let interval = Interval::student(10.0, 1.0, 9.0, Confidence::default());
    /// assert!((interval.half_length() - 2.262157).abs() < 1e-6);
    /// ```
    pub fn student(estimate: f64, standard_error: f64, degrees: f64, level: Confidence) -> Self {
        let interval = Self::symmetric(estimate, level.t(degrees) * standard_error);
        Self { degrees_of_freedom: Some(degrees), ..interval }
    }

    /// Records that the interval came from `batches`, after a warm-up of all that precedes them.
    #[must_use]
    pub fn on_batches(self, batches: Batches) -> Self {
        Self { batch_size: batches.size, batches: batches.count, ..self }
            .on_sample(batches.start, batches.end())
    }

    /// Records the warm-up and the sample size, which includes it.
    #[must_use]
    pub fn on_sample(self, warmup: usize, sample_size: usize) -> Self {
        Self { warmup, sample_size, ..self }
    }

    /// Adds `warning` if `applies`.
    #[must_use]
    pub fn warn_if(mut self, applies: bool, warning: Warning) -> Self {
        if applies && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
        self
    }

    /// Half the distance between the limits.
    pub fn half_length(&self) -> f64 {
        0.5 * self.upper - 0.5 * self.lower
    }

    /// The distance from the estimate to the further limit.
    pub(crate) fn longer_arm(&self) -> f64 {
        (self.upper - self.estimate).max(self.estimate - self.lower)
    }

    /// Whether `value` is within the limits.
    pub fn covers(&self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    /// The error as a multiple of the interval's arm on that side; above 1 for a miss.
    pub(crate) fn error_in_arms(&self, truth: f64) -> f64 {
        let arm = if truth > self.estimate {
            self.upper - self.estimate
        } else {
            self.estimate - self.lower
        };
        if truth == self.estimate { 0.0 } else { (truth - self.estimate).abs() / arm.max(0.0) }
    }

    /// Whether it has a warning that asks the user to act.
    pub(crate) fn is_warned(&self) -> bool {
        self.warnings.iter().any(|warning| warning.asks_for_action())
    }
}
