//! What is asked of the data.

use super::comparing::Comparing;
use super::requirement::Requirement;
use super::running::Running;
use crate::base::text::distinct;
use crate::base::{Confidence, Goal, Invalid, Precision, Target, Value};
use crate::dataset::{Budget, Focus, Selection};

/// The targets, and the options of `harness analyze` that are not about reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// With none: the mean, the median and the 0.95-quantile.
    pub targets: Vec<Target>,
    /// The nominal coverage.
    pub confidence: Confidence,
    /// The half-length wanted.
    pub precision: Precision,
    /// Whether to widen the intervals so that all cover at once (Bonferroni).
    pub simultaneous: bool,
    /// The kind of procedure to use in place of the default.
    pub procedure: Option<String>,
    /// The procedure's parameters.
    pub settings: Vec<(String, Value)>,
    /// Values to drop from the start of each series. By default the data decide.
    pub warmup: Option<usize>,
    /// The most values to read of each series. A stream has 100 million by default.
    pub max_samples: Option<usize>,
    /// The period of a cycle: in values, or with time weights in units of time. By default the
    /// data decide, and 1 says that there is none.
    pub period: Option<f64>,
    /// Values to drop from the end of each series.
    pub cooldown: usize,
    /// Whether the values are independent, so that their order is not used.
    pub independent: bool,
    /// Whether each replication is a whole episode, with no warm-up and no steady state.
    pub terminating: bool,
    /// Whether to take the interval from the spread between the replications alone.
    pub between: bool,
    /// Further columns and conditions, for a file or a frame.
    pub selection: Selection,
    /// The limits that each result, or each change from a baseline, must meet.
    pub requirement: Requirement,
    /// What only [`compare`](super::compare()) reads.
    pub comparing: Comparing,
    /// The bytes that the data may take. Values that do not fit are kept as histograms, and a stream
    /// then has no cap.
    pub memory: Option<usize>,
    /// How to run a simulator, and for how long.
    pub running: Running,
}

impl Request {
    /// 95% intervals for `targets`, with every default.
    pub fn new(targets: impl IntoIterator<Item = Target>) -> Self {
        Self { targets: targets.into_iter().collect(), ..Self::default() }
    }

    /// The level at which the intervals of so many `rows` hold at once, if they must. They must for
    /// verdicts, or some of many rows would miss their limit by chance.
    pub(super) fn holds_together(&self, rows: usize) -> Option<f64> {
        ((self.simultaneous || self.is_judged()) && rows > 1).then_some(self.confidence.level())
    }

    /// The cap on a stream, unless the user gives one. So many values take 800 MB.
    pub(super) fn most_from_a_stream(&self) -> usize {
        if self.memory.is_some() { usize::MAX >> 12 } else { 100_000_000 }
    }

    /// The part of the memory that keeps the data. An analysis needs the rest for its copies.
    pub(super) fn budget(&self) -> Option<Budget> {
        let targets = self
            .goals(1, false)
            .unwrap_or_default()
            .iter()
            .map(|goal| goal.target)
            .collect::<Vec<_>>();
        self.memory.map(|bytes| Budget { bytes: bytes / 5 * 2, focus: Focus::on(&targets) })
    }

    /// Whether it has a limit, and so gives verdicts.
    pub(super) fn is_judged(&self) -> bool {
        self.requirement.is_given() || self.comparing.no_worse_than.is_some()
    }

    /// The level of each of `rows`, by Bonferroni's bound.
    pub(super) fn confidence_of_each(&self, rows: usize) -> Result<Confidence, Invalid> {
        let of_each = |level: f64| Confidence::new(1.0 - (1.0 - level) / rows as f64);
        self.holds_together(rows).map_or(Ok(self.confidence), of_each)
    }

    /// A goal for each target, in each of `outputs`. Some data have only a mean by default.
    pub(super) fn goals(&self, outputs: usize, only_mean: bool) -> Result<Vec<Goal>, Invalid> {
        let targets = match &self.targets[..] {
            [] if only_mean => vec![Target::Mean],
            [] => vec![Target::Mean, Goal::quantile(0.5)?.target, Goal::quantile(0.95)?.target],
            asked => distinct(asked.iter().copied()),
        };
        let confidence = self.confidence_of_each(targets.len() * outputs)?;
        let goal =
            |target| Goal::new(target).with_confidence(confidence).with_precision(self.precision);
        Ok(targets.into_iter().map(goal).collect())
    }

    /// The procedure that the user named. `auto` is the default itself.
    pub(super) fn named_procedure(&self) -> Option<&str> {
        self.procedure.as_deref().filter(|name| *name != "auto" || !self.settings.is_empty())
    }

    /// False if the user has turned the checks off.
    pub(super) fn is_guarded(&self) -> bool {
        let setting = self.settings.iter().rfind(|(key, _)| key == "guarded");
        setting.is_none_or(|(_, value)| *value != Value::from(false))
    }

    /// The period that the user gave, unless it says that there is no cycle.
    pub(super) fn cycle(&self) -> Option<f64> {
        self.period.filter(|period| *period != 1.0)
    }
}
