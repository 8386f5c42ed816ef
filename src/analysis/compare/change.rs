//! The interval for a difference and for a ratio, from the intervals of two systems.

use crate::analysis::requirement::Limit;
use crate::base::{Confidence, Interval};

/// With more degrees of freedom than this, a sample shows its skewness, so its lean is kept.
const MOST_FOR_WELCH: f64 = 30.0;

/// What is known of one system's result.
#[derive(Clone)]
pub(super) struct Side {
    pub interval: Interval,
    pub standard_error: f64,
    /// Infinite unless the interval rests on Student's t.
    pub degrees: f64,
    /// Whether it is a mean of independent terms, such as the means of forks.
    pub is_mean_of_independent: bool,
    /// The least value, if the result cannot be below that and it is positive.
    pub floor: Option<f64>,
    /// The share of the interval that comes from the width of buckets.
    pub rounding: f64,
}

/// How a system differs from its baseline. The warnings of both are on each interval.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Change {
    pub difference: Interval,
    /// `None` unless both results are clearly positive.
    pub ratio: Option<Interval>,
    pub degrees: f64,
    /// About how many standard errors make a half-length.
    pub critical_value: f64,
}

impl Change {
    /// The interval that `limit` is about: the difference, or the ratio less 1.
    pub fn on_scale_of(&self, limit: Limit) -> Option<Interval> {
        match limit {
            Limit::Absolute(_) => Some(self.difference.clone()),
            Limit::Relative(_) => self.ratio.as_ref().map(|ratio| mapped(ratio, |x| x - 1.0)),
        }
    }

    pub(super) fn with_warnings_of(mut self, sides: [&Side; 2]) -> Self {
        for interval in [&mut self.difference].into_iter().chain(&mut self.ratio) {
            let all = sides.iter().flat_map(|side| &side.interval.warnings).copied();
            interval.warnings = crate::base::text::distinct_by(all, |warning| warning.code());
        }
        self
    }
}

/// The least and the greatest change that the limits of `a` and `b` allow, on the scale of `limit`.
pub(super) fn at_extremes(a: &Interval, b: &Interval, limit: Limit) -> Option<Interval> {
    let by = |change: fn(f64, f64) -> f64| {
        Interval::new(
            change(a.estimate, b.estimate),
            change(a.upper, b.lower),
            change(a.lower, b.upper),
        )
    };
    match limit {
        Limit::Absolute(_) => Some(by(|a, b| b - a)),
        Limit::Relative(_) => (a.lower >= 0.0 && b.lower >= 0.0).then(|| by(|a, b| b / a - 1.0)),
    }
}

pub(super) fn mapped(interval: &Interval, rising: impl Fn(f64) -> f64) -> Interval {
    let [estimate, lower, upper] = [interval.estimate, interval.lower, interval.upper].map(rising);
    Interval { estimate, lower, upper, ..interval.clone() }
}

impl Side {
    fn critical_value(&self) -> f64 {
        self.interval.half_length() / self.standard_error
    }

    /// The interval's logarithm, if the result is clearly positive.
    pub fn logarithm(&self) -> Option<Interval> {
        let lower = Some(self.interval.lower).filter(|lower| *lower > 0.0).or(self.floor)?;
        Some(mapped(&Interval { lower, ..self.interval.clone() }, libm::log))
    }

    /// The same with the critical value for `degrees` in place of its own.
    fn on_degrees(&self, degrees: f64, confidence: Confidence) -> Self {
        self.scaled(confidence.t(degrees) / confidence.t(self.degrees))
    }

    /// The same with both arms multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        let estimate = self.interval.estimate;
        let interval = mapped(&self.interval, |x| estimate + factor * (x - estimate));
        Self { interval, ..self.clone() }
    }
}

