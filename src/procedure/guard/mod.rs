//! The checks between a procedure and a practitioner.
//!
//! A procedure assumes a steady state, a density at the quantile and enough data. On a user's
//! series any of these may be false, so each gets a refusal or a warning that names it.

pub(crate) mod drift;
mod stay;
pub(crate) mod tail;

pub(crate) use stay::Stay;

use super::shared::standard_error;
use super::{Checks, Procedure};
use crate::base::text::{grouped, shortest};
use crate::base::{Batches, Goal, Interval, Stop, Target, Warning};
use crate::kernel::Extremes;
use crate::series::{Data, Series};
use std::ops::Range;

/// The part of one or more series on which an interval rests.
struct Window<'s, 'a> {
    sections: &'s mut [Series<'a>],
    range: Range<usize>,
}

impl Window<'_, '_> {
    fn values(&self) -> usize {
        self.range.len() * self.sections.len()
    }

    /// A statistic of up to `count` stretches of time, averaged over the series.
    fn profile(
        &mut self,
        count: usize,
        statistic: impl Fn(&mut Series, Batches) -> Result<Vec<f64>, Stop>,
    ) -> Result<Vec<f64>, Stop> {
        let batches = Batches::ending(self.range.clone(), count.min(self.range.len()));
        let mut average = vec![0.0; batches.count];
        let share = 1.0 / self.sections.len() as f64;
        for series in self.sections.iter_mut() {
            average
                .iter_mut()
                .zip(statistic(series, batches)?)
                .for_each(|(sum, x)| *sum += share * x);
        }
        Ok(average)
    }

    fn extremes(&mut self) -> Result<Extremes, Stop> {
        let mut all = Extremes::EMPTY;
        for series in self.sections.iter_mut() {
            series
                .for_each_piece(self.range.clone(), |piece| all = all.join(Extremes::of(piece)))?;
        }
        Ok(all)
    }
}

/// The fewest values from which the checks can tell anything.
pub(crate) fn least_values(target: Target) -> usize {
    match target {
        Target::Quantile(p) => (50.0 / p.tail() - 1e-6).clamp(1000.0, 1e18).ceil() as usize,
        _ => 128,
    }
}

/// Runs `procedure`, which reads `count` series and, if fixed, `samples` values in all.
pub(super) fn run(
    procedure: &dyn Procedure,
    count: usize,
    samples: Option<usize>,
    own_checks: Checks,
    data: &mut Data,
    goal: &Goal,
) -> Result<Interval, Stop> {
    let least = least_values(goal.target);
    if samples.is_some_and(|samples| samples < least) {
        return Err(Stop::NeedsMoreData { needed: least });
    }
    let result = procedure.run(data, goal);
    let used = data.length_used();
    let (start, end) = match &result {
        Ok(interval) if interval.sample_size > interval.warmup => {
            (interval.warmup / count, interval.sample_size / count)
        }
        Err(Stop::Degenerate(_) | Stop::RelativeToZero) if used > 0 => (used / 16, used),
        _ => return result,
    };
    let mut window = Window { sections: data.sections(count)?, range: start..end };
    let stalled = refuse_stall(window.sections, end)?;
    if end * count < least {
        return Err(Stop::TestsFailed(format!(
            "the procedure stopped after {} values, too few to check; ask for a finer precision",
            grouped(end * count)
        )));
    }
    let means = window.profile(64, |series, batches| series.batch_means(batches))?;
    let mut warnings = drift::check(&means, "series")?;
    let extremes = window.extremes()?;
    let own = result.as_ref().ok().filter(|_| own_checks != Checks::None).cloned();
    let mut interval = match goal.target {
        Target::Quantile(p) => tail::for_quantile(result, &mut window, p, goal)?,
        // Its limits are not on the scale of the values that the checks below see.
        Target::TailMean(_) => return result,
        _ if own_checks == Checks::Transforms && goal.target.x().is_some() => return result,
        _ => for_mean(result?, &means, extremes, window.values()),
    };
    if let Some(own) = own {
        // Of the checks above, only the refusals add to what such a procedure knows.
        warnings.clear();
        warnings.extend(interval.warnings.contains(&Warning::Outlier).then_some(Warning::Outlier));
        interval = match goal.target {
            Target::Quantile(_) => own,
            _ => Interval { warnings: own.warnings, ..interval },
        };
    }
    let opening = window.sections[0].values(start..end.min(start + 10_000))?;
    warnings.extend(
        (crate::stats::lag_one_correlation(opening) < -0.7).then_some(Warning::NegativeCorrelation),
    );
    warnings.extend(stalled.then_some(Warning::ConstantEnd));
    // So little is left of the run that its end may itself be part of the transient.
    warnings.extend((3 * start > end).then_some(Warning::WarmupUnsettled));
    let Extremes { min, max } = extremes;
    let is_outside = interval.lower < min || interval.upper > max;
    if is_outside && own_checks != Checks::None && goal.target.p().is_some() {
        // It went past the data on purpose, and would miss more often if it were moved in.
        warnings.push(Warning::FewEffectiveValues);
    } else if is_outside {
        interval.lower = interval.lower.clamp(min, max);
        interval.upper = interval.upper.clamp(min, max);
        interval.degrees_of_freedom = None;
        warnings.push(Warning::OutsideData);
    }
    Ok(warnings.into_iter().fold(interval, |interval, warning| interval.warn_if(true, warning)))
}

fn for_mean(mut interval: Interval, means: &[f64], extremes: Extremes, values: usize) -> Interval {
    let Extremes { min, max } = extremes;
    // Batch means of a periodic series can agree exactly, but one more value would move the mean.
    let resolution = (0.5 * max - 0.5 * min) / values as f64;
    if interval.half_length() < resolution {
        interval.lower = interval.estimate - resolution;
        interval.upper = interval.estimate + resolution;
        interval.degrees_of_freedom = None;
    }
    let pull = (max - interval.estimate).max(interval.estimate - min) / values as f64;
    let has_outlier = pull > 0.9 * standard_error(means);
    let warning = if has_outlier { Warning::Outlier } else { Warning::FewEffectiveValues };
    interval.warn_if(crate::stats::skewness(means).abs() > 3.0, warning)
}

/// Refuses series that are constant, or become so for good. True if one ends in a shorter run
/// of equal values that is still far longer than any before it.
fn refuse_stall(sections: &mut [Series], length: usize) -> Result<bool, Stop> {
    let mut stalled = false;
    for series in sections {
        let mut stay = Stay::default();
        series.for_each_piece(0..length, |piece| stay.extend(piece))?;
        let Stay { value: last, length: run, .. } = stay;
        let last = shortest(last);
        if run == length {
            return Err(Stop::Degenerate(format!(
                "the series is constant: all {} values are {last}, so there is no error to \
                 estimate; check that this is the right column",
                grouped(length)
            )));
        }
        if stay.is_stall(length) {
            return Err(Stop::Degenerate(format!(
                "the series ends in {} equal values ({last}), so the simulation has stalled or \
                 been absorbed; cut that part off if it is not real",
                grouped(run)
            )));
        }
        stalled |= stay.is_suspect(length);
    }
    Ok(stalled)
}
