//! Turns the rows of one replication into histograms, if that is what they hold.

use super::{Group, Table};
use crate::base::text::{distinct_numbers, gathered, shortest};
use crate::base::{Bin, Histograms, Recording};
use crate::input::rows::Key;
use crate::input::{Note, Problem, Result, buckets};

/// Fewer histograms than this cannot show that their counts run on from one to the next.
const LEAST_FOR_TOTALS: usize = 5;

/// `recording` holds the plain columns of `run`.
pub(super) fn of(
    table: &Table,
    run: &Group,
    recording: Recording,
    notes: &mut Vec<Note>,
) -> Result<Recording> {
    let rows = table.rows;
    let label = recording.label.clone();
    let members =
        || (0..recording.values.len()).map(|at| run.members.as_ref().map_or(at, |all| all[at]));
    let histograms = if let Some(all) = &rows.histograms {
        let about = Histograms { values_per_weight: 1.0, ..Histograms::default() };
        Recording::of_histograms(members().map(|row| all[row].iter().copied()), about)
    } else if let Some(buckets) = &rows.buckets {
        let columns =
            || [table.values].into_iter().chain(rows.others.iter().map(|(_, all)| &all[..]));
        let counts: Vec<Vec<f64>> =
            members().map(|row| columns().map(|all| all[row]).collect()).collect();
        if let Some(at) = counts.iter().position(|row| !row.iter().all(|count| *count >= 0.0)) {
            return Err(Problem::BadCount.at(rows.places.of(members().nth(at).unwrap_or(0))));
        }
        refuse_counters_in_turns(table, run, &counts)?;
        from_upper_bounds(counts, &buckets.upper_bounds, buckets.are_ranges, notes)?
    } else {
        return from_long_table(table, recording, notes);
    };
    Ok(Recording { label, ..histograms })
}

/// The running totals of several hosts look like plain counts when their rows take turns.
fn refuse_counters_in_turns(table: &Table, run: &Group, counts: &[Vec<f64>]) -> Result<()> {
    let has_totals = |mut rows: Vec<&Vec<f64>>| put_totals_in_order(&mut rows);
    if has_totals(counts.iter().collect()) {
        return Ok(());
    }
    let splits = |key: &&Key| {
        let parts = gathered(run.pick(&key.ids).into_iter().zip(counts), |(id, _)| *id);
        parts.len() > 1
            && parts.iter().all(|part| has_totals(part.iter().map(|(_, row)| *row).collect()))
    };
    let Some(key) = table.rows.keys.iter().find(splits) else { return Ok(()) };
    Err(Problem::CountersInTurns(table.schema.handle(key.column)).into())
}

/// A row for each bucket of each interval.
fn from_long_table(
    table: &Table,
    recording: Recording,
    notes: &mut Vec<Note>,
) -> Result<Recording> {
    let is_count = |count: &f64| *count >= 0.0 && count.fract() == 0.0;
    let is_sound =
        recording.values.iter().all(|x| !x.is_nan()) && recording.companions().count() == 1;
    // The checks of ordinary rows name any fault.
    let Some(counts) = recording.counts.as_ref().filter(|all| is_sound && all.iter().all(is_count))
    else {
        return Ok(recording);
    };
    let mut levels = distinct_numbers(recording.values.iter().map(|x| x + 0.0));
    levels.sort_by(f64::total_cmp);
    let place = |value: f64| levels.partition_point(|level| *level < value);
    let side = buckets::side_named(&table.schema.names[table.column]);
    let matrix = || {
        let ids = recording.intervals.clone().unwrap_or(vec![0; counts.len()]);
        let mut matrix: Vec<Vec<f64>> = Vec::new();
        for (row, (&value, count)) in recording.values.iter().zip(counts).enumerate() {
            matrix.extend((row == 0 || ids[row] != ids[row - 1]).then(|| vec![0.0; levels.len()]));
            matrix.iter_mut().rev().take(1).for_each(|own| own[place(value)] += count);
        }
        matrix
    };
    if side == Some(1) {
        let histograms = from_upper_bounds(matrix(), &levels, false, notes)?;
        return Ok(Recording { label: recording.label, ..histograms });
    }
    // Whole numbers that mostly follow each other are the values themselves. So are levels that seldom recur.
    let neighbours = levels.windows(2).filter(|two| two[1] - two[0] == 1.0).count();
    let are_exact = 2 * neighbours + 1 >= levels.len() || 2 * levels.len() > counts.len();
    if side.is_none() && (recording.intervals.is_none() || are_exact) {
        return Ok(recording);
    }
    // Only a table with a row for every bucket can be cumulative, and then the matrix is no larger.
    let is_full = |ids: &Vec<_>| ids.chunk_by(|a, b| a == b).all(|own| own.len() == levels.len());
    let rises = |row: &Vec<f64>| row.is_sorted();
    if side.is_none()
        && levels.len() > 2
        && recording.intervals.as_ref().is_some_and(is_full)
        && matrix().iter().all(rises)
    {
        return Err(Problem::MayBeCumulative(table.schema.describe(table.column)).into());
    }
    notes.extend(side.is_none().then(|| Note::BucketLabels(table.schema.describe(table.column))));
    let bounds = |value: f64| {
        let at = place(value);
        let (below, above) = (at.checked_sub(1).map(|at| levels[at]), levels.get(at + 1).copied());
        let mirrored = |other: Option<f64>| 2.0 * value - other.unwrap_or(value);
        let lowest = if value >= 0.0 { mirrored(above).max(0.0) } else { mirrored(above) };
        let lower = if side == Some(0) { value } else { below.unwrap_or(lowest) };
        [lower, above.unwrap_or(mirrored(below))]
    };
    let mut recording = recording.into_histograms(bounds, false);
    recording.histograms.iter_mut().for_each(|about| about.is_labelled = side.is_none());
    Ok(recording)
}

