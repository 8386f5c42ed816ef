//! The default interval for replications, cycles and weights, with its checks.
//!
//! The groups are the replications if there are several, and else batches of whole periods.

use super::groups::Groups;
use super::steadiness::Profiles;
use super::stretch::Stretch;
use super::survey::Survey;
use crate::base::text::{counted, significant};
use crate::base::{Goal, Interval, Probability, Stop, Target, Warning};
use crate::kernel::Extremes;
use crate::procedure::guard::{least_values, tail};
use crate::procedure::shared::{no_variation, standard_error};
use crate::stats::{heavy_tail, skewness};

/// Few enough that each is four times as long as those that are tested for correlation.
const BATCHES: usize = 16;
const LEAST_PERIODS: usize = 4;
/// Weights that are worth fewer equal ones than these are refused, and warned of.
const LEAST_EFFECTIVE: f64 = 10.0;
const FEW_EFFECTIVE: f64 = 200.0;

/// The name by which answers know the method.
pub(super) fn name(series: usize, has_period: bool) -> &'static str {
    match (series, has_period) {
        (2.., _) => "replication_deletion",
        (_, true) => "whole_periods",
        (_, false) => "weighted_batches",
    }
}

/// The interval from all of `runs` but the first `warmup` values of each.
pub(super) fn interval(
    runs: &[Stretch],
    warmup: usize,
    survey: &Survey,
    goal: &Goal,
) -> Result<Interval, Stop> {
    let size = |runs: &[Stretch]| runs.iter().map(|run| run.values.len()).sum::<usize>();
    let total = size(runs);
    let period = survey.period.unwrap_or(1.0);
    let periods = if runs.len() > 1 { runs.len() } else { LEAST_PERIODS };
    let least = ((period * periods as f64).ceil() as usize).max(least_values(goal.target));
    let mut kept: Vec<Stretch> = runs.iter().map(|run| run.settled(warmup, period)).collect();
    kept.retain(|run| !run.values.is_empty());
    let members = match kept[..] {
        _ if total < least => return Err(Stop::NeedsMoreData { needed: least }),
        [run] if runs.len() == 1 => run.batches(run.periods(period).min(BATCHES), period),
        [_, _, ..] => kept.clone(),
        _ => {
            return Err(Stop::TestsFailed(
                "fewer than two replications outlast the warm-up and one period; run them longer, \
                 or give the longest alone"
                    .into(),
            ));
        }
    };
    let has_uneven_weights = check_weights(&kept)?;
    let groups = Groups::new(members);
    if groups.count() < 2 {
        return Err(Stop::TestsFailed(
            "all the weight is in one replication or batch, so its error is unknown; check the \
             weights"
                .into(),
        ));
    }
    // So little may be left that the end is itself part of the transient.
    let is_unsettled = survey.warmup.at_limit || 3 * survey.warmup.values * runs.len() > total;
    let frame = Frame { kept: &kept, groups: &groups, period, is_unsettled, survey };
    let profiles = Profiles::new(&kept, period, |batch| batch.mean());
    let mut warnings = profiles.judge(frame.r_hat(), is_unsettled, "series")?;
    let Extremes { min, max } =
        kept.iter().fold(Extremes::EMPTY, |all, run| all.join(Extremes::of(run.values)));
    let used = size(&kept);
    let mut interval = match goal.target {
        Target::Quantile(p) => frame.quantile(p, goal)?,
        _ => {
            let mut interval = groups.mean(goal.confidence);
            // Whole periods can agree exactly, but one more value would move the mean.
            let resolution = (0.5 * max - 0.5 * min) / used as f64;
            if interval.half_length() < resolution {
                interval = Interval::symmetric(interval.estimate, resolution);
            }
            let pull = (max - interval.estimate).max(interval.estimate - min) / used as f64;
            let has_outlier = pull > 0.9 * standard_error(&profiles.together);
            let warning = if has_outlier { Warning::Outlier } else { Warning::FewEffectiveValues };
            interval.warn_if(skewness(&profiles.together).abs() > 3.0, warning)
        }
    };
    if ![interval.estimate, interval.lower, interval.upper].iter().all(|x| x.is_finite()) {
        return Err(Stop::overflow());
    }
    if interval.lower == interval.upper && !interval.warnings.contains(&Warning::Ties) {
        return Err(no_variation(goal, interval.estimate));
    }
    // Where replications differ, the next may well lie outside all that were seen.
    if !frame.disagree() && (interval.lower < min || interval.upper > max) {
        interval.lower = interval.lower.max(min);
        interval.upper = interval.upper.min(max);
        interval.degrees_of_freedom = None;
        warnings.push(Warning::OutsideData);
    }
    warnings.extend(is_unsettled.then_some(Warning::WarmupUnsettled));
    warnings.extend(has_uneven_weights.then_some(Warning::UnevenWeights));
    interval.batches = groups.count();
    interval.batch_size = used / groups.count();
    let interval = interval.on_sample(total - used, total);
    Ok(warnings.into_iter().fold(interval, |interval, warning| interval.warn_if(true, warning)))
}

