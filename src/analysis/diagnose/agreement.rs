//! Whether replications agree, and which of them does not.
//!
//! R̂ is high both when replications differ and when each is too short to forget its start. An
//! analysis of variance of batch means of the normal scores tells which.

use crate::analysis::finding::Finding;
use crate::base::Warning;
use crate::stats::{Scores, beta_cdf, lag_one_correlation, mean, standard_deviation, upper_median};

/// Ranking more values than this would take longer than reading them.
const MOST_RANKED: usize = 65_536;
const BATCHES: usize = 8;
/// The level of the analysis of variance.
const LEVEL: f64 = 5e-4;
/// Up to this R̂, a difference is too small to matter.
const AGREED: f64 = 1.01;
/// Above this R̂, each replication has seen only a part of the distribution.
const MIXED: f64 = 1.1;

type Measure = fn(&[f64]) -> f64;

#[derive(Clone)]
pub(crate) struct Agreement {
    pub r_hat: f64,
    /// The replications that stand out, if they disagree.
    pub odd: Vec<usize>,
    /// What stands out in them.
    pub complaint: Option<Finding>,
}

impl Agreement {
    /// `None` unless two of `runs` are long enough to compare.
    pub(super) fn of(runs: &[&[f64]], names: &[String]) -> Option<Self> {
        let least = upper_median(runs.iter().map(|run| run.len())).clamp(4, 100);
        let compared: Vec<usize> = (0..runs.len()).filter(|&at| runs[at].len() >= least).collect();
        let shortest = compared.iter().map(|&at| runs[at].len()).min()?;
        if compared.len() < 2 {
            return None;
        }
        let length = shortest.min((MOST_RANKED / compared.len()).max(100));
        let spaced = |&at: &usize| match runs[at] {
            all if all.len() == length => all.to_vec(),
            all => (0..length).map(|i| all[i * all.len() / length]).collect(),
        };
        let chains: Vec<Vec<f64>> = compared.iter().map(spaced).collect();
        let scores = Scores::of(&chains);
        let r_hat = Some(scores.r_hat()).filter(|r_hat| r_hat.is_finite())?;
        let Some(rows) =
            [&scores.bulk, &scores.folded].into_iter().find(|rows| r_hat > AGREED && differ(rows))
        else {
            return Some(Self { r_hat, odd: Vec::new(), complaint: None });
        };
        let odd: Vec<usize> = furthest(rows).into_iter().map(|row| compared[row]).collect();
        let rest = compared.iter().filter(|at| !odd.contains(at));
        let usual =
            |measure: Measure| mean(&rest.clone().map(|&at| measure(runs[at])).collect::<Vec<_>>());
        // A run at another level is also far from the common median, so the scores do not tell which it is.
        let gap = |measure: Measure| (measure(runs[odd[0]]) - usual(measure)).abs();
        let (aspect, measure): (_, Measure) = match gap(standard_deviation) > gap(mean) {
            true => ("spread", standard_deviation),
            false => ("mean", mean),
        };
        let named = odd.iter().map(|&at| (names[at].clone(), measure(runs[at]))).collect();
        let complaint = Finding::Disagreement { aspect, odd: named, usual: usual(measure) };
        Some(Self { r_hat, odd, complaint: Some(complaint) })
    }

    pub(super) fn warning(&self) -> Option<Warning> {
        match self.complaint {
            Some(_) => Some(Warning::ReplicationsDisagree),
            None => (self.r_hat > MIXED).then_some(Warning::NotMixed),
        }
    }
}

/// Whether the rows' means differ by more than their own batches explain.
fn differ(rows: &[Vec<f64>]) -> bool {
    let size = rows[0].len() / BATCHES;
    if size == 0 {
        return false;
    }
    let batched: Vec<Vec<f64>> =
        rows.iter().map(|row| row.chunks_exact(size).take(BATCHES).map(mean).collect()).collect();
    let each = |statistic: fn(&[f64]) -> f64| -> Vec<f64> {
        batched.iter().map(|means| statistic(means)).collect()
    };
    let (k, b) = (rows.len() as f64, BATCHES as f64);
    let between = b * standard_deviation(&each(mean)).powi(2);
    let variances = each(|means| standard_deviation(means).powi(2));
    // A shorter run has noisier batches than the others, and is judged by its own.
    let within = mean(&variances).max(variances[furthest(rows)[0]]);
    // Correlated batches understate the error. In so few, r₁ is too low by about (1 + 4r₁)/b.
    let correlation = ((b * mean(&each(lag_one_correlation)) + 1.0) / (b - 4.0)).clamp(0.0, 0.9);
    let ratio = between / within * (1.0 - correlation) / (1.0 + correlation);
    let (first, second) = (k - 1.0, k * (b - 1.0));
    ratio > 1.0 && beta_cdf(second / (second + first * ratio), 0.5 * second, 0.5 * first) < LEVEL
}

/// The row furthest from the middle one, and up to two more that are nearly as far.
fn furthest(rows: &[Vec<f64>]) -> Vec<usize> {
    let levels: Vec<f64> = rows.iter().map(|row| mean(row)).collect();
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by(|&a, &b| levels[a].total_cmp(&levels[b]));
    let middle = 0.5 * (levels[order[(rows.len() - 1) / 2]] + levels[order[rows.len() / 2]]);
    let distance = |row: usize| (levels[row] - middle).abs();
    order.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
    let greatest = distance(order[0]);
    order.truncate(((rows.len() - 1) / 2).clamp(1, 3));
    order.retain(|&row| distance(row) >= 0.7 * greatest);
    order
}
