//! Procedures against each other, wherever they had the same goal and the same budget of data.

mod paired;

use super::comparison::LEVEL;
use super::{Evaluation, Measure, Measured, Summary};
use crate::base::text::gathered;
use crate::base::{Goal, Value};
use crate::spec::{Cell, was_tuned_on};
use crate::stats::{mean, root_sum_of_squares, standard_deviation};
use paired::{Figure, Paired, Results};
use std::collections::BTreeSet;

/// Ranking compares every pair.
const MOST_RANKED: usize = 60;
/// A procedure undercovers if it misses, on average, this many times as often as its level allows. It is Bradley's
/// (1978) liberal criterion, and is a size of effect, so that it does not depend on the number of runs.
const MOST_MISSES: f64 = 1.5;
/// It also undercovers if it misses this many times as often on any one process, which a mean would hide.
const MOST_MISSES_ANYWHERE: f64 = 3.0;
/// A procedure often fails if it gives no interval in a larger share of its runs.
const MOST_FAILURES: f64 = 0.1;
/// The same on any one process.
const MOST_FAILURES_ANYWHERE: f64 = 0.3;

pub(crate) struct Contest {
    pub goal: Goal,
    /// The `samples` of fixed-sample procedures.
    pub budget: Option<usize>,
    /// The index of the procedure against which the others are measured.
    pub reference: usize,
    /// The best first.
    pub entrants: Vec<Entrant>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Validity {
    Valid,
    Undercovers,
    OftenFails,
}

impl Validity {
    pub fn name(self) -> &'static str {
        ["valid", "undercovers", "often fails"][self as usize]
    }
}

pub(crate) struct Entrant {
    pub procedure: usize,
    /// One for each process that it ran on.
    pub cells: Vec<usize>,
    /// The fewest replications of a cell, and the most.
    pub runs: (usize, usize),
    /// `None` if no true value is known.
    pub validity: Option<Validity>,
    /// Whether more runs could well change whether it undercovers.
    pub is_borderline: bool,
    pub mean_coverage: Option<f64>,
    pub least_coverage: Option<f64>,
    pub short_cells: usize,
    pub failed: usize,
    /// The mean over its cells.
    pub failed_share: f64,
    /// Its coverage less the reference's.
    pub coverage_gain: Option<Measured>,
    /// Its sample size, half-length and interval score, each over the reference's.
    pub data: Option<Measured>,
    pub half_length: Option<Measured>,
    pub score: Option<Measured>,
    /// The best and the worst place that it could have, given who is clearly better or worse.
    pub rank: Option<[usize; 2]>,
}

/// A paired test of one procedure against another.
pub(crate) struct Duel {
    pub procedures: [usize; 2],
    /// `None` for the mean over all processes.
    pub process: Option<usize>,
    pub replications: usize,
    /// The gain in coverage and the ratios of data, half-length and score, each with its p-value.
    pub figures: [Option<(Measured, Option<f64>)>; 4],
}

/// The results of each procedure, given its cells.
fn results<'c>(
    evaluation: &Evaluation,
    fields: impl Iterator<Item = &'c Vec<usize>> + Clone,
) -> Vec<Results> {
    let records =
        |&index: &usize| evaluation.run.results.of(evaluation.design().cells[index].key).keys();
    let replications: BTreeSet<usize> =
        fields.clone().flatten().flat_map(records).copied().collect();
    let replications = Vec::from_iter(replications);
    fields.map(|cells| Results::new(evaluation, cells, &replications)).collect()
}

/// The standard errors by which the mean coverage of `cells` is above that of `times` the misses that
/// `level` allows. The error is that of a coverage on this line, since a few runs may show no miss at all.
fn margin(cells: &[&Summary], level: f64, times: f64) -> f64 {
    let line = (1.0 - times * (1.0 - level)).max(1e-9);
    let excess = cells.iter().filter_map(|cell| Some(cell.value(Measure::Coverage)? - line));
    let errors = cells.iter().map(|cell| (line * (1.0 - line) / cell.intervals() as f64).sqrt());
    excess.sum::<f64>() / root_sum_of_squares(errors)
}

/// The greatest true share behind `shares`, each of which comes with its number of runs.
///
/// The greatest of many noisy shares is too high, and the more so the fewer the runs. So each keeps only
/// the part τ²/(τ² + s²) of its distance from their mean, where s² is its binomial variance and τ² is the
/// variance between them less the mean of s².
fn worst_share(shares: &[(f64, usize)]) -> f64 {
    let values: Vec<f64> = shares.iter().map(|(share, _)| *share).collect();
    let centre = mean(&values);
    let noise = |runs: usize| centre * (1.0 - centre) / runs as f64;
    let usual_noise = mean(&shares.iter().map(|(_, runs)| noise(*runs)).collect::<Vec<_>>());
    let between = standard_deviation(&values).powi(2) - usual_noise;
    let shrunk = |&(share, runs): &(f64, usize)| {
        centre + (share - centre) * between / (between + noise(runs))
    };
    shares.iter().filter(|_| between > 0.0).map(shrunk).fold(centre, f64::max)
}

