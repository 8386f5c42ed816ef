//! Awkward data through the defaults of `harness analyze`: the right result or a named cause.

use crate::analyze;
use crate::base::{Goal, Stop, Warning};
use crate::plain::generators::built_in;
use crate::test_support::path;

fn goals() -> [Goal; 2] {
    [Goal::mean(), Goal::quantile(0.9).unwrap()]
}

fn noise(length: usize) -> Vec<f64> {
    path(&*built_in("normal"), 1, length)
}

#[track_caller]
fn assert_refused(values: &[f64], cause: &str) {
    for goal in goals() {
        let stop = analyze(values, goal).unwrap_err();
        assert!(stop.to_string().contains(cause), "{}: {stop}", goal.target);
    }
}

#[test]
fn constant_and_stalled_series_are_named() {
    assert_refused(&[4.0; 5000], "the series is constant");
    assert_refused(&[noise(5000), vec![0.25; 5000]].concat(), "ends in 5,000 equal values");
    for goal in goals() {
        let interval = analyze(&[noise(20_000), vec![0.25; 300]].concat(), goal).unwrap();
        assert!(interval.warnings.contains(&Warning::ConstantEnd));
    }
}

#[test]
fn the_interval_scales_and_shifts_with_the_data() {
    let values = path(&*built_in("ar1"), 2, 50_000);
    for goal in goals() {
        let base = analyze(&values, goal).unwrap();
        for (scale, shift) in [(1e-250, 0.0), (1e200, 0.0), (1e-3, 1e9)] {
            let moved =
                analyze(&values.iter().map(|x| x * scale + shift).collect::<Vec<_>>(), goal)
                    .unwrap();
            // Doubles near 1e9 are 1.2e-7 apart, which is 1.2e-4 of the noise.
            let tolerance = if shift == 0.0 { 1e-10 } else { 4e-4 };
            assert!(((moved.lower - shift) / scale - base.lower).abs() < tolerance, "{moved:?}");
            assert!(((moved.upper - shift) / scale - base.upper).abs() < tolerance, "{moved:?}");
        }
    }
}

#[test]
fn ties_never_give_a_silent_point_or_impossible_limits() {
    let whole: Vec<f64> =
        path(&*built_in("exponential"), 3, 50_000).iter().map(|x| (3.0 * x).round()).collect();
    for (values, p, truth) in [(whole, 0.9, 7.0), (path(&*built_in("mm1"), 3, 200_000), 0.05, 0.0)]
    {
        let interval = analyze(&values, Goal::quantile(p).unwrap()).unwrap();
        assert!(
            interval.warnings.contains(&Warning::Ties) && interval.covers(truth),
            "{interval:?}"
        );
        assert!(values.contains(&interval.lower) && values.contains(&interval.upper));
    }
}

#[test]
fn too_little_data_is_told_how_much_it_needs() {
    assert_eq!(analyze(&noise(4), Goal::mean()), Err(Stop::NeedsMoreData { needed: 5 }));
    assert_eq!(
        analyze(&noise(500), Goal::quantile(0.9999).unwrap()),
        // 0.9999ⁿ falls to 0.025 at this n.
        Err(Stop::NeedsMoreData { needed: 36_887 })
    );
    let mut burst = noise(20_000);
    burst[9000..9250].iter_mut().for_each(|x| *x += 50.0);
    let stop = analyze(&burst, Goal::quantile(0.99).unwrap()).unwrap_err();
    assert!(stop.to_string().contains("one or two rare events"), "{stop}");
}

#[test]
fn a_value_that_is_not_finite_is_refused_even_in_the_warm_up() {
    assert_refused(&[vec![1.0, f64::INFINITY], noise(9000)].concat(), "index 1 is inf");
}

#[test]
fn trends_and_random_walks_have_no_steady_state() {
    assert_refused(
        &noise(50_000).iter().zip(0..).map(|(x, i)| x + f64::from(i) * 1e-5).collect::<Vec<_>>(),
        "rises throughout",
    );
    let walk = |seed| {
        let mut values = path(&*built_in("normal"), seed, 70_000);
        (1..values.len()).for_each(|i| values[i] += values[i - 1]);
        values
    };
    for goal in goals() {
        let results: Vec<_> = (0..200).map(|seed| analyze(&walk(seed), goal)).collect();
        let refused =
            results.iter().filter(|result| matches!(result, Err(Stop::TestsFailed(_)))).count();
        assert!(refused >= 190, "{refused}");
        assert!(results.iter().flatten().all(|interval| interval.is_warned()));
    }
}

#[test]
fn a_wild_first_value_does_not_hide_a_slow_transient() {
    let mut values: Vec<f64> = noise(100_000)
        .iter()
        .zip(0..)
        .map(|(x, i)| x + 10.0 * libm::exp(-f64::from(i) / 2000.0))
        .collect();
    values[0] = 1e12;
    for (goal, truth) in goals().into_iter().zip([0.0, 1.2815515655446004]) {
        let interval = analyze(&values, goal).unwrap();
        assert!(interval.warmup > 8000 && (interval.estimate - truth).abs() < 0.02, "{interval:?}");
    }
}

#[test]
fn an_overshoot_is_dropped_but_a_later_burst_is_kept() {
    let with = |bump: &dyn Fn(f64) -> f64| {
        let values: Vec<f64> =
            noise(100_000).iter().zip(0..).map(|(x, i)| x + bump(f64::from(i))).collect();
        analyze(&values, Goal::mean()).unwrap()
    };
    let overshoot = with(&|t| 20.0 * libm::exp(-t / 2000.0) - 60.0 * libm::exp(-t / 100.0));
    assert!(overshoot.warmup > 8000 && overshoot.estimate.abs() < 0.02, "{overshoot:?}");
    let burst = with(&|t| if (20_000.0..20_500.0).contains(&t) { 8.0 } else { 0.0 });
    assert_eq!(burst.warmup, with(&|_| 0.0).warmup);
}

#[test]
fn strong_negative_correlation_gets_an_interval_and_a_note() {
    let alternating: Vec<f64> = (0..1000).map(|i| 1e7 + 0.1 + 0.2 * f64::from(i % 2)).collect();
    let interval = analyze(&alternating, Goal::mean()).unwrap();
    assert!(interval.covers(1e7 + 0.2) && interval.half_length() > 0.0);
    assert!(interval.warnings.contains(&Warning::NegativeCorrelation));
}
