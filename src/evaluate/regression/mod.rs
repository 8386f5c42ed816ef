//! Whether a run is worse than a baseline. `docs/reference/results.md` explains the verdicts.

mod paired;

pub(crate) use paired::{Aspect, Shift};

use super::significance::holm;
use crate::spec::{Cell, Design, Part};
use crate::stats::normal_quantile;
use crate::study::{Record, Run};
use std::collections::{HashMap, HashSet};

/// The chance of any false `worse` in a study.
pub(crate) const LEVEL: f64 = 0.05;
/// The chance that the replications asked for will decide.
const POWER: f64 = 0.8;

/// The least harm that matters to a check, each as a share.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tolerances {
    /// How much further below its nominal level coverage may fall.
    pub coverage_drop: f64,
    /// How much the mean sample size may grow.
    pub more_samples: f64,
    /// How much the mean half-length may grow.
    pub longer_intervals: f64,
    /// How much the share of failed replications may grow.
    pub more_failures: f64,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self {
            coverage_drop: 0.01,
            more_samples: 0.05,
            longer_intervals: 0.05,
            more_failures: 0.01,
        }
    }
}

impl Tolerances {
    fn of(self, aspect: Aspect) -> f64 {
        match aspect {
            Aspect::Coverage => self.coverage_drop,
            Aspect::SampleSize => self.more_samples,
            Aspect::HalfLength => self.longer_intervals,
            Aspect::Failures => self.more_failures,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Identical,
    NoMaterialChange,
    Better,
    /// With the replications that would decide.
    Undecided(usize),
    Worse,
}

impl Verdict {
    pub const NAMES: [&'static str; 5] =
        ["worse", "undecided", "better", "no material change", "identical"];

    /// 0 for the gravest.
    pub fn rank(self) -> usize {
        match self {
            Self::Worse => 0,
            Self::Undecided(_) => 1,
            Self::Better => 2,
            Self::NoMaterialChange => 3,
            Self::Identical => 4,
        }
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self.rank()]
    }
}

pub(crate) struct Finding {
    pub cell: usize,
    pub pairs: usize,
    pub changed: usize,
    /// The replications that covered in the baseline, and now miss or fail.
    pub lost: Vec<usize>,
    pub shifts: Vec<Shift>,
    pub verdict: Verdict,
    /// The aspects that decided the verdict.
    pub causes: Vec<Aspect>,
}

pub(crate) struct Check {
    pub findings: Vec<Finding>,
    /// Cells of the new run that the baseline lacks.
    pub new: Vec<usize>,
    /// Cells of the baseline that the new spec lacks.
    pub missing: Vec<usize>,
}

/// For each cell of `design`, the baseline's with the same process, procedure label, swept values
/// and goal, if that has results.
pub(crate) fn counterparts(baseline: &Run, design: &Design) -> Vec<Option<usize>> {
    let old = &baseline.design;
    let identities =
        |design: &Design| design.processes.iter().map(Part::identity).collect::<Vec<_>>();
    let old_processes = identities(old);
    let new_processes = identities(design);
    let swept_values = |part: &Part, names: &[String]| {
        names.iter().map(|name| part.setting(name).map(ToString::to_string)).collect::<Vec<_>>()
    };
    // All variants under one label sweep the same parameters.
    let swept: HashMap<_, _> =
        old.procedures.iter().map(|part| (&part.label, &part.swept)).collect();
    let mut by_setting: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, cell) in old.cells.iter().enumerate() {
        let procedure = old.procedure_of(cell);
        let setting = (
            &old_processes[cell.process],
            &procedure.label,
            swept_values(procedure, &procedure.swept),
            cell.goal,
        );
        if !baseline.results.of(cell.key).is_empty() {
            by_setting.entry(setting).or_default().push(index);
        }
    }
    let counterpart = |cell: &Cell| {
        let procedure = design.procedure_of(cell);
        let values = swept_values(procedure, swept.get(&procedure.label)?);
        let alike =
            by_setting.get(&(&new_processes[cell.process], &procedure.label, values, cell.goal))?;
        let is_renamed = |&index: &usize| {
            old.process_of(&old.cells[index]).label != design.process_of(cell).label
        };
        alike.iter().copied().min_by_key(is_renamed)
    };
    design.cells.iter().map(counterpart).collect()
}

fn judge(shift: &Shift, tolerance: f64, (worse, better): (bool, bool), tests: usize) -> Verdict {
    let harmful_difference = tolerance + shift.slack.max(0.0);
    let sure = normal_quantile(1.0 - LEVEL);
    let powered = normal_quantile(POWER);
    if worse && shift.harm() > tolerance {
        Verdict::Worse
    } else if better && -shift.harm() > tolerance {
        Verdict::Better
    } else if shift.difference + sure * shift.se <= harmful_difference {
        Verdict::NoMaterialChange
    } else {
        let (z, gap) = if shift.harm() > tolerance {
            (normal_quantile(1.0 - LEVEL / tests as f64), shift.difference)
        } else {
            (sure, harmful_difference - shift.difference)
        };
        // A true change right at the tolerance can never be placed; one this far from it can.
        let factor = (z + powered) * shift.se / gap.max(0.5 * tolerance).max(1e-4);
        Verdict::Undecided(round_up((shift.pairs as f64 * (factor * factor).max(1.2)).min(1e9)))
    }
}

/// Up to two significant digits.
fn round_up(count: f64) -> usize {
    let step = 10usize.pow((crate::base::text::magnitude(count) - 1).max(0) as u32);
    (count.ceil() as usize).next_multiple_of(step)
}

impl Check {
    /// Compares the `cells` of `run` on the replications that both sides have.
    pub fn new(baseline: &Run, run: &Run, cells: &[usize], tolerances: Tolerances) -> Self {
        let counterparts = counterparts(baseline, &run.design);
        let mut findings = Vec::new();
        let mut new = Vec::new();
        for &index in cells {
            let cell = &run.design.cells[index];
            let old =
                counterparts[index].map(|old| baseline.results.of(baseline.design.cells[old].key));
            let pairs: Vec<_> = run
                .results
                .of(cell.key)
                .iter()
                .filter_map(|(r, record)| Some((old?.get(r)?, record)))
                .collect();
            if pairs.is_empty() {
                new.push(index);
                continue;
            }
            let changed = pairs.iter().filter(|(old, new)| !old.same_as(new)).count();
            let shifts = Shift::all(&pairs, cell.truth, cell.goal.confidence.level());
            let covers = |record: &Record| {
                record.interval().zip(cell.truth).is_some_and(|(own, truth)| own.covers(truth))
            };
            let is_lost = |(r, now): &(&usize, &Record)| {
                !covers(now) && old.and_then(|old| old.get(r)).is_some_and(covers)
            };
            findings.push(Finding {
                lost: run.results.of(cell.key).iter().filter(is_lost).map(|(r, _)| *r).collect(),
                cell: index,
                pairs: pairs.len(),
                changed,
                shifts,
                verdict: Verdict::Identical,
                causes: Vec::new(),
            });
        }
        give_verdicts(&mut findings, tolerances);
        let matched: HashSet<usize> = counterparts.into_iter().flatten().collect();
        let is_missing = |&old: &usize| {
            !matched.contains(&old)
                && !baseline.results.of(baseline.design.cells[old].key).is_empty()
        };
        Self {
            findings,
            new,
            missing: (0..baseline.design.cells.len()).filter(is_missing).collect(),
        }
    }

