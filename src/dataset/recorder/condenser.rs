//! A table that comes in pieces, kept in a fixed size with a series for each of its replications.

use super::grid::Focus;
use super::series::{BoundedSeries, Weighing, recordings};
use crate::base::failure::{Failure, Result};
use crate::base::{Keyword, Recording, message};
use crate::dataset::rows::{Preparation, Rows};
use crate::dataset::{GroupLabel, Output};
use std::collections::HashMap;

/// The memory that the data of one source may take.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub bytes: usize,
    pub focus: Focus,
}

impl Budget {
    /// An equal share for each of `parts`.
    pub fn divided(&self, parts: usize) -> Self {
        Self { bytes: self.bytes / parts.max(1), focus: self.focus.clone() }
    }

    /// The values that are kept exactly.
    pub fn capacity(&self) -> usize {
        BoundedSeries::capacity(self.bytes)
    }
}

struct Replication {
    label: Option<String>,
    series: BoundedSeries,
    /// The logarithm by which its weights were divided, to keep them in range.
    scale: Option<f64>,
}

struct Column {
    group: GroupLabel,
    name: Option<String>,
    replications: Result<Vec<Replication>>,
    places: HashMap<Option<String>, usize>,
}

pub(crate) struct Condenser {
    budget: Budget,
    skips_invalid: bool,
    columns: Vec<Column>,
    places: HashMap<(GroupLabel, Option<String>), usize>,
    series: usize,
    /// The rows that were left out because something in them is missing.
    pub skipped: usize,
}

impl Replication {
    fn absorb(&mut self, piece: Recording) -> Result<()> {
        let Recording { values, times, log_weights, denominators, counts, .. } = piece;
        let columns = [&times, &log_weights, &denominators, &counts];
        if columns.iter().filter(|column| column.is_some()).count() > 1 {
            let fault = " can keep only one of times, weights, denominators and counts beside the values; leave one out";
            return Err(Failure::input(message!(Keyword::Memory, fault)));
        }
        let series = &mut self.series;
        if let Some(times) = times {
            let changes = times.into_iter().zip(values);
            changes
                .for_each(|(time, value)| series.add_at(time, Some(value).filter(|x| !x.is_nan())));
        } else if let Some(logs) = log_weights {
            let largest = logs.iter().copied().filter(|log| log.is_finite()).reduce(f64::max);
            self.scale = self.scale.or(largest);
            let weights = logs.into_iter().map(|log| libm::exp(log - self.scale.unwrap_or(0.0)));
            values
                .into_iter()
                .zip(weights)
                .for_each(|(x, w)| series.add_weighted(x, w, Weighing::Weights));
        } else if let Some(denominators) = denominators {
            // A ratio of sums is the mean of the ratios, each weighted by its denominator.
            let terms = values.into_iter().zip(denominators).filter(|term| *term != (0.0, 0.0));
            let weight = |y: f64| if y > 0.0 { y } else { f64::NAN };
            terms.for_each(|(x, y)| series.add_weighted(x / y, weight(y), Weighing::Durations));
        } else if let Some(counts) = counts {
            values
                .into_iter()
                .zip(counts)
                .for_each(|(x, n)| series.add_weighted(x, n, Weighing::Counts));
        } else {
            values.into_iter().for_each(|value| series.add(value));
        }
        if series.invalid() > 0 {
            let fault = " needs positive denominators, times that do not go back and weights of a like size; check those columns";
            return Err(Failure::input(message!(Keyword::Memory, fault)));
        }
        Ok(())
    }
}

impl Condenser {
    pub fn new(budget: Budget, skips_invalid: bool) -> Self {
        Self {
            budget,
            skips_invalid,
            columns: Vec::new(),
            places: HashMap::new(),
            series: 0,
            skipped: 0,
        }
    }

    /// Takes the next rows of the table. `name` is what messages call them.
    pub fn absorb(&mut self, outputs: Vec<Output>, name: &str) {
        let share = self.budget.bytes / outputs.len().max(self.series).max(1);
        for Output { group, column: own, replications } in outputs {
            let next = self.columns.len();
            let at = *self.places.entry((group.clone(), own.clone())).or_insert(next);
            if at == next {
                let (replications, places) = (Ok(Vec::new()), HashMap::new());
                self.columns.push(Column { group, name: own, replications, places });
            }
            let absorb = |piece| self.absorb_piece(at, piece, share, name);
            if let Err(failure) = replications.and_then(|all| all.into_iter().try_for_each(absorb))
            {
                self.columns[at].replications = Err(failure);
            }
        }
    }

    fn absorb_piece(
        &mut self,
        at: usize,
        mut piece: Recording,
        share: usize,
        name: &str,
    ) -> Result<()> {
        let how = Preparation { skips_invalid: self.skips_invalid, ..Preparation::default() };
        self.skipped += Rows::settle_gaps(&mut piece, name, &how)?;
        let Column { replications: Ok(replications), places, .. } = &mut self.columns[at] else {
            return Ok(());
        };
        let place = *places.entry(piece.label.clone()).or_insert(replications.len());
        if place == replications.len() {
            let series = BoundedSeries::new(share, self.budget.focus.clone());
            replications.push(Replication { label: piece.label.clone(), series, scale: None });
            self.series += 1;
            // Shrinking all of them for each new one would take a time that grows with their square.
            if self.series < 16 || self.series.is_multiple_of(self.series.next_power_of_two() / 16)
            {
                let all =
                    self.columns.iter_mut().flat_map(|own| own.replications.iter_mut().flatten());
                all.for_each(|one| one.series.shrink_to(self.budget.bytes / self.series));
            }
        }
        self.columns[at].replications.as_mut().map_or(Ok(()), |all| all[place].absorb(piece))
    }

    /// All that it has taken, as histograms.
    pub fn outputs(&self) -> Vec<Output> {
        let recorded = |all: &Vec<Replication>| {
            let kept = || all.iter().filter(|one| one.series.count() > 0);
            let mut recorded = recordings(kept().map(|one| &one.series), true);
            for (recording, one) in recorded.iter_mut().zip(kept()) {
                recording.label = one.label.clone();
                let Some(scale) = one.scale else { continue };
                recording.histograms.iter_mut().for_each(|about| about.log_scale = scale);
            }
            recorded
        };
        let output = |column: &Column| Output {
            group: column.group.clone(),
            column: column.name.clone(),
            replications: column.replications.as_ref().map(recorded).map_err(Failure::clone),
        };
        self.columns.iter().map(output).collect()
    }
}
