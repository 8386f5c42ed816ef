//! Reads the rows of a delimited table, a bare column being a table of one.

use super::fields::{self, Fields};
use super::head::Head;
use super::plain_rows::PlainRows;
use super::stan::Stan;
use super::stray::{RowShape, Verdict};
use super::vector::Vector;
use super::{Lines, header, layout, omnet_export, xvg};
use crate::input::cell::Cell;
use crate::input::jmeter::Jmeter;
use crate::input::limits::{self, Idle};
use crate::input::note::Tally;
use crate::input::wording::excerpt;
use crate::input::{
    Note, Opened, Picker, Place, Problem, ReadError, Reading, Result, RowReader, number,
};

/// A quote that stays open for longer than this is taken to be a stray one.
const MOST_QUOTED_LINES: u64 = 1000;

struct Table {
    lines: Lines,
    fields: Fields,
    plain_rows: PlainRows,
    shape: RowShape,
    has_commented_header: bool,
    stan: Option<Stan>,
    jmeter: Option<Jmeter>,
    is_xvg: bool,
    /// The row that holds a whole series, once one is found.
    vector: Option<Vector>,
    /// The first rows if their cells are empty, which is no fault if a later one holds a vector.
    empty_start: Tally,
    comments: u64,
    commented_rows: Tally,
    blank_rows: Tally,
    repeated_headers: Tally,
    lines_without_a_row: u64,
    notes: Vec<Note>,
}

/// How a table will be read. Making it consumes no line, so another layout can still be tried.
pub struct Plan {
    picker: Picker,
    /// The line before the first row, or the one line that holds the series.
    start: u64,
    table: Box<dyn FnOnce(Lines) -> Table>,
}

impl Plan {
    pub fn new(lines: &mut Lines, head: &Head, options: &Reading) -> Result<Self> {
        let mut layout = layout::infer(head, options)?;
        let delimiter = head.shape.delimiter;
        let above = head.comments.iter().take_while(|line| line.number < layout.first_row);
        let comments: Vec<&[u8]> = above.clone().map(|line| line.text.trim_ascii()).collect();
        let stan = Stan::recognize(&comments, &mut layout.schema)?;
        let mut jmeter = Jmeter::recognize(&mut layout.schema);
        let is_xvg = xvg::recognize(&comments, &mut layout.schema);

        let mut options = options.clone();
        let rows = head.lines.iter().filter(|line| line.number >= layout.first_row);
        jmeter.iter_mut().for_each(|own| {
            own.allow_for_sums(
                rows.clone().map(|row| fields::split(&row.text, delimiter)),
                &mut options,
            )
        });
        let holding = omnet_export::holding(lines, &layout.schema, &options)?;
        let shape = RowShape {
            delimiter,
            names: layout.schema.names.clone(),
            filled_width: layout.filled_width,
            numeric: layout.numeric,
        };
        let mut picker = holding.picker(layout.schema, "vectime", &options)?;
        if options.decimal.is_none() {
            picker.decimal = layout::decimal_mark(head, &options, &picker.asked_columns());
        }
        let comments = comments.len() as u64;
        let mut commented_rows = Tally::default();
        for line in above.filter(|line| shape.may_be_row(&line.text)) {
            commented_rows.add(1, Place::Line(line.number));
        }
        let table = move |lines: Lines| Table {
            vector: layout
                .is_one_line
                .then(|| Vector::along(lines.current(), delimiter, lines.place())),
            lines,
            fields: Fields::default(),
            plain_rows: PlainRows::new(delimiter, shape.is_all_numeric()),
            shape,
            has_commented_header: layout.has_commented_header && !is_xvg,
            stan,
            jmeter,
            is_xvg,
            empty_start: Tally::default(),
            comments,
            commented_rows,
            blank_rows: Tally::default(),
            repeated_headers: Tally::default(),
            lines_without_a_row: 0,
            notes: layout.notes,
        };
        Ok(Self {
            picker,
            start: layout.first_row - u64::from(!layout.is_one_line),
            table: Box::new(table),
        })
    }

