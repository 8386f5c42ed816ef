//! Takes the value from each row of any format, and notes what the other columns say.

use super::cell::Cell;
use super::filter::{Filter, reading};
use super::note::Tally;
use super::roles::Roles;
use super::rows::{Rows, Trust};
use super::schema::Schema;
use super::wording::{excerpt, list};
use super::{Note, Place, Problem, Reading, Result, calendar, date, limits, names, number};

/// What is known about the decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub enum Decimal {
    /// Only whole numbers so far.
    Unknown,
    Seen(u8),
    /// The user named it, so the other mark can only group thousands.
    Given(u8),
}

pub struct Picker {
    pub schema: Schema,
    pub column: usize,
    pub decimal: Decimal,
    pub rows: Rows,
    pub is_timed: bool,
    /// Whether a row with no value stays, as NaN, because it takes up time or has other values.
    keeps_gaps: bool,
    /// Whether the format itself writes NaN for a time in which nothing was recorded.
    pub has_gaps: bool,
    /// Whether the times are dates whose day and month have not been told apart yet.
    pub has_undecided_dates: bool,
    /// Whether the row now offered fails a condition, and only marks the end of the one before.
    is_excluded: bool,
    /// Whether there is a column of weights, denominators or counts.
    has_companions: bool,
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

impl Picker {
    pub fn new(schema: Schema, options: &Reading) -> Result<Self, Problem> {
        let Roles { column, mut rows, filters, notes } = Roles::of(&schema, options)?;
        let is_timed = options.time.is_some();
        rows.has_comparison = filters.iter().any(Filter::is_comparison);
        Ok(Picker {
            schema,
            column,
            decimal: options.decimal.map_or(Decimal::Unknown, |mark| Decimal::Given(mark as u8)),
            has_companions: rows.companion_columns().iter().any(Option::is_some),
            rows,
            is_timed,
            keeps_gaps: is_timed || options.keeps_gaps,
            has_gaps: false,
            has_undecided_dates: false,
            is_excluded: false,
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

    /// Whether to take the row whose cells `row` gives.
    #[inline]
    pub fn is_wanted<'a>(&mut self, row: impl Fn(usize) -> Cell<'a>, place: Place) -> Result<bool> {
        let mark = self.mark();
        let mut failed = self
            .filters
            .iter()
            .filter(|filter| !filter.admits(row(filter.column), mark))
            .peekable();
        self.is_excluded = failed.peek().is_some();
        if !self.is_excluded {
            return Ok(true);
        }
        let takes_up_time =
            self.keeps_gaps && failed.all(|filter| filter.may_test_state(&self.schema));
        self.filtered += 1;
        self.filtered_in_a_row += 1;
        let within = limits::UNMATCHED_ROWS.check(self.filtered_in_a_row);
        // Before the first row that counts there is nothing for it to end.
        let is_taken = takes_up_time && self.rows.count() > 0;
        within.map(|()| is_taken).map_err(|problem| problem.at(place))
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
        let numbers = match self.numbers_of(&row, is_summary) {
            Ok(numbers) => numbers,
            Err(_) if self.is_excluded => return Ok(false),
            Err(_) if is_summary => {
                self.summaries.add(1, place);
                return Ok(false);
            }
            Err(problem) => return self.reject(problem, place).map(|()| false),
        };
        for index in 0..self.rows.others.len() {
            let column = self.rows.others[index].0;
            let other = self.value(row(column), column).map_err(|problem| problem.at(place))?;
            self.rows.others[index].1.push(other);
        }
        let rows = &mut self.rows;
        let index = rows.places.len();
        rows.labelled_as_summary.extend(is_summary.then_some(index));
        let is_own_gap = self.has_gaps && numbers.value.is_nan();
        rows.excluded.extend((self.is_excluded || is_own_gap).then_some(index));
        rows.places.extend(place, 1);
        rows.clock.iter_mut().for_each(|clock| clock.readings.push(numbers.reading));
        rows.weights.iter_mut().for_each(|(_, all)| all.push(numbers.log_weight));
        rows.denominators.iter_mut().for_each(|(_, all)| all.push(numbers.denominator));
        rows.counts.iter_mut().for_each(|(_, all)| all.push(numbers.count));
        rows.push_labels(&row).map_err(|problem| problem.at(place))?;
        if rows.count() == 200 {
            rows.clock.take_if(|clock| clock.trust < Trust::Declared && !clock.advances());
        }
        values.push(numbers.value);
        if !self.is_excluded {
            self.filtered_in_a_row = 0;
        }
        self.invalid_in_a_row = 0;
        Ok(!self.is_excluded)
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

    /// A cell of values. One that is missing is NaN if the row must stay without it.
    #[inline]
    fn value(&mut self, cell: Cell, column: usize) -> Result<f64, Problem> {
        if self.rows.counts.is_some()
            && matches!(self.number(cell, column), Ok(f64::INFINITY))
            && super::buckets::side_named(&self.schema.names[column]) == Some(1)
        {
            return Ok(f64::INFINITY);
        }
        let may_be_gap = self.keeps_gaps && (self.skip_invalid || self.has_gaps);
        match self.finite(cell, column) {
            _ if self.is_excluded => Ok(f64::NAN),
            Err(problem) if !problem.is_misreading() && self.has_several_columns() => Ok(f64::NAN),
            Err(Problem::NotFinite { .. } | Problem::Missing { .. }) if may_be_gap => Ok(f64::NAN),
            Err(Problem::NotANumber { .. }) if may_be_gap && self.skip_invalid => Ok(f64::NAN),
            value => value,
        }
    }

    /// A summary's row is never a gap, so a bad value in it is an error here.
    #[inline]
    fn numbers_of<'a>(
        &mut self,
        row: &impl Fn(usize) -> Cell<'a>,
        is_summary: bool,
    ) -> Result<Numbers, Problem> {
        let value = match is_summary && !self.has_several_columns() {
            true => self.finite(row(self.column), self.column)?,
            false => self.value(row(self.column), self.column)?,
        };
        let reading = match self.rows.clock.as_ref().map(|clock| (clock.column, row(clock.column)))
        {
            None => f64::NAN,
            Some((column, cell)) if self.is_timed => match cell {
                Cell::Text(text) if let Some(seconds) = date::seconds(text) => seconds,
                Cell::Text(text) if let Some(packed) = calendar::undecided(text) => {
                    self.has_undecided_dates = true;
                    packed
                }
                _ => self.finite(cell, column)?,
            },
            Some((_, Cell::Text(text))) => reading(text, self.mark()),
            Some((_, Cell::Number(number) | Cell::Rounded(number, _))) => number,
        };
        let numbers = Numbers {
            value,
            reading,
            log_weight: f64::NAN,
            denominator: f64::NAN,
            count: f64::NAN,
        };
        let counts = !self.is_excluded && (!value.is_nan() || self.has_several_columns());
        if self.has_companions && counts { self.with_companions(row, numbers) } else { Ok(numbers) }
    }

    fn with_companions<'a>(
        &mut self,
        row: &impl Fn(usize) -> Cell<'a>,
        mut numbers: Numbers,
    ) -> Result<Numbers, Problem> {
        let [weight, denominator, count] = self.rows.companion_columns();
        if let Some(column) = weight {
            numbers.log_weight = match (self.number(row(column), column)?, self.rows.are_logarithms)
            {
                (f64::NEG_INFINITY, true) => f64::NEG_INFINITY,
                (_, true) => self.finite(row(column), column)?,
                (negative @ ..0.0, _) => return Err(Problem::NegativeWeight(negative)),
                _ => libm::log(self.finite(row(column), column)?),
            };
        }
        if let Some(column) = denominator {
            numbers.denominator = self.finite(row(column), column)?;
        }
        if let Some(column) = count {
            numbers.count = self.finite(row(column), column)?;
        }
        Ok(numbers)
    }

    /// Counts a bad row if the user allows that; otherwise it is an error.
    #[cold]
    pub fn reject(&mut self, problem: Problem, place: Place) -> Result<()> {
        if problem.is_misreading() || !self.skip_invalid {
            return Err(problem.at(place));
        }
        self.invalid.add(1, place);
        self.invalid_in_a_row += 1;
        let within = limits::IDLE_LINES.check(self.invalid_in_a_row);
        within.map_err(|problem| problem.at(place))
    }

    /// Whether a format may append plain numbers itself, and then call `saw`.
    pub fn takes_plain_numbers(&self) -> bool {
        // The first rows decide which columns are worth watching.
        let has_settled = self.rows.count() >= 200 || self.schema.names.len() == 1;
        has_settled && self.filters.is_empty() && !self.reads_beside_values() && self.mark() == b'.'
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
        let companions = self.rows.companion_columns().into_iter().flatten();
        time.chain(filtered).chain(others).chain(companions).chain([self.column]).collect()
    }

    /// Every column that `offer` still looks at, in order.
    pub fn used_columns(&self) -> Vec<usize> {
        let Rows { clock, keys, by, groups, interval, .. } = &self.rows;
        let mut columns = self.asked_columns();
        let labelled = keys.iter().chain(groups).chain(interval);
        columns.extend(labelled.chain(by.as_ref().map(|(key, _)| key)).map(|key| key.column));
        columns.extend(clock.as_ref().map(|clock| clock.column));
        columns.extend((!self.schema.unwatched.contains(&0)).then_some(0));
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    pub fn has_several_columns(&self) -> bool {
        !self.rows.others.is_empty()
    }

    /// Whether the options name any column but that of the values and of the replications.
    fn reads_beside_values(&self) -> bool {
        let Rows { groups, interval, .. } = &self.rows;
        let has_labels = !groups.is_empty() || interval.is_some();
        self.is_timed || self.has_companions || has_labels || self.has_several_columns()
    }

    /// Whether the options ask for more than one plain series.
    pub fn needs_all_rows(&self) -> bool {
        self.keeps_gaps
            || self.reads_beside_values()
            || self.rows.by.as_ref().is_some_and(|(_, is_given)| *is_given)
    }

    /// The rightmost column of values and what it has given, where `first` is that of `column`.
    pub fn rightmost<'v>(&'v self, first: &'v [f64]) -> (usize, &'v [f64]) {
        let others = self.rows.others.iter().map(|(column, values)| (*column, &values[..]));
        others.fold((self.column, first), |best, other| if other.0 > best.0 { other } else { best })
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
        Problem::NoMatch(list(self.filters.iter().map(|filter| filter.describe(&self.schema))))
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        let picks_series = self.is_timed
            && self.filtered > 0
            && !self.schema.has_no_keys
            && self.filters.iter().any(|filter| !filter.may_test_state(&self.schema));
        let counted = [
            picks_series.then_some(Note::HeldOverExcluded),
            (self.decimal == Decimal::Seen(b',')).then_some(Note::DecimalComma),
            (self.filtered > 0).then_some(Note::Filtered(self.filtered)),
            self.invalid.note(|count, first| Note::Invalid { count, first }),
            self.strays.note(|count, first| Note::Strays { count, first }),
            self.summaries.note(|count, first| Note::Summaries { count, first }),
        ];
        self.notes.iter().cloned().chain(counted.into_iter().flatten())
    }
}

/// The numbers of one row. Those that the table does not have are NaN.
struct Numbers {
    value: f64,
    reading: f64,
    log_weight: f64,
    denominator: f64,
    count: f64,
}
