//! Column names in the places and forms that some programs use.

use super::fields::{self, SPACES};
use super::head::{Line, Shape};
use crate::input::number::{self, is_number};
use crate::input::wording::to_text;

pub fn name(field: &[u8]) -> String {
    to_text(field).trim().replace("\"\"", "\"")
}

/// A comment's text after its marker and after a word such as PLUMED's `FIELDS`, and whether it
/// had such a word.
fn after_marker(comment: &[u8]) -> (&[u8], bool) {
    let markers = comment.iter().take_while(|byte| b"#%/! \t".contains(byte)).count();
    let text = &comment[markers..];
    let word = text.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let is_keyword = ["FIELDS", "fields:", "columns:", "column:", "names:", "header:"]
        .iter()
        .any(|known| word.eq_ignore_ascii_case(known.as_bytes()));
    (if is_keyword { &text[word.len()..] } else { text }.trim_ascii(), is_keyword)
}

/// The names in a comment, if it has a word for each of `width` columns.
pub fn in_comment(comment: &[u8], delimiter: u8, width: usize) -> Option<Vec<String>> {
    let (text, _) = after_marker(comment);
    [delimiter, b',', SPACES].into_iter().find_map(|delimiter| {
        let fields = fields::split(text, delimiter);
        let named = fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
        let is_word = |field: &&[u8]| {
            !is_number(field)
                && (field.is_empty() || to_text(field).contains(char::is_alphanumeric))
        };
        ((named == width || fields.len() == width) && fields.iter().all(is_word))
            .then(|| fields.into_iter().take(width).map(name).collect())
    })
}

/// The comment that names the columns: one that says so, one with the name that the user `asked`
/// for, or else the last. `filled` is the width without trailing empty fields.
pub fn among_comments<'l>(
    comments: &[&'l Line],
    shape: Shape,
    filled: usize,
    asked: Option<&str>,
) -> Option<(&'l Line, Vec<String>)> {
    let names = |line: &&'l Line| {
        let names = [shape.width, filled]
            .into_iter()
            .find_map(|width| in_comment(&line.text, shape.delimiter, width));
        Some((*line, names?))
    };
    let latest = || comments.iter().rev();
    let has_words = |line: &&&Line| line.text.iter().any(u8::is_ascii_alphanumeric);
    let declared = latest().filter(|line| after_marker(&line.text).1).find_map(names);
    declared
        .or_else(|| {
            latest()
                .filter_map(names)
                .find(|(_, names)| names.iter().any(|name| Some(name.as_str()) == asked))
        })
        .or_else(|| latest().find(has_words).and_then(names))
}

/// Whether `first` is the header `0,1,2` that pandas gives unnamed columns, to judge by the `rows`
/// below it.
pub fn is_numbered(first: &[&[u8]], rows: &[Vec<&[u8]>]) -> bool {
    let counts_up = first.iter().enumerate().all(|(at, field)| *field == at.to_string().as_bytes());
    if !counts_up || rows.len() < 3 || rows.iter().any(|row| row.len() != first.len()) {
        return false;
    }
    let column =
        |at: usize| rows.iter().filter_map(|row| number::plain(row[at])).collect::<Vec<f64>>();
    let is_far = |at: usize| {
        let values = column(at);
        let least = values.iter().copied().fold(f64::INFINITY, f64::min);
        let most = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        values.len() == rows.len()
            && least < most
            && (least - at as f64).max(at as f64 - most) > 6.0 * (most - least)
    };
    let has_fractions = |at: usize| {
        rows.iter().all(|row| !row[at].iter().all(|byte| byte.is_ascii_digit() || *byte == b'-'))
    };
    // A time that starts at 0 makes the first row look like such a header.
    let times = column(0);
    let is_clock = times.len() == rows.len() && times[0] > 0.0 && times.is_sorted_by(|a, b| a < b);
    match first.len() {
        // A wait or a count often starts at 0.
        1 => is_far(0) && has_fractions(0),
        2 | 3 => (0..first.len()).any(|at| is_far(at) || !is_clock && has_fractions(at)),
        _ => true,
    }
}
