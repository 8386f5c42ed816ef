//! Chances and densities, against closed forms.

use super::run_on;
use crate::base::{DensityEstimator, Goal, Point, Stop, Target, Value, Warning};
use crate::process::Process;
use crate::random::Stream;
use crate::registry::Registry;
use crate::series::Data;
use crate::test_support::{assert_mean_is, path};

fn exceeds(x: f64) -> Goal {
    Goal::new(Target::Exceeds(Point::new(x).unwrap()))
}

fn density(x: f64, estimator: DensityEstimator) -> Goal {
    Goal::new(Target::Density(Point::new(x).unwrap(), estimator))
}

/// The M/M/1 queue at load 0.8.
fn queue() -> Box<dyn Process> {
    crate::test_support::queue("mm1", 0.8)
}

fn autoregression() -> Box<dyn Process> {
    Registry::builtin().process("ar1", &[("phi", 0.9.into())]).unwrap()
}

#[test]
fn estimates_average_to_the_closed_forms() {
    let kernel = DensityEstimator::kernel(0.5).unwrap();
    for (process, goal, expected) in [
        (queue(), exceeds(10.0), 0.108268),
        (queue(), density(5.0, DensityEstimator::LOOK_AHEAD), 0.058861),
        (autoregression(), density(0.0, kernel), 0.169906),
        (autoregression(), density(0.0, DensityEstimator::LOOK_AHEAD), 0.173895),
    ] {
        for kind in ["batch_means", "replication_deletion", "block_score"] {
            let settings = [("samples", 50_000.into()), ("warmup", 500.into())];
            let procedure = Registry::builtin().procedure(kind, &settings).unwrap();
            let estimate = |run| {
                let mut data = Data::from_process(&*process, Stream::new(1, run));
                procedure.run(&mut data, &goal).unwrap().estimate
            };
            assert_mean_is(&(0..60).map(estimate).collect::<Vec<_>>(), expected, kind);
        }
    }
}

#[test]
fn true_densities_are_the_closed_forms_and_an_atom_has_none() {
    assert!((queue().density(5.0).unwrap() - 0.058861).abs() < 1e-6);
    assert!((autoregression().density(0.0).unwrap() - 0.173895).abs() < 1e-6);
    assert_eq!([queue().density(0.0), queue().density(-1.0)], [None; 2]);
}

#[test]
fn warm_ups_and_regenerations_are_found_on_the_original_values() {
    let mut values = path(&*queue(), 1, 60_000);
    let samples = ("samples", Value::from(60_000));
    let regenerative =
        |goal| run_on("regenerative", std::slice::from_ref(&samples), &values, goal).unwrap();
    assert_eq!(regenerative(exceeds(10.0)).batches, regenerative(Goal::mean()).batches);
    // This start is never above the threshold, so the ones and zeros do not show it.
    values[..6000].fill(-100.0);
    for kind in ["batch_means", "block_score"] {
        let rule = if kind == "block_score" { 0.into() } else { "mser5".into() };
        let interval = run_on(kind, &[samples.clone(), ("warmup", rule)], &values, exceeds(25.0));
        assert!(interval.unwrap().warmup >= 6000, "{kind}");
    }
}

#[test]
fn a_chance_leans_away_from_its_nearer_bound_and_stays_within_both() {
    let values = path(&*queue(), 2, 30_000);
    let negated: Vec<f64> = values.iter().map(|x| -x).collect();
    let on = |kind, values, x| run_on(kind, &[("samples", 30_000.into())], values, exceeds(x));
    let rare = on("block_score", &values, 15.0).unwrap();
    assert!(rare.upper - rare.estimate > 1.5 * (rare.estimate - rare.lower));
    let usual = on("block_score", &negated, -15.0).unwrap();
    assert!((usual.lower - (1.0 - rare.upper)).abs() < 1e-12);
    let largest = values.iter().copied().fold(0.0, f64::max);
    assert_eq!(on("batch_means", &values, largest - 1.0).unwrap().lower, 0.0);
}

#[test]
fn few_values_an_atom_and_an_edge_are_named() {
    let values = path(&*queue(), 3, 50_000);
    let guarded = |goal| {
        run_on(
            "block_score",
            &[("samples", 50_000.into()), ("guarded", true.into())],
            &values,
            goal,
        )
    };
    let mut sorted = values[5000..].to_vec();
    sorted.sort_by(f64::total_cmp);
    let few = guarded(exceeds(sorted[sorted.len() - 20]));
    assert!(matches!(few, Err(Stop::NeedsMoreData { needed: 50_001.. })), "{few:?}");
    assert!(guarded(exceeds(1e6)).unwrap_err().to_string().contains("none of the"));
    let kernel = DensityEstimator::kernel(0.1).unwrap();
    assert!(guarded(density(0.0, kernel)).unwrap_err().to_string().contains("no density"));
    assert!(guarded(density(0.2, kernel)).unwrap().warnings.contains(&Warning::NearEdge));
    assert_eq!(guarded(density(3.0, DensityEstimator::default())).unwrap().warnings, []);
    let growing =
        run_on("block_score_seq", &[], &values, density(3.0, DensityEstimator::default()));
    assert!(growing.unwrap_err().to_string().contains("bandwidth"));
}
