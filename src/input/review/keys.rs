//! Columns with a few values that split the rows into different series.
//!
//! Two groups of rows are compared by the chance that a value of one exceeds a value of the other.
//! That needs no moments, and is the same on any scale.

use super::{Group, Table};
use crate::base::text::{counted, distinct, shortened};
use crate::input::rows::Key;
use crate::input::wording::list;
use crate::input::{Note, Problem, Result, date, names, number};

/// At this chance the groups hardly overlap.
const APART: f64 = 0.9;
/// At this one they plainly differ. For two normal groups it is 0.55 standard deviations.
const DIFFERENT: f64 = 0.65;
/// Values taken from each group.
const SAMPLE: usize = 1024;
/// Stretches into which a group is cut, to see how far it wanders by itself.
const STRETCHES: usize = 6;

/// How a column's values are laid out over the rows.
#[derive(PartialEq)]
enum Pattern {
    /// One stretch for each value, as from a loop over settings.
    Blocks,
    /// The values in turn, as from a loop over quantities.
    Cycle,
    Irregular,
}

fn pattern(ids: &[u32], labels: usize) -> Pattern {
    let changes = ids.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let repeats = ids.iter().zip(&ids[labels.min(ids.len())..]).filter(|(a, b)| a == b).count();
    match changes + 1 {
        stretches if stretches == labels => Pattern::Blocks,
        _ if 20 * repeats.min(changes) >= 19 * ids.len() => Pattern::Cycle,
        _ => Pattern::Irregular,
    }
}

/// Values spread evenly over one group.
struct Sample {
    sorted: Vec<f64>,
    /// The least and greatest median of its stretches in time.
    levels: (f64, f64),
}

impl Sample {
    fn new(mut values: Vec<f64>) -> Self {
        let stretch = values.len().div_ceil(STRETCHES).max(1);
        let mut levels = (f64::INFINITY, f64::NEG_INFINITY);
        for part in values.chunks_mut(stretch) {
            let median = *part.select_nth_unstable_by(part.len() / 2, f64::total_cmp).1;
            levels = (levels.0.min(median), levels.1.max(median));
        }
        values.sort_by(f64::total_cmp);
        Self { sorted: values, levels }
    }

    /// The chance that a value of this exceeds one of `other`, with a tie as a half; or a half if
    /// chance or slow wandering could explain the difference.
    fn chance_above(&self, other: &Self) -> f64 {
        let beaten = |x: &f64| {
            other.sorted.partition_point(|y| y < x) + other.sorted.partition_point(|y| y <= x)
        };
        let [m, n] = [self, other].map(|sample| sample.sorted.len() as f64);
        let chance = self.sorted.iter().map(beaten).sum::<usize>() as f64 / (2.0 * m * n);
        // Mann and Whitney's standard error, for groups from one distribution.
        let error = ((m + n + 1.0) / (12.0 * m * n)).sqrt();
        let wander = (self.levels.1 - self.levels.0).min(other.levels.1 - other.levels.0);
        let is_clear = self.levels.0 - other.levels.1 > wander
            && (chance - 0.5 > 5.0 * error || chance == 1.0 && m.min(n) >= 5.0);
        if is_clear { chance } else { 0.5 }
    }
}

/// The greatest chance that a value with one label exceeds a value with another.
fn separation(ids: &[u32], values: &[f64], counts: &[usize]) -> f64 {
    let mut samples = vec![Vec::new(); counts.len()];
    let mut until_next = vec![0; counts.len()];
    for (&id, &value) in ids.iter().zip(values) {
        let id = id as usize;
        if until_next[id] == 0 {
            until_next[id] = counts[id].div_ceil(SAMPLE);
            samples[id].extend((!value.is_nan()).then_some(value));
        }
        until_next[id] -= 1;
    }
    let samples: Vec<Sample> =
        samples.into_iter().filter(|sample| sample.len() >= 3).map(Sample::new).collect();
    let pairs = samples.iter().flat_map(|one| samples.iter().map(move |other| (one, other)));
    pairs
        .filter(|(one, other)| one.levels.0 > other.levels.1)
        .map(|(one, other)| one.chance_above(other))
        .fold(0.5, f64::max)
}

/// Whether `key` keeps one value throughout each run, and several runs share each, in whatever order.
fn is_setting_of_runs(table: &Table, key: &Key) -> bool {
    let Some((runs, _)) = &table.rows.by else {
        // The runs were too many to follow, and then each has one row.
        return table.schema.names.iter().any(|name| names::tells_replications(name))
            && table.rows.count() > 5000
            && table.rows.clock.is_none();
    };
    let mut settings = vec![None; runs.labels.len()];
    let is_kept = |(run, id): (&u32, &u32)| *settings[*run as usize].get_or_insert(*id) == *id;
    runs.labels.len() >= 2 * key.labels.len() && runs.ids.iter().zip(&key.ids).all(is_kept)
}