/// The method of variance estimates recovery (Zou and Donner 2008), for b − a with correlation `r`.
///
/// Each arm is √(x² + y² − 2rxy), where x is b's arm on that side and y is a's on the other.
/// With a high correlation the leans of x and y can cancel the gap between the two errors, so no arm
/// is then shorter than the two half-lengths would make it.
/// The share of each that is `rounding` is a bound and no random error, so it is added in full.
fn recovered(a: &Interval, b: &Interval, r: f64, rounding: [f64; 2]) -> Interval {
    let arm = |x: f64, y: f64| {
        let (x_bound, y_bound) = (rounding[1] * x, rounding[0] * y);
        let (x, y) = (x - x_bound, y - y_bound);
        libm::hypot(x - r * y, (1.0 - r * r).sqrt() * y) + x_bound + y_bound
    };
    let least = if r > 0.0 { arm(b.half_length(), a.half_length()) } else { 0.0 };
    let estimate = b.estimate - a.estimate;
    let below = arm(b.estimate - b.lower, a.upper - a.estimate);
    let above = arm(b.upper - b.estimate, a.estimate - a.lower);
    Interval::new(estimate, estimate - below.max(least), estimate + above.max(least))
}

/// That method on the two intervals, and for the ratio on their logarithms.
pub(super) fn from_arms(a: &Side, b: &Side, correlation: f64, degrees: f64) -> Change {
    let logarithms = a.logarithm().zip(b.logarithm());
    let rounding = [a.rounding, b.rounding];
    let joined = |a: &Interval, b: &Interval| recovered(a, b, correlation, rounding);
    Change {
        difference: joined(&a.interval, &b.interval),
        ratio: logarithms.map(|(a, b)| mapped(&joined(&a, &b), libm::exp)),
        degrees,
        critical_value: a.critical_value().min(b.critical_value()),
    }
}

/// Welch's (1947) degrees of freedom for the sum of two variances.
fn welch_degrees(a: &Side, b: &Side) -> f64 {
    let share = (a.standard_error / libm::hypot(a.standard_error, b.standard_error)).powi(2);
    1.0 / (share * share / a.degrees + (1.0 - share).powi(2) / b.degrees)
}

/// Fieller's (1954) limits: the ρ for which b − ρa is within t standard errors of zero.
fn fieller(a: &Side, b: &Side, t: f64) -> Option<Interval> {
    let [g, h] = [a, b].map(|side| (t * side.standard_error / side.interval.estimate).powi(2));
    let ratio = b.interval.estimate / a.interval.estimate;
    let root = (g + h - g * h).sqrt();
    // Near 1 the baseline may be near zero, and the upper limit runs away.
    (g < 0.5 && h < 1.0).then(|| {
        Interval::new(ratio, ratio * (1.0 - root) / (1.0 - g), ratio * (1.0 + root) / (1.0 - g))
    })
}

/// The change from `a` to `b`, which share no random numbers.
pub(super) fn of_independent(a: &Side, b: &Side, confidence: Confidence) -> Change {
    let degrees = welch_degrees(a, b);
    if ![a.degrees, b.degrees, degrees].iter().all(|degrees| degrees.is_finite()) {
        return from_arms(a, b, 0.0, f64::INFINITY);
    }
    let [scaled_a, scaled_b] = [a, b].map(|side| side.on_degrees(degrees, confidence));
    let change = from_arms(&scaled_a, &scaled_b, 0.0, degrees);
    let suits_welch = |side: &Side| {
        side.is_mean_of_independent && side.degrees <= MOST_FOR_WELCH && side.rounding == 0.0
    };
    if !suits_welch(a) || !suits_welch(b) {
        return change;
    }
    let t = confidence.t(degrees);
    let reach = t * libm::hypot(a.standard_error, b.standard_error);
    Change {
        difference: Interval::symmetric(change.difference.estimate, reach),
        ratio: change.ratio.map(|from_arms| fieller(a, b, t).unwrap_or(from_arms)),
        degrees,
        critical_value: t,
    }
}
