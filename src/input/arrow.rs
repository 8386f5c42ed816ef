//! Parquet and Arrow: typed columns, of which only those in use are decoded.

use super::cell::Cell;
use super::schema::Schema;
use super::{Note, Opened, Picker, Place, Problem, Reading, Result, RowReader, limits, names};
use crate::table::{Batches, Decoded, Heading, Kind};

/// In a table with more cells, a column of numbers is examined only if its name suggests a role.
const MOST_EXAMINED_CELLS: usize = 4_000_000;

struct Table {
    format: &'static str,
    batches: Batches,
    /// The current batch, by column.
    columns: Vec<Option<Decoded>>,
    /// The rows of it that are left.
    left: std::ops::Range<usize>,
    rows_read: u64,
    /// A column of durations that serves as the time, and how many of its units make a second.
    time: Option<(usize, f64)>,
}

fn schema(batches: &Batches) -> Schema {
    let headings = &batches.headings;
    let having = |test: &dyn Fn(&Heading) -> bool| {
        (0..headings.len()).filter(|&at| test(&headings[at])).collect::<Vec<_>>()
    };
    // A column that cannot be read may be the one meant, so it keeps another from being assumed.
    let mut candidates = having(&|heading| {
        !heading.is_index
            && matches!(
                heading.kind,
                Kind::Whole | Kind::Real { .. } | Kind::Duration(..) | Kind::Other(_)
            )
    });
    if candidates.is_empty() {
        candidates =
            having(&|heading| !heading.is_index && matches!(heading.kind, Kind::Flag | Kind::Text));
    }
    let is_large =
        batches.rows.is_some_and(|rows| rows.saturating_mul(headings.len()) > MOST_EXAMINED_CELLS);
    let roles =
        [names::counts_rows, names::tells_time, names::tells_replications, names::tells_quantity];
    let unwatched = having(&|heading| match heading.kind {
        Kind::Other(_) => true,
        Kind::Text => false,
        _ => is_large && !roles.iter().any(|role| role(&heading.name)),
    });
    Schema {
        unwatched,
        ..Schema::new(headings.iter().map(|heading| heading.name.clone()).collect(), candidates)
    }
}

pub fn open(format: &'static str, batches: Batches, options: &Reading) -> Result<Opened> {
    if batches.headings.is_empty() {
        return Err(Problem::Empty.into());
    }
    limits::VALUES.check(batches.rows.unwrap_or(0) as u64)?;
    let mut picker = Picker::new(schema(&batches), options)?;
    picker.rows.others.retain(|(at, _)| !matches!(batches.headings[*at].kind, Kind::Other(_)));
    for at in picker.used_columns() {
        let wrong = |what: String, role| Problem::WrongType {
            column: picker.schema.describe(at),
            what,
            role,
        };
        match &batches.headings[at].kind {
            Kind::Other(name) => {
                return Err(wrong(format!("the type `{name}`"), "numbers or text").into());
            }
            Kind::Moment if at == picker.column => {
                return Err(wrong("dates or times".into(), "the series").into());
            }
            Kind::Duration(unit, _) if at == picker.column => {
                picker.notes.push(Note::DurationUnit(unit))
            }
            _ => {}
        }
    }
    let clock =
        picker.rows.clock.as_ref().filter(|clock| picker.is_timed && clock.column != picker.column);
    let time = clock.and_then(|clock| match batches.headings[clock.column].kind {
        Kind::Duration(_, share) => Some((clock.column, share)),
        _ => None,
    });
    Ok((
        Box::new(Table { format, batches, columns: Vec::new(), left: 0..0, rows_read: 0, time }),
        picker,
    ))
}

impl Table {
    /// Decodes the next batch. False at the end.
    fn load(&mut self, picker: &mut Picker) -> Result<bool> {
        // A key with too many values has been dropped by now, and the first column is among the keys.
        picker.schema.unwatched.push(0);
        picker.schema.unwatched.dedup();
        let used = picker.used_columns();
        self.columns.clear();
        let batch =
            self.batches.next(&used).map_err(|cause| Problem::damaged(self.format, cause))?;
        let Some(batch) = batch else { return Ok(false) };
        self.left = 0..batch.iter().map(Decoded::len).min().unwrap_or(0);
        self.columns.resize_with(self.batches.headings.len(), || None);
        used.into_iter().zip(batch).for_each(|(at, column)| self.columns[at] = Some(column));
        if let Some((at, share)) = self.time
            && let Some(Decoded::Numbers(times)) = &mut self.columns[at]
        {
            times.iter_mut().for_each(|time| *time /= share);
        }
        Ok(true)
    }

    #[inline]
    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        match (&self.columns[column], &self.batches.headings[column].kind) {
            (Some(Decoded::Numbers(numbers)), &Kind::Real { digits: digits @ ..53 }) => {
                Cell::Rounded(numbers[row], digits)
            }
            (Some(Decoded::Numbers(numbers)), _) => Cell::Number(numbers[row]),
            (Some(Decoded::Texts { bytes, spans }), _) => {
                Cell::Text(&bytes[spans[row].0..spans[row].1])
            }
            (None, _) => Cell::Text(b""),
        }
    }
}

impl RowReader for Table {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, wanted: usize) -> Result<bool> {
        if self.left.is_empty() {
            return self.load(picker);
        }
        while values.len() < wanted
            && let Some(row) = self.left.next()
        {
            self.rows_read += 1;
            picker.offer(|column| self.cell(row, column), Place::Row(self.rows_read), values)?;
        }
        Ok(true)
    }
}
