//! A gate over many benchmarks: how often it fails by chance, and what it finds.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use serde_json::json;
use steady_harness::analysis::{Comparison, Input, Limit, ReadOptions, Request, Verdict, compare};
use steady_harness::{Confidence, Registry, Stream};

const RUNS: u64 = 300;

/// Skewed timings about `level`.
fn timing(level: f64, spread: f64, rng: &mut impl Rng) -> f64 {
    level * libm::exp(spread * rng.sample::<f64, _>(StandardNormal))
}

/// Five forks of five iterations, each fork with a level of its own.
fn forks(level: f64, rng: &mut impl Rng) -> Vec<Vec<f64>> {
    let fork = |_| {
        let own = timing(level, 0.03, rng);
        (0..5).map(|_| timing(own, 0.02, rng)).collect()
    };
    (0..5).map(fork).collect()
}

fn jmh(benchmarks: &[Vec<Vec<f64>>]) -> String {
    let one = |(at, forks)| {
        json!({"benchmark": format!("b{at}"), "mode": "avgt", "forks": 5,
               "primaryMetric": {"scoreUnit": "ns/op", "rawData": forks}})
    };
    json!(benchmarks.iter().enumerate().map(one).collect::<Vec<_>>()).to_string()
}

/// The gate that lets nothing become slower.
fn gate(texts: [String; 2]) -> Comparison {
    let folder = tempfile::tempdir().unwrap();
    let system = |(name, text): (&str, String)| {
        std::fs::write(folder.path().join(name), text).unwrap();
        (name.into(), Input::files([folder.path().join(name)], ReadOptions::default()))
    };
    let mut request = Request::default();
    request.comparing.no_worse_than = Some(Limit::Relative(0.0));
    let systems = ["old", "new"].into_iter().zip(texts).map(system).collect();
    compare(systems, &request, &Registry::builtin()).unwrap()
}

#[test]
fn a_hundred_unchanged_benchmarks_seldom_fail_a_gate() {
    for has_forks in [true, false] {
        let fails = |&run: &u64| {
            let rng = &mut Stream::new(26, run).rng();
            let file = |_| match has_forks {
                true => jmh(&(0..100).map(|_| forks(50.0, rng)).collect::<Vec<_>>()),
                false => (0..1000)
                    .map(|at| {
                        format!("BenchmarkB{}-8 9 {} ns/op\n", at / 10, timing(50.0, 0.05, rng))
                    })
                    .collect(),
            };
            let comparison = gate([0, 1].map(file));
            assert_eq!(comparison.rows().len(), 200);
            assert!((comparison.rows()[1].answer.confidence - 0.9995).abs() < 1e-12);
            comparison.verdict() == Some(Verdict::Missed)
        };
        let failed = (0..RUNS).filter(fails).count();
        println!("forks: {has_forks}; {failed} of {RUNS} gates fail");
        assert!(failed as f64 <= 0.05 * RUNS as f64, "{failed}");
    }
}

#[test]
fn with_forks_it_finds_what_welchs_test_on_their_means_finds() {
    let moments = |forks: &Vec<Vec<f64>>| {
        let means: Vec<f64> = forks.iter().map(|fork| fork.iter().sum::<f64>() / 5.0).collect();
        let mean = means.iter().sum::<f64>() / 5.0;
        (mean, means.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 20.0)
    };
    let mut found = 0;
    for run in 0..RUNS {
        let rng = &mut Stream::new(27, run).rng();
        let sides = [50.0, 52.5].map(|level| forks(level, rng));
        let [(a, u), (b, v)] = sides.each_ref().map(moments);
        let degrees = 4.0 * (u + v).powi(2) / (u * u + v * v);
        let by_welch = b - a > Confidence::default().t(degrees) * (u + v).sqrt();
        let verdict = gate(sides.map(|side| jmh(&[side]))).verdict();
        assert_eq!(verdict == Some(Verdict::Missed), by_welch, "run {run}");
        found += u64::from(by_welch);
    }
    assert!((RUNS / 3..2 * RUNS / 3).contains(&found), "{found}");
}
