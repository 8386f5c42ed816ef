//! The procedures that choose their own batches, against exact values and a prototype's figures.

use crate::base::{Confidence, Goal, Precision, Stop, Value};
use crate::plain::generators::built_in;
use crate::procedure::mean::log_spectrum::{gamma_shape, log_spectrum_at_zero, smoothing_weights};
use crate::procedure::mean::{asap3, fishman};
use crate::registry::Registry;
use crate::series::Data;
use crate::stats::{digamma, standard_deviation};
use crate::test_support::trials::{
    Figure, Trials, assert_agrees, assert_mean_agrees, assert_rate_agrees,
};
use crate::test_support::{path, queue};

/// Coverage and sample size on normal values, an autoregression, a queue, and the queue to 5%.
fn assert_figures(kind: &str, figures: [(Figure, Figure); 4]) {
    let fine = Goal::mean().with_precision(Precision::relative(0.05).unwrap());
    let cases = [
        (built_in("normal"), Goal::mean(), 2000),
        (built_in("ar1"), Goal::mean(), 2000),
        (queue("mm1", 0.8), Goal::mean(), 1000),
        (queue("mm1", 0.8), fine, 300),
    ];
    for ((process, goal, runs), (coverage, size)) in cases.into_iter().zip(figures) {
        Trials::run(kind, &[], &*process, goal, runs).cover(coverage).use_values(size);
    }
}

#[test]
fn asap3_agrees_with_the_prototype() {
    let figures = [
        ((0.948, 0.005), (4274.0, 14.0)),
        ((0.974, 0.004), (4261.0, 12.0)),
        ((0.909, 0.009), (34_480.0, 660.0)),
        ((0.968, 0.008), (218_400.0, 2400.0)),
    ];
    assert_figures("asap3", figures);
}

#[test]
fn asap3s_constants_are_exact() {
    assert!((asap3::correlation_limit(252) - 0.70381).abs() < 6e-6);
    for (correlation, expected) in [(0.0, 1.96953), (0.5, 3.94297)] {
        let ours = asap3::adjusted_critical_value(Confidence::default().z(), correlation, 252);
        assert!((ours - expected).abs() < 6e-6, "{ours}");
    }
}

#[test]
fn asap3s_normality_test_has_its_level() {
    let values = path(&*built_in("normal"), 1, 256 * 20_000);
    let statistics: Vec<f64> =
        values.chunks(256).map(|means| asap3::normality_statistic(means).unwrap()).collect();
    for (level, point) in [(0.1, 0.8865), (0.01, 0.8283)] {
        for critical in [point, asap3::critical_w(level)] {
            let rejections = statistics.iter().map(|w| *w < critical);
            assert_rate_agrees(rejections, (level, 0.0), &format!("W below {critical}"));
        }
    }
    let collinear: Vec<f64> = (0..256).map(f64::from).collect();
    assert_eq!(asap3::normality_statistic(&collinear), None);
    assert!(asap3::critical_w(0.0) < 0.0);
}

#[test]
fn wassp_agrees_with_the_prototype() {
    let figures = [
        ((0.976, 0.003), (4170.0, 8.0)),
        ((0.980, 0.003), (4218.0, 10.0)),
        ((0.974, 0.005), (71_980.0, 1170.0)),
        ((0.962, 0.009), (377_400.0, 6500.0)),
    ];
    assert_figures("wassp", figures);
}

#[test]
fn wassps_log_spectrum_is_unbiased() {
    for (frequency, expected) in [3.0, 3.5854, 4.4545, 5.88, 7.0].into_iter().enumerate() {
        assert!((gamma_shape(&smoothing_weights(frequency, 3, 256)) - expected).abs() < 6e-5);
    }
    assert!((digamma(3.0) - (1.5 - 0.5772156649015329)).abs() < 1e-11);
    let values = path(&*built_in("normal"), 1, 256 * 4000);
    let logs: Vec<f64> = values.chunks(256).map(|part| log_spectrum_at_zero(part, 3)).collect();
    assert_mean_agrees(&logs, (-0.007, 0.006), "the mean of ζ");
    let spread = standard_deviation(&logs);
    assert_agrees((spread, spread / 8000f64.sqrt()), (0.39, 0.005), "the spread of ζ");
}

#[test]
fn the_unit_of_the_data_changes_nothing() {
    let values = path(&*queue("mm1", 0.5), 1, 300_000);
    let goal = Goal::mean().with_precision(Precision::relative(0.05).unwrap());
    for kind in ["asap3", "wassp", "two_stage", "glynn_whitt"] {
        let procedure = Registry::builtin().procedure(kind, &[]).unwrap();
        let [plain, tiny, huge] = [1.0, 1e-200, 1e200].map(|unit| {
            let mut data = Data::from_values(values.iter().map(|x| x * unit).collect()).unwrap();
            let interval = procedure.run(&mut data, &goal).unwrap();
            (interval.sample_size, interval.upper / unit)
        });
        for scaled in [tiny, huge] {
            assert!(scaled.0 == plain.0 && (scaled.1 - plain.1).abs() < 1e-9, "{kind}");
        }
    }
}

#[test]
fn a_trend_ends_with_a_request_for_more_data() {
    for kind in ["asap3", "wassp"] {
        let mut data = Data::from_values((0..200_000).map(f64::from).collect()).unwrap();
        let procedure = Registry::builtin().procedure(kind, &[("initial_batch_size", 1.0.into())]);
        let result = procedure.unwrap().run(&mut data, &Goal::mean());
        assert!(matches!(result, Err(Stop::NeedsMoreData { .. })), "{kind}: {result:?}");
    }
}

#[test]
fn symmetric_skart_holds_the_usual_interval() {
    let goal = Goal::mean().with_precision(Precision::relative(0.2).unwrap());
    let [usual, symmetric] = [false, true].map(|symmetric| {
        Trials::run("skart", &[("symmetric", symmetric.into())], &*queue("mm1", 0.8), goal, 20)
    });
    for (usual, wide) in usual.intervals.iter().zip(&symmetric.intervals) {
        assert_eq!((usual.estimate, usual.sample_size), (wide.estimate, wide.sample_size));
        assert!(wide.lower <= usual.lower && wide.upper >= usual.upper);
        assert!(wide.lower == usual.lower || wide.upper == usual.upper);
        assert!((wide.lower + wide.upper - 2.0 * wide.estimate).abs() < 1e-12);
    }
}

#[test]
fn fishmans_batches_grow_as_in_mser_5y() {
    let sizes = std::iter::successors(Some(1), |&size| Some(fishman::next_size(size, 1.2)));
    let expected = [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 22];
    assert_eq!(sizes.take(12).collect::<Vec<_>>(), expected);
    assert_eq!(fishman::next_size(50, 1.1), 55);
    let settings: [(&str, Value); 4] = [
        ("samples", 5000.0.into()),
        ("growth", 1.2.into()),
        ("level", 0.2.into()),
        ("randomness_test", "two_sided".into()),
    ];
    let run = |case, runs| {
        Trials::run("fishman_batch_means", &settings, &*built_in(case), Goal::mean(), runs)
            .intervals
    };
    let first_passes = run("normal", 2000).into_iter().map(|interval| interval.batch_size == 1);
    assert_rate_agrees(first_passes, (0.8, 0.0), "stops at m = 1");
    for interval in run("ar1", 5) {
        assert!(interval.batch_size > 20 && interval.batches == 5000 / interval.batch_size);
    }
}
