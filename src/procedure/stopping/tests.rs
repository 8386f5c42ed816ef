//! The stopping rules against exact values and a prototype's figures.

use super::sts_rule::Statistic;
use crate::base::{Goal, Precision, Stop, Warning};
use crate::plain::generators::built_in;
use crate::registry::Registry;
use crate::series::Data;
use crate::test_support::trials::Trials;
use crate::test_support::{path, queue};

fn within(goal: Goal, half_length: f64) -> Goal {
    goal.with_precision(Precision::absolute(half_length).unwrap())
}

#[test]
fn two_stages_of_batch_means_are_steins_rule() {
    let settings = [("statistic", "batch_means".into()), ("first_stage", 1000.0.into())];
    Trials::run("two_stage", &settings, &*built_in("normal"), within(Goal::mean(), 0.02), 4000)
        .cover((0.953, 0.003))
        .use_values((12_838.0, 95.0))
        .use_values((12_793.0, 0.0));
}

#[test]
fn two_stages_meet_a_relative_precision_around_their_last_mean() {
    let goal = Goal::mean().with_precision(Precision::relative(0.02).unwrap());
    let settings = [("first_stage", 400.0.into())];
    let trials = Trials::run("two_stage", &settings, &*built_in("exponential"), goal, 2000);
    for interval in &trials.cover((0.95, 0.0)).intervals {
        assert!((interval.half_length() / interval.estimate - 0.02).abs() < 1e-12);
    }
}

#[test]
fn the_first_stages_statistics_are_those_of_their_formulas() {
    let values = path(&*built_in("ar1"), 1, 1000);
    let bridges: Vec<Vec<f64>> = (values.chunks(100))
        .map(|batch| {
            let mean = crate::stats::mean(batch);
            (1..100).map(|k| batch[..k].iter().map(|x| x - mean).sum()).collect()
        })
        .collect();
    let area = |bridge: &Vec<f64>| 12.0 * (bridge.iter().sum::<f64>() / 100.0).powi(2);
    let peak = |bridge: &Vec<f64>| {
        let (height, k) = bridge.iter().zip(1..).max_by(|a, b| a.0.total_cmp(b.0)).unwrap();
        let along = f64::from(k) / 100.0;
        height.max(0.0).powi(2) / (3.0 * along * (1.0 - along))
    };
    for (statistic, squares) in [
        (Statistic::Sum, bridges.iter().map(area).sum::<f64>()),
        (Statistic::Maximum, bridges.iter().map(peak).sum()),
    ] {
        let mut data = Data::from_values(values.clone()).unwrap();
        let check = statistic.of_first(1000, 10, data.series()).unwrap();
        assert!((check.spread / squares.sqrt() - 1.0).abs() < 1e-10, "{statistic:?}");
    }
}

#[test]
fn glynn_whitt_agrees_with_the_prototype() {
    for (process, half_length, runs, coverage, size) in [
        (built_in("normal"), 0.02, 2000, (0.948, 0.005), (9346.0, 31.0)),
        (built_in("ar1"), 0.1, 600, (0.944, 0.005), (36_598.0, 85.0)),
        (queue("mm1", 0.8), 0.2, 200, (0.915, 0.014), (161_900.0, 1800.0)),
    ] {
        Trials::run("glynn_whitt", &[], &*process, within(Goal::mean(), half_length), runs)
            .cover(coverage)
            .use_values(size);
    }
}

#[test]
fn the_resampling_rules_agree_with_the_prototype() {
    let goal = within(Goal::quantile(0.9).unwrap(), 0.1);
    for (rule, coverage, size) in
        [("bootstrap", 0.937, 3513.0), ("jackknife", 0.933, 3566.0), ("swanepoel", 0.946, 3602.0)]
    {
        Trials::run(
            "resampling_stopping",
            &[("rule", rule.into())],
            &*built_in("exponential"),
            goal,
            500,
        )
        .cover((coverage, 0.006))
        .use_values((size, 20.0));
    }
}

#[test]
fn resampling_waits_for_values_beyond_an_extreme_quantile() {
    let procedure = Registry::builtin().procedure("resampling_stopping", &[]).unwrap();
    let mut data = Data::from_values(path(&*built_in("normal"), 1, 5000)).unwrap();
    let result = procedure.run(&mut data, &within(Goal::quantile(0.999).unwrap(), 1.0));
    assert_eq!(result, Err(Stop::NeedsMoreData { needed: 10_000 }));
}

#[test]
fn the_calibrated_value_for_five_batch_means_comes_with_a_warning() {
    let warnings = |batches: usize, critical_value: crate::base::Value| {
        let settings = [("batches", batches.into()), ("critical_value", critical_value)];
        let goal = within(Goal::mean(), 0.1);
        Trials::run("sts_stopping", &settings, &*built_in("normal"), goal, 1)
            .intervals
            .remove(0)
            .warnings
    };
    assert_eq!(warnings(5, "calibrated".into()), [Warning::FewBatches]);
    assert_eq!(warnings(10, "calibrated".into()), []);
    assert_eq!(warnings(5, 11.0.into()), []);
}
