//! Reads and analyses each system, and lines up the outputs that are to be compared.

use super::change::Side;
use crate::analysis::answer::Answer;
use crate::analysis::finding::Finding;
use crate::analysis::input::{Dataset, Input};
use crate::analysis::request::Request;
use crate::analysis::stages::{Examined, answer_each};
use crate::base::failure::{Failure, Result};
use crate::base::text::{distinct, gathered, listed, shortened, suggestion};
use crate::base::{Keyword, Target, message};
use crate::dataset::{GroupLabel, Output};
use crate::procedure::block_score::Rule;
use crate::registry::Registry;

/// One output of one system, with an answer for each target.
pub(super) struct Entry {
    /// The system's place among all.
    pub system: usize,
    pub answers: Vec<Answer>,
    pub examined: Option<Examined>,
}

impl Entry {
    pub fn evidence(&self, target: usize) -> Option<crate::base::Interval> {
        self.answers[target].evidence(self.examined.as_ref().map(|own| &own.sample))
    }

    /// What `answer`, one of its own, says of the result.
    pub fn side(&self, answer: &Answer) -> Option<Side> {
        let sample = &self.examined.as_ref()?.sample;
        let rules = [Rule::Between, Rule::Terminating, Rule::Independent];
        let runs = sample.runs();
        let least = runs.iter().flat_map(|run| run.values).copied().fold(f64::INFINITY, f64::min);
        let is_among_values = answer.x.is_none() && !sample.is_ratio();
        Some(Side {
            interval: answer.interval.clone()?,
            standard_error: answer.standard_error?,
            degrees: answer.degrees,
            rounding: answer.rounding,
            is_mean_of_independent: answer.goal.target == Target::Mean
                && rules.iter().any(|rule| rule.name() == answer.procedure),
            floor: Some(least).filter(|least| is_among_values && *least > 0.0),
        })
    }
}

/// The data of all systems, with the place of each output in the comparison.
pub(super) struct Systems {
    pub names: Vec<String>,
    pub baseline: usize,
    /// The columns whose values name the systems, if they come from one table.
    pub named_by: Vec<String>,
    /// Each benchmark or scenario that is left out, with the systems that have it.
    pub unmatched: Vec<(String, Vec<String>)>,
    datasets: Vec<Dataset>,
    /// For each output of each dataset in turn: its system and its subject.
    places: Vec<(usize, Subject)>,
}

/// The group and the column that the compared outputs have in common.
type Subject = (GroupLabel, Option<String>);

fn values_of(group: &GroupLabel) -> String {
    group.iter().map(|(_, value)| value.as_str()).collect::<Vec<_>>().join(", ")
}

impl Systems {
    /// One input holds a system in each of its groups.
    pub fn read(inputs: Vec<(String, Input)>, request: &Request) -> Result<Self> {
        let (mut names, mut datasets) = (Vec::new(), Vec::new());
        let request = &Request {
            memory: request.memory.map(|bytes| bytes / inputs.len().max(1)),
            ..request.clone()
        };
        for (name, input) in inputs {
            let mut feed = input.open(request, None)?;
            feed.read_all()?;
            let mut dataset = feed.dataset()?;
            dataset.label_unnamed(&name);
            datasets.push(dataset);
            names.push(name);
        }
        require_alike(&datasets, &names)?;
        let is_one_table = datasets.len() == 1;
        let first_group =
            datasets.first().map(|only| &only.outputs[0].group).filter(|_| is_one_table);
        let named_by =
            first_group.into_iter().flatten().map(|(column, _)| column.clone()).collect();
        if is_one_table {
            names = distinct(datasets[0].outputs.iter().map(|output| values_of(&output.group)));
        }
        if names.len() < 2 {
            return Err(Failure::input(message!(
                "there is only one system; give the data of each, or name the column that tells them apart with ",
                Keyword::Group
            )));
        }
        // Two commands that were timed one in each file have different names, and still go together.
        let has_one_benchmark = |dataset: &Dataset| {
            let first = &dataset.outputs[0];
            first.is_benchmark() && dataset.outputs.iter().all(|one| one.group == first.group)
        };
        let keeps_groups = !is_one_table && !datasets.iter().all(has_one_benchmark);
        let mut places = Vec::new();
        for (index, dataset) in datasets.iter().enumerate() {
            for Output { group, column, .. } in &dataset.outputs {
                let own = names.iter().position(|name| is_one_table && *name == values_of(group));
                let group = if keeps_groups { group.clone() } else { Vec::new() };
                let column = column.clone().filter(|_| dataset.names_columns);
                places.push((own.unwrap_or(index), (group, column)));
            }
        }
        let baseline = match &request.comparing.baseline {
            None => 0,
            Some(given) => find_baseline(given, &names)?,
        };
        let mut systems =
            Self { names, baseline, named_by, unmatched: Vec::new(), datasets, places };
        systems.leave_out_unmatched()?;
        Ok(systems)
    }

