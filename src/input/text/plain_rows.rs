//! The fast path: rows with no quotes, no comments and a plain finite number in the column.
//!
//! It stops at the first row that is anything else, and leaves that to the general reader.

use super::fields::SPACES;
use crate::input::filter;
use crate::input::picker::Picker;
use crate::input::rows::Rows;
use crate::input::{names, number};

/// What is wanted of a field.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Skip,
    Value,
    Clock,
    /// The key with this index.
    Key(usize),
    ClockAndKey(usize),
    Replication,
}

pub struct PlainRows {
    pub delimiter: u8,
    /// Whether a word in any field makes the line suspect.
    is_all_numeric: bool,
    roles: Vec<Role>,
}

impl PlainRows {
    pub fn new(delimiter: u8, is_all_numeric: bool) -> Self {
        Self { delimiter, is_all_numeric, roles: Vec::new() }
    }

    /// Takes up the columns that `picker` still watches. False if its rows need the general reader.
    pub fn prepare(&mut self, picker: &Picker) -> bool {
        let Rows { clock, keys, by, .. } = &picker.rows;
        self.roles.clear();
        self.roles.resize(picker.schema.names.len(), Role::Skip);
        self.roles[picker.column] = Role::Value;
        clock.iter().for_each(|clock| self.roles[clock.column] = Role::Clock);
        by.iter().for_each(|(key, _)| self.roles[key.column] = Role::Replication);
        for (index, key) in keys.iter().enumerate() {
            let role = &mut self.roles[key.column];
            *role = if *role == Role::Clock { Role::ClockAndKey(index) } else { Role::Key(index) };
        }
        let is_given_twice = by.as_ref().is_some_and(|(key, _)| key.column == picker.column);
        !is_given_twice
            && !keys.iter().chain(by.as_ref().map(|(key, _)| key)).any(|key| key.has_summary_label)
    }

    /// Appends up to `most` values from whole lines, and returns the bytes and lines taken.
    pub fn take(
        &self,
        text: &[u8],
        values: &mut Vec<f64>,
        rows: &mut Rows,
        most: usize,
    ) -> (usize, usize) {
        let mut rest = text;
        let mut count = 0;
        while count < most
            && let Some((value, after)) =
                if self.roles.len() == 1 { lone_value(rest) } else { self.row(rest, rows) }
        {
            values.push(value);
            rest = after;
            count += 1;
        }
        // The row that failed may have left some of its fields.
        let length = rows.places.len() + count;
        rows.clock.iter_mut().for_each(|clock| clock.readings.truncate(length));
        rows.keys
            .iter_mut()
            .chain(rows.by.as_mut().map(|(key, _)| key))
            .for_each(|key| key.ids.truncate(length));
        (text.len() - rest.len(), count)
    }

    #[inline(always)]
    fn row<'t>(&self, text: &'t [u8], rows: &mut Rows) -> Option<(f64, &'t [u8])> {
        let mut rest = skip_spaces(text);
        // Comment markers, and the tabs that could hide them.
        if matches!(rest.first()?, b'#' | b'%' | b'@' | b'/' | b'`' | ..b' ') {
            return None;
        }
        let mut value = f64::NAN;
        for (column, &role) in self.roles.iter().enumerate() {
            if column > 0 {
                rest = self.after_delimiter(rest)?;
            }
            if role == Role::Value {
                let length;
                (value, length) = fast_float2::parse_partial::<f64, _>(rest).ok()?;
                rest = &rest[length..];
                continue;
            }
            let after = self.after_field(rest)?;
            let field = &rest[..rest.len() - after.len()];
            rest = after;
            if self.is_all_numeric && !number::begins_like_one(field) {
                return None;
            }
            if let Role::Clock | Role::ClockAndKey(_) = role {
                let reading = whole_number(field).unwrap_or_else(|| filter::reading(field, b'.'));
                rows.clock.as_mut().filter(|_| !reading.is_nan())?.readings.push(reading);
            }
            let key = match role {
                Role::Key(index) | Role::ClockAndKey(index) => &mut rows.keys[index],
                Role::Replication => &mut rows.by.as_mut()?.0,
                Role::Skip if column == 0 && names::is_summary(field.trim_ascii_end()) => {
                    return None;
                }
                _ => continue,
            };
            let id = key.id_of(field)?;
            key.ids.push(id);
        }
        at_line_end(value, rest)
    }

    #[inline(always)]
    fn after_delimiter<'t>(&self, text: &'t [u8]) -> Option<&'t [u8]> {
        let rest = skip_spaces(text.strip_prefix(&[self.delimiter])?);
        let has_no_field = self.delimiter == SPACES && matches!(rest.first()?, b'#' | ..b' ');
        (!has_no_field).then_some(rest)
    }

    /// Moves to the next delimiter, quote or control character, eight bytes at a time.
    #[inline(always)]
    fn after_field<'t>(&self, mut text: &'t [u8]) -> Option<&'t [u8]> {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        // The lowest high bit that this sets is that of the first byte below `bound`.
        let below = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word;
        loop {
            let word = u64::from_le_bytes(*text.first_chunk()?);
            let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
            let stops = (equal(self.delimiter) | equal(b'"') | below(word, b' ')) & (ONES << 7);
            if stops != 0 {
                return Some(&text[stops.trailing_zeros() as usize / 8..]);
            }
            text = &text[8..];
        }
    }
}

#[inline(always)]
fn skip_spaces(mut text: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] = text {
        text = rest;
    }
    text
}

#[inline(always)]
fn lone_value(text: &[u8]) -> Option<(f64, &[u8])> {
    let text = skip_spaces(text);
    let (value, length) = fast_float2::parse_partial::<f64, _>(text).ok()?;
    at_line_end(value, &text[length..])
}

#[inline(always)]
fn at_line_end(value: f64, rest: &[u8]) -> Option<(f64, &[u8])> {
    match skip_spaces(rest) {
        [b'\n', after @ ..] | [b'\r', b'\n', after @ ..] if value.is_finite() => {
            Some((value, after))
        }
        _ => None,
    }
}

/// Most clocks count steps, and those need no float parser.
#[inline(always)]
fn whole_number(field: &[u8]) -> Option<f64> {
    let digit =
        |sum: i64, byte: &u8| byte.is_ascii_digit().then(|| 10 * sum + i64::from(byte - b'0'));
    (1..=15).contains(&field.len()).then(|| field.iter().try_fold(0, digit))?.map(|sum| sum as f64)
}
