//! The critical values of the stopping rules: quantiles of Z/√T, by simulation.
//!
//! T is the first time at which the statistic of a standard Brownian motion falls below 1. The
//! rule that studies use is run on a Gaussian random walk, so the two cannot disagree. Z is
//! independent of T, so it is integrated out: P(|Z|/√T ≤ u) = E[2Φ(u√T) − 1].

use crate::base::failure::{Failure, Result};
use crate::base::{Confidence, Goal, Precision, Stop};
use crate::procedure::stopping::schedule::Schedule;
use crate::procedure::stopping::sts_rule::{Rule, Statistic};
use crate::random::Stream;
use crate::registry::Registry;
use crate::series::Data;
use crate::stats::{invert_increasing, mean, normal_cdf, standard_deviation};
use rayon::prelude::*;

/// Steps of the walk in one unit of time, as in Dong and Glynn's tables.
const STEPS: f64 = 1e5;

/// Draws of √T.
pub(crate) struct Calibration {
    pub statistic: Statistic,
    pub batches: usize,
    roots: Vec<f64>,
}

fn normal_density(x: f64) -> f64 {
    libm::exp(-0.5 * x * x) / std::f64::consts::TAU.sqrt()
}

impl Calibration {
    pub fn simulate(
        statistic: Statistic,
        batches: usize,
        samples: usize,
        seed: u64,
        mut advance: impl FnMut(usize),
    ) -> Result<Self> {
        let noise = Registry::builtin().process("iid", &[("distribution", "normal".into())])?;
        let goal = Goal::mean().with_precision(Precision::absolute(STEPS.sqrt().recip())?);
        // A bridge needs several values in a batch.
        let waited = if statistic == Statistic::BatchMeans { 0.0 } else { 3.0 };
        let schedule = Schedule { start: waited * batches as f64, step: batches as f64 };
        let rule = Rule { statistic, batches, critical_value: 1.0, schedule };
        let draw =
            |data: &mut Data<'_>| Ok((rule.first_stop(data.series(), &goal)?.time / STEPS).sqrt());
        let mut roots = Vec::new();
        for start in (0..samples).step_by(1000) {
            let indices = (start..samples.min(start + 1000)).into_par_iter().with_min_len(20);
            let drawn = indices.map_init(
                || Data::from_process(&*noise, Stream::new(seed, 0)),
                |data, index| {
                    data.restart(&*noise, Stream::new(seed, index as u64));
                    draw(data)
                },
            );
            roots.extend(drawn.collect::<Result<Vec<f64>, Stop>>().map_err(Failure::from)?);
            advance(roots.len() - start);
        }
        Ok(Self { statistic, batches, roots })
    }

    fn coverages(&self, critical_value: f64) -> Vec<f64> {
        self.roots.iter().map(|root| 2.0 * normal_cdf(critical_value * root) - 1.0).collect()
    }

    /// The density of Z/√T.
    pub fn density(&self, x: f64) -> f64 {
        self.roots.iter().map(|root| root * normal_density(x * root)).sum::<f64>()
            / self.roots.len() as f64
    }

    /// The critical value and its standard error, by the delta method.
    pub fn critical_value(&self, confidence: Confidence) -> (f64, f64) {
        let value = invert_increasing(|u| mean(&self.coverages(u)), confidence.level(), 0.0, 1e4);
        let error = standard_deviation(&self.coverages(value)) / (self.roots.len() as f64).sqrt();
        (value, error / (2.0 * self.density(value)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With T distributed as χ²(ν)/ν, Z/√T has Student's distribution.
    #[test]
    fn chi_squared_times_give_students_t() {
        use rand_distr::Distribution;
        let mut rng = Stream::new(5, 0).rng();
        let roots = (0..40_000)
            .map(|_| (rand_distr::ChiSquared::new(6.0).unwrap().sample(&mut rng) / 6.0f64).sqrt())
            .collect();
        let calibration = Calibration { statistic: Statistic::BatchMeans, batches: 7, roots };
        let (value, error) = calibration.critical_value(Confidence::default());
        assert!((value - 2.446_912).abs() < 4.0 * error && error < 0.01, "{value} ± {error}");
    }
}
