//! Targets that are the mean of a function of the values: a chance, and a density.

use crate::base::text::{counted, grouped, significant};
use crate::base::{DensityEstimator, Interval, Invalid, Stop, Target, Warning};
use crate::kernel::{Extremes, exp};
use crate::process::Process;
use crate::series::{Data, Run, Series};
use crate::stats::standard_deviation;
use std::f64::consts::TAU;

/// The fewest values on each side of a threshold, or within a bandwidth of a point.
pub(crate) const LEAST_NEAR: usize = 50;
/// A kernel reaches about this many bandwidths.
const REACH: f64 = 3.0;
/// The most values from which a bandwidth is chosen.
const MOST_FOR_BANDWIDTH: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(crate) enum Transform<'a> {
    /// 1 above the threshold, and else 0.
    Indicator { threshold: f64 },
    /// φ((x − X)/h)/h.
    Kernel { at: f64, bandwidth: f64 },
    /// The density at x of the value that follows X.
    LookAhead { at: f64, process: &'a dyn Process },
}

impl<'a> Transform<'a> {
    /// The transform for `target`, from `count` series of `length` values, if that is fixed.
    /// The mean and quantiles have none.
    pub fn of(
        target: Target,
        data: &mut Data<'a>,
        count: usize,
        length: Option<usize>,
    ) -> Result<Option<Self>, Stop> {
        let (at, estimator) = match target {
            Target::Mean | Target::Quantile(_) | Target::TailMean(_) => return Ok(None),
            Target::Exceeds(x) => return Ok(Some(Self::Indicator { threshold: x.value() })),
            Target::Density(x, estimator) => (x.value(), estimator),
        };
        if estimator == DensityEstimator::LOOK_AHEAD {
            let process = data.process().filter(|process| process.next_density(at, at).is_some());
            return Ok(Some(Self::LookAhead {
                at,
                process: process.ok_or(Invalid(NEEDS_PROCESS.into()))?,
            }));
        }
        let bandwidth = match (estimator.bandwidth(), length) {
            (Some(bandwidth), _) => bandwidth,
            (None, Some(length)) => default_bandwidth(data.sections(count)?, length)?,
            (None, None) => return Err(Invalid(NEEDS_BANDWIDTH.into()).into()),
        };
        Ok(Some(Self::Kernel { at, bandwidth }))
    }

    /// The same for `runs` in memory, which were `total` values with their warm-up.
    pub fn of_runs(target: Target, runs: &[Run], total: usize) -> Result<Option<Self>, Stop> {
        let Target::Density(x, estimator) = target else {
            return Ok(target.x().map(|threshold| Self::Indicator { threshold }));
        };
        if estimator == DensityEstimator::LOOK_AHEAD {
            return Err(Invalid(NEEDS_PROCESS.into()).into());
        }
        let from_data = || {
            let stride = total.div_ceil(2 * MOST_FOR_BANDWIDTH);
            let half = (total / runs.len()).div_ceil(2);
            let later = runs.iter().flat_map(|run| run.last_periods(half, 1.0).pieces());
            rule_of_thumb(
                later.flat_map(|piece| piece.iter().step_by(stride)).copied().collect(),
                total,
            )
        };
        Ok(Some(Self::Kernel {
            at: x.value(),
            bandwidth: estimator.bandwidth().map_or_else(from_data, Ok)?,
        }))
    }

    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Indicator { threshold } => f64::from(x > threshold),
            Self::Kernel { at, bandwidth } => {
                let z = ((at - x) / bandwidth).abs();
                if z < 30.0 { exp(-0.5 * z * z) / (TAU.sqrt() * bandwidth) } else { 0.0 }
            }
            Self::LookAhead { at, process } => process.next_density(x, at).unwrap_or(f64::NAN),
        }
    }

    /// An empty record of what the original values say of this transform.
    pub fn evidence(self) -> Evidence<'a> {
        Evidence { transform: self, count: 0, above: 0, near: Vec::new(), range: Extremes::EMPTY }
    }
}

const NEEDS_PROCESS: &str = "the look-ahead estimator needs a process that knows the density of its \
                             next value; use the kernel";
pub(crate) const NEEDS_BANDWIDTH: &str =
    "a run that grows cannot choose the bandwidth for a density; give `bandwidth`";

