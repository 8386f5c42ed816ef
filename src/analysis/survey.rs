//! What the data look like, whatever is asked of them: their order, period, steps and agreement.

use super::agreement::Agreement;
use super::course::Course;
use super::order::{self, LostOrder};
use super::steadiness::upper_median;
use super::steps::{self, Step};
use super::stretch::Stretch;
use super::{About, Request};
use crate::base::text::{grouped, listed, shortest, significant};
use crate::base::{Stop, Warning};
use crate::procedure::guard::refuse_stall;
use crate::procedure::shared::warmup::Truncation;
use crate::series::Data;
use crate::stats::{find_period, level_shifts};

#[derive(Clone, Default)]
pub(crate) struct Survey {
    /// The values in the shortest series when it was made. A stream may have grown since.
    pub(super) length: usize,
    pub(super) lost_order: Option<LostOrder>,
    /// A refusal that names a series which is constant, or becomes so.
    pub(super) stall: Option<Stop>,
    /// The replications that end in a shorter run of equal values.
    constant_ends: Vec<usize>,
    /// In values of the series.
    pub period: Option<f64>,
    pub steps: Vec<Step>,
    /// For the intervals that come from groups of values. Procedures find their own.
    pub(super) warmup: Truncation,
    pub agreement: Option<Agreement>,
}

/// All the values of each series, with `weights` if there are any.
pub(super) fn runs<'v>(
    data: &'v mut Data,
    weights: &'v [Vec<f64>],
    about: &About,
) -> Result<Vec<Stretch<'v>>, Stop> {
    let mut runs = Vec::new();
    for (index, series) in data.sections(about.series)?.iter_mut().enumerate() {
        let values = series.values(0..about.length_of(index))?;
        runs.push(Stretch { values, weights: weights.get(index).map(Vec::as_slice) });
    }
    Ok(runs)
}

impl Survey {
    pub(super) fn of(data: &mut Data, about: &About, request: &Request) -> Result<Self, Stop> {
        let mut survey = Self { length: about.length, ..Self::default() };
        if about.length == 0 {
            return Ok(survey);
        }
        let whole = runs(data, &[], about)?;
        let mut sorted = whole.iter().enumerate().filter_map(|(index, run)| {
            let name = if about.series > 1 { &about.names[index] } else { "the series" };
            order::check(run.values, name, about.has_counts)
        });
        // Among several, one short run that only rises may be a transient.
        let typical = upper_median(whole.iter().map(|run| run.values.len()));
        let least = if typical < 1000 { about.series / 2 } else { 0 };
        survey.lost_order = sorted.nth(least);
        if survey.lost_order.is_some() {
            return Ok(survey);
        }
        let longest = whole.iter().map(|run| run.values).max_by_key(|values| values.len());
        survey.period = match request.period {
            Some(period) => Some(period / about.slot.unwrap_or(1.0)).filter(|period| *period > 1.0),
            None => longest.and_then(find_period),
        };
        let is_grouped = survey.period.is_some() || about.is_grouped();
        if !is_grouped {
            survey.find_steps(whole[0].values, about);
            return Ok(survey);
        }
        if let Some(course) = Course::of(&whole, survey.period) {
            let level = course.average(|x| x);
            survey.find_steps(&level, about);
            if request.warmup.is_none() {
                survey.warmup = course.warmup(level)?;
            }
        }
        let period = survey.period.unwrap_or(1.0);
        let settled = whole.iter().map(|run| run.settled(survey.warmup.values, period).values);
        survey.agreement = Agreement::of(&settled.collect::<Vec<_>>(), &about.names);
        survey.find_stalls(data, about)?;
        Ok(survey)
    }

    fn find_steps(&mut self, course: &[f64], about: &About) {
        let step = |shift| Step::new(shift, self.period.unwrap_or(1.0), about);
        self.steps = level_shifts(course).into_iter().map(step).collect();
    }

