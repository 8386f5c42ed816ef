//! Reads the rows of a delimited table, a bare column being a table of one.

use super::fields::{self, Fields};
use super::head::Head;
use super::jmeter::Jmeter;
use super::plain_rows::PlainRows;
use super::stan::Stan;
use super::{Lines, layout, xvg};
use crate::input::limits::Idle;
use crate::input::note::Tally;
use crate::input::picker::{Cell, Picker};
use crate::input::{Note, Opened, Place, Problem, ReadOptions, Result, Source};

/// A quote that stays open for longer than this is taken to be a stray one.
const MOST_QUOTED_LINES: u64 = 1000;

struct Table {
    lines: Lines,
    fields: Fields,
    plain_rows: PlainRows,
    filled_width: usize,
    stan: Option<Stan>,
    jmeter: Option<Jmeter>,
    is_xvg: bool,
    comments: u64,
    blank_rows: Tally,
    notes: Vec<Note>,
}

pub fn open(mut lines: Lines, head: &Head, options: &ReadOptions) -> Result<Opened> {
    let mut layout = layout::infer(head, options)?;
    let above = head.comments.iter();
    let above = above.take_while(|line| line.number < layout.first_row);
    let comments: Vec<&[u8]> = above.map(|line| line.text.trim_ascii()).collect();
    let stan = Stan::recognize(&comments, &mut layout.schema);
    let jmeter = Jmeter::recognize(&mut layout.schema);
    let is_xvg = xvg::recognize(&comments, &mut layout.schema);
    let width = layout.schema.names.len();
    let mut picker = Picker::new(layout.schema, options)?;
    if options.decimal.is_none() {
        picker.decimal = layout::decimal_mark(head, options, &picker.used_columns());
    }
    lines.skip_to(layout.first_row - 1)?;
    let table = Table {
        lines,
        fields: Fields::default(),
        plain_rows: PlainRows { delimiter: head.shape.delimiter, width, column: picker.column },
        filled_width: layout.filled_width,
        stan,
        jmeter,
        is_xvg,
        comments: comments.len() as u64,
        blank_rows: Tally::default(),
        notes: layout.notes,
    };
    Ok((Box::new(table), picker))
}

impl Table {
    /// Moves to the next line that is neither blank nor a comment. False at the end.
    fn advance_to_row(&mut self) -> Result<bool> {
        let mut idle = Idle::default();
        let mut blanks = Tally::default();
        let mut set_has_ended = false;
        while self.lines.advance()? {
            let line = self.lines.current();
            let place = self.lines.place();
            if fields::is_blank(line) {
                blanks.add(1, place);
            } else if fields::is_comment(line) {
                self.comments += 1;
                if let Some(stan) = &mut self.stan {
                    stan.comment(line).map_err(|problem| problem.at(place))?;
                }
            } else if self.is_xvg && line.trim_ascii() == xvg::END_OF_SET {
                set_has_ended = true;
            } else if set_has_ended {
                return Err(xvg::SEVERAL_SETS.at(place));
            } else {
                if let Some(first) = blanks.first {
                    self.blank_rows.add(blanks.count, first);
                }
                return Ok(true);
            }
            idle.pass(line).map_err(|problem| problem.at(place))?;
        }
        Ok(false)
    }

    /// Splits the current row, joining further lines to it while a quote is open.
    fn split_row(&mut self, place: Place) -> Result<()> {
        let delimiter = self.plain_rows.delimiter;
        let first = self.lines.number;
        while !self.fields.split(self.lines.current(), delimiter) {
            if self.lines.number - first >= MOST_QUOTED_LINES || !self.lines.extend()? {
                return Err(Problem::OpenQuote.at(place));
            }
        }
        Ok(())
    }

    /// In a row with too few or too many fields, the column may hold another column's value.
    fn check_width(&self) -> Result<(), Problem> {
        let found = self.fields.len();
        let expected = self.filled_width;
        let is_empty = |at| self.fields.get(self.lines.current(), at).is_empty();
        if found >= expected && (self.plain_rows.width..found).all(is_empty) {
            return Ok(());
        }
        Err(Problem::Ragged { found, expected })
    }
}

impl Source for Table {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, wanted: usize) -> Result<bool> {
        let is_watched = self.jmeter.is_some() || self.stan.as_ref().is_some_and(Stan::is_watching);
        if !is_watched && picker.takes_plain_numbers() {
            let rows = self.plain_rows;
            let before = values.len();
            self.lines.take_buffered(|text| rows.take(text, values, wanted - before));
            picker.saw(&values[before..]);
            if values.len() == wanted {
                return Ok(true);
            }
        }
        if !self.advance_to_row()? {
            return Ok(false);
        }
        let place = self.lines.place();
        self.split_row(place)?;
        if self.stan.as_mut().is_some_and(Stan::drops_row) {
            return Ok(true);
        }
        if let Err(problem) = self.check_width() {
            return picker.reject(problem, place).map(|()| true);
        }
        let field = |column| self.fields.get(self.lines.current(), column);
        if picker.offer(|column| Cell::Text(field(column)), place, values)?
            && let Some(jmeter) = &mut self.jmeter
        {
            jmeter.watch(field);
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = self.notes.clone();
        let blank_rows = |count, first| Note::BlankRows { count, first };
        notes.extend((self.comments > 0).then_some(Note::Comments(self.comments)));
        notes.extend(self.blank_rows.note(blank_rows));
        notes.extend(self.stan.iter().flat_map(Stan::note));
        notes.extend(self.jmeter.iter().flat_map(Jmeter::notes));
        notes
    }
}
