//! `block_score` written again from its page in the manual, on that page's example.

use steady_harness::stats::{mean, t_quantile};
use steady_harness::{Goal, Registry, Stream, analyze};

const PAGE: &str = include_str!("../../docs/methods/block-score.md");

struct Variance {
    sum: f64,
    lags: f64,
    of_mean: f64,
    skewness: f64,
    lean: f64,
}

fn variance(numbers: &[f64]) -> Variance {
    let c: Vec<f64> = numbers.iter().map(|x| x - mean(numbers)).collect();
    let b = c.len() as f64;
    let covariance = |lag: usize| c.iter().zip(&c[lag..]).map(|(x, y)| x * y).sum::<f64>() / b;
    let ends = |r: &usize| r + 1 >= c.len() / 2 || covariance(*r) + covariance(r + 1) <= 0.0;
    let r = (2..).step_by(2).find(ends).unwrap();
    let sum = (covariance(0) + 2.0 * (1..r).map(covariance).sum::<f64>()).max(covariance(0) / 4.0);
    let near =
        |i: usize| (0..c.len()).filter(|j| j.abs_diff(i) < r.min(64)).map(|j| c[j]).sum::<f64>();
    let skewness =
        (0..c.len()).map(|i| c[i] * near(i) * near(i)).sum::<f64>() / b / (sum * (sum * b).sqrt());
    let lags = (2 * r - 1) as f64;
    Variance { sum, lags, of_mean: sum / (b - lags), skewness, lean: skewness.clamp(-0.12, 0.12) }
}

fn assert_in_table(name: &str, estimate: f64, own: &Variance, t: f64, factor: &str, limit: f64) {
    let Variance { sum, lags, skewness, .. } = own;
    let row = format!(
        "| {name} | {estimate:.4} | {sum:.4} | {lags} | {skewness:.4} | {t:.4} |{factor} | {limit:.4} |"
    );
    assert!(PAGE.contains(&row), "{row}");
}

#[test]
fn the_formulas_give_the_table_and_the_programs_limits() {
    let mut values = vec![0.0; 50_000];
    let process = Registry::builtin().process("ear1", &[("phi", 0.9.into())]).unwrap();
    process.start(Stream::new(1, 0)).unwrap().fill(&mut values).unwrap();
    let size = values.len() / 512;
    let count = (values.len() - values.len() / 32) / size;
    assert!(PAGE.contains(&format!("m = {size} values, and b = {count} of them")));
    let (kept, b) = (&values[values.len() - count * size..], count as f64);
    let assert_is_ours = |goal: Goal, limits: [f64; 2]| {
        let ours = analyze(&values, goal).unwrap();
        assert!((ours.lower - limits[0]).abs() < 1e-12 && (ours.upper - limits[1]).abs() < 1e-12);
    };

    let own = variance(&kept.chunks(size).map(mean).collect::<Vec<_>>());
    let t = t_quantile(0.975, (b / own.lags).min(2.0 / (own.skewness * own.skewness)));
    let limits = [("Mean, lower", -t), ("Mean, upper", t)].map(|(name, signed)| {
        let limit = mean(kept)
            + own.of_mean.sqrt() * libm::expm1(2.0 * own.lean * signed) / (2.0 * own.lean);
        assert_in_table(name, mean(kept), &own, t, "", limit);
        limit
    });
    assert_is_ours(Goal::mean(), limits);

    let mut sorted = kept.to_vec();
    sorted.sort_by(f64::total_cmp);
    let (total, q) = (kept.len() as f64, 0.1);
    let estimate = sorted[(total * 0.9).ceil() as usize - 1];
    let [near, far] = [-1.0, 1.0].map(|side: f64| {
        let is_counted = |x: &&f64| **x > estimate || side < 0.0 && **x == estimate;
        let counts: Vec<f64> =
            kept.chunks(size).map(|block| block.iter().filter(is_counted).count() as f64).collect();
        let (own, usual) = (variance(&counts), mean(&counts));
        let v = own.of_mean / (usual * usual);
        let (t, e) = (
            t_quantile(0.975, (b / own.lags).min(1.0 / v)),
            v.sqrt() / (1.0 - usual / size as f64),
        );
        let g = -0.75 * (1.0 - 2.0 * q) - 4.0 * q * own.lean / e;
        (own, t, q + (1.0 - q) * libm::pow((1.0 + side * g * t * e).max(0.05), 1.0 / g))
    });
    let with_beyond = |others: f64| sorted[sorted.len() - 1 - others as usize];
    let lower = with_beyond((total * q / near.2).ceil());
    let continued = estimate + (estimate - lower) * libm::log(far.2) / -libm::log(near.2);
    let upper = with_beyond(total * q / far.2).max(continued);
    for (name, (own, t, factor), limit) in
        [("0.9-quantile, near", near, lower), ("0.9-quantile, far", far, upper)]
    {
        assert_in_table(name, estimate, &own, t, &format!(" {factor:.4}"), limit);
    }
    assert_is_ours(Goal::quantile(0.9).unwrap(), [lower, upper]);
}
