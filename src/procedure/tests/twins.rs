//! The remaining procedures against other programs' values, or their definitions written out.

use super::oracles::assert_close;
use super::run_on;
use crate::base::{Confidence, Goal, Interval, Precision, Value};
use crate::plain::{of_maxima, order_statistic, signed_area};
use crate::registry::Registry;
use crate::series::Data;
use crate::stats::{
    lag_one_correlation, mean, normal_quantile, skewness, standard_deviation, t_quantile,
    von_neumann,
};
use crate::test_support::{path, queue};
use std::f64::consts::{PI, SQRT_2, TAU};

fn waits(seed: u64, length: usize) -> Vec<f64> {
    path(&*queue("mm1", 0.7), seed, length)
}

fn fixed(kind: &str, values: &[f64], goal: Goal, more: &[(&str, Value)]) -> Interval {
    run_on(kind, &[&[("samples", values.len().into())], more].concat(), values, goal).unwrap()
}

fn means(values: &[f64], size: usize) -> Vec<f64> {
    values.chunks_exact(size).map(mean).collect()
}

fn t_half_length(estimates: &[f64]) -> f64 {
    let count = estimates.len() as f64;
    t_quantile(0.975, count - 1.0) * standard_deviation(estimates) / count.sqrt()
}

fn squares(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|x| x * x).sum()
}

/// The whole cycles of a path that starts at zero.
fn cycles(values: &[f64]) -> Vec<&[f64]> {
    let mut cycles: Vec<&[f64]> = values.chunk_by(|_, next| *next != 0.0).collect();
    cycles.pop();
    cycles
}

#[track_caller]
fn assert_limits(ours: &Interval, [estimate, lower, upper]: [f64; 3]) {
    assert_close(ours.estimate, estimate);
    assert_close(ours.lower, lower);
    assert_close(ours.upper, upper);
}

#[track_caller]
fn assert_t_interval_over(ours: &Interval, estimates: &[f64]) {
    assert_close(ours.estimate, mean(estimates));
    assert_close(ours.half_length(), t_half_length(estimates));
}

/// The values are from line-solver 3.0.8 and ArviZ 0.23.4, on the same paths.
#[test]
fn fquest_firquest_and_indicator_ess_equal_other_programs() {
    let quantile = |p| Goal::quantile(p).unwrap();
    let cautious = [12.555613752252903, 11.06892841292568, 14.863124938827301];
    assert_limits(&fixed("fquest", &waits(1, 60_000), quantile(0.99), &[]), cautious);
    let regular = [2.8834010643407684, 2.6233217942023765, 3.14348033447916];
    assert_limits(&fixed("fquest", &waits(2, 60_000), quantile(0.7), &[]), regular);
    let mut three =
        Data::from_replications((1..=3).map(|seed| waits(seed, 20_000)).collect()).unwrap();
    let firquest = Registry::builtin()
        .procedure("firquest", &[("samples", 60_000.into()), ("replications", 3.into())])
        .unwrap();
    assert_limits(
        &firquest.run(&mut three, &quantile(0.9)).unwrap(),
        [6.458627872445033, 5.833826878372765, 7.035124057830674],
    );
    let one_sigma = quantile(0.9).with_confidence(Confidence::new(0.6826894).unwrap());
    assert_close(
        fixed("indicator_ess", &waits(1, 60_000), one_sigma, &[]).half_length(),
        0.1558089734500432,
    );
}

#[test]
fn fixed_sample_quantile_intervals_equal_their_formulas() {
    let values = waits(2, 9600);
    let goal = Goal::quantile(0.9).unwrap();
    let whole = order_statistic(&values, 0.9);
    let n = 9600.0;
    let sectioning =
        600.0 * squares(values.chunks(600).map(|batch| order_statistic(batch, 0.9) - whole)) / 15.0;
    let area =
        squares(values.chunks(600).map(|batch| signed_area(batch, 0.9, |_| 12f64.sqrt()))) / 16.0;
    for (name, variance, degrees) in [
        ("sectioning", sectioning, 15.0),
        ("area", area, 16.0),
        ("combined", (16.0 * area + 15.0 * sectioning) / 31.0, 31.0),
    ] {
        let ours = fixed("batch_quantiles", &values, goal, &[("variance", name.into())]);
        assert_close(ours.half_length(), t_quantile(0.975, degrees) * (variance / n).sqrt());
    }

    // Ten windows of a tenth do not overlap, so the critical value is Student's.
    let windows = squares(values.chunks(960).map(|window| order_statistic(window, 0.9) - whole));
    let ours = fixed("overlapping_batch_quantiles", &values, goal, &[("batches", 10.into())]);
    assert_close(ours.half_length(), t_quantile(0.975, 9.0) * (windows / 90.0).sqrt());

    // ⌊ln 0.5 / ln 0.9⌋ is 6.
    let groups: Vec<f64> = values.chunks(960).map(|group| of_maxima(group, 6, 0.9)).collect();
    assert_t_interval_over(&fixed("maximum_transform", &values, goal, &[]), &groups);

    let (cycles, of) =
        (cycles(&values), |cycles: &[&[f64]]| order_statistic(&cycles.concat(), 0.9));
    let half = cycles.len() / 20;
    let jackknifed: Vec<f64> = cycles
        .chunks_exact(2 * half)
        .take(10)
        .map(|batch| 2.0 * of(batch) - 0.5 * (of(&batch[..half]) + of(&batch[half..])))
        .collect();
    assert_t_interval_over(&fixed("seila", &values, goal, &[]), &jackknifed);
}

