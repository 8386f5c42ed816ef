//! What a step or time column shows where it fails to advance: stray rows, a restart, or the next
//! replication.
//!
//! Rows that are only out of order, as those of a model with several servers are, stay as they are.

use super::{Group, Table};
use crate::base::text::{magnitude, shortest};
use crate::input::note::Tally;
use crate::input::rows::{Clock, Trust};
use crate::input::{Note, Place, Problem, ReadError, Result, names};

/// With nothing but its place to go by, a column that starts again sooner is a key in a cycle.
const LEAST_UNNAMED_RUN: usize = 50;

/// The rows of one group, with their clock.
struct Track<'t> {
    table: &'t Table<'t>,
    clock: &'t Clock,
    rows: Vec<usize>,
}

/// The replications in `group`, without the rows that are not data.
pub(super) fn follow(table: &Table, group: Group, notes: &mut Vec<Note>) -> Result<Vec<Group>> {
    let is_heeded = |clock: &&Clock| {
        clock.trust == Trust::Weighs
            || !table.rows.is_pooled && (clock.trust == Trust::Declared || table.clock_advances)
    };
    let Some(clock) = table.rows.clock.as_ref().filter(is_heeded) else { return Ok(vec![group]) };
    let rises = match &group.members {
        None => clock.readings.is_sorted_by(|a, b| a < b),
        Some(rows) => rows.is_sorted_by(|&a, &b| clock.readings[a] < clock.readings[b]),
    };
    if rises {
        return Ok(vec![group]);
    }
    let label = group.label.clone();
    let mut track = Track { table, clock, rows: group.rows(table) };
    if clock.trust != Trust::Weighs {
        track.drop_strays(notes)?;
    }
    let runs = track.split_at_restarts(notes)?;
    let has_several = runs.len() > 1;
    if has_several {
        notes.push(Note::Replications {
            count: runs.len(),
            column: format!("each restart of {}", track.column()),
        });
    }
    let group = |rows: Vec<usize>| {
        let start = has_several.then(|| format!("the run from {}", table.rows.places.of(rows[0])));
        Group { label: start.or(label.clone()), members: Some(rows) }
    };
    Ok(runs.into_iter().map(group).collect())
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

impl Track<'_> {
    fn reading(&self, at: usize) -> f64 {
        self.clock.readings[self.rows[at]]
    }

    fn value(&self, at: usize) -> f64 {
        self.table.values[self.rows[at]]
    }

    fn place(&self, at: usize) -> Place {
        self.table.rows.places.of(self.rows[at])
    }

    fn column(&self) -> String {
        self.table.schema.describe(self.clock.column)
    }

    /// The clock's usual step, if most of its rises are that.
    fn step(&self) -> Option<f64> {
        let steps = (1..self.rows.len()).map(|at| self.reading(at) - self.reading(at - 1));
        let rises: Vec<f64> = steps.filter(|step| *step > 0.0).collect();
        let step = median(rises.clone())?;
        (2 * rises.iter().filter(|&&rise| is_about(rise, step)).count() > rises.len())
            .then_some(step)
    }

    /// Whether the reading is so large that six digits, as C's `%g` prints, cannot show one step.
    fn may_be_rounded(&self, at: usize) -> bool {
        let resolution = libm::pow(10.0, f64::from(magnitude(self.reading(at)) - 5));
        let has_six_digits = |at: usize| {
            (self.reading(at) / resolution - (self.reading(at) / resolution).round()).abs() < 1e-6
        };
        let next =
            (at..self.rows.len()).take(1000).find(|&later| self.reading(later) != self.reading(at));
        let last =
            (0..at).rev().take(1000).find(|&earlier| self.reading(earlier) != self.reading(at));
        let is_one_digit_away =
            |other: usize| is_about((self.reading(other) - self.reading(at)).abs(), resolution);
        has_six_digits(at)
            && next.into_iter().chain(last).any(is_one_digit_away)
            && names::tells_time(&self.table.schema.names[self.clock.column])
    }

    /// Leaves out single rows that break an even count of steps.
    fn drop_strays(&mut self, notes: &mut Vec<Note>) -> Result<()> {
        let count = self.rows.len();
        let Some(step) = self.step().filter(|_| count >= 10) else { return Ok(()) };
        let ties: Vec<usize> = (1..count)
            .filter(|&at| self.reading(at) == self.reading(at - 1) && !self.may_be_rounded(at))
            .collect();
        let is_counter = self.clock.trust >= Trust::NamedAsCounter;
        let is_tied =
            |at: usize| ties.binary_search(&at).is_ok() || ties.binary_search(&(at + 1)).is_ok();
        let intruders = self.intruders(step);
        let undisputed =
            (0..count).filter(|&at| !is_tied(at) && intruders.binary_search(&at).is_err());
        let (least, most) = undisputed
            .map(|at| self.value(at))
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), x| {
                (least.min(x), most.max(x))
            });
        let has_yardstick = count >= 10 + 2 * ties.len();
        let is_alien = |at: usize| {
            has_yardstick
                && (self.value(at) > most + (most - least)
                    || self.value(at) < least - (most - least))
        };

        let mut strays: Vec<usize> =
            intruders.iter().copied().filter(|&at| is_counter || is_alien(at)).collect();
        // Where many rows share a step, the table is meant so, unless its format forbids that.
        let ties_are_faults = self.clock.trust == Trust::Declared || 4 * ties.len() <= count;
        for &at in ties.iter().filter(|_| ties_are_faults) {
            match (is_alien(at - 1), is_alien(at)) {
                (true, false) => strays.push(at - 1),
                (false, true) => strays.push(at),
                _ if is_counter && self.value(at) == self.value(at - 1) => strays.push(at),
                _ if self.clock.trust == Trust::Declared => return Err(self.repeated_step(at)),
                _ => {}
            }
        }
        if is_counter && !ties_are_faults && self.ties_hold_two_series(&ties) {
            return Err(self.repeated_step(ties[0]));
        }
        strays.sort_unstable();
        strays.dedup();
        if let Some(&first) = strays.first() {
            notes.push(Note::Strays { count: strays.len() as u64, first: self.place(first) });
            self.rows = (0..count)
                .filter(|at| strays.binary_search(at).is_err())
                .map(|at| self.rows[at])
                .collect();
        }
        Ok(())
    }

    /// Rows out of order between two that are one step apart, unless they fill a hole elsewhere.
    fn intruders(&self, step: f64) -> Vec<usize> {
        let is_between_neighbours = |&at: &usize| {
            let [before, own, after] = [at - 1, at, at + 1].map(|at| self.reading(at));
            is_about(after - before, step) && !(before..=after).contains(&own)
        };
        let mut found: Vec<usize> =
            (1..self.rows.len() - 1).filter(is_between_neighbours).collect();
        if !found.is_empty() {
            let others = (0..self.rows.len()).filter(|at| found.binary_search(at).is_err());
            let mut sorted: Vec<f64> = others.map(|at| self.reading(at)).collect();
            sorted.sort_by(f64::total_cmp);
            found.retain(|&at| {
                let next = sorted.partition_point(|reading| *reading < self.reading(at));
                let Some(&above) = sorted.get(next) else {
                    return !is_about(self.reading(at) - sorted[next - 1], step);
                };
                let hole = next
                    .checked_sub(1)
                    .map_or(above - self.reading(at) + step, |below| above - sorted[below]);
                let fills_hole = above > self.reading(at)
                    && hole > 1.5 * step
                    && (next > 0 || is_about(hole, 2.0 * step));
                !fills_hole
            });
        }
        found
    }

    /// Whether the first and the second row of each step never overlap in value.
    fn ties_hold_two_series(&self, ties: &[usize]) -> bool {
        let extreme = |back: usize, pick: fn(f64, f64) -> f64| {
            ties.iter().map(|&at| self.value(at - back)).reduce(pick)
        };
        ties.len() >= 10
            && (extreme(0, f64::min) > extreme(1, f64::max)
                || extreme(0, f64::max) < extreme(1, f64::min))
    }

    fn repeated_step(&self, at: usize) -> ReadError {
        Problem::RepeatedStep { column: self.column(), reading: shortest(self.reading(at)) }
            .at(self.place(at))
    }

    /// Where the clock goes back and then covers the same ground, either a new replication begins
    /// or the rows are written again from a checkpoint.
    fn split_at_restarts(&self, notes: &mut Vec<Note>) -> Result<Vec<Vec<usize>>> {
        let readings = &self.clock.readings;
        let mut runs = Vec::new();
        let mut run: Vec<usize> = Vec::new();
        let mut rewritten = Tally::default();
        for (at, &row) in self.rows.iter().enumerate() {
            if let Some(&last) = run.last().filter(|&&last| readings[row] < readings[last]) {
                let from = run.partition_point(|&earlier| readings[earlier] < readings[row]);
                match self.judge(&run, from, at) {
                    Turn::OutOfOrder if self.clock.trust < Trust::Declared => {}
                    Turn::NewReplication => runs.push(std::mem::take(&mut run)),
                    Turn::Checkpoint => {
                        rewritten.add(run.drain(from..).len() as u64, self.place(at))
                    }
                    _ if self.clock.trust == Trust::Weighs => {
                        return Err(Problem::TimeDecreases {
                            previous: readings[last],
                            time: readings[row],
                        }
                        .at(self.place(at)));
                    }
                    _ => {
                        let [previous, reading] = [last, row].map(|row| shortest(readings[row]));
                        return Err(Problem::Restart { column: self.column(), previous, reading }
                            .at(self.place(at)));
                    }
                }
            }
            run.push(row);
        }
        notes.extend(rewritten.note(|count, first| Note::Rewritten { count, first }));
        runs.push(run);
        Ok(runs)
    }

    /// What it means that the clock at `at` goes back to that of `run[from]`.
    fn judge(&self, run: &[usize], from: usize, at: usize) -> Turn {
        let readings = &self.clock.readings;
        let covered = &run[from..];
        let latest = run.last().map_or(f64::NAN, |&row| readings[row]);
        let stays_behind = |&later: &usize| {
            self.reading(later) <= latest
                && (later == at || self.reading(later) >= self.reading(later - 1))
        };
        let retraced = (at..self.rows.len()).take_while(stays_behind).count();
        let pairs = || covered.iter().zip(&self.rows[at..at + retraced]);
        let same_steps =
            covered.len() >= 2 && pairs().all(|(&old, &new)| readings[old] == readings[new]);
        let same_values =
            pairs().all(|(&old, &new)| self.table.values[old] == self.table.values[new]);
        let is_last = at + retraced == self.rows.len();
        let is_named = self.clock.trust > Trust::Guessed;
        let least = if !is_named {
            LEAST_UNNAMED_RUN
        } else if same_steps {
            2
        } else {
            20
        };
        let is_from_start = 10 * from <= run.len() && from < 10;
        if covered.len() < least || retraced < least && !(same_steps && is_last) {
            Turn::OutOfOrder
        } else if same_steps && (same_values || from > 0 && is_named) {
            Turn::Checkpoint
        } else if is_from_start
            && is_named
            && run.len() >= super::LEAST_REPLICATION
            && !self.table.rows.is_pooled
        {
            Turn::NewReplication
        } else if is_from_start && same_steps && is_named && self.clock.trust < Trust::Declared {
            // A counter within short rounds, such as the iterations of one benchmark run.
            Turn::OutOfOrder
        } else {
            Turn::Unclear
        }
    }
}

enum Turn {
    OutOfOrder,
    Checkpoint,
    NewReplication,
    Unclear,
}

/// Printed times are rounded, so their steps differ a little.
fn is_about(difference: f64, step: f64) -> bool {
    (difference - step).abs() <= 0.02 * step
}
