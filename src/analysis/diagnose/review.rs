//! Holding one interval against the diagnosis, and against the checks of its own target.

use super::steadiness::{self, Profiles, Verdict};
use super::summary::Diagnosis;
use super::{order, steps, targets};
use crate::analysis::finding::Finding;
use crate::base::{Interval, Stop, Target, Warning};
use crate::dataset::Sample;
use crate::kernel::Extremes;
use crate::procedure::block_score::{Layout, Look, Rule};
use crate::procedure::guard::drift;
use crate::procedure::transform::{LEAST_NEAR, Transform};
use crate::series::Run;
use crate::stats::{mean, standard_deviation};

/// A drift under this share of the level is warned of, and not refused.
const SLIGHT: f64 = 0.005;
/// Batches of this many periods hardly feel a part of one.
const PERIODS_IN_A_SAFE_BATCH: f64 = 20.0;
/// A cautious interval for a chance needs only this many values on its rarer side.
const LEAST_IN_SHORT_RUN: usize = 5;

/// The checks of one output. They share one profile of its mean over time.
pub(in crate::analysis) struct Review<'r> {
    sample: &'r Sample,
    diagnosis: &'r Diagnosis,
    layout: &'r Layout<'r>,
    rule: Rule,
    profile: Vec<f64>,
    verdict: Verdict,
}

impl Diagnosis {
    /// The checks that every procedure's `result` gets. It returns the notes that go with it.
    pub(in crate::analysis) fn review(
        &self,
        result: &mut Result<Look, Finding>,
        target: Target,
        sample: &Sample,
        has_own_batches: bool,
    ) -> Vec<Finding> {
        let mut remarks = self.remarks.clone();
        let has_step_left = self.steps.last().is_some_and(|last| match &result {
            Ok(look) => !steps::is_passed(last, &look.interval, sample),
            Err(Finding::Stopped(stop)) => matches!(stop, Stop::TestsFailed(_)),
            Err(_) => true,
        });
        if let Some(refusal) =
            self.refusal.clone().or(has_step_left.then(|| Finding::Steps(self.steps.clone())))
        {
            *result = Err(refusal);
        }
        let Ok(Look { interval, .. }) = result else { return remarks };
        remarks.extend((!self.steps.is_empty()).then(|| Finding::StepsPassed(self.steps.clone())));
        let cuts = |period: f64| {
            has_own_batches && (interval.batch_size as f64) < PERIODS_IN_A_SAFE_BATCH * period
        };
        let cycle = self.period.is_some_and(cuts).then_some(Warning::Cycle);
        interval.warnings.extend(self.warnings.iter().copied().chain(cycle));
        if target == Target::Mean || matches!(target, Target::TailMean(_)) {
            let warmup = interval.warmup / sample.count();
            let settled: Vec<&[f64]> =
                sample.levels().iter().map(|run| &run[warmup.min(run.len())..]).collect();
            remarks.extend(targets::warn_of_tail(interval, &settled));
        }
        interval.warnings =
            crate::base::text::distinct_by(interval.warnings.clone(), |warning| warning.code());
        remarks
    }
}

impl<'r> Review<'r> {
    pub fn new(
        sample: &'r Sample,
        diagnosis: &'r Diagnosis,
        layout: &'r Layout<'r>,
        rule: Rule,
    ) -> Self {
        let mut review =
            Self { sample, diagnosis, layout, rule, profile: Vec::new(), verdict: Verdict::Steady };
        if review.has_steady_state() && layout.kept_units() > 0 {
            let profiles = Profiles::new(&layout.kept, layout.period, Run::linearised);
            review.verdict = review.judge_mean(&profiles);
            review.profile = profiles.together;
        }
        review
    }

    fn has_steady_state(&self) -> bool {
        !matches!(self.rule, Rule::Independent | Rule::Terminating)
    }

    /// So little may be left that the end is itself part of the transient.
    fn is_unsettled(&self) -> bool {
        self.layout.transient.at_limit || 3.0 * self.layout.transient_share() > 1.0
    }

    fn judge(&self, profiles: &Profiles) -> Verdict {
        profiles.judge(
            self.diagnosis.agreement.as_ref().map(|agreement| agreement.r_hat),
            self.is_unsettled(),
        )
    }

