//! The cost of a period under an (s, S) policy, with Poisson demand, backlog and instant delivery.
//!
//! Between orders the level S − j is held for m(j) periods on average, where m is the renewal
//! density of the demand. That gives the law of the level, and so of the cost.

use super::law::{Mixture, Normal, objection_to_atom};
use super::stepped::{Draws, running_totals};
use super::{Generator, Process, ProcessKind};
use crate::base::{Parameters, Stop, Target};
use crate::random::Stream;
use std::sync::{Arc, OnceLock};

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("inventory", "Cost per period of an (s, S) inventory", |parameters| {
        Box::new(Inventory::new(parameters))
    });

#[derive(Clone, Copy)]
struct Policy {
    reorder_point: f64,
    order_up_to: f64,
    setup_cost: f64,
    unit_cost: f64,
    holding_cost: f64,
    shortage_cost: f64,
}

impl Policy {
    /// The cost of a period that starts at `level`, and the level at its end.
    fn period(&self, level: f64, demand: usize) -> (f64, f64) {
        let (ordering, level) = if level < self.reorder_point {
            (self.setup_cost + self.unit_cost * (self.order_up_to - level), self.order_up_to)
        } else {
            (0.0, level)
        };
        let left = level - demand as f64;
        (ordering + f64::max(self.holding_cost * left, -self.shortage_cost * left).abs(), left)
    }
}

struct Inventory {
    policy: Policy,
    /// The chance of each demand, as far as it counts.
    demand: Vec<f64>,
    law: OnceLock<Mixture>,
}

impl Inventory {
    fn new(parameters: &mut Parameters) -> Self {
        let low = parameters.count("reorder_point", 17, 0..=2000, "s: a lower level is refilled");
        let high = parameters.count("order_up_to", 57, 0..=2000, "S: the level after an order");
        if low > high {
            let reason = format!("`reorder_point` is above `order_up_to`, {high}; lower it");
            parameters.refuse("reorder_point", reason);
        }
        let mean = parameters.number("demand_mean", 25.0, 0.001..=1000.0, "Units in one period");
        let mut cost = |name, default, help| parameters.number(name, default, 0.0..=1e50, help);
        let policy = Policy {
            reorder_point: low as f64,
            order_up_to: high as f64,
            setup_cost: cost("setup_cost", 32.0, "Of each order"),
            unit_cost: cost("unit_cost", 3.0, "Of each unit ordered"),
            holding_cost: cost("holding_cost", 1.0, "Of each unit left at a period's end"),
            shortage_cost: cost("shortage_cost", 5.0, "Of each unit owed at a period's end"),
        };
        let chance = |k: f64| libm::exp(k * libm::log(mean) - mean - libm::lgamma(k + 1.0));
        let counts = (0..).map(f64::from).take_while(|&k| k <= mean || chance(k) > 1e-18);
        Self { policy, demand: counts.map(chance).collect(), law: OnceLock::new() }
    }

    fn law(&self) -> &Mixture {
        self.law.get_or_init(|| {
            let Self { policy, demand, .. } = self;
            let span = (policy.order_up_to - policy.reorder_point) as usize;
            // By the shortfall from S: the periods of one cycle that end there.
            let mut ends = vec![0.0; span + demand.len()];
            for short in 0..=span {
                let held = (f64::from(short == 0) + ends[short]) / (1.0 - demand[0]);
                ends[short..]
                    .iter_mut()
                    .zip(demand)
                    .for_each(|(end, chance)| *end += held * chance);
            }
            let cycle: f64 = ends.iter().sum();
            let mut atoms = Vec::new();
            for (short, periods) in ends.iter().enumerate() {
                for (count, chance) in demand.iter().enumerate() {
                    let (mean, _) = policy.period(policy.order_up_to - short as f64, count);
                    let atom = Normal { weight: periods / cycle * chance, mean, sd: 0.0 };
                    atoms.extend((atom.weight > 1e-22).then_some(atom));
                }
            }
            Mixture(atoms)
        })
    }
}

impl Process for Inventory {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let policy = self.policy;
        let demand: Arc<[f64]> = running_totals(self.demand.iter().copied()).into();
        let mut level = policy.order_up_to;
        Draws::new(stream).drive(move |draws| {
            let cost;
            (cost, level) = policy.period(level, draws.pick(&demand));
            cost
        })
    }

    fn mean(&self) -> Option<f64> {
        Some(self.law().mean())
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(self.law().quantile(p))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(self.law().cdf(x))
    }

    fn objection(&self, target: Target) -> Option<String> {
        objection_to_atom(self, target)
    }
}
