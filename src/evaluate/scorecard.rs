//! Procedures against each other, wherever they had the same goal and the same budget of data.

use super::comparison::LEVEL;
use super::{Evaluation, Measure, Measured};
use crate::base::text::gathered;
use crate::base::{Goal, Interval, Value};
use crate::spec::Cell;
use crate::stats::{mean, t_quantile};
use std::collections::BTreeMap;

/// Ranking compares every pair.
const MOST_RANKED: usize = 60;

pub(crate) struct Contest {
    pub goal: Goal,
    /// The `samples` of fixed-sample procedures.
    pub budget: Option<usize>,
    /// The index of the procedure against which the others are measured.
    pub reference: usize,
    /// The best first.
    pub entrants: Vec<Entrant>,
}

pub(crate) struct Entrant {
    pub procedure: usize,
    /// One for each process that it ran on.
    pub cells: Vec<usize>,
    pub mean_coverage: Option<f64>,
    pub least_coverage: Option<f64>,
    pub short_cells: usize,
    pub failed: usize,
    /// Its coverage less the reference's.
    pub coverage_gain: Option<Measured>,
    /// Its sample size, half-length and interval score, each over the reference's.
    pub data: Option<Measured>,
    pub half_length: Option<Measured>,
    pub score: Option<Measured>,
    /// The best and the worst place that it could have, given who is clearly better or worse.
    pub rank: Option<[usize; 2]>,
}

/// The interval score of Gneiting and Raftery (2007), equation 43: the length, plus 2/α times the
/// distance by which the interval misses.
pub(crate) fn interval_score(interval: &Interval, truth: f64, level: f64) -> f64 {
    let miss = (interval.lower - truth).max(truth - interval.upper).max(0.0);
    interval.upper - interval.lower + 2.0 / (1.0 - level) * miss
}

/// Of one replication: whether it covers, its sample size, its half-length and its score.
type Figures = [f64; 4];
/// By process and replication.
type Results = BTreeMap<usize, BTreeMap<usize, Figures>>;

const COVERS: usize = 0;
const DATA: usize = 1;
const HALF_LENGTH: usize = 2;
const SCORE: usize = 3;

fn results(evaluation: &Evaluation, cells: &[usize]) -> Results {
    let of_cell = |&index: &usize| {
        let Cell { process, goal, truth, key, .. } = evaluation.design().cells[index];
        let records = evaluation.run.results.of(key).iter().filter_map(|(&replication, record)| {
            let (interval, truth) = (record.interval()?, truth?);
            let score = interval_score(interval, truth, goal.confidence.level());
            let covers = f64::from(interval.covers(truth));
            Some((
                replication,
                [covers, interval.sample_size as f64, interval.half_length(), score],
            ))
        });
        (process, records.collect())
    };
    cells.iter().map(of_cell).collect()
}

/// A mean over processes, and each replication's first-order share of its error. Processes draw on
/// the same streams, so only whole replications are independent.
#[derive(Default)]
struct Paired {
    value: f64,
    shares: BTreeMap<usize, f64>,
}

impl Paired {
    /// The difference in coverage, or the logarithm of the ratio of another figure's means, on the
    /// paths where both gave an interval.
    fn new(ours: &Results, theirs: &Results, figure: usize) -> Option<Self> {
        let mut total = Self::default();
        let mut processes = 0.0;
        for (process, ours) in ours {
            let pair = |(&at, ours): (&usize, &Figures)| {
                Some((at, ours[figure], theirs.get(process)?.get(&at)?[figure]))
            };
            let pairs: Vec<_> = ours.iter().filter_map(pair).collect();
            let count = pairs.len() as f64;
            let [a, b] = pairs.iter().fold([0.0; 2], |[a, b], pair| [a + pair.1, b + pair.2]);
            let value = if figure == COVERS { (a - b) / count } else { libm::log(a / b) };
            if !value.is_finite() {
                continue;
            }
            processes += 1.0;
            total.value += value;
            for (at, x, y) in pairs {
                *total.shares.entry(at).or_default() +=
                    if figure == COVERS { (x - y - value) / count } else { x / a - y / b };
            }
        }
        (processes > 0.0).then(|| Self::default().plus(1.0 / processes, total))
    }

    fn plus(mut self, factor: f64, other: Self) -> Self {
        self.value += factor * other.value;
        for (at, share) in other.shares {
            *self.shares.entry(at).or_default() += factor * share;
        }
        self
    }

