//! What the unit tests share.

pub mod trials;

use crate::base::Value;
use crate::process::Process;
use crate::random::Stream;
use crate::registry::Registry;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn path(process: &dyn Process, seed: u64, length: usize) -> Vec<f64> {
    let mut values = vec![0.0; length];
    process.start(Stream::new(seed, 0)).unwrap().fill(&mut values).unwrap();
    values
}

pub fn queue(kind: &str, load: f64) -> Box<dyn Process> {
    let rates = [("arrival_rate", load.into()), ("service_rate", Value::from(1.0))];
    Registry::builtin().process(kind, &rates).unwrap()
}

/// Fails if the mean of independent `estimates` is over 4.5 standard errors from `expected`.
#[track_caller]
pub fn assert_mean_is(estimates: &[f64], expected: f64, what: &str) {
    let mean = crate::stats::mean(estimates);
    let error = crate::procedure::shared::standard_error(estimates);
    assert!((mean - expected).abs() <= 4.5 * error, "{what}: {mean} ± {error} is not {expected}");
}
