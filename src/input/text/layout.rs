//! Decides where a table's data begin, what its columns are called and how it writes numbers.
//!
//! A line that could be a damaged row counts as data, so that it is reported and not lost.

use super::fields::{self, SPACES};
use super::head::{Head, Line, holds_value};
use super::header;
use crate::input::names::is_unit;
use crate::input::number::{self, is_number, is_placeholder, resembles_value};
use crate::input::picker::Decimal;
use crate::input::schema::Schema;
use crate::input::wording::{excerpt, to_text};
use crate::input::{Note, Place, Problem, Reading, Result};

/// A lone row with so many numbers is a series, and not one value of each of its columns.
const LEAST_ON_ONE_LINE: usize = 8;

pub struct Layout {
    pub first_row: u64,
    pub schema: Schema,
    /// Columns past this many have neither names nor values, so a row may leave them out.
    pub filled_width: usize,
    /// The columns in which the first rows have numbers.
    pub numeric: Vec<usize>,
    /// Whether the names are from a comment.
    pub has_commented_header: bool,
    /// Whether there is a single row, which holds the whole series.
    pub is_one_line: bool,
    pub notes: Vec<Note>,
}

struct Study<'a> {
    head: &'a Head,
    options: &'a Reading,
    /// The fields of the last few rows that have the table's shape.
    sample: Vec<Vec<&'a [u8]>>,
    /// The columns in which the sample has a number.
    numeric: Vec<usize>,
    /// The line that is pandas' header `0,1`, if one is.
    numbered: Option<u64>,
}

pub fn infer(head: &Head, options: &Reading) -> Result<Layout> {
    let study = Study::new(head, options);
    let (above, rows) = head.lines.split_at(study.first_row());
    let first = rows.first().ok_or(Problem::Empty)?;
    let header = study.header(above);
    let has_content = |&column: &usize| study.cells(column).any(|cell| !cell.is_empty());
    let last_filled = (0..head.shape.width).rfind(has_content).unwrap_or(0);
    let comments: Vec<&Line> =
        head.comments.iter().filter(|line| line.number < first.number).collect();
    let commented = || {
        header::among_comments(&comments, head.shape, last_filled + 1, options.column.as_deref())
    };
    let (named, mut names) = match header.map(|line| (line, study.names(line))).or_else(commented) {
        Some((line, names)) => (Some(line), names),
        None => (None, Vec::new()),
    };
    if rows.len() == 1
        && options.column.is_none()
        && names.len() < LEAST_ON_ONE_LINE
        && study.numeric.len() >= LEAST_ON_ONE_LINE
    {
        return Ok(Layout {
            first_row: first.number,
            schema: Schema::all_numeric(vec![String::new()]),
            filled_width: 1,
            numeric: vec![0],
            has_commented_header: false,
            is_one_line: true,
            notes: vec![Note::AlongRow(Place::Line(first.number))],
        });
    }
    study.check_first_row(first, names.len(), header.is_some())?;

    let last_named = names.iter().rposition(|name| !name.is_empty());
    let filled_width = last_named.filter(|_| names.len() != head.shape.width);
    let filled_width = filled_width.unwrap_or(last_filled.max(last_named.unwrap_or(0))) + 1;
    let padded = filled_width > last_filled || names.is_empty();
    let width = if padded { head.shape.width } else { 0 };
    names.resize(width.max(filled_width), String::new());

    let mut notes = Vec::new();
    let is_title = |line: &&Line| header.is_none_or(|header| header.number != line.number);
    let titles = above.iter().filter(is_title).map(|line| (line.number, excerpt(&line.text)));
    let titles: Vec<_> = titles.chain(head.passed_over.iter().cloned()).collect();
    let last = titles.iter().max().cloned();
    notes.extend(last.map(|(line, text)| Note::Preamble { count: titles.len(), line, text }));
    // A lone name above one column says nothing new, unless it may be a title or a spoilt value.
    if let Some(header) = header.filter(|_| filled_width == 1 && study.numbered.is_none())
        && !names[0].chars().all(|c| c.is_alphabetic() || c == '_')
    {
        notes.push(Note::Header { line: header.number, text: excerpt(&header.text) });
    }
    if named.is_some_and(|line| str::from_utf8(&line.text).is_err()) {
        notes.push(Note::CodePage);
    }
    notes.extend(study.numbered.map(Note::NumberedHeader));
    let candidates = study.candidates(&names[..filled_width]);
    Ok(Layout {
        first_row: first.number,
        schema: Schema { varying: study.varying(), ..Schema::new(names, candidates) },
        filled_width,
        numeric: study.numeric.iter().copied().filter(|&at| at < filled_width).collect(),
        has_commented_header: named.is_some() && header.is_none(),
        is_one_line: false,
        notes,
    })
}

