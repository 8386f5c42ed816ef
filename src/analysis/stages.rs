//! The way from a request to its answers. Each stage has its own file or folder.

use super::answer::{Answer, Context};
use super::diagnose::Diagnosis;
use super::estimate::{Outcome, Stage};
use super::finding::Finding;
use super::input::{Dataset, Feed, Input, Watched};
use super::plan::{self, Method, Shape};
use super::registered::Stopped;
use super::request::Request;
use super::requirement::{Requirement, Verdict};
use super::stream;
use super::watch::Watch;
use crate::base::failure::{Cause, Failure, Result};
use crate::base::message::as_field;
use crate::base::parallel::map_in_order;
use crate::base::{Goal, Interval, Spelling};
use crate::dataset::{Output, Recording, Sample};
use crate::procedure::block_score::LEAST_VALUES;
use crate::registry::Registry;
use std::marker::PhantomData;

/// The answers to a [`Request`], with the data that they came from.
pub struct Analysis<'a> {
    pub(crate) answers: Vec<Answer>,
    /// What was read, as a heading names it.
    pub(crate) name: String,
    /// The reader's remarks, which hold for every answer.
    pub(crate) remarks: Vec<Finding>,
    /// The data behind the answers, for each column of each group that could be read.
    pub(crate) examined: Vec<Option<Examined>>,
    pub(crate) requirement: Requirement,
    pub(crate) spelling: Spelling,
    input: PhantomData<Input<'a>>,
}

impl Analysis<'_> {
    /// One for each target in the order asked; with several groups or columns, for each in turn.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    /// The worst verdict of any answer, if there is a requirement.
    pub fn verdict(&self) -> Option<Verdict> {
        self.answers.iter().filter_map(|answer| answer.verdict).max()
    }

    /// These answers, and then those for another scenario.
    pub(super) fn followed_by(mut self, other: Self) -> Self {
        self.answers.extend(other.answers);
        self.examined.extend(other.examined);
        let is_warning = |remark: &Finding| remark.severity() != super::Severity::Note;
        self.remarks.extend(other.remarks.into_iter().filter(is_warning));
        self
    }

    /// The same, with every option in its sentences written by `spelling`.
    #[must_use]
    pub fn spelled(mut self, spelling: Spelling) -> Self {
        self.answers.iter_mut().for_each(|answer| answer.word(spelling));
        Self { spelling, ..self }
    }
}

/// Answers `request` from `input`, with the procedures in `registry`.
///
/// Data that are too few or have no steady state give an [`Answer`] that says so. An error means
/// that the data could not be read, or that the request is wrong.
pub fn run<'a>(input: Input<'a>, request: &Request, registry: &Registry) -> Result<Analysis<'a>> {
    // A wrong request is refused before any data are read.
    plan::check(request, registry)?;
    plan::check_requirement(request)?;
    plan::check_not_running(request)?;
    if input.control.is_none() && request.running.max_time.is_none() {
        return answer_all(&mut *input.open(request, None)?, request, registry);
    }
    let mut watch = Watch::new(&input.control.clone().unwrap_or_default(), request);
    let mut feed = input.open(request, Some(watch.cancel.clone()))?;
    let preview = |dataset| {
        Some(answer_each(dataset, &mut Vec::new(), None, request, registry).ok()?.0.answers)
    };
    let mut watched = Watched::new(&mut *feed, &mut watch, &preview, stream::limit(request));
    let mut analysis = answer_all(&mut watched, request, registry)?;
    if let Some(cause) = watched.is_cut.then(|| watch.ending()).flatten() {
        analysis.answers.iter_mut().for_each(|answer| answer.leave_unfinished(cause));
    }
    Ok(analysis.spelled(as_field))
}

fn answer_all<'a>(
    feed: &mut dyn Feed,
    request: &Request,
    registry: &Registry,
) -> Result<Analysis<'a>> {
    let mut stopped = stream::read_first(feed, request, registry)?;
    loop {
        let limit = feed.is_live().then(|| stream::limit(request).saturating_mul(feed.streams()));
        let (analysis, failure) =
            answer_each(feed.dataset()?, &mut stopped, limit, request, registry)?;
        failure.map_or(Ok(()), Err)?;
        match stream::rows_wanted(feed, &analysis.answers, request, registry) {
            Some(rows) => feed.read_to(rows)?,
            None => return Ok(analysis),
        }
    }
}

