//! Rules for how much of the start of a series to drop.

use crate::parameters::{MAX_COUNT, whole};
use crate::stats::standard_deviation;
use crate::{Batches, Parameters, Series, Stop, Value};

#[derive(Clone, Copy)]
pub(crate) enum Warmup {
    Values(usize),
    Mser5,
    /// The later of MSER's points on means of five and on 256 batches, which see a transient
    /// that is smaller than the noise. A point counts only if the start is unlike the rest: MSER
    /// also trims stationary series, and on skewed ones that biases the estimate.
    Auto,
}

#[derive(Clone, Copy, Default, Debug, PartialEq)]
pub(crate) struct Truncation {
    pub values: usize,
    /// The rule would have dropped more than it may.
    pub at_limit: bool,
}

impl Warmup {
    pub fn read(p: &mut Parameters) -> Self {
        let read = |value: &Value| match value.as_text() {
            Some("mser5") => Some(Self::Mser5),
            Some("auto") => Some(Self::Auto),
            _ => whole(value, &(0..=MAX_COUNT)).map(Self::Values),
        };
        let help =
            "Values to drop from each series first; \"auto\" is MSER where a transient is evident";
        let expects = "a whole number, \"mser5\" or \"auto\"";
        p.custom("warmup", Some(0.0.into()), expects, help, read).unwrap_or(Self::Values(0))
    }

    /// The truncation of the first `length` values.
    pub fn find(self, series: &mut Series, length: usize) -> Result<Truncation, Stop> {
        let truncation = match self {
            Self::Values(values) => return Ok(Truncation { values, at_limit: false }),
            Self::Mser5 => mser(series, length, 5)?,
            Self::Auto => {
                let mut longest = Truncation::default();
                for size in [5, (length / 256).max(5)] {
                    let cut = mser(series, length, size)?;
                    if cut.values > longest.values && is_evident(series, cut.values, length)? {
                        longest = cut;
                    }
                }
                longest
            }
        };
        let kept = Batches::ending(truncation.values..length, 1);
        series.note("warm-up", kept, || format!("drop {} values", truncation.values));
        Ok(truncation)
    }
}

/// The marginal standard error rule (White 1997) on means of `size` values.
fn mser(series: &mut Series, length: usize, size: usize) -> Result<Truncation, Stop> {
    let count = length / size;
    if count < 4 {
        return Ok(Truncation::default());
    }
    let means = series.batch_means(Batches { start: 0, size, count })?;
    let (limit, origin) = (count / 2, means[count - 1]);
    let spread = standard_deviation(&means[limit..]);
    let scale = if spread > 0.0 { spread } else { 1.0 };
    // From the end, so that a wild early value cannot swamp the sums over the rest.
    let (mut sum, mut squares, mut best) = (0.0, 0.0, (f64::INFINITY, 0));
    for (dropped, mean) in means.iter().enumerate().rev() {
        let (deviation, kept) = ((mean - origin) / scale, (count - dropped) as f64);
        sum += deviation;
        squares += deviation * deviation;
        let criterion = (squares - sum * sum / kept) / (kept * kept);
        if dropped <= limit && criterion <= best.0 {
            best = (criterion, dropped);
        }
    }
    // Noise moves a minimum that is at the limit a little short of it.
    Ok(Truncation { values: size * best.1, at_limit: best.1 >= limit - limit / 50 })
}

/// Whether the first half of `cut` values has a mean four standard errors from that of the rest.
/// MSER also cuts just after a burst, which this leaves out.
fn is_evident(series: &mut Series, cut: usize, length: usize) -> Result<bool, Stop> {
    let opening = cut.div_ceil(2);
    let size = opening.min((length - cut) / 16).max(1);
    let rest = series.batch_means(Batches { start: cut, size, count: (length - cut) / size })?;
    let standard_error = standard_deviation(&rest) * (size as f64 / opening as f64).sqrt();
    Ok((series.mean(0..opening)? - crate::stats::mean(&rest)).abs() > 4.0 * standard_error)
}
