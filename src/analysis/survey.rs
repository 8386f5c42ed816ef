//! What the data look like, whatever is asked of them: their order, period, steps and agreement.

use super::agreement::Agreement;
use super::order::{self, LostOrder};
use super::steadiness::upper_median;
use super::steps::{self, Step};
use super::stretch::Stretch;
use super::{About, Request};
use crate::base::text::{grouped, listed, significant};
use crate::base::{Stop, Warning};
use crate::procedure::guard::refuse_stall;
use crate::procedure::shared::warmup::{Truncation, Warmup};
use crate::series::Data;
use crate::stats::{find_period, level_shifts, mean, standard_deviation};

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
        survey.follow(&whole, about, request)?;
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

    /// Finds the steps and the warm-up in the course of the runs' average, period by period.
    fn follow(&mut self, runs: &[Stretch], about: &About, request: &Request) -> Result<(), Stop> {
        let period = self.period.unwrap_or(1.0);
        let count = upper_median(runs.iter().map(|run| run.periods(period)));
        let long = || runs.iter().filter(|run| run.periods(period) >= count);
        if count < 4 {
            return Ok(());
        }
        let centre = mean(&long().map(|run| run.mean()).collect::<Vec<_>>());
        let share = 1.0 / long().count() as f64;
        let (mut level, mut spread) = (vec![0.0; count], vec![0.0; count]);
        for run in long() {
            let cycles = self.period.map(|_| run.batches(run.periods(period), period));
            let means: Option<Vec<f64>> = cycles.map(|all| all.iter().map(|c| c.mean()).collect());
            let course = means.as_deref().unwrap_or(run.values);
            for ((level, spread), x) in level.iter_mut().zip(&mut spread).zip(course) {
                *level += share * (x - centre);
                *spread += share * (x - centre).abs();
            }
        }
        level.iter_mut().for_each(|x| *x += centre);
        self.find_steps(&level, about);
        if request.warmup.is_some() {
            return Ok(());
        }
        let odd_cycles = if self.period.is_some() { odd_opening(&level) } else { 0 };
        let find = |course| Warmup::Auto.find(Data::from_values(course)?.series(), count);
        let mut cut = find(level)?;
        if about.series > 1 {
            // Starts that are spread to both sides, or bunched, leave the average level.
            cut.values = cut.values.max(find(spread)?.values);
        }
        cut.values = (cut.values.max(odd_cycles) as f64 * period).round() as usize;
        self.warmup = cut;
        Ok(())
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
        let stuck: Vec<_> = stalls.iter().take(100).filter(|stall| is_stuck(stall.0)).collect();
        self.stall = stuck.first().map(|(first, stop)| {
            let others: Vec<usize> = stuck[1..].iter().map(|stall| stall.0).collect();
            let more = match others.len() {
                0 => String::new(),
                _ => format!(". So too for {}", named(&others, about)),
            };
            Stop::Degenerate(format!("{} is stuck: {stop}{more}", about.names[*first]))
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
            about.warnings.extend(agreement.complaint.clone());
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

/// How many of the first periods' means are far from the later half. MSER needs more of them.
fn odd_opening(means: &[f64]) -> usize {
    let (early, late) = means.split_at(means.len() / 2);
    let (level, spread) = (mean(late), standard_deviation(late));
    early.iter().take_while(|x| late.len() >= 4 && (*x - level).abs() > 5.0 * spread).count()
}
