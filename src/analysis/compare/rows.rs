//! The way from several systems to the rows of their comparison.

use super::change::{Change, Side, at_extremes, of_independent};
use super::systems::{Entry, Systems};
use super::{best, pairing};
use crate::analysis::answer::Answer;
use crate::analysis::comparing::Comparing;
use crate::analysis::finding::Finding;
use crate::analysis::input::Input;
use crate::analysis::plan;
use crate::analysis::request::Request;
use crate::analysis::requirement::{Limit, Requirement, Verdict};
use crate::analysis::stages::Examined;
use crate::base::failure::{Failure, Result};
use crate::base::message::as_field;
use crate::base::text::distinct;
use crate::base::{Better, Goal, Keyword, Spelling, Target, message};
use crate::registry::Registry;

/// On which side of the baseline a system clearly lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "study", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Direction {
    /// The whole interval for the difference is above zero.
    Higher,
    /// It is below zero.
    Lower,
    /// It holds zero, or there is none.
    Unclear,
}

/// What `harness compare --json` prints for one system and one target.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "study", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Compared {
    /// The system's name.
    pub system: String,
    /// The baseline's name.
    pub baseline: String,
    /// The answer for this system alone. Its verdict is on the change.
    #[cfg_attr(feature = "study", serde(flatten))]
    pub answer: Answer,
    /// The system less the baseline.
    pub difference: Option<f64>,
    /// Its lower limit.
    pub difference_lower: Option<f64>,
    /// Its upper limit.
    pub difference_upper: Option<f64>,
    /// The system over the baseline, if both are clearly positive.
    pub ratio: Option<f64>,
    /// Its lower limit.
    pub ratio_lower: Option<f64>,
    /// Its upper limit.
    pub ratio_upper: Option<f64>,
    /// `None` for the baseline.
    pub direction: Option<Direction>,
    /// Whether no other system is clearly better, if that was asked.
    pub could_be_best: Option<bool>,
    /// Whether no other can be better by more than the margin, if one was given.
    pub within_margin: Option<bool>,
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) change: Option<Change>,
    /// The limits on this row's change.
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) requirement: Requirement,
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) better: Option<Better>,
    /// The place of its data in the comparison.
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) output: usize,
}

/// The rows of a comparison: for each benchmark or column and each target, the baseline and then
/// the other systems.
#[cfg_attr(not(feature = "study"), allow(dead_code, reason = "the reports read these"))]
pub struct Comparison {
    pub(crate) rows: Vec<Compared>,
    pub(crate) request: Request,
    /// The columns whose values name the systems, if they come from one table.
    pub(crate) named_by: Vec<String>,
    pub(crate) remarks: Vec<Finding>,
    pub(crate) examined: Vec<Option<Examined>>,
    pub(crate) spelling: Spelling,
    pub(crate) unfinished: Option<crate::analysis::Unfinished>,
}

impl Comparison {
    /// One for each system and target, the baseline included.
    pub fn rows(&self) -> &[Compared] {
        &self.rows
    }

    /// The worst verdict of any row, if there is a requirement.
    pub fn verdict(&self) -> Option<Verdict> {
        self.rows.iter().filter_map(|row| row.answer.verdict).max()
    }

    /// Whether all the evidence of some row is beyond a limit, even if it is too weak for a verdict.
    /// A gate that passes undecided rows still fails then.
    pub fn seems_missed(&self) -> bool {
        self.rows.iter().any(|row| row.answer.seems_missed)
    }

    /// What was assumed in reading and in matching the systems, and what is doubtful.
    pub fn remarks(&self) -> &[Finding] {
        &self.remarks
    }

    /// The same, with every option in its sentences written by `spelling`.
    #[must_use]
    pub fn spelled(mut self, spelling: Spelling) -> Self {
        self.rows.iter_mut().for_each(|row| row.answer.word(spelling));
        Self { spelling, ..self }
    }
}

