//! Rules for how much of the start of a series to drop.

use crate::base::parameters::{MAX_COUNT, whole};
use crate::base::{Batches, Parameters, Stop, Value};
use crate::series::Series;
use crate::stats::{mean, standard_deviation};
use std::ops::Range;

/// Each costs a pass over the series.
const MOST_EXCURSIONS: usize = 16;

#[derive(Clone, Copy)]
pub(crate) enum Warmup {
    Values(usize),
    Mser5,
    /// MSER, but no further than twice the end of the evident transient. MSER alone also trims
    /// the bursts of a skewed stationary series, which biases the estimate.
    Auto,
}

#[derive(Clone, Copy, Default, Debug, PartialEq)]
pub(crate) struct Truncation {
    pub values: usize,
    /// The rule would have dropped more than it may.
    pub at_limit: bool,
}

impl Warmup {
    pub fn read(parameters: &mut Parameters) -> Self {
        let read = |value: &Value| match value.as_text() {
            Some("mser5") => Some(Self::Mser5),
            Some("auto") => Some(Self::Auto),
            _ => whole(value, &(0..=MAX_COUNT)).map(Self::Values),
        };
        let help =
            "Values to drop from each series first; \"auto\" is MSER where a transient is evident";
        let expects = "a whole number, \"mser5\" or \"auto\"";
        parameters
            .custom("warmup", Some(0.0.into()), expects, help, read)
            .unwrap_or(Self::Values(0))
    }

    /// The truncation of the first `length` values.
    pub fn find(self, series: &mut Series, length: usize) -> Result<Truncation, Stop> {
        let truncation = match self {
            Self::Values(values) => return Ok(Truncation { values, at_limit: false }),
            Self::Mser5 => mser(series, length, 5)?,
            Self::Auto => evident_transient(series, length)?,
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
    let limit = count / 2;
    let origin = means[count - 1];
    let spread = standard_deviation(&means[limit..]);
    let scale = if spread > 0.0 { spread } else { 1.0 };
    // From the end, so that a wild early value cannot swamp the sums over the rest.
    let mut sum = 0.0;
    let mut squares = 0.0;
    let mut best = (f64::INFINITY, 0);
    for (dropped, mean) in means.iter().enumerate().rev() {
        let deviation = (mean - origin) / scale;
        let kept = (count - dropped) as f64;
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

fn evident_transient(series: &mut Series, length: usize) -> Result<Truncation, Stop> {
    // Larger batches see a transient that is smaller than the noise.
    let sizes = [5, length / 256, length / 32].map(|size| size.max(5));
    let fine = mser(series, length, sizes[0])?;
    let coarse = mser(series, length, sizes[1])?;
    let cut = if coarse.values > fine.values { coarse } else { fine };
    let mut end = 0;
    for size in sizes.into_iter().filter(|_| cut.values > 0) {
        end = end.max(end_of_excursions(series, size, cut.values..length)?);
    }
    Ok(if 2 * end < cut.values { Truncation { values: 2 * end, at_limit: false } } else { cut })
}

/// Where the opening excursions of the batch means end. Each stays on one side of the mean of
/// `settled`, and counts if it is four standard errors from it. An overshoot is a second one.
fn end_of_excursions(
    series: &mut Series,
    size: usize,
    settled: Range<usize>,
) -> Result<usize, Stop> {
    let level = series.mean(settled.clone())?;
    let means =
        series.batch_means(Batches { start: 0, size, count: settled.start.div_ceil(size) })?;
    let mut end = 0;
    for excursion in means.chunk_by(|a, b| (*a > level) == (*b > level)).take(MOST_EXCURSIONS) {
        let length = excursion.len() * size;
        let size = length.min(settled.len() / 16).max(1);
        let peers = series.batch_means(Batches {
            start: settled.start,
            size,
            count: settled.len() / size,
        })?;
        let standard_error = standard_deviation(&peers) * (size as f64 / length as f64).sqrt();
        if (mean(excursion) - level).abs() <= 4.0 * standard_error {
            break;
        }
        end += length;
    }
    Ok(end)
}
