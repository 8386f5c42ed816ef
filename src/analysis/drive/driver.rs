//! Gets the data for each look, while it keeps the user informed.

use super::course::Course;
use super::simulator::{Amount, Simulator};
use crate::analysis::answer::Answer;
use crate::analysis::finding::Finding;
use crate::analysis::input::Dataset;
use crate::analysis::request::Request;
use crate::analysis::stages::answer_each;
use crate::analysis::watch::Watch;
use crate::base::failure::{Failure, Result};
use crate::base::text::{counted, distinct_numbers, shortest};
use crate::base::{Confidence, Recording};
use crate::dataset::Output;
use crate::registry::Registry;

/// Simple outputs, such as a count, may agree by chance in fewer runs than this.
const TOO_MANY_ALIKE: usize = 100;

pub(super) struct Driver<'d> {
    pub simulator: &'d mut dyn Simulator,
    pub watch: Watch,
    pub request: &'d Request,
    pub registry: &'d Registry,
}

impl Driver<'_> {
    /// The data of each system for the next look, or all that there is if the work was stopped.
    /// `None` if that is nothing.
    pub fn next_data(&mut self, course: &mut Course) -> Result<Option<Vec<Dataset>>> {
        loop {
            self.reach(course)?;
            if course.reached.runs == 0 {
                return Ok(None);
            }
            let each = |&system: &usize| self.simulator.dataset(system, course.reached);
            let datasets: Vec<Dataset> = course.systems.iter().map(each).collect::<Result<_>>()?;
            if !self.request.running.measures_time {
                let labels = self.simulator.labels();
                let mut named = datasets.iter().zip(&course.systems);
                named.try_for_each(|(own, &at)| require_variation(own, &labels[at].name))?;
            }
            if course.unfinished.is_some() || !course.fill_first_look(fewest_values(&datasets)) {
                return Ok(Some(datasets));
            }
        }
    }

    fn reach(&mut self, course: &mut Course) -> Result<()> {
        while course.reached != course.wanted {
            course.unfinished = self.watch.ending();
            if course.unfinished.is_some() {
                break;
            }
            let progress = self.simulator.advance(&course.systems, course.wanted)?;
            let is_complete = progress.amount == course.wanted;
            if is_complete && progress.has_ended {
                course.wanted.rows = None;
            }
            let size = |amount: Amount| amount.runs * amount.rows.unwrap_or(1);
            let is_of_a_kind = progress.amount.rows.is_some() == course.reached.rows.is_some();
            if is_complete
                || size(progress.amount) > size(course.reached) && is_of_a_kind
                || course.reached.runs == 0
            {
                course.reached = progress.amount;
            }
            self.show(course);
        }
        Ok(())
    }

    fn show(&mut self, course: &Course) {
        let amount = course.reached;
        if course.looks == 0 && amount.runs > 0 {
            let request = self.request_for(amount, 1.0);
            self.watch.preview(|| {
                let dataset = self.simulator.dataset(course.systems[0], amount).ok()?;
                let found =
                    answer_each(dataset, &mut Vec::new(), None, &request.ok()?, self.registry);
                Some(found.ok()?.0.answers)
            });
        }
        let each = if course.systems.len() > 1 { " of each system" } else { "" };
        self.watch.show(|| match amount.rows {
            Some(rows) => counted(amount.runs * rows, "value") + each,
            None => counted(amount.runs, "run") + each,
        });
    }

    /// The request for a look at `amount`, which may spend `share` of α.
    pub fn request_for(&self, amount: Amount, share: f64) -> Result<Request> {
        let mut request = self.request.clone();
        request.running = Default::default();
        request.max_samples = amount.rows.or(request.max_samples);
        if share < 1.0 {
            request.confidence = Confidence::new(1.0 - share * (1.0 - request.confidence.level()))?;
        }
        Ok(request)
    }

    /// Why there is no result at all.
    pub fn nothing_came(&mut self) -> Failure {
        let failure = self.watch.nothing_came();
        self.simulator.silence().filter(|_| !self.watch.is_interrupted()).unwrap_or(failure)
    }

    /// Says on `answer` how its course ended. An interval that spent `share` of α is one of many
    /// that hold together, so it is stated at their common level.
    pub fn conclude(&self, answer: &mut Answer, course: &Course, share: f64) {
        if share < 1.0 {
            let level = 1.0 - (1.0 - answer.confidence) / share;
            answer.confidence = (level * 1e10).round() / 1e10;
            let together = answer.simultaneous_confidence;
            answer.simultaneous_confidence = together.and(Some(self.request.confidence.level()));
            answer.findings.push(Finding::RepeatedLooks);
        }
        course.unfinished.into_iter().for_each(|cause| answer.leave_unfinished(cause));
    }
}

fn runs_of(output: &Output) -> &[Recording] {
    output.replications.as_deref().unwrap_or_default()
}

/// The values of the system that has the fewest.
pub(super) fn fewest_values(datasets: &[Dataset]) -> usize {
    let of_output = |output: &Output| runs_of(output).iter().map(Recording::observations).sum();
    let of_system = |dataset: &Dataset| dataset.outputs.iter().map(of_output).max().unwrap_or(0);
    datasets.iter().map(of_system).min().unwrap_or(0)
}

fn require_variation(dataset: &Dataset, name: &str) -> Result<()> {
    let are_alike = |runs: &[Recording]| {
        let agree = |run: &Recording| run.values.iter().zip(&runs[0].values).all(|(a, b)| a == b);
        runs.len() > 1 && runs.iter().all(agree)
    };
    let is_beyond_chance = |runs: &[Recording]| {
        let values = distinct_numbers(runs[0].values.iter().take(10_000).copied());
        let has_many_digits = |x: &f64| shortest(*x).len() > 6;
        runs.len() >= TOO_MANY_ALIKE || values.len() > 8 || values.iter().any(has_many_digits)
    };
    let mut all = dataset.outputs.iter().map(runs_of);
    if !all.clone().all(are_alike) || !all.any(is_beyond_chance) {
        return Ok(());
    }
    let runs = runs_of(&dataset.outputs[0]).len();
    Err(Failure::system(format!(
        "all {runs} runs of `{name}` gave the same values, so it seems to ignore its seed; start its \
         random numbers from the seed that each run is given"
    )))
}
