//! The statistics of a series against their plain twins, with ties and with little memory.

use super::*;
use crate::base::Probability;
use crate::kernel::{BLOCK, InstructionSet};
use crate::plain::{self, generators::built_in};
use crate::random::Stream;
use crate::test_support::{path, seeded};
use proptest::prelude::*;

/// A correlated path, rounded so that `grain` decides how many values are tied.
fn rounded(case: &str, seed: u64, length: usize, grain: f64) -> Vec<f64> {
    path(&*built_in(case), seed, length).iter().map(|x| (x / grain).round() * grain + 0.0).collect()
}

fn each(values: &[f64], batches: Batches, statistic: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    (0..batches.count).map(|index| statistic(&values[batches.batch(index)])).collect()
}

/// Asks for keys as often as it takes for the series to make them.
fn make_keys(series: &mut Series) {
    let all = 0..series.store.len() / BLOCK * BLOCK;
    assert!((0..9).any(|_| series.store.keyed(all.clone()).is_some()));
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn statistics_equal_brute_force(
        case in prop::sample::select(&["mm1", "ar1", "pareto"][..]),
        seed: u64,
        grain in prop::sample::select(&[1e-12, 0.01, 1.0, 1e3][..]),
        p in prop::sample::select(&[0.001, 0.07, 0.3, 0.5, 0.9, 0.95, 0.995][..]),
        start in 0..200usize,
        size in prop_oneof![1..70usize, 70..3000usize, 16_000..22_000usize],
        weight in prop::sample::select(&Weight::NAMES[..]),
        keyed: bool,
    ) {
        let batches = Batches { start, size, count: 6 };
        let order = Probability::new(p).unwrap();
        let values = rounded(case, seed, batches.end() + 5, grain);
        let groups = Batches { size: 3 * size, count: 2, ..batches };
        let results = InstructionSet::on_each(|| {
            let mut data = Data::from_values(values.clone()).unwrap();
            let series = data.series();
            if keyed {
                make_keys(series);
            }
            [
                series.batch_quantiles(batches, order, QuantileRule::OrderStatistic),
                series.batch_quantiles(batches, order, QuantileRule::Interpolated),
                series.quantiles_of_maxima(groups, 3, order),
                series.signed_areas(batches, order, weight.1),
                series.batch_means(batches),
            ].map(Result::unwrap)
        });
        prop_assert!(results.iter().all(|result| *result == results[0]));
        let [exact, interpolated, of_maxima, areas, means] = &results[0];
        prop_assert_eq!(exact, &each(&values, batches, |batch| plain::order_statistic(batch, p)));
        prop_assert_eq!(interpolated, &each(&values, batches, |batch| plain::interpolated(batch.to_vec(), p)));
        prop_assert_eq!(of_maxima, &each(&values, groups, |group| plain::of_maxima(group, 3, p)));
        for (ours, plain) in areas.iter().zip(each(&values, batches, |b| plain::signed_area(b, p, |t| weight.1.at(t)))) {
            prop_assert!((ours - plain).abs() < 1e-7 * (1.0 + plain.abs()), "{ours} is not {plain}");
        }
        for (ours, plain) in means.iter().zip(each(&values, batches, crate::stats::mean)) {
            prop_assert!((ours - plain).abs() < 1e-9);
        }
    }
}

#[test]
fn growing_batches_equal_brute_force() {
    for (seed, (p, grain)) in (0..).zip([(0.3, 1e-12), (0.9, 1.0), (0.995, 1e-12), (0.05, 1e-12)]) {
        let values = rounded("mm1", seed, 1_500_000, grain);
        let mut data = Data::from_values(values.clone()).unwrap();
        for (size, count) in [
            (4000, 32),
            (4100, 32),
            (5121, 40),
            (9000, 64),
            (60_000, 20),
            (70, 1),
            (700_000, 1),
            (770_000, 1),
            (1_400_000, 1),
            (7000, 1),
            (4096, 64),
        ] {
            let batches = Batches { start: size % 700, size, count };
            let ours = data.series().batch_quantiles(
                batches,
                Probability::new(p).unwrap(),
                QuantileRule::Interpolated,
            );
            assert_eq!(
                ours.unwrap(),
                each(&values, batches, |batch| plain::interpolated(batch.to_vec(), p))
            );
        }
    }
}

