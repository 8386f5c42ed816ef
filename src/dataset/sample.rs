//! The replications of one output, with their times and weights turned into runs.

use super::rows::{Preparation, Rows};
use super::{Recording, histograms, time_slots};
use crate::base::failure::{Failure, Result};
use crate::base::{Histograms, SharedValues};
use crate::kernel::count_where;
use crate::series::Run;

/// One replication. [`Run`] explains the fields.
#[derive(Default)]
struct Replication {
    values: Vec<f64>,
    /// As in a [`Recording`].
    shared: Option<SharedValues>,
    weights: Option<Vec<f64>>,
    denominators: Option<Vec<f64>>,
    starts: Option<Vec<usize>>,
    /// One number for each unit, where the values are not that.
    levels: Option<Vec<f64>>,
    /// With times, for a published procedure: the value in force at a moment of each slot.
    snapshots: Option<Vec<f64>>,
    histograms: Option<Histograms>,
}

/// The data for one row of answers, without the values that the user asked to drop.
#[derive(Default)]
pub(crate) struct Sample {
    replications: Vec<Replication>,
    /// What messages call each replication.
    pub names: Vec<String>,
    /// The values that were read, over all replications.
    pub observations: usize,
    /// The rows that were left out because something in them is missing.
    pub skipped: usize,
    /// The values that the user's warm-up drops from each replication.
    pub dropped: usize,
    /// The same at the end.
    pub cooldown: usize,
    /// Whether rows were written out as many times as a column said.
    pub is_counted: bool,
    /// With times: the time that one unit stands for.
    pub slot: Option<f64>,
    /// Whether the replications were cut to the shortest, and something was lost by it.
    pub is_cut: bool,
    /// Whether the user gave weights, and they are not all equal.
    pub is_weighted: bool,
    pub has_counts: bool,
    pub measure: Option<crate::base::Measure>,
    /// Each unit at which a column that looks like a setting changes, with that column's name.
    pub setting_changes: Vec<(usize, String)>,
}

impl Sample {
    pub fn of(recordings: Vec<Recording>, how: &Preparation) -> Result<Self> {
        let mut sample = Self { dropped: how.warmup, cooldown: how.cooldown, ..Self::default() };
        let count = recordings.len();
        let mut kept = Vec::new();
        for (index, mut recording) in histograms::aligned(recordings, how)?.into_iter().enumerate()
        {
            let name = match recording.label.take() {
                Some(label) => label,
                None if count == 1 => "the values".into(),
                None => format!("replication {index}"),
            };
            let length = recording.rows().len();
            sample.is_counted |= recording.counts.is_some();
            let Some(rows) = Rows::of(recording, &name, how)? else {
                sample.skipped += if how.skips_invalid { length } else { 0 };
                continue;
            };
            sample.observations += rows.observations;
            sample.skipped += rows.skipped;
            sample.has_counts |= rows.recording.has_counts;
            sample.names.push(name);
            kept.push(rows.recording);
        }
        let Some(first) = kept.first_mut() else {
            return Err(Failure::input(match count {
                0 => "there are no replications; give at least one",
                _ => "every value is missing or left out; check the column and any condition",
            }));
        };
        sample.measure = first.measure.take();
        let changes = std::mem::take(&mut first.setting_changes).into_iter();
        sample.setting_changes =
            changes.filter_map(|(row, name)| Some((row.checked_sub(how.warmup)?, name))).collect();
        require_alike(&kept)?;
        // A day with one event has no weight, and is no reason to refuse the others.
        let lasts =
            |one: &Recording| one.times.as_ref().is_none_or(|all| all.first() != all.last());
        if kept.iter().any(lasts) {
            let named = std::mem::take(&mut sample.names).into_iter().zip(kept);
            (sample.names, kept) = named.filter(|(_, one)| lasts(one)).unzip();
        }
        let has_own_weights =
            kept.iter().flat_map(|one| &one.histograms).any(|about| about.is_weighted);
        sample.is_weighted = weigh(&mut kept)? || has_own_weights;
        if kept[0].times.is_some() {
            sample.take_timed(kept, how)?;
        } else {
            sample.replications = kept.into_iter().map(Replication::of).collect();
        }
        if how.needs_plain_series {
            sample.cut_to_shortest();
        }
        sample.find_levels();
        Ok(sample)
    }

    fn take_timed(&mut self, mut recordings: Vec<Recording>, how: &Preparation) -> Result<()> {
        if !how.keeps_gaps {
            recordings.iter_mut().for_each(close_gaps);
        }
        let times = || recordings.iter().flat_map(|recording| &recording.times);
        let spans = || times().map(|times| times[times.len() - 1] - times[0]);
        let events = || times().map(|times| times.len() - 1);
        if let Some(at) = spans().position(|span| !(span > 0.0 && span.is_finite())) {
            let name = &self.names[at];
            return Err(Failure::input(format!(
                "{name}: no time passes, so nothing can be weighted by it; check the times"
            )));
        }
        let shortest = spans().fold(f64::INFINITY, f64::min);
        let fewest = events().min().unwrap_or(1);
        let width = match how.needs_plain_series {
            true => shortest / fewest as f64,
            false => spans().sum::<f64>() / events().sum::<usize>() as f64,
        };
        self.is_cut = how.needs_plain_series && spans().any(|span| span > 1.1 * shortest);
        self.slot = (!how.ignores_order).then_some(width);
        let replication = |recording| match how.needs_plain_series {
            true => Replication::resampled(recording, width, fewest),
            false => Replication::timed(recording, width, how.ignores_order),
        };
        self.replications = recordings.into_iter().map(replication).collect();
        Ok(())
    }

