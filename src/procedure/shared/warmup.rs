//! Rules for how much of the start of a series to drop.

use super::initial_bias::BiasTest;
use super::length::at_least;
use crate::base::parameters::{MAX_COUNT, whole};
use crate::base::text::significant;
use crate::base::{Batches, Parameters, Stop, Value};
use crate::series::Series;
use crate::stats::{mean, standard_deviation};
use std::ops::Range;

/// Each costs a pass over the series.
const MOST_EXCURSIONS: usize = 16;
/// The fewest batch means among which MSER can choose.
const LEAST_MEANS: usize = 4;

#[derive(Clone, Copy)]
pub(crate) enum Warmup {
    Values(usize),
    /// MSER on means of this many values.
    Mser(usize),
    /// The fewest tenths of the series after which the rest passes this test.
    Tested(BiasTest),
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
            Some(name) => Self::named(name),
            None => whole(value, &(0..=MAX_COUNT)).map(Self::Values),
        };
        let help = "Values to drop from each series first; \"auto\" is MSER where a transient is \
                    evident; the three tests are reconstructions";
        let expects = "a whole number, \"auto\", \"mser5\" or MSER on another batch size, or the \
                       test \"schruben\", \"schruben_singh_tierney\" or \"goldsman_schruben_swain\"";
        parameters
            .custom("warmup", Some(0.0.into()), expects, help, read)
            .unwrap_or(Self::Values(0))
    }

    fn named(name: &str) -> Option<Self> {
        if let Some(digits) = name.strip_prefix("mser") {
            let size = digits.parse().ok().filter(|size| (1..=MAX_COUNT).contains(size))?;
            // One spelling for each rule, because it is part of a cell's key.
            return (digits == format!("{size}")).then_some(Self::Mser(size));
        }
        if name == "auto" { Some(Self::Auto) } else { BiasTest::named(name).map(Self::Tested) }
    }

    /// The truncation of the first `length` values.
    pub fn find(self, series: &mut Series, length: usize) -> Result<Truncation, Stop> {
        let series = series.original();
        let truncation = match self {
            Self::Values(values) => return Ok(Truncation { values, at_limit: false }),
            Self::Mser(size) => {
                // With too few means MSER drops nothing, which only a tiny series can excuse.
                if size > 5 {
                    at_least(&(0..length), LEAST_MEANS * size)?;
                }
                mser(series, length, size)?
            }
            Self::Tested(test) => first_to_pass(test, series, length)?,
            Self::Auto => evident_transient(series, length)?,
        };
        let kept = Batches::ending(truncation.values..length, 1);
        series.note("warm-up", kept, || format!("drop {} values", truncation.values));
        Ok(truncation)
    }
}

/// Drops 0, 10, …, 50% in turn, as Heidelberger and Welch (1983) do, until the rest passes `test`.
fn first_to_pass(test: BiasTest, series: &mut Series, length: usize) -> Result<Truncation, Stop> {
    at_least(&(0..length), 2 * test.least_values())?;
    for values in (0..=5).map(|tenths| length * tenths / 10) {
        let evidence = test.apply(series, values..length)?;
        series.note("initial bias", Batches::ending(values..length, 1), || {
            let decision = if evidence.finds_bias() { "reject" } else { "pass" };
            let p_value = significant(evidence.p_value, 2);
            format!("{} = {:.3}, p = {p_value}: {decision}", test.name(), evidence.statistic)
        });
        if !evidence.finds_bias() {
            return Ok(Truncation { values, at_limit: false });
        }
    }
    Ok(Truncation { values: length / 2, at_limit: true })
}

/// The marginal standard error rule (White 1997) on means of `size` values.
fn mser(series: &mut Series, length: usize, size: usize) -> Result<Truncation, Stop> {
    let count = length / size;
    if count < LEAST_MEANS {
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
