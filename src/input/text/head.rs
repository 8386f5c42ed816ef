//! Reads just enough lines to see which format a text has and, for a table, its shape.

use std::collections::BTreeMap;

use super::fields::{self, SPACES};
use super::{Lines, gathering, lammps, omnet, pairs};
use crate::base::text::distinct;
use crate::input::limits::{self, Idle};
use crate::input::wording::{excerpt, to_text};
use crate::input::{Problem, Reading, Result, number};

/// This many rows of one shape settle the layout, if they are close together.
const ROWS_NEEDED: usize = 5;
/// Words and numbers between spaces may be prose, so more such rows are needed.
const WORDY_ROWS_NEEDED: usize = 20;
/// After this many lines the commonest shape has to do.
const MOST_LINES: usize = 2000;

pub enum Format {
    Table(Head),
    Histograms,
    /// It has the line that shows it.
    Log(String),
    Omnet,
    Lammps,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shape {
    pub delimiter: u8,
    pub width: usize,
}

pub struct Line {
    pub number: u64,
    pub text: Vec<u8>,
    /// `None` for a comment, or a line without any number.
    pub shape: Option<Shape>,
    is_wordy: bool,
}

/// The first lines of a table, without the blank ones.
pub struct Head {
    pub lines: Vec<Line>,
    pub comments: Vec<Line>,
    /// The number and the start of each line that would pass for a part of the table, and is none.
    pub passed_over: Vec<(u64, String)>,
    pub shape: Shape,
}

impl Head {
    /// Whether any of its lines mixes words with numbers, as those of a log do.
    pub fn is_wordy(&self) -> bool {
        self.lines.iter().any(|line| line.is_wordy || line.text.contains(&b'='))
    }