    fn measured(&self) -> Measured {
        let count = self.shares.len() as f64;
        let squares: f64 = self.shares.values().map(|share| share * share).sum();
        let se = (count > 1.0).then(|| (squares * count / (count - 1.0)).sqrt());
        Measured { value: self.value, se }
    }

    fn ratio(&self) -> Measured {
        let Measured { value, se } = self.measured();
        Measured { value: libm::exp(value), se: se.map(|se| se * libm::exp(value)) }
    }
}

/// Whether `ours` has clearly the greater score × √data, in one of `tests` comparisons. A score
/// falls as one over √data, so the product gives no credit for merely running longer.
fn is_clearly_worse(ours: &Results, theirs: &Results, tests: usize) -> Option<bool> {
    let cost = Paired::new(ours, theirs, SCORE)?.plus(0.5, Paired::new(ours, theirs, DATA)?);
    let Measured { value, se } = cost.measured();
    let se = se?;
    Some(value > 1e-9 + se * t_quantile(1.0 - LEVEL / tests as f64, cost.shares.len() as f64 - 1.0))
}

fn contest(evaluation: &Evaluation, budget: Option<usize>, cells: Vec<usize>) -> Option<Contest> {
    let design = evaluation.design();
    let goal = design.cells[cells[0]].goal;
    let mut fields = gathered(cells, |&index| design.cells[index].procedure);
    fields.sort_by_key(|cells| design.cells[cells[0]].procedure);
    if fields.len() < 2 {
        return None;
    }
    let all: Vec<Results> = fields.iter().map(|cells| results(evaluation, cells)).collect();
    let breadth = |at: usize| all[at].values().filter(|runs| !runs.is_empty()).count();
    let reference = (0..all.len()).rev().max_by_key(|&at| breadth(at))?;
    let is_ranked = all.len() <= MOST_RANKED;
    let tests = all.len() * (all.len() - 1);
    let rank = |ours: &Results| {
        let count = |is_worse: &dyn Fn(&Results) -> Option<bool>| {
            all.iter().filter(|other| is_worse(other) == Some(true)).count()
        };
        let better = count(&|other| is_clearly_worse(ours, other, tests));
        [1 + better, all.len() - count(&|other| is_clearly_worse(other, ours, tests))]
    };
    let entrant = |(at, cells): (usize, &Vec<usize>)| {
        let summaries = || cells.iter().map(|&index| &evaluation.summaries[index]);
        let coverages: Vec<f64> = summaries().filter_map(|s| s.value(Measure::Coverage)).collect();
        let against = |figure| Paired::new(&all[at], &all[reference], figure);
        let ratio = |figure| against(figure).map(|paired| paired.ratio());
        Entrant {
            procedure: design.cells[cells[0]].procedure,
            cells: cells.clone(),
            mean_coverage: (!coverages.is_empty()).then(|| mean(&coverages)),
            least_coverage: coverages.iter().copied().reduce(f64::min),
            short_cells: cells.iter().filter(|&&index| evaluation.is_short[index]).count(),
            failed: summaries().map(|summary| summary.failed).sum(),
            coverage_gain: against(COVERS).map(|paired| paired.measured()),
            data: ratio(DATA),
            half_length: ratio(HALF_LENGTH),
            score: ratio(SCORE),
            rank: (is_ranked && !coverages.is_empty()).then(|| rank(&all[at])),
        }
    };
    let mut entrants: Vec<Entrant> = fields.iter().enumerate().map(entrant).collect();
    let reference = entrants[reference].procedure;
    entrants.sort_by_key(|entrant| entrant.rank.unwrap_or([usize::MAX; 2]));
    Some(Contest { goal, budget, reference, entrants })
}

pub(super) fn contests(evaluation: &Evaluation) -> Vec<Contest> {
    let design = evaluation.design();
    let budget = |cell: &Cell| {
        design.procedure_of(cell).setting("samples").and_then(Value::as_number).map(|n| n as usize)
    };
    let judged = evaluation.cells().filter(|(_, cell, _)| cell.truth.is_some());
    let terms =
        |cell: &Cell| (cell.goal.target, cell.goal.precision, cell.goal.confidence, budget(cell));
    let groups = gathered(judged, |(_, cell, _)| terms(cell)).into_iter();
    groups
        .filter_map(|cells| {
            contest(evaluation, budget(cells[0].1), cells.iter().map(|cell| cell.0).collect())
        })
        .collect()
}
