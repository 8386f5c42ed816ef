//! The frame of a fixed-sample procedure: its `samples` and `warmup`.

pub(crate) use super::length::at_least;
use super::warmup::Warmup;
use crate::base::parameters::MAX_COUNT;
use crate::base::{Batches, Goal, Interval, Parameters, Stop, Warning};
use crate::procedure::Procedure;
use crate::series::{Data, Series};
use std::ops::Range;

pub(crate) const SAMPLES_HELP: &str = "The sample size with the warm-up, over all series";

#[derive(Clone, Copy)]
pub(crate) struct Sample {
    samples: usize,
    warmup: Warmup,
}

impl Sample {
    pub fn read(parameters: &mut Parameters) -> Self {
        Self {
            samples: parameters.count("samples", None, 1..=MAX_COUNT, SAMPLES_HELP),
            warmup: Warmup::read(parameters),
        }
    }

    /// The values of each of `count` series.
    pub fn length_of(self, count: usize) -> usize {
        self.samples / count
    }

    /// Applies `method` to the part of each series that is left after the warm-up.
    pub fn analyse(
        self,
        sections: &mut [Series],
        method: impl FnOnce(&mut [Series], Range<usize>) -> Result<Interval, Stop>,
    ) -> Result<Interval, Stop> {
        let count = sections.len();
        let length = self.samples / sections.len();
        let over_all_series = |stop| match stop {
            Stop::NeedsMoreData { needed } => Stop::NeedsMoreData { needed: needed * count },
            other => other,
        };
        let mut start = 0;
        let mut unsettled = false;
        for series in sections.iter_mut() {
            series.require(length)?;
            let truncation = self.warmup.find(series, length).map_err(over_all_series)?;
            start = start.max(truncation.values);
            unsettled |= truncation.at_limit;
        }
        let interval = at_least(&(start..length), 2)
            .and_then(|()| method(sections, start..length))
            .map_err(over_all_series)?;
        let warmup = start.max(interval.warmup);
        Ok(interval
            .on_sample(warmup * count, length * count)
            .warn_if(unsettled, Warning::WarmupUnsettled))
    }
}

/// The end of `range` as `count` batches of at least `least_size` values.
pub(crate) fn split(
    range: &Range<usize>,
    count: usize,
    least_size: usize,
) -> Result<Batches, Stop> {
    at_least(range, count.saturating_mul(least_size))?;
    Ok(Batches::ending(range.clone(), count))
}

pub(crate) fn read_batches(parameters: &mut Parameters, default: usize) -> usize {
    parameters.count("batches", default, 2..=1_000_000, "The number of batches")
}

pub(crate) trait Method:
    Fn(&mut Series, Range<usize>, &Goal) -> Result<Interval, Stop> + Send + Sync + 'static
{
}

impl<F> Method for F where
    F: Fn(&mut Series, Range<usize>, &Goal) -> Result<Interval, Stop> + Send + Sync + 'static
{
}

struct Fixed<M>(Sample, M);

impl<M: Method> Procedure for Fixed<M> {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        self.0.analyse(data.sections(1)?, |one, range| self.1(&mut one[0], range, goal))
    }
}

/// A procedure that applies `method` to a fixed sample of one series.
pub(crate) fn fixed(parameters: &mut Parameters, method: impl Method) -> Box<dyn Procedure> {
    Box::new(Fixed(Sample::read(parameters), method))
}

struct FixedOrGrowing<M> {
    samples: Option<usize>,
    warmup: Warmup,
    first_length: usize,
    growth: f64,
    method: M,
}

/// A procedure that applies `method` to a fixed sample or, given a precision, to samples that
/// grow by a constant factor until the precision is met.
pub(crate) fn fixed_or_growing(
    parameters: &mut Parameters,
    method: impl Method,
) -> Box<dyn Procedure> {
    Box::new(FixedOrGrowing {
        samples: parameters.count_or("samples", "sequential", 1..=MAX_COUNT, SAMPLES_HELP),
        warmup: Warmup::read(parameters),
        first_length: parameters.count(
            "first_check",
            2000,
            1000..=MAX_COUNT,
            "With a precision: values at the first check",
        ),
        growth: parameters.number(
            "growth",
            1.5,
            crate::base::parameters::GROWTH,
            "With a precision: the factor between checks",
        ),
        method,
    })
}

impl<M: Method> Procedure for FixedOrGrowing<M> {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let dropped = if let Warmup::Values(values) = self.warmup { values } else { 0 };
        let mut samples = self.samples.unwrap_or(dropped + self.first_length);
        let one = data.sections(1)?;
        loop {
            let sample = Sample { samples, warmup: self.warmup };
            let interval =
                sample.analyse(one, |one, range| (self.method)(&mut one[0], range, goal))?;
            if one[0].check_precision(goal, &interval)? <= 1.0 {
                return Ok(interval);
            }
            samples = (samples as f64 * self.growth).ceil() as usize;
        }
    }

    fn objection(&self, goal: &Goal) -> Option<String> {
        (self.samples.is_some() == goal.precision.value().is_some())
            .then(|| "give this procedure either `samples` or a precision, but not both".into())
    }
}
