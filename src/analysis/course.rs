//! The course of one or more runs over time, period by period, and the warm-up that it shows.

use super::steadiness::{MANY_RUNS, chance_of_mean_above, upper_median};
use super::stretch::Stretch;
use crate::base::Stop;
use crate::procedure::shared::warmup::{Truncation, Warmup};
use crate::series::Data;
use crate::stats::{mean, standard_deviation};
use std::borrow::Cow;

/// The level of the test that many runs share an opening.
const SHARED: f64 = 0.005;

pub(super) struct Course<'v> {
    /// For each run of at least the median length, its values or the means of its periods.
    rows: Vec<Cow<'v, [f64]>>,
    length: usize,
    period: Option<f64>,
}

impl<'v> Course<'v> {
    /// `None` if the runs are too short to have one.
    pub fn of(runs: &[Stretch<'v>], period: Option<f64>) -> Option<Self> {
        let periods = |run: &Stretch| run.periods(period.unwrap_or(1.0));
        let length = Some(upper_median(runs.iter().map(periods))).filter(|length| *length >= 4)?;
        let row = |run: &Stretch<'v>| match period {
            None => Cow::Borrowed(run.values),
            Some(period) => {
                run.batches(periods(run), period).iter().map(|one| one.mean()).collect()
            }
        };
        let rows = runs.iter().filter(|run| periods(run) >= length).map(row).collect();
        Some(Self { rows, length, period })
    }

    /// The mean over the runs of `measure`, at each time.
    pub fn average(&self, measure: impl Fn(f64) -> f64) -> Vec<f64> {
        let share = 1.0 / self.rows.len() as f64;
        let mut average = vec![0.0; self.length];
        for row in &self.rows {
            average.iter_mut().zip(row.iter()).for_each(|(sum, &x)| *sum += share * measure(x));
        }
        average
    }

    /// The values to drop from each run. `level` is their plain average.
    pub fn warmup(&self, level: Vec<f64>) -> Result<Truncation, Stop> {
        let centre = mean(&level);
        let odd_periods = if self.period.is_some() { odd_opening(&level) } else { 0 };
        let mut cut = self.transient(level, |x| x - centre)?;
        if self.rows.len() > 1 {
            // Starts that are spread to both sides, or bunched, leave the average level.
            let distance = |x: f64| (x - centre).abs();
            cut.values = cut.values.max(self.transient(self.average(distance), distance)?.values);
        }
        let periods = cut.values.max(odd_periods) as f64;
        Ok(Truncation { values: (periods * self.period.unwrap_or(1.0)).round() as usize, ..cut })
    }

    /// The transient in the `average` of `measure`. A long memory alone can look like one, so many
    /// runs must also show that they share it.
    fn transient(
        &self,
        average: Vec<f64>,
        measure: impl Fn(f64) -> f64,
    ) -> Result<Truncation, Stop> {
        let cut = Warmup::Auto.find(Data::from_values(average)?.series(), self.length)?;
        if self.rows.len() < MANY_RUNS || cut.values == 0 {
            return Ok(cut);
        }
        let level =
            |part: &[f64]| part.iter().map(|&x| measure(x)).sum::<f64>() / part.len() as f64;
        let later: Vec<f64> = self.rows.iter().map(|row| level(&row[cut.values..])).collect();
        let is_shared = |opening: usize| {
            let changes =
                self.rows.iter().zip(&later).map(|(row, later)| level(&row[..opening]) - later);
            let chance = chance_of_mean_above(&changes.collect::<Vec<_>>());
            2.0 * chance.min(1.0 - chance) < SHARED
        };
        let is_real = [1, cut.values.div_ceil(4), cut.values].into_iter().any(is_shared);
        Ok(if is_real { cut } else { Truncation::default() })
    }
}

/// How many of the first periods' means are far from the later half. MSER needs more of them.
fn odd_opening(means: &[f64]) -> usize {
    let (early, late) = means.split_at(means.len() / 2);
    let (level, spread) = (mean(late), standard_deviation(late));
    early.iter().take_while(|x| late.len() >= 4 && (*x - level).abs() > 5.0 * spread).count()
}
