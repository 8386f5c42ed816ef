//! Finding abrupt changes of level.
//!
//! Binary segmentation cuts the batch means where that lowers the sum of squares most. The cuts are
//! believed only if they leave nearly independent residuals, fit better than a straight line, and
//! are each sudden and many standard errors high. A trend, a random walk and a queue's long busy
//! period each fail one of those.

use super::{lag_one_correlation, mean, standard_deviation};
use crate::kernel::quick_mean;
use std::ops::Range;

const BATCHES: usize = 128;
const MOST_SHIFTS: usize = 3;
/// Batches at each level, besides those next to a cut.
const LEAST_BATCHES: usize = 3;
/// The height of a shift, in standard errors.
const EVIDENT: f64 = 7.0;
/// A shift in the first sixth of a run may be only the fast end of a transient. It must be this
/// many times the noise of one batch.
const EVIDENT_AT_START: f64 = 12.0;
/// The lag-one correlation of the residuals.
const MOST_CORRELATION: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shift {
    /// The number of values before it.
    pub place: usize,
    /// A number of values that passes it, allowing for the error in `place`.
    pub passed: usize,
    pub before: f64,
    pub after: f64,
}

/// The changes of level in `values`, in order.
pub(crate) fn level_shifts(values: &[f64]) -> Vec<Shift> {
    let size = (values.len() / BATCHES).max(1);
    let mut means: Vec<f64> = values.chunks_exact(size).map(quick_mean).collect();
    let (centre, scale) = (mean(&means), standard_deviation(&means));
    if means.len() < 24 || !(scale > 0.0 && scale.is_finite()) {
        return Vec::new();
    }
    means.iter_mut().for_each(|x| *x = (*x - centre) / scale);
    let mut edges = vec![0, means.len()];
    let mut believed = Vec::new();
    for _ in 0..MOST_SHIFTS {
        let cuts = edges.windows(2).map(|pair| best_cut(&means, pair[0]..pair[1]));
        edges.extend(cuts.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(cut, _)| cut));
        edges.sort_unstable();
        let Some((levels, noise)) = levels_between(&means, &edges) else { continue };
        let shift = |(&edge, pair): (&usize, &[f64])| {
            let near = edge.saturating_sub(3) * size..values.len().min((edge + 3) * size);
            let [before, after] = [pair[0], pair[1]].map(|level| centre + scale * level);
            let place = near.start + crossing(&values[near], before, after);
            // The error of the place is of the order of the variance over the squared height.
            let margin = 12.0 * size as f64 * (noise / (pair[1] - pair[0])).powi(2);
            Shift { place, passed: place + margin.ceil() as usize, before, after }
        };
        believed = edges[1..].iter().zip(levels.windows(2)).map(shift).collect();
    }
    believed
}

/// The cut in `range` that lowers the sum of squares most, and by how much.
fn best_cut(means: &[f64], range: Range<usize>) -> (usize, f64) {
    let level = mean(&means[range.clone()]);
    let mut sum = 0.0;
    let mut best = (range.start, -1.0);
    for cut in range.start + 1..range.end {
        sum += means[cut - 1] - level;
        let gain =
            sum * sum * range.len() as f64 / ((cut - range.start) * (range.end - cut)) as f64;
        if gain > best.1 {
            best = (cut, gain);
        }
    }
    best
}

/// The level between each two edges and the noise about them, if the cuts are to be believed.
/// The means have been standardised.
fn levels_between(means: &[f64], edges: &[usize]) -> Option<(Vec<f64>, f64)> {
    let count = means.len();
    // A batch next to a cut may hold some of each level.
    let inner = |pair: &[usize]| {
        let range = pair[0] + usize::from(pair[0] > 0)..pair[1] - usize::from(pair[1] < count);
        means.get(range).filter(|part| part.len() >= LEAST_BATCHES)
    };
    let parts: Vec<&[f64]> = edges.windows(2).map(inner).collect::<Option<_>>()?;
    let levels: Vec<f64> = parts.iter().map(|part| mean(part)).collect();
    let residuals: Vec<f64> = (parts.iter().zip(&levels))
        .flat_map(|(part, level)| part.iter().map(move |x| x - level))
        .collect();
    let noise = standard_deviation(&residuals);
    let correlation = lag_one_correlation(&residuals).max(0.0);
    let inflation = ((1.0 + correlation) / (1.0 - correlation)).sqrt();

    let n = count as f64;
    let moment: f64 =
        means.iter().zip(0..).map(|(x, i)| x * (f64::from(i) - 0.5 * (n - 1.0))).sum();
    let about_line = n - 1.0 - moment * moment * 12.0 / (n * (n * n - 1.0));
    let beats_line = about_line > noise * noise * (n + 8.0 * levels.len() as f64);

    let is_shift = |pair: &[&[f64]]| {
        let [before, after] = [pair[0], pair[1]];
        let height = mean(after) - mean(before);
        let spread = noise.max(standard_deviation(before)).max(standard_deviation(after));
        let error = spread * (1.0 / before.len() as f64 + 1.0 / after.len() as f64).sqrt();
        let jump = mean(&after[..LEAST_BATCHES]) - mean(&before[before.len() - LEAST_BATCHES..]);
        height.abs() > EVIDENT * inflation * error
            && (height - jump).abs() <= (2.5 * inflation * noise).max(0.1 * height.abs())
    };
    let is_transient = 6 * edges[1] < count
        && (levels[1] - levels[0]).abs() < EVIDENT_AT_START * inflation * noise;
    (correlation < MOST_CORRELATION
        && !is_transient
        && beats_line
        && parts.windows(2).all(is_shift))
    .then_some((levels, noise * inflation))
}

/// How many of `values` are best taken to be at the level `before`.
fn crossing(values: &[f64], before: f64, after: f64) -> usize {
    let mut sum = 0.0;
    let mut best = (0, 0.0);
    for (count, x) in (1..).zip(values) {
        sum += (x - after) / (before - after) - 0.5;
        if sum > best.1 {
            best = (count, sum);
        }
    }
    best.0
}