/// The decimal mark that the first rows show in the given columns.
pub fn decimal_mark(head: &Head, options: &Reading, columns: &[usize]) -> Decimal {
    let study = Study::new(head, options);
    let cells = || columns.iter().flat_map(|&column| study.cells(column));
    let has =
        |mark, cell: &[u8]| cell.contains(&mark) && number::spelled(cell, mark, false).is_some();
    // Semicolons are what spreadsheets use when the comma is taken.
    let is_certain = |cell| head.shape.delimiter == b';' || !number::is_grouped(cell);
    if cells().any(|cell| has(b',', cell) && is_certain(cell)) {
        Decimal::Seen(b',')
    } else {
        Decimal::Unknown
    }
}

impl<'a> Study<'a> {
    fn new(head: &'a Head, options: &'a Reading) -> Self {
        let rows = head.lines.iter().filter(|l| l.shape == Some(head.shape));
        let split = |line: &'a Line| fields::split(&line.text, head.shape.delimiter);
        let sample: Vec<_> = rows.rev().take(5).map(split).collect();
        let numeric = (0..head.shape.width)
            .filter(|&column| sample.iter().any(|row| holds_value(row[column])))
            .collect();
        let mut opening = head.lines.iter().map(split);
        let first = opening.next().unwrap_or_default();
        let is_numbered = (head.shape.delimiter != SPACES || first.len() == 1)
            && head.comments.is_empty()
            && header::is_numbered(&first, &opening.collect::<Vec<_>>());
        Study {
            head,
            options,
            sample,
            numeric,
            numbered: is_numbered.then(|| head.lines[0].number),
        }
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &'a [u8]> {
        self.sample.iter().filter_map(move |row| row.get(column).copied())
    }