struct Frame<'f> {
    kept: &'f [Stretch<'f>],
    groups: &'f Groups<'f>,
    period: f64,
    is_unsettled: bool,
    survey: &'f Survey,
}

impl Frame<'_> {
    fn r_hat(&self) -> Option<f64> {
        self.survey.agreement.as_ref().map(|agreement| agreement.r_hat)
    }

    fn disagree(&self) -> bool {
        self.survey.agreement.as_ref().is_some_and(|agreement| !agreement.odd.is_empty())
    }

    /// The interval, checked on the scale of probability as a procedure's is.
    fn quantile(&self, p: Probability, goal: &Goal) -> Result<Interval, Stop> {
        let (interval, error) = self.groups.quantile(p, goal.confidence);
        let estimate = interval.estimate;
        let is_beyond = |x: &f64| if p.value() > 0.5 { *x >= estimate } else { *x <= estimate };
        let batches =
            self.kept.iter().flat_map(|run| run.values.chunks(run.values.len().div_ceil(64)));
        let in_tail = batches.clone().filter(|batch| batch.iter().any(is_beyond)).count();
        // A cycle's peak is short, but comes again in every period.
        if self.survey.period.is_none() {
            tail::refuse_bursts(in_tail, batches.count(), goal)?;
        }
        let above = Profiles::new(self.kept, self.period, |batch| batch.share(|x| x > estimate));
        let warnings = above.judge(self.r_hat(), self.is_unsettled, &goal.target.to_string())?;
        let is_thin = !self.disagree() && tail::is_thin(p, error);
        let interval = interval.warn_if(is_thin, Warning::FewEffectiveValues);
        Ok(warnings.into_iter().fold(interval, |interval, warning| interval.warn_if(true, warning)))
    }
}

/// Whether a few values carry the weight, by Kish's (Σw)²/Σw² and by the tail of the weights.
fn check_weights(runs: &[Stretch]) -> Result<bool, Stop> {
    let weights: Vec<&[f64]> = runs.iter().filter_map(|run| run.weights).collect();
    if weights.is_empty() {
        return Ok(false);
    }
    let all = || weights.iter().copied().flatten();
    let effective = all().sum::<f64>().powi(2) / all().map(|w| w * w).sum::<f64>().max(1e-300);
    let count = all().count();
    if effective < LEAST_EFFECTIVE {
        return Err(Stop::TestsFailed(format!(
            "the weights are so uneven that the {} are worth about {}; sample nearer to the target \
             distribution, or check that weights and their logarithms are not mixed up",
            counted(count, "value"),
            significant(effective, 2)
        )));
    }
    Ok(effective < FEW_EFFECTIVE.min(0.5 * count as f64) || heavy_tail(&weights).is_some())
}
