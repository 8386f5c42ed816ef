//! The checks that depend on the target: of a quantile's tail, of a mean's extremes, of a density.

use super::steadiness::{LONG_RUN, Profiles, Verdict};
use crate::analysis::finding::Finding;
use crate::base::{Interval, Probability, Target, Warning};
use crate::kernel::Extremes;
use crate::procedure::block_score::{Layout, Look, point_estimate};
use crate::procedure::guard::tail::LEAST_BATCHES_IN_TAIL;
use crate::procedure::shared::standard_error;
use crate::procedure::transform::Transform;
use crate::series::Run;
use crate::stats::{heavy_tail, skewness};

/// Weights that are worth fewer equal ones than these are refused, and warned of.
const LEAST_EFFECTIVE: f64 = 10.0;
const FEW_EFFECTIVE: f64 = 200.0;

/// Whether a few values carry the weight, by Kish's (Σw)²/Σw² and by the tail of the weights.
pub(super) fn has_uneven_weights(runs: &[Run]) -> Result<bool, Finding> {
    // The weight of a bin says more of the buckets than of the values, so each block counts as one.
    let of_blocks = |run: &Run| run.blocks(run.len(), 1.0).map(Run::weight).collect::<Vec<_>>();
    let of_blocks: Vec<Vec<f64>> =
        runs.iter().filter(|run| run.histograms.is_some()).map(of_blocks).collect();
    let own = runs.iter().filter(|run| run.histograms.is_none()).filter_map(|run| run.weights);
    let weights: Vec<&[f64]> = own.chain(of_blocks.iter().map(Vec::as_slice)).collect();
    let all = || weights.iter().copied().flatten();
    let worth = all().sum::<f64>().powi(2) / all().map(|w| w * w).sum::<f64>().max(1e-300);
    let count = all().count();
    if worth < LEAST_EFFECTIVE.min(0.5 * count as f64) {
        return Err(Finding::UnevenWeights { count, worth });
    }
    Ok(worth < FEW_EFFECTIVE.min(0.5 * count as f64) || heavy_tail(&weights).is_some())
}

/// Whether the share above `level` is steady.
pub(super) fn profiles_above(layout: &Layout, level: f64) -> Profiles {
    Profiles::new(&layout.kept, layout.period, |batches| {
        let above: Vec<f64> =
            batches.iter().map(|batch| batch.weight_beyond(level, true)).collect();
        let total: f64 = batches.iter().map(|batch| batch.weight()).sum();
        let (share, usual) = (above.iter().sum::<f64>() / total, total / batches.len() as f64);
        batches
            .iter()
            .zip(above)
            .map(|(batch, above)| share + (above - share * batch.weight()) / usual)
            .collect()
    })
}

/// The change in `target` over the run, from its values in the first and the last third.
pub(super) fn change_in(layout: &Layout, target: Target) -> Option<f64> {
    let third = |index: usize| {
        let parts = layout
            .kept
            .iter()
            .map(|run| run.part(index * run.len() / 3..(index + 1) * run.len() / 3));
        point_estimate(&parts.collect::<Vec<_>>(), target)
    };
    Some(1.5 * (third(2)? - third(0)?))
}

/// Refuses a long run whose tail is all in a few batches. True if a short run's is.
pub(super) fn has_few_bursts(layout: &Layout, p: Probability, edge: f64) -> Result<bool, Finding> {
    let is_beyond = |x: &f64| if p.value() > 0.5 { *x >= edge } else { *x <= edge };
    let runs = layout.kept.iter().filter(|run| run.len() > 0);
    let batches = runs.flat_map(|run| run.blocks(run.len().min(64), 1.0));
    let filled = batches
        .clone()
        .filter(|batch| batch.values.iter().any(is_beyond))
        .take(LEAST_BATCHES_IN_TAIL)
        .count();
    let batches = batches.count();
    let is_few = filled < LEAST_BATCHES_IN_TAIL && 10 * filled < batches;
    let in_tail = (layout.kept_units() * layout.depth()) as f64 * p.tail();
    if is_few && (layout.units * layout.depth() >= LONG_RUN || filled <= 2) && in_tail >= 45.0 {
        return Err(Finding::FewBursts { target: Target::Quantile(p), filled, batches });
    }
    Ok(is_few && in_tail >= 10.0)
}

pub(super) fn extremes(runs: &[Run]) -> Extremes {
    runs.iter().fold(Extremes::EMPTY, |all, run| {
        all.join(Extremes::of(run.values)).join(Extremes::of(run.bounds().as_flattened()))
    })
}

/// Holds the interval for a mean to what its values allow, and says if one of them rules it.
pub(super) fn hold_mean(look: &mut Look, layout: &Layout, profile: &[f64]) {
    let Extremes { min, max } = extremes(&layout.kept);
    let count = Run::count_of(&layout.kept);
    let interval = &mut look.interval;
    // Blocks of a periodic series can agree exactly, but one more value would move the mean.
    let resolution = (0.5 * max - 0.5 * min) / count as f64;
    if interval.half_length() < resolution {
        (interval.lower, interval.upper) =
            (interval.estimate - resolution, interval.estimate + resolution);
    }
    let pull = (max - interval.estimate).max(interval.estimate - min) / count as f64;
    let has_outlier = layout.kept.iter().all(|run| run.weights.is_none())
        && profile.len() > 3
        && pull > 0.9 * standard_error(profile)
        && skewness(profile).abs() > 3.0;
    interval.warnings.extend(has_outlier.then_some(Warning::Outlier));
    if look.caution > 0.0 {
        // A short run may well miss its mean, but data that touch zero, as waits do, end there.
        interval.lower = if min == 0.0 { interval.lower.max(0.0) } else { interval.lower };
        interval.upper =
            if (min, max) == (0.0, 1.0) { interval.upper.min(1.0) } else { interval.upper };
    } else if interval.lower < min || interval.upper > max {
        (interval.lower, interval.upper) = (interval.lower.max(min), interval.upper.min(max));
        interval.warnings.push(Warning::OutsideData);
    }
}

/// Warns if the variance of `levels` may be infinite, and says what the tail is like.
pub(super) fn warn_of_tail(interval: &mut Interval, levels: &[&[f64]]) -> Option<Finding> {
    let tail = heavy_tail(levels)?;
    // These would blame the one large value that such a tail is bound to give.
    interval.warnings.retain(|w| !matches!(w, Warning::Outlier | Warning::FewEffectiveValues));
    interval.warnings.push(Warning::HeavyTail);
    Some(Finding::TailIndex { index: tail.index, is_upper: tail.is_upper })
}

/// Whether the kernel's bias is a good part of the interval. The bias grows as the square of the
/// bandwidth, so a kernel that is twice as wide moves the estimate by three times the bias.
pub(super) fn is_oversmoothed(layout: &Layout, kernel: Transform, interval: &Interval) -> bool {
    let Transform::Kernel { at, bandwidth } = kernel else { return false };
    let wider = Transform::Kernel { at, bandwidth: 2.0 * bandwidth };
    let weighted = layout.kept.iter().flat_map(|run| run.weighted());
    let (sum, total) =
        weighted.fold((0.0, 0.0), |(sum, total), (x, w)| (sum + w * wider.apply(x), total + w));
    (sum / total - interval.estimate).abs() / 3.0 > 0.5 * interval.half_length()
}

impl Verdict {
    pub(super) fn warning(self) -> Option<Warning> {
        match self {
            Self::Correlated => Some(Warning::CorrelatedBatches),
            Self::Unsettled => Some(Warning::WarmupUnsettled),
            _ => None,
        }
    }
}