    fn find_stalls(&mut self, data: &mut Data, about: &About) -> Result<(), Stop> {
        let mut stalls = Vec::new();
        for (index, series) in data.sections(about.series)?.chunks_mut(1).enumerate() {
            match refuse_stall(series, about.length_of(index)) {
                Ok(ends_flat) => self.constant_ends.extend(ends_flat.then_some(index)),
                Err(stop) => stalls.push((index, stop)),
            }
        }
        if stalls.len() == about.series {
            self.stall = stalls.pop().map(|(_, stop)| stop);
            return Ok(());
        }
        let whole = runs(data, &[], about)?;
        let moving = || (0..about.series).filter(|at| stalls.iter().all(|stall| stall.0 != *at));
        // A short run may stay at a value, such as 0, at which the others often stay too.
        let is_stuck = |index: usize| {
            let values = whole[index].values;
            let last = values[values.len() - 1];
            let longest_stay = |at: usize| {
                whole[at].values.split(|x| *x != last).map(<[f64]>::len).max().unwrap_or(0)
            };
            longest_stay(index) > (4 * moving().map(longest_stay).max().unwrap_or(0)).max(9)
        };
        let mut stuck: Vec<usize> = stalls.iter().map(|stall| stall.0).take(100).collect();
        stuck.retain(|&index| is_stuck(index));
        self.stall = stuck.first().map(|&first| {
            let values = whole[first].values;
            let last = values[values.len() - 1];
            let stay = values.iter().rev().take_while(|x| **x == last).count();
            let extent = if stay == values.len() { "all its" } else { "its last" };
            let others = match &stuck[1..] {
                [] => String::new(),
                others => format!(" The same goes for {}.", named(others, about)),
            };
            Stop::Degenerate(format!(
                "{} is stuck: it is constant at {} for {extent} {} values.{others} Find out why; \
                 leave it out only if the cause is a fault",
                about.names[first],
                shortest(last),
                grouped(stay)
            ))
        });
        Ok(())
    }

    /// The warnings that hold for every target.
    pub(super) fn warnings(&self) -> impl Iterator<Item = Warning> {
        let flat = (!self.constant_ends.is_empty()).then_some(Warning::ConstantEnd);
        self.agreement.as_ref().and_then(Agreement::warning).into_iter().chain(flat)
    }

    /// Adds to `about` what was found. A refusal names the steps itself.
    pub(super) fn remark(&self, about: &mut About, has_interval: bool) {
        if let Some(period) = self.period {
            let length = match about.slot {
                Some(slot) => format!("{} units of time", significant(period * slot, 4)),
                None if period.fract() == 0.0 => format!("{} values", grouped(period as usize)),
                None => format!("{} values", significant(period, 5)),
            };
            about.notes.push(format!(
                "the series has a cycle with a period of {length}; the answer is for the whole \
                 cycle, not for any one time in it"
            ));
        }
        if has_interval && !self.steps.is_empty() {
            let steps = steps::describe(&self.steps, about);
            about.notes.push(format!("{steps}; an interval is for the last level"));
        }
        if let Some(agreement) = &self.agreement {
            let (r_hat, count) = (agreement.r_hat, grouped(about.series));
            about.notes.push(format!("R-hat is {r_hat:.3} over {count} replications"));
            about.warnings.extend(agreement.complaint.clone().filter(|_| self.stall.is_none()));
        }
        if about.series > 1 && !self.constant_ends.is_empty() {
            let names = named(&self.constant_ends, about);
            about.warnings.push(format!("{names} may be stuck, ending in equal values"));
        }
        let mut lost: Vec<usize> = (0..about.lengths.len()).collect();
        let least = self.warmup.values.saturating_add(self.period.unwrap_or(1.0).round() as usize);
        lost.retain(|&index| about.lengths[index] < least);
        if has_interval && about.uses_all && !lost.is_empty() {
            let names = named(&lost, about);
            about.notes.push(format!("left out {names}: too little is left after the warm-up"));
        }
    }
}

/// The names of the first few of some series.
fn named(indices: &[usize], about: &About) -> String {
    let mut names: Vec<String> =
        indices.iter().take(3).map(|&at| about.names[at].clone()).collect();
    names.extend((indices.len() > 3).then(|| format!("{} more", indices.len() - 3)));
    listed(&names, "and")
}