#[test]
fn keys_answer_as_a_path_grows_and_on_the_next_path() {
    let processes = ["mm1", "ar1", "mm1_number_in_system"].map(built_in);
    let mut data = Data::empty(Limits::default());
    for (seed, process) in (0..).zip(&processes) {
        data.restart(&**process, Stream::new(seed, 0));
        let series = data.series();
        series.require(5000).unwrap();
        make_keys(series);
        for (start, size, p) in [(4001, 999, 0.8), (63, 70_002, 0.6), (9, 1_500_000, 0.99)] {
            let values = series.values(start..start + size).unwrap().to_vec();
            let order = Probability::new(p).unwrap();
            let position = select::Position::at(order.rank(size) - 1);
            let ours = series.select_by_keys(start..start + size, order, position);
            assert_eq!(ours, Some(plain::order_statistic(&values, p)));

            let rows = Batches { start, size: size / 3, count: 3 };
            let median = select::Position::at(rows.size / 2);
            for sign in [1.0, -1.0] {
                let top =
                    |j| (0..3).map(|row| sign * values[row * rows.size + j]).fold(-1e9, f64::max);
                let mut maxima: Vec<f64> = (0..rows.size).map(top).collect();
                let expected = *maxima.select_nth_unstable_by(median.index, f64::total_cmp).1;
                let ties = maxima.iter().filter(|&&x| x == expected).count();
                let ours = series.select_maximum_by_keys(rows, sign, order, median);
                assert!(ours == Some(expected) || ours.is_none() && ties > rows.size / 8);
            }
        }
    }
}

/// Shapes on which the keys' scale and the band's first width are as wrong as they can be.
#[test]
fn awkward_shapes_equal_brute_force() {
    let noise = path(&*built_in("ar1"), 8, 12_000);
    let shapes: [fn(f64, f64) -> f64; 8] = [
        |time, _| time,
        |time, z| z - time,
        |_, _| 7.0,
        |_, z| 1e15 + z,
        |_, z| 5e-324 * z.round(),
        |time, z| z * libm::pow(10.0, (time / 20.0) % 590.0 - 300.0),
        |time, z| if time < 6000.0 { z } else { 1e-9 * z },
        |time, z| if time % 977.0 == 0.0 { 1e290 } else { 0.0 * z },
    ];
    let batches = Batches { start: 5, size: 2900, count: 4 };
    for shape in shapes {
        let values: Vec<f64> =
            (0..).zip(&noise).map(|(time, &z)| shape(f64::from(time), z)).collect();
        let mut data = Data::from_values(values.clone()).unwrap();
        let series = data.series();
        make_keys(series);
        for p in [0.01, 0.5, 0.9995] {
            let order = Probability::new(p).unwrap();
            let quantiles = series.batch_quantiles(batches, order, QuantileRule::Interpolated);
            assert_eq!(
                quantiles,
                Ok(each(&values, batches, |b| plain::interpolated(b.to_vec(), p)))
            );
            let areas = series.signed_areas(batches, order, Weight::Constant);
            assert_eq!(
                areas,
                Ok(each(&values, batches, |batch| area_over_every_step(batch, order)))
            );
        }
    }
}

fn area_over_every_step(batch: &[f64], p: Probability) -> f64 {
    let mut sorted = batch.to_vec();
    let mut sum = 0.0;
    let size = batch.len() as f64;
    sorted.sort_by(f64::total_cmp);
    for k in (1..batch.len()).rev() {
        let before = sorted[p.rank(k + 1) - 1];
        sorted.remove(sorted.partition_point(|&x| x < batch[k]));
        sum += (k * (k + 1)) as f64 * (before - sorted[p.rank(k) - 1]);
    }
    3f64.sqrt() * sum / (size * size.sqrt())
}

