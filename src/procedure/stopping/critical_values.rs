//! The table of critical values behind `critical_value = "calibrated"`.

use super::sts_rule::Statistic;
use crate::base::{Confidence, Invalid};

/// The output of `harness calibrate --csv`, unedited.
const TABLE: &str = include_str!("critical_values.csv");

pub(super) fn calibrated(
    statistic: Statistic,
    batches: usize,
    confidence: Confidence,
) -> Result<f64, Invalid> {
    let name = statistic.name();
    let level = confidence.level();
    let key = format!("{name},{batches},{level},");
    let value =
        TABLE.lines().find_map(|line| line.strip_prefix(&key)?.split(',').next()?.parse().ok());
    value.ok_or_else(|| {
        Invalid(format!(
            "there is no calibrated critical value for these settings; run `harness calibrate \
             --statistic {name} --batches {batches} --confidence {level}` and set \
             `critical_value` to the result"
        ))
    })
}