    /// A subject needs the baseline and one other system.
    fn leave_out_unmatched(&mut self) -> Result<()> {
        let mut lonely = std::collections::HashSet::new();
        for same in gathered(&self.places, |(_, subject)| subject.clone()) {
            if same.len() < 2 || same.iter().all(|(system, _)| *system != self.baseline) {
                let owners = same.iter().map(|(system, _)| self.names[*system].clone());
                let (group, column) = &same[0].1;
                let name = if group.is_empty() {
                    column.clone().unwrap_or_default()
                } else {
                    values_of(group)
                };
                self.unmatched.push((name, owners.collect()));
                lonely.insert(same[0].1.clone());
            }
        }
        let mut stays = self.places.iter().map(|(_, subject)| !lonely.contains(subject));
        for dataset in &mut self.datasets {
            dataset.outputs.retain(|_| stays.next() == Some(true));
        }
        self.places.retain(|(_, subject)| !lonely.contains(subject));
        if !self.places.is_empty() {
            return Ok(());
        }
        let baseline = &self.names[self.baseline];
        let examples =
            crate::base::text::distinct_by(&self.unmatched, |(_, owners)| owners.clone());
        let examples = examples
            .iter()
            .take(2)
            .map(|(name, owners)| format!("only {} has `{name}`", owners.join(" and ")));
        Err(Failure::input(format!(
            "{baseline} shares no benchmark or group with another system: {}; give results with the same names",
            examples.collect::<Vec<_>>().join(", and ")
        )))
    }

    /// The outputs that are compared with the baseline.
    pub fn changes(&self) -> usize {
        self.places.iter().filter(|(system, _)| *system != self.baseline).count()
    }

    /// For each subject its entries, the baseline's first; and the readers' remarks.
    pub fn analyse(
        &mut self,
        request: &Request,
        registry: &Registry,
    ) -> Result<(Vec<Vec<Entry>>, Vec<Finding>)> {
        let (mut outputs, mut remarks, mut failures) = (Vec::new(), Vec::new(), Vec::new());
        self.datasets.retain(|dataset| !dataset.outputs.is_empty());
        for dataset in std::mem::take(&mut self.datasets) {
            let (analysis, failure) =
                answer_each(dataset, &mut Vec::new(), None, request, registry)?;
            let answers = analysis.answers.chunks(request.targets.len()).map(<[Answer]>::to_vec);
            outputs.extend(answers.zip(analysis.examined));
            remarks.extend(analysis.remarks);
            failures.push(failure);
        }
        if let Some(mut failures) = failures.into_iter().collect::<Option<Vec<_>>>() {
            return Err(failures.swap_remove(0));
        }
        let subjects =
            gathered(outputs.into_iter().zip(&self.places), |(_, place)| place.1.clone());
        let entry = |((answers, examined), &(system, _)): (_, &(usize, Subject))| Entry {
            system,
            answers,
            examined,
        };
        let entries = |same: Vec<_>| {
            let mut entries: Vec<Entry> = same.into_iter().map(entry).collect();
            entries.sort_by_key(|entry| entry.system != self.baseline);
            self.require_one_unit(&entries).map(|()| entries)
        };
        Ok((subjects.into_iter().map(entries).collect::<Result<_>>()?, remarks))
    }

    fn require_one_unit(&self, entries: &[Entry]) -> Result<()> {
        let mut units =
            entries.iter().filter_map(|entry| Some((entry, entry.answers[0].unit.as_ref()?)));
        let Some((first, expected)) = units.next() else { return Ok(()) };
        let Some((other, found)) = units.find(|(_, unit)| *unit != expected) else { return Ok(()) };
        let [one, other] = [first, other].map(|entry| &self.names[entry.system]);
        let subject = shortened(&values_of(&first.answers[0].group), 80);
        Err(Failure::input(format!(
            "{one} gives {subject} in {expected}, but {other} is in {found}; measure both in one unit"
        )))
    }
}

/// A system's name, or the path from which it got that name.
pub(in crate::analysis) fn find_baseline(given: &str, names: &[String]) -> Result<usize> {
    let stem = std::path::Path::new(given).file_stem().and_then(|stem| stem.to_str());
    let place = |wanted: &str| names.iter().position(|name| name == wanted);
    place(given).or_else(|| place(stem?)).ok_or_else(|| {
        let help = suggestion(given, names);
        Failure::input(message!(Keyword::Baseline.set_to(given), " is no system; {help}"))
    })
}

fn require_alike(datasets: &[Dataset], names: &[String]) -> Result<()> {
    // A file without a header calls its only column 1. A benchmark's column is named by its unit.
    let columns = |dataset: &Dataset| {
        let plain = dataset.outputs.iter().filter(|output| !output.is_benchmark());
        let named = plain.filter_map(|output| output.column.as_ref()).filter(|name| *name != "1");
        let mut all = distinct(named.map(|name| format!("`{}`", name.to_lowercase())));
        all.sort();
        all
    };
    let mut named =
        names.iter().zip(datasets.iter().map(columns)).filter(|(_, all)| !all.is_empty());
    let Some((first, expected)) = named.next() else { return Ok(()) };
    let Some((other, found)) = named.find(|(_, found)| *found != expected) else { return Ok(()) };
    let [expected, found] = [expected, found].map(|all| shortened(&listed(&all, "and"), 120));
    Err(Failure::input(message!(
        "{first} gives {expected}, but {other} gives {found}; systems must have the same columns, so \
         choose one by name with ",
        Keyword::Column
    )))
}