/// A column of whole numbers under each of which the clock runs once through the same steps. Its
/// values then number runs, whatever it is called.
pub(super) fn numbering_runs<'t>(table: &'t Table, rows: &[usize]) -> Option<&'t Key> {
    let clock = table.rows.clock.as_ref().filter(|_| !table.rows.is_pooled)?;
    let numbers_runs = |key: &&Key| {
        let name = &table.schema.names[key.column];
        let has_other_role = names::tells_identity(name)
            || names::tells_circumstance(name)
            || key.column == clock.column;
        let numbers: Option<Vec<u64>> = key.labels.iter().map(|label| label.parse().ok()).collect();
        let counts_up = numbers
            .is_some_and(|all| all.len() > 2 && all.iter().all(|own| *own <= all.len() as u64));
        let mut latest = vec![f64::NEG_INFINITY; key.labels.len()];
        let rises = |&row: &usize| {
            std::mem::replace(&mut latest[key.ids[row] as usize], clock.readings[row])
                < clock.readings[row]
        };
        let steps = || distinct(rows.iter().map(|&row| clock.readings[row].to_bits())).len();
        !has_other_role
            && counts_up
            && rows.iter().all(rises)
            && 2 * steps() <= rows.len()
            && steps() >= super::LEAST_REPLICATION
    };
    table.rows.keys.iter().find(numbers_runs)
}

/// Refuses a log whose level changes where one run goes on from another.
pub(super) fn refuse_changed_runs(table: &Table) -> Result<()> {
    let edges: Vec<usize> = [0]
        .into_iter()
        .chain(table.rows.seams.iter().copied())
        .chain([table.values.len()])
        .collect();
    for three in edges.windows(3) {
        // The first half of each may be settling.
        let [before, after] =
            [&three[..2], &three[1..]].map(|own| &table.values[own[0].midpoint(own[1])..own[1]]);
        if before.len().min(after.len()) >= 5 {
            let ids = [vec![0; before.len()], vec![1; after.len()]].concat();
            if separation(&ids, &[before, after].concat(), &[before.len(), after.len()])
                >= DIFFERENT
            {
                return Err(Problem::SeveralRuns.at(table.rows.places.of(three[1])));
            }
        }
    }
    Ok(())
}

/// The separations at which the column is refused and warned of, by what it seems to be.
fn thresholds(table: &Table, key: &Key, ids: &[u32], counts: &[usize]) -> (f64, f64) {
    const NEVER: f64 = 2.0;
    let name = &table.schema.names[key.column];
    let is_number = |label: &String| {
        number::is_number(label.as_bytes())
            || number::is_placeholder(label.as_bytes())
            || label.is_empty()
    };
    let is_moment =
        |label: &String| date::seconds(label.as_bytes()).or(date::span(label.as_bytes())).is_some();
    let is_flag = |label: &String| number::flag(label.as_bytes()).is_some();
    let pattern = pattern(ids, counts.iter().filter(|&&count| count > 0).count());
    if names::tells_quantity(name) {
        return (DIFFERENT, 0.0);
    }
    if names::tells_circumstance(name)
        || names::tells_time(name)
        || key.labels.iter().any(is_moment)
    {
        return (NEVER, NEVER);
    }
    if !key.labels.iter().all(is_number) && !key.labels.iter().all(is_flag) {
        return match pattern {
            Pattern::Irregular => (APART, DIFFERENT),
            Pattern::Cycle => (DIFFERENT, DIFFERENT),
            // One stretch for each word is a loop over scenarios, even if they differ only a little.
            Pattern::Blocks => (DIFFERENT, 0.0),
        };
    }
    // A number with few values is mostly a state of the model, such as the length of a queue, on
    // which the series rightly depends. Only a layout that a loop made shows it to be a setting.
    let sizes = || counts.iter().copied().filter(|&count| count > 0);
    let is_even = sizes().max() <= sizes().min().map(|least| 2 * least) && counts.len() <= 16;
    let numbers: Vec<f64> = key.labels.iter().filter_map(|label| label.parse().ok()).collect();
    let counts_up = numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    let clock = table.rows.clock.as_ref().filter(|clock| clock.column != key.column);
    let shares_moments = clock.is_some_and(|clock| {
        3 * clock.readings.windows(2).filter(|pair| pair[0] == pair[1]).count() >= ids.len()
    });
    match pattern {
        _ if is_even && is_setting_of_runs(table, key) => (DIFFERENT, DIFFERENT),
        Pattern::Blocks if is_even && counts_up => (NEVER, APART),
        Pattern::Blocks if is_even => (DIFFERENT, DIFFERENT),
        Pattern::Cycle if shares_moments => (DIFFERENT, DIFFERENT),
        _ => (NEVER, NEVER),
    }
}

