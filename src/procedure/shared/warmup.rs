//! Rules for how much of the start of a series to drop.

use crate::parameters::{MAX_COUNT, whole};
use crate::stats::standard_deviation;
use crate::{Batches, Parameters, Series, Stop, Value};

#[derive(Clone, Copy)]
pub(crate) enum Warmup {
    Values(usize),
    Mser5,
    /// MSER-5's point, but only if what it drops is unlike the rest. MSER alone also trims
    /// stationary series, and on skewed ones that biases the estimate.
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
        let help = "Values to drop from each series first; \"auto\" is MSER-5 where a transient is evident";
        let expects = "a whole number, \"mser5\" or \"auto\"";
        p.custom("warmup", Some(0.0.into()), expects, help, read).unwrap_or(Self::Values(0))
    }

    /// The truncation of the first `length` values.
    pub fn find(self, series: &mut Series, length: usize) -> Result<Truncation, Stop> {
        let truncation = match self {
            Self::Values(values) => return Ok(Truncation { values, at_limit: false }),
            Self::Mser5 => mser5(series, length)?,
            Self::Auto => match mser5(series, length)? {
                cut if is_evident(series, cut.values, length)? => cut,
                _ => Truncation::default(),
            },
        };
        let kept = Batches::ending(truncation.values..length, 1);
        series.note("warm-up", kept, || format!("drop {} values", truncation.values));
        Ok(truncation)
    }
}

/// The marginal standard error rule on means of five (White 1997).
fn mser5(series: &mut Series, length: usize) -> Result<Truncation, Stop> {
    let count = length / 5;
    if count < 4 {
        return Ok(Truncation::default());
    }
    let means = series.batch_means(Batches { start: 0, size: 5, count })?;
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
    Ok(Truncation { values: 5 * best.1, at_limit: best.1 >= limit - limit / 50 })
}

/// Whether the mean of the first `cut` values is four standard errors from that of the rest.
fn is_evident(series: &mut Series, cut: usize, length: usize) -> Result<bool, Stop> {
    if cut == 0 {
        return Ok(false);
    }
    let size = cut.min((length - cut) / 16).max(1);
    let rest = series.batch_means(Batches { start: cut, size, count: (length - cut) / size })?;
    let standard_error = standard_deviation(&rest) * (size as f64 / cut as f64).sqrt();
    Ok((series.mean(0..cut)? - crate::stats::mean(&rest)).abs() > 4.0 * standard_error)
}