    pub fn count(&self, rank: usize) -> usize {
        self.findings.iter().filter(|finding| finding.verdict.rank() == rank).count()
    }
}

fn give_verdicts(findings: &mut [Finding], tolerances: Tolerances) {
    let shifts: Vec<&Shift> = findings
        .iter()
        .filter(|finding| finding.changed > 0)
        .flat_map(|finding| &finding.shifts)
        .collect();
    let rejections = |p_value: fn(&Shift) -> f64| {
        holm(&shifts.iter().map(|shift| p_value(shift)).collect::<Vec<_>>(), LEVEL)
    };
    let tests = shifts.len();
    let mut significant =
        rejections(|shift| shift.p_worse).into_iter().zip(rejections(|shift| shift.p_better));
    for finding in findings.iter_mut().filter(|finding| finding.changed > 0) {
        let judged = finding.shifts.iter().zip(&mut significant);
        let verdicts: Vec<_> = judged
            .map(|(shift, significant)| {
                (shift.aspect, judge(shift, tolerances.of(shift.aspect), significant, tests))
            })
            .collect();
        let gravity = |verdict: &Verdict| {
            (
                verdict.rank(),
                if let Verdict::Undecided(needed) = verdict { usize::MAX - needed } else { 0 },
            )
        };
        finding.verdict = verdicts
            .iter()
            .map(|(_, verdict)| *verdict)
            .min_by_key(gravity)
            .unwrap_or(Verdict::NoMaterialChange);
        let decisive = |verdict: Verdict| {
            verdict.rank() == finding.verdict.rank() && verdict != Verdict::NoMaterialChange
        };
        finding.causes = verdicts
            .iter()
            .filter(|(_, verdict)| decisive(*verdict))
            .map(|(aspect, _)| *aspect)
            .collect();
    }
}
