//! Limits that a result must meet, and the verdict on an interval.

use crate::base::failure::{Failure, Result};
use crate::base::text::shortest;
use crate::base::{Confidence, Interval, Keyword, Warning, message};
use crate::stats::invert_increasing;
use std::fmt;

/// A bound on a result, or on its change from a baseline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    /// In the units of the values.
    Absolute(f64),
    /// As a share of the baseline, so that 2% is 0.02.
    Relative(f64),
}

impl Limit {
    /// Reads `0.5` or `2%`, which the user gave for `option`.
    pub fn read(option: Keyword, text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse::<f64>().ok().filter(|x| x.is_finite());
        let limit = match text.trim().strip_suffix('%') {
            Some(percent) => number(percent).map(|percent| Self::Relative(percent / 100.0)),
            None => number(text).map(Self::Absolute),
        };
        let remedy = " is no limit; give a number in the units of the values, or one such as 2%";
        limit.ok_or_else(|| Failure::input(message!(option.set_to(text), remedy)))
    }

    pub(crate) fn value(self) -> f64 {
        let (Self::Absolute(value) | Self::Relative(value)) = self;
        value
    }

    pub(crate) fn is_relative(self) -> bool {
        matches!(self, Self::Relative(_))
    }

    pub(super) fn negated(self) -> Self {
        match self {
            Self::Absolute(value) => Self::Absolute(0.0 - value),
            Self::Relative(share) => Self::Relative(0.0 - share),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Absolute(value) => f.write_str(&shortest(value)),
            // Rounding undoes the error of the division by 100.
            Self::Relative(share) => write!(f, "{}%", shortest((share * 1e12).round() / 1e10)),
        }
    }
}

/// What a result must meet. In a comparison it is about the change from the baseline.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Requirement {
    /// The greatest value that is acceptable.
    pub at_most: Option<Limit>,
    /// The least.
    pub at_least: Option<Limit>,
    /// Whether a gate lets an undecided row through, unless all its evidence is beyond a limit.
    pub passes_undecided: bool,
}

/// Whether a requirement is met. A worse verdict is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "study", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Verdict {
    /// The whole interval satisfies it.
    Met,
    /// A part of the interval does, or there is no interval that can be trusted.
    Undecided,
    /// None of the interval does.
    Missed,
}

impl Verdict {
    /// `met`, `undecided` or `missed`.
    pub fn name(self) -> &'static str {
        ["met", "undecided", "missed"][self as usize]
    }
}

/// Whether an interval has a warning that it may be too short, or that its data may not be steady.
pub(super) fn is_doubtful(interval: &Interval) -> bool {
    interval
        .warnings
        .iter()
        .any(|one| one.asks_for_action() && !matches!(one, Warning::Ties | Warning::CoarseBuckets))
}

impl Requirement {
    pub(crate) fn limits(&self) -> impl Iterator<Item = (Keyword, Limit)> {
        let both = [(Keyword::AtLeast, self.at_least), (Keyword::AtMost, self.at_most)];
        both.into_iter().filter_map(|(option, limit)| Some((option, limit?)))
    }

    pub(crate) fn is_given(&self) -> bool {
        self.limits().next().is_some()
    }

    /// Whether an interval lies wholly beyond a limit, with no regard to its warnings.
    pub(super) fn seems_missed(&self, on_scale: impl Fn(Limit) -> Option<Interval>) -> bool {
        self.limits().any(|(option, limit)| {
            on_scale(limit).is_some_and(|interval| match option {
                Keyword::AtMost => interval.lower > limit.value(),
                _ => interval.upper < limit.value(),
            })
        })
    }

    /// The verdict, and if it is undecided how many times as much data should decide it.
    ///
    /// `on_scale` gives the interval with which a limit is compared. Its error has `degrees` of
    /// freedom, which more data would raise.
    pub(super) fn judge(
        &self,
        on_scale: impl Fn(Limit) -> Option<Interval>,
        degrees: f64,
        confidence: Confidence,
    ) -> (Verdict, Option<f64>) {
        // For each limit: the room that the estimate leaves, and the arms towards the limit and away.
        let side = |(option, limit): (Keyword, Limit)| {
            let interval = on_scale(limit).filter(|interval| !is_doubtful(interval))?;
            let Interval { estimate, lower, upper, .. } = interval;
            Some(match option {
                Keyword::AtMost => (limit.value() - estimate, upper - estimate, estimate - lower),
                _ => (estimate - limit.value(), estimate - lower, upper - estimate),
            })
        };
        let Some(sides) = self.limits().map(side).collect::<Option<Vec<_>>>() else {
            return (Verdict::Undecided, None);
        };
        if sides.iter().any(|&(room, _, away)| -room > away) {
            return (Verdict::Missed, None);
        }
        if sides.iter().all(|&(room, towards, _)| room >= towards) {
            return (Verdict::Met, None);
        }
        let shrinkage = match sides.iter().find(|(room, ..)| *room < 0.0) {
            Some((room, _, away)) => away / -room,
            None => sides.iter().map(|(room, towards, _)| towards / room).fold(1.0, f64::max),
        };
        (Verdict::Undecided, growth_for(shrinkage, degrees, confidence))
    }
}

/// The g at which √g · t(ν)/t(gν) reaches `shrinkage`, unless it is too large to mean anything.
fn growth_for(shrinkage: f64, degrees: f64, confidence: Confidence) -> Option<f64> {
    let most = Some(shrinkage * shrinkage).filter(|growth| *growth < 1e6)?;
    let reached =
        |growth: f64| growth.sqrt() * confidence.t(degrees) / confidence.t(growth * degrees);
    let growth =
        if degrees < 1000.0 { invert_increasing(reached, shrinkage, 1.0, most) } else { most };
    Some((10.0 * growth).ceil().max(11.0) / 10.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_follows_from_where_the_whole_interval_lies() {
        let judge = |at_least: Option<f64>, at_most: Option<f64>, is_warned| {
            let [at_least, at_most] = [at_least, at_most].map(|x| x.map(Limit::Absolute));
            let interval = Interval::new(10.0, 9.0, 12.0).warn_if(is_warned, Warning::SlightDrift);
            let requirement = Requirement { at_most, at_least, passes_undecided: false };
            requirement.judge(|_| Some(interval.clone()), f64::INFINITY, Confidence::default())
        };
        assert_eq!(judge(None, Some(12.0), false), (Verdict::Met, None));
        assert_eq!(judge(None, Some(8.9), false), (Verdict::Missed, None));
        assert_eq!(judge(None, Some(11.0), false), (Verdict::Undecided, Some(4.0)));
        assert_eq!(judge(None, Some(9.75), false), (Verdict::Undecided, Some(16.0)));
        assert_eq!(judge(Some(12.5), None, false), (Verdict::Missed, None));
        assert_eq!(judge(Some(9.75), Some(11.0), false), (Verdict::Undecided, Some(16.0)));
        assert_eq!(judge(None, Some(10.0), false), (Verdict::Undecided, None));
        assert_eq!(judge(None, Some(99.0), true), (Verdict::Undecided, None));
    }

    #[test]
    fn a_limit_is_written_as_it_was_given() {
        for text in ["2%", "-7%", "0.07%", "0.5", "-3"] {
            assert_eq!(Limit::read(Keyword::AtMost, text).unwrap().to_string(), text);
        }
        assert!(
            ["2ms", "nan", "%", ""].iter().all(|text| Limit::read(Keyword::AtMost, text).is_err())
        );
    }
}
