//! The test processes as plain scalar loops on `rand_distr`.

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Exp1, Gamma, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::iter::repeat_with;
use steady_harness::{Process, Registry, Value};

type Rng = Xoshiro256PlusPlus;

fn exponential(rng: &mut Rng) -> f64 {
    Exp1.sample(rng)
}

fn normal(rng: &mut Rng) -> f64 {
    StandardNormal.sample(rng)
}

/// The names of the cases that both [`built_in`] and [`fill`] know.
pub const CASES: [&str; 9] = [
    "mm1",
    "tandem_mm1",
    "mg1",
    "ar1",
    "ar",
    "exponential",
    "normal",
    "pareto",
    "mm1_number_in_system",
];

fn table(entries: &[(&str, Value)]) -> Value {
    Value::Table(entries.iter().map(|(key, value)| ((*key).into(), value.clone())).collect())
}

/// The product's process for a case.
pub fn built_in(case: &str) -> Box<dyn Process> {
    let rates = |arrival: f64, service: f64| {
        vec![("arrival_rate", arrival.into()), ("service_rate", service.into())]
    };
    let gamma = |numbers: [f64; 4]| {
        let names = ["weight", "location", "shape", "scale"];
        table(&std::array::from_fn::<_, 4, _>(|i| (names[i], numbers[i].into())))
    };
    let mixture = Value::List(vec![gamma([0.8, 2.0, 2.0, 2.0]), gamma([0.2, 12.0, 4.0, 1.0])]);
    let coefficients = Value::List(vec![0.5.into(), 0.3.into()]);
    let (kind, settings) = match case {
        "mm1" => (case, [rates(0.9, 1.0), vec![("initial_customers", 113.0.into())]].concat()),
        "tandem_mm1" => (case, rates(1.0, 1.25)),
        "mg1" => {
            (case, vec![("arrival_rate", 0.1.into()), ("service", table(&[("mixture", mixture)]))])
        }
        "ar1" => (case, vec![("phi", 0.9.into())]),
        "ar" => (case, vec![("model", table(&[("coefficients", coefficients)]))]),
        "mm1_number_in_system" => (case, rates(0.8, 1.0)),
        _ => ("iid", vec![("distribution", case.into())]),
    };
    Registry::builtin().process(kind, &settings).unwrap()
}

/// Waits in the M/M/1 queue at load 0.9 with 113 customers at the start, by the ziggurat.
pub fn waits(seed: u64) -> impl Iterator<Item = f64> {
    let mut rng = Rng::seed_from_u64(seed);
    let mut wait: f64 = (0..113).map(|_| exponential(&mut rng)).sum();
    repeat_with(move || {
        let current = wait;
        wait = (wait + (exponential(&mut rng) - exponential(&mut rng) * (1.0 / 0.9))).max(0.0);
        current
    })
}

/// Fills `out` with the start of a path of a case.
pub fn fill(case: &str, seed: u64, out: &mut [f64]) {
    let rng = &mut Rng::seed_from_u64(seed);
    let mut first = 0.0;
    let mut second = 0.0;
    match case {
        "mm1" => out.iter_mut().zip(waits(seed)).for_each(|(slot, wait)| *slot = wait),
        "tandem_mm1" => out.fill_with(|| {
            // The times at which each server falls free, counted from this arrival.
            let gap = exponential(rng);
            let first_wait = f64::max(first - gap, 0.0);
            first = first_wait + 0.8 * exponential(rng);
            let second_wait = f64::max(second - gap - first, 0.0);
            second = first + second_wait + 0.8 * exponential(rng);
            first_wait + second_wait
        }),
        "mg1" => {
            let short = Gamma::new(2.0, 2.0).unwrap();
            let long = Gamma::new(4.0, 1.0).unwrap();
            out.fill_with(|| {
                let service = if rng.random_bool(0.8) {
                    2.0 + short.sample(rng)
                } else {
                    12.0 + long.sample(rng)
                };
                first = f64::max(first - 10.0 * exponential(rng), 0.0) + service;
                first
            });
        }
        "ar1" => out.fill_with(|| {
            first = 0.9 * first + normal(rng);
            first
        }),
        "ar" => out.fill_with(|| {
            (first, second) = (0.5 * first + 0.3 * second + normal(rng), first);
            first
        }),
        "exponential" => out.fill_with(|| exponential(rng)),
        "normal" => out.fill_with(|| normal(rng)),
        "pareto" => {
            let pareto = rand_distr::Pareto::new(1.0, 3.0).unwrap();
            out.fill_with(|| pareto.sample(rng));
        }
        _ => {
            let mut present = 0.0;
            let mut until_event = exponential(rng) / 0.8;
            out.fill_with(|| {
                let mut area = 0.0;
                let mut left = 1.0;
                while until_event < left {
                    area += present * until_event;
                    left -= until_event;
                    present +=
                        if present == 0.0 || rng.random::<f64>() < 0.8 / 1.8 { 1.0 } else { -1.0 };
                    until_event =
                        exponential(rng) * if present == 0.0 { 1.0 / 0.8 } else { 1.0 / 1.8 };
                }
                until_event -= left;
                area + present * left
            });
        }
    }
}
