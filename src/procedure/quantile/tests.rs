//! Quantile procedures against a prototype's figures.

use crate::base::{Batches, Goal, Precision, Probability};
use crate::plain::generators::built_in;
use crate::registry::Registry;
use crate::series::{Data, Weight};
use crate::stats::run_lengths_chi_square;
use crate::test_support::trials::{Trials, assert_mean_agrees, assert_rate_agrees};
use crate::test_support::{path, queue};

#[test]
fn quasi_independent_agrees_with_the_prototype() {
    let goal = Goal::quantile(0.9).unwrap();
    let exponential = built_in("exponential");
    Trials::run("quasi_independent", &[], &*exponential, goal, 1000)
        .cover((0.934, 0.008))
        .use_values((46_230.0, 290.0));
    let fine = goal.with_precision(Precision::absolute(0.03).unwrap());
    // All of the prototype's 300 runs covered, so its standard error is about one run.
    Trials::run("quasi_independent", &[], &*exponential, fine, 300)
        .cover((1.0, 1.0 / 300.0))
        .use_values((129_000.0, 1600.0));
    Trials::run("quasi_independent", &[], &*queue("mm1", 0.8), goal, 60)
        .cover((0.92, 0.03))
        .use_values((2.81e6, 0.05e6));
}

#[test]
fn independent_values_keep_the_first_lag_even_if_many_are_tied() {
    let procedure = Registry::builtin().procedure("quasi_independent", &[]).unwrap();
    let goal = Goal::quantile(0.9).unwrap();
    for least in [0.0, 1.0] {
        let keeps_first_lag = |seed| {
            let values = path(&*built_in("exponential"), seed, 4000);
            let values = values.iter().map(|x| x.max(least)).collect();
            let mut data = Data::from_replications(vec![values, vec![], vec![]]).unwrap();
            let (_, steps) = data.traced(|data| procedure.run(data, &goal));
            steps[0].what.ends_with("pass")
        };
        assert_rate_agrees((0..1500).map(keeps_first_lag), (0.900, 0.005), "lag 1");
    }
}

#[test]
fn runs_skip_the_value_that_ends_them() {
    // The runs are 1 2, then 5, then 1 2 3 4 5 6; the last is unfinished.
    let values = [1, 2, 0, 5, 4, 1, 2, 3, 4, 5, 6, 0, 1, 2];
    let expected = (2.0 + 3.0 + 120.0) / 3.0 - 3.0;
    assert!((run_lengths_chi_square(&values, |a, b| a < b) - expected).abs() < 1e-12);
    assert_eq!(run_lengths_chi_square(&[1, 2, 3], |a, b| a < b), f64::INFINITY);
}

#[test]
fn each_weights_squared_area_has_the_prototypes_bias() {
    let batches = Batches { start: 0, size: 512, count: 12_000 };
    let mut data = Data::from_values(path(&*built_in("exponential"), 1, batches.end())).unwrap();
    for (p, ratios) in [(0.5, [1.032, 1.047, 1.054, 1.103]), (0.9, [1.062, 1.068, 1.075, 1.161])] {
        for ((name, weight), ratio) in Weight::NAMES.into_iter().zip(ratios) {
            let areas = data.series().signed_areas(batches, Probability::new(p).unwrap(), weight);
            let ours: Vec<f64> = areas.unwrap().iter().map(|a| a * a * (1.0 - p) / p).collect();
            assert_mean_agrees(&ours, (ratio, 0.006), &format!("{name} at {p}"));
        }
    }
}
