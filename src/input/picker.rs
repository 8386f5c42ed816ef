//! Takes the value from each row of any format, and notes what the other columns say.

use super::cell::Cell;
use super::note::Tally;
use super::rows::{Clock, Key, Rows, Trust};
use super::schema::Schema;
use super::wording::{excerpt, list, to_text};
use super::{Note, Place, Problem, ReadOptions, Result, date, limits, names, number};

/// A wider table has its keys near the front, if it has any.
const MOST_WATCHED: usize = 64;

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
    pub schema: Schema,
    pub column: usize,
    pub decimal: Decimal,
    pub rows: Rows,
    pub is_timed: bool,
    /// Whether a timed row with no value may stay, as NaN, to mark the end of the one before.
    pub keeps_gaps: bool,
    /// Whether the format itself writes NaN for a time in which nothing was recorded.
    pub has_gaps: bool,
    /// The column of weights, and whether it holds their logarithms.
    weights: Option<(usize, bool)>,
    filters: Vec<Filter>,
    filtered: u64,
    filtered_in_a_row: u64,
    skip_invalid: bool,
    invalid: Tally,
    invalid_in_a_row: u64,
    pub strays: Tally,
    pub summaries: Tally,
    pub notes: Vec<Note>,
}

/// The column that is likeliest to advance from row to row, among those that are `free`.
fn likely_clock(schema: &Schema, free: &[usize]) -> Option<(usize, Trust)> {
    let named = |test: fn(&str) -> bool, trust| {
        free.iter().find(|&&at| test(&schema.names[at])).map(|&at| (at, trust))
    };
    let has_index =
        matches!(&schema.names[..], [first, second, ..] if first.is_empty() && !second.is_empty());
    let first = free.first().filter(|&&at| {
        at == 0 && !schema.has_no_keys && !names::tells_circumstance(&schema.names[0])
    });
    let declared = schema.clock.filter(|at| free.contains(at)).map(|at| (at, Trust::Declared));
    declared
        .or_else(|| named(names::counts_rows, Trust::NamedAsCounter))
        .or_else(|| named(names::tells_time, Trust::NamedAsTime))
        .filter(|(_, trust)| *trust == Trust::Declared || !schema.has_no_keys)
        .or(first.map(|&at| (at, if has_index { Trust::NamedAsCounter } else { Trust::Guessed })))
}