    /// Whether it is nothing but results with a name each, as `wait: 4.5` is.
    pub fn opens_with_record(&self) -> bool {
        let first_name = |line: &Line| Some(pairs::of(&to_text(&line.text))?.swap_remove(0).name);
        let names: Option<Vec<String>> = self.lines.iter().map(first_name).collect();
        self.shape.delimiter == SPACES
            && names.is_some_and(|names| names.len() > 1 && distinct(&names).len() == names.len())
    }
}

/// Whether the last `lines` are a row of names with one row of values, as a model's settings are, or a
/// title with an empty row. They are no part of the table that `next` begins.
fn ends_in_preamble(lines: &[Line], next: &Line, options: &Reading) -> bool {
    let [earlier @ .., above, last] = lines else { return false };
    let is_first =
        earlier.iter().all(|line| line.shape.is_none() || line.is_wordy) && above.shape.is_none();
    match last.shape {
        Some(Shape { delimiter, width }) => {
            let [old, new] = [above, next].map(|line| fields::split(&line.text, delimiter));
            let are_new = new.iter().all(|name| {
                !name.is_empty() && !number::resembles_value(name) && !old.contains(name)
            });
            is_first && delimiter != SPACES && old.len() == width && new.len() == width && are_new
        }
        None => {
            let is_title = above.text.split(u8::is_ascii_whitespace).count() > 2;
            let is_asked = options
                .column
                .as_ref()
                .is_some_and(|name| name.as_bytes() == above.text.trim_ascii());
            is_first && is_title && !is_asked && last.text.trim_ascii() == b"\"\""
        }
    }
}

fn is_behaviorspace_sheet(line: &[u8]) -> bool {
    let has = |words: &[u8]| memchr::memmem::find(line, words).is_some();
    has(b"BehaviorSpace results") && has(b"Spreadsheet version")
}

pub fn survey(source: &mut Lines, options: &Reading) -> Result<Format> {
    let mut lines = Vec::<Line>::new();
    let (mut comments, mut passed_over) = (Vec::new(), Vec::new());
    let mut idle = Idle::default();
    let mut settled = None;
    let mut heading = Heading::default();
    while settled.is_none() && lines.len() < MOST_LINES && source.advance()? {
        let text = source.current();
        let place = source.place();
        idle.pass(text).map_err(|problem| problem.at(place))?;
        if text.contains(&0) {
            return Err(Problem::UnknownBinary.at(place));
        } else if lines.is_empty() && is_behaviorspace_sheet(text) {
            let what = "BehaviorSpace's spreadsheet output";
            let remedy = "run the experiment again with its table output";
            return Err(Problem::Unsupported { what, remedy }.into());
        } else if lines.is_empty() && super::hdr::is_signature(text) {
            return Ok(Format::Histograms);
        } else if gathering::is_signature(text) && options.delimiter.is_none() {
            return Ok(Format::Log(excerpt(text)));
        } else if lammps::is_signature(text) {
            return Ok(Format::Lammps);
        } else if matches!(&lines[..], [first] if omnet::is_signature(&first.text, text)) {
            return Ok(Format::Omnet);
        } else if fields::is_blank(text) {
            continue;
        }
        let (number, text) =
            take_quoted_row(&mut lines, text, options).unwrap_or((source.number, text.to_vec()));
        let mut line = Line { number, text, shape: None, is_wordy: false };
        if fields::is_comment(&line.text) {
            comments.push(line);
            continue;
        }
        let agreed = heading.agreed_split(&line.text).filter(|_| options.delimiter.is_none());
        let is_under_heading = agreed.is_some();
        let split = agreed.map_or_else(
            || best_split(&line.text, options),
            |split| Some(split).filter(|(_, fields)| fields.iter().any(|field| holds_value(field))),
        );
        if split.is_none() && !is_under_heading {
            heading = Heading::of(&line.text);
        }
        if let Some((delimiter, fields)) = split {
            let width = fields.len();
            let within = limits::COLUMNS.check(width as u64);
            within.map_err(|problem| problem.at(place))?;
            line.shape = Some(Shape { delimiter, width });
            line.is_wordy = delimiter == SPACES && !fields.into_iter().all(number::is_number);
        }
        if ends_in_preamble(&lines, &line, options) {
            passed_over.extend(
                lines.drain(lines.len() - 2..).map(|line| (line.number, excerpt(&line.text))),
            );
        }
        lines.push(line);
        settled = repeated_shape(&lines);
    }
    let first = lines.first().ok_or(Problem::Empty)?;
    let shape = settled.or_else(|| commonest_shape(&lines));
    let shape = shape.ok_or_else(|| Problem::NoTable(excerpt(&first.text)))?;
    Ok(Format::Table(Head { lines, comments, passed_over, shape }))
}

/// If `last` cleanly closes a quoted field that one of `lines` opened, takes that row's lines out
/// and returns its first line's number and its text as one line. A stray quote joins nothing.
fn take_quoted_row(
    lines: &mut Vec<Line>,
    last: &[u8],
    options: &Reading,
) -> Option<(u64, Vec<u8>)> {
    let is_unbalanced = |text: &[u8]| memchr::memchr_iter(b'"', text).count() % 2 == 1;
    if !is_unbalanced(last) {
        return None;
    }
    let first = lines.iter().rposition(|line| is_unbalanced(&line.text))?;
    let parts: Vec<&[u8]> =
        lines[first..].iter().map(|line| &line.text[..]).chain([last]).collect();
    let row = parts.join(&b'\n');
    let breaks = parts.len() - 1;
    let holds_every_break = |delimiter| fields::quoted_line_breaks(&row, delimiter) == breaks;
    let is_row = match best_split(&row, options) {
        Some((delimiter, _)) => holds_every_break(delimiter),
        None => [b',', b';', b'\t', b'|', SPACES].into_iter().any(holds_every_break),
    };
    let joined = is_row.then(|| (lines[first].number, parts.join(&b' ')))?;
    lines.truncate(first);
    Some(joined)
}

/// The delimiters that a field may also hold as text, in the order in which to prefer them.
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// Whether a field is more than words.
pub fn holds_value(field: &[u8]) -> bool {
    number::is_number(field)
        || number::items(field).is_some()
        || crate::input::date::span(field).is_some()
}

/// How many fields the last line of words has under each delimiter.
#[derive(Default)]
struct Heading([usize; DELIMITERS.len()]);

impl Heading {
    fn of(line: &[u8]) -> Self {
        Self(DELIMITERS.map(|delimiter| fields::split(line, delimiter).len()))
    }

