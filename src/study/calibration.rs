//! The critical values of the stopping rules: quantiles of Z/√T, by simulation.
//!
//! T is the first time at which the statistic of a standard Brownian motion falls below 1. The
//! rule that studies use is run on a Gaussian random walk, so the two cannot disagree. Z is
//! independent of T, so it is integrated out: P(|Z|/√T ≤ u) = E[2Φ(u√T) − 1].

use crate::base::failure::{Failure, Result};
use crate::base::{Confidence, Goal, Precision, Stop};
use crate::procedure::shared::standard_error;
use crate::procedure::stopping::schedule::Schedule;
use crate::procedure::stopping::sts_rule::{Rule, Statistic};
use crate::random::Stream;
use crate::registry::Registry;
use crate::series::Data;
use crate::stats::{invert_increasing, mean, normal_cdf, standard_deviation};
use rayon::prelude::*;

/// The time of one step of the walk in Dong and Glynn's tables. Checks are m steps apart.
pub(crate) const PAPERS_STEP: f64 = 1e-5;

/// Draws of √T.
pub(crate) struct Calibration {
    pub statistic: Statistic,
    pub batches: usize,
    pub step: f64,
    roots: Vec<f64>,
}

fn normal_density(x: f64) -> f64 {
    libm::exp(-0.5 * x * x) / std::f64::consts::TAU.sqrt()
}

impl Calibration {
    pub fn simulate(
        statistic: Statistic,
        batches: usize,
        step: f64,
        samples: usize,
        seed: u64,
        mut advance: impl FnMut(usize),
    ) -> Result<Self> {
        let noise = Registry::builtin().process("iid", &[("distribution", "normal".into())])?;
        let steps = step.recip().round();
        let goal = Goal::mean().with_precision(Precision::absolute(steps.sqrt().recip())?);
        // A bridge needs several values in a batch.
        let waited = if statistic == Statistic::BatchMeans { 0.0 } else { 3.0 };
        let schedule = Schedule { start: waited * batches as f64, step: batches as f64 };
        let rule = Rule { statistic, batches, critical_value: 1.0, schedule };
        let draw =
            |data: &mut Data<'_>| Ok((rule.first_stop(data.series(), &goal)?.time / steps).sqrt());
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
        Ok(Self { statistic, batches, step, roots })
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

    /// The draws of T, from the least up.
    pub fn sorted_times(&self) -> Vec<f64> {
        let mut times: Vec<f64> = self.roots.iter().map(|root| root * root).collect();
        times.sort_by(f64::total_cmp);
        times
    }

    /// The mean of T and its standard error.
    pub fn mean_time(&self) -> (f64, f64) {
        let times = self.sorted_times();
        (mean(&times), standard_error(&times))
    }

    /// The median of T and its standard error. Ranks n/2 ± √n are two standard errors away.
    pub fn median_time(&self) -> (f64, f64) {
        let times = self.sorted_times();
        let middle = (times.len() - 1) / 2;
        let reach = times.len().isqrt().min(middle);
        (times[middle], 0.25 * (times[middle + reach] - times[middle - reach]))
    }

    /// u² E\[T\], the rule's mean run length in units of σ²/ε², and its standard error. The same
    /// draws give u and E\[T\], so the delta method takes each draw's effect on both.
    pub fn cost(&self, confidence: Confidence) -> (f64, f64) {
        let (value, _) = self.critical_value(confidence);
        let (time, _) = self.mean_time();
        let per_coverage = value * time / self.density(value);
        let effect =
            |(root, coverage): (&f64, f64)| (value * root).powi(2) - per_coverage * coverage;
        let effects: Vec<f64> = self.roots.iter().zip(self.coverages(value)).map(effect).collect();
        (value * value * time, standard_error(&effects))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_support::trials::assert_agrees;

    fn simulate(statistic: Statistic, batches: usize, step: f64, samples: usize) -> Calibration {
        Calibration::simulate(statistic, batches, step, samples, 1, |_| {}).unwrap()
    }

    #[test]
    fn median_times_fall_with_the_step_as_the_prototypes_do() {
        for (statistic, batches, medians) in [
            (Statistic::BatchMeans, 2, [0.0044, 0.00094, 0.00020]),
            (Statistic::BatchMeans, 3, [0.029, 0.010, 0.0038]),
            (Statistic::BatchMeans, 4, [0.094, 0.055, 0.037]),
            (Statistic::BatchMeans, 5, [0.17, 0.14, 0.11]),
            (Statistic::Sum, 2, [0.021, 0.0076, 0.0027]),
            (Statistic::Sum, 3, [0.061, 0.033, 0.019]),
        ] {
            for ((step, samples), median) in
                [(1e-4, 800), (1e-5, 400), (1e-6, 200)].into_iter().zip(medians)
            {
                let ours = simulate(statistic, batches, step, samples).median_time();
                assert_agrees(
                    ours,
                    (median, 0.03 * median),
                    &format!("{statistic:?} {batches} {step}"),
                );
            }
        }
    }

    #[test]
    fn costs_are_the_prototypes_and_above_that_of_a_known_variance() {
        for (statistic, batches, expected) in [
            (Statistic::BatchMeans, 10, (5.83, 0.06)),
            (Statistic::BatchMeans, 20, (4.47, 0.02)),
            (Statistic::Sum, 10, (4.96, 0.03)),
            (Statistic::Sum, 20, (4.22, 0.01)),
        ] {
            let ours = simulate(statistic, batches, PAPERS_STEP, 150).cost(Confidence::default());
            assert_agrees(ours, expected, &format!("{statistic:?} {batches}"));
            assert!(ours.0 > Confidence::default().z().powi(2));
        }
    }

    #[test]
    fn standard_errors_match_the_spread_between_samples() {
        use rand_distr::Distribution;
        const SAMPLES: usize = 200;
        let mut rng = Stream::new(1, 0).rng();
        let times = rand_distr::ChiSquared::<f64>::new(10.0).unwrap();
        let mut sample = || Calibration {
            statistic: Statistic::Sum,
            batches: 10,
            step: PAPERS_STEP,
            roots: (0..400).map(|_| (times.sample(&mut rng) / 10.0).sqrt()).collect(),
        };
        let figures: Vec<_> = (0..SAMPLES)
            .map(|_| sample())
            .map(|one| [one.mean_time(), one.median_time(), one.cost(Confidence::default())])
            .collect();
        for (index, name) in ["mean", "median", "cost"].into_iter().enumerate() {
            let (values, errors): (Vec<_>, Vec<_>) = figures.iter().map(|all| all[index]).unzip();
            let spread = standard_deviation(&values);
            let error = spread / (2.0 * SAMPLES as f64).sqrt();
            assert_agrees((mean(&errors), standard_error(&errors)), (spread, error), name);
        }
    }

    /// With T distributed as χ²(ν)/ν, Z/√T has Student's distribution.
    #[test]
    fn chi_squared_times_give_students_t() {
        use rand_distr::Distribution;
        let mut rng = Stream::new(5, 0).rng();
        let roots = (0..40_000)
            .map(|_| (rand_distr::ChiSquared::new(6.0).unwrap().sample(&mut rng) / 6.0f64).sqrt())
            .collect();
        let calibration =
            Calibration { statistic: Statistic::BatchMeans, batches: 7, step: PAPERS_STEP, roots };
        let (value, error) = calibration.critical_value(Confidence::default());
        assert!((value - 2.446_912).abs() < 4.0 * error && error < 0.01, "{value} ± {error}");
    }
}
