//! Procedures against plain implementations of their definitions.

use super::run_on;
use crate::base::{Goal, Precision, Stop};
use crate::plain::{self, generators::built_in};
use crate::random::Stream;
use crate::registry::Registry;
use crate::series::Data;
use crate::stats::{mean, standard_deviation, t_quantile};
use crate::test_support::{path, queue};

#[track_caller]
pub(super) fn assert_close(ours: f64, expected: f64) {
    assert!((ours - expected).abs() <= 1e-8 * expected.abs(), "{ours} is not {expected}");
}

#[test]
fn the_three_quantile_procedures_take_the_plain_decisions() {
    let registry = Registry::builtin();
    let light = queue("mm1", 0.6);
    let autoregression = built_in("ar1");
    let cells = [(&light, 0.7), (&light, 0.95), (&light, 0.99), (&autoregression, 0.04)];
    for (seed, (process, p)) in (0..8).zip(cells.into_iter().cycle()) {
        let stream = Stream::new(seed, 0);
        let mut data = Data::from_process(&**process, stream);
        for name in
            ["sqsts", "sequest", "sequem"].into_iter().filter(|name| *name != "sequem" || p != 0.7)
        {
            for relative in [None, Some(0.015)] {
                let precision =
                    relative.map_or(Precision::NONE, |r| Precision::relative(r).unwrap());
                let goal = Goal::quantile(p).unwrap().with_precision(precision);
                let ours = registry.procedure(name, &[]).unwrap().run(&mut data, &goal).unwrap();
                let mut generator = process.start(stream).unwrap();
                let mut tile = [0.0; 1024];
                let source =
                    std::iter::repeat_with(|| generator.fill(&mut tile).map(|_| tile).unwrap());
                let plain = plain::run(name, source.flatten(), p, relative);
                assert_eq!(
                    (ours.estimate, ours.batch_size, ours.sample_size),
                    (plain.estimate, plain.batch_size, plain.sample_size)
                );
                assert_close(ours.half_length(), plain.half_length);
            }
        }
    }
}

#[test]
fn step_2_can_start_after_step_1() {
    let process = Registry::builtin()
        .process(
            "mm1",
            &[
                ("arrival_rate", 0.5.into()),
                ("service_rate", 1.0.into()),
                ("initial_customers", 300.0.into()),
            ],
        )
        .unwrap();
    for (seed, name) in (0..6).zip(["sequest", "sequem"].into_iter().cycle()) {
        let values = path(&*process, seed, 3_000_000);
        let [ours, default] = ["after_step1", "first_value"].map(|start| {
            let procedure =
                Registry::builtin().procedure(name, &[("randomness_start", start.into())]);
            let mut data = Data::from_process(&*process, Stream::new(seed, 0));
            procedure.unwrap().run(&mut data, &Goal::quantile(0.95).unwrap()).unwrap()
        });
        let plain = plain::sequest(
            &mut plain::Path::new(values.into_iter()),
            0.95,
            None,
            name == "sequem",
            true,
        );
        assert_eq!((ours.estimate, ours.sample_size), (plain.estimate, plain.sample_size));
        assert!(ours.warmup < default.warmup, "the first values are what step 2 rejects");
    }
}

#[test]
fn an_atom_and_a_relative_precision_around_zero_end_early() {
    let registry = Registry::builtin();
    for name in ["sqsts", "sequest", "sequem"] {
        let procedure = registry.procedure(name, &[]).unwrap();
        let waits = built_in("mm1");
        let normals = built_in("normal");
        let mut data = Data::from_process(&*waits, Stream::new(1, 0));
        let stop = procedure.run(&mut data, &Goal::quantile(0.05).unwrap()).unwrap_err();
        assert!(stop.to_string().contains("inside an atom at 0"), "{name}: {stop}");
        assert!(data.length_used() < 10_000_000);
        data.restart(&*normals, Stream::new(1, 0));
        let goal = Goal::quantile(0.5).unwrap().with_precision(Precision::relative(0.02).unwrap());
        assert!(matches!(
            procedure.run(&mut data, &goal),
            Err(Stop::RelativeToZero | Stop::SampleLimit { .. })
        ));
    }
}

/// The stopping statistic at a time that `batches` divides, from the paper's definitions.
fn stopping_statistic(values: &[f64], statistic: &str, batches: usize) -> f64 {
    let t = values.len() as f64;
    let size = values.len() / batches;
    let m = batches as f64;
    if statistic == "batch_means" {
        return standard_deviation(&values.chunks(size).map(mean).collect::<Vec<_>>()) / m.sqrt();
    }
    let term = |batch: &[f64]| {
        let centre = mean(batch);
        let bridge = batch.iter().scan(0.0, |height, x| {
            *height += (x - centre) / t;
            Some(*height)
        });
        if statistic == "sum" {
            return 12.0 * (bridge.sum::<f64>() / size as f64).powi(2);
        }
        let (at, peak) =
            bridge.take(size - 1).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        let along = (at + 1) as f64 / size as f64;
        peak.max(0.0).powi(2) / (3.0 * along * (1.0 - along))
    };
    values.chunks(size).map(term).sum::<f64>().sqrt()
}

