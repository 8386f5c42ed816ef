//! The answer for one target.

use super::attempt::Outcome;
use super::survey::Survey;
use super::{About, Step};
use crate::base::text::grouped;
use crate::base::{Goal, Interval, Stop, Warning};

/// Whether an answer is all that was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "study", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Status {
    /// There is an interval, and it meets the precision.
    Ok,
    /// A longer run would do. An interval that only misses the precision is still given.
    NeedsMoreData,
    /// The data have no steady state, or are unfit in another way.
    TestsFailed,
}

/// What `harness analyze --json` prints for one target, with a field for each key.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "study", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Answer {
    /// The column's name, in the answers for all columns.
    #[cfg_attr(feature = "study", serde(skip_serializing_if = "Option::is_none"))]
    pub column: Option<String>,
    /// The kind of procedure that was used.
    pub procedure: &'static str,
    /// `mean`, `quantile`, `exceeds` or `density`.
    pub target: &'static str,
    /// The quantile's order.
    pub p: Option<f64>,
    /// The threshold of a chance, or the point of a density.
    pub x: Option<f64>,
    /// The level of this interval.
    pub confidence: f64,
    /// The level at which all the intervals hold at once, if that was asked for.
    pub simultaneous_confidence: Option<f64>,
    /// Whether this is all that was asked for.
    pub status: Status,
    /// Without an interval, the plain mean or quantile of all values.
    pub estimate: Option<f64>,
    /// The lower limit.
    pub lower: Option<f64>,
    /// The upper limit.
    pub upper: Option<f64>,
    /// Half the distance between the limits.
    pub half_length: Option<f64>,
    /// Values read, over all series.
    pub observations: usize,
    /// Values used, with the warm-up.
    pub sample_size: Option<usize>,
    /// Values dropped, over all series.
    pub warmup: Option<usize>,
    /// Values in one batch.
    pub batch_size: Option<usize>,
    /// The number of batches.
    pub batches: Option<usize>,
    /// With time weights, the time that one value stands for.
    pub time_slot: Option<f64>,
    /// With replications, their rank-normalised split R-hat after the warm-up.
    pub r_hat: Option<f64>,
    /// The period of a cycle, in values, or with time weights in units of time.
    pub period: Option<f64>,
    /// The sudden changes of level that were found.
    pub steps: Vec<Step>,
    /// The total length wanted, over all series.
    pub needed: Option<usize>,
    /// With a warning that the run is short, about how many values would do.
    pub values_wanted: Option<usize>,
    /// Why the status is not [`Status::Ok`].
    pub reason: Option<String>,
    /// Reasons for caution, in sentences.
    pub warnings: Vec<String>,
    /// The codes of those that are a [`Warning`].
    pub warning_codes: Vec<&'static str>,
    /// What was assumed in reading the data.
    pub notes: Vec<String>,
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) goal: Goal,
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) interval: Option<Interval>,
}

impl Answer {
    pub(super) fn new(outcome: Outcome, about: &About, together: Option<f64>) -> Self {
        let goal = outcome.goal;
        let interval = outcome.result.as_ref().ok();
        let stop = outcome.result.as_ref().err().or(outcome.shortfall.as_ref());
        let dropped = about.dropped * about.series;
        let needed = match stop {
            Some(Stop::NeedsMoreData { needed } | Stop::SampleLimit { needed, .. }) => {
                Some(needed.saturating_add(dropped))
            }
            _ => None,
        };
        let reason = match needed {
            Some(needed) => Some(demand(needed, &goal, interval, about)),
            None => stop.map(Stop::to_string),
        };
        let cautions: &[Warning] = interval.map_or(&[], |interval| &interval.warnings);
        let values_wanted = interval.and_then(|interval| interval.values_wanted);
        let values_wanted = values_wanted.map(|values| round_up(values.saturating_add(dropped)));
        let sentence = |&warning| explain(warning, values_wanted);
        let sentences = cautions.iter().map(sentence).chain(about.warnings.iter().cloned());
        Self {
            column: None,
            r_hat: None,
            period: None,
            steps: Vec::new(),
            procedure: outcome.procedure,
            target: goal.target.name(),
            p: goal.target.p(),
            x: goal.target.x(),
            confidence: goal.confidence.level(),
            simultaneous_confidence: together,
            status: match (stop, needed) {
                (None, _) => Status::Ok,
                (_, Some(_)) => Status::NeedsMoreData,
                (_, None) => Status::TestsFailed,
            },
            estimate: interval.map(|interval| interval.estimate).or(outcome.observed),
            lower: interval.map(|interval| interval.lower),
            upper: interval.map(|interval| interval.upper),
            half_length: interval.map(Interval::half_length),
            observations: about.observations,
            sample_size: interval.map(|interval| interval.sample_size + dropped),
            warmup: interval.map(|interval| interval.warmup + dropped),
            batch_size: interval.map(|interval| interval.batch_size),
            batches: interval.map(|interval| interval.batches),
            time_slot: about.slot,
            needed,
            values_wanted,
            warnings: sentences.chain(reason.clone()).collect(),
            reason,
            warning_codes: cautions.iter().map(|warning| warning.code()).collect(),
            notes: about.notes.clone(),
            goal,
            interval: interval.cloned(),
        }
    }

    pub(super) fn with_findings(self, survey: &Survey) -> Self {
        Self {
            r_hat: survey.agreement.as_ref().map(|agreement| agreement.r_hat),
            period: survey.period.map(|period| period * self.time_slot.unwrap_or(1.0)),
            steps: survey.steps.clone(),
            ..self
        }
    }
}

fn explain(warning: Warning, values_wanted: Option<usize>) -> String {
    match (warning, values_wanted) {
        (Warning::FewEffectiveValues, Some(values)) => format!(
            "The run is short for this target, so the interval may be too. About {} values should do.",
            grouped(values)
        ),
        _ => warning.to_string(),
    }
}

/// To two significant digits, since it is only a guide.
fn round_up(values: usize) -> usize {
    values.next_multiple_of(10_usize.pow(values.max(10).ilog10() - 1))
}

/// Says that `needed` values are wanted, and what to do about it.
fn demand(needed: usize, goal: &Goal, interval: Option<&Interval>, about: &About) -> String {
    let demand = match interval {
        Some(_) => {
            format!("a precision of {} needs about {} values", goal.precision, grouped(needed))
        }
        None => format!("at least {} values are needed", grouped(needed)),
    };
    let usable = grouped(about.usable());
    let has_ties = interval.is_some_and(|interval| interval.warnings.contains(&Warning::Ties));
    match about.live_limit.filter(|limit| needed > *limit) {
        _ if has_ties => format!(
            "{demand} or more, and there are {usable}; the ties limit it, so record more digits or ask for less"
        ),
        Some(limit) => format!(
            "{demand}, above the limit of {}; raise --max-samples or ask for less",
            grouped(limit)
        ),
        None => format!("{demand}, and there are {usable}; run longer"),
    }
}
