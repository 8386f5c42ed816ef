//! The hypothesis tests that decide on batch sizes.

use crate::base::parameters::LEVEL;
use crate::base::text::significant;
use crate::base::{Batches, Parameters};
use crate::series::Series;
use crate::stats::{normal_cdf, shapiro_wilk, von_neumann};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Test {
    /// Von Neumann's, two-sided.
    Randomness,
    /// Von Neumann's, against positive correlation only.
    PositiveCorrelation,
    /// Shapiro and Wilk's.
    Normality,
}

impl Test {
    /// Tests `values`, which came from `batches`, and notes the decision as `step`.
    pub fn rejects(
        self,
        values: &[f64],
        level: f64,
        series: &Series,
        step: &'static str,
        batches: Batches,
    ) -> bool {
        let (name, statistic, p_value) = if self == Self::Normality {
            let result = shapiro_wilk(values);
            ("Shapiro-Wilk W", result.statistic, result.p_value)
        } else {
            let z = von_neumann(values);
            let two_sided = self == Self::Randomness;
            (
                "von Neumann z",
                z,
                if two_sided { 2.0 * normal_cdf(-z.abs()) } else { normal_cdf(-z) },
            )
        };
        series.note(step, batches, || {
            let decision = if p_value < level { "reject" } else { "pass" };
            let p_value = significant(p_value, 2);
            let level = significant(level, 2);
            format!("{name} = {statistic:.3}, p = {p_value}, level {level}: {decision}")
        });
        p_value < level
    }
}

/// The level β exp(−η (ℓ − 1)^θ) of the ℓ-th test in a row.
#[derive(Clone, Copy)]
pub(crate) struct FallingLevel {
    pub first: f64,
    pub decay: f64,
    pub power: f64,
}

impl FallingLevel {
    pub const SQSTS: Self = Self { first: 0.3, decay: 0.2, power: 2.3 };

    /// Reads the three constants, with this schedule's as their defaults.
    pub fn read(self, parameters: &mut Parameters) -> Self {
        Self {
            first: parameters.number("level", self.first, LEVEL, "β, the level of the first test"),
            decay: parameters.number(
                "level_decay",
                self.decay,
                0.0..=100.0,
                "η in β exp(−η (ℓ−1)^θ)",
            ),
            power: parameters.number("level_power", self.power, 0.1..=10.0, "θ in the same"),
        }
    }

    pub fn after(self, earlier_tests: usize) -> f64 {
        self.first * libm::exp(-self.decay * libm::pow(earlier_tests as f64, self.power))
    }
}