impl Entrant {
    fn new(evaluation: &Evaluation, cells: &[usize], own: &Results, reference: &Results) -> Self {
        let first = &evaluation.design().cells[cells[0]];
        let summaries = || cells.iter().map(|&index| &evaluation.summaries[index]);
        let coverages = || summaries().filter_map(|summary| summary.get(Measure::Coverage));
        let shares: Vec<f64> = coverages().map(|coverage| coverage.value).collect();
        let mean_coverage = (!shares.is_empty()).then(|| mean(&shares));
        let judged: Vec<&Summary> =
            summaries().filter(|own| own.get(Measure::Coverage).is_some()).collect();
        let level = first.goal.confidence.level();
        let of_each = judged.iter().map(|own| margin(&[own], level, MOST_MISSES_ANYWHERE));
        let least_margin = of_each.fold(margin(&judged, level, MOST_MISSES), f64::min);
        let missed = |own: &&Summary| Some((1.0 - own.value(Measure::Coverage)?, own.intervals()));
        let misses: Vec<(f64, usize)> = judged.iter().filter_map(missed).collect();
        let undercovers = margin(&judged, level, MOST_MISSES) < -1e-9
            || worst_share(&misses) > MOST_MISSES_ANYWHERE * (1.0 - level) + 1e-9;
        let failed =
            |own: &Summary| (own.failed as f64 / own.replications as f64, own.replications);
        let failures: Vec<(f64, usize)> = summaries().map(failed).collect();
        let failed_share = mean(&failures.iter().map(|(share, _)| *share).collect::<Vec<_>>());
        let often_fails =
            failed_share > MOST_FAILURES || worst_share(&failures) > MOST_FAILURES_ANYWHERE;
        let validity = match mean_coverage {
            _ if often_fails => Some(Validity::OftenFails),
            Some(_) if undercovers => Some(Validity::Undercovers),
            coverage => coverage.map(|_| Validity::Valid),
        };
        // The conclusion's test of one cell is stricter, and the two must not contradict each other.
        let is_unproved = least_margin < 0.0
            && (!undercovers || matches!(cells, &[only] if !evaluation.is_short[only]));
        let counts = || summaries().map(|summary| summary.replications);
        let against = |figure| Paired::new(own, reference, figure, None);
        let ratio = |figure| against(figure).map(|paired| paired.ratio());
        Self {
            procedure: first.procedure,
            cells: cells.to_vec(),
            runs: (counts().min().unwrap_or(0), counts().max().unwrap_or(0)),
            validity,
            is_borderline: !often_fails && (least_margin.abs() < 2.0 || is_unproved),
            mean_coverage,
            least_coverage: shares.iter().copied().reduce(f64::min),
            short_cells: cells.iter().filter(|&&index| evaluation.is_short[index]).count(),
            failed: summaries().map(|summary| summary.failed).sum(),
            failed_share,
            coverage_gain: against(Figure::Covers).map(|paired| paired.measured()),
            data: ratio(Figure::Data),
            half_length: ratio(Figure::HalfLength),
            score: ratio(Figure::Score),
            rank: None,
        }
    }

    pub fn is_valid(&self) -> bool {
        self.validity == Some(Validity::Valid)
    }
}

/// Whether the first ranks clearly below the second, in a test at `level`.
///
/// Valid procedures come first, in the order of score × √data. A score falls as one over √data, so the
/// product gives no credit for merely running longer. The rest follow by how often they succeed.
fn is_clearly_worse(
    (ours, own): (&Entrant, &Results),
    (theirs, other): (&Entrant, &Results),
    level: f64,
) -> bool {
    let excess = |figure| Paired::new(own, other, figure, None);
    let harm = match (ours.is_valid(), theirs.is_valid()) {
        (true, true) => excess(Figure::Score)
            .zip(excess(Figure::Data))
            .map(|(score, data)| score.plus(0.5, data)),
        (false, false) => Paired::new(other, own, Figure::Succeeds, None),
        (_, is_other_valid) => return is_other_valid,
    };
    harm.is_some_and(|harm| harm.is_clearly_positive(level))
}

fn rank(entrants: &mut [Entrant], results: &[Results]) {
    let count = entrants.len();
    if count > MOST_RANKED || entrants.iter().all(|entrant| entrant.mean_coverage.is_none()) {
        return;
    }
    let level = LEVEL / (count * (count - 1)) as f64;
    let side = |at: usize| (&entrants[at], &results[at]);
    let row = |one: usize| {
        (0..count).map(|other| is_clearly_worse(side(one), side(other), level)).collect()
    };
    let is_worse: Vec<Vec<bool>> = (0..count).map(row).collect();
    for (at, entrant) in entrants.iter_mut().enumerate() {
        let better = is_worse[at].iter().filter(|is_worse| **is_worse).count();
        entrant.rank = Some([1 + better, count - is_worse.iter().filter(|row| row[at]).count()]);
    }
}

