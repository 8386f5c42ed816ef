//! Judges a table as a whole: which rows are data, and of how many series.

mod clock;
mod histograms;
mod keys;
mod summaries;

use super::rows::{Key, Rows, Trust};
use super::schema::Schema;
use super::{Note, Result, names};
use crate::base::text::gathered;
use crate::dataset::{GroupLabel, Recording};
use crate::stats::{mean, standard_deviation, von_neumann};

/// Where groups of rows are shorter than this on average, a column named like `run` numbers the
/// values of one series.
const LEAST_REPLICATION: usize = 20;

/// The replications of one column, for each scenario in the order of its first row.
pub type Groups = Vec<(GroupLabel, Vec<Recording>)>;

/// A table under review.
struct Table<'t> {
    values: &'t [f64],
    /// The place of their column.
    column: usize,
    rows: &'t Rows,
    schema: &'t Schema,
    /// Whether the clock rises or stays in nearly every row.
    clock_advances: bool,
}

/// Some rows of a table, in order.
struct Group {
    label: Option<String>,
    /// `None` for all rows, which is the usual case and needs no list.
    members: Option<Vec<usize>>,
}

impl Group {
    fn rows(self, table: &Table) -> Vec<usize> {
        self.members.unwrap_or_else(|| (0..table.values.len()).collect())
    }

    fn pick<T: Copy>(&self, column: &[T]) -> Vec<T> {
        match &self.members {
            None => column.to_vec(),
            Some(members) => members.iter().map(|&row| column[row]).collect(),
        }
    }
}

pub fn review(
    (column, values): (usize, &[f64]),
    rows: &Rows,
    schema: &Schema,
    notes: &mut Vec<Note>,
) -> Result<Groups> {
    let clock_advances = rows.clock.as_ref().is_some_and(|clock| clock.advances());
    let table = Table { values, column, rows, schema, clock_advances };
    keys::refuse_changed_runs(&table)?;
    let data = summaries::data_rows(&table, notes);
    let data = without_other_series(&table, data, notes);
    let mut groups = Vec::new();
    for (label, scenario) in split_by_scenario(&table, data) {
        if !rows.is_pooled {
            keys::refuse_mixture(&table, &scenario, notes)?;
        }
        let mut replications = Vec::new();
        for replication in split_by_replication(&table, scenario, notes) {
            replications.extend(clock::follow(&table, replication, notes)?);
        }
        super::limits::REPLICATIONS.check(replications.len() as u64)?;
        if groups.is_empty() {
            notes.extend(replications.first().and_then(|first| uneven_times(&table, first)));
        }
        groups.push((
            label,
            replications
                .into_iter()
                .map(|one| recording(&table, one, notes))
                .collect::<Result<_>>()?,
        ));
    }
    Ok(groups)
}

/// Rows that fail a filter end the row before them, unless the times show them to be of another
/// series: one that shares its moments with this one, or has its own clock.
fn without_other_series(table: &Table, data: Group, notes: &mut Vec<Note>) -> Group {
    let Rows { excluded, clock, has_comparison, .. } = table.rows;
    let is_kept = |row: &usize| excluded.binary_search(row).is_err();
    let Some(clock) = clock.as_ref().filter(|_| !excluded.is_empty() && !has_comparison) else {
        return data;
    };
    let times = &clock.readings;
    let ends: Vec<usize> =
        excluded.iter().copied().filter(|&row| row > 0 && is_kept(&(row - 1))).collect();
    let is_apart =
        |&&row: &&usize| times[row] <= times[row - 1] || times.get(row + 1) == Some(&times[row]);
    if 2 * ends.iter().filter(is_apart).count() < ends.len().max(1) {
        let is_condition = clock.trust == Trust::Weighs && !table.schema.has_no_keys;
        notes.extend(is_condition.then_some(Note::HeldUntilExcluded));
        return data;
    }
    Group { label: None, members: Some(data.rows(table).into_iter().filter(is_kept).collect()) }
}

fn split_by_scenario(table: &Table, data: Group) -> Vec<(GroupLabel, Group)> {
    let keys = &table.rows.groups;
    if keys.is_empty() {
        return vec![(Vec::new(), data)];
    }
    let ids = |&row: &usize| keys.iter().map(|key| key.ids[row]).collect::<Vec<_>>();
    let scenario = |members: Vec<usize>| {
        let pair =
            |key: &Key| (table.schema.handle(key.column), key.label_of(members[0]).to_owned());
        // A log of histograms without tags is one series.
        let is_shown = |key: &&Key| table.rows.histograms.is_none() || key.labels != [""];
        (
            keys.iter().filter(is_shown).map(pair).collect(),
            Group { label: None, members: Some(members) },
        )
    };
    gathered(data.rows(table), ids).into_iter().map(scenario).collect()
}

