//! When a stopping rule checks: first after ε^(−1/β), then at every step or by a factor.

use crate::base::parameters::{GROWTH, MAX_COUNT};
use crate::base::{Goal, Parameters};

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
            beta: read_beta(parameters),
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

fn read_beta(parameters: &mut Parameters) -> f64 {
    parameters.number("beta", Delay::PAPERS.beta, 0.5..=10.0, "β: no check comes before ε^(−1/β)")
}

/// Checks at lengths that grow by a factor, for rules that read all the values at each.
#[derive(Clone, Copy)]
pub(super) struct GrowingSchedule {
    delay: Delay,
    growth: f64,
}

impl GrowingSchedule {
    pub fn read(parameters: &mut Parameters, min_samples: usize) -> Self {
        let beta = read_beta(parameters);
        let help = "Nor before this many values";
        let min_length = parameters.count("min_samples", min_samples, 10..=MAX_COUNT, help);
        let growth = parameters.number("growth", 1.05, GROWTH, "The factor between checks");
        Self { delay: Delay { beta, min_length }, growth }
    }

    pub fn first(self, goal: &Goal) -> usize {
        self.delay.schedule(goal.precision.value().unwrap_or(1.0), 0.0).start.ceil() as usize
    }

    pub fn after(self, length: usize) -> usize {
        (self.growth * length as f64).ceil() as usize
    }
}