    /// A run that is only correlated after its warm-up may still be plainly unsteady as a whole.
    fn judge_mean(&self, profiles: &Profiles) -> Verdict {
        let verdict = self.judge(profiles);
        let is_slow = drift::correlation(&profiles.together) > drift::WANDERING;
        let has_settled = self.layout.transient.values > 0 && !self.is_unsettled();
        let still_slopes =
            || drift::slope_statistic(&drift::coarse(&profiles.together)).abs() > 3.5;
        match verdict {
            Verdict::Correlated
                if (self.is_unsettled() || still_slopes())
                    && self.judge(&self.whole()) == Verdict::Trend =>
            {
                Verdict::Trend
            }
            Verdict::Correlated if has_settled => verdict,
            Verdict::Correlated
                if is_slow && steadiness::leaves_its_floor(self.sample.levels()[0]) =>
            {
                Verdict::Wanders
            }
            _ => verdict,
        }
    }

    /// The mean over time, with the warm-up.
    fn whole(&self) -> Profiles {
        Profiles::new(&self.sample.runs(), self.layout.period, Run::linearised)
    }

    /// Whether several replications begin much nearer to each other than they go on.
    fn starts_alike(&self) -> bool {
        let levels = self.sample.levels();
        let spread = |at: fn(&[f64]) -> f64| {
            standard_deviation(&levels.iter().map(|run| at(run)).collect::<Vec<_>>())
        };
        levels.len() > 2 && spread(|run| run[0]) < 0.5 * spread(|run| run[run.len() / 2])
    }

    /// The size of a drift that is too slight to refuse, or zero if there is none.
    fn drift(&self, verdict: Verdict, target: Target, level: f64) -> Result<f64, Finding> {
        let starts_alike = self.starts_alike();
        let change = || match target {
            Target::Mean => steadiness::fitted_line(&self.profile).0,
            _ => targets::change_in(self.layout, target).unwrap_or(f64::NAN),
        };
        let Extremes { min, max } = Extremes::of(&self.profile);
        let (size, refusal) = match verdict {
            Verdict::Trend => {
                (change().abs(), Finding::Trend { target, change: change(), level, starts_alike })
            }
            Verdict::Wanders => {
                (max - min, Finding::Wanders { target, range: max - min, starts_alike })
            }
            _ => return Ok(0.0),
        };
        let is_on_scale = verdict == Verdict::Trend || target == Target::Mean;
        if is_on_scale && size < SLIGHT * level.abs() && size > 0.0 {
            Ok(size)
        } else {
            Err(refusal)
        }
    }

    /// Refuses a run whose mean is not steady. It returns the size of a slight drift.
    pub fn require_steady_mean(&self) -> Result<f64, Finding> {
        if self.verdict != Verdict::Steady
            && let Some(batches) = steadiness::ramp_at_end(&self.profile)
        {
            let units =
                batches * self.layout.kept_units() / self.sample.count() / self.profile.len();
            let cooldown = self.sample.values_in(units) + self.sample.cooldown;
            return Err(Finding::EndRamp {
                cooldown: self.sample.slot.is_none().then_some(cooldown),
            });
        }
        self.drift(self.verdict, Target::Mean, mean(&self.profile))
    }

    /// Refuses data that cannot give `target`, before its interval is sought.
    pub fn require_fit(&self, target: Target) -> Result<(), Finding> {
        self.require_steady_mean()?;
        if self.sample.is_weighted {
            targets::has_uneven_weights(&self.layout.kept)?;
        }
        let is_exact = self.rule == Rule::Independent
            && !self.sample.is_weighted
            && matches!(target, Target::Exceeds(_))
            || self.sample.has_histograms() && matches!(target, Target::Density(..));
        let Some(mut evidence) = self.evidence(target)?.filter(|_| !is_exact) else {
            return Ok(());
        };
        let is_chance = matches!(target, Target::Exceeds(_));
        let least =
            if is_chance && self.rule != Rule::Dependent { LEAST_IN_SHORT_RUN } else { LEAST_NEAR };
        evidence
            .require_enough(least)
            .map_err(|stop| match stop {
                // It counts values, and a need is stated in units with the warm-up.
                Stop::NeedsMoreData { needed } => {
                    let values: usize = self.layout.kept.iter().map(|run| run.values.len()).sum();
                    Stop::NeedsMoreData {
                        needed: (needed as f64 / values as f64 * self.layout.units as f64).ceil()
                            as usize,
                    }
                }
                other => other,
            })
            .map_err(Finding::Stopped)
    }

