//! The interval for the mean, which leans with the skewness of the estimate.

use super::constants::Constants;
use super::variance::{LongRun, Look};
use crate::base::{Goal, Interval, Stop};
use crate::procedure::shared::no_variation;
use crate::stats::{mean, standard_deviation};

/// The limits are the mean + √V (exp(±2at) − 1)/(2a), where a is the lean.
pub(super) fn look(means: &[f64], goal: &Goal, constants: &Constants) -> Result<Look, Stop> {
    let estimate = mean(means);
    let scale = standard_deviation(means);
    if scale == 0.0 {
        return Err(no_variation(goal, estimate));
    }
    if !scale.is_finite() {
        return Err(Stop::overflow());
    }
    let centred: Vec<f64> = means.iter().map(|x| (x - estimate) / scale).collect();
    let long_run = LongRun::of(&centred, constants);
    let skewness = long_run.skewness;
    let bursts = constants.skew_degrees / (skewness * skewness);
    let t = long_run.critical_value(bursts, goal.confidence, constants);
    let lean = long_run.lean(constants);
    let error = scale * long_run.variance_of_mean().sqrt();
    let limit = |u: f64| {
        let arm = if lean == 0.0 { u } else { libm::expm1(2.0 * lean * u) / (2.0 * lean) };
        estimate + error * arm
    };
    Ok(Look {
        interval: Interval::new(estimate, limit(-t), limit(t)),
        shortfall: (skewness / constants.max_skewness).powi(2).max(long_run.shortfall(constants)),
    })
}
