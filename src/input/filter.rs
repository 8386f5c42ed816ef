//! The tests by which a row is kept: equality, and comparison with a number.

use super::cell::Cell;
use super::schema::Schema;
use super::wording::to_text;
use super::{Problem, date, names, number};
use crate::base::Keyword;
use std::cmp::Ordering::{self, Equal, Greater, Less};

/// Each sign, with the orders of the cell and the given value that it admits.
const SIGNS: [(&str, &[Ordering]); 5] = [
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("!=", &[Less, Greater]),
    ("<", &[Less]),
    (">", &[Greater]),
];

pub struct Filter {
    pub column: usize,
    text: String,
    number: Option<f64>,
    /// `None` for equality.
    comparison: Option<(&'static str, &'static [Ordering])>,
}

impl Filter {
    pub fn equality(column: usize, text: &str) -> Self {
        let bytes = text.as_bytes();
        let number = number::plain(bytes).or(number::flag(bytes)).or(date::seconds(bytes));
        Self { column, text: text.to_owned(), number, comparison: None }
    }

    /// From text such as `wait>0`. A column whose name holds such a sign wins.
    pub fn comparison(given: &str, schema: &Schema) -> Result<Self, Problem> {
        let find = |name: &str| schema.find(Keyword::Where, name.trim());
        if let Some((name, text)) = given.split_once('=')
            && let Ok(column) = find(name)
        {
            return Ok(Self::equality(column, text.trim()));
        }
        let signs = given.char_indices().filter_map(|(at, _)| {
            Some((at, *SIGNS.iter().find(|(sign, _)| given[at..].starts_with(sign))?))
        });
        let mut readings = signs.map(|(at, sign)| {
            let text = given[at + sign.0.len()..].trim();
            Ok(Self { comparison: Some(sign), ..Self::equality(find(&given[..at])?, text) })
        });
        let refusal =
            |expected| Problem::BadOption { option: Keyword::Where, given: given.into(), expected };
        let first = readings.next().ok_or_else(|| refusal("a column, a sign and a value"))?;
        let filter: Self = readings.rfind(Result::is_ok).unwrap_or(first)?;
        if filter.number.is_none() && filter.sign() != "!=" {
            return Err(refusal("a number or a date after the sign"));
        }
        Ok(filter)
    }

    fn sign(&self) -> &'static str {
        self.comparison.map_or("=", |(sign, _)| sign)
    }

    /// `mark` is the decimal mark.
    pub fn admits(&self, cell: Cell, mark: u8) -> bool {
        let Some((sign, orders)) = self.comparison else { return self.equals(cell, mark) };
        if self.equals(cell, mark) {
            return orders.contains(&Equal);
        }
        if sign == "!=" {
            return match cell {
                Cell::Number(number) | Cell::Rounded(number, _) => !number.is_nan(),
                // Among labels, `none` or `NA` may be one of them.
                Cell::Text(text) => {
                    !(text.is_empty() || self.number.is_some() && number::is_placeholder(text))
                }
            };
        }
        let own = match cell {
            Cell::Number(number) | Cell::Rounded(number, _) => number,
            Cell::Text(text) => number::flag(text).unwrap_or_else(|| reading(text, mark)),
        };
        self.number.and_then(|given| own.partial_cmp(&given)).is_some_and(|o| orders.contains(&o))
    }

    fn equals(&self, cell: Cell, mark: u8) -> bool {
        match cell {
            Cell::Number(number) => self.number == Some(number),
            Cell::Rounded(number, digits) => self.number.is_some_and(|wanted| {
                (wanted - number).abs() <= libm::ldexp(number.abs(), -(digits as i32))
            }),
            Cell::Text(text) if let Some(flag) = number::flag(text) => {
                number::flag(self.text.as_bytes()) == Some(flag)
            }
            Cell::Text(text) if to_text(text) == self.text => true,
            // Long identifiers that differ can round to the same number.
            Cell::Text(text) => self.number.is_some_and(|wanted| {
                wanted.abs() < 1e15
                    && number::spelled(text, mark, false).or(date::seconds(text)) == Some(wanted)
            }),
        }
    }

    /// Whether it tests the state of one series, so that a row which fails it ends the row before.
    /// Otherwise it picks one series among several, whose rows say nothing of each other.
    pub fn may_test_state(&self, schema: &Schema) -> bool {
        let name = &schema.names[self.column];
        let is_amount = self.number.is_some() && !names::tells_identity(name);
        is_amount || names::tells_circumstance(name)
    }

    /// Whether the user's sign leaves no doubt that it tests a state.
    pub fn is_comparison(&self) -> bool {
        !matches!(self.sign(), "=" | "!=")
    }

    pub fn describe(&self, schema: &Schema) -> String {
        let sign = self.comparison.map_or(String::new(), |(sign, _)| format!("a value {sign} "));
        format!("{sign}`{}` in {}", self.text, schema.describe(self.column))
    }
}

/// What a cell says, as a number or a date; NaN if it is neither.
#[inline]
pub fn reading(text: &[u8], mark: u8) -> f64 {
    let number = number::plain(text).or_else(|| date::seconds(text));
    number.or_else(|| number::spelled(text, mark, false)).unwrap_or(f64::NAN)
}
