use crate::base::{Confidence, Goal, Interval, Point, Precision, Target, Value, Warning};
use crate::process::Process;
use crate::random::Stream;
use crate::registry::Registry;
use crate::series::Data;
use crate::stats::{mean, t_quantile};
use crate::test_support::{path, queue};
use rayon::prelude::*;

fn fixed(series: Vec<Vec<f64>>, goal: Goal, settings: &[(&str, Value)]) -> Interval {
    let size = [("samples", series.concat().len().into()), ("replications", series.len().into())];
    let procedure = Registry::builtin().procedure("block_score", &[&size, settings].concat());
    procedure.unwrap().run(&mut Data::from_replications(series).unwrap(), &goal).unwrap()
}

fn sequential(process: &dyn Process, seed: u64, goal: Goal) -> Interval {
    let procedure = Registry::builtin().procedure("block_score_seq", &[]).unwrap();
    procedure.run(&mut Data::from_process(process, Stream::new(seed, 0)), &goal).unwrap()
}

fn quantile(p: f64) -> Goal {
    Goal::quantile(p).unwrap()
}

fn exceeds(x: f64) -> Goal {
    Goal::new(Target::Exceeds(Point::new(x).unwrap()))
}

/// Fails if the share of `runs` that cover is over four standard errors below `level`, or six above.
#[track_caller]
fn assert_covers(runs: u64, level: f64, covers: impl Fn(u64) -> bool + Sync) {
    let share = (0..runs).into_par_iter().filter(|&run| covers(run)).count() as f64 / runs as f64;
    let excess = (share - level) / (level * (1.0 - level) / runs as f64).sqrt();
    assert!((-4.0..6.0).contains(&excess), "{share} against {level}");
}

/// The variance of the mean of `blocks`, its width and its skewness, by plain loops.
fn plain_long_run(blocks: &[f64]) -> (f64, f64, f64) {
    let b = blocks.len();
    let c: Vec<f64> = blocks.iter().map(|x| x - mean(blocks)).collect();
    let gamma = |k: usize| (k..b).map(|i| c[i] * c[i - k]).sum::<f64>() / b as f64;
    let k = (2..).step_by(2).find(|&k| k + 1 >= b / 2 || gamma(k) + gamma(k + 1) <= 0.0).unwrap();
    let s = (gamma(0) + 2.0 * (1..k).map(gamma).sum::<f64>()).max(gamma(0) / 4.0);
    let near = |i: usize| (0..b).filter(|j| j.abs_diff(i) < k.min(64)).map(|j| c[j]).sum::<f64>();
    let third = (0..b).map(|i| c[i] * near(i) * near(i)).sum::<f64>() / b as f64;
    let w = 2.0 * k as f64 - 1.0;
    (s / (b as f64 - w), w, third / libm::pow(s, 1.5) / (b as f64).sqrt())
}

#[test]
fn a_look_equals_its_formulas_in_plain_loops() {
    let close =
        |ours: f64, plain: f64| assert!((ours / plain - 1.0).abs() < 1e-9, "{ours} {plain}");
    for seed in 0..12 {
        let values = path(&*queue("mm1", 0.8), seed, 512 * 80);
        let kept = &values[16 * 80..];
        let run = |goal| fixed(vec![values.clone()], goal, &[("find_transient", false.into())]);

        let (v, w, kappa) = plain_long_run(&kept.chunks(80).map(mean).collect::<Vec<_>>());
        let t = t_quantile(0.975, (496.0 / w).min(2.0 / (kappa * kappa)).max(2.0));
        let a = kappa.clamp(-0.12, 0.12);
        let limit = |t: f64| mean(kept) + v.sqrt() * libm::expm1(2.0 * a * t) / (2.0 * a);
        let ours = run(Goal::mean());
        close(ours.lower, limit(-t));
        close(ours.upper, limit(t));

        let (q, n) = (0.05, kept.len());
        let mut sorted = kept.to_vec();
        sorted.sort_by(f64::total_cmp);
        let estimate = sorted[n - n / 20 - 1];
        let factor = |side: f64, is_beyond: &dyn Fn(f64) -> bool| {
            let count = |block: &[f64]| block.iter().filter(|x| is_beyond(**x)).count() as f64;
            let counts: Vec<f64> = kept.chunks(80).map(count).collect();
            let (variance, w, kappa) = plain_long_run(&counts);
            let v = variance / mean(&counts).powi(2);
            let e = v.sqrt() / (1.0 - mean(&counts) / 80.0);
            let t = side * t_quantile(0.975, (496.0 / w).min(1.0 / v).max(2.0));
            let g = -0.75 * (1.0 - 2.0 * q) - 4.0 * q * kappa.clamp(-0.12, 0.12) / e;
            (1.0 - q) * libm::pow((1.0 + g * t * e).max(0.05), 1.0 / g) + q
        };
        let (far, near) = (factor(1.0, &|x| x > estimate), factor(-1.0, &|x| x >= estimate));
        let lower = sorted[n - 1 - (n as f64 * q / near).ceil() as usize];
        let upper = sorted[n - 1 - (n as f64 * q / far) as usize];
        let ours = run(quantile(0.95));
        assert_eq!([ours.estimate, ours.lower], [estimate, lower]);
        close(
            ours.upper,
            upper.max(estimate + (estimate - lower) * libm::log(far) / -libm::log(near)),
        );
    }
}

