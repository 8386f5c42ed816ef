//! When a stopping rule checks: first after ε^(−1/β), then at every step.

use crate::base::Parameters;
use crate::base::parameters::MAX_COUNT;

#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub start: f64,
    pub step: f64,
}

impl Schedule {
    /// The time of check `index`, counted from 1.
    pub fn time(self, index: u64) -> f64 {
        self.start + index as f64 * self.step
    }

    /// Whether to ask at this check if the precision can be met at all. Early estimates of the
    /// variance are too poor for that.
    pub fn is_milestone(self, index: u64) -> bool {
        index.is_power_of_two() && self.time(index) >= 1e4
    }
}

/// The wait that keeps a rule from stopping on its first, chance agreement.
#[derive(Clone, Copy, Debug)]
pub(super) struct Delay {
    beta: f64,
    min_length: usize,
}

impl Delay {
    pub const PAPERS: Self = Self { beta: 0.725, min_length: 0 };

    pub fn read(parameters: &mut Parameters) -> Self {
        Self {
            beta: parameters.number(
                "beta",
                Self::PAPERS.beta,
                0.5..=10.0,
                "β: no check comes before ε^(−1/β)",
            ),
            min_length: parameters.count("min_length", 0, 0..=MAX_COUNT, "Nor before this length"),
        }
    }

    pub fn schedule(self, epsilon: f64, step: f64) -> Schedule {
        Schedule {
            start: libm::pow(epsilon, -1.0 / self.beta).clamp(self.min_length as f64, 1e18),
            step,
        }
    }
}
