//! Tells a table's rows from the other lines that a program printed between them.

use super::fields::{self, SPACES};
use super::header;
use crate::input::wording::{excerpt, to_text};
use crate::input::{Problem, date, names, number};

/// What the first rows showed.
pub struct RowShape {
    pub delimiter: u8,
    pub names: Vec<String>,
    /// A row may leave out columns past this many.
    pub filled_width: usize,
    pub numeric: Vec<usize>,
}

pub enum Verdict {
    /// A row, though its value may be bad.
    Row,
    Stray,
    Summary,
    RepeatedHeader,
    /// It may be a damaged row, so only the user can allow leaving it out.
    Doubtful(Problem),
    /// The rows after it would be misread.
    Fatal(Problem),
}

/// Whether a field is text that no number could have been mistyped as.
fn is_word(field: &[u8]) -> bool {
    !field.is_empty()
        && !number::resembles_value(field)
        && number::items(field).is_none()
        && date::span(field).is_none()
}

/// Whether a field opens a remark, as `Warning:` or `energy=` does.
fn is_caption(field: &[u8]) -> bool {
    matches!(field.last(), Some(b':' | b'='))
}

impl RowShape {
    pub fn is_all_numeric(&self) -> bool {
        self.numeric.len() == self.filled_width
    }

    /// Whether a `comment` may be a row whose label begins with the marker, as `#ff0000` or `@ann` does.
    pub fn may_be_row(&self, comment: &[u8]) -> bool {
        if self.numeric.is_empty() || self.numeric.contains(&0) {
            return false;
        }
        let all = fields::split(comment, self.delimiter);
        (self.filled_width..=self.names.len()).contains(&all.len())
            && comment.get(1).is_some_and(|second| !second.is_ascii_whitespace())
            && self.numeric.iter().all(|&at| all.get(at).is_some_and(|own| number::is_number(own)))
    }

    /// `clock` is the column of steps or times, if there is one.
    pub fn judge<'a>(
        &self,
        line: &[u8],
        count: usize,
        field: impl Fn(usize) -> &'a [u8],
        clock: Option<usize>,
    ) -> Verdict {
        let fits =
            count >= self.filled_width && (self.names.len()..count).all(|at| field(at).is_empty());
        if !fits {
            return self.judge_misfit(line, count, field);
        }
        let worded = || self.numeric.iter().copied().filter(|&at| is_word(field(at)));
        let words = worded().count();
        let by_spaces = self.delimiter == SPACES && self.filled_width > 1;
        if words == 0 {
            return Verdict::Row;
        }
        let is_named =
            |at: usize| !field(at).is_empty() && self.names.contains(&header::name(field(at)));
        let has_word_for_step = worded().any(|at| Some(at) == clock);
        if (0..self.filled_width).all(|at| header::name(field(at)) == self.names[at]) {
            Verdict::RepeatedHeader
        } else if words == self.numeric.len() && self.filled_width > 1 && (0..count).any(is_named) {
            Verdict::Fatal(Problem::SecondHeader(excerpt(line)))
        } else if (0..count).any(|at| names::is_summary(field(at))) && self.filled_width > 1 {
            Verdict::Summary
        } else if is_rule(line)
            || words >= 2 && words == self.numeric.len() && self.is_all_numeric()
            || by_spaces
                && (has_word_for_step || self.is_all_numeric() && (words >= 2 || is_word(field(0))))
        {
            Verdict::Stray
        } else if has_word_for_step || by_spaces && self.is_all_numeric() {
            Verdict::Doubtful(Problem::OddRow(excerpt(line)))
        } else {
            Verdict::Row
        }
    }

    /// In a row with too few or too many fields, the column may hold another column's value.
    fn judge_misfit<'a>(
        &self,
        line: &[u8],
        count: usize,
        field: impl Fn(usize) -> &'a [u8],
    ) -> Verdict {
        let words = (0..count).filter(|&at| is_word(field(at))).count();
        let is_remark = line.iter().any(|byte| b":=".contains(byte));
        let has_letters = to_text(line).contains(char::is_alphabetic);
        let is_stray = match self.filled_width {
            _ if is_rule(line) => true,
            1 if self.delimiter == SPACES => {
                words >= 2 && count >= 3 || is_word(field(0)) && is_remark
            }
            _ if count == 1 && self.delimiter != SPACES => {
                has_letters
                    && (line.trim_ascii().contains(&b' ')
                        || self.numeric.contains(&0) && words == 1)
            }
            _ => {
                self.numeric.contains(&0) && is_word(field(0))
                    || self.is_all_numeric() && words >= 2
                    || is_caption(field(0))
            }
        };
        let names_found = (0..count)
            .filter(|&at| !field(at).is_empty() && self.names.contains(&header::name(field(at))))
            .count();
        if self.filled_width == 1 && header::name(line) == self.names[0] {
            Verdict::RepeatedHeader
        } else if words == count && count > 1 && 2 * names_found >= count {
            Verdict::Fatal(Problem::SecondHeader(excerpt(line)))
        } else if names::is_summary(field(0)) {
            Verdict::Summary
        } else if is_stray {
            Verdict::Stray
        } else {
            Verdict::Doubtful(Problem::Ragged { found: count, expected: self.filled_width })
        }
    }
}

fn is_rule(line: &[u8]) -> bool {
    line.len() >= 3
        && line.iter().all(|byte| b"-=_+| \t".contains(byte))
        && line.windows(2).any(|pair| pair[0] == pair[1] && pair[0] > b' ')
}
