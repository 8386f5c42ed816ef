//! The answer for one target.

use super::diagnose::Diagnosis;
use super::estimate::Outcome;
use super::finding::{Finding, Severity, Step};
use super::requirement::{Requirement, Verdict};
use super::running::Unfinished;
use crate::base::{Goal, Interval, Spelling, Stop, Warning};
use crate::dataset::{GroupLabel, Sample};
use crate::procedure::block_score::{Look, Rule};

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
    /// Each column that tells the scenarios apart, with its value in this one.
    #[cfg_attr(
        feature = "study",
        serde(skip_serializing_if = "Vec::is_empty", serialize_with = "as_object")
    )]
    pub group: Vec<(String, String)>,
    /// The column's name, in the answers for several columns.
    #[cfg_attr(feature = "study", serde(skip_serializing_if = "Option::is_none"))]
    pub column: Option<String>,
    /// The kind of procedure that was used.
    pub procedure: &'static str,
    /// `mean`, `quantile`, `exceeds`, `density` or `tail_mean`.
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
    /// The standard error of the estimate. For a quantile it is the half-length over its t.
    pub standard_error: Option<f64>,
    /// The number of independent values that would give the same error.
    pub effective_size: Option<f64>,
    /// The number of independent series.
    pub replications: usize,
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
    /// The total number of replications wanted, where only more of them would help.
    pub replications_needed: Option<usize>,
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
    /// The unit of the values, if a benchmark tool gave it.
    pub unit: Option<String>,
    /// Whether the requirement is met, if there is one.
    pub verdict: Option<Verdict>,
    /// About how many times as much data would decide an undecided verdict.
    pub data_to_decide: Option<f64>,
    /// Why the data stopped coming before the question was answered, if they did.
    #[cfg_attr(feature = "study", serde(skip_serializing_if = "Option::is_none"))]
    pub unfinished: Option<Unfinished>,
    /// The reason, the warnings and the notes as values.
    #[cfg_attr(feature = "study", serde(skip))]
    pub findings: Vec<Finding>,
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) goal: Goal,
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) interval: Option<Interval>,
    /// Whether the interval, or without one the range of the values, lies wholly beyond a limit.
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) seems_missed: bool,
    /// As in a look.
    #[cfg_attr(feature = "study", serde(skip))]
    pub(super) degrees: f64,
    /// The share of the interval that comes from the width of buckets.
    #[cfg_attr(feature = "study", serde(skip))]
    pub(super) rounding: f64,
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) measure: Option<crate::base::Measure>,
    /// Whether the mean is a ratio of two columns' sums.
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) is_ratio: bool,
    /// False if a sequential procedure gave it, which has decided for itself that it has enough.
    #[cfg_attr(feature = "study", serde(skip))]
    pub(super) is_from_all_at_once: bool,
}

#[cfg(feature = "study")]
fn as_object<S: serde::Serializer>(pairs: &[(String, String)], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(pairs.iter().map(|(column, value)| (column, value)))
}

/// What all answers for one output share.
#[derive(Default)]
pub(super) struct Context<'c> {
    pub group: GroupLabel,
    pub column: Option<String>,
    /// The level at which all the intervals hold at once.
    pub together: Option<f64>,
    /// The most values that may be read, if the data are a stream.
    pub limit: Option<usize>,
    /// The memory that the user allowed.
    pub memory: Option<usize>,
    pub remarks: &'c [Finding],
}

impl Answer {
    fn empty(goal: &Goal, procedure: &'static str, observations: usize, context: &Context) -> Self {
        Self {
            group: context.group.clone(),
            column: context.column.clone(),
            procedure,
            target: goal.target.name(),
            p: goal.target.p(),
            x: goal.target.x(),
            confidence: goal.confidence.level(),
            simultaneous_confidence: context.together,
            status: Status::TestsFailed,
            estimate: None,
            lower: None,
            upper: None,
            half_length: None,
            standard_error: None,
            effective_size: None,
            replications: 0,
            observations,
            sample_size: None,
            warmup: None,
            batch_size: None,
            batches: None,
            time_slot: None,
            r_hat: None,
            period: None,
            steps: Vec::new(),
            needed: None,
            replications_needed: None,
            values_wanted: None,
            reason: None,
            warnings: Vec::new(),
            warning_codes: Vec::new(),
            notes: Vec::new(),
            unit: None,
            verdict: None,
            data_to_decide: None,
            seems_missed: false,
            unfinished: None,
            degrees: f64::INFINITY,
            rounding: 0.0,
            measure: None,
            findings: context.remarks.to_vec(),
            goal: *goal,
            interval: None,
            is_ratio: false,
            is_from_all_at_once: true,
        }
    }

