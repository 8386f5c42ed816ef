//! Each statistic of a series, beside its plain twin.

#[allow(dead_code)]
mod plain;

use divan::{Bencher, counter::ItemsCount};
use steady_harness::{Batches, Data, Probability, QuantileRule, Weight};

fn main() {
    divan::main();
}

const BATCHES: Batches = Batches { start: 0, size: 30_000, count: 64 };
const ORDERS: [f64; 3] = [0.5, 0.9, 0.99];

/// Times `work` on a fresh M/M/1 path, because a series remembers its results.
fn on_path<T>(bencher: Bencher, work: impl Fn(&mut Data) -> T) {
    let values: Vec<f64> = plain::generators::waits(1).take(BATCHES.end()).collect();
    bencher
        .counter(ItemsCount::new(values.len()))
        .with_inputs(|| Data::from_values(values.clone()).unwrap())
        .bench_local_refs(work);
}

fn each_batch(data: &mut Data, statistic: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    data.series().values(0..BATCHES.end()).unwrap().chunks(BATCHES.size).map(statistic).collect()
}

#[divan::bench(args = ORDERS, sample_count = 20)]
fn batch_quantiles(bencher: Bencher, p: f64) {
    let p = Probability::new(p).unwrap();
    on_path(bencher, |data| {
        data.series().batch_quantiles(BATCHES, p, QuantileRule::OrderStatistic)
    });
}

#[divan::bench(args = ORDERS, sample_count = 20)]
fn batch_quantiles_plain(bencher: Bencher, p: f64) {
    on_path(bencher, |data| each_batch(data, |batch| plain::order_statistic(batch, p)));
}

#[divan::bench(args = ORDERS, sample_count = 20)]
fn signed_areas(bencher: Bencher, p: f64) {
    let p = Probability::new(p).unwrap();
    on_path(bencher, |data| data.series().signed_areas(BATCHES, p, Weight::Constant));
}

#[divan::bench(args = ORDERS, sample_count = 10)]
fn signed_areas_plain(bencher: Bencher, p: f64) {
    on_path(bencher, |data| {
        each_batch(data, |batch| plain::signed_area(batch, p, |_| 12f64.sqrt()))
    });
}
