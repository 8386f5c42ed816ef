//! The checks that are made once for each output, before any interval.

use super::agreement::Agreement;
use super::{order, repeats, stalls, steps};
use crate::analysis::finding::{Finding, Step};
use crate::analysis::plan::Method;
use crate::analysis::request::Request;
use crate::base::failure::{Failure, Result};
use crate::base::text::counted;
use crate::base::{Keyword, Stop, Warning, message};
use crate::dataset::Sample;
use crate::procedure::block_score::{Ensemble, Estimator, Layout, MANY_BLOCKS, Rule};
use crate::series::Run;
use crate::stats::{find_period, root_sum_of_squares, upper_median, von_neumann};

/// Runs whose ups and downs are this correlated are warned of, and this much refused.
const TOGETHER: (f64, f64) = (0.1, 0.4);

#[derive(Default)]
pub(crate) struct Diagnosis {
    /// Why no target can have an interval.
    pub refusal: Option<Finding>,
    /// In units.
    pub period: Option<f64>,
    pub steps: Vec<Step>,
    pub agreement: Option<Agreement>,
    /// The warnings and the notes that hold for every target.
    pub(super) warnings: Vec<Warning>,
    pub(super) remarks: Vec<Finding>,
}

/// A ratio has no bounded interval if its denominator is within three standard errors of zero.
fn has_no_denominator(sample: &Sample) -> Option<Finding> {
    let runs = sample.runs();
    let terms = || runs.iter().filter_map(|run| run.denominators).flatten().copied();
    let noise =
        if terms().any(|term| term < 0.0) { 3.0 * root_sum_of_squares(terms()) } else { 0.0 };
    (sample.is_ratio() && terms().sum::<f64>().abs() <= noise).then_some(Finding::NoDenominator)
}

impl Diagnosis {
    /// The period may change the method, since a long cycle leaves few blocks.
    pub(in crate::analysis) fn of(
        sample: &Sample,
        method: &mut Method,
        request: &Request,
    ) -> Result<Self> {
        let mut found = Self::default();
        let levels = sample.levels();
        let rule = method.rule();
        if rule == Some(Rule::Independent) {
            let all = levels.concat();
            let is_sorted = all.is_sorted() || all.is_sorted_by(|a, b| a >= b);
            let is_correlated = !is_sorted && !sample.is_counted && von_neumann(&all) > 3.0;
            found.warnings.extend(is_correlated.then_some(Warning::NotIndependent));
            found.refuse(repeats::find(&[&all]).map(|repeat| Finding::Repeats {
                series: if levels.len() > 1 {
                    "the replications".into()
                } else {
                    sample.names[0].clone()
                },
                length: repeat.length,
                lag: repeat.places[1].1 - repeat.places[0].1,
            }));
        } else {
            found.find_copies(sample, &levels)?;
        }
        if let Some(most) = request.max_samples.filter(|_| rule == Some(Rule::Terminating))
            && sample.runs().iter().any(|run| run.len() + sample.dropped + sample.cooldown >= most)
        {
            found.remarks.push(Finding::EpisodesCut { most });
        }
        let has_no_order =
            sample.has_histograms() && sample.units() == 1 && rule != Some(Rule::Independent);
        found.refuse(has_no_order.then_some(Finding::OneHistogram));
        found.refuse(has_no_denominator(sample));
        let values: Vec<&[f64]> = sample.runs().iter().map(|run| run.values).collect();
        let count = Run::count_of(&sample.runs());
        found.refuse(stalls::constant(if sample.is_ratio() { &levels } else { &values }, count));
        if !matches!(rule, Some(Rule::Independent | Rule::Terminating)) {
            found.find_order_and_period(sample, &levels, request);
            let periods = (sample.units() as f64 / found.period.unwrap_or(1.0)) as usize;
            let depth = sample.block_size().filter(|_| periods >= MANY_BLOCKS).unwrap_or(1);
            method.fit_to_length(periods * depth);
            found.find_changes(sample, &levels, method)?;
        }
        if found.period.is_none() && rule != Some(Rule::Independent) {
            found.find_shared_seeds(sample, &levels, request)?;
        }
        Ok(found)
    }

    fn refuse(&mut self, refusal: Option<Finding>) {
        self.refusal = self.refusal.take().or(refusal);
    }

    fn find_copies(&mut self, sample: &Sample, levels: &[&[f64]]) -> Result<()> {
        // Slots of time hide a copy that is shifted, and flags alone are alike in every run.
        let events: Vec<Vec<f64>> = (sample.runs().iter().filter(|_| sample.slot.is_some()))
            .map(|run| run.values.chunk_by(|a, b| a == b).map(|equal| equal[0]).collect())
            .collect();
        let events: Vec<&[f64]> = events.iter().map(Vec::as_slice).collect();
        let Some(repeat) = repeats::find(levels).or_else(|| repeats::find(&events)) else {
            return Ok(());
        };
        let [(first, from), (second, to)] = repeat.places;
        let (one, other) = (&sample.names[first], &sample.names[second]);
        if first == second {
            self.refuse(Some(Finding::Repeats {
                series: one.clone(),
                length: repeat.length,
                lag: to - from,
            }));
            return Ok(());
        }
        let length = counted(repeat.length, "value");
        let fault = message!(
            "{one} and {other} hold the same values, for {length} in a row; run each replication with its own seed"
        );
        let diverges =
            from == 0 && to == 0 && repeat.length < levels[first].len().min(levels[second].len());
        Err(Failure::input(match diverges {
            true => message!(
                fault,
                ", or drop their common start with ",
                Keyword::Warmup.set_to(sample.dropped + repeat.length)
            ),
            false => fault,
        }))
    }