    fn split<'l>(&self, line: &'l Line) -> Vec<&'l [u8]> {
        fields::split(&line.text, self.head.shape.delimiter)
    }

    /// The index of the first line that is a row, sound or damaged.
    fn first_row(&self) -> usize {
        if self.numbered.is_some() {
            return 1;
        }
        let lines = &self.head.lines;
        let sound = lines.iter().position(|line| self.is_row(line));
        let shaped = || lines.iter().position(|l| l.shape == Some(self.head.shape));
        let mut first = sound.or_else(shaped).unwrap_or(0);
        while first > 0 && self.is_damaged_row(&lines[first - 1]) {
            first -= 1;
        }
        first
    }

    /// Whether the line has something like a value wherever the table has numbers.
    fn is_row(&self, line: &Line) -> bool {
        let fields = self.split(line);
        let could_be_value = |&at: &usize| {
            fields[at].is_empty()
                || resembles_value(fields[at])
                || holds_value(fields[at])
                || self.head.shape.width == 1 && number::is_spoilt_value(fields[at])
        };
        let has_value = |&at: &usize| self.numeric.len() == 1 || !fields[at].is_empty();
        fields.len() == self.head.shape.width
            && self.numeric.iter().all(could_be_value)
            && self.numeric.iter().any(has_value)
            && !self.is_padded_title(&fields)
            && (fields.len() == 1 || self.is_worded(line))
            && !self.is_surely_header(&fields)
    }

    /// A spreadsheet pads a title with empty cells. Only a header below it tells it from a row.
    fn is_padded_title(&self, fields: &[&[u8]]) -> bool {
        let [title, padding @ ..] = fields else {
            return false;
        };
        !padding.is_empty() && padding.iter().all(|f| f.is_empty()) && !resembles_value(title)
    }

    fn is_damaged_row(&self, line: &Line) -> bool {
        let fields = self.split(line);
        if self.is_surely_header(&fields) || fields.len() > 1 && !self.is_worded(line) {
            return false;
        }
        if fields.len() == self.head.shape.width {
            let has_number = self.numeric.iter().any(|&at| is_number(fields[at]));
            let names = |l: &Line| l.number < line.number && self.is_full_header(l);
            let asked = |l: &Line| l.number < line.number && self.is_surely_header(&self.split(l));
            return has_number
                || self.is_worded(line) && self.head.lines.iter().any(asked)
                || self.is_padded_title(&fields) && self.head.lines.iter().any(names);
        }
        // A short or long row, or a value with a unit; but not a sentence that opens with a count.
        let is_short = fields.len() <= 2 && fields.first().is_some_and(|f| is_number(f));
        let is_value = |field: &&[u8]| resembles_value(field);
        let shares_delimiter = self.head.shape.delimiter != SPACES && fields.len() > 1;
        let follows_header = |l: &Line| l.number + 1 == line.number && self.is_full_header(l);
        is_short
            || fields.iter().all(is_value)
            || shares_delimiter && fields.iter().any(|field| is_number(field)) && {
                self.head.lines.iter().any(follows_header)
            }
    }

    fn is_full_header(&self, line: &Line) -> bool {
        let fields = self.split(line);
        let is_named = |&at: &usize| !fields[at].is_empty() && !is_number(fields[at]);
        fields.len() == self.head.shape.width && self.numeric.iter().all(is_named)
    }

    /// Whether the user named one of these fields, or they are the bounds of buckets, or pandas' default `,0,1`.
    fn is_surely_header(&self, fields: &[&[u8]]) -> bool {
        let asked = self.options.column.as_deref();
        let asked = asked.filter(|name| !is_number(name.as_bytes()));
        let counts_up = |(at, field): (usize, &&[u8])| *field == at.to_string().as_bytes();
        let is_pandas = matches!(fields, [b"", rest @ ..]
            if !rest.is_empty() && rest.iter().enumerate().all(counts_up));
        let names = || fields.iter().map(|field| header::name(field)).collect::<Vec<_>>();
        let says = self
            .options
            .selection
            .interval
            .as_deref()
            .is_some_and(|name| names().contains(&name.into()));
        let opens_with_word =
            fields.first().is_some_and(|first| !resembles_value(first) && !holds_value(first));
        let is_first = self.head.lines.first().is_some_and(|line| self.split(line) == fields);
        let ends_unbounded = fields.last().is_some_and(|last| last.eq_ignore_ascii_case(b"+inf"));
        is_first
            && (opens_with_word || ends_unbounded)
            && crate::input::buckets::among(&names(), says).is_some()
            || is_pandas && self.numeric.contains(&0)
            || !fields.contains(&&b"="[..])
                && asked.is_some_and(|name| fields.iter().any(|field| to_text(field) == name))
    }

    /// Whether the line is more than a rule or a row of units.
    fn is_worded(&self, line: &Line) -> bool {
        let is_rule = line.text.iter().all(|byte| b"-=_+|: \t".contains(byte));
        // A header may itself be short names such as `m` and `s`; units come below one.
        let is_first = self.head.lines.first().is_some_and(|first| first.number == line.number);
        let is_unit = |field: &&[u8]| {
            is_unit(field)
                && !holds_value(field)
                && !(is_first && field.first().is_some_and(u8::is_ascii_alphabetic))
        };
        !is_rule && !self.split(line).iter().all(is_unit)
    }

    /// The nearest line above the data that names the columns, passing rules and units.
    fn header(&self, above: &'a [Line]) -> Option<&'a Line> {
        if self.numbered.is_some() {
            return above.first();
        }
        let mut nearest = above.iter().rev();
        let asked = |line: &&Line| self.is_surely_header(&self.split(line));

        let width = self.head.shape.width;
        let fits = |line: &&Line| match self.names(line).len() {
            count if count == width => true,
            // A header of another width is kept, so that the rows are reported as not fitting it.
            count => self.head.shape.delimiter != SPACES && (count > 1 || self.numeric == [0]),
        };
        let named = nearest.clone().filter(fits).find(asked);
        named.or_else(|| nearest.find(|line| self.is_worded(line)).filter(fits))
    }

    fn names(&self, line: &Line) -> Vec<String> {
        let shape = self.head.shape;
        let mut fields = self.split(line);
        if shape.width == 1 && fields.len() > 1 && shape.delimiter == SPACES {
            fields = vec![line.text.trim_ascii()];
        }
        if shape.delimiter == SPACES
            && fields.len() > shape.width
            && header::far_apart(&line.text).len() == shape.width
        {
            fields = header::far_apart(&line.text);
        }
        if fields.len() + 1 == shape.width && self.has_row_names() {
            fields.insert(0, b"");
        }
        fields.into_iter().map(header::name).collect()
    }

    /// R writes a name or a number before each row, and no heading for those.
    fn has_row_names(&self) -> bool {
        let shape = self.head.shape;
        let firsts: Vec<&[u8]> = self.cells(0).collect();
        let numbers: Vec<u64> =
            firsts.iter().filter_map(|cell| str::from_utf8(cell).ok()?.parse().ok()).collect();
        // The sample is in reverse order.
        let counts = numbers.len() == firsts.len() && numbers.is_sorted_by(|a, b| a > b);
        let is_named = !self.numeric.contains(&0)
            && crate::base::text::distinct(&firsts).len() == firsts.len();
        // Otherwise the extra field could be the end of a number with a decimal comma.
        let is_quoted = self.head.lines.last().is_some_and(|line| line.text.starts_with(b"\""));
        let has_points =
            self.sample.iter().flatten().any(|cell| cell.contains(&b'.') && is_number(cell));
        let ends_empty = self.cells(shape.width - 1).all(<[u8]>::is_empty);
        (counts || is_named)
            && (is_quoted
                || firsts.len() > 2 && shape.width > 2 && (has_points || shape.delimiter != b','))
            && !ends_empty
    }

    fn check_first_row(&self, first: &Line, names: usize, has_header: bool) -> Result<()> {
        let place = Place::Line(first.number);
        let shape = self.head.shape;
        let mut rows = self.head.lines.iter().filter(|l| l.shape == Some(shape));
        if shape.delimiter == b','
            && self.options.delimiter.is_none()
            && names != shape.width
            && let Some(row) = rows.clone().next()
            && rows.all(|row| is_number(row.text.trim_ascii()))
        {
            return Err(Problem::AmbiguousComma(excerpt(&row.text)).at(Place::Line(row.number)));
        }
        if !has_header && first.shape == Some(shape) && !self.is_row(first) {
            return Err(Problem::AmbiguousHeader(excerpt(&first.text)).at(place));
        }
        Ok(())
    }

    /// The columns whose first values are fractions that go both ways, as no clock or counter does.
    fn varying(&self) -> Vec<usize> {
        let varies = |&column: &usize| {
            let values: Vec<f64> = self.cells(column).filter_map(number::plain).collect();
            let changes =
                |goes: fn(&f64, &f64) -> bool| values.windows(2).any(|two| goes(&two[0], &two[1]));
            values.iter().any(|value| value.fract() != 0.0) && changes(f64::lt) && changes(f64::gt)
        };
        self.numeric.iter().copied().filter(varies).collect()
    }

    /// A column that says `NA` in the first rows may well hold numbers further down.
    fn candidates(&self, names: &[String]) -> Vec<usize> {
        let is_absent = |cell: &[u8]| cell.is_empty() || is_placeholder(cell);
        let is_index = |at| at == 0 && matches!(names, [a, b, ..] if a.is_empty() && !b.is_empty());
        let has_numbers = |at| self.numeric.binary_search(&at).is_ok();
        let may_have_numbers =
            |at| self.cells(at).all(is_absent) && !self.cells(at).all(<[u8]>::is_empty);
        let is_time = |at: usize| {
            crate::input::names::tells_time(&names[at]) && !self.cells(at).any(is_number)
        };
        (0..names.len())
            .filter(|&at| {
                (has_numbers(at) || may_have_numbers(at)) && !is_index(at) && !is_time(at)
            })
            .collect()
    }
}
