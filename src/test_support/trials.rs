//! Procedures run on many paths, against figures from an independent prototype.

use crate::base::{Goal, Interval, Value};
use crate::process::Process;
use crate::random::Stream;
use crate::registry::Registry;
use crate::series::Data;

/// A simulated figure and its standard error.
pub type Figure = (f64, f64);

/// The intervals of one procedure on independent paths.
pub struct Trials {
    pub intervals: Vec<Interval>,
    truth: f64,
    name: String,
}

impl Trials {
    pub fn run(
        kind: &str,
        settings: &[(&str, Value)],
        process: &dyn Process,
        goal: Goal,
        runs: u64,
    ) -> Self {
        let procedure = Registry::builtin().procedure(kind, settings).unwrap();
        let mut data = Data::from_process(process, Stream::new(1, 0));
        let interval = |run| {
            data.restart(process, Stream::new(1, run));
            procedure.run(&mut data, &goal).unwrap()
        };
        Self {
            intervals: (0..runs).map(interval).collect(),
            truth: goal.target.p().map_or(process.mean(), |p| process.quantile(p)).unwrap(),
            name: format!("{kind} {settings:?}, precision {}", goal.precision),
        }
    }

    #[track_caller]
    pub fn cover(&self, expected: Figure) -> &Self {
        let hits = self.intervals.iter().map(|interval| interval.covers(self.truth));
        assert_rate_agrees(hits, expected, &format!("{}: coverage", self.name));
        self
    }

    #[track_caller]
    pub fn use_values(&self, expected: Figure) -> &Self {
        let sizes: Vec<f64> = self.intervals.iter().map(|run| run.sample_size as f64).collect();
        assert_mean_agrees(&sizes, expected, &format!("{}: sample size", self.name));
        self
    }
}

/// Fails if two figures are over four combined standard errors apart.
#[track_caller]
pub fn assert_agrees(ours: Figure, expected: Figure, what: &str) {
    let report = format!("{what}: {:.4} ({:.4}) against {expected:?}", ours.0, ours.1);
    println!("{report}");
    assert!((ours.0 - expected.0).abs() <= 4.0 * libm::hypot(ours.1, expected.1), "{report}");
}

#[track_caller]
pub fn assert_mean_agrees(values: &[f64], expected: Figure, what: &str) {
    let error = crate::procedure::shared::standard_error(values);
    assert_agrees((crate::stats::mean(values), error), expected, what);
}

#[track_caller]
pub fn assert_rate_agrees(events: impl Iterator<Item = bool>, expected: Figure, what: &str) {
    let events: Vec<f64> = events.map(f64::from).collect();
    let error = (expected.0 * (1.0 - expected.0) / events.len() as f64).sqrt();
    assert_agrees((crate::stats::mean(&events), error), expected, what);
}
