//! How much of the start to drop: from one run's blocks, or from what replications share.

use super::constants::Constants;
use super::variance::LongRun;
use crate::base::Stop;
use crate::procedure::shared::warmup::{Truncation, Warmup};
use crate::series::{Data, Run};
use crate::stats::{chance_of_mean_above, mean, standard_deviation, upper_median};
use std::borrow::Cow;

/// From this many runs, a t test across them has the power to overrule their blocks.
pub(crate) const MANY_RUNS: usize = 8;
/// The level of the test that many runs share an opening.
const SHARED: f64 = 0.005;

fn evident(levels: Vec<f64>) -> Result<Truncation, Stop> {
    let length = levels.len();
    Warmup::Auto.find(Data::from_values(levels).map_err(|_| Stop::overflow())?.series(), length)
}

/// The blocks of a transient that outlasts the first `always`, from their `means`.
///
/// An opening burst looks like one, and dropping it biases the estimate. A transient that stays in
/// widens the interval by about its own bias. So only a gross one is dropped.
pub(super) fn gross_transient(
    means: &[f64],
    always: usize,
    constants: &Constants,
) -> Result<Truncation, Stop> {
    let cut = evident(means.to_vec())?;
    if cut.values <= always {
        return Ok(Truncation::default());
    }
    let (opening, rest) = means[always..].split_at(cut.values - always);
    let (level, scale) = (mean(rest), standard_deviation(rest));
    let centred: Vec<f64> = rest.iter().map(|x| (x - level) / scale).collect();
    let error = scale * (LongRun::of(&centred, constants).sum / opening.len() as f64).sqrt();
    let is_slight = (mean(opening) - level).abs() < constants.transient_errors * error;
    Ok(if is_slight { Truncation::default() } else { cut })
}

/// How many of the first `levels` stand far outside all the rest, as a cold cache's timings do.
/// MSER needs more values than these cases have.
pub(super) fn odd_opening(levels: &[f64]) -> usize {
    let late = &levels[levels.len() / 2..];
    let (level, spread) = (mean(late), standard_deviation(late));
    let distance = |x: &f64| (x - level).abs();
    let odd = levels[..levels.len() / 2].iter().take_while(|x| distance(x) > 6.0 * spread).count();
    // The largest of a few skewed values may come first by chance, but is seldom this large.
    let usual = levels[odd..].iter().map(distance).fold(0.0, f64::max);
    if late.len() >= 4 && usual > 0.0 && distance(&levels[0]) > 4.0 * usual { odd } else { 0 }
}

/// The replications side by side over time, period by period.
pub(crate) struct Ensemble<'v> {
    /// For each run of at least the median length, its levels or the means of its periods.
    rows: Vec<Cow<'v, [f64]>>,
    length: usize,
    period: f64,
}

impl<'v> Ensemble<'v> {
    /// `None` if the runs are too short to show anything over time.
    pub fn of(levels: &[&'v [f64]], period: f64) -> Option<Self> {
        let periods = |row: &&[f64]| Run::new(row).periods(period);
        let length =
            Some(upper_median(levels.iter().map(periods))).filter(|length| *length >= 4)?;
        let row = |row: &&'v [f64]| match period {
            1.0 => Cow::Borrowed(*row),
            _ => Run::new(row).blocks(periods(row), period).map(|one| mean(one.values)).collect(),
        };
        let rows = levels.iter().filter(|row| periods(row) >= length).map(row).collect();
        Some(Self { rows, length, period })
    }

    /// The mean over the runs at each time.
    pub fn level(&self) -> Cow<'_, [f64]> {
        match &self.rows[..] {
            [only] => Cow::Borrowed(only),
            _ => self.average(|x| x).into(),
        }
    }

    fn average(&self, measure: impl Fn(f64) -> f64) -> Vec<f64> {
        let share = 1.0 / self.rows.len() as f64;
        let mut average = vec![0.0; self.length];
        for row in &self.rows {
            average.iter_mut().zip(row.iter()).for_each(|(sum, &x)| *sum += share * measure(x));
        }
        average
    }

    /// The units to drop from each run.
    pub(super) fn warmup(&self) -> Result<Truncation, Stop> {
        let level = self.level();
        let centre = mean(&level[self.length / 2..]);
        let mut cut = self.transient(level.to_vec(), |x| x - centre)?;
        // Starts that are spread to both sides, or bunched, leave the average level.
        let distance = |x: f64| (x - centre).abs();
        let by_distance = self.transient(self.average(distance), distance)?;
        cut.values = cut.values.max(by_distance.values).max(odd_opening(&level));
        Ok(Truncation { values: (cut.values as f64 * self.period).round() as usize, ..cut })
    }

    /// The transient in the `average` of `measure`. A long memory alone can look like one, so many
    /// runs must also show that they share it.
    fn transient(
        &self,
        average: Vec<f64>,
        measure: impl Fn(f64) -> f64,
    ) -> Result<Truncation, Stop> {
        let is_gross = odd_opening(&average) > 0;
        let cut = evident(average)?;
        if self.rows.len() < MANY_RUNS || cut.values == 0 || is_gross {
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
