//! The interval for each goal, from the method that the plan chose.

use super::diagnose::{Diagnosis, Review};
use super::finding::Finding;
use super::plan::Method;
use super::registered::{self, Stopped};
use super::request::Request;
use crate::base::failure::Result;
use crate::base::{Goal, Interval, Stop, Target};
use crate::dataset::Sample;
use crate::procedure::block_score::{Estimator, Layout, Look, Rule, point_estimate};
use crate::registry::Registry;
use crate::series::{Data, Run};
use crate::stats::root_sum_of_squares;

pub(crate) struct Outcome {
    pub goal: Goal,
    /// The kind that gave the result.
    pub procedure: &'static str,
    pub result: Result<Look, Finding>,
    /// Whether that kind decided for itself how much to read.
    pub is_sequential: bool,
    /// Without an interval, the plain mean or quantile of all the data.
    pub observed: Option<f64>,
    pub remarks: Vec<Finding>,
}

/// What the goals of one output share.
pub(super) struct Stage<'s> {
    pub sample: &'s Sample,
    pub diagnosis: &'s Diagnosis,
    pub method: &'s Method,
    pub request: &'s Request,
    pub registry: &'s Registry,
}

impl Stage<'_> {
    /// `stopped` has, for each goal, what a sequential procedure gave while the data were read.
    pub fn outcomes(&self, goals: &[Goal], stopped: Vec<Stopped>) -> Result<Vec<Outcome>> {
        let layout = self.diagnosis.layout(self.sample, self.method);
        let rule = self.method.rule().unwrap_or(Rule::ShortRun);
        let review = layout
            .as_ref()
            .map(|layout| (layout, Review::new(self.sample, self.diagnosis, layout, rule)));
        let blocks = review
            .as_ref()
            .map(|(layout, review)| (*layout, review))
            .map_err(|stop| (*stop).clone());
        let mut stopped = stopped.into_iter();
        goals.iter().map(|goal| self.outcome(goal, stopped.next(), &blocks)).collect()
    }

    fn outcome(&self, goal: &Goal, stopped: Option<Stopped>, blocks: &Blocks) -> Result<Outcome> {
        let has_read_on = stopped.is_some();
        let mut outcome = match (stopped.filter(|stopped| self.still_holds(stopped)), self.method) {
            (Some(stopped), _) => self.by_sequential(goal, stopped, blocks),
            (None, Method::Blocks { estimator, .. }) => self.by_blocks(goal, estimator, blocks),
            (None, Method::Registered) => match self.by_registered(goal) {
                // The settings were for the sequential procedure, and its stream has ended.
                Err(_) if has_read_on => {
                    self.by_blocks(goal, &Estimator::usual(Rule::ShortRun), blocks)
                }
                outcome => outcome?,
            },
        };
        if let Err(Finding::Stopped(stop)) = &outcome.result
            && matches!(
                stop,
                Stop::BadData(_)
                    | Stop::Invalid(_)
                    | Stop::Command(_)
                    | Stop::OutOfMemory
                    | Stop::Interrupted
            )
        {
            // The work itself failed, which is no verdict on the data.
            return Err(stop.clone().into());
        }
        if self.request.is_guarded() {
            let has_own_batches = outcome.is_sequential || self.method.rule().is_none();
            let remarks = self.diagnosis.review(
                &mut outcome.result,
                goal.target,
                self.sample,
                has_own_batches,
            );
            outcome.remarks.splice(0..0, remarks);
        }
        if outcome
            .result
            .as_ref()
            .is_err_and(|why| !matches!(why, Finding::Sorted { are_labels: true, .. }))
        {
            outcome.observed = self.observed(goal.target);
        }
        Ok(outcome)
    }

    /// A default's sequential interval stands only if it used all that was read, as one plain series.
    fn still_holds(&self, stopped: &Stopped) -> bool {
        let is_plain =
            self.sample.count() == 1 && self.sample.units() + self.sample.dropped == stopped.rows;
        if self.request.named_procedure().is_some()
            || !self.request.settings.is_empty() && stopped.result.is_ok()
        {
            return self.sample.count() == 1;
        }
        let used_all = stopped
            .result
            .as_ref()
            .map_or(true, |interval| interval.sample_size == self.sample.units());
        is_plain
            && used_all
            && !registered::ran_out(&stopped.result)
            && self.diagnosis.period.is_none()
    }

    fn by_sequential(&self, goal: &Goal, stopped: Stopped, blocks: &Blocks) -> Outcome {
        let is_behind = stopped
            .result
            .as_ref()
            .is_ok_and(|interval| interval.sample_size < self.sample.units());
        let mut outcome = Outcome {
            is_sequential: true,
            ..self.outcome_of(goal, stopped.procedure, stopped.result)
        };
        // Its own checks saw less than another target went on to read.
        if let Some((_, review)) =
            blocks.as_ref().ok().filter(|_| is_behind && self.request.is_guarded())
            && let Err(refusal) = review.require_steady_mean()
        {
            outcome.result = Err(refusal);
        }
        outcome
    }

    fn by_blocks(&self, goal: &Goal, estimator: &Estimator, blocks: &Blocks) -> Outcome {
        let mut remarks = Vec::new();
        let is_guarded = self.request.is_guarded();
        let mut interval = || {
            let (layout, review) = blocks.clone().map_err(Finding::Stopped)?;
            if is_guarded {
                review.require_fit(goal.target)?;
            }
            let mut look = estimator.look(layout, goal).map_err(Finding::Stopped)?;
            if is_guarded {
                remarks = review.check(&mut look, goal.target)?;
            }
            let Interval { estimate, lower, upper, .. } = look.interval;
            if [estimate, lower, upper].iter().all(|x| x.is_finite()) {
                Ok(look)
            } else {
                Err(Finding::Stopped(Stop::overflow()))
            }
        };
        let result =
            self.diagnosis.refusal.clone().filter(|_| is_guarded).map_or_else(&mut interval, Err);
        Outcome {
            goal: *goal,
            procedure: estimator.rule.name(),
            result,
            is_sequential: false,
            observed: None,
            remarks,
        }
    }

    fn by_registered(&self, goal: &Goal) -> Result<Outcome> {
        let sample = self.sample;
        let (procedure, asked) = registered::configure(
            self.request,
            goal,
            sample.count(),
            Some(sample.shortest()),
            self.registry,
        )?;
        let mut data = Data::from_replications(sample.plain_series(goal.target != Target::Mean))?;
        Ok(self.outcome_of(goal, procedure.name(), procedure.run(&mut data, &asked)))
    }

    /// A procedure of the registry gives only its limits, so the error is worked back from them.
    fn outcome_of(
        &self,
        goal: &Goal,
        procedure: &'static str,
        result: Result<Interval, Stop>,
    ) -> Outcome {
        let look = |interval: Interval| {
            let critical = interval
                .degrees_of_freedom
                .map_or(goal.confidence.z(), |degrees| goal.confidence.t(degrees));
            let error = interval.half_length() / critical;
            let (from, to) =
                (interval.warmup / self.sample.count(), interval.sample_size / self.sample.count());
            let levels = self.sample.levels();
            let used = levels.iter().flat_map(|run| run.get(from..to).unwrap_or_default());
            let size = || {
                (root_sum_of_squares(used.clone().map(|x| x - interval.estimate)) / error).powi(2)
                    / used.clone().count() as f64
            };
            let effective_size =
                (goal.target == Target::Mean).then(size).filter(|size| size.is_finite());
            Look { effective_size, ..Look::new(interval, error, 0.0) }
        };
        let result = result.map(look).map_err(Finding::Stopped);
        Outcome {
            goal: *goal,
            procedure,
            result,
            is_sequential: false,
            observed: None,
            remarks: Vec::new(),
        }
    }

    fn observed(&self, target: Target) -> Option<f64> {
        if self.method.rule().is_some() {
            return point_estimate(&self.sample.runs(), target);
        }
        let series = self.sample.plain_series(target != Target::Mean);
        point_estimate(&series.iter().map(|values| Run::new(values)).collect::<Vec<_>>(), target)
    }
}

/// The blocks of an output with their checks, or why there are none.
type Blocks<'b> = Result<(&'b Layout<'b>, &'b Review<'b>), Stop>;
