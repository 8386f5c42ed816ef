//! Whether one or more runs are steady, judged together.
//!
//! One run has only its own batches to go by. Independent runs also vouch for each other: a change
//! over time is real only if they share it, however long their memory.

use crate::kernel::Extremes;
use crate::procedure::block_score::{HAND_OVER, MANY_RUNS};
use crate::procedure::guard::drift::{self, CORRELATED, TRENDING, WANDERING};
use crate::series::Run;
use crate::stats::{
    chance_of_mean_above, lag_one_correlation, mean, standard_deviation, t_cdf, upper_median,
};

const BATCHES: usize = 64;
/// From this many values, a run whose batches wander is refused. A shorter one may only be short.
pub(super) const LONG_RUN: usize = HAND_OVER;
/// From this many, so is one that slopes, or whose batches are as correlated as a random walk's.
const FAIR_RUN: usize = 5000;
const LIKE_A_WALK: f64 = 0.92;
/// Under this many, a trend must be both steep and clear of the correlation.
const TINY_RUN: usize = 200;
/// A slope of this many standard errors is steep.
const STEEP: f64 = 9.0;
/// Random walks have an R̂ above the first of these, and nearly always above the second.
const APART: f64 = 1.2;
const FAR_APART: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Steady,
    /// The run is short for its memory, or that memory is very long.
    Correlated,
    /// The replications share a change that is too slight to refuse.
    Unsettled,
    Trend,
    Wanders,
}

/// A statistic of consecutive batches.
pub(super) struct Profiles {
    /// A row for each run that is long enough.
    rows: Vec<Vec<f64>>,
    /// Their average.
    pub together: Vec<f64>,
    /// The units of a usual run.
    length: usize,
}

