//! The [`Estimator`] as a procedure, so that a study measures each of its rules by name.

use super::dependence::Rule;
use super::estimator::Estimator;
use super::layout::Layout;
use crate::base::{Goal, Interval, Parameters, Stop};
use crate::procedure::Procedure;
use crate::procedure::shared::sample::Sample;
use crate::series::{COPIED_BYTES, Data, Run};

pub(super) struct InMemory {
    pub sample: Sample,
    pub replications: usize,
    pub estimator: Estimator,
}

impl InMemory {
    pub fn read(rule: Rule, parameters: &mut Parameters) -> Self {
        let sample = Sample::read(parameters);
        let help = "The number of independent series";
        let replications = match rule {
            Rule::ShortRun | Rule::Independent => 1,
            Rule::Dependent => parameters.count("replications", 1, 1..=1_000_000, help),
            _ => parameters.count("replications", 10, 2..=1_000_000, help),
        };
        Self { sample, replications, estimator: Estimator::read(rule, parameters) }
    }

    fn interval(&self, series: &[Vec<f64>], goal: &Goal) -> Result<Interval, Stop> {
        let levels: Vec<&[f64]> = series.iter().map(Vec::as_slice).collect();
        let runs: Vec<Run> = levels.iter().map(|values| Run::new(values)).collect();
        let Estimator { rule, constants, .. } = &self.estimator;
        let layout = Layout::of(&runs, &levels, 1.0, *rule, constants)?;
        Ok(self.estimator.look(&layout, goal)?.interval)
    }
}

impl Procedure for InMemory {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let count = self.replications;
        let sections = data.sections(count)?;
        if self.estimator.rule == Rule::Terminating {
            if self.sample.length_of(count) == 0 {
                return Err(Stop::NeedsMoreData { needed: count });
            }
            // An episode ends by itself, so `samples` only caps it.
            let episodes =
                sections.iter_mut().map(|series| series.up_to(self.sample.length_of(count)));
            let result = self.interval(&episodes.collect::<Result<Vec<_>, _>>()?, goal);
            return result.map_err(|stop| match stop {
                Stop::NeedsMoreData { needed } => {
                    Stop::NeedsMoreData { needed: needed.next_multiple_of(count) }
                }
                other => other,
            });
        }
        self.sample.analyse(sections, |sections, range| {
            sections[0].will_allocate(range.len() * count * COPIED_BYTES)?;
            let copies =
                sections.iter_mut().map(|series| series.values(range.clone()).map(<[f64]>::to_vec));
            let of_one = |stop| match stop {
                Stop::NeedsMoreData { needed } => {
                    Stop::NeedsMoreData { needed: range.start + needed.div_ceil(count) }
                }
                other => other,
            };
            let interval =
                self.interval(&copies.collect::<Result<Vec<_>, _>>()?, goal).map_err(of_one)?;
            Ok(Interval { warmup: range.start + interval.warmup / count, ..interval })
        })
    }
}