#[test]
fn the_regenerative_and_replication_intervals_equal_their_formulas() {
    let values = waits(3, 5000);
    let (cycles, all) = (cycles(&values), cycles(&values).concat());
    let centre = mean(&all);
    let residuals: Vec<f64> = cycles
        .iter()
        .map(|cycle| cycle.iter().sum::<f64>() - centre * cycle.len() as f64)
        .collect();
    let half =
        normal_quantile(0.975) * standard_deviation(&residuals) * (cycles.len() as f64).sqrt()
            / all.len() as f64;
    assert_limits(
        &fixed("regenerative", &values, Goal::mean(), &[]),
        [centre, centre - half, centre + half],
    );

    let paths: Vec<Vec<f64>> = (0..10).map(|seed| waits(seed, 500)).collect();
    let procedure = Registry::builtin()
        .procedure("replication_deletion", &[("samples", 5000.into()), ("warmup", 100.into())])
        .unwrap();
    let ours =
        procedure.run(&mut Data::from_replications(paths.clone()).unwrap(), &Goal::mean()).unwrap();
    assert_t_interval_over(&ours, &paths.iter().map(|path| mean(&path[100..])).collect::<Vec<_>>());
}

#[test]
fn heidelberger_welch_equals_a_regression_by_cramers_rule() {
    let values = waits(4, 12_800);
    let batches = means(&values, 128);
    let periodogram = |k: usize| {
        let sum = |wave: fn(f64) -> f64| {
            batches
                .iter()
                .zip(0..)
                .map(|(y, j)| y * wave(TAU * f64::from(j) * k as f64 / 100.0))
                .sum::<f64>()
        };
        squares([sum(libm::sin), sum(libm::cos)].into_iter()) / 100.0
    };
    let points = || {
        (1..=25).map(|k| {
            (
                (4 * k - 1) as f64 / 200.0,
                libm::log(0.5 * (periodogram(2 * k - 1) + periodogram(2 * k))) + 0.270,
            )
        })
    };
    let s = [0, 1, 2, 3, 4].map(|power| points().map(|(x, _)| x.powi(power)).sum::<f64>());
    let with_first_column = |c: [f64; 3]| {
        c[0] * (s[2] * s[4] - s[3] * s[3]) - c[1] * (s[1] * s[4] - s[2] * s[3])
            + c[2] * (s[1] * s[3] - s[2] * s[2])
    };
    let intercept =
        with_first_column([0, 1, 2].map(|power| points().map(|(x, y)| y * x.powi(power)).sum()))
            / with_first_column([s[0], s[1], s[2]]);
    let half = t_quantile(0.975, 7.0) * (0.882 * libm::exp(intercept) / 100.0).sqrt();
    assert_close(fixed("heidelberger_welch", &values, Goal::mean(), &[]).half_length(), half);
}

#[test]
fn fishman_law_carson_and_chow_robbins_stop_where_their_rules_say() {
    let values = waits(5, 1 << 19);
    let size = (0..19)
        .map(|power| 1 << power)
        .find(|&size| von_neumann(&means(&values, size)) < normal_quantile(0.95))
        .unwrap();
    assert_t_interval_over(
        &fixed("fishman_batch_means", &values, Goal::mean(), &[]),
        &means(&values, size),
    );

    let goal = Goal::mean().with_precision(Precision::absolute(0.15).unwrap());
    let jackknifed = |y: Vec<f64>| {
        2.0 * lag_one_correlation(&y)
            - 0.5 * y.chunks(y.len() / 2).map(lag_one_correlation).sum::<f64>()
    };
    let stops = |&n: &usize| {
        let [fine, coarser] = [400, 200].map(|count| jackknifed(means(&values[..n], n / count)));
        !(fine >= 0.4 || fine > 0.0 && fine <= coarser)
            && t_half_length(&means(&values[..n], n / 40)) <= 0.15
    };
    let n = (0..9).flat_map(|power| [800 << power, 1200 << power]).find(stops).unwrap();
    assert_t_interval_over(
        &run_on("law_carson", &[], &values, goal).unwrap(),
        &means(&values[..n], n / 40),
    );

    let n = (100..values.len())
        .find(|&n| {
            normal_quantile(0.975) * standard_deviation(&values[..n]) / (n as f64).sqrt() <= 0.15
        })
        .unwrap();
    assert_eq!(run_on("chow_robbins", &[], &values, goal).unwrap().sample_size, n);
}

