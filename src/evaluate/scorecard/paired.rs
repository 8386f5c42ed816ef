//! One procedure against another, on the paths that both ran.

use crate::base::Interval;
use crate::evaluate::{Evaluation, Measured};
use crate::stats::{t_cdf, t_quantile};
use std::collections::BTreeMap;

/// The interval score of Gneiting and Raftery (2007), equation 43: the length, plus 2/α times the
/// distance by which the interval misses.
fn interval_score(interval: &Interval, truth: f64, level: f64) -> f64 {
    let miss = (interval.lower - truth).max(truth - interval.upper).max(0.0);
    interval.upper - interval.lower + 2.0 / (1.0 - level) * miss
}

/// A figure of one replication.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Figure {
    Covers,
    Data,
    HalfLength,
    Score,
    /// As `Covers`, but a replication with no interval counts as a miss.
    Succeeds,
}

/// One procedure's figures, by process and then by the replication's place in a list that all
/// procedures share. NaN stands for a figure that a replication lacks.
pub(super) struct Results(BTreeMap<usize, Vec<[f64; 5]>>);

impl Results {
    /// `replications` is in rising order.
    pub fn new(evaluation: &Evaluation, cells: &[usize], replications: &[usize]) -> Self {
        let of_cell = |&index: &usize| {
            let cell = &evaluation.design().cells[index];
            let records = evaluation.run.results.of(cell.key);
            let known = |figure: &dyn Fn(f64) -> f64| cell.truth.map_or(f64::NAN, figure);
            let figures = |replication| {
                let mut all = [f64::NAN; 5];
                let Some(record) = records.get(replication) else { return all };
                all[Figure::Succeeds as usize] = known(&|_| 0.0);
                let Some(interval) = record.interval() else { return all };
                let covers = known(&|truth| f64::from(interval.covers(truth)));
                let score =
                    known(&|truth| interval_score(interval, truth, cell.goal.confidence.level()));
                [covers, interval.sample_size as f64, interval.half_length(), score, covers]
            };
            (cell.process, replications.iter().map(figures).collect())
        };
        Self(cells.iter().map(of_cell).collect())
    }

    /// The processes on which it gave an interval.
    pub fn answered(&self) -> impl Iterator<Item = usize> {
        let has_interval =
            |runs: &Vec<[f64; 5]>| runs.iter().any(|run| !run[Figure::Data as usize].is_nan());
        self.0.iter().filter(move |(_, runs)| has_interval(runs)).map(|(process, _)| *process)
    }
}

/// A mean over processes, and each replication's first-order share of its error. Processes draw on
/// the same streams, so only whole replications are independent.
#[derive(Default)]
pub(super) struct Paired {
    value: f64,
    shares: Vec<Option<f64>>,
}

impl Paired {
    /// The difference in a share, or the logarithm of the ratio of another figure's means, on the paths
    /// where both have the figure. It is for the process `only`, or else for all.
    pub fn new(
        ours: &Results,
        theirs: &Results,
        figure: Figure,
        only: Option<usize>,
    ) -> Option<Self> {
        let is_share = matches!(figure, Figure::Covers | Figure::Succeeds);
        let mut total = Self::default();
        let mut processes = 0.0;
        for (process, ours) in
            ours.0.iter().filter(|(process, _)| only.is_none_or(|only| only == **process))
        {
            let Some(theirs) = theirs.0.get(process) else { continue };
            let pairs = || {
                let all =
                    ours.iter().zip(theirs).map(|(x, y)| (x[figure as usize], y[figure as usize]));
                all.enumerate().filter(|(_, (x, y))| !x.is_nan() && !y.is_nan())
            };
            let [count, a, b] =
                pairs().fold([0.0; 3], |[n, a, b], (_, (x, y))| [n + 1.0, a + x, b + y]);
            let value = if is_share { (a - b) / count } else { libm::log(a / b) };
            if !value.is_finite() {
                continue;
            }
            processes += 1.0;
            total.value += value;
            total.shares.resize(ours.len(), None);
            for (at, (x, y)) in pairs() {
                *total.shares[at].get_or_insert(0.0) +=
                    if is_share { (x - y - value) / count } else { x / a - y / b };
            }
        }
        (processes > 0.0).then(|| Self::default().plus(1.0 / processes, total))
    }

    pub fn plus(mut self, factor: f64, other: Self) -> Self {
        self.value += factor * other.value;
        self.shares.resize(other.shares.len(), None);
        for (own, share) in self.shares.iter_mut().zip(other.shares) {
            share.into_iter().for_each(|share| *own.get_or_insert(0.0) += factor * share);
        }
        self
    }

    pub fn replications(&self) -> usize {
        self.shares.iter().flatten().count()
    }

    pub fn measured(&self) -> Measured {
        let count = self.replications() as f64;
        let squares: f64 = self.shares.iter().flatten().map(|share| share * share).sum();
        let se = (count > 1.0).then(|| (squares * count / (count - 1.0)).sqrt());
        Measured { value: self.value, se }
    }

    pub fn ratio(&self) -> Measured {
        let Measured { value, se } = self.measured();
        Measured { value: libm::exp(value), se: se.map(|se| se * libm::exp(value)) }
    }

    /// Whether it is above zero by a one-sided paired t-test at `level`.
    pub fn is_clearly_positive(&self, level: f64) -> bool {
        let Measured { value, se } = self.measured();
        se.is_some_and(|se| {
            value > 1e-9 + se * t_quantile(1.0 - level, self.replications() as f64 - 1.0)
        })
    }

    /// That of the two-sided paired t-test for no difference.
    pub fn p_value(&self) -> Option<f64> {
        let Measured { value, se } = self.measured();
        let t = if value.abs() < 1e-12 { se.map(|_| 0.0)? } else { (value.abs() / se?).min(1e100) };
        Some(2.0 * t_cdf(-t, self.replications() as f64 - 1.0))
    }
}