impl Picker {
    pub fn new(schema: Schema, options: &ReadOptions) -> Result<Self, Problem> {
        let mut notes = Vec::new();
        let mut taken = Vec::new();
        let mut find = |option, given: Option<&String>| {
            let Some(given) = given else { return Ok::<_, Problem>(None) };
            let column = schema.find(option, given)?;
            if given.parse().is_ok_and(|number: usize| number != column + 1) {
                notes.push(Note::NameOverNumber {
                    option,
                    given: given.clone(),
                    position: column + 1,
                });
            }
            taken.push(column);
            Ok(Some(column))
        };
        let time = find("--time", options.time.as_ref())?;
        let weight = find("--weight", options.weight.as_ref())?.map(|at| (at, false));
        let weights =
            weight.or(find("--log-weight", options.log_weight.as_ref())?.map(|at| (at, true)));
        let by = find("--by", options.by.as_ref())?;
        let mut filters = Vec::new();
        for (name, text) in &options.filters {
            let bytes = text.as_bytes();
            let number = number::plain(bytes).or(number::flag(bytes)).or(date::seconds(bytes));
            filters.extend(find("--where", Some(name))?.map(|column| Filter {
                column,
                text: text.clone(),
                number,
            }));
        }
        let asked = find("--column", options.column.as_ref())?;
        let is_bookkeeping = |name: &str| {
            names::counts_rows(name) || names::tells_time(name) || names::tells_replications(name)
        };
        let mut all = schema.candidates.clone();
        all.retain(|at| {
            options.all_columns && !taken.contains(at) && !is_bookkeeping(&schema.names[*at])
        });
        let column = match asked.or(all.first().copied()) {
            Some(column) => column,
            None => schema.only_candidate(&taken)?,
        };
        if asked.is_none() && all.is_empty() && schema.names.len() > 1 {
            notes.push(Note::DefaultColumn(schema.describe(column)));
        }
        taken.push(column);

        let mut free: Vec<usize> = (0..schema.names.len().min(MOST_WATCHED)).collect();
        free.retain(|at| {
            !taken.contains(at) && !schema.unwatched.contains(at) && !all.contains(at)
        });
        let unused_weights = schema
            .names
            .iter()
            .enumerate()
            .find(|&(at, name)| at != column && names::tells_weight(name));
        notes.extend(
            unused_weights
                .filter(|_| weights.is_none())
                .map(|(at, _)| Note::UnusedWeights(schema.describe(at))),
        );
        let evident = free
            .iter()
            .copied()
            .find(|&at| !options.pool && names::tells_replications(&schema.names[at]));
        let by = by.map(|at| (at, true)).or(evident.map(|at| (at, false)));
        free.retain(|&at| by.is_none_or(|(by, _)| by != at));
        let clock = time.map(|at| (at, Trust::Weighs)).or_else(|| likely_clock(&schema, &free));
        let is_key = |&at: &usize| {
            !schema.has_no_keys
                && clock.is_none_or(|(clock, trust)| clock != at || trust == Trust::Guessed)
        };
        let rows = Rows {
            clock: clock.map(|(column, trust)| Clock { column, trust, readings: Vec::new() }),
            keys: free.into_iter().filter(is_key).map(Key::new).collect(),
            by: by.map(|(column, is_given)| (Key::new(column), is_given)),
            weights: weights.map(|_| Vec::new()),
            others: all.into_iter().filter(|&at| at != column).map(|at| (at, Vec::new())).collect(),
            is_pooled: options.pool,
            ..Rows::default()
        };
        Ok(Picker {
            schema,
            column,
            decimal: options.decimal.map_or(Decimal::Unknown, |mark| Decimal::Given(mark as u8)),
            rows,
            is_timed: time.is_some(),
            keeps_gaps: false,
            has_gaps: options.skip_invalid,
            weights,
            filters,
            filtered: 0,
            filtered_in_a_row: 0,
            skip_invalid: options.skip_invalid,
            invalid: Tally::default(),
            invalid_in_a_row: 0,
            strays: Tally::default(),
            summaries: Tally::default(),
            notes,
        })
    }

