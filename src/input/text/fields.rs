//! Cuts a line into fields, and tells data from blank rows and comments.

use std::ops::Range;

use crate::input::{limits, number};

/// As a delimiter, any run of spaces and tabs.
pub const SPACES: u8 = b' ';

/// The fields of one line, trimmed and unquoted. The storage is reused from line to line.
#[derive(Default)]
pub struct Fields {
    spans: Vec<Range<usize>>,
}

impl Fields {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Empty past the last field.
    pub fn get<'a>(&self, line: &'a [u8], index: usize) -> &'a [u8] {
        let span = self.spans.get(index).cloned().unwrap_or_default();
        line[span].trim_ascii()
    }

    /// False if the line ends inside quotes.
    pub fn split(&mut self, line: &[u8], delimiter: u8) -> bool {
        self.spans.clear();
        let by_spaces = delimiter == SPACES;
        let ends_field = |byte: u8| byte == delimiter || by_spaces && byte == b'\t';
        let is_padding = |byte: u8| byte == b' ' || byte == b'\t' && delimiter != b'\t';
        let find = |from: usize, test: &dyn Fn(u8) -> bool| {
            let offset = line[from..].iter().position(|&byte| test(byte));
            offset.map_or(line.len(), |offset| from + offset)
        };
        let mut at = 0;
        while at <= line.len() && self.len() as u64 <= limits::COLUMNS.most {
            let start = find(at, &|byte| !is_padding(byte));
            let rest = &line[start..];
            if by_spaces && (rest.is_empty() || at > 0 && rest.starts_with(b"# ")) {
                break;
            }
            let mut content = None;
            at = start;
            if rest.starts_with(b"\"") {
                let Some(length) = quoted_length(&rest[1..]) else {
                    self.spans.push(start..line.len());
                    return false;
                };
                content = Some(start + 1..start + 1 + length);
                at = start + length + 2;
            }
            let end = find(at, &ends_field);
            // Text after the closing quote is kept, so that `"1"5` is not taken for 1.
            let content = content.filter(|_| line[at..end].trim_ascii().is_empty());
            self.spans.push(content.unwrap_or(start..end));
            at = end + 1;
        }
        true
    }
}

/// The offset of the closing quote; a doubled quote does not close.
fn quoted_length(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr::memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// All fields of a line, for the few lines that are studied before reading begins.
pub fn split(line: &[u8], delimiter: u8) -> Vec<&[u8]> {
    let mut fields = Fields::default();
    fields.split(line, delimiter);
    (0..fields.len()).map(|at| fields.get(line, at)).collect()
}

/// How many line breaks of `row` are inside fields that begin and end with their quotes.
pub fn quoted_line_breaks(row: &[u8], delimiter: u8) -> usize {
    let mut fields = Fields::default();
    fields.split(row, delimiter);
    let quoted = fields.spans.into_iter().filter(|span| row[..span.start].ends_with(b"\""));
    quoted.map(|span| memchr::memchr_iter(b'\n', &row[span]).count()).sum()
}

/// Spreadsheets save an empty row as its delimiters alone.
pub fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| b" \t,;".contains(byte))
}

pub fn is_comment(line: &[u8]) -> bool {
    match line.trim_ascii_start() {
        text @ [b'#', ..] => !number::is_formula_error(text),
        // The last is the fence around text that was copied from a web page.
        [b'%' | b'@', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => true,
        _ => false,
    }
}
