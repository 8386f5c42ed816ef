//! How many digits a figure deserves.

use crate::base::text::{grouped, magnitude, significant};
use crate::evaluate::{Measure, Measured};

pub(crate) fn percent(share: f64) -> String {
    format!("{:.1}", 100.0 * share)
}

/// A confidence level with all its digits, as `95%` or `98.33%`.
pub(crate) fn level(level: f64) -> String {
    let digits = (2 - magnitude(100.0 * (1.0 - level))).max(2) as usize;
    format!(
        "{}%",
        format!("{:.digits$}", 100.0 * level).trim_end_matches('0').trim_end_matches('.')
    )
}

/// `x` down to the digit `places` after the first of `error`.
pub(crate) fn to_within(x: f64, error: f64, places: i32) -> String {
    if error == 0.0 || !error.is_finite() {
        return crate::base::text::shortest(x);
    }
    let size = if x == 0.0 { magnitude(error) } else { magnitude(x) };
    let digits = (size - magnitude(error) + 1 + places).clamp(1, 17) as usize;
    if x == 0.0 { "0".into() } else { significant(x, digits) }
}

/// A measure as tables show it. Shares are in per cent.
pub(super) fn figure(measure: Measure, value: f64) -> String {
    match measure {
        Measure::Coverage => percent(value),
        Measure::RelativeHalfLength => significant(100.0 * value, 4),
        Measure::BatchSize
        | Measure::BatchSizeSd
        | Measure::SampleSize
        | Measure::SampleSizeSd
        | Measure::Warmup => grouped(value.round() as usize),
        _ if value == 0.0 => "0".into(),
        Measure::Truth | Measure::MeanEstimate | Measure::TrueVariance => significant(value, 5),
        _ => significant(value, 3),
    }
}

/// The same with its standard error.
pub(super) fn with_error(measure: Measure, Measured { value, se }: Measured) -> String {
    let Some(se) = se.filter(|se| *se > 0.0) else { return figure(measure, value) };
    match measure {
        Measure::Coverage => format!("{} ± {}", percent(value), percent(se)),
        Measure::RelativeHalfLength => {
            with_error(Measure::HalfLength, Measured { value: 100.0 * value, se: Some(100.0 * se) })
        }
        Measure::BatchSize
        | Measure::BatchSizeSd
        | Measure::SampleSize
        | Measure::SampleSizeSd
        | Measure::Warmup => {
            format!(
                "{} ± {}",
                figure(measure, value),
                if se < 1.0 { significant(se, 1) } else { figure(measure, se) }
            )
        }
        // Intervals of one fixed length differ only by rounding.
        _ if se < 1e-13 * value.abs() => figure(measure, value),
        _ => in_one_notation(value, se),
    }
}

/// Both numbers down to the error's second digit, with one exponent or none.
fn in_one_notation(value: f64, error: f64) -> String {
    let size = magnitude(value.abs().max(error));
    let power = if (-4..12).contains(&size) { 0 } else { size };
    let decimals = (1 + power - magnitude(error)).max(0) as usize;
    let exponent = if power == 0 { String::new() } else { format!("e{power}") };
    let [value, error] = [value, error].map(|x| x / libm::pow(10.0, f64::from(power)));
    format!("{value:.decimals$}{exponent} ± {error:.decimals$}{exponent}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_figure_and_its_error_share_their_notation() {
        for (value, error, text) in [
            (0.0021, 6.3e-5, "0.002100 ± 0.000063"),
            (3e-5, 0.0021, "0.0000 ± 0.0021"),
            (2.1e-7, 6.3e-9, "2.100e-7 ± 0.063e-7"),
            (1234.56, 120.0, "1235 ± 120"),
        ] {
            assert_eq!(super::in_one_notation(value, error), text);
        }
    }
}