    /// Whether `--where` keeps the row whose cells `row` gives.
    #[inline]
    pub fn is_wanted<'a>(&mut self, row: impl Fn(usize) -> Cell<'a>, place: Place) -> Result<bool> {
        if self.filters.iter().all(|filter| self.admits(filter, row(filter.column))) {
            return Ok(true);
        }
        self.filtered += 1;
        self.filtered_in_a_row += 1;
        let within = limits::UNMATCHED_ROWS.check(self.filtered_in_a_row);
        within.map(|()| false).map_err(|problem| problem.at(place))
    }

    /// Appends the value of the row whose cells `row` gives. False if the row was left out.
    #[inline]
    pub fn offer<'a>(
        &mut self,
        row: impl Fn(usize) -> Cell<'a>,
        place: Place,
        values: &mut Vec<f64>,
    ) -> Result<bool> {
        Ok(self.is_wanted(&row, place)? && self.take(row, place, values)?)
    }

    /// The same for a row that is wanted.
    #[inline]
    pub fn take<'a>(
        &mut self,
        row: impl Fn(usize) -> Cell<'a>,
        place: Place,
        values: &mut Vec<f64>,
    ) -> Result<bool> {
        let is_summary = self.is_labelled_as_summary(&row);
        let (value, reading, weight) = match self.numbers_of(&row) {
            Ok(numbers) => numbers,
            Err(_) if is_summary => {
                self.summaries.add(1, place);
                return Ok(false);
            }
            Err(problem) => return self.reject(problem, place).map(|()| false),
        };
        for index in 0..self.rows.others.len() {
            let column = self.rows.others[index].0;
            let other = self.finite(row(column), column).unwrap_or(f64::NAN);
            self.rows.others[index].1.push(other);
        }
        let rows = &mut self.rows;
        if is_summary {
            rows.labelled_as_summary.push(rows.places.len());
        }
        rows.places.extend(place, 1);
        rows.clock.iter_mut().for_each(|clock| clock.readings.push(reading));
        rows.weights.iter_mut().for_each(|weights| weights.push(weight));
        rows.keys.retain_mut(|key| {
            key.push(row(key.column));
            !key.has_too_many()
        });
        if let Some((key, is_given)) = &mut rows.by {
            key.push(row(key.column));
            match limits::REPLICATIONS.check(key.labels.len() as u64) {
                Err(problem) if *is_given => return Err(problem.at(place)),
                Err(_) => rows.by = None,
                Ok(()) => {}
            }
        }
        if rows.places.len() == 200 {
            rows.clock.take_if(|clock| clock.trust < Trust::Declared && !clock.advances());
        }
        values.push(value);
        self.filtered_in_a_row = 0;
        self.invalid_in_a_row = 0;
        Ok(true)
    }

    /// A row's label stands first, or in a column with few values, or in place of its step.
    #[inline]
    fn is_labelled_as_summary<'a>(&self, row: &impl Fn(usize) -> Cell<'a>) -> bool {
        let is_label = |column| matches!(row(column), Cell::Text(text) if names::is_summary(text));
        let may_stand_first = self.schema.names.len() > 1
            && !self.schema.unwatched.contains(&0)
            && self.filters.iter().all(|filter| filter.column != 0);
        may_stand_first && is_label(0)
            || self.rows.keys.iter().any(|key| is_label(key.column))
            || self.rows.clock.as_ref().is_some_and(|clock| is_label(clock.column))
    }

    /// The row's value, its clock's reading and its weight. The last two may be NaN.
    #[inline]
    fn numbers_of<'a>(
        &mut self,
        row: &impl Fn(usize) -> Cell<'a>,
    ) -> Result<(f64, f64, f64), Problem> {
        let value = match self.finite(row(self.column), self.column) {
            Err(Problem::NotFinite { .. } | Problem::Missing { .. })
                if self.is_timed && self.keeps_gaps && self.has_gaps =>
            {
                f64::NAN
            }
            value => value?,
        };
        let reading = match self.rows.clock.as_ref().map(|clock| (clock.column, row(clock.column)))
        {
            None => f64::NAN,
            Some((column, cell)) if self.is_timed => match cell {
                Cell::Text(text) if let Some(seconds) = date::seconds(text) => seconds,
                _ => self.finite(cell, column)?,
            },
            Some((_, Cell::Text(text))) => reading(text, self.mark()),
            Some((_, Cell::Number(number) | Cell::Rounded(number, _))) => number,
        };
        let weight = match self.weights {
            None => f64::NAN,
            Some((column, true)) => match self.number(row(column), column)? {
                f64::NEG_INFINITY => f64::NEG_INFINITY,
                _ => self.finite(row(column), column)?,
            },
            Some((column, false)) => match self.finite(row(column), column)? {
                negative @ ..0.0 => return Err(Problem::NegativeWeight(negative)),
                weight => libm::log(weight),
            },
        };
        Ok((value, reading, weight))
    }

    /// Counts a bad row if the user allows that; otherwise it is an error.
    #[cold]
    pub fn reject(&mut self, problem: Problem, place: Place) -> Result<()> {
        // These are good numbers read the wrong way, and skipping them would bias the series.
        let misread = matches!(
            problem,
            Problem::AmbiguousComma(_) | Problem::MixedMarks(_) | Problem::NegativeWeight(_)
        );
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
        self.filters.is_empty() && !self.is_timed && self.weights.is_none() && self.rows.others.is_empty() && self.mark() == b'.'
// The first rows decide which columns are worth watching.
&& (self.rows.places.len() >= 200 || self.schema.names.len() == 1)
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
            Cell::Rounded(number, digits) => filter.number.is_some_and(|wanted| {
                (wanted - number).abs() <= libm::ldexp(number.abs(), -(digits as i32))
            }),
            Cell::Text(text) if let Some(flag) = number::flag(text) => {
                number::flag(filter.text.as_bytes()) == Some(flag)
            }
            Cell::Text(text) if to_text(text) == filter.text => true,
            // Long identifiers that differ can round to the same number.
            Cell::Text(text) => filter.number.is_some_and(|wanted| {
                wanted.abs() < 1e15 && number::spelled(text, self.mark(), false) == Some(wanted)
            }),
        }
    }

    #[inline]
    fn number(&mut self, cell: Cell, column: usize) -> Result<f64, Problem> {
        match cell {
            Cell::Number(value) | Cell::Rounded(value, _) => Ok(value),
            Cell::Text(text) => self.parse(text, column),
        }
    }

    #[inline]
    fn finite(&mut self, cell: Cell, column: usize) -> Result<f64, Problem> {
        match self.number(cell, column)? {
            value if value.is_finite() => Ok(value),
            _ => {
                Err(Problem::NotFinite { column: self.schema.describe(column), text: cell.shown() })
            }
        }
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
        if let Some(flag) = number::flag(text).filter(|_| !self.schema.candidates.contains(&column))
        {
            return Ok(flag);
        }
        if let Some(seconds) = date::span(text) {
            if !self.notes.contains(&Note::DurationUnit("seconds")) {
                self.notes.push(Note::DurationUnit("seconds"));
            }
            return Ok(seconds);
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

    /// The columns that must hold numbers, or that `--where` tests.
    pub fn asked_columns(&self) -> Vec<usize> {
        let time = self.rows.clock.iter().filter(|_| self.is_timed).map(|clock| clock.column);
        let filtered = self.filters.iter().map(|filter| filter.column);
        let others = self.rows.others.iter().map(|(column, _)| *column);
        time.chain(filtered)
            .chain(others)
            .chain(self.weights.map(|(column, _)| column))
            .chain([self.column])
            .collect()
    }

    /// Every column that `offer` still looks at, in order.
    pub fn used_columns(&self) -> Vec<usize> {
        let Rows { clock, keys, by, .. } = &self.rows;
        let mut columns = self.asked_columns();
        columns.extend(keys.iter().chain(by.as_ref().map(|(key, _)| key)).map(|key| key.column));
        columns.extend(clock.as_ref().map(|clock| clock.column));
        columns.extend((!self.schema.unwatched.contains(&0)).then_some(0));
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    pub fn needs_all_rows(&self) -> bool {
        let is_split = self.rows.by.as_ref().is_some_and(|(_, is_given)| *is_given);
        self.is_timed || is_split || self.weights.is_some() || !self.rows.others.is_empty()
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
        let counted = [
            (self.decimal == Decimal::Seen(b',')).then_some(Note::DecimalComma),
            (self.filtered > 0).then_some(Note::Filtered(self.filtered)),
            self.invalid.note(|count, first| Note::Invalid { count, first }),
            self.strays.note(|count, first| Note::Strays { count, first }),
            self.summaries.note(|count, first| Note::Summaries { count, first }),
        ];
        self.notes.iter().cloned().chain(counted.into_iter().flatten())
    }
}

/// What a clock's cell says, as a number or a date; NaN if it is neither.
#[inline]
pub fn reading(text: &[u8], mark: u8) -> f64 {
    let number = number::plain(text).or_else(|| date::seconds(text));
    number.or_else(|| number::spelled(text, mark, false)).unwrap_or(f64::NAN)
}
