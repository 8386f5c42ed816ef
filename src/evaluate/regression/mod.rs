//! Whether a run is worse than a baseline. `docs/checking-a-change.md` explains the verdicts.

mod paired;

pub(crate) use paired::{Aspect, Shift};

use super::significance::holm;
use crate::spec::{Cell, Design};
use crate::stats::normal_quantile;
use crate::study::folder::Run;

/// The chance of any false `worse` in a study.
pub(crate) const LEVEL: f64 = 0.05;
/// The chance that the replications asked for will decide.
const POWER: f64 = 0.8;

/// The least harm that matters, in the order of [`Aspect`].
#[derive(Clone, Copy)]
pub(crate) struct Tolerances(pub [f64; 4]);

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

/// The baseline's cell with the same process, procedure label, swept values and goal.
pub(crate) fn counterpart(baseline: &Run, design: &Design, cell: &Cell) -> Option<usize> {
    let (old, process, procedure) =
        (&baseline.design, design.process_of(cell), design.procedure_of(cell));
    let fits = |other: &Cell| {
        let (old_process, old_procedure) = (old.process_of(other), old.procedure_of(other));
        other.goal == cell.goal
            && old_procedure.label == procedure.label
            && old_procedure
                .swept
                .iter()
                .all(|name| old_procedure.setting(name) == procedure.setting(name))
            && old_process.identity() == process.identity()
            && !baseline.results.of(other.key).is_empty()
    };
    let candidates = (0..old.cells.len()).filter(|&index| fits(&old.cells[index]));
    candidates.min_by_key(|&index| old.process_of(&old.cells[index]).label != process.label)
}

fn judge(shift: &Shift, tolerance: f64, (worse, better): (bool, bool), tests: usize) -> Verdict {
    let harmful_difference = tolerance + shift.slack.max(0.0);
    let (sure, powered) = (normal_quantile(1.0 - LEVEL), normal_quantile(POWER));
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
    let step = 10usize.pow((crate::text::magnitude(count) - 1).max(0) as u32);
    (count.ceil() as usize).next_multiple_of(step)
}

impl Check {
    /// Compares the `cells` of `run` on the replications that both sides have.
    pub fn new(baseline: &Run, run: &Run, cells: &[usize], tolerances: Tolerances) -> Self {
        let counterparts: Vec<_> =
            run.design.cells.iter().map(|cell| counterpart(baseline, &run.design, cell)).collect();
        let (mut findings, mut new) = (Vec::new(), Vec::new());
        for &index in cells {
            let (cell, old) = (
                &run.design.cells[index],
                counterparts[index].map(|old| baseline.results.of(baseline.design.cells[old].key)),
            );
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
            findings.push(Finding {
                cell: index,
                pairs: pairs.len(),
                changed,
                shifts,
                verdict: Verdict::Identical,
                causes: Vec::new(),
            });
        }
        give_verdicts(&mut findings, tolerances);
        let is_missing = |&old: &usize| {
            !counterparts.contains(&Some(old))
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
                (
                    shift.aspect,
                    judge(shift, tolerances.0[shift.aspect as usize], significant, tests),
                )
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