#[test]
fn the_stopping_rules_stop_at_the_first_check_that_a_full_scan_would() {
    for seed in 0..12 {
        let values = path(&*queue("mm1_number_in_system", 0.6), seed, 200_000);
        let precision =
            if seed % 2 == 0 { Precision::absolute(0.2) } else { Precision::relative(0.15) }
                .unwrap();
        for statistic in ["batch_means", "sum", "maximum"] {
            let settings = [
                ("statistic", statistic.into()),
                ("critical_value", 3.0.into()),
                ("min_length", 100.0.into()),
            ];
            let ours =
                run_on("sts_stopping", &settings, &values, Goal::mean().with_precision(precision))
                    .unwrap();
            let stops = |&t: &usize| {
                3.0 * stopping_statistic(&values[..t], statistic, 10)
                    < precision.allowed_half_length(mean(&values[..t]))
            };
            assert_eq!(
                Some(ours.sample_size),
                (110..).step_by(10).find(stops),
                "{statistic} on path {seed}"
            );
            assert_close(ours.estimate, mean(&values[..ours.sample_size]));
        }
    }
}

#[test]
fn sectioning_stops_at_the_first_check_that_fresh_selections_would() {
    let settings = [("sections", 5.0.into()), ("step", 7.0.into()), ("min_length", 40.0.into())];
    let procedure = Registry::builtin().procedure("sequential_sectioning", &settings).unwrap();
    let critical = 2f64.sqrt() * t_quantile(0.975, 2.0);
    for (seed, goal) in
        (0..10).zip([Goal::mean(), Goal::quantile(0.9).unwrap()].into_iter().cycle())
    {
        let sections: Vec<_> =
            (0..5).map(|i| path(&*built_in("exponential"), 5 * seed + i, 100_000)).collect();
        let estimate = |values: &[f64]| {
            goal.target.p().map_or_else(|| mean(values), |p| plain::order_statistic(values, p))
        };
        let estimates =
            |t: usize| sections.iter().map(|values| estimate(&values[..t])).collect::<Vec<_>>();
        let length = (47..)
            .step_by(7)
            .find(|&t| critical * standard_deviation(&estimates(t)) / 5f64.sqrt() < 0.15)
            .unwrap();
        let goal = goal.with_precision(Precision::absolute(0.15).unwrap());
        let ours =
            procedure.run(&mut Data::from_replications(sections.clone()).unwrap(), &goal).unwrap();
        assert_eq!(ours.sample_size, 5 * length);
        assert_close(ours.estimate, mean(&estimates(length)));
    }
}

#[test]
fn fixed_sample_standard_errors_equal_their_formulas() {
    let values = path(&*queue("mm1", 0.7), 1, 3600);
    let n = 3600.0;
    let centre = mean(&values);
    let of_batches = |m: usize| {
        m as f64 * standard_deviation(&values.chunks(m).map(mean).collect::<Vec<_>>()).powi(2)
    };
    let window_squares: f64 =
        values.windows(180).map(|window| (mean(window) - centre).powi(2)).sum();
    let covariance = |lag: usize| {
        values.iter().zip(&values[lag..]).map(|(a, b)| (a - centre) * (b - centre)).sum::<f64>() / n
    };
    let bartlett = covariance(0) * n / (n - 1.0)
        + 2.0
            * (1..180)
                .map(|lag| (1.0 - lag as f64 / 180.0) * covariance(lag) * n / (n - lag as f64))
                .sum::<f64>();
    let phi = covariance(1) / covariance(0);
    let thirty = ("batches", 30.0.into());
    for (kind, setting, variance) in [
        ("naive_t", None, of_batches(1)),
        ("batch_means", None, of_batches(120)),
        ("lugsail", Some(thirty), 2.0 * of_batches(120) - of_batches(40)),
        ("overlapping_batch_means", None, n * 180.0 * window_squares / ((n - 179.0) * (n - 180.0))),
        ("spectral", Some(("window", "bartlett".into())), bartlett),
        (
            "autoregressive",
            Some(("max_order", 1.0.into())),
            covariance(0) * (1.0 + phi) / (1.0 - phi),
        ),
    ] {
        let settings: Vec<_> = setting.into_iter().chain([("samples", n.into())]).collect();
        let ours = run_on(kind, &settings, &values, Goal::mean()).unwrap();
        let error = ours.half_length() / t_quantile(0.975, ours.degrees_of_freedom.unwrap());
        assert!(
            (n * error * error / variance - 1.0).abs() < 1e-8,
            "{kind}: {} is not {variance}",
            n * error * error
        );
        assert_close(ours.estimate, centre);
    }
}

#[test]
fn mser5_drops_what_its_definition_does() {
    for seed in 0..5 {
        let values = path(&*built_in("mm1"), seed, 20_000);
        let means: Vec<f64> = values.chunks(5).map(mean).collect();
        let criterion = |&d: &usize| {
            standard_deviation(&means[d..]).powi(2) * (3999 - d) as f64
                / ((4000 - d) as f64).powi(2)
        };
        let best = (0..=2000).min_by(|a, b| criterion(a).total_cmp(&criterion(b))).unwrap();
        let settings = [("samples", 20_000.0.into()), ("warmup", "mser5".into())];
        assert_eq!(run_on("naive_t", &settings, &values, Goal::mean()).unwrap().warmup, 5 * best);
    }
}