impl Contest {
    fn new(evaluation: &Evaluation, budget: Option<usize>, cells: Vec<usize>) -> Option<Self> {
        let design = evaluation.design();
        let goal = design.cells[*cells.first()?].goal;
        let mut fields = gathered(cells, |&index| design.cells[index].procedure);
        fields.sort_by_key(|cells| design.cells[cells[0]].procedure);
        if fields.len() < 2 {
            return None;
        }
        let all = results(evaluation, fields.iter());
        let reference = (0..all.len()).rev().max_by_key(|&at| all[at].answered().count())?;
        let entrant =
            |(cells, own): (&Vec<usize>, _)| Entrant::new(evaluation, cells, own, &all[reference]);
        let mut entrants: Vec<Entrant> = fields.iter().zip(&all).map(entrant).collect();
        rank(&mut entrants, &all);
        let reference = entrants[reference].procedure;
        entrants.sort_by_key(|entrant| (entrant.rank, !entrant.is_valid()));
        Some(Self { goal, budget, reference, entrants })
    }

    /// The same contest on the processes on which `block_score` was tuned, and on the rest.
    pub fn split_by_tuning(&self, evaluation: &Evaluation) -> Option<[Self; 2]> {
        let design = evaluation.design();
        let cells = self.entrants.iter().flat_map(|entrant| entrant.cells.iter().copied());
        let (tuned, rest) =
            cells.partition(|&index| was_tuned_on(design.process_of(&design.cells[index])));
        Some([
            Self::new(evaluation, self.budget, tuned)?,
            Self::new(evaluation, self.budget, rest)?,
        ])
    }

    /// Each procedure against each that is below it: over all processes, and on each if there are several.
    pub fn duels(&self, evaluation: &Evaluation) -> Vec<Duel> {
        if self.entrants.len() > MOST_RANKED {
            return Vec::new();
        }
        let all = results(evaluation, self.entrants.iter().map(|entrant| &entrant.cells));
        let duel = |one: usize, other: usize, process: Option<usize>| {
            let paired = |figure| Paired::new(&all[one], &all[other], figure, process);
            let tested = |figure| {
                let paired = paired(figure)?;
                Some((
                    if figure == Figure::Covers { paired.measured() } else { paired.ratio() },
                    paired.p_value(),
                ))
            };
            Some(Duel {
                procedures: [one, other].map(|at| self.entrants[at].procedure),
                process,
                replications: paired(Figure::Data)?.replications(),
                figures: [Figure::Covers, Figure::Data, Figure::HalfLength, Figure::Score]
                    .map(tested),
            })
        };
        let mut duels = Vec::new();
        for (one, own) in all.iter().enumerate() {
            let apart: Vec<usize> =
                own.answered().filter(|_| evaluation.design().processes.len() > 1).collect();
            for other in one + 1..all.len() {
                let scopes = [None].into_iter().chain(apart.iter().copied().map(Some));
                duels.extend(scopes.filter_map(|process| duel(one, other, process)));
            }
        }
        duels
    }
}

pub(crate) fn budget(evaluation: &Evaluation, cell: &Cell) -> Option<usize> {
    let samples = evaluation.design().procedure_of(cell).setting("samples");
    samples.and_then(Value::as_number).map(|count| count as usize)
}

pub(super) fn contests(evaluation: &Evaluation) -> Vec<Contest> {
    let terms = |cell: &Cell| {
        (cell.goal.target, cell.goal.precision, cell.goal.confidence, budget(evaluation, cell))
    };
    let groups = gathered(evaluation.cells(), |(_, cell, _)| terms(cell)).into_iter();
    groups
        .filter_map(|cells| {
            Contest::new(
                evaluation,
                budget(evaluation, cells[0].1),
                cells.iter().map(|cell| cell.0).collect(),
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::worst_share;

    #[test]
    fn the_worst_share_leaves_out_what_chance_explains() {
        let of = |misses: [u32; 8], runs: u32| {
            worst_share(&misses.map(|own| (f64::from(own) / f64::from(runs), runs as usize)))
        };
        // Four misses in twenty are chance, and the same share of 2,000 is not.
        assert!(of([1, 0, 1, 4, 1, 0, 1, 0], 20) < 0.15);
        assert!((of([100, 0, 100, 400, 100, 0, 100, 0], 2000) - 0.2).abs() < 0.002);
        assert!(of([0, 0, 0, 20, 0, 0, 0, 0], 20) > 0.95);
        assert_eq!(worst_share(&[(0.25, 4)]), 0.25);
    }
}