impl Profiles {
    /// `statistic` gives a value for each of the batches of all runs.
    pub fn new<'v>(
        runs: &[Run<'v>],
        period: f64,
        statistic: impl Fn(&[Run<'v>]) -> Vec<f64>,
    ) -> Self {
        let count = upper_median(runs.iter().map(|run| run.periods(period))).clamp(1, BATCHES);
        let runs: Vec<Run> =
            runs.iter().copied().filter(|run| run.periods(period) >= count).collect();
        let batches: Vec<Run> = runs.iter().flat_map(|run| run.blocks(count, period)).collect();
        let scores = statistic(&batches);
        let centre = mean(&scores);
        let rows: Vec<Vec<f64>> = scores.chunks(count).map(<[f64]>::to_vec).collect();
        let at = |time: usize| {
            centre + rows.iter().map(|row| row[time] - centre).sum::<f64>() / rows.len() as f64
        };
        let together = (0..count).map(at).collect();
        let rows = rows.iter().map(|row| row.iter().map(|x| x - centre).collect()).collect();
        Self {
            rows,
            together,
            length: upper_median(runs.iter().map(|run| run.len() * run.depth())),
        }
    }

    /// The chance of so steady a rise in `measure`, from each run's first third to its last.
    fn chance_of_rise(&self, measure: impl Fn(f64) -> f64) -> f64 {
        let third = self.together.len() / 3;
        let total = |part: &[f64]| part.iter().map(|&x| measure(x)).sum::<f64>();
        let rise = |row: &Vec<f64>| total(&row[row.len() - third..]) - total(&row[..third]);
        chance_of_mean_above(&self.rows.iter().map(rise).collect::<Vec<_>>())
    }

    /// `is_unsettled` says that the runs changed for much of the time before these batches.
    pub fn judge(&self, r_hat: Option<f64>, is_unsettled: bool) -> Verdict {
        let runs = self.rows.len();
        // Many runs can confirm what their average shows, so it is read strictly.
        let alone =
            judge_one(&self.together, if runs >= MANY_RUNS { LONG_RUN } else { self.length });
        if runs < 2 {
            return alone;
        }
        let rise = self.chance_of_rise(|x| x);
        let shared_change = 2.0 * rise.min(1.0 - rise);
        let is_confirmed = runs < MANY_RUNS || shared_change < 0.01;
        let r_hat = r_hat.unwrap_or(f64::INFINITY);
        // Walks fan out and steady chains do not, but it takes many to see that.
        let may_be_walks = is_unsettled
            || self.chance_of_rise(f64::abs) < 0.01
            || r_hat > FAR_APART && runs < 2 * MANY_RUNS;
        match alone {
            Verdict::Trend if is_confirmed => alone,
            Verdict::Trend | Verdict::Wanders
                if r_hat > APART && (is_confirmed || may_be_walks) =>
            {
                Verdict::Wanders
            }
            _ if shared_change < 0.002 => Verdict::Unsettled,
            _ => Verdict::Steady,
        }
    }
}

/// The least-squares line through `profile`: its change from end to end, and the residuals.
pub(super) fn fitted_line(profile: &[f64]) -> (f64, Vec<f64>) {
    let (count, centre) = (profile.len() as f64, mean(profile));
    let time = |at: usize| (at as f64 + 0.5) / count - 0.5;
    let moment: f64 = profile.iter().enumerate().map(|(at, x)| time(at) * (x - centre)).sum();
    let change = moment * 12.0 * count / (count * count - 1.0);
    (change, profile.iter().enumerate().map(|(at, x)| x - centre - change * time(at)).collect())
}

/// Judges the `profile` of a run of `length` units.
pub(super) fn judge_one(profile: &[f64], length: usize) -> Verdict {
    if profile.len() < 4 {
        return Verdict::Steady;
    }
    let coarse = drift::coarse(profile);
    let count = coarse.len() as f64;
    let slope = drift::slope_statistic(&coarse).abs().min(1e6);
    let is_evident = |slope: f64| {
        if count >= 16.0 { slope > TRENDING } else { t_cdf(-slope, count - 2.0) < 2e-4 }
    };
    let correlation = drift::correlation(profile);
    let is_too_long_for_it = profile.len() >= 32
        && (length >= LONG_RUN && correlation > WANDERING
            || length >= FAIR_RUN && correlation > LIKE_A_WALK);
    // A slow stationary series often seems to slope, but then its residuals are correlated too.
    let residual = (lag_one_correlation(&fitted_line(&coarse).1) + 2.0 / count).clamp(0.0, 0.9);
    let is_clear = slope * ((1.0 - residual) / (1.0 + residual)).sqrt() > 0.8 * TRENDING;
    let is_trend = match length {
        ..TINY_RUN => is_clear && slope > STEEP,
        TINY_RUN..FAIR_RUN => is_clear || slope > STEEP,
        _ => true,
    };
    // A short run's own interval allows for a moderate correlation.
    let is_correlated =
        length >= TINY_RUN && correlation > if length < FAIR_RUN { WANDERING } else { CORRELATED };
    match is_evident(slope) {
        true if is_trend => Verdict::Trend,
        _ if is_too_long_for_it => Verdict::Wanders,
        is_sloping if is_sloping || is_correlated && profile.len() >= 32 => Verdict::Correlated,
        _ => Verdict::Steady,
    }
}

/// Whether `levels` start at their floor and never come back to it in their later half. A stable
/// queue empties again and again, and an overloaded one does not. A series that soon stays high is only
/// past a transient.
pub(super) fn leaves_its_floor(levels: &[f64]) -> bool {
    let (all, late) = (Extremes::of(levels), Extremes::of(&levels[levels.len() / 2..]));
    let height = |x: f64| (x - all.min) / (all.max - all.min);
    let opening = Extremes::of(&levels[..levels.len().div_ceil(50)]);
    levels.len() >= TINY_RUN
        && (0.0..0.05 * all.max).contains(&all.min)
        && height(opening.min) < 0.02
        && height(Extremes::of(&levels[levels.len() / 8..]).min) < 0.4
        && height(late.min) > 0.005
}

/// Whether the level still falls towards its limit as a power of the time would.
///
/// The first batch of the whole run must stand out. The batches from `first_kept` on must then lean
/// the same way, in a regression on one over the root of the time.
pub(super) fn has_lingering_transient(whole: &[f64], first_kept: usize) -> bool {
    let later = &whole[whole.len() / 4..];
    let correlation = lag_one_correlation(later).clamp(0.0, 0.9);
    let noise = standard_deviation(later) * ((1.0 + correlation) / (1.0 - correlation)).sqrt();
    let opening = (whole[0] - mean(later)) / noise;
    let first = first_kept.clamp(1, whole.len() / 2);
    let shape: Vec<f64> = (first..whole.len()).map(|at| 1.0 / (at as f64 + 0.5).sqrt()).collect();
    let (centre, level) = (mean(&shape), mean(later));
    let moment: f64 =
        shape.iter().zip(&whole[first..]).map(|(w, x)| (w - centre) * (x - level)).sum();
    let lean = moment / (noise * standard_deviation(&shape) * (shape.len() as f64 - 1.0).sqrt());
    opening.abs() > 3.0 && lean * opening.signum() > 1.5
}

/// How many batches at the end of `profile` ramp away from a part that is steady before them.
pub(super) fn ramp_at_end(profile: &[f64]) -> Option<usize> {
    let count = profile.len();
    let middle = profile.get(count / 4..count * 5 / 8).filter(|_| count == BATCHES)?;
    let (level, noise) = (mean(middle), standard_deviation(middle));
    let side = (profile[count - 1] - level).signum();
    let away = |x: &f64| side * (x - level) / noise;
    let ramp = profile.iter().rev().take_while(|x| away(x) > 1.0).count();
    let (steady, end) = profile.split_at(count - ramp.min(count / 3));
    // A queue's last burst comes back down as often as not, and a ramp goes on to its end.
    let goes_on =
        ramp >= 2 && side * drift::slope_statistic(&profile[count - end.len() - 1..]) > 4.0;
    let is_ramp = ramp <= count / 3 && away(&profile[count - 1]) > 10.0 && goes_on;
    (is_ramp && drift::correlation(&steady[count / 8..]) < CORRELATED).then_some(ramp + 1)
}
