//! From data to a place along an axis, and where the ticks go.

use super::figure::{Axis, Spacing};
use crate::base::text::{grouped, magnitude};

pub(super) struct Scale<'a> {
    axis: &'a Axis,
    /// The ends, after the spacing's transformation.
    low: f64,
    high: f64,
}

fn transform(spacing: &Spacing, x: f64) -> f64 {
    match spacing {
        Spacing::Linear => x,
        Spacing::Log => libm::log10(x),
        Spacing::Logit => libm::log(x / (1.0 - x)),
        Spacing::Rows(_) => -x,
    }
}

/// The labels of round numbers, all with an exponent or all without.
fn labels(values: &[f64]) -> Vec<String> {
    let is_plain = values.iter().all(|x| *x == 0.0 || (1e-4..1e9).contains(&x.abs()));
    let label = |&x: &f64| match x.abs() {
        0.0 => "0".into(),
        _ if !is_plain => format!("{x:e}"),
        size if x.fract() == 0.0 => {
            format!("{}{}", if x < 0.0 { "-" } else { "" }, grouped(size as usize))
        }
        _ => x.to_string(),
    };
    values.iter().map(label).collect()
}

/// `digits` × 10^`power`, as near as a float can be.
fn decimal(digits: i64, power: i32) -> f64 {
    format!("{digits}e{power}").parse().unwrap_or(f64::NAN)
}

impl<'a> Scale<'a> {
    pub fn new(axis: &'a Axis, values: impl Iterator<Item = f64>) -> Self {
        if let Spacing::Rows(names) = &axis.spacing {
            return Self { axis, low: 0.5 - names.len() as f64, high: 0.5 };
        }
        let placed = values.map(|x| transform(&axis.spacing, x)).filter(|x| x.is_finite());
        let (low, high) = placed
            .fold(None, |ends: Option<(f64, f64)>, x| {
                Some(ends.map_or((x, x), |(low, high)| (low.min(x), high.max(x))))
            })
            .unwrap_or((0.0, 1.0));
        let margin = match 0.05 * high - 0.05 * low {
            margin if margin > 1e-15 * high.abs() => margin,
            _ if axis.spacing == Spacing::Linear && high != 0.0 => 0.1 * high.abs(),
            _ => 0.5,
        };
        Self { axis, low: (low - margin).max(f64::MIN), high: (high + margin).min(f64::MAX) }
    }

    /// From 0 at the low end to 1 at the high end; not finite if `x` has no place.
    pub fn fraction(&self, x: f64) -> f64 {
        (0.5 * transform(&self.axis.spacing, x) - 0.5 * self.low)
            / (0.5 * self.high - 0.5 * self.low)
    }

    /// About `wanted` values with their labels.
    pub fn ticks(&self, wanted: usize) -> Vec<(f64, String)> {
        let values = match &self.axis.spacing {
            Spacing::Rows(names) => {
                return names
                    .iter()
                    .enumerate()
                    .map(|(row, name)| (row as f64, name.clone()))
                    .collect();
            }
            _ if !self.axis.ticks.is_empty() => self.axis.ticks.clone(),
            Spacing::Log if self.high - self.low > 0.8 => self.log_ticks(wanted),
            Spacing::Log => {
                round_steps(libm::pow(10.0, self.low), libm::pow(10.0, self.high), wanted)
            }
            _ => round_steps(self.low, self.high, wanted),
        };
        let values: Vec<f64> =
            values.into_iter().filter(|&x| (0.0..=1.0).contains(&self.fraction(x))).collect();
        values.iter().copied().zip(labels(&values)).collect()
    }

    fn log_ticks(&self, wanted: usize) -> Vec<f64> {
        let per_decade = wanted as f64 / (self.high - self.low);
        let digits: &[i64] = if per_decade >= 2.5 {
            &[1, 2, 5]
        } else if per_decade >= 1.6 {
            &[1, 3]
        } else {
            &[1]
        };
        let powers = (self.low.floor() as i32..=self.high as i32)
            .step_by((0.8 / per_decade).ceil() as usize);
        powers.flat_map(|power| digits.iter().map(move |&digit| decimal(digit, power))).collect()
    }
}

fn round_steps(low: f64, high: f64, wanted: usize) -> Vec<f64> {
    let rough = high / wanted as f64 - low / wanted as f64;
    let power = magnitude(rough);
    let digit =
        [1, 2, 5].into_iter().find(|&digit| decimal(digit, power) >= 0.8 * rough).unwrap_or(10);
    let first = (low / decimal(digit, power)).floor() as i64;
    (0..2 * wanted as i64 + 2)
        .map(|step| decimal(first.saturating_add(step).saturating_mul(digit), power))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_distinct_at_any_scale() {
        let labels = |spacing, low, high| {
            let axis = Axis::new("", spacing);
            Scale::new(&axis, [low, high].into_iter())
                .ticks(5)
                .into_iter()
                .map(|(_, label)| label)
                .collect::<Vec<_>>()
        };
        assert_eq!(labels(Spacing::Linear, 0.0, 1.0), ["0", "0.2", "0.4", "0.6", "0.8", "1"]);
        assert_eq!(labels(Spacing::Log, 900.0, 2e6), ["1,000", "10,000", "100,000", "1,000,000"]);
        assert_eq!(labels(Spacing::Log, 9e-6, 2e-2), ["1e-5", "1e-4", "1e-3", "1e-2"]);
        for (low, high) in
            [(1e-250, 3e-250), (-1e308, 1e308), (1e9, 1e9 + 1e-3), (7.0, 7.0), (0.0, 0.0)]
        {
            let labels = labels(Spacing::Linear, low, high);
            assert!(
                (2..=8).contains(&labels.len()) && labels.windows(2).all(|pair| pair[0] != pair[1]),
                "{labels:?}"
            );
        }
    }
}