#[test]
fn an_area_has_the_bits_of_the_sum_over_every_step() {
    let cases = [(0.3, 1e-12), (0.5, 1.0), (0.9, 1e-12), (0.995, 0.01), (0.02, 1e-12)];
    for (seed, (p, grain)) in (0..).zip(cases) {
        let batches = Batches { start: 63, size: 6401, count: 4 };
        let p = Probability::new(p).unwrap();
        let values = rounded("mm1", seed, batches.end(), grain);
        let expected = each(&values, batches, |batch| area_over_every_step(batch, p));
        InstructionSet::on_each(|| {
            let mut data = Data::from_values(values.clone()).unwrap();
            assert_eq!(data.series().signed_areas(batches, p, Weight::Constant).unwrap(), expected);
        });
    }
}

#[test]
fn replayed_values_give_the_same_bits_as_resident_ones() {
    let process = built_in("mm1");
    let p = Probability::new(0.9).unwrap();
    let batches = Batches { start: 77, size: 9000, count: 100 };
    let [roomy, cramped] = [usize::MAX, 4_000_000].map(|bytes| {
        let mut data = Data::empty(Limits { bytes, ..Limits::default() });
        [1, 2].map(|replication| {
            data.restart(&*process, Stream::new(5, replication));
            let series = data.series();
            [
                series.batch_means(batches),
                series.batch_quantiles(batches.joined(), p, QuantileRule::Interpolated),
                series.quantiles_of_maxima(batches, 9, p),
                series.signed_areas(batches, p, Weight::Constant),
            ]
            .map(Result::unwrap)
        })
    });
    assert_eq!(roomy, cramped);
}

#[test]
fn a_series_says_why_it_cannot_grow() {
    let mut data = Data::from_iterator((0..100).map(f64::from));
    assert_eq!(data.series().require(101), Err(Stop::NeedsMoreData { needed: 101 }));
    data.set_max_samples(50);
    assert_eq!(data.series().require(51), Err(Stop::SampleLimit { needed: 51, limit: 50 }));
    let spoiled = Data::from_values(vec![1.0, f64::NAN]).err().unwrap();
    assert_eq!(spoiled.to_string(), "value 2 is NaN; every value must be finite");
}

#[test]
fn an_iterator_is_read_no_further_than_needed() {
    let mut values = (0..).map(f64::from);
    assert_eq!(Data::from_iterator(values.by_ref()).series().mean(0..5), Ok(2.0));
    assert_eq!(values.next(), Some(5.0));
}

#[test]
fn tied_values_that_do_not_fit_are_refused() {
    let process = built_in("mm1");
    let length = 2_000_000;
    // A tenth of the waits are 0, and selecting among them takes 1.6 MB for each copy.
    let [roomy, cramped] = [usize::MAX, 2_500_000].map(|bytes| {
        let mut data = Data::empty(Limits { bytes, lean: true, ..Limits::default() });
        data.restart(&*process, Stream::new(5, 0));
        assert!(data.series().order_statistic(0..length, length / 2).unwrap() > 0.0);
        data.series().order_statistic(0..length, length / 20)
    });
    assert_eq!([roomy, cramped], [Ok(0.0), Err(Stop::OutOfMemory)]);
}

#[test]
fn a_growing_quantile_keeps_few_values() {
    let process = built_in("mm1");
    let p = Probability::new(0.5).unwrap();
    let [roomy, cramped] = [usize::MAX, 7_000_000].map(|bytes| {
        let mut data = Data::empty(Limits { bytes, lean: true, ..Limits::default() });
        data.restart(&*process, Stream::new(5, 0));
        [1_000, 40_000, 5_000_000]
            .map(|end| data.series().quantile(0..end, p, QuantileRule::OrderStatistic).unwrap())
    });
    assert_eq!(roomy, cramped);
}

#[test]
fn a_batch_may_be_longer_than_one_scan() {
    let mut values = path(&*built_in("mm1"), 3, 4_500_000);
    let mut data = Data::from_values(values.clone()).unwrap();
    let ours = data.series().order_statistic(77..values.len(), 4_000_000);
    assert_eq!(ours, Ok(*values[77..].select_nth_unstable_by(3_999_999, f64::total_cmp).1));
}
