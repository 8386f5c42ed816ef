//! Takes the value, and perhaps its time, from each row of any format.

use super::note::Tally;
use super::schema::Schema;
use super::wording::{excerpt, list, to_text};
use super::{Note, Place, Problem, ReadOptions, Result, limits, number};

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Number(f64),
    /// Empty for a missing value.
    Text(&'a [u8]),
}

/// What is known about the decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub enum Decimal {
    /// Only whole numbers so far.
    Unknown,
    Seen(u8),
    /// The user named it, so the other mark can only group thousands.
    Given(u8),
}

struct Filter {
    column: usize,
    text: String,
    number: Option<f64>,
}

pub struct Picker {
    schema: Schema,
    pub column: usize,
    pub decimal: Decimal,
    is_default: bool,
    time_column: Option<usize>,
    times: Vec<f64>,
    last_time: f64,
    filters: Vec<Filter>,
    filtered: u64,
    filtered_in_a_row: u64,
    skip_invalid: bool,
    invalid: Tally,
    invalid_in_a_row: u64,
}

impl Picker {
    pub fn new(schema: Schema, options: &ReadOptions) -> Result<Self, Problem> {
        let find = |option, given: &Option<String>| {
            let found = given.as_ref().map(|given| schema.find(option, given));
            found.transpose()
        };
        let time_column = find("--time", &options.time)?;
        let mut taken = Vec::from_iter(time_column);
        let mut filters = Vec::new();
        for (name, text) in &options.filters {
            let column = schema.find("--where", name)?;
            taken.push(column);
            filters.push(Filter {
                column,
                text: text.clone(),
                number: number::plain(text.as_bytes()),
            });
        }
        let column = match find("--column", &options.column)? {
            Some(column) => column,
            None => schema.only_candidate(&taken)?,
        };
        Ok(Picker {
            is_default: options.column.is_none() && schema.names.len() > 1,
            schema,
            column,
            decimal: match options.decimal {
                Some(mark) => Decimal::Given(mark as u8),
                None => Decimal::Unknown,
            },
            time_column,
            times: Vec::new(),
            last_time: f64::NEG_INFINITY,
            filters,
            filtered: 0,
            filtered_in_a_row: 0,
            skip_invalid: options.skip_invalid,
            invalid: Tally::default(),
            invalid_in_a_row: 0,
        })
    }

