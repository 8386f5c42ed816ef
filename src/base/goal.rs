//! What a procedure is asked for: a target, a confidence level and a precision.

use super::point::{DensityEstimator, Point};
use super::stop::{Invalid, Stop};
use crate::stats::{normal_quantile, t_quantile};
use std::fmt;
use std::hash::{Hash, Hasher};

/// The order of a quantile, strictly between 0 and 1.
///
/// Ranks treat it as the decimal that was written, so ⌈100 × 0.07⌉ is 7, not 8.
///
/// ```
/// let p = steady_harness::Probability::new(0.07)?;
/// assert_eq!(p.rank(100), 7);
/// # Ok::<(), steady_harness::Invalid>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probability {
    value: f64,
    /// The greatest multiple of 2⁻⁶⁴ below the decimal, in units of 2⁻⁶⁴.
    pub(crate) fixed: u64,
}

impl Probability {
    /// Checks that `value` is inside (0, 1).
    pub fn new(value: f64) -> Result<Self, Invalid> {
        if !(value > 0.0 && value < 1.0) {
            return Err(Invalid(format!(
                "a quantile's p must be strictly between 0 and 1, such as 0.95, not {value}"
            )));
        }
        let decimal = value.to_string();
        let digits = &decimal.as_bytes()[2..decimal.len().min(21)];
        let numerator = digits.iter().fold(0, |n, digit| n * 10 + u128::from(digit - b'0'));
        let fixed = (numerator << 64).saturating_sub(1) / 10u128.pow(digits.len() as u32);
        Ok(Self { value, fixed: fixed as u64 })
    }

    /// The probability as a number.
    pub fn value(self) -> f64 {
        self.value
    }

    /// ⌈count × p⌉: which order statistic, from 1, is the quantile of `count` values.
    #[inline]
    pub fn rank(self, count: usize) -> usize {
        ((count as u128 * u128::from(self.fixed)) >> 64) as usize + 1
    }

    /// The probability of the nearer tail, min(p, 1 − p).
    pub(crate) fn tail(self) -> f64 {
        self.value.min(1.0 - self.value)
    }
}

/// A confidence level, such as 0.95.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Confidence(f64);

impl Confidence {
    /// Checks that `level` is between 0.001 and 1 − 1e-9.
    pub fn new(level: f64) -> Result<Self, Invalid> {
        if (0.001..=1.0 - 1e-9).contains(&level) {
            return Ok(Self(level));
        }
        Err(Invalid(format!(
            "the confidence level must be from 0.001 to 0.999999999, such as 0.95, not {level}"
        )))
    }

    /// The level, 1 − α.
    pub fn level(self) -> f64 {
        self.0
    }

    /// 1 − α/2.
    pub(crate) fn upper_tail(self) -> f64 {
        0.5 + 0.5 * self.0
    }

    /// The two-sided critical value of Student's t.
    pub fn t(self, degrees: f64) -> f64 {
        t_quantile(self.upper_tail(), degrees)
    }

    /// The two-sided critical value of the normal distribution.
    pub fn z(self) -> f64 {
        normal_quantile(self.upper_tail())
    }
}

impl Default for Confidence {
    fn default() -> Self {
        Self(0.95)
    }
}

/// The steady-state quantity to estimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// The mean.
    Mean,
    /// A quantile.
    Quantile(Probability),
    /// The chance that a value is above a threshold.
    Exceeds(Point),
    /// The density at a point.
    Density(Point, DensityEstimator),
    /// The mean above a quantile, or below it if its order is under one half.
    TailMean(Probability),
}

impl Target {
    /// `mean`, `quantile`, `exceeds`, `density` or `tail_mean`, as in result tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::Quantile(_) => "quantile",
            Self::Exceeds(_) => "exceeds",
            Self::Density(..) => "density",
            Self::TailMean(_) => "tail_mean",
        }
    }

    /// The order of a quantile, or of the one at which a tail begins; `None` for the others.
    pub fn p(self) -> Option<f64> {
        if let Self::Quantile(p) | Self::TailMean(p) = self { Some(p.value) } else { None }
    }

    /// The threshold of a chance, or the point of a density; `None` for the others.
    pub fn x(self) -> Option<f64> {
        if let Self::Exceeds(x) | Self::Density(x, _) = self { Some(x.value()) } else { None }
    }

    pub(crate) fn density_estimator(self) -> Option<DensityEstimator> {
        if let Self::Density(_, estimator) = self { Some(estimator) } else { None }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Mean => write!(f, "mean"),
            Self::Quantile(p) => write!(f, "{}-quantile", p.value),
            Self::TailMean(p) => {
                let side = if p.value >= 0.5 { "above" } else { "below" };
                write!(f, "mean {side} the {}-quantile", p.value)
            }
            Self::Exceeds(x) => write!(f, "share above {x}"),
            Self::Density(x, DensityEstimator::LOOK_AHEAD) => {
                write!(f, "look-ahead density at {x}")
            }
            Self::Density(x, estimator) => match estimator.bandwidth() {
                Some(bandwidth) => write!(f, "density at {x} (bandwidth {bandwidth})"),
                None => write!(f, "density at {x}"),
            },
        }
    }
}

