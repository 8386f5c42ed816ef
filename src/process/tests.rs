//! Each generator against its exact law and its plain twin. Stored runs depend on the pinned bits.

use crate::base::Value;
use crate::kernel::{InstructionSet, SEGMENTS, STEPS, TILE};
use crate::plain::generators::{self, CASES, built_in};
use crate::random::Stream;
use crate::registry::Registry;
use crate::stats::{lag_one_correlation, mean, standard_deviation};
use crate::test_support::{assert_mean_is, path, queue};

/// A statistic of 100 independent paths, each past its warm-up.
fn over_paths(paths: &[Vec<f64>], statistic: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    paths.iter().map(|values| statistic(&values[4000..])).collect()
}

fn paths(process: &dyn crate::process::Process) -> Vec<Vec<f64>> {
    (0..100).map(|seed| path(process, seed, 60_000)).collect()
}

fn assert_exact_marginal(process: &dyn crate::process::Process, name: &str) {
    let paths = paths(process);
    assert_mean_is(&over_paths(&paths, mean), process.mean().unwrap(), name);
    for p in [0.2, 0.5, 0.9, 0.99] {
        let Some(quantile) = process.quantile(p) else { continue };
        let share = |values: &[f64]| {
            values.iter().filter(|&&x| x <= quantile).count() as f64 / values.len() as f64
        };
        assert_mean_is(&over_paths(&paths, share), p, name);
        assert!((process.cdf(quantile).unwrap() - p).abs() < 1e-4, "{name} at {p}");
    }
}

#[test]
fn paths_have_the_exact_mean_and_quantiles() {
    for case in CASES {
        assert_exact_marginal(&*built_in(case), case);
    }
}

fn mg1(arrival_rate: f64, [location, shape, scale]: [f64; 3]) -> Box<dyn crate::process::Process> {
    let fields = [("weight", 1.0), ("location", location), ("shape", shape), ("scale", scale)];
    let part = Value::Table(fields.map(|(key, x)| (key.into(), x.into())).into());
    let service = Value::Table(vec![("mixture".into(), Value::List(vec![part]))]);
    Registry::builtin()
        .process("mg1", &[("arrival_rate", arrival_rate.into()), ("service", service)])
        .unwrap()
}

#[test]
fn any_gamma_service_has_its_exact_law() {
    assert_exact_marginal(&*mg1(0.5, [0.0, 0.3, 4.0]), "a shape below one");
    assert_exact_marginal(&*mg1(0.5, [1.0, 50.0, 0.004]), "a nearly constant service");
    // With exponential service the time in system is exponential at rate μ − λ.
    for p in [0.05, 0.5, 0.999999] {
        let ours = mg1(0.9, [0.0, 1.0, 1.0]).quantile(p).unwrap();
        let exact = -libm::log(1.0 - p) / 0.1;
        assert!((ours / exact - 1.0).abs() < 1e-5, "{ours} is not {exact}");
    }
}

#[test]
fn exact_quantiles_equal_independent_ones() {
    for (case, p, expected) in [
        ("mm1", 0.05, 0.0),
        ("mm1", 0.9, 21.97225),
        ("tandem_mm1", 0.3, 2.74752),
        ("tandem_mm1", 0.995, 28.09571),
        ("mg1", 0.05, 4.12323),
        ("mg1", 0.25, 11.15115),
        ("mg1", 0.5, 21.90834),
        ("mg1", 0.9, 64.06817),
        ("mg1", 0.995, 142.41935),
    ] {
        let ours = built_in(case).quantile(p).unwrap();
        assert!((ours - expected).abs() < 1e-4, "{case} at {p}: {ours}");
    }
}

/// E (X(t + lag) − X(t))², which needs no estimate of the mean.
fn variogram(values: &[f64], lag: usize) -> f64 {
    mean(&values.iter().zip(&values[lag..]).map(|(a, b)| (a - b) * (a - b)).collect::<Vec<_>>())
}

#[test]
fn dependence_equals_that_of_the_plain_loop_within_and_across_tiles() {
    // Pareto(3) has no fourth moment, so this statistic has no standard error.
    for case in CASES.into_iter().filter(|case| *case != "pareto") {
        let ours = paths(&*built_in(case));
        let mut plain = vec![vec![0.0; 60_000]; 100];
        plain.iter_mut().zip(0..).for_each(|(out, seed)| generators::fill(case, seed, out));
        for lag in [1, 16, 32, 1024] {
            let of = |paths| over_paths(paths, |values| variogram(values, lag));
            let differences: Vec<f64> =
                of(&ours).iter().zip(of(&plain)).map(|(a, b)| a - b).collect();
            assert_mean_is(&differences, 0.0, case);
        }
    }
}

#[test]
fn correlations_and_variance_parameters_are_the_known_ones() {
    for (case, correlation) in
        [("ar1", 0.9), ("ar", 0.5 / 0.7), ("normal", 0.0), ("exponential", 0.0)]
    {
        assert_mean_is(
            &over_paths(&paths(&*built_in(case)), lag_one_correlation),
            correlation,
            case,
        );
    }
    // Daley's (1968) formula for the waits, and 2ρ(1 + ρ)/(1 − ρ)⁴, at ρ = ½.
    for (kind, expected) in [("mm1", 29.0), ("mm1_number_in_system", 24.0)] {
        let estimate = |values: &[f64]| {
            standard_deviation(&values.chunks(4000).map(mean).collect::<Vec<_>>()).powi(2) * 4000.0
        };
        assert_mean_is(&over_paths(&paths(&*queue(kind, 0.5)), estimate), expected, kind);
    }
}

