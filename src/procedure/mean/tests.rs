//! The variance estimators against exact expectations and brute force.

use super::overlapping::variance_parameter;
use super::sts_estimators::Estimator;
use crate::plain::generators::built_in;
use crate::series::Weight;
use crate::test_support::path;

const ESTIMATORS: [Estimator; 6] = [
    Estimator::Area(Weight::Constant),
    Estimator::Area(Weight::Quadratic),
    Estimator::Area(Weight::Cosine(1)),
    Estimator::Area(Weight::Cosine(2)),
    Estimator::CramerVonMises { quadratic: false },
    Estimator::CramerVonMises { quadratic: true },
];

/// The expectation of a quadratic form in `length` values of AR(1) with phi = 0.9 and unit
/// variance: its sum over the responses to each innovation.
fn expectation(length: usize, form: impl Fn(&[f64]) -> f64) -> f64 {
    let response = |at: usize| -> Vec<f64> {
        let size = if at == 0 { 1.0 } else { 0.19f64.sqrt() };
        (0..length)
            .map(|i| if i < at { 0.0 } else { size * 0.9f64.powi((i - at) as i32) })
            .collect()
    };
    (0..length).map(|at| form(&response(at))).sum()
}

#[test]
fn estimators_have_their_exact_expectations() {
    for (size, overlapping_means, expected) in [
        (16, 9.3543, [2.8425, 2.6824, 2.4895, 0.726, 2.0453, 2.7534]),
        (64, 16.038, [11.2848, 11.8862, 11.5887, 5.2585, 9.1979, 11.9298]),
    ] {
        for (estimator, expected) in ESTIMATORS.into_iter().zip(expected) {
            assert!(
                (expectation(size, |values| estimator.batched(values, size)) - expected).abs()
                    < 6e-5
            );
        }
        let centred = |values: &[f64]| {
            let mean = crate::stats::mean(values);
            values.iter().map(|x| x - mean).collect::<Vec<_>>()
        };
        let ours = expectation(20 * size, |values| variance_parameter(&centred(values), size));
        assert!((ours - overlapping_means).abs() < 6e-5, "{ours}");
    }
}

#[test]
fn sliding_sums_equal_the_average_over_windows() {
    let values = path(&*built_in("ar1"), 1, 503);
    for estimator in ESTIMATORS {
        let each: Vec<f64> =
            values.windows(50).map(|window| estimator.batched(window, 50)).collect();
        assert!(
            (estimator.overlapping(&values, 50) / crate::stats::mean(&each) - 1.0).abs() < 1e-9
        );
    }
}