/// `stopped` has what sequential procedures gave while the data were read.
///
/// If no output could be analysed, the answers come with the first one's failure.
pub(super) fn answer_each<'a>(
    dataset: Dataset,
    stopped: &mut Vec<Stopped>,
    limit: Option<usize>,
    request: &Request,
    registry: &Registry,
) -> Result<(Analysis<'a>, Option<Failure>)> {
    let Dataset { name, outputs, remarks, skips_invalid, names_columns } = dataset;
    let count = outputs.len();
    let mut recordings = outputs.iter().flat_map(|output| output.replications.iter().flatten());
    let is_ratio =
        request.selection.per.is_some() || recordings.any(|one| one.denominators.is_some());
    let goals = request.goals(count, is_ratio || count > 1 && outputs[0].is_benchmark())?;
    let together = request.holds_together(count * goals.len());
    let answer = |(output, mut stopped): (Output, Vec<Stopped>)| {
        let column = output.column.filter(|_| names_columns);
        let context = Context {
            group: output.group,
            column,
            together,
            limit,
            memory: request.memory,
            remarks: &remarks,
        };
        let observations = output.replications.iter().flatten().map(Recording::observations).sum();
        let refusals = |why: Finding| {
            goals
                .iter()
                .map(|goal| Answer::refusal(goal, why.clone(), observations, &context))
                .collect::<Vec<_>>()
        };
        let dropped = request.warmup.unwrap_or(0).saturating_add(request.cooldown);
        if limit.is_some() && observations <= dropped && output.replications.is_ok() {
            let too_few =
                Finding::TooFew { needed: dropped + LEAST_VALUES, found: observations, limit };
            return Ok((refusals(too_few), None, None));
        }
        let judged = output.replications.and_then(|recordings| {
            let shape = Shape::of(&recordings, limit.is_some());
            let examined = examine(recordings, shape, skips_invalid, &goals, request, registry)?;
            let outcomes = examined.outcomes(&goals, &mut stopped, request, registry)?;
            Ok((examined, outcomes))
        });
        match judged {
            Ok((own, outcomes)) => {
                let answer = |outcome| Answer::new(outcome, &own.sample, &own.diagnosis, &context);
                Ok((outcomes.into_iter().map(answer).collect(), Some(own), None))
            }
            // One column or scenario that cannot be analysed does not stop the others.
            Err(failure) if failure.cause() == Cause::BadInput => {
                Ok((refusals(Finding::Unreadable(failure.message().clone())), None, Some(failure)))
            }
            Err(failure) => Err(failure),
        }
    };
    // A sequential procedure reads only one output, and it is the first.
    let outputs: Vec<_> =
        outputs.into_iter().map(|output| (output, std::mem::take(stopped))).collect();
    let answered = match request.named_procedure() {
        // The user's own program may not expect a second copy of itself.
        Some("command") => outputs.into_iter().map(answer).collect(),
        _ => map_in_order(outputs, answer),
    };
    let requirement = request.requirement;
    let (mut answers, mut examined, mut failures) = (Vec::new(), Vec::new(), Vec::new());
    for one in answered {
        let (mut own, data, failure): (Vec<Answer>, Option<Examined>, _) = one?;
        for answer in own.iter_mut().filter(|_| requirement.is_given()) {
            answer.judge(&requirement, data.as_ref().map(|data| &data.sample));
        }
        answers.extend(own);
        examined.push(data);
        failures.extend(failure);
    }
    let analysis = Analysis {
        answers,
        name,
        remarks,
        examined,
        requirement,
        spelling: as_field,
        input: PhantomData,
    };
    Ok((analysis.spelled(as_field), (failures.len() == count).then(|| failures.swap_remove(0))))
}

/// One output, with its method and with what the checks found.
pub(crate) struct Examined {
    pub sample: Sample,
    pub diagnosis: Diagnosis,
    pub(super) method: Method,
}

fn examine(
    recordings: Vec<Recording>,
    shape: Shape,
    skips_invalid: bool,
    goals: &[Goal],
    request: &Request,
    registry: &Registry,
) -> Result<Examined> {
    let mut method = plan::method(request, goals, shape, registry)?;
    let sample = Sample::of(recordings, &plan::preparation(request, &method, skips_invalid))?;
    let diagnosis = Diagnosis::of(&sample, &mut method, request)?;
    Ok(Examined { sample, diagnosis, method })
}

impl Examined {
    /// The same method's interval for another `goal`, or else its plain estimate.
    pub fn landmark(&self, goal: Goal) -> Result<Result<Interval, f64>> {
        let (request, registry) = (Request::default(), Registry::without_auto());
        let outcome = self.outcomes(&[goal], &mut Vec::new(), &request, &registry)?.remove(0);
        Ok(outcome
            .result
            .map(|look| look.interval)
            .map_err(|_| outcome.observed.unwrap_or(f64::NAN)))
    }

    /// The same method's answer for another `goal`.
    pub(super) fn answer(
        &self,
        goal: Goal,
        request: &Request,
        registry: &Registry,
    ) -> Result<Answer> {
        let outcome = self.outcomes(&[goal], &mut Vec::new(), request, registry)?.remove(0);
        Ok(Answer::new(outcome, &self.sample, &self.diagnosis, &Context::default()))
    }

    fn outcomes(
        &self,
        goals: &[Goal],
        stopped: &mut Vec<Stopped>,
        request: &Request,
        registry: &Registry,
    ) -> Result<Vec<Outcome>> {
        let Self { sample, diagnosis, method } = self;
        Stage { sample, diagnosis, method, request, registry }
            .outcomes(goals, std::mem::take(stopped))
    }
}

/// The plain series of the one output of `input`, cut to one length, and the remarks on them.
#[cfg(feature = "input")]
pub(crate) fn only_sample(input: Input, request: &Request) -> Result<(Sample, Vec<Finding>)> {
    let mut feed = input.open(request, None)?;
    feed.read_all()?;
    let Dataset { mut outputs, mut remarks, skips_invalid, .. } = feed.dataset()?;
    let how = plan::preparation(request, &Method::Registered, skips_invalid);
    let sample = Sample::of(outputs.swap_remove(0).replications?, &how)?;
    remarks.extend(Finding::on_preparing(&sample));
    Ok((sample, remarks))
}
