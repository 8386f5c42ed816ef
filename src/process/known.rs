//! The true values that a user states for a process of their own.

use super::reading::keep_only_if_given;
use crate::base::parameters::{POSITIVE, REAL};
use crate::base::{Parameters, Target, Value};

pub(crate) struct Known {
    pub mean: Option<f64>,
    quantiles: Vec<(f64, f64)>,
    variance: Option<f64>,
}

/// Reads `{ "0.9" = 21.97 }`. Without its quotes TOML takes the key for a path, which also works.
fn true_quantiles(value: &Value) -> Option<Vec<(f64, f64)>> {
    let Value::Table(entries) = value else { return None };
    let flattened = entries.iter().flat_map(|(key, value)| match value {
        Value::Table(digits) => {
            digits.iter().map(|(rest, value)| (format!("{key}.{rest}"), value)).collect()
        }
        _ => vec![(key.clone(), value)],
    });
    let pair = |(p, value): (String, &Value)| {
        Some((
            p.parse().ok().filter(|p| *p > 0.0 && *p < 1.0)?,
            value.as_number().filter(|x| x.is_finite())?,
        ))
    };
    flattened.map(pair).collect()
}

impl Known {
    pub fn read(parameters: &mut Parameters) -> Self {
        let mean = parameters.number_or(
            "true_mean",
            "unknown",
            REAL,
            "The exact mean, for coverage and error",
        );
        let none = Some(Value::Table(Vec::new()));
        let expects = "a table such as { \"0.9\" = 21.97 }";
        let quantiles = parameters.custom(
            "true_quantiles",
            none,
            expects,
            "The exact quantiles, by p",
            true_quantiles,
        );
        let variance = parameters.number_or(
            "true_variance",
            "unknown",
            POSITIVE,
            "The exact variance parameter of the mean",
        );
        keep_only_if_given(parameters, "true_variance");
        Self { mean, quantiles: quantiles.unwrap_or_default(), variance }
    }

    pub fn quantile(&self, p: f64) -> Option<f64> {
        self.quantiles.iter().find(|(order, _)| *order == p).map(|(_, value)| *value)
    }

    pub fn variance_parameter(&self, target: Target) -> Option<f64> {
        self.variance.filter(|_| target == Target::Mean)
    }
}