    /// The answer where no method could be tried.
    pub(super) fn refusal(
        goal: &Goal,
        problem: Finding,
        observations: usize,
        context: &Context,
    ) -> Self {
        Self::empty(goal, "none", observations, context).ending_in(Some(problem))
    }

    fn ending_in(mut self, problem: Option<Finding>) -> Self {
        (self.status, self.needed) = match &problem {
            None => (Status::Ok, None),
            Some(Finding::TooFew { needed, .. } | Finding::Imprecise { needed, .. }) => {
                (Status::NeedsMoreData, Some(*needed))
            }
            Some(Finding::BucketsTooWide { .. }) => (Status::NeedsMoreData, None),
            Some(_) => (Status::TestsFailed, None),
        };
        if let Some(Finding::Imprecise { replications: Some((wanted, _)), .. }) = problem {
            self.replications_needed = Some(wanted);
        }
        self.findings.extend(problem);
        self
    }

    pub(super) fn new(
        outcome: Outcome,
        sample: &Sample,
        diagnosis: &Diagnosis,
        context: &Context,
    ) -> Self {
        let mut answer = Self {
            estimate: outcome.observed,
            replications: sample.count(),
            time_slot: sample.slot,
            r_hat: diagnosis.agreement.as_ref().map(|agreement| agreement.r_hat),
            period: diagnosis.period.map(|period| period * sample.unit_length()),
            steps: diagnosis.steps.clone(),
            is_ratio: sample.is_ratio(),
            unit: sample.measure.as_ref().map(|measure| measure.unit.clone()),
            measure: sample.measure.clone(),
            is_from_all_at_once: !outcome.is_sequential,
            ..Self::empty(&outcome.goal, outcome.procedure, sample.observations, context)
        };
        answer.findings.extend(Finding::on_preparing(sample));
        answer.findings.extend(outcome.remarks.iter().cloned());
        let found = sample.usable();
        let problem = match &outcome.result {
            Ok(look) => {
                answer.set_interval(&look.interval, sample);
                (answer.degrees, answer.rounding) = (look.degrees, look.rounding_share());
                (answer.standard_error, answer.effective_size) =
                    (Some(look.standard_error), look.effective_size);
                let needs_replications = look.apart >= 0.5 || sample.count() == sample.observations;
                let problem = imprecision(
                    &outcome,
                    &look.interval,
                    sample,
                    needs_replications,
                    context.limit,
                );
                let is_near_zero =
                    outcome.goal.precision.is_relative() && look.interval.covers(0.0);
                let is_missed = matches!(problem, Some(Finding::Imprecise { .. }));
                answer.findings.extend((is_missed && is_near_zero).then_some(Finding::NearZero));
                problem.map(|problem| {
                    too_coarse(look, &outcome.goal, sample, context).unwrap_or(problem)
                })
            }
            Err(Finding::Stopped(
                Stop::NeedsMoreData { needed } | Stop::SampleLimit { needed, .. },
            )) => Some(Finding::TooFew {
                needed: sample.values_for(*needed),
                found,
                limit: context.limit,
            }),
            Err(refusal) => Some(refusal.clone()),
        };
        answer.ending_in(problem)
    }

    fn set_interval(&mut self, interval: &Interval, sample: &Sample) {
        let dropped = sample.dropped * sample.count();
        self.estimate = Some(interval.estimate);
        (self.lower, self.upper) = (Some(interval.lower), Some(interval.upper));
        self.half_length = Some(interval.half_length());
        // A gap keeps its place in a cycle, but holds no value.
        let most = if sample.slot.is_some() { usize::MAX } else { sample.observations };
        self.sample_size = Some(most.min(sample.values_in(interval.sample_size) + dropped));
        self.warmup = Some(sample.values_in(interval.warmup) + dropped);
        (self.batch_size, self.batches) =
            (Some(sample.values_in(interval.batch_size)), Some(interval.batches));
        self.values_wanted = interval.values_wanted.map(|units| round_up(sample.values_for(units)));
        self.warning_codes = interval.warnings.iter().map(|warning| warning.code()).collect();
        let caution = |&warning| match (warning, self.values_wanted) {
            (Warning::FewEffectiveValues | Warning::CorrelatedBatches, Some(wanted)) => {
                Finding::Short { wanted }
            }
            _ => Finding::Caution(warning),
        };
        let cautions: Vec<Finding> = interval.warnings.iter().map(caution).collect();
        self.findings.splice(0..0, cautions);
        self.interval = Some(interval.clone());
    }

    /// The interval, or else the range of the values if the target must lie among them.
    pub(super) fn evidence(&self, sample: Option<&Sample>) -> Option<Interval> {
        self.interval.clone().or_else(|| {
            let runs = sample.filter(|_| self.x.is_none() && !self.is_ratio)?.runs();
            let values = || runs.iter().flat_map(|run| run.values).copied();
            Some(Interval::new(
                self.estimate?,
                values().reduce(f64::min)?,
                values().reduce(f64::max)?,
            ))
        })
    }