    fn cut_to_shortest(&mut self) {
        let shortest = self.shortest();
        for replication in &mut self.replications {
            self.is_cut |= replication.values.len() > shortest;
            replication.values.truncate(shortest);
        }
    }

    /// A unit's level is its mean. For a ratio it is the unit's effect on the ratio of all.
    fn find_levels(&mut self) {
        let runs = self.runs();
        if runs.iter().all(|run| run.starts.is_none() && run.denominators.is_none()) {
            return;
        }
        let (settled, usual) = (Run::later_mean_of(&runs), Run::denominator_of(&runs));
        let usual = usual / runs.iter().map(|run| run.len()).sum::<usize>() as f64;
        for replication in &mut self.replications {
            let run = replication.run();
            let mut last = settled;
            let level = |at: usize| {
                let unit = run.part(at..at + 1);
                if unit.denominators.is_some() {
                    last = settled + unit.excess(settled) / usual;
                } else if unit.weight() > 0.0 {
                    last = Run::mean_of(&[unit]);
                }
                last
            };
            let has_own = run.starts.is_some() || run.denominators.is_some();
            replication.levels = has_own.then(|| (0..run.len()).map(level).collect());
        }
    }

    pub fn runs(&self) -> Vec<Run<'_>> {
        self.replications.iter().map(Replication::run).collect()
    }

    /// For each replication, one number for each unit. The checks and the plots look at these.
    pub fn levels(&self) -> Vec<&[f64]> {
        self.replications.iter().map(Replication::levels).collect()
    }

    /// One value for each unit. For a slot of time that is its mean, or for the `distribution` its
    /// value at one moment.
    pub fn plain_series(&self, distribution: bool) -> Vec<Vec<f64>> {
        let series = |one: &Replication| {
            let at_start = |starts: &Vec<usize>| {
                starts[..starts.len() - 1].iter().map(|&at| one.values[at]).collect()
            };
            let moments = || {
                one.snapshots.clone().or(one
                    .starts
                    .as_ref()
                    .filter(|_| self.slot.is_some())
                    .map(at_start))
            };
            distribution.then(moments).flatten().unwrap_or_else(|| one.levels().to_vec())
        };
        self.replications.iter().map(series).collect()
    }

    /// The values in each unit, if the units are blocks of a series that did not fit in memory.
    pub fn block_size(&self) -> Option<usize> {
        self.replications[0].histograms.as_ref()?.block_size
    }

    /// The time or the values that one unit of a period stands for.
    pub fn unit_length(&self) -> f64 {
        self.slot.or(self.block_size().map(|size| size as f64)).unwrap_or(1.0)
    }

    pub fn has_histograms(&self) -> bool {
        self.replications[0].histograms.is_some()
    }

    pub fn is_ratio(&self) -> bool {
        self.replications[0].denominators.is_some()
    }

    /// The number of replications.
    pub fn count(&self) -> usize {
        self.replications.len()
    }

    /// The units of the shortest replication.
    pub fn shortest(&self) -> usize {
        self.replications.iter().map(|one| one.run().len()).min().unwrap_or(0)
    }

    /// The values in so many `units`. A slot of time counts as one, and a histogram as all it holds.
    pub fn values_in(&self, units: usize) -> usize {
        let values = Run::count_of(&self.runs());
        let each =
            if self.slot.is_some() { 1.0 } else { values as f64 / self.units().max(1) as f64 };
        (units as f64 * each).round() as usize
    }

    /// The values that the user must give for so many `units` to be left.
    pub fn values_for(&self, units: usize) -> usize {
        self.values_in(units).saturating_add((self.dropped + self.cooldown) * self.count())
    }

    /// The values that the method can use, with those that the user asked to drop.
    pub fn usable(&self) -> usize {
        self.observations.min(self.values_for(self.units()))
    }

    /// The units of all replications.
    pub fn units(&self) -> usize {
        self.replications.iter().map(|one| one.run().len()).sum()
    }
}

impl Replication {
    fn values(&self) -> &[f64] {
        self.shared.as_deref().unwrap_or(&self.values)
    }

    fn levels(&self) -> &[f64] {
        self.levels.as_deref().unwrap_or(self.values())
    }