/// Compares named `systems` with the first. One input alone holds a system in each of its groups.
///
/// ```
/// use steady_harness::Registry;
/// use steady_harness::analysis::{Direction, Input, Request, compare};
///
/// let runs = |means: [f64; 5]| Input::replications(means.map(|mean| vec![mean]).into());
/// let before = ("before".into(), runs([10.1, 9.8, 10.0, 10.3, 9.9]));
/// let after = ("after".into(), runs([10.9, 11.2, 10.8, 11.0, 11.3]));
/// let comparison = compare(vec![before, after], &Request::default(), &Registry::builtin())?;
/// assert_eq!(comparison.rows()[1].direction, Some(Direction::Higher));
/// # Ok::<(), steady_harness::Failure>(())
/// ```
pub fn compare(
    systems: Vec<(String, Input)>,
    request: &Request,
    registry: &Registry,
) -> Result<Comparison> {
    plan::check(request, registry)?;
    plan::check_comparing(request)?;
    plan::check_not_running(request)?;
    if request.running.max_time.is_some() {
        return Err(plan::Conflict::Needs(Keyword::MaxTime, Keyword::Run).into());
    }
    let mut systems = Systems::read(systems, request)?;
    let mut alone =
        Request { requirement: Requirement::default(), simultaneous: false, ..request.clone() };
    alone.comparing = Comparing::default();
    alone.targets = distinct(request.targets.iter().copied());
    alone.targets.extend(request.targets.is_empty().then_some(Target::Mean));
    let changes = systems.changes() * alone.targets.len();
    let together = request.holds_together(changes);
    alone.confidence = request.confidence_of_each(changes)?;
    let (subjects, mut remarks) = systems.analyse(&alone, registry)?;
    let mut stage =
        Stage { systems: &systems, request, alone: &alone, registry, remarks: Vec::new() };
    let (mut rows, mut examined) = (Vec::new(), Vec::new());
    for entries in subjects {
        for target in 0..alone.targets.len() {
            rows.extend(stage.rows(&entries, target, examined.len())?);
        }
        stage.remark_on_design(&entries);
        examined.extend(entries.into_iter().map(|entry| entry.examined));
    }
    rows.iter_mut().for_each(|row| row.answer.simultaneous_confidence = together);
    let mut on_comparing = stage.remarks;
    on_comparing
        .extend((!systems.unmatched.is_empty()).then_some(Finding::Unmatched(systems.unmatched)));
    for row in rows.iter_mut().filter(|row| row.direction.is_some()) {
        row.answer.findings.extend(on_comparing.iter().cloned());
    }
    remarks.extend(on_comparing);
    let (request, named_by) = (request.clone(), systems.named_by);
    Ok(Comparison {
        rows,
        request,
        named_by,
        remarks,
        examined,
        spelling: as_field,
        unfinished: None,
    }
    .spelled(as_field))
}

struct Stage<'s> {
    systems: &'s Systems,
    request: &'s Request,
    /// The request with which each system was analysed.
    alone: &'s Request,
    registry: &'s Registry,
    remarks: Vec<Finding>,
}