    pub(super) fn judge(&mut self, requirement: &Requirement, sample: Option<&Sample>) {
        let evidence = self.evidence(sample);
        self.seems_missed = requirement.seems_missed(|_| evidence.clone());
        let (verdict, growth) =
            requirement.judge(|_| self.interval.clone(), self.degrees, self.goal.confidence);
        // More data do not narrow the buckets.
        let can_shrink = !self.warning_codes.contains(&Warning::CoarseBuckets.code());
        (self.verdict, self.data_to_decide) = (Some(verdict), growth.filter(|_| can_shrink));
    }

    pub(super) fn leave_unfinished(&mut self, cause: Unfinished) {
        self.unfinished = Some(cause);
        self.findings.push(Finding::Unfinished(cause));
    }

    /// A verdict that is in needs no precision.
    pub(super) fn waive_precision(&mut self) {
        let count = self.findings.len();
        self.findings
            .retain(|finding| !matches!(finding, Finding::Imprecise { .. } | Finding::NearZero));
        if self.findings.len() < count {
            (self.status, self.needed, self.replications_needed) = (Status::Ok, None, None);
        }
    }

    /// Writes the sentences from the findings. The first warnings are those of `warning_codes`.
    pub(super) fn word(&mut self, spelling: Spelling) {
        let sentences = |wanted: fn(&Finding) -> bool| {
            let findings = self.findings.iter().filter(|finding| wanted(finding));
            findings.map(|finding| finding.message().spelled(spelling)).collect::<Vec<_>>()
        };
        self.reason = sentences(|finding| finding.severity() == Severity::Problem).pop();
        self.warnings =
            sentences(|finding| finding.has_code() || finding.severity() != Severity::Note);
        self.notes =
            sentences(|finding| !finding.has_code() && finding.severity() == Severity::Note);
    }
}

/// Says so if more data cannot give the precision, since the buckets alone take it up.
fn too_coarse(look: &Look, goal: &Goal, sample: &Sample, context: &Context) -> Option<Finding> {
    let excess = look.rounding / goal.precision.allowed_half_length(look.interval.estimate);
    // Our own buckets get finer as the run grows, for as long as they are a small part of the interval.
    let is_limited =
        sample.block_size().is_none() || look.interval.warnings.contains(&Warning::CoarseBuckets);
    let memory = context.memory.filter(|_| sample.block_size().is_some());
    let bytes = memory.map(|bytes| round_up((bytes as f64 * (4.0 * excess).min(64.0)) as usize));
    (is_limited && excess >= 1.0)
        .then_some(Finding::BucketsTooWide { precision: goal.precision, bytes })
}

/// To two significant digits, since it is only a guide.
fn round_up(values: usize) -> usize {
    values.next_multiple_of(10_usize.pow(values.max(10).ilog10() - 1))
}

/// How much more the goal's precision would take, if `interval` is too long for it.
fn imprecision(
    outcome: &Outcome,
    interval: &Interval,
    sample: &Sample,
    needs_replications: bool,
    limit: Option<usize>,
) -> Option<Finding> {
    let Goal { precision, confidence, .. } = outcome.goal;
    let leans = Rule::named(outcome.procedure.trim_end_matches("_seq")).is_some();
    let arm = if leans { interval.longer_arm() } else { interval.half_length() };
    let allowed = precision.allowed_half_length(interval.estimate);
    // The allowance is for limits that were rounded when they were formed.
    if arm <= allowed + 2.0 * f64::EPSILON * (allowed + interval.estimate.abs()) {
        return None;
    }
    if allowed == 0.0 {
        return Some(Finding::Stopped(Stop::RelativeToZero));
    }
    let mut growth = (arm / allowed).powi(2);
    let count = sample.count() as f64;
    let replications = needs_replications.then(|| {
        // More replications also shrink the critical value.
        let is_enough = |wanted: f64| {
            wanted / count / growth
                * (confidence.t(count - 1.0) / confidence.t(wanted - 1.0)).powi(2)
        };
        let wanted =
            crate::stats::invert_increasing(is_enough, 1.0, count, (count * growth).min(1e15))
                .ceil();
        let wanted = wanted.max(count + 1.0);
        growth = wanted / count;
        (wanted as usize, sample.count())
    });
    let grows = if needs_replications {
        interval.sample_size
    } else {
        interval.sample_size.saturating_sub(interval.warmup)
    };
    let units = interval.sample_size - grows + (grows as f64 * growth).min(1e18).ceil() as usize;
    let has_ties = interval.warnings.contains(&Warning::Ties);
    Some(Finding::Imprecise {
        precision,
        needed: sample.values_for(units),
        found: sample.usable(),
        limit,
        replications,
        has_ties,
    })
}
