//! The warm-up rules against hand calculations and a prototype's figures.

use super::initial_bias::BiasTest;
use super::warmup::{Truncation, Warmup};
use crate::base::{Goal, Stop, Warning};
use crate::plain::generators::built_in;
use crate::registry::Registry;
use crate::series::Data;
use crate::stats::f_tail;
use crate::test_support::path;
use crate::test_support::trials::assert_rate_agrees;

fn truncation(rule: Warmup, values: &[f64]) -> Result<Truncation, Stop> {
    rule.find(Data::from_values(values.to_vec())?.series(), values.len())
}

/// 2,000 normal values, with a bias that falls from `height` to nothing over the first 250.
fn biased(seed: u64, height: f64) -> Vec<f64> {
    let noise = path(&*built_in("normal"), seed, 2000);
    noise.iter().zip(0..).map(|(x, i)| x + height * (1.0 - f64::from(i) / 250.0).max(0.0)).collect()
}

#[test]
fn the_tests_reject_as_often_as_the_prototypes() {
    for (height, rates) in [(0.0, [0.088, 0.043, 0.050]), (1.0, [0.765, 0.997, 0.985])] {
        for ((name, test), rate) in BiasTest::NAMES.into_iter().zip(rates) {
            let rejects = |seed| {
                let mut data = Data::from_values(biased(seed, height)).unwrap();
                test.apply(data.series(), 0..2000).unwrap().finds_bias()
            };
            assert_rate_agrees((0..4000).map(rejects), (rate, 0.003), name);
        }
    }
    assert!((f_tail(15.439, 3.0, 3.0) - 0.025).abs() < 1e-6);
    assert!((f_tail(2.4034, 15.0, 15.0) - 0.05).abs() < 1e-5);
}

#[test]
fn a_statistic_ignores_the_unit_the_origin_and_the_sign() {
    let values = biased(1, 1.0);
    for (name, test) in BiasTest::NAMES {
        let p_value = |unit: f64| {
            let mut data = Data::from_values(values.iter().map(|x| (x + 1e3) * unit).collect());
            test.apply(data.as_mut().unwrap().series(), 0..2000).unwrap().p_value
        };
        for unit in [-1.0, 1e-200, 1e200] {
            assert!((p_value(unit) / p_value(1.0) - 1.0).abs() < 1e-6, "{name}");
        }
    }
}

#[test]
fn a_test_drops_tenths_until_the_rest_passes() {
    let step: Vec<f64> = (0..2000).map(|i| f64::from(i < 350)).collect();
    let decay: Vec<f64> = (0..2000).map(|i| libm::exp(-f64::from(i) / 100.0)).collect();
    for (name, test) in BiasTest::NAMES {
        let cut = |values: &[f64]| truncation(Warmup::Tested(test), values);
        assert_eq!(cut(&step), Ok(Truncation { values: 400, at_limit: false }), "{name}");
        assert_eq!(cut(&decay), Ok(Truncation { values: 1000, at_limit: true }), "{name}");
        assert_eq!(cut(&[2.5; 2000]), Ok(Truncation::default()), "{name}");
        assert_eq!(cut(&step[..99]), Err(Stop::NeedsMoreData { needed: 2 * test.least_values() }));
        let settings = [("warmup", name.into()), ("samples", 2000.0.into())];
        let procedure = Registry::builtin().procedure("batch_means", &settings).unwrap();
        let interval = procedure.run(&mut Data::from_values(decay.clone()).unwrap(), &Goal::mean());
        assert_eq!(interval.unwrap().warnings, [Warning::WarmupUnsettled]);
    }
}

#[test]
fn mser_takes_any_batch_size() {
    let values = [9, 7, 5, 3, 1, 2, 1, 2, 1, 2, 1, 2].map(f64::from);
    let cut = |size| truncation(Warmup::Mser(size), &values);
    assert_eq!(cut(1), Ok(Truncation { values: 4, at_limit: false }));
    assert_eq!(cut(3), Ok(Truncation { values: 6, at_limit: true }));
    assert_eq!(cut(10), Err(Stop::NeedsMoreData { needed: 40 }));
    let build = |rule: &str| {
        Registry::builtin()
            .procedure("naive_t", &[("warmup", rule.into()), ("samples", 12.0.into())])
    };
    let mut data = Data::from_values(values.to_vec()).unwrap();
    assert_eq!(build("mser1").unwrap().run(&mut data, &Goal::mean()).unwrap().warmup, 4);
    for misspelt in ["mser", "mser0", "mser05", "mser+5", "mser1.5", "mser99999999999999999999"] {
        assert!(build(misspelt).is_err(), "{misspelt}");
    }
}