impl Stage<'_> {
    fn name(&self, entry: &Entry) -> &str {
        &self.systems.names[entry.system]
    }

    /// The rows for one target of one subject, whose data are the outputs from `first_output` on.
    fn rows(&self, entries: &[Entry], target: usize, first_output: usize) -> Result<Vec<Compared>> {
        let sides: Vec<_> =
            entries.iter().map(|entry| entry.side(&entry.answers[target])).collect();
        let goal = entries[0].answers[target].goal;
        // Which side is better is known of the values, and not of a chance or a density.
        let mut known = entries.iter().filter_map(|entry| entry.answers[target].measure.as_ref());
        let known =
            known.next().and_then(|measure| measure.better).filter(|_| goal.target.x().is_none());
        let Comparing { better, best, margin, .. } = self.request.comparing;
        let better = better.or(known).or(best);
        let requirement = self.requirement(better)?;
        let standings = best.map(|best| self.standings(entries, goal, best)).transpose()?;
        let row = |(at, entry): (usize, &Entry)| {
            let change = if at == 0 { None } else { self.change(entries, &sides, [0, at], &goal)? };
            let mut answer = entry.answers[target].clone();
            if at > 0 && requirement.is_given() {
                let (verdict, growth) =
                    self.judge(&requirement, change.as_ref(), [&entries[0], entry], &goal)?;
                (answer.verdict, answer.data_to_decide) = (Some(verdict), growth);
                answer.seems_missed = requirement.seems_missed(|limit| match &change {
                    Some(change) => change.on_scale_of(limit),
                    None => {
                        at_extremes(&entries[0].evidence(target)?, &entry.evidence(target)?, limit)
                    }
                });
            }
            let difference = change.as_ref().map(|change| &change.difference);
            let ratio = change.as_ref().and_then(|change| change.ratio.as_ref());
            let standing = standings.as_ref().map(|all| all[at]);
            Ok(Compared {
                system: self.name(entry).into(),
                baseline: self.name(&entries[0]).into(),
                answer,
                difference: difference.map(|interval| interval.estimate),
                difference_lower: difference.map(|interval| interval.lower),
                difference_upper: difference.map(|interval| interval.upper),
                ratio: ratio.map(|interval| interval.estimate),
                ratio_lower: ratio.map(|interval| interval.lower),
                ratio_upper: ratio.map(|interval| interval.upper),
                direction: (at > 0).then_some(match difference {
                    Some(interval) if interval.lower > 0.0 => Direction::Higher,
                    Some(interval) if interval.upper < 0.0 => Direction::Lower,
                    _ => Direction::Unclear,
                }),
                could_be_best: standing.map(|own| own.could_be_best),
                within_margin: margin.and(standing).map(|own| own.is_within_margin),
                change,
                requirement,
                better,
                output: first_output + at,
            })
        };
        entries.iter().enumerate().map(row).collect()
    }

    fn requirement(&self, better: Option<Better>) -> Result<Requirement> {
        let given = self.request.requirement;
        match (self.request.comparing.no_worse_than, better) {
            (None, _) => Ok(given),
            (Some(limit), Some(Better::Lower)) => Ok(Requirement { at_most: Some(limit), ..given }),
            (Some(limit), Some(Better::Higher)) => {
                Ok(Requirement { at_least: Some(limit.negated()), ..given })
            }
            (Some(_), None) => Err(Failure::input(message!(
                Keyword::NoWorseThan,
                " must know which side is better, and these data do not say; add ",
                Keyword::Better.set_to("lower"),
                " or ",
                Keyword::Better.set_to("higher")
            ))),
        }
    }

    fn judge(
        &self,
        requirement: &Requirement,
        change: Option<&Change>,
        entries: [&Entry; 2],
        goal: &Goal,
    ) -> Result<(Verdict, Option<f64>)> {
        let Some(change) = change else { return Ok((Verdict::Undecided, None)) };
        if requirement.limits().any(|(_, limit)| limit.is_relative()) {
            self.require_ratio(change, entries, goal)?;
        }
        Ok(requirement.judge(|limit| change.on_scale_of(limit), change.degrees, goal.confidence))
    }

    fn require_ratio(&self, change: &Change, entries: [&Entry; 2], goal: &Goal) -> Result<()> {
        let ([one, other], target) = (entries.map(|entry| self.name(entry)), goal.target);
        change.ratio.as_ref().map(drop).ok_or_else(|| {
            Failure::input(format!(
                "the {target} of {one} or of {other} may be zero or negative, so a change in per cent \
                 has no meaning; give the limit in the units of the values"
            ))
        })
    }

    fn change(
        &self,
        entries: &[Entry],
        sides: &[Option<Side>],
        [from, to]: [usize; 2],
        goal: &Goal,
    ) -> Result<Option<Change>> {
        let (Some(a), Some(b)) = (&sides[from], &sides[to]) else { return Ok(None) };
        let mut change = None;
        if self.request.comparing.paired
            && let (Some(first), Some(second)) = (&entries[from].examined, &entries[to].examined)
        {
            let (one, other) = (self.name(&entries[from]), self.name(&entries[to]));
            let may_stay = self.request.comparing.may_stay_unpaired;
            let paired = pairing::aligned([first, second])
                .or_else(|fault| if may_stay { Ok(None) } else { Err(fault) });
            let paired = paired.map_err(|fault| {
                let remedy = "; give runs that match, or leave that option out";
                Failure::input(message!(
                    Keyword::Paired,
                    " cannot align {one} with {other}: ",
                    fault,
                    remedy
                ))
            })?;
            // A few differences that never vary say nothing of their error, so the wider interval stands.
            change = paired.and_then(|paired| pairing::change(&paired, [a, b], goal).ok());
        }
        let change = change.unwrap_or_else(|| of_independent(a, b, goal.confidence));
        let is_finite = change.difference.half_length().is_finite();
        Ok(is_finite.then(|| change.with_warnings_of([a, b])))
    }

    fn standings(
        &self,
        entries: &[Entry],
        goal: Goal,
        best: Better,
    ) -> Result<Vec<best::Standing>> {
        let goal = Goal::new(goal.target)
            .with_confidence(best::level(self.request.confidence, entries.len())?);
        let side = |entry: &Entry| {
            let Some(examined) = &entry.examined else { return Ok(None) };
            Ok(entry.side(&examined.answer(goal, self.alone, self.registry)?))
        };
        let sides = entries.iter().map(side).collect::<Result<Vec<_>>>()?;
        let margin = self.request.comparing.margin;
        best::standings(entries.len(), best, margin, |from, to| {
            let change = self.change(entries, &sides, [from, to], &goal)?;
            if let Some(change) = change.as_ref().filter(|_| margin.is_some_and(Limit::is_relative))
            {
                self.require_ratio(change, [&entries[from], &entries[to]], &goal)?;
            }
            Ok(change)
        })
    }

    /// Says once what the way in which the data were gathered means for the comparison.
    fn remark_on_design(&mut self, entries: &[Entry]) {
        let is_one_process = |entry: &Entry| {
            let Answer { measure, replications, .. } = &entry.answers[0];
            *replications == 1 && measure.as_ref().is_some_and(|measure| measure.shares_process)
        };
        let move_together = |other: &Entry| {
            let both = entries[0].examined.as_ref().zip(other.examined.as_ref());
            let paired = both.and_then(|(a, b)| pairing::aligned([a, b]).ok()?);
            paired.is_some_and(|paired| paired.move_together())
        };
        let is_benchmark = entries[0].answers[0].measure.is_some();
        let Comparing { paired, may_stay_unpaired, .. } = self.request.comparing;
        let seem_paired =
            !paired && !may_stay_unpaired && !is_benchmark && move_together(&entries[1]);
        let found = [
            (entries.iter().any(is_one_process), Finding::OneProcess),
            (seem_paired, Finding::SeemPaired),
        ];
        for (_, remark) in found.into_iter().filter(|(holds, _)| *holds) {
            self.remarks.extend((!self.remarks.contains(&remark)).then_some(remark));
        }
    }
}