#[test]
fn the_interval_follows_a_shift_a_scale_and_a_change_of_sign() {
    // The size leaves no whole rank, at which the two tails would round differently.
    let values = path(&*queue("mm1", 0.8), 1, 51_777);
    for (goal, mirrored) in [
        (Goal::mean(), Goal::mean()),
        (quantile(0.97), quantile(0.03)),
        (quantile(0.61), quantile(0.39)),
    ] {
        let plain = fixed(vec![values.clone()], goal, &[]);
        for (shift, scale) in [(1e6, 1.0), (0.0, 1e-200), (0.0, 1e200), (5.0, -3.0)] {
            let moved = values.iter().map(|x| shift + scale * x).collect();
            let ours = fixed(vec![moved], if scale < 0.0 { mirrored } else { goal }, &[]);
            let mut back = [ours.lower, ours.estimate, ours.upper].map(|x| (x - shift) / scale);
            back.sort_by(f64::total_cmp);
            for (x, y) in back.into_iter().zip([plain.lower, plain.estimate, plain.upper]) {
                assert!((x - y).abs() < 1e-7, "{}, {shift}, {scale}: {x} {y}", goal.target);
            }
        }
    }
}

#[test]
fn it_covers_on_a_queue_at_90_and_99_per_cent_from_one_series_or_several() {
    let process = queue("mm1", 0.8);
    let truths = [4.0, process.quantile(0.95).unwrap(), 0.8 * libm::exp(-2.0)];
    for (goal, truth) in [Goal::mean(), quantile(0.95), exceeds(10.0)].into_iter().zip(truths) {
        for (level, count) in [(0.9, 1), (0.99, 1), (0.9, 5)] {
            let goal = goal.with_confidence(Confidence::new(level).unwrap());
            assert_covers(400, level, |run| {
                let one = |index| path(&*process, 5 * run + index, 60_000 / count as usize);
                fixed((0..count).map(one).collect(), goal, &[]).covers(truth)
            });
        }
    }
}

#[test]
fn a_transient_of_a_quarter_of_the_run_is_dropped() {
    let process = queue("mm1", 0.5);
    for (goal, truth) in [(Goal::mean(), 1.0), (quantile(0.9), process.quantile(0.9).unwrap())] {
        assert_covers(400, 0.95, |run| {
            let lift = |(at, x): (usize, &f64)| x + (10.0 - at as f64 / 1000.0).max(0.0);
            let values = path(&*process, run, 40_000).iter().enumerate().map(lift).collect();
            let interval = fixed(vec![values], goal, &[]);
            assert!((9000..=20_000).contains(&interval.warmup), "{}", interval.warmup);
            interval.covers(truth)
        });
    }
}

#[test]
fn limits_on_a_lattice_are_observed_values_that_cover() {
    let process = queue("mm1", 0.8);
    for p in [0.1, 0.5, 0.9, 0.99] {
        let truth = (process.quantile(p).unwrap() / 2.0).ceil();
        let covers = |&run: &u64| {
            let values: Vec<f64> =
                path(&*process, run, 100_000).iter().map(|x| (x / 2.0).ceil()).collect();
            let interval = fixed(vec![values.clone()], quantile(p), &[]);
            let is_past_all = values[3000..].iter().all(|&x| x < interval.upper);
            assert!(values.contains(&interval.lower));
            assert!(values.contains(&interval.upper) || p == 0.99 && is_past_all, "{p}");
            interval.covers(truth)
        };
        assert!((0..100).filter(covers).count() >= 90, "{p}");
    }
}

#[test]
fn inside_an_atom_the_sequential_run_ends_with_that_value() {
    let goal = quantile(0.05).with_precision(Precision::relative(0.01).unwrap());
    let interval = sequential(&*queue("mm1", 0.8), 1, goal);
    assert_eq!([interval.lower, interval.upper], [0.0; 2]);
    assert_eq!(interval.warnings, [Warning::Ties]);
}

#[test]
fn a_precision_is_met_by_the_longer_arm() {
    let process = queue("mm1", 0.8);
    for goal in [Goal::mean(), quantile(0.9), exceeds(10.0)] {
        let goal = goal.with_precision(Precision::relative(0.03).unwrap());
        for seed in 0..5 {
            let interval = sequential(&*process, seed, goal);
            assert!((0.02..=0.03).contains(&(interval.longer_arm() / interval.estimate)));
        }
    }
}

#[test]
fn a_short_run_is_told_a_length_that_would_do() {
    let process = queue("mm1", 0.9);
    let look = |seed, length| fixed(vec![path(&*process, seed, length)], quantile(0.99), &[]);
    let mut wanted: Vec<usize> =
        (0..40).filter_map(|seed| look(seed, 30_000).values_wanted).collect();
    assert!(wanted.len() >= 30);
    wanted.sort_unstable();
    let is_quiet = |&seed: &u64| look(seed, wanted[wanted.len() / 2]).warnings.is_empty();
    assert!((40..80).filter(is_quiet).count() >= 20);
}
