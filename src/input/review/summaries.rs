//! Rows that sum up the others: a spreadsheet's total, or a benchmark's mean and deviation.

use super::{Group, Table};
use crate::input::Note;
use crate::input::rows::Trust;

/// So many rows with a summary's label are summaries, however short the table.
const FEW: usize = 8;

/// All rows but the summaries.
pub(super) fn data_rows(table: &Table, notes: &mut Vec<Note>) -> Group {
    let count = table.values.len();
    let mut summaries = table.rows.labelled_as_summary.clone();
    // Otherwise the label is a category, such as a policy called `max`.
    if summaries.len() > FEW.max(count / 20) || 2 * summaries.len() >= count {
        summaries.clear();
    }
    let end =
        (0..count).rev().find(|row| summaries.binary_search(row).is_err()).map_or(0, |row| row + 1);
    let numbered = end_of_numbered_rows(table, end);
    let data_end = numbered - usize::from(is_total(&table.values[..numbered]));
    summaries.extend(data_end..end);
    summaries.sort_unstable();
    summaries.dedup();
    let Some(&first) = summaries.first() else { return Group { label: None, members: None } };
    notes.push(Note::Summaries {
        count: summaries.len() as u64,
        first: table.rows.places.of(first),
    });
    Group {
        label: None,
        members: Some((0..count).filter(|row| summaries.binary_search(row).is_err()).collect()),
    }
}

/// The last few rows are no data if they alone lack a step or a time.
fn end_of_numbered_rows(table: &Table, end: usize) -> usize {
    let Some(clock) = table
        .rows
        .clock
        .as_ref()
        .filter(|clock| clock.trust > Trust::Guessed || table.clock_advances)
    else {
        return end;
    };
    let readings = &clock.readings[..end];
    let first_lacking = readings.iter().position(|reading| reading.is_nan());
    let is_tail = |&first: &usize| {
        end - first <= FEW
            && first > FEW
            && readings[first..].iter().all(|reading| reading.is_nan())
    };
    first_lacking.filter(is_tail).unwrap_or(end)
}

/// Whether the last value is the sum of the others, as printed, and beyond them all.
fn is_total(values: &[f64]) -> bool {
    let Some((&last, others)) = values.split_last().filter(|_| values.len() > 10) else {
        return false;
    };
    others.iter().all(|value| value.abs() < 0.5 * last.abs())
        && (others.iter().sum::<f64>() - last).abs() <= 1e-4 * last.abs()
}
