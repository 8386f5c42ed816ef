//! The first check at which a standardized time series says that the mean is precise enough.
//!
//! Each statistic is g(t) = spread(t) / t. Both searches return exactly the first check that
//! stops, but evaluate few of the checks in full.

use super::bridge::{Path, Peak};
use super::schedule::Schedule;
use crate::base::{Batches, Goal, Stop};
use crate::series::{RunningIntegral, Series};
use crate::stats::root_sum_of_squares;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Statistic {
    BatchMeans,
    Sum,
    Maximum,
}

impl Statistic {
    pub const NAMES: [(&'static str, Self); 3] =
        [("batch_means", Self::BatchMeans), ("sum", Self::Sum), ("maximum", Self::Maximum)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// The degrees of freedom that would be right for a fixed sample.
    pub fn degrees(self, batches: usize) -> f64 {
        [batches - 1, batches, 3 * batches][self as usize] as f64
    }

    /// Whether the critical value grows by much as the checks get denser than in the paper's tables.
    /// Chance agreements of a few batches are brief, so sparse checks miss most of them.
    pub fn is_sensitive_to_step(self, batches: usize) -> bool {
        self != Self::Maximum && batches < 10
    }

    /// The statistic of the first `length` values, with no search for a stop.
    pub fn of_first(
        self,
        length: usize,
        batches: usize,
        series: &mut Series,
    ) -> Result<Check, Stop> {
        let time = length as f64;
        let schedule = Schedule { start: 0.0, step: time };
        let rule = Rule { statistic: self, batches, critical_value: 1.0, schedule };
        series.require(length)?;
        if self == Self::Maximum {
            return rule.check_of_maxima(series, time);
        }
        let mut integral = RunningIntegral::new(series, self == Self::Sum)?;
        integral.extend(series, time)?;
        Ok(rule.exact_check(&integral, series, time, &mut Vec::new()))
    }

    /// Why so few batches will not do, by the paper's two conjectures.
    pub fn too_few(self, batches: usize) -> Option<String> {
        let least = [4, 3, 2][self as usize];
        let name = self.name();
        (batches < least).then(|| {
            format!("with fewer than {least} batches the `{name}` rule stops at once by chance; use more")
        })
    }
}

pub(crate) struct Rule {
    pub statistic: Statistic,
    pub batches: usize,
    pub critical_value: f64,
    pub schedule: Schedule,
}

/// The path at one check.
#[derive(Clone, Copy)]
pub(crate) struct Check {
    pub time: f64,
    pub estimate: f64,
    pub spread: f64,
}

impl Rule {
    pub fn first_stop(&self, series: &mut Series, goal: &Goal) -> Result<Check, Stop> {
        series.require(self.schedule.time(1).ceil() as usize)?;
        match self.statistic {
            Statistic::Maximum => self.search_maxima(series, goal),
            _ => self.search_by_skipping(series, goal),
        }
    }

    /// By how much the check misses stopping, in units of the integral; negative if it stops.
    fn margin(&self, check: Check, goal: &Goal) -> f64 {
        self.critical_value * check.spread
            - goal.precision.allowed_half_length(check.estimate) * check.time
    }

    /// Whether an exact check stops. Those at powers of two are also noted and projected from.
    fn stops(
        &self,
        check: Check,
        index: u64,
        series: &mut Series,
        goal: &Goal,
    ) -> Result<bool, Stop> {
        let stops = self.margin(check, goal) < 0.0;
        if stops || index.is_power_of_two() {
            let length = check.time as usize;
            let half_length = self.critical_value * check.spread / check.time;
            let batches = Batches { start: 0, size: length / self.batches, count: self.batches };
            series.note_precision(goal, batches, check.estimate, half_length);
            if !stops && self.schedule.is_milestone(index) {
                series.precision_ratio(goal, check.estimate, half_length, length)?;
            }
        }
        Ok(stops)
    }

    fn end_of_batch(&self, batch: usize, time: f64) -> f64 {
        if batch == self.batches { time } else { time * batch as f64 / self.batches as f64 }
    }

    /// The constant between the root sum of squares of the batches' terms and the spread.
    fn factor(&self) -> f64 {
        let m = self.batches as f64;
        if self.statistic == Statistic::Sum { 12f64.sqrt() } else { (m / (m - 1.0)).sqrt() }
    }

    /// The batch means statistic, from Y at the batch ends.
    fn of_batch_sums(&self, ends: &[f64], origin: f64, time: f64) -> Check {
        let total = ends[self.batches];
        let deviations = ends.windows(2).map(|y| y[1] - y[0] - total / self.batches as f64);
        Check {
            time,
            estimate: origin + total / time,
            spread: self.factor() * root_sum_of_squares(deviations),
        }
    }

    fn exact_check(
        &self,
        integral: &RunningIntegral,
        series: &mut Series,
        time: f64,
        ends: &mut Vec<f64>,
    ) -> Check {
        ends.clear();
        ends.extend((0..=self.batches).map(|k| integral.at(series, self.end_of_batch(k, time))));
        let check = self.of_batch_sums(ends, integral.origin, time);
        if self.statistic == Statistic::BatchMeans {
            return check;
        }
        // Each batch's average height above its chord.
        let mut before = 0.0;
        for k in 0..self.batches {
            let second = integral.second_at(series, self.end_of_batch(k + 1, time));
            ends[k] =
                (second - before) * self.batches as f64 / time - 0.5 * (ends[k] + ends[k + 1]);
            before = second;
        }
        Check {
            spread: self.factor() * root_sum_of_squares(ends[..self.batches].iter().copied()),
            ..check
        }
    }

    fn check_of_maxima(&self, series: &mut Series, time: f64) -> Result<Check, Stop> {
        let origin = series.values(0..1)?[0];
        let mut path = Path::new();
        path.extend(series, origin, time)?;
        let term = |batch: usize| {
            let chord =
                path.chord(self.end_of_batch(batch, time), self.end_of_batch(batch + 1, time));
            chord.standardized(path.peak(&chord, Peak::default()))
        };
        let squares: f64 = (0..self.batches).map(term).sum();
        Ok(Check { time, estimate: origin + path.at(time) / time, spread: (squares / 3.0).sqrt() })
    }

    /// A lower bound on the margin of the batch means statistic that reads no values.
    fn rough_margin(
        &self,
        integral: &RunningIntegral,
        time: f64,
        goal: &Goal,
        ends: &mut Vec<f64>,
    ) -> Option<f64> {
        ends.clear();
        for k in 0..=self.batches {
            ends.push(integral.roughly_at(self.end_of_batch(k, time))?);
        }
        let rough = self.of_batch_sums(ends, integral.origin, time);
        let error = integral.rough_error();
        let spread = rough.spread - self.factor() * 2.0 * error * (self.batches as f64).sqrt();
        Some(
            self.margin(
                Check { spread, estimate: rough.estimate.abs() + error / time, time },
                goal,
            ),
        )
    }

    /// While the values stay within a range R, batch k's term changes by at most R k/m per unit
    /// of time. A check that misses by a wide margin therefore rules out many that follow.
    fn search_by_skipping(&self, series: &mut Series, goal: &Goal) -> Result<Check, Stop> {
        let m = self.batches as f64;
        let pace =
            self.critical_value * self.factor() * ((m + 1.0) * (2.0 * m + 1.0) / (6.0 * m)).sqrt();
        let mut integral = RunningIntegral::new(series, self.statistic == Statistic::Sum)?;
        let mut index = 1u64;
        let mut covered = 0.0;
        let mut ends = Vec::new();
        loop {
            let time = self.schedule.time(index);
            if time > covered {
                covered = integral.extend(series, time)?;
            }
            let may_be_rough = self.statistic == Statistic::BatchMeans && !index.is_power_of_two();
            let rough = may_be_rough.then(|| self.rough_margin(&integral, time, goal, &mut ends));
            let margin = if let Some(margin) = rough.flatten().filter(|margin| *margin > 0.0) {
                margin
            } else {
                let check = self.exact_check(&integral, series, time, &mut ends);
                if self.stops(check, index, series, goal)? {
                    return Ok(check);
                }
                self.margin(check, goal)
            };
            let largest = integral.origin.abs() + integral.range();
            let rate = pace * integral.range() + goal.precision.allowed_half_length(largest);
            let safe = (0.999 * margin / rate).min(covered - time);
            index =
                (index + 1).next_power_of_two().min(index + 1 + (safe / self.schedule.step) as u64);
        }
    }

    /// A batch's term is at least four times the square of any height above its chord. The last
    /// peaks give such bounds at once, and batches are searched only until the check must fail.
    fn search_maxima(&self, series: &mut Series, goal: &Goal) -> Result<Check, Stop> {
        let origin = series.values(0..1)?[0];
        let mut path = Path::new();
        let mut peaks = vec![Peak::default(); self.batches];
        let mut chords = Vec::new();
        let mut index = 0;
        loop {
            index += 1;
            let time = self.schedule.time(index);
            path.extend(series, origin, time)?;
            let estimate = origin + path.at(time) / time;
            let check =
                |squares: f64| Check { time, estimate, spread: (squares.max(0.0) / 3.0).sqrt() };
            chords.clear();
            chords.extend(
                (0..self.batches).map(|k| {
                    path.chord(self.end_of_batch(k, time), self.end_of_batch(k + 1, time))
                }),
            );
            let mut squares = 0.0;
            for (peak, chord) in peaks.iter_mut().zip(&chords) {
                *peak = path.point(chord, peak.time);
                squares += 4.0 * peak.height * peak.height;
            }
            for (peak, chord) in peaks.iter_mut().zip(&chords) {
                if self.margin(check(squares), goal) > 0.0 && !index.is_power_of_two() {
                    break;
                }
                squares -= 4.0 * peak.height * peak.height;
                *peak = path.peak(chord, *peak);
                squares += chord.standardized(*peak);
            }
            if self.stops(check(squares), index, series, goal)? {
                return Ok(check(squares));
            }
        }
    }
}