/// Whether each count includes those of the lower buckets. It is an error if only most rows agree.
fn are_cumulative(counts: &[Vec<f64>]) -> Result<bool> {
    let Some(first_odd) = counts.iter().position(|row| !row.is_sorted()) else { return Ok(true) };
    // A row with counts in only its last bucket, or in none, fits both readings.
    let telling = counts.iter().filter(|row| row[..row.len() - 1].iter().any(|count| *count > 0.0));
    let rising = telling.clone().filter(|row| row.is_sorted()).count();
    match 3 * rising >= 2 * telling.count() && rising >= 2 {
        true => Err(Problem::FallingCount(first_odd + 1).into()),
        false => Ok(false),
    }
}

fn runs_on(before: &[f64], after: &[f64]) -> bool {
    before.iter().zip(after).all(|(a, b)| a <= b)
}

/// Whether each histogram holds all values so far, apart from a few restarts.
fn are_running_totals(counts: &[impl AsRef<[f64]>]) -> bool {
    let total = |row: &[f64]| row.iter().sum::<f64>();
    let steps = || counts.windows(2).map(|two| (two[0].as_ref(), two[1].as_ref()));
    let growths =
        steps().filter(|(before, after)| runs_on(before, after) && before != after).count();
    let falls = || steps().filter(|(before, after)| !runs_on(before, after));
    // A restart loses most of the count, so more of those can be believed.
    let are_restarts = falls().all(|(before, after)| total(after) < 0.6 * total(before));
    let growths_for_each = if are_restarts { 4 } else { 10 };
    growths + 1 >= LEAST_FOR_TOTALS && growths_for_each * falls().count() <= growths
}

/// Whether `counts` are running totals. An export that has its newest row first is turned round.
fn put_totals_in_order(counts: &mut [impl AsRef<[f64]>]) -> bool {
    for _ in 0..2 {
        if are_running_totals(counts) {
            return true;
        }
        counts.reverse();
    }
    false
}

/// `counts` has a row for each interval. They may be cumulative over the buckets, over time, or both.
fn from_upper_bounds(
    mut counts: Vec<Vec<f64>>,
    bounds: &[f64],
    are_ranges: bool,
    notes: &mut Vec<Note>,
) -> Result<Recording> {
    let are_cumulative = !are_ranges && are_cumulative(&counts)?;
    if put_totals_in_order(&mut counts) {
        // A counter that falls has been started again from zero.
        let change = |two: &[Vec<f64>]| match runs_on(&two[0], &two[1]) {
            true => two[1].iter().zip(&two[0]).map(|(after, before)| after - before).collect(),
            false => two[1].clone(),
        };
        counts = counts.windows(2).map(change).collect();
        notes.push(Note::RunningTotals);
    }
    for row in counts.iter_mut().filter(|_| are_cumulative) {
        (1..row.len()).rev().for_each(|at| row[at] = (row[at] - row[at - 1]).max(0.0));
    }
    // As in Prometheus, the first bucket starts at zero if its bound is above that.
    let first = if bounds[0] >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
    notes.push(Note::Buckets { count: bounds.len(), from: shortest(first), are_cumulative });
    let bins = |row: Vec<f64>| {
        let lower = [first].into_iter().chain(bounds.iter().copied());
        lower.zip(bounds).zip(row).map(|((lower, upper), count)| Bin::between(lower, *upper, count))
    };
    let about =
        Histograms { values_per_weight: 1.0, excludes_lower: true, ..Histograms::default() };
    Ok(Recording::of_histograms(counts.into_iter().map(bins), about))
}
