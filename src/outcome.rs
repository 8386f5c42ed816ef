//! How a procedure ends: with an interval, or with the reason that there is none.

use crate::text::grouped;
use crate::{Confidence, Invalid};
use std::fmt;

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
    /// Reasons for caution.
    pub warnings: Vec<Warning>,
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
            warnings: Vec::new(),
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
    pub fn on_batches(self, batches: crate::Batches) -> Self {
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

    /// Whether `value` is within the limits.
    pub fn covers(&self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }
}

/// A reason for caution about an interval. Its text says what to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The search for the end of the warm-up reached its limit.
    WarmupUnsettled,
    /// The batch estimates are still correlated at the largest batch size.
    CorrelatedBatches,
    /// The batches failed a test, so a wider interval was given. It is common with good data.
    CautiousInterval,
    /// The values near the quantile are tied, and the limits were moved out to observed values.
    Ties,
    /// A limit lay outside the range of the data and was moved to its edge.
    OutsideData,
    /// Few independent values are beyond the quantile, or behind the mean.
    FewEffectiveValues,
    /// One value makes up most of the error of the mean.
    Outlier,
    /// Neighbouring values alternate strongly.
    NegativeCorrelation,
    /// The series ends in a long run of equal values.
    ConstantEnd,
}

impl Warning {
    /// A stable name, as in result tables.
    pub fn code(self) -> &'static str {
        self.code_and_text().0
    }

    fn code_and_text(self) -> (&'static str, &'static str) {
        match self {
            Self::WarmupUnsettled => (
                "warmup_unsettled",
                "The warm-up may be longer than what was dropped. Plot the series, then set the \
                 warm-up or run longer.",
            ),
            Self::CorrelatedBatches => (
                "correlated_batches",
                "The batches are still correlated, so the interval may be too short. Run longer.",
            ),
            Self::CautiousInterval => (
                "cautious_interval",
                "The batches failed one of four strict tests, so a wider interval is given. This \
                 is common with good data and needs no action.",
            ),
            Self::Ties => (
                "ties",
                "Many values near the quantile are equal, so the limits are values that occur, and \
                 are the same one if the quantile lies within the tie. If the ties come from \
                 rounding, record more digits.",
            ),
            Self::OutsideData => (
                "outside_data",
                "A limit fell outside the range of the data and was moved to its edge; the truth \
                 may lie beyond it. Run longer.",
            ),
            Self::FewEffectiveValues => (
                "few_effective_values",
                "The data are worth only a few independent values for this target, so the \
                 interval may be too short. Run ten times as long.",
            ),
            Self::Outlier => (
                "outlier",
                "One extreme value makes up most of the error. Check the file for a row of totals \
                 or a line cut short; if the value is real, run at least ten times as long.",
            ),
            Self::NegativeCorrelation => (
                "negative_correlation",
                "Neighbouring values alternate strongly, so the interval is probably longer than \
                 it need be. Check that two series are not interleaved.",
            ),
            Self::ConstantEnd => (
                "constant_end",
                "The series ends in a long run of equal values. Check that the simulation did not \
                 stall, and cut that part off if it did.",
            ),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.code_and_text().1)
    }
}

/// Why a procedure ended without an interval.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The data ended too soon.
    #[error("the data are too few; about {} values are needed", grouped(*needed))]
    NeedsMoreData {
        /// The total length wanted, over all series.
        needed: usize,
    },
    /// The procedure asked for more than `max_samples`.
    #[error("about {} values are needed, above the limit of {}", grouped(*needed), grouped(*limit))]
    SampleLimit {
        /// The total length wanted, over all series.
        needed: usize,
        /// The limit in force.
        limit: usize,
    },
    /// The data have no variation where the procedure needs some.
    #[error("{0}")]
    Degenerate(String),
    /// A relative precision around zero, which no sample size meets.
    #[error("the target is zero, or too near it for a relative precision; ask for an absolute one")]
    RelativeToZero,
    /// The data failed the procedure's tests.
    #[error("{0}")]
    TestsFailed(String),
    /// A value is not a finite number, or a source of data is malformed.
    #[error("{0}")]
    BadData(String),
    /// An external command crashed, hung or printed nonsense.
    #[error("{0}")]
    Command(String),
    /// The request itself is wrong.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// The work does not fit in the memory allowed. A study never stores this as a result.
    #[error("the memory allowed is too little")]
    OutOfMemory,
    /// The user interrupted the work. A study never stores this as a result.
    #[error("interrupted")]
    Interrupted,
}

impl Stop {
    pub(crate) fn overflow() -> Self {
        Self::BadData("the values are too large to compute with; divide them by a constant".into())
    }

    /// A stable name, as in the `status` column of result tables.
    pub fn code(&self) -> &'static str {
        match self {
            Self::NeedsMoreData { .. } => "needs_more_data",
            Self::SampleLimit { .. } => "sample_limit",
            Self::Degenerate(_) => "degenerate",
            Self::RelativeToZero => "relative_to_zero",
            Self::TestsFailed(_) => "tests_failed",
            Self::BadData(_) => "bad_data",
            Self::Command(_) => "command_failed",
            Self::Invalid(_) => "invalid",
            Self::OutOfMemory => "out_of_memory",
            Self::Interrupted => "interrupted",
        }
    }
}