fn split_by_replication(table: &Table, data: Group, notes: &mut Vec<Note>) -> Vec<Group> {
    let named = table.rows.by.as_ref().filter(|(key, is_given)| *is_given || key.labels.len() > 1);
    let found = || {
        let may_repeat = table
            .rows
            .clock
            .as_ref()
            .is_some_and(|clock| !clock.readings.is_sorted_by(|a, b| a < b));
        let rows = (may_repeat && !table.rows.keys.is_empty())
            .then(|| Group { label: None, members: data.members.clone() }.rows(table))?;
        Some((keys::numbering_runs(table, &rows)?, false))
    };
    let Some((key, is_given)) = named.map(|(key, is_given)| (key, *is_given)).or_else(found) else {
        return vec![data];
    };
    let rows = data.rows(table);
    let members = gathered(rows.iter().copied(), |&row| key.ids[row]);
    // One row for each replication makes the rows independent, which their order can refute.
    let are_results = || {
        let values: Vec<f64> = rows.iter().map(|&row| table.values[row]).collect();
        let is_named = names::tells_independent_runs(&table.schema.names[key.column]);
        is_named && members.len() == rows.len() && (rows.len() < 3 || von_neumann(&values) < 3.0)
    };
    let is_evident =
        || members.len() > 1 && (rows.len() >= LEAST_REPLICATION * members.len() || are_results());
    if !is_given {
        if !is_evident() {
            return vec![Group { label: None, members: Some(rows) }];
        }
        let column = table.schema.describe(key.column);
        notes.push(Note::Replications { count: members.len(), column });
    }
    let name = table.schema.handle(key.column);
    let group = |members: Vec<usize>| Group {
        label: Some(format!("{name}={}", key.label_of(members[0]))),
        members: Some(members),
    };
    members.into_iter().map(group).collect()
}

/// A note if the rows have times that are far from even, and are not weighted by them.
fn uneven_times(table: &Table, run: &Group) -> Option<Note> {
    let clock = table.rows.clock.as_ref().filter(|clock| clock.trust == Trust::NamedAsTime)?;
    let gaps: Vec<f64> =
        run.pick(&clock.readings).windows(2).map(|pair| pair[1] - pair[0]).collect();
    let is_uneven = gaps.len() >= 10
        && gaps.iter().all(|gap| *gap >= 0.0)
        && standard_deviation(&gaps) > 0.5 * mean(&gaps);
    is_uneven.then(|| Note::UnevenTimes(table.schema.describe(clock.column)))
}

fn recording(table: &Table, mut run: Group, notes: &mut Vec<Note>) -> Result<Recording> {
    let rows = table.rows;
    if let Some(key) = &rows.interval {
        let label = run.label.take();
        run =
            Group { label, members: Some(gathered(run.rows(table), |&row| key.ids[row]).concat()) };
    }
    let pick = |column: &Option<(usize, Vec<f64>)>| column.as_ref().map(|(_, all)| run.pick(all));
    let clock = rows.clock.as_ref().filter(|clock| clock.trust == Trust::Weighs);
    let mut values = run.pick(table.values);
    if rows.holds_backward {
        values.rotate_left(1);
    }
    let row_at = |at: usize| run.members.as_ref().map_or(at, |members| members[at]);
    let source_of = |at: usize| row_at((at + usize::from(rows.holds_backward)) % values.len());
    let candidates = 0..if rows.excluded.is_empty() { 0 } else { values.len() };
    let excluded: Vec<usize> =
        candidates.filter(|&at| rows.excluded.binary_search(&source_of(at)).is_ok()).collect();
    if let Some(&first) = excluded.first().filter(|_| table.schema.has_no_keys) {
        notes.push(Note::Gaps {
            count: excluded.len() as u64,
            first: rows.places.of(row_at(first)),
        });
    }
    let recording = Recording {
        times: clock.map(|clock| run.pick(&clock.readings)),
        log_weights: pick(&rows.weights),
        denominators: pick(&rows.denominators),
        counts: pick(&rows.counts),
        intervals: rows.interval.as_ref().map(|key| run.pick(&key.ids)),
        has_counts: rows.counts.is_none()
            && table.schema.names.iter().any(|name| names::tells_count(name)),
        setting_changes: keys::setting_changes(table, &run),
        measure: None,
        histograms: None,
        shared: None,
        label: run.label.clone(),
        excluded,
        values,
    };
    histograms::of(table, &run, recording, notes)
}
