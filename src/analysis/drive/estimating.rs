//! Runs each system until its own intervals are precise enough, or its verdicts are in.

use super::course::{Course, FirstLook, VERDICT_GROWTH};
use super::driver::{Driver, fewest_values};
use super::progress::{growth_needed, is_hopeless, step};
use super::simulator::Label;
use crate::analysis::answer::Answer;
use crate::analysis::input::Dataset;
use crate::analysis::requirement::Verdict;
use crate::analysis::stages::{Analysis, answer_each};
use crate::analysis::{plan, watch};
use crate::base::failure::Result;
use crate::base::{Precision, Recording};
use crate::dataset::Output;

/// The question for one system.
struct Inquiry {
    course: Course,
    label: Label,
    /// The last look, with the share of α that it spent.
    latest: Option<(Analysis<'static>, f64)>,
    is_open: bool,
}

impl Driver<'_> {
    pub fn estimate(&mut self) -> Result<Analysis<'static>> {
        plan::check(self.request, self.registry)?;
        plan::check_requirement(self.request)?;
        let is_judged = self.request.requirement.is_given();
        let first = if is_judged { FirstLook::FOR_VERDICT } else { FirstLook::FOR_PRECISION };
        let inquiry = |(system, label)| {
            let course = Course::new(vec![system], first, self.request);
            Inquiry { course, label, latest: None, is_open: true }
        };
        let labels = self.simulator.labels().into_iter();
        let mut inquiries: Vec<Inquiry> = labels.enumerate().map(inquiry).collect();
        let systems = inquiries.len();
        // They take turns, so that each has something to show if the work is stopped.
        while inquiries.iter().any(|inquiry| inquiry.is_open) {
            for inquiry in inquiries.iter_mut().filter(|inquiry| inquiry.is_open) {
                inquiry.is_open = self.look_at(inquiry, systems)?;
                if !inquiry.is_open {
                    self.simulator.release(inquiry.course.systems[0]);
                }
            }
        }
        if inquiries[0].course.reached.runs == 0 {
            return Err(self.nothing_came());
        }
        let mut parts = inquiries.into_iter().filter_map(|Inquiry { course, latest, .. }| {
            let (mut analysis, share) = latest?;
            for answer in &mut analysis.answers {
                self.conclude(answer, &course, share);
                if systems > 1 && (is_judged || self.request.simultaneous) {
                    answer.simultaneous_confidence = Some(self.request.confidence.level());
                }
            }
            Some(analysis)
        });
        let first = parts.next().ok_or_else(|| self.watch.nothing_came())?;
        let whole = parts.fold(first, Analysis::followed_by);
        let spelling = whole.spelling;
        Ok(whole.spelled(spelling))
    }

    /// Takes the next look, and says whether another is wanted.
    fn look_at(&mut self, inquiry: &mut Inquiry, systems: usize) -> Result<bool> {
        let course = &mut inquiry.course;
        let mut datasets = self.next_data(course)?.unwrap_or_else(|| vec![nothing()]);
        let values = fewest_values(&datasets);
        let mut dataset = datasets.swap_remove(0);
        if systems > 1 || !inquiry.label.settings.is_empty() {
            tell_apart(&mut dataset, &inquiry.label);
        }

        let is_judged = self.request.requirement.is_given();
        let share = Some(course.next_share()).filter(|_| is_judged).unwrap_or(1.0);
        let of_all = if is_judged || self.request.simultaneous { systems as f64 } else { 1.0 };
        let request = self.request_for(course.reached, share / of_all)?;
        let limit = Some(course.limit());
        let (mut analysis, failure) =
            answer_each(dataset, &mut Vec::new(), limit, &request, self.registry)?;
        failure.map_or(Ok(()), Err)?;

        let answers = &mut analysis.answers;
        let needed = growth_needed(&*answers, course.reached);
        let is_open = |answer: &Answer| {
            answer.verdict == Some(Verdict::Undecided) && !is_hopeless(answer, course.reached)
        };
        let is_precise = needed.is_none() && request.precision != Precision::NONE;
        let (growth, expected) = match is_judged {
            false => (needed.map(step), needed),
            true if is_precise => (None, None),
            true => (
                answers.iter().any(is_open).then_some(VERDICT_GROWTH),
                answers.iter().filter_map(|answer| answer.data_to_decide).reduce(f64::max),
            ),
        };
        if is_judged && growth.is_none() {
            answers.iter_mut().for_each(Answer::waive_precision);
        }
        let about = if systems > 1 { format!("{}, ", inquiry.label.name) } else { String::new() };
        self.watch.found(about + &watch::describe(answers), expected);
        inquiry.latest = Some((analysis, share));
        Ok(course.unfinished.is_none() && growth.is_some_and(|growth| course.grow(growth, values)))
    }
}

/// The data of a system whose turn never came.
fn nothing() -> Dataset {
    let replications = Ok(vec![Recording::default()]);
    let outputs = vec![Output { group: Vec::new(), column: None, replications }];
    Dataset { outputs, ..Dataset::default() }
}

fn tell_apart(dataset: &mut Dataset, label: &Label) {
    let by_name = [("system".to_owned(), label.name.clone())];
    let own = if label.settings.is_empty() { &by_name[..] } else { &label.settings };
    for output in &mut dataset.outputs {
        output.group.splice(0..0, own.iter().cloned());
    }
    let column = dataset.outputs[0].column.as_ref().filter(|_| !dataset.names_columns);
    let column = column.filter(|name| *name != "1");
    dataset.name = column.map_or("the runs".into(), |name| format!("`{name}` in the runs"));
}
