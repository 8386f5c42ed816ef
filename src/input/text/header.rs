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

/// Names that are two spaces or more apart, and so may hold one space, as CP2K's `Step Nr.` does.
pub fn far_apart(text: &[u8]) -> Vec<&[u8]> {
    let parts =
        str::from_utf8(text).unwrap_or_default().split("  ").flat_map(|part| part.split('\t'));
    parts.map(|part| part.trim().as_bytes()).filter(|part| !part.is_empty()).collect()
}

/// The columns and the name in a comment such as i-PI's `# column 2 --> time : …` or `# cols. 4-6 --> force`.
fn numbered(comment: &[u8]) -> Option<(usize, usize, String)> {
    let text = to_text(after_marker(comment).0).into_owned();
    let (left, right) = text.split_once("-->").or(text.split_once([':', '=']))?;
    let left = left.to_lowercase();
    let numbers = ["columns", "column", "cols.", "cols", "col.", "col"]
        .iter()
        .find_map(|word| left.strip_prefix(word));
    let numbers = numbers.unwrap_or(&left);
    let (first, last) = numbers.split_once('-').unwrap_or((numbers, numbers));
    let name = right.split(" :").next()?.trim();
    Some((first.trim().parse().ok()?, last.trim().parse().ok()?, name.into()))
}

/// The names of `width` columns, if `comments` number them all in turn.
fn from_numbered(comments: &[&Line], width: usize) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for (first, last, name) in comments.iter().filter_map(|line| numbered(&line.text)) {
        if first == names.len() + 1 && (first..=width).contains(&last) {
            let own = |at: usize| {
                if first == last { name.clone() } else { format!("{name}[{}]", at + 1 - first) }
            };
            names.extend((first..=last).map(own));
        }
    }
    Some(names).filter(|names| names.len() == width && width > 1)
}

/// The names in a comment, if it has a word for each of `width` columns.
pub fn in_comment(comment: &[u8], delimiter: u8, width: usize) -> Option<Vec<String>> {
    let (text, _) = after_marker(comment);
    let splits = [delimiter, b',', SPACES].map(|delimiter| fields::split(text, delimiter));
    splits.into_iter().chain([far_apart(text)]).find_map(|fields| {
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
    if let Some((last, names)) = comments.last().zip(from_numbered(comments, filled)) {
        return Some((last, names));
    }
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
