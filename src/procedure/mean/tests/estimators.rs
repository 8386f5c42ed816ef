//! The variance estimators against exact expectations and brute force.

use crate::base::{Goal, Value};
use crate::kernel::dot;
use crate::plain::generators::built_in;
use crate::procedure::mean::overlapping::variance_parameter;
use crate::procedure::mean::sts_estimators::Estimator;
use crate::procedure::mean::sts_variants::{
    Variant, folded_filter, jackknife_variance, jackknifed,
};
use crate::registry::Registry;
use crate::series::{Data, Weight};
use crate::test_support::path;
use crate::test_support::trials::Trials;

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

const PLAIN: [Estimator; 2] =
    [Estimator::Area(Weight::Constant), Estimator::CramerVonMises { quadratic: false }];

#[test]
fn variants_have_their_exact_expectations() {
    let folded = |folds| Variant::Folded { weight: Weight::Constant, folds };
    for (size, averaged, corrected) in [
        (256, [16.9584, 16.6523, 15.9097], [18.9309, 18.4439]),
        (1024, [18.8439, 18.4542, 18.3888], [18.9989, 18.9620]),
    ] {
        let variants = [Variant::Orthonormal { orders: 2 }, folded(1), folded(2)];
        for (variant, expected) in variants.into_iter().zip(averaged) {
            let ours = expectation(size, |values| variant.estimate(values, size, 1).0);
            assert!((ours - expected).abs() < 6e-5, "{ours} is not {expected}");
        }
        for (estimator, expected) in PLAIN.into_iter().zip(corrected) {
            let ours = expectation(size, |values| jackknifed(estimator, values, size));
            assert!((ours - expected).abs() < 6e-5, "{ours} is not {expected}");
        }
    }
}

#[test]
fn the_filters_of_the_folds_are_orthonormal() {
    for (name, weight) in Weight::NAMES {
        let filters = [0, 1, 2, 3].map(|level| folded_filter(weight, level, 1024));
        for (i, first) in filters.iter().enumerate() {
            for (j, second) in filters.iter().enumerate() {
                let product = dot(first, second);
                assert!((product - f64::from(i == j)).abs() < 1e-3, "{name} {i} {j}: {product}");
            }
        }
    }
}

/// On independent normal values a quadratic form with matrix Q has variance 2 Σ Qᵢⱼ².
#[test]
fn the_jackknife_has_the_variance_behind_its_degrees_of_freedom() {
    const SIZE: usize = 128;
    for estimator in PLAIN {
        let form = |i: usize, j: usize, sign: f64| {
            let mut values = [0.0; SIZE];
            values[i] += 1.0;
            values[j] += sign;
            jackknifed(estimator, &values, SIZE)
        };
        let entry =
            |at: usize| 0.25 * (form(at / SIZE, at % SIZE, 1.0) - form(at / SIZE, at % SIZE, -1.0));
        let variance: f64 = (0..SIZE * SIZE).map(|at| 2.0 * entry(at).powi(2)).sum();
        assert!((variance - jackknife_variance(estimator)).abs() < 0.01, "{variance}");
    }
}

#[test]
fn averaged_variants_cover_with_their_degrees_of_freedom() {
    for (setting, degrees) in
        [(("weight", "orthonormal".into()), 4.0), (("folds", 2.0.into()), 6.0)]
    {
        let settings = [setting, ("batches", 2.0.into()), ("samples", 512.0.into())];
        let trials = Trials::run("sts_area", &settings, &*built_in("normal"), Goal::mean(), 4000);
        trials.cover((0.95, 0.0));
        assert_eq!(trials.intervals[0].degrees_of_freedom, Some(degrees));
    }
}

#[test]
fn the_jackknife_takes_even_batches_and_falls_back_when_it_is_not_positive() {
    let run = |jackknife: bool, values: &[f64]| {
        let settings = [("jackknife", jackknife.into()), ("samples", values.len().into())];
        let procedure = Registry::builtin().procedure("sts_area", &settings).unwrap();
        procedure.run(&mut Data::from_values(values.to_vec()).unwrap(), &Goal::mean()).unwrap()
    };
    let odd = run(true, &path(&*built_in("ar1"), 1, 20 * 15));
    assert_eq!((odd.batch_size, odd.degrees_of_freedom), (14, Some(5.0)));
    // Each batch falls and then rises, so its halves have far larger areas than it has.
    let valleys: Vec<f64> = (0..320).map(|i| (f64::from(i % 16) - 7.4).abs()).collect();
    assert_eq!(run(true, &valleys), run(false, &valleys));
}

#[test]
fn variants_are_refused_together() {
    let setting = |name| match name {
        "orthonormal" | "quadratic" => ("weight", Value::from(name)),
        "folds" | "orders" => (name, 2.0.into()),
        _ => (name, true.into()),
    };
    let refusal = |names: [&'static str; 2]| {
        let settings = [setting(names[0]), setting(names[1]), ("samples", 1000.0.into())];
        Registry::builtin().procedure("sts_area", &settings).err().map(|invalid| invalid.0)
    };
    let exclusive = ["orthonormal", "folds", "jackknife", "overlapping"];
    for (index, first) in exclusive.into_iter().enumerate() {
        for second in &exclusive[..index] {
            assert!(refusal([first, second]).unwrap().contains("does not go with"));
        }
    }
    assert!(refusal(["quadratic", "jackknife"]).unwrap().contains("this `weight`"));
    assert!(refusal(["quadratic", "orders"]).unwrap().contains("belongs to"));
    assert_eq!(refusal(["quadratic", "folds"]), None);
}