    pub fn open(self, mut lines: Lines) -> Result<Opened> {
        lines.skip_to(self.start)?;
        Ok((Box::new((self.table)(lines)), self.picker))
    }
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
                if self.shape.may_be_row(line) {
                    self.commented_rows.add(1, place);
                }
                if self.has_commented_header && self.names_other_columns(line) {
                    return Err(Problem::SecondHeader(excerpt(line)).at(place));
                }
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
        let delimiter = self.shape.delimiter;
        let first = self.lines.number;
        while !self.fields.split(self.lines.current(), delimiter) {
            if self.lines.number - first >= MOST_QUOTED_LINES || !self.lines.extend()? {
                return Err(Problem::OpenQuote.at(place));
            }
        }
        Ok(())
    }

    /// Whether a comment has the same names in another order, or some of them among others.
    fn names_other_columns(&self, comment: &[u8]) -> bool {
        let RowShape { delimiter, names, filled_width, .. } = &self.shape;
        let Some(others) = header::in_comment(comment, *delimiter, *filled_width) else {
            return false;
        };
        others[..] != names[..*filled_width]
            && 2 * others.iter().filter(|name| names.contains(name)).count() >= others.len()
    }

    fn field(&self, column: usize) -> &[u8] {
        self.fields.get(self.lines.current(), column)
    }

    /// Whether the file ends within this row, as it does when a job is killed.
    fn is_cut_short(&self, picker: &Picker, values: &[f64]) -> bool {
        let count = self.fields.len();
        let is_ragged = count < self.shape.filled_width && picker.rows.count() > 0;
        let ends_in_value = || {
            let (column, values) = picker.rightmost(values);
            count == column + 1 && number::looks_cut_short(self.field(column), values)
        };
        self.lines.is_unterminated() && (is_ragged || ends_in_value())
    }

    /// Whether the current line is a row. Any other is counted, or is an error.
    fn is_row(&mut self, picker: &mut Picker, values: &[f64], place: Place) -> Result<bool> {
        let clock = picker
            .rows
            .clock
            .as_ref()
            .filter(|clock| clock.is_credible())
            .map(|clock| clock.column);
        let line = self.lines.current();
        match self.shape.judge(line, self.fields.len(), |at| self.field(at), clock) {
            Verdict::Row => {
                self.lines_without_a_row = 0;
                return Ok(true);
            }
            // A stray quote may have drawn good rows into the line.
            Verdict::Stray if place != self.lines.place() => {
                return Err(Problem::OpenQuote.at(place));
            }
            Verdict::Stray => picker.strays.add(1, place),
            Verdict::Summary => picker.summaries.add(1, place),
            Verdict::RepeatedHeader => self.repeated_headers.add(1, place),
            Verdict::Doubtful(Problem::OddRow(_))
                if number::is_statistic_of(self.field(picker.column), values) =>
            {
                picker.summaries.add(1, place)
            }
            Verdict::Doubtful(problem) => picker.reject(problem, place)?,
            Verdict::Fatal(problem) => return Err(problem.at(place)),
        }
        self.lines_without_a_row += 1;
        limits::IDLE_LINES
            .check(self.lines_without_a_row)
            .map(|()| false)
            .map_err(|problem| problem.at(place))
    }

    fn is_sub_sample(&mut self, place: Place) -> Result<bool> {
        let field = |column| self.fields.get(self.lines.current(), column);
        let is_part = self.jmeter.as_mut().map_or(Ok(false), |jmeter| jmeter.is_part(field));
        is_part.map_err(|problem| problem.at(place))
    }

    /// Whether the row's cell is a vector, or is empty in a column that may have one.
    fn takes_as_vector(&mut self, picker: &mut Picker, place: Place) -> Result<bool> {
        let cell = self.field(picker.column);
        if picker.rows.count() > 0 && self.vector.is_none() || picker.has_several_columns() {
            return Ok(false);
        }
        if cell.is_empty() {
            self.empty_start.add(u64::from(self.vector.is_none()), place);
            return limits::IDLE_LINES
                .check(self.empty_start.count)
                .map(|()| true)
                .map_err(|problem| problem.at(place));
        }
        if number::items(cell).is_none() {
            return self.reject_empty_start(picker).map(|()| false);
        }
        let cells: Vec<&[u8]> = (0..self.shape.names.len()).map(|at| self.field(at)).collect();
        let vector = Vector::in_cell(&cells, picker.column, place);
        if let Some(first) = &self.vector {
            return Err(first.or_other(&vector, picker).at(place));
        }
        self.vector = Some(vector);
        Ok(true)
    }

    fn reject_empty_start(&mut self, picker: &mut Picker) -> Result<(), ReadError> {
        let Tally { count, first } = std::mem::take(&mut self.empty_start);
        let missing =
            |picker: &Picker| Problem::Missing { column: picker.schema.describe(picker.column) };
        match first.filter(|_| self.vector.is_none()) {
            Some(first) => (0..count).try_for_each(|_| picker.reject(missing(picker), first)),
            None => Ok(()),
        }
    }

    fn take_plain_rows(&mut self, picker: &mut Picker, values: &mut Vec<f64>, wanted: usize) {
        let is_watched = self.jmeter.is_some()
            || self.stan.as_ref().is_some_and(Stan::is_watching)
            || self.vector.is_some()
            || self.empty_start.first.is_some();
        if is_watched || !picker.takes_plain_numbers() || !self.plain_rows.prepare(picker) {
            return;
        }
        let before = values.len();
        let first = self.lines.place().later(1);
        self.lines.take_buffered(|text| {
            self.plain_rows.take(text, values, &mut picker.rows, wanted - before)
        });
        picker.rows.places.extend(first, values.len() - before);
        picker.saw(&values[before..]);
        if values.len() > before {
            self.lines_without_a_row = 0;
        }
    }
}