    fn transform(&self, target: Target) -> Result<Option<Transform<'static>>, Finding> {
        Transform::of_runs(target, &self.layout.kept, self.layout.units).map_err(Finding::Stopped)
    }

    fn evidence(
        &self,
        target: Target,
    ) -> Result<Option<crate::procedure::transform::Evidence<'static>>, Finding> {
        Ok(self.transform(target)?.map(|transform| {
            let mut evidence = transform.evidence();
            self.layout.kept.iter().for_each(|run| evidence.add(run.values));
            evidence
        }))
    }

    /// The checks of an interval from block sums. It returns the notes that go with it.
    pub fn check(&self, look: &mut Look, target: Target) -> Result<Vec<Finding>, Finding> {
        let layout = self.layout;
        let mut drift = self.require_steady_mean()?;
        let mut warnings = Vec::from_iter(self.verdict.warning());
        let edge = if target.x().is_some() { target.x() } else { Some(look.interval.estimate) };
        if let (Target::Quantile(_) | Target::Exceeds(_), Some(edge)) = (target, edge)
            && self.has_steady_state()
        {
            // A cycle's peak is short, but comes again in every period.
            if let (Target::Quantile(p), 1.0) = (target, layout.period) {
                warnings.extend(
                    targets::has_few_bursts(layout, p, edge)?
                        .then_some(Warning::FewEffectiveValues),
                );
            }
            let verdict = self.judge(&targets::profiles_above(layout, edge));
            warnings.extend(verdict.warning());
            drift = if drift > 0.0 {
                drift
            } else {
                self.drift(verdict, target, look.interval.estimate)?
            };
        }
        match target {
            Target::Mean if !self.sample.is_ratio() => {
                targets::hold_mean(look, layout, &self.profile)
            }
            Target::Quantile(_) if look.caution == 0.0 => {
                // It went past the data on purpose, and would miss more often if it were moved in.
                let Extremes { min, max } = targets::extremes(&layout.kept);
                let is_outside = look.interval.lower < min || look.interval.upper > max;
                warnings.extend(is_outside.then_some(Warning::FewEffectiveValues));
            }
            Target::Density(..) => {
                let is_smoothed = self
                    .transform(target)?
                    .is_some_and(|kernel| targets::is_oversmoothed(layout, kernel, &look.interval));
                warnings.extend(is_smoothed.then_some(Warning::WideBandwidth));
                look.interval = self
                    .evidence(target)?
                    .map_or(look.interval.clone(), |found| found.finish(look.interval.clone()));
            }
            _ => {}
        }
        if drift > 0.0 {
            widen_by_drift(&mut look.interval, if target.x().is_some() { 0.0 } else { drift });
        }
        if look.interval.values_wanted.is_some() {
            // That warning says the same, and gives a length.
            warnings.retain(|warning| *warning != Warning::CorrelatedBatches);
        } else if warnings.contains(&Warning::CorrelatedBatches) {
            look.interval.values_wanted = Some(4 * layout.units);
        }
        look.interval.warnings.extend(warnings.into_iter().chain(self.warnings()?));
        Ok(self.notes(look))
    }

    fn warnings(&self) -> Result<Vec<Warning>, Finding> {
        let layout = self.layout;
        let has_uneven_weights =
            self.sample.is_weighted && targets::has_uneven_weights(&layout.kept)?;
        let first = self.sample.levels()[0];
        let opening = &first[first.len() - layout.kept[0].len()..];
        let alternates = self.has_steady_state() && order::alternates(opening);
        let all = [
            (has_uneven_weights, Warning::UnevenWeights),
            (alternates, Warning::NegativeCorrelation),
            (self.is_unsettled() || self.has_lingering_transient(), Warning::WarmupUnsettled),
        ];
        Ok(all.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect())
    }

    fn has_lingering_transient(&self) -> bool {
        let layout = self.layout;
        if !self.has_steady_state() || self.profile.len() < 64 || layout.units < 256 {
            return false;
        }
        let whole = self.whole().together;
        steadiness::has_lingering_transient(
            &whole,
            (layout.transient_share() * whole.len() as f64).ceil() as usize,
        )
    }

    fn notes(&self, look: &Look) -> Vec<Finding> {
        let mut notes = Vec::new();
        if matches!(self.rule, Rule::Pooled | Rule::Between) {
            notes.push(Finding::Replications {
                count: self.layout.replications.len(),
                are_apart: look.apart >= 0.5,
            });
            let is_unsettled = look.interval.warnings.contains(&Warning::WarmupUnsettled);
            notes
                .extend((is_unsettled && self.starts_alike()).then_some(Finding::MayBeTerminating));
        }
        let lost =
            self.layout.kept.iter().zip(&self.sample.names).filter(|(run, _)| run.len() == 0);
        let lost: Vec<String> = lost.map(|(_, name)| name.clone()).collect();
        notes.extend((!lost.is_empty()).then_some(Finding::LeftOut(lost)));
        notes
    }
}

fn widen_by_drift(interval: &mut Interval, drift: f64) {
    interval.lower = interval.lower.min(interval.estimate - 0.5 * drift);
    interval.upper = interval.upper.max(interval.estimate + 0.5 * drift);
    interval.warnings.push(Warning::SlightDrift);
}
