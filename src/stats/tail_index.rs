//! Whether a tail is so heavy that the variance may be infinite.
//!
//! A tail P(X > x) ~ x^(−α) has a variance only if α > 2. The shape ξ = 1/α is that of a generalised
//! Pareto distribution fitted to the excesses over a threshold, by the method of Zhang and Stephens
//! (2009): the likelihood-weighted mean of θ on a grid, with ξ(θ) = mean ln(1 − θy).
//!
//! A mixture of light tails also looks heavy from one threshold. So the shape must hold further out
//! too, and the very largest values must lie far apart by Hill's (1975) measure.

use super::mean;
use crate::kernel::Extremes;

/// A little under 1/2, since the estimate has an error.
const HEAVY_SHAPE: f64 = 0.48;
/// The same for the further, noisier estimates.
const STILL_HEAVY: f64 = 0.3;
/// The values in Hill's measure.
const LARGEST: usize = 25;
/// The values that place the median and the threshold.
const SAMPLE: usize = 8192;

/// The blocks whose extremes say where the largest values are.
const BLOCKS: usize = 512;
const LEAST_IN_A_BLOCK: usize = 16;

pub(crate) struct HeavyTail {
    /// α.
    pub index: f64,
    pub is_upper: bool,
}

/// The heavier tail of all the values in `runs`, if its index may be 2 or less.
pub(crate) fn heavy_tail(runs: &[&[f64]]) -> Option<HeavyTail> {
    let count: usize = runs.iter().map(|run| run.len()).sum();
    if count < 5 * (LARGEST + 1) {
        return None;
    }
    let stride = count.div_ceil(SAMPLE);
    let mut sample: Vec<f64> = Vec::with_capacity(count / stride + runs.len());
    runs.iter().for_each(|run| sample.extend(run.chunks(stride).map(|part| part[0])));
    let beyond = (sample.len() as f64 * (10.0 / (count as f64).sqrt()).min(0.25)).ceil() as usize;
    let size = sample.len();
    let mut at = |place: usize| *sample.select_nth_unstable_by(place, f64::total_cmp).1;
    let median = at(size / 2);
    let blocks: Vec<(&[f64], Extremes)> = (runs.iter())
        .flat_map(|run| run.chunks(count.div_ceil(BLOCKS).max(LEAST_IN_A_BLOCK)))
        .map(|block| (block, Extremes::of(block)))
        .collect();
    let mut side = |sign: f64, place: usize| {
        if hill(&blocks, sign, median) < STILL_HEAVY {
            return None;
        }
        let threshold = at(place);
        let mut excesses = Vec::new();
        for run in runs {
            excesses.extend(run.iter().map(|x| sign * (x - threshold)).filter(|y| *y > 0.0));
        }
        let shape = heavy_shape(excesses)?;
        Some(HeavyTail { index: 1.0 / shape, is_upper: sign > 0.0 })
    };
    [side(1.0, size - 1 - beyond), side(-1.0, beyond)]
        .into_iter()
        .flatten()
        .min_by(|a, b| a.index.total_cmp(&b.index))
}

/// Hill's measure of the distances from `median` on the side of `sign`. Only the blocks that reach
/// furthest can hold the values for it.
fn hill(blocks: &[(&[f64], Extremes)], sign: f64, median: f64) -> f64 {
    let distance = |x: f64| sign * (x - median);
    let reach = |extremes: &Extremes| distance(extremes.max).max(distance(extremes.min));
    let furthest_first = |a: &f64, b: &f64| b.total_cmp(a);
    let mut reaches: Vec<f64> = blocks.iter().map(|(_, extremes)| reach(extremes)).collect();
    let least = if reaches.len() > LARGEST {
        *reaches.select_nth_unstable_by(LARGEST, furthest_first).1
    } else {
        f64::MIN
    };
    let mut distances = Vec::new();
    for (block, _) in blocks.iter().filter(|(_, extremes)| reach(extremes) >= least) {
        distances.extend(block.iter().map(|&x| distance(x)).filter(|own| *own >= least));
    }
    if distances.len() <= LARGEST {
        return 0.0;
    }
    let (largest, &mut base, _) = distances.select_nth_unstable_by(LARGEST, furthest_first);
    mean(&largest.iter().map(|own| libm::log(own / base)).collect::<Vec<_>>())
}

fn heavy_shape(mut excesses: Vec<f64>) -> Option<f64> {
    let count = Some(excesses.len()).filter(|count| *count > LARGEST)?;
    excesses.sort_unstable_by(f64::total_cmp);
    let shape = pareto_shape(&excesses);
    // An exponential tail's estimate has a standard error of 1/√count.
    let error = |count: usize| 1.0 / (count as f64).sqrt();
    let holds_beyond = |kept: usize| {
        let threshold = excesses[count - kept.max(LARGEST) - 1];
        let further: Vec<f64> =
            excesses.iter().map(|y| y - threshold).filter(|y| *y > 0.0).collect();
        further.len() >= LARGEST / 2 && pareto_shape(&further) > STILL_HEAVY - error(further.len())
    };
    let is_heavy = shape > HEAVY_SHAPE.max(3.0 * error(count))
        && holds_beyond(count / 4)
        && holds_beyond(count / 10);
    is_heavy.then_some(shape)
}

/// ξ, from positive excesses in rising order.
fn pareto_shape(sorted: &[f64]) -> f64 {
    const GRID: usize = 48;
    let count = sorted.len() as f64;
    let quartile = sorted[sorted.len() / 4];
    let shape = |theta: f64| {
        sorted.iter().map(|y| libm::log1p(-theta * (y / quartile))).sum::<f64>() / count
    };
    let point = |j: usize| {
        let theta = quartile / sorted[sorted.len() - 1]
            + (1.0 - (GRID as f64 / (j as f64 + 0.5)).sqrt()) / 3.0;
        let shape = shape(theta);
        (theta, count * (libm::log(-theta / shape) - shape - 1.0))
    };
    let grid: Vec<(f64, f64)> = (0..GRID).map(point).collect();
    let best = grid.iter().fold(f64::NEG_INFINITY, |best, point| best.max(point.1));
    let (sum, total) = grid.iter().fold((0.0, 0.0), |(sum, total), &(theta, likelihood)| {
        let weight = libm::exp(likelihood - best);
        (sum + weight * theta, total + weight)
    });
    shape(sum / total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_of_exact_pareto_quantiles_is_found_on_either_side() {
        let quantiles = |index: f64, sign: f64| -> Vec<f64> {
            (0..8000).map(|i| sign * libm::pow((f64::from(i) + 0.5) / 8e3, -1.0 / index)).collect()
        };
        for (index, sign) in [(0.8, 1.0), (1.5, 1.0), (1.9, -1.0)] {
            let tail = heavy_tail(&[&quantiles(index, sign)]).unwrap();
            assert!((tail.index - index).abs() < 0.03, "{}", tail.index);
            assert_eq!(tail.is_upper, sign > 0.0);
        }
        assert!(heavy_tail(&[&quantiles(2.5, 1.0)]).is_none());
    }
}
