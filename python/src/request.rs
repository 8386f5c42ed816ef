//! The options of `analyze`, from dicts with a key for each field.

use crate::values::Settings;
use pyo3::prelude::*;
use steady_harness::analysis::{ReadOptions, Request};
use steady_harness::{
    Confidence, DensityEstimator, Invalid, Point, Precision, Probability, Target,
};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Asked {
    mean: bool,
    quantiles: Vec<f64>,
    exceeds: Vec<f64>,
    density: Vec<f64>,
    bandwidth: Option<f64>,
    confidence: f64,
    relative: Option<f64>,
    absolute: Option<f64>,
    simultaneous: bool,
    procedure: Option<String>,
    settings: Settings,
    warmup: Option<usize>,
    max_samples: Option<usize>,
    period: Option<f64>,
}

impl TryFrom<Asked> for Request {
    type Error = Invalid;

    fn try_from(asked: Asked) -> Result<Self, Invalid> {
        let mut request = Self::new(asked.mean.then_some(Target::Mean));
        for p in asked.quantiles {
            request.targets.push(Target::Quantile(Probability::new(p)?));
        }
        for &threshold in &asked.exceeds {
            request.targets.push(Target::Exceeds(Point::new(threshold)?));
        }
        let estimator =
            asked.bandwidth.map(DensityEstimator::kernel).transpose()?.unwrap_or_default();
        for &point in &asked.density {
            request.targets.push(Target::Density(Point::new(point)?, estimator));
        }
        let precision =
            asked.relative.map(Precision::relative).or(asked.absolute.map(Precision::absolute));
        request.precision = precision.transpose()?.unwrap_or_default();
        request.confidence = Confidence::new(asked.confidence)?;
        request.simultaneous = asked.simultaneous;
        request.procedure = asked.procedure;
        request.settings = asked.settings.0;
        request.warmup = asked.warmup;
        request.max_samples = asked.max_samples;
        request.period = asked.period;
        Ok(request)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    column: Option<String>,
    time: Option<String>,
    filters: Vec<(String, String)>,
    skip_invalid: bool,
    decimal: Option<char>,
    delimiter: Option<char>,
    encoding: Option<String>,
    skip_lines: usize,
    sheet: Option<String>,
    by: Option<String>,
    pool: bool,
    weight: Option<String>,
    log_weight: Option<String>,
}

impl From<Reading> for ReadOptions {
    fn from(reading: Reading) -> Self {
        Self {
            column: reading.column,
            time: reading.time,
            filters: reading.filters,
            skip_invalid: reading.skip_invalid,
            decimal: reading.decimal,
            delimiter: reading.delimiter,
            encoding: reading.encoding,
            skip_lines: reading.skip_lines,
            sheet: reading.sheet,
            by: reading.by,
            pool: reading.pool,
            weight: reading.weight,
            log_weight: reading.log_weight,
            ..Self::default()
        }
    }
}
