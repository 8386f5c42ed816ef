//! The interval for the mean, which leans with the skewness of the estimate.

use super::dependence::Dependence;
use super::spread::{Look, MOST_LEAN, between};
use crate::base::{Goal, Interval, Stop};
use crate::procedure::shared::no_variation;
use crate::series::Run;
use crate::stats::{mean, root_sum_of_squares, standard_deviation};

/// The limits are the mean + √V (exp(±2at) − 1)/(2a), where a is the lean.
pub(super) fn look(means: &[f64], goal: &Goal, dependence: Dependence) -> Result<Look, Stop> {
    let constants = dependence.constants;
    let estimate = mean(means);
    let scale = standard_deviation(means);
    if scale == 0.0 {
        return Err(no_variation(goal, estimate));
    }
    if !scale.is_finite() {
        return Err(Stop::overflow());
    }
    let centred: Vec<f64> = means.iter().map(|x| (x - estimate) / scale).collect();
    let spread = dependence.spread(&centred);
    let (skewness, lean) = (spread.skewness, spread.lean);
    let bursts = constants.skew_degrees / (skewness * skewness);
    let t = spread.critical_value(bursts, goal.confidence, constants);
    let error = scale * spread.variance.sqrt();
    let restored = if dependence.only_widens { 1.0 } else { spread.caution };
    let limit = |u: f64| {
        let arm = if lean == 0.0 { u } else { libm::expm1(2.0 * lean * u) / (2.0 * lean) };
        estimate + error * if arm.abs() < t { between(arm, u, restored) } else { arm }
    };
    let shortfall = (skewness / constants.max_skewness).powi(2).max(spread.shortfall);
    Ok(Look::new(Interval::new(estimate, limit(-t), limit(t)), error, shortfall).by(&spread))
}

/// The same for the ratio of the sums of `blocks`.
pub(super) fn of_blocks(blocks: &[Run], goal: &Goal, dependence: Dependence) -> Result<Look, Stop> {
    let denominator = Run::denominator_of(blocks);
    if denominator == 0.0 {
        let reason = "the denominators add up to zero, so there is no ratio; check that column";
        return Err(Stop::Degenerate(reason.into()));
    }
    let look = look(&Run::linearised(blocks), goal, dependence)?;
    // The effective size is the variance of one value over that of the estimate.
    let theta = look.interval.estimate;
    let weight: f64 = blocks.iter().map(|block| block.weight()).sum();
    let deviations = blocks.iter().map(|block| block.root_sum_of_squares(theta));
    let of_one = root_sum_of_squares(deviations.collect::<Vec<_>>().into_iter()) * weight.sqrt()
        / denominator;
    let effective_size =
        Some((of_one / look.standard_error).powi(2)).filter(|size| size.is_finite());
    Ok(Look { effective_size, ..look })
}

/// Student's interval for independent values that are counted in bins, with the lean of [`look`].
pub(super) fn of_counted(runs: &[Run], goal: &Goal) -> Result<Look, Stop> {
    let (estimate, count) = (Run::mean_of(runs), Run::count_of(runs) as f64);
    let root = root_sum_of_squares(runs.iter().map(|run| run.root_sum_of_squares(estimate)));
    let deviation = root / (count - 1.0).sqrt();
    if deviation == 0.0 {
        return Err(no_variation(goal, estimate));
    }
    let cubes = runs
        .iter()
        .flat_map(|run| run.weighted())
        .map(|(x, n)| n * ((x - estimate) / deviation).powi(3));
    let lean = (0.5 * cubes.sum::<f64>() / (count * count.sqrt())).clamp(-MOST_LEAN, MOST_LEAN);
    let (error, t) = (deviation / count.sqrt(), goal.confidence.t(count - 1.0));
    let arm = |side: f64| error * t * (1.0 + (side * lean * t).max(0.0));
    let interval = Interval::new(estimate, estimate - arm(-1.0), estimate + arm(1.0));
    Ok(Look { effective_size: Some(count), caution: 1.0, ..Look::new(interval, error, 0.0) })
}