    fn find_shared_seeds(
        &mut self,
        sample: &Sample,
        levels: &[&[f64]],
        request: &Request,
    ) -> Result<()> {
        let Some((pair, correlation)) = repeats::most_correlated(levels) else { return Ok(()) };
        // Forks and days may follow one schedule, which the user vouches for with these options.
        if correlation > TOGETHER.1
            && !request.between
            && !request.terminating
            && request.is_guarded()
        {
            let [one, other] = pair.map(|at| &sample.names[at]);
            return Err(Failure::input(message!(
                "{one} and {other} rise and fall together, as runs with the same seed do; run each \
                 replication with its own seed. If they are different designs, compare them instead. If they \
                 only follow the same schedule, pass ",
                Keyword::Between
            )));
        }
        self.warnings.extend((correlation > TOGETHER.0).then_some(Warning::ReplicationsCorrelated));
        Ok(())
    }

    fn find_order_and_period(&mut self, sample: &Sample, levels: &[&[f64]], request: &Request) {
        let name = |at: usize| if sample.count() > 1 { &sample.names[at] } else { "the series" };
        let mut sorted = (0..levels.len())
            .filter_map(|at| order::sorted(levels[at], name(at), sample.has_counts));
        // Among several, one short run that only rises may be a transient.
        let is_short = upper_median(levels.iter().map(|run| run.len())) < 1000;
        self.refuse(sorted.nth(if is_short { levels.len() / 2 } else { 0 }));
        let averaged = levels.iter().filter(|run| order::is_running_mean(run)).count();
        self.refuse((2 * averaged > levels.len()).then_some(Finding::RunningMean));
        self.period = match request.period {
            _ if self.refusal.is_some() => None,
            Some(_) => request
                .cycle()
                .map(|period| period / sample.unit_length())
                .filter(|period| *period > 1.0),
            None => {
                levels.iter().max_by_key(|run| run.len()).and_then(|longest| find_period(longest))
            }
        };
        let cycle = |period| Finding::Cycle {
            period: period * sample.unit_length(),
            is_time: sample.slot.is_some(),
        };
        self.remarks.extend(self.period.map(cycle));
    }

    fn find_changes(&mut self, sample: &Sample, levels: &[&[f64]], method: &Method) -> Result<()> {
        if self.refusal.is_some() {
            return Ok(());
        }
        let period = self.period.unwrap_or(1.0);
        if let Some(ensemble) = Ensemble::of(levels, period) {
            self.steps = steps::find(&ensemble.level(), period, sample);
        }
        let (stall, suspects) = stalls::find(levels, &sample.names);
        self.warnings.extend((!suspects.is_empty()).then_some(Warning::ConstantEnd));
        self.remarks.extend(
            (!suspects.is_empty() && levels.len() > 1).then_some(Finding::MayBeStuck(suspects)),
        );
        if levels.len() > 1 || !sample.setting_changes.is_empty() {
            let transient = self.layout(sample, method).map_or(0, |layout| layout.transient.values);
            refuse_swallowed_scenario(sample, transient)?;
            let settled: Vec<&[f64]> =
                levels.iter().map(|run| Run::new(run).after(transient, period).values).collect();
            self.agreement = Agreement::of(&settled, &sample.names);
        }
        if let Some(agreement) = &self.agreement {
            self.remarks.push(Finding::RHat { value: agreement.r_hat, replications: levels.len() });
            self.remarks.extend(agreement.complaint.clone().filter(|_| stall.is_none()));
            self.warnings.extend(agreement.warning());
        }
        self.refuse(stall);
        Ok(())
    }

    /// The warm-up and the blocks of `method`, or those of the default for another procedure.
    pub(in crate::analysis) fn layout<'s>(
        &self,
        sample: &'s Sample,
        method: &Method,
    ) -> Result<Layout<'s>, Stop> {
        let usual;
        let estimator = match method {
            Method::Blocks { estimator, .. } => estimator,
            Method::Registered => {
                usual = Estimator::usual(Rule::ShortRun);
                &usual
            }
        };
        Layout::of(
            &sample.runs(),
            &sample.levels(),
            self.period.unwrap_or(1.0),
            estimator.rule,
            &estimator.constants,
        )
    }
}

/// A first scenario looks like a transient to the rule for the warm-up.
fn refuse_swallowed_scenario(sample: &Sample, transient: usize) -> Result<()> {
    let is_its_end = |(row, _): &&(usize, String)| {
        (0.7..1.4).contains(&(transient as f64 / *row as f64))
            && 12 * row >= sample.units() / sample.count()
    };
    let Some((row, column)) = sample.setting_changes.iter().find(is_its_end) else { return Ok(()) };
    let rows = counted(row + sample.dropped, "row");
    Err(Failure::input(message!(
        "the level changes where column `{column}` does, after {rows}, so the rows hold different \
         scenarios; get a row for each with ",
        Keyword::Group.set_to(column),
        ", or pass ",
        Keyword::Pool,
        " to take the first as a warm-up"
    )))
}