/// How the replications lie within a column that has one stretch for each of its values.
#[derive(PartialEq)]
enum Nesting {
    /// The same replications come again under each value, as from two nested loops.
    Recurring,
    /// Each value has several replications of its own.
    Divided,
}

fn replications_under(table: &Table, data: &Group, ids: &[u32]) -> Option<Nesting> {
    let replications = data.pick(&table.rows.by.as_ref()?.0.ids);
    let mut stretches: Vec<(u32, u32)> = ids.iter().copied().zip(replications).collect();
    stretches.dedup();
    let values = distinct(stretches.iter().map(|pair| pair.0)).len();
    let replications = distinct(stretches.iter().map(|pair| pair.1)).len();
    let is_nested = stretches.chunk_by(|a, b| a.0 == b.0).count() == values
        && distinct(stretches.iter()).len() == stretches.len()
        && stretches.len() >= 2 * values;
    let recurs = stretches.len() >= replications + values;
    is_nested.then_some(if recurs { Nesting::Recurring } else { Nesting::Divided })
}

/// The rows of `run` at which a column that looks like a setting takes its next value.
pub(super) fn setting_changes(table: &Table, run: &Group) -> Vec<(usize, String)> {
    let is_phase = |label: &String| {
        ["warm", "burn", "transient"].iter().any(|word| label.to_lowercase().contains(word))
    };
    let mut changes = Vec::new();
    for key in table.rows.keys.iter().filter(|key| (2..=8).contains(&key.labels.len())) {
        let name = &table.schema.names[key.column];
        let is_state = names::tells_circumstance(name) || names::tells_time(name);
        if table.rows.is_pooled || is_state || key.labels.iter().any(is_phase) {
            continue;
        }
        let ids = run.pick(&key.ids);
        let rows: Vec<usize> =
            (1..ids.len()).filter(|&at| ids[at] != ids[at - 1]).take(8).collect();
        if rows.len() + 1 == key.labels.len() {
            changes.extend(rows.into_iter().map(|row| (row, table.schema.handle(key.column))));
        }
    }
    changes
}

/// Refuses rows that a key clearly splits, and warns where it may.
pub(super) fn refuse_mixture(table: &Table, data: &Group, notes: &mut Vec<Note>) -> Result<()> {
    let mut doubt = None;
    let picked = data.members.as_ref().map(|_| data.pick(table.values));
    for key in table.rows.keys.iter().filter(|key| key.labels.len() > 1) {
        let ids = data.pick(&key.ids);
        let mut counts = vec![0; key.labels.len()];
        ids.iter().for_each(|&id| counts[id as usize] += 1);
        let present = || key.labels.iter().zip(&counts).filter(|(_, count)| **count > 0);
        // A label that nearly every row has to itself is a name, not a key.
        if present().count() < 2 || ids.len() < 3 * present().count() && !key.is_setting {
            continue;
        }
        let (refused, warned) = thresholds(table, key, &ids, &counts);
        if warned > 1.0 && !key.is_setting {
            continue;
        }
        let column = table.schema.describe(key.column);
        let labels = list(present().map(|(label, count)| {
            format!("`{}` ({})", shortened(label, 60), counted(*count, "row"))
        }));
        let first = present().next().map_or("", |(label, _)| label);
        let example = format!("{}={first}", table.schema.handle(key.column));
        if key.is_setting {
            return Err(Problem::MixedPopulations { column, labels, example }.into());
        }
        let layout = replications_under(table, data, &ids);
        if layout == Some(Nesting::Recurring) {
            return Err(Problem::ReplicationsRecur { column, labels, example }.into());
        }
        let separation = separation(&ids, picked.as_deref().unwrap_or(table.values), &counts);
        if separation >= refused {
            return Err(Problem::MixedPopulations { column, labels, example }.into());
        }
        let has_long_runs =
            table.rows.by.as_ref().is_some_and(|(runs, _)| 2 * runs.labels.len() <= ids.len());
        let is_doubtful = separation >= warned
            || layout == Some(Nesting::Divided)
            || has_long_runs && is_setting_of_runs(table, key);
        doubt = doubt.or(is_doubtful.then_some(Note::MayBeMixed { column, labels }));
    }
    notes.extend(doubt);
    Ok(())
}