    /// Appends the value of the row whose cells `row` gives. False if the row was left out.
    #[inline]
    pub fn offer<'a>(
        &mut self,
        row: impl Fn(usize) -> Cell<'a>,
        place: Place,
        values: &mut Vec<f64>,
    ) -> Result<bool> {
        if !self.filters.iter().all(|f| self.admits(f, row(f.column))) {
            self.filtered += 1;
            self.filtered_in_a_row += 1;
            let within = limits::UNMATCHED_ROWS.check(self.filtered_in_a_row);
            return within.map(|()| false).map_err(|problem| problem.at(place));
        }
        let value = match self.finite(row(self.column), self.column) {
            Ok(value) => value,
            Err(problem) => return self.reject(problem, place).map(|()| false),
        };
        if let Some(column) = self.time_column {
            let time = match self.finite(row(column), column) {
                Ok(time) => time,
                Err(problem) => return self.reject(problem, place).map(|()| false),
            };
            let previous = std::mem::replace(&mut self.last_time, time);
            if time < previous {
                return Err(Problem::TimeDecreases { previous, time }.at(place));
            }
            self.times.push(time);
        }
        values.push(value);
        self.filtered_in_a_row = 0;
        self.invalid_in_a_row = 0;
        Ok(true)
    }

    /// Counts a bad row if the user allows that; otherwise it is an error.
    #[cold]
    pub fn reject(&mut self, problem: Problem, place: Place) -> Result<()> {
        // These are good numbers read the wrong way, and skipping them would bias the series.
        let misread = matches!(problem, Problem::AmbiguousComma(_) | Problem::MixedMarks(_));
        if misread || !self.skip_invalid {
            return Err(problem.at(place));
        }
        self.invalid.add(1, place);
        self.invalid_in_a_row += 1;
        let within = limits::IDLE_LINES.check(self.invalid_in_a_row);
        within.map_err(|problem| problem.at(place))
    }

    /// Whether a format may append plain numbers itself, and then call `saw`.
    pub fn takes_plain_numbers(&self) -> bool {
        self.filters.is_empty() && self.time_column.is_none() && self.mark() == b'.'
    }

    /// Records values that were read with a decimal point.
    pub fn saw(&mut self, values: &[f64]) {
        let has_fraction = |&value: &f64| value != value as i64 as f64;
        if self.decimal == Decimal::Unknown && values.iter().any(has_fraction) {
            self.decimal = Decimal::Seen(b'.');
        }
        if !values.is_empty() {
            self.invalid_in_a_row = 0;
        }
    }

    fn mark(&self) -> u8 {
        match self.decimal {
            Decimal::Unknown => b'.',
            Decimal::Seen(mark) | Decimal::Given(mark) => mark,
        }
    }

    fn admits(&self, filter: &Filter, cell: Cell) -> bool {
        match cell {
            Cell::Number(number) => filter.number == Some(number),
            Cell::Text(text) if to_text(text) == filter.text => true,
            // Long identifiers that differ can round to the same number.
            Cell::Text(text) => filter.number.is_some_and(|wanted| {
                wanted.abs() < 1e15 && number::spelled(text, self.mark(), false) == Some(wanted)
            }),
        }
    }

    #[inline]
    fn finite(&mut self, cell: Cell, column: usize) -> Result<f64, Problem> {
        let value = match cell {
            Cell::Number(value) => value,
            Cell::Text(text) => self.parse(text, column)?,
        };
        if value.is_finite() {
            return Ok(value);
        }
        let text = match cell {
            Cell::Number(value) => value.to_string(),
            Cell::Text(text) => excerpt(text),
        };
        let column = self.schema.describe(column);
        Err(Problem::NotFinite { column, text })
    }

    fn parse(&mut self, text: &[u8], column: usize) -> Result<f64, Problem> {
        let mark = self.mark();
        let is_given = matches!(self.decimal, Decimal::Given(_));
        let quick = (mark == b'.').then(|| number::plain(text)).flatten();
        if let Some(value) = quick.or_else(|| number::spelled(text, mark, is_given)) {
            if value.is_finite() && self.decimal == Decimal::Unknown && text.contains(&b'.') {
                self.decimal = Decimal::Seen(b'.');
            }
            return Ok(value);
        }
        if self.decimal == Decimal::Unknown
            && let Some(value) = number::spelled(text, b',', false)
        {
            if number::is_grouped(text) {
                return Err(Problem::AmbiguousComma(excerpt(text)));
            }
            self.decimal = Decimal::Seen(b',');
            return Ok(value);
        }
        let column = self.schema.describe(column);
        Err(if text.is_empty() {
            Problem::Missing { column }
        } else if !is_given && number::is_number(text) {
            Problem::MixedMarks(excerpt(text))
        } else {
            let text = excerpt(text);
            Problem::NotANumber { column, text }
        })
    }

    /// The columns that `offer` looks at.
    pub fn used_columns(&self) -> Vec<usize> {
        let filtered = self.filters.iter().map(|filter| filter.column);
        let others = filtered.chain(self.time_column);
        others.chain([self.column]).collect()
    }

    pub fn is_timed(&self) -> bool {
        self.time_column.is_some()
    }

    pub fn take_times(&mut self) -> Vec<f64> {
        std::mem::take(&mut self.times)
    }

    pub fn column_name(&self) -> Option<&str> {
        Some(self.schema.names[self.column].as_str()).filter(|name| !name.is_empty())
    }

    pub fn why_empty(&self) -> Problem {
        if self.invalid.count > 0 {
            return Problem::AllInvalid(self.invalid.count);
        }
        if self.filtered == 0 {
            return Problem::Empty;
        }
        let condition = |f: &Filter| format!("`{}` in {}", f.text, self.schema.describe(f.column));
        Problem::NoMatch(list(self.filters.iter().map(condition)))
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        let column = self.schema.describe(self.column);
        let invalid = |count, first| Note::Invalid { count, first };
        [
            self.is_default.then_some(Note::DefaultColumn(column)),
            (self.decimal == Decimal::Seen(b',')).then_some(Note::DecimalComma),
            (self.filtered > 0).then_some(Note::Filtered(self.filtered)),
            self.invalid.note(invalid),
        ]
        .into_iter()
        .flatten()
    }
}