/// 0.9 min(s, IQR/1.34) n^(−1/3). Silverman's rule has the power −1/5, and its bias would stay as
/// large as the error. The spread is taken from the later half, which is past any warm-up.
fn default_bandwidth(sections: &mut [Series], length: usize) -> Result<f64, Stop> {
    let total = length * sections.len();
    if length < 8 {
        return Err(Stop::NeedsMoreData { needed: 8 * sections.len() });
    }
    let stride = total.div_ceil(2 * MOST_FOR_BANDWIDTH);
    let mut values = Vec::new();
    for series in sections {
        series.for_each_piece(length / 2..length, |piece| {
            values.extend(piece.iter().step_by(stride));
        })?;
    }
    rule_of_thumb(values, total)
}

fn rule_of_thumb(mut values: Vec<f64>, total: usize) -> Result<f64, Stop> {
    if values.is_empty() {
        return Err(Stop::NeedsMoreData { needed: 2 * total.max(4) });
    }
    values.sort_by(f64::total_cmp);
    let between_quartiles = values[3 * values.len() / 4] - values[values.len() / 4];
    let spreads = [standard_deviation(&values), between_quartiles / 1.34];
    let spread = spreads.into_iter().filter(|spread| *spread > 0.0).reduce(f64::min);
    let reason =
        "the series is constant, so it has no density; check that this is the right column";
    Ok(0.9 * spread.ok_or(Stop::Degenerate(reason.into()))? / libm::cbrt(total as f64))
}

pub(crate) struct Evidence<'a> {
    transform: Transform<'a>,
    count: usize,
    above: usize,
    /// The values within a bandwidth of the point.
    near: Vec<f64>,
    range: Extremes,
}

impl Evidence<'_> {
    pub fn add(&mut self, values: &[f64]) {
        self.count += values.len();
        match self.transform {
            Transform::Indicator { threshold } => {
                self.above += values.iter().filter(|&&x| x > threshold).count();
            }
            Transform::Kernel { at, bandwidth } => {
                self.near.extend(values.iter().filter(|&&x| (x - at).abs() <= bandwidth));
                self.range = self.range.join(Extremes::of(values));
            }
            Transform::LookAhead { .. } => {}
        }
    }

    /// Refuses values that are too few where it matters, or too coarse for a density.
    pub fn require_enough(&mut self, least: usize) -> Result<(), Stop> {
        let (found, place) = match self.transform {
            Transform::Indicator { .. } if 2 * self.above < self.count => {
                (self.above, "above the threshold".into())
            }
            Transform::Indicator { .. } => {
                (self.count - self.above, "at or below the threshold".into())
            }
            Transform::Kernel { bandwidth, .. } => {
                (self.near.len(), format!("within {} of the point", significant(bandwidth, 2)))
            }
            Transform::LookAhead { .. } => return Ok(()),
        };
        if found == 0 {
            return Err(Stop::TestsFailed(format!(
                "none of the {} is {place}, and at least {least} must be; check its units, \
                 or run much longer",
                counted(self.count, "value")
            )));
        }
        if found < least {
            return Err(Stop::NeedsMoreData { needed: (self.count * least).div_ceil(found) });
        }
        self.near.sort_by(f64::total_cmp);
        let most_tied = self.near.chunk_by(|a, b| a == b).map(<[f64]>::len).max().unwrap_or(0);
        // Values on a grid finer than the bandwidth do no harm.
        if 2 * most_tied >= found {
            return Err(Stop::Degenerate(format!(
                "{} of the {} values {place} are equal, so there is no density there; if they are \
                 rounded, give a bandwidth of several steps",
                grouped(most_tied),
                grouped(found)
            )));
        }
        Ok(())
    }

    /// `interval`, held to what its target can be.
    pub fn finish(&self, mut interval: Interval) -> Interval {
        let is_chance = matches!(self.transform, Transform::Indicator { .. });
        let most = if is_chance { 1.0 } else { f64::INFINITY };
        if interval.lower < 0.0 || interval.upper > most {
            interval.lower = interval.lower.clamp(0.0, most);
            interval.upper = interval.upper.clamp(0.0, most);
            interval.degrees_of_freedom = None;
        }
        let Transform::Kernel { at, bandwidth } = self.transform else { return interval };
        let room = (at - self.range.min).min(self.range.max - at);
        interval.warn_if(room < REACH * bandwidth, Warning::NearEdge)
    }
}