/// The half-length at which a sequential procedure may stop. The default asks for none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Precision {
    bound: Option<f64>,
    relative: bool,
}

impl Precision {
    /// No requirement.
    pub const NONE: Self = Self { bound: None, relative: false };

    /// A half-length of at most `fraction` times the size of the estimate.
    pub fn relative(fraction: f64) -> Result<Self, Invalid> {
        if fraction > 0.0 && fraction < 1.0 {
            return Ok(Self { bound: Some(fraction), relative: true });
        }
        Err(Invalid(format!(
            "a relative precision must be between 0 and 1, such as 0.02 for 2%, not {fraction}"
        )))
    }

    /// A half-length of at most `half_length`.
    pub fn absolute(half_length: f64) -> Result<Self, Invalid> {
        if half_length > 0.0 && half_length.is_finite() {
            return Ok(Self { bound: Some(half_length), relative: false });
        }
        Err(Invalid(format!("an absolute precision must be a positive number, not {half_length}")))
    }

    /// `none`, `relative` or `absolute`, as in result tables.
    pub fn name(self) -> &'static str {
        match (self.bound, self.relative) {
            (None, _) => "none",
            (_, true) => "relative",
            (_, false) => "absolute",
        }
    }

    /// The fraction or the half-length, if there is a requirement.
    pub fn value(self) -> Option<f64> {
        self.bound
    }

    /// Whether the requirement scales with the estimate.
    pub fn is_relative(self) -> bool {
        self.relative
    }

    /// The longest half-length allowed around `estimate`; infinite with no requirement.
    pub fn allowed_half_length(self, estimate: f64) -> f64 {
        let scale = if self.relative { estimate.abs() } else { 1.0 };
        self.bound.map_or(f64::INFINITY, |bound| bound * scale)
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.bound {
            None => write!(f, "none"),
            Some(bound) if self.relative => write!(f, "{}%", (bound * 1e12).round() / 1e10),
            Some(bound) => write!(f, "±{}", crate::base::text::shortest(bound)),
        }
    }
}

/// Everything that a procedure is asked for.
///
/// ```
/// use steady_harness::{Goal, Precision};
///
/// let goal = Goal::quantile(0.99)?.with_precision(Precision::relative(0.02)?);
/// assert_eq!(goal.confidence.level(), 0.95);
/// # Ok::<(), steady_harness::Invalid>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Goal {
    /// The quantity to estimate.
    pub target: Target,
    /// The interval's nominal coverage.
    pub confidence: Confidence,
    /// When a sequential procedure may stop.
    pub precision: Precision,
}

impl Goal {
    /// A 95% interval for `target`, with no precision requirement.
    pub fn new(target: Target) -> Self {
        Self { target, confidence: Confidence::default(), precision: Precision::NONE }
    }

    /// A 95% interval for the mean.
    pub fn mean() -> Self {
        Self::new(Target::Mean)
    }

    /// A 95% interval for the `p`-quantile.
    pub fn quantile(p: f64) -> Result<Self, Invalid> {
        Ok(Self::new(Target::Quantile(Probability::new(p)?)))
    }

    /// The same goal at another confidence level.
    #[must_use]
    pub fn with_confidence(self, confidence: Confidence) -> Self {
        Self { confidence, ..self }
    }

    /// The same goal with another precision.
    #[must_use]
    pub fn with_precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// The same confidence and precision, for the mean of transformed values.
    pub(crate) fn for_mean(self) -> Self {
        Self { target: Target::Mean, ..self }
    }

    /// The quantile's order, for a procedure that serves only quantiles.
    pub fn probability(&self) -> Result<Probability, Stop> {
        match self.target {
            Target::Quantile(p) => Ok(p),
            _ => Err(Invalid("this procedure estimates only quantiles".into()).into()),
        }
    }
}

// None of these can hold NaN or a negative zero, so equal values have equal bits.
impl Eq for Probability {}
impl Eq for Confidence {}
impl Eq for Precision {}

impl Hash for Probability {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value.to_bits().hash(state);
    }
}

impl Hash for Confidence {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

impl Hash for Precision {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.bound.map(f64::to_bits), self.relative).hash(state);
    }
}