impl RowReader for Table {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, wanted: usize) -> Result<bool> {
        if let Some(vector) = &mut self.vector
            && vector.step(picker, values)?
        {
            return Ok(true);
        }
        self.take_plain_rows(picker, values, wanted);
        if values.len() == wanted {
            return Ok(true);
        }
        if !self.advance_to_row()? {
            return self.reject_empty_start(picker).map(|()| false);
        }
        let place = self.lines.place();
        self.split_row(place)?;
        if self.is_cut_short(picker, values) {
            self.notes.push(Note::CutShort(place));
            return Ok(true);
        }
        if self.stan.as_mut().is_some_and(Stan::drops_row)
            || !self.is_row(picker, values, place)?
            || self.is_sub_sample(place)?
            || !picker.is_wanted(|column| Cell::Text(self.field(column)), place)?
            || self.takes_as_vector(picker, place)?
        {
            return Ok(true);
        }
        let field = |column| self.fields.get(self.lines.current(), column);
        if picker.take(|column| Cell::Text(field(column)), place, values)?
            && let Some(jmeter) = &mut self.jmeter
        {
            jmeter.watch(field);
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = self.notes.clone();
        let blank_rows = |count, first| Note::BlankRows { count, first };
        let comments = self.comments - self.commented_rows.count;
        notes.extend((comments > 0).then_some(Note::Comments(comments)));
        notes.extend(self.commented_rows.note(|count, first| Note::CommentedRows { count, first }));
        notes.extend(self.blank_rows.note(blank_rows));
        notes.extend(
            self.repeated_headers.note(|count, first| Note::RepeatedHeaders { count, first }),
        );
        notes.extend(self.stan.iter().flat_map(Stan::notes));
        notes.extend(self.jmeter.iter().flat_map(Jmeter::notes));
        notes
    }
}
