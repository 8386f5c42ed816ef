//! Telling a steady state from a trend or a random walk.

use crate::base::{Stop, Warning};
use crate::stats::{mean, standard_deviation, von_neumann};

/// Of 64 batch means, a random walk's have a lag-one correlation above this in nearly every run.
pub(crate) const WANDERING: f64 = 0.6;
/// Independent ones exceed this about once in 400 runs.
pub(crate) const CORRELATED: f64 = 0.35;
/// A t statistic that 16 independent normal means exceed about once in 5,000 runs.
pub(crate) const TRENDING: f64 = 5.0;

/// Judges the time profile of a series: a statistic of each of up to 64 consecutive batches.
pub(super) fn check(profile: &[f64], subject: &str) -> Result<Vec<Warning>, Stop> {
    if profile.len() < 32 {
        return Ok(Vec::new());
    }
    let correlation = correlation(profile);
    let slope = slope_statistic(&coarse(profile));
    let fault = if slope.abs() > TRENDING {
        direction(slope)
    } else if correlation > WANDERING {
        "wanders as a random walk would"
    } else {
        return Ok((correlation > CORRELATED)
            .then_some(Warning::CorrelatedBatches)
            .into_iter()
            .collect());
    };
    Err(refusal(subject, fault))
}

/// The lag-one correlation by von Neumann's ratio, which a trend does not lower.
pub(crate) fn correlation(profile: &[f64]) -> f64 {
    let count = profile.len() as f64;
    von_neumann(profile) * ((count - 2.0) / (count * count - 1.0)).sqrt()
}

/// The means of about 16 parts of `profile`.
pub(crate) fn coarse(profile: &[f64]) -> Vec<f64> {
    profile.chunks_exact((profile.len() / 16).max(1)).map(mean).collect()
}

fn direction(slope: f64) -> &'static str {
    if slope > 0.0 { "rises throughout" } else { "falls throughout" }
}

fn refusal(subject: &str, fault: &str) -> Stop {
    Stop::TestsFailed(format!(
        "no steady state is visible: the {subject} {fault}. Check that the model is stable; if it \
         is, run at least ten times as long"
    ))
}

/// The t statistic of the least-squares slope against time.
pub(crate) fn slope_statistic(values: &[f64]) -> f64 {
    let n = values.len() as f64;
    let centre = mean(values);
    let sd = standard_deviation(values);
    if sd == 0.0 {
        return 0.0;
    }
    let products =
        values.iter().enumerate().map(|(i, y)| (i as f64 - 0.5 * (n - 1.0)) * ((y - centre) / sd));
    let correlation = products.sum::<f64>() / ((n - 1.0) * (n * (n + 1.0) / 12.0).sqrt());
    correlation * ((n - 2.0) / (1.0 - correlation * correlation).max(1e-300)).sqrt()
}
