//! Against values printed by SciPy 1.17, and against closed forms.

use super::*;

fn assert_close(ours: f64, expected: f64, relative: f64) {
    assert!((ours - expected).abs() <= relative * expected.abs(), "{ours} is not {expected}");
}

#[test]
fn t_quantiles_equal_scipys_from_under_one_to_millions_of_degrees() {
    for (p, degrees, expected) in [
        (0.975, 1.0, 12.706204736174694),
        (0.975, 2.0, 4.302652729749462),
        (0.975, 9.0, 2.262157162798205),
        (0.995, 31.0, 2.744041919294269),
        (0.9, 4.5, 1.5008853175085577),
        (0.9999995, 3.0, 130.15458956192757),
        (0.975, 127.0, 1.9788195347028539),
        (0.975, 2999.0, 1.9607553192053149),
        (0.975, 3001.0, 1.9607547916155341),
        (0.9995, 1e6, 3.2905364612487222),
        (0.975, 1e7, 1.959964221767205),
        (0.975, 2e7, 1.959964103153622),
        (0.6, 0.7, 0.35603136523468015),
    ] {
        assert_close(t_quantile(p, degrees), expected, 1e-9);
        assert_close(t_cdf(expected, degrees), p, 1e-7);
    }
}

#[test]
fn normal_and_beta_quantiles_equal_scipys() {
    for (p, expected) in [
        (1e-300, -37.0470962993612),
        (1e-10, -6.361340902404056),
        (0.3, -0.5244005127080409),
        (0.995, 2.5758293035489004),
    ] {
        assert_close(normal_quantile(p), expected, 1e-13);
    }
    for (p, a, b, expected) in [
        (0.025, 96.0, 6.0, 0.8882449413653339),
        (0.975, 1.5, 300.0, 0.015447174741464915),
        (0.005, 9e5, 1e5, 0.8992257497166263),
    ] {
        assert_close(beta_quantile(p, a, b), expected, 1e-9);
    }
}

#[test]
fn shapiro_wilk_equals_scipys() {
    for (n, statistic, p_value) in [
        (3, 0.9932432432432432, 0.8428332015350601),
        (4, 0.9527840218657548, 0.7335414708010709),
        (5, 0.9147696578979747, 0.49677646765073796),
        (8, 0.9087248767650188, 0.34517183337001234),
        (11, 0.8896630183336942, 0.13772680123215642),
        (12, 0.8876485898243813, 0.1098987541489942),
        (40, 0.9614368807806657, 0.1875092718189778),
        (64, 0.9324966041682403, 0.0017238742159686902),
        (500, 0.9701068310414425, 1.4412047797438257e-08),
    ] {
        let value = |i: u32| {
            f64::from((i * i * 37 + i * 11) % 101) / 10.0 + 6.0 * f64::from(i.is_multiple_of(7))
        };
        let ours = shapiro_wilk(&(0..n).map(value).collect::<Vec<_>>());
        // SciPy's normal scores are good to about seven digits.
        assert_close(ours.statistic, statistic, 1e-7);
        assert_close(ours.p_value, p_value, 1e-5);
    }
}

#[test]
fn moments_are_right_by_hand_at_any_scale() {
    for scale in [1.0, 1e-250, 1e200] {
        // The deviations are −2, −1, 0, 3: squares 14, cubes 18, lag products 2, jumps 11.
        let values = [1.0, 2.0, 3.0, 6.0].map(|x| x * scale);
        let sd = (14.0f64 / 3.0).sqrt();
        assert_close(standard_deviation(&values), sd * scale, 1e-14);
        assert_close(skewness(&values), 4.0 / 6.0 * 18.0 / (sd * sd * sd), 1e-14);
        assert_close(lag_one_correlation(&values), 2.0 / 14.0, 1e-14);
        assert_close(von_neumann(&values), (1.0 - 11.0 / 28.0) / (2.0f64 / 15.0).sqrt(), 1e-14);
    }
}

#[test]
fn the_transform_equals_the_sums_that_it_replaces() {
    let values: Vec<f64> = (0..37).map(|i| f64::from(i * i % 11) - 5.0).collect();
    for (lag, ours) in autocovariances(&values, 37).into_iter().enumerate() {
        let direct: f64 = values.iter().zip(&values[lag..]).map(|(a, b)| a * b).sum();
        assert!((ours - direct / 37.0).abs() < 1e-12);
    }
}

#[test]
fn levinson_recovers_an_autoregression_from_its_correlations() {
    let first = 0.5 / 0.7;
    let fits = levinson(&[1.0, first, 0.5 * first + 0.3]);
    assert_close(fits[2].coefficients[0], 0.5, 1e-14);
    assert_close(fits[2].coefficients[1], 0.3, 1e-14);
}