    /// The line cut by a delimiter on which it and the heading agree.
    fn agreed_split<'a>(&self, line: &'a [u8]) -> Option<(u8, Vec<&'a [u8]>)> {
        let possible = DELIMITERS.into_iter().zip(self.0).filter(|(_, width)| *width > 1);
        let splits =
            possible.map(|(delimiter, width)| (width, (delimiter, fields::split(line, delimiter))));
        let agreed = splits.filter(|(width, (_, fields))| fields.len() == *width);
        // Of equals the last is taken, so go from the least preferred.
        agreed.rev().max_by_key(|(width, _)| *width).map(|(_, split)| split)
    }
}

/// The likeliest way to cut one line so that a number appears.
fn best_split<'a>(line: &'a [u8], options: &Reading) -> Option<(u8, Vec<&'a [u8]>)> {
    let attempt = |delimiter: u8| {
        let fields = fields::split(line, delimiter);
        let has_number = fields
            .iter()
            .any(|field| number::is_number(field) || delimiter != SPACES && holds_value(field));
        has_number.then_some((delimiter, fields))
    };
    if let Some(delimiter) = options.delimiter {
        return attempt(delimiter as u8);
    }
    let separated = |delimiter| attempt(delimiter).filter(|(_, fields)| fields.len() > 1);
    let all_numbers = |(_, fields): &(u8, Vec<&[u8]>)| fields.iter().all(|f| number::is_number(f));
    let commas_are_marks = options.decimal == Some(',') && !line.contains(&b'"')
        || options.decimal == Some('.') && number::spelled(line, b'.', true).is_some();
    // A label may hold a bar or a semicolon, which then cuts out fewer numbers than the commas do.
    let numbers =
        |(_, fields): &(u8, Vec<&[u8]>)| fields.iter().filter(|f| number::is_number(f)).count();
    let by_commas = separated(b',').filter(|_| !commas_are_marks).as_ref().map_or(0, numbers);
    [b'\t', b';', b'|']
        .into_iter()
        .filter_map(separated)
        .find(|split| all_numbers(split) || numbers(split) >= by_commas)
        // `1,5 2,5` is two numbers, not three fields.
        .or_else(|| separated(SPACES).filter(all_numbers))
        .or_else(|| separated(b',').filter(|_| !commas_are_marks))
        .or_else(|| attempt(SPACES))
}

fn repeated_shape(lines: &[Line]) -> Option<Shape> {
    let last = lines.last()?;
    // A first `0` may be a value or pandas' header, and a few rows can lie far from it by chance.
    let needed = if last.is_wordy || lines[0].text.trim_ascii() == b"0" {
        WORDY_ROWS_NEEDED
    } else {
        ROWS_NEEDED
    };
    let recent = lines.iter().rev().take(2 * needed);
    let alike = recent.filter(|line| line.shape == last.shape).count();
    last.shape.filter(|_| alike >= needed)
}

/// A tie goes to the later shape, since titles come before data.
fn commonest_shape(lines: &[Line]) -> Option<Shape> {
    let mut scores = BTreeMap::<Shape, (usize, u64)>::new();
    for line in lines {
        if let Some(shape) = line.shape {
            let (weight, last_seen) = scores.entry(shape).or_default();
            *weight += if line.is_wordy { 1 } else { WORDY_ROWS_NEEDED };
            *last_seen = line.number;
        }
    }
    let best = scores.into_iter().max_by_key(|&(_, score)| score);
    best.map(|(shape, _)| shape)
}