    fn run(&self) -> Run<'_> {
        let (weights, denominators) = (self.weights.as_deref(), self.denominators.as_deref());
        let run =
            Run::new(self.values()).with_columns(weights, denominators, self.starts.as_deref());
        run.with_histograms(self.histograms.as_ref())
    }

    /// `log_weights` holds the weights themselves by now.
    fn of(recording: Recording) -> Self {
        let Recording { values, log_weights, denominators, intervals, counts, .. } = recording;
        let Recording { histograms, shared, .. } = recording;
        let weights = log_weights.or(counts);
        let starts = intervals.map(|ids| {
            let changes = (0..ids.len()).filter(|&at| at == 0 || ids[at] != ids[at - 1]);
            changes.chain([ids.len()]).collect()
        });
        Self { values, shared, weights, denominators, starts, histograms, ..Self::default() }
            .with_gaps_weightless()
    }

    fn timed(recording: Recording, width: f64, ignores_order: bool) -> Self {
        let times = recording.times.unwrap_or_default();
        let mut pieces = time_slots::Pieces::default();
        if ignores_order {
            pieces.events = (0..times.len() - 1).collect();
            pieces.shares = times.windows(2).map(|pair| (pair[1] - pair[0]) / width).collect();
        } else {
            pieces = time_slots::pieces(&times, width);
        }
        let pick = |column: &[f64]| pieces.events.iter().map(|&at| column[at]).collect::<Vec<_>>();
        let mut weights = pieces.shares;
        if let Some(own) = &recording.log_weights {
            weights.iter_mut().zip(pick(own)).for_each(|(share, own)| *share *= own);
        }
        // Even times leave one whole value in each slot, which is a plain series.
        let has_slots = !ignores_order && pieces.starts.len() != weights.len() + 1;
        let replication = Self {
            values: pick(&recording.values),
            denominators: recording.denominators.as_deref().map(pick),
            weights: weights.iter().any(|weight| *weight != 1.0).then_some(weights),
            starts: has_slots.then_some(pieces.starts),
            ..Self::default()
        };
        replication.with_gaps_weightless()
    }

    fn resampled(recording: Recording, width: f64, count: usize) -> Self {
        let times = recording.times.unwrap_or_default();
        Self {
            values: time_slots::averages(&times, &recording.values, width, count),
            snapshots: Some(time_slots::snapshots(&times, &recording.values, width, count)),
            ..Self::default()
        }
    }

    /// A gap takes the value before it, so that it adds no new extreme.
    fn with_gaps_weightless(mut self) -> Self {
        if count_where(&self.values, f64::is_nan) == 0 {
            return self;
        }
        let mut last = self.values.iter().copied().find(|x| !x.is_nan()).unwrap_or(0.0);
        let length = self.values.len();
        for (at, value) in self.values.iter_mut().enumerate() {
            if value.is_nan() {
                self.weights.get_or_insert_with(|| vec![1.0; length])[at] = 0.0;
                self.denominators.iter_mut().for_each(|denominators| denominators[at] = 0.0);
                *value = last;
            }
            last = *value;
        }
        self
    }
}

fn require_alike(recordings: &[Recording]) -> Result<()> {
    let nouns = |one: &Recording| one.companions().map(|(noun, _)| noun).collect::<Vec<_>>();
    if recordings.iter().all(|one| nouns(one) == nouns(&recordings[0])) {
        return Ok(());
    }
    Err(Failure::input(
        "only some of the replications have times, weights or histograms; give them for all, or for none",
    ))
}

/// Turns the logarithms into weights on one scale, and says whether any two differ.
fn weigh(recordings: &mut [Recording]) -> Result<bool> {
    let logs = || recordings.iter().flat_map(|one| one.log_weights.iter().flatten());
    let largest = logs().fold(f64::NEG_INFINITY, |top, log| log.max(top));
    if largest == f64::NEG_INFINITY && logs().next().is_some() {
        return Err(Failure::input("every weight is zero; check the column of weights"));
    }
    let differ = logs().any(|log| *log < largest);
    for recording in recordings {
        recording.log_weights.take_if(|_| !differ);
        let logs = recording.log_weights.iter_mut().flatten();
        logs.for_each(|log| *log = libm::exp(*log - largest));
    }
    Ok(differ)
}

/// Takes the time of each gap out of a timed recording.
fn close_gaps(recording: &mut Recording) {
    let values = &recording.values;
    let Some(times) = recording.times.as_ref().filter(|_| values.iter().any(|x| x.is_nan())) else {
        return;
    };
    // The last row only ends the series, so it stays whatever its value.
    let counts = |&row: &usize| !values[row].is_nan() || row + 1 == times.len();
    let kept: Vec<usize> = (0..times.len()).filter(counts).collect();
    let mut now = 0.0;
    let start = |&row: &usize| {
        let held = times.get(row + 1).map_or(0.0, |next| next - times[row]);
        let later = now + held;
        std::mem::replace(&mut now, later)
    };
    let closed = kept.iter().map(start).collect();
    recording.keep(kept.into_iter());
    recording.times = Some(closed);
    if let [.., before, last] = &mut recording.values[..] {
        *last = *before;
    }
}