/// Skart's steps 1 to 4: the batch size, the spacing, the batch count and the restored count.
fn skart_search(values: &[f64], pilot: usize) -> [usize; 4] {
    let is_skewed = |y: &[f64], limit| skewness(&y[y.len() / 5..]).abs() > limit;
    let mut m = if is_skewed(&values[..pilot], 4.0) { 16 } else { 1 };
    let mut k = 1280;
    let mut shrunk = 1.0;
    loop {
        let y = means(&values[..k * m], m);
        for d in 0..=if is_skewed(&y, 0.5) { 3 } else { 10 } {
            let kept: Vec<f64> = y.chunks_exact(d + 1).map(|group| group[d]).collect();
            if von_neumann(&kept).abs() <= normal_quantile(0.9) {
                return [m, d, k, (kept.len() as f64 / shrunk).ceil() as usize];
            }
        }
        m = (m as f64 * SQRT_2).ceil() as usize;
        k = (k as f64 * 0.9).ceil() as usize;
        shrunk *= 0.9;
    }
}

fn skart_limits(y: &[f64], stride: usize) -> [f64; 3] {
    let r = lag_one_correlation(y);
    let spaced = y.iter().rev().step_by(stride).copied().collect::<Vec<_>>();
    let error = standard_deviation(y) * ((1.0 + r) / (1.0 - r) / y.len() as f64).sqrt();
    let gamma = skewness(&spaced) / (6.0 * (spaced.len() as f64).sqrt());
    let t = t_quantile(0.975, spaced.len() as f64 - 1.0);
    let limit = |u: f64| {
        mean(y) - error * (libm::cbrt(1.0 + 6.0 * gamma * (u - gamma)) - 1.0) / (2.0 * gamma)
    };
    [mean(y), limit(t), limit(-t)]
}

#[test]
fn skart_and_n_skart_follow_their_steps() {
    let values = waits(6, 200_000);
    let [m, d, _, count] = skart_search(&values, 1280);
    assert_limits(
        &run_on("skart", &[], &values, Goal::mean()).unwrap(),
        skart_limits(&means(&values[d * m..][..count * m], m), d + 1),
    );

    let [m, d, k, count] = skart_search(&values, values.len());
    let usable = values.len() - d * m;
    let count = count.min(k);
    let stretch = (usable as f64 / (count * m) as f64).sqrt();
    let count = ((stretch * count as f64) as usize).min(1024);
    let m = if count < 1024 { (stretch * m as f64) as usize } else { usable / 1024 };
    let dropped = values.len() - count * m;
    assert_limits(
        &fixed("n_skart", &values, Goal::mean(), &[]),
        skart_limits(&means(&values[dropped..], m), dropped.div_ceil(m) + 1),
    );
}

#[test]
fn spsts_takes_the_largest_of_its_three_variances() {
    let values = waits(7, 3_000_000);
    let ours = run_on("spsts", &[], &values, Goal::mean()).unwrap();
    let m = ours.batch_size;
    let kept = &values[ours.warmup..ours.sample_size];
    assert_eq!((ours.warmup, kept.len()), (m, 40 * m));
    let area = |batch: &[f64], j: f64| {
        let centre = mean(batch);
        let mut sum = 0.0;
        let size = m as f64;
        let term = |(x, k): (&f64, i32)| {
            sum += centre - x;
            8f64.sqrt() * PI * j * libm::cos(TAU * j * f64::from(k) / size) * sum
        };
        batch.iter().zip(1..).map(term).sum::<f64>() / (size * size.sqrt())
    };
    let centre = mean(kept);
    let cosine = |j| squares(kept.chunks(m).map(|batch| area(batch, j))) / 40.0;
    let overlapping = m as f64
        * squares(kept.windows(m).step_by(m / 4).map(|window| mean(window) - centre))
        / 157.0
        * 40.0
        / 39.0;
    let variance = cosine(1.0).max(cosine(2.0)).max(overlapping);
    assert_close(
        ours.half_length(),
        t_quantile(0.975, 40.0) * (variance / kept.len() as f64).sqrt(),
    );
}
