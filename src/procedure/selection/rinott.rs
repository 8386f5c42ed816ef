//! The two-stage procedure of Rinott (1978), for independent normal values.
//!
//! A first stage of n₀ values gives each system's variance S², on ν = n₀ − 1 degrees of freedom. Each
//! system is brought to max(n₀, ⌈h²S²/δ²⌉) values, and the highest mean is chosen. With f the χ² density,
//!
//! ```text
//! ∫ [∫ Φ(h / √(ν(1/x + 1/y))) f(x) dx]^(k − 1) f(y) dy = 1 − α.
//! ```

use super::{choice, highest, read_margin, systems};
use crate::base::{Goal, Interval, Stop};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Subject, Targets};
use crate::series::Data;
use crate::stats::{invert_increasing, normal_cdf, standard_deviation};
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

pub(super) const KIND: ProcedureKind = ProcedureKind::new(
    "rinott",
    "Chooses the best system in two stages, from independent values",
    Targets::Mean,
    Sampling::Sequential,
    |parameters| {
        let help = "n₀, the values of each system in the first stage";
        let first_stage = parameters.count("first_stage", 20, 3..=1_000_000, help);
        Box::new(Rinott {
            margin: read_margin(parameters),
            first_stage,
            constants: Mutex::default(),
        })
    },
)
.reconstructing("Rinott (1978)", "")
.reading(Subject::Contest);

/// The points of the integral over log x.
const NODES: usize = 96;

/// h. The χ² law is summed over even steps in log x, which holds at any ν.
fn constant(systems: usize, degrees: f64, level: f64) -> f64 {
    let spread = (2.0 / degrees).sqrt();
    let (from, to) = (-7.0 * spread - 30.0 / degrees, 7.0 * spread);
    // With x = ν eᵘ, the density of u is proportional to exp(ν (u − eᵘ + 1) / 2).
    let node = |at: usize| {
        let u = from + (to - from) * at as f64 / (NODES - 1) as f64;
        (libm::exp(-u), libm::exp(0.5 * degrees * (u - libm::expm1(u))))
    };
    let nodes: Vec<(f64, f64)> = (0..NODES).map(node).collect();
    let total: f64 = nodes.iter().map(|(_, weight)| weight).sum();
    let expected = |of: &dyn Fn(f64) -> f64| {
        nodes.iter().map(|&(inverse, weight)| weight * of(inverse)).sum::<f64>() / total
    };
    let chance = |h: f64| {
        expected(&|y| {
            libm::pow(expected(&|x| normal_cdf(h / (x + y).sqrt())), systems as f64 - 1.0)
        })
    };
    invert_increasing(chance, level, 0.0, 1000.0)
}

struct Rinott {
    margin: f64,
    first_stage: usize,
    /// h, by the number of systems and the bits of the level.
    constants: Mutex<HashMap<(usize, u64), f64>>,
}

impl Procedure for Rinott {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let systems = systems(data)?;
        let (count, level) = (systems.len(), goal.confidence.level());
        let h = *(self.constants.lock().unwrap_or_else(PoisonError::into_inner))
            .entry((count, level.to_bits()))
            .or_insert_with(|| constant(count, self.first_stage as f64 - 1.0, level));
        let (mut means, mut used) = (Vec::new(), 0);
        for series in systems {
            let deviation = standard_deviation(series.values(0..self.first_stage)?);
            let wanted = (h * deviation / self.margin).powi(2).ceil().min(1e15) as usize;
            let length = wanted.max(self.first_stage);
            means.push(series.mean(0..length)?);
            used += length;
        }
        Ok(choice(highest(means.into_iter().enumerate()), used))
    }

    fn objection(&self, goal: &Goal) -> Option<String> {
        super::objection(goal)
    }
}

#[cfg(test)]
mod tests {
    use super::constant;

    #[test]
    fn the_constant_has_its_known_values() {
        for (first_stage, systems, h) in [(10.0, 2, 2.614), (10.0, 8, 4.106), (20.0, 10, 3.875)] {
            assert!((constant(systems, first_stage - 1.0, 0.95) - h).abs() < 6e-4);
        }
        // With known variances and two systems it is √2 z.
        assert!((constant(2, 1e6, 0.95) - 2.0_f64.sqrt() * 1.644854).abs() < 1e-4);
    }
}