#[test]
fn paths_start_in_the_stated_state() {
    let firsts =
        |case| (0..2000).map(|seed| path(&*built_in(case), seed, 1)[0]).collect::<Vec<_>>();
    assert_mean_is(&firsts("mm1"), 113.0, "113 services");
    assert_mean_is(
        &firsts("ar1").iter().map(|x| x * x).collect::<Vec<_>>(),
        1.0 / 0.19,
        "a stationary draw",
    );
    assert_eq!(path(&*built_in("tandem_mm1"), 1, 1), [0.0]);
}

#[test]
fn values_do_not_depend_on_how_they_are_asked_for() {
    for case in CASES {
        let process = built_in(case);
        let mut values = vec![0.0; 5000];
        let mut generator = process.start(Stream::new(3, 0)).unwrap();
        for piece in values.chunks_mut(333) {
            generator = generator.checkpoint().unwrap();
            generator.fill(piece).unwrap();
        }
        assert_eq!(values, path(&*process, 3, 5000), "{case}");
    }
}

#[test]
fn streams_are_pinned_on_every_instruction_set() {
    let digest = |case| {
        path(&*built_in(case), 2022, 5000)
            .iter()
            .fold(0u64, |sum, x| sum.rotate_left(5) ^ x.to_bits())
    };
    let pinned: [u64; 9] = [
        4760651884997962864,
        10473426761375418241,
        6868615023429257794,
        5060746985932045143,
        18023520746769217490,
        7645259803284091853,
        480367806366691747,
        14681947827577421011,
        4592489418301617224,
    ];
    InstructionSet::on_each(|| {
        assert_eq!(CASES.map(digest), pinned, "raise STREAM_VERSION with any such change")
    });
}

#[test]
fn an_autoregression_of_any_order_follows_its_recursion() {
    let noise = path(&*built_in("normal"), 4, 3 * TILE);
    // A tile's noise is laid out by step, then by segment.
    let noise_at =
        |time: usize| noise[time / TILE * TILE + time % STEPS * SEGMENTS + time % TILE / STEPS];
    for order in [1, 2, 3, 4, 5, 32] {
        let coefficients: Vec<f64> = (0..order).map(|lag| 0.6 * (-0.4f64).powi(lag)).collect();
        let list = Value::List(coefficients.iter().map(|&a| a.into()).collect());
        let settings = [
            ("model", Value::Table(vec![("coefficients".into(), list)])),
            ("mean", 10.0.into()),
            ("noise_sd", 3.0.into()),
            ("initial", 50.0.into()),
        ];
        let process = Registry::builtin().process("ar", &settings).unwrap();
        for ours in InstructionSet::on_each(|| path(&*process, 4, noise.len())) {
            let mut past = vec![40.0; coefficients.len()];
            for (time, ours) in ours.into_iter().enumerate() {
                let predicted: f64 = coefficients.iter().zip(&past).map(|(a, x)| a * x).sum();
                past.insert(0, predicted + 3.0 * noise_at(time));
                assert!((ours - 10.0 - past[0]).abs() < 1e-12, "order {order} at {time}");
            }
        }
    }
}

fn from_toml(kind: &str, table: &str) -> Box<dyn crate::process::Process> {
    let Value::Table(settings) = crate::spec::parse_value(table) else { panic!("{table}") };
    let settings: Vec<_> =
        settings.iter().map(|(key, value)| (key.as_str(), value.clone())).collect();
    Registry::builtin().process(kind, &settings).unwrap()
}

#[test]
fn shapes_and_tails_have_their_closed_forms() {
    let shaped = |rest: &str| {
        from_toml(
            "shaped",
            &format!("{{ of = {{ kind = 'iid', distribution = 'normal' }}, {rest} }}"),
        )
    };
    let waits = "{ kind = 'mm1', arrival_rate = 0.8, service_rate = 1 }";
    let waiting = from_toml("shaped", &format!("{{ of = {waits}, above = 0 }}"));
    let tilted = shaped("weighting = 'times', tilt = 0.5");
    let z = 1.644_853_626_951_472;
    for (ours, exact) in [
        (shaped("exponentiate = true").mean(), libm::exp(0.5)),
        (shaped("level_sd = 2").quantile(0.95), z * 5f64.sqrt()),
        (shaped("cycle_period = 9, cycle_height = 50, cycle_share = 0.1").quantile(0.95), 50.0),
        (tilted.mean(), 0.5),
        (tilted.quantile(0.95), 0.5 + z),
        // A wait that is not zero is exponential, with the rate μ − λ.
        (waiting.mean(), 5.0),
        (waiting.quantile(0.5), 5.0 * std::f64::consts::LN_2),
        (super::tail_mean(&*queue("mm1", 0.8), 0.99), 5.0 * libm::log(80.0) + 5.0),
        (super::tail_mean(&*shaped("tilt = 0"), 0.05), -2.062_712_807_5),
    ] {
        assert!((ours.unwrap() / exact - 1.0).abs() < 2e-5, "{ours:?} for {exact}");
    }
}

#[test]
fn a_day_s_exact_values_are_those_of_its_customers() {
    let day = from_toml("mm1_day", "{ arrival_rate = 0.9, service_rate = 1, open_for = 100 }");
    let (mean, edge) = (day.mean().unwrap(), day.quantile(0.95).unwrap());
    let (mut excess, mut beyond) = (Vec::new(), Vec::new());
    for replication in 0..20_000 {
        let mut waits = [0.0; 400];
        let count = day.start(Stream::new(1, replication)).unwrap().fill(&mut waits).unwrap();
        excess.push(waits[..count].iter().map(|wait| wait - mean).sum());
        beyond.push(waits[..count].iter().map(|wait| f64::from(*wait > edge) - 0.05).sum());
    }
    assert_mean_is(&excess, 0.0, "the mean");
    assert_mean_is(&beyond, 0.0, "the 0.95-quantile");
}
