//! Judges a table as a whole: which rows are data, and of how many series.

mod clock;
mod keys;
mod summaries;

use super::rows::{Rows, Trust};
use super::schema::Schema;
use super::{Note, Problem, Result, names};

/// Where groups of rows are shorter than this on average, a column named like `run` numbers the
/// values of one series.
const LEAST_REPLICATION: usize = 20;

/// One series of a file: all its rows, or those of one replication.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// What tells it from the file's other parts, as `chain=2` does.
    pub label: Option<String>,
    /// All are finite.
    pub values: Vec<f64>,
    /// With time weights, when each value began to hold. The last only ends the series.
    pub times: Option<Vec<f64>>,
    /// With weights, their logarithms.
    pub log_weights: Option<Vec<f64>>,
    /// With `all_columns`, each further column's name and values, which may be NaN.
    pub others: Vec<(String, Vec<f64>)>,
    /// Whether another column seems to count how often each value occurred.
    pub has_counts: bool,
}

/// A table under review.
struct Table<'t> {
    values: &'t [f64],
    rows: &'t Rows,
    schema: &'t Schema,
}

/// Some rows of a table, in order.
struct Group {
    label: Option<String>,
    /// `None` for all rows, which is the usual case and needs no list.
    members: Option<Vec<usize>>,
}

impl Group {
    fn pick<T: Copy>(&self, column: &[T]) -> Vec<T> {
        match &self.members {
            None => column.to_vec(),
            Some(members) => members.iter().map(|&row| column[row]).collect(),
        }
    }
}

pub fn review(
    mut values: Vec<f64>,
    rows: Rows,
    schema: &Schema,
    notes: &mut Vec<Note>,
) -> Result<Vec<Part>> {
    let table = Table { values: &values, rows: &rows, schema };
    let data = summaries::data_rows(&table, notes);
    if !rows.is_pooled {
        keys::refuse_mixture(&table, &data, notes)?;
    }
    let mut groups = Vec::new();
    for group in split_by_replication(&table, data, notes) {
        groups.extend(clock::follow(&table, group, notes)?);
    }
    super::limits::REPLICATIONS.check(groups.len() as u64)?;
    let has_counts = schema.names.iter().any(|name| names::tells_count(name));
    let clock = rows.clock.as_ref().filter(|clock| clock.trust == Trust::Weighs);
    let mut parts = Vec::new();
    for group in groups {
        let mut part = Part {
            values: if group.members.is_none() {
                std::mem::take(&mut values)
            } else {
                group.pick(&values)
            },
            times: clock.map(|clock| group.pick(&clock.readings)),
            log_weights: rows.weights.as_ref().map(|weights| group.pick(weights)),
            others: rows
                .others
                .iter()
                .map(|(at, other)| (schema.handle(*at), group.pick(other)))
                .collect(),
            has_counts,
            label: group.label.clone(),
        };
        if rows.holds_backward {
            part.values.rotate_left(1);
        }
        if let Some(first) = clock.and_then(|_| part.values.iter().position(|value| value.is_nan()))
        {
            let first = rows.places.of(group.members.map_or(first, |members| members[first]));
            notes.push(Note::Gaps { count: close_gaps(&mut part)?, first });
        }
        parts.push(part);
    }
    Ok(parts)
}

fn split_by_replication(table: &Table, data: Group, notes: &mut Vec<Note>) -> Vec<Group> {
    let is_evident = |count: usize| count > 1 && table.values.len() >= LEAST_REPLICATION * count;
    let by =
        table.rows.by.as_ref().filter(|(key, is_given)| *is_given || is_evident(key.labels.len()));
    let Some((key, is_given)) = by else { return vec![data] };
    let mut members = vec![Vec::new(); key.labels.len()];
    for row in data.members.unwrap_or_else(|| (0..table.values.len()).collect()) {
        members[usize::from(key.ids[row])].push(row);
    }
    let name = table.schema.handle(key.column);
    let group =
        |(label, members)| Group { label: Some(format!("{name}={label}")), members: Some(members) };
    let groups: Vec<_> = key
        .labels
        .iter()
        .zip(members)
        .filter(|(_, members)| !members.is_empty())
        .map(group)
        .collect();
    if !is_given {
        notes.push(Note::Replications {
            count: groups.len(),
            column: table.schema.describe(key.column),
        });
    }
    groups
}

/// Takes out the time for which the value is NaN, and returns how many such stretches there were.
fn close_gaps(part: &mut Part) -> Result<u64, Problem> {
    let times = part.times.take().unwrap_or_default();
    let count = part.values.iter().filter(|value| value.is_nan()).count();
    // The last row only ends the series, so it stays whatever its value.
    let kept: Vec<usize> = (0..times.len())
        .filter(|&row| !part.values[row].is_nan() || row + 1 == times.len())
        .collect();
    let mut now = 0.0;
    let start = |&row: &usize| {
        let held = times.get(row + 1).map_or(0.0, |next| next - times[row]);
        now += held;
        now - held
    };
    let mut closed: Vec<f64> = kept.iter().map(start).collect();
    // Rounding must not turn the time back.
    (1..closed.len()).for_each(|row| closed[row] = closed[row].max(closed[row - 1]));
    part.times = Some(closed);
    let group = Group { label: None, members: Some(kept) };
    part.others.iter_mut().for_each(|(_, other)| *other = group.pick(other));
    part.values = group.pick(&part.values);
    match &mut part.values[..] {
        [only] if only.is_nan() => return Err(Problem::AllInvalid(count as u64)),
        [.., before, last] if last.is_nan() => *last = *before,
        _ => {}
    }
    Ok(count as u64)
}
