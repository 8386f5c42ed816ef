//! The fast path: rows with no quotes, no comments and a plain finite number in the column.
//!
//! It stops at the first row that is anything else, and leaves that to the general reader.

use super::fields::SPACES;

#[derive(Clone, Copy)]
pub struct PlainRows {
    pub delimiter: u8,
    pub width: usize,
    pub column: usize,
}

impl PlainRows {
    /// Appends up to `most` values from whole lines, and returns the bytes and lines taken.
    pub fn take(self, text: &[u8], values: &mut Vec<f64>, most: usize) -> (usize, usize) {
        let mut rest = text;
        let mut rows = 0;
        while rows < most
            && let Some((value, after)) = self.row(rest)
        {
            values.push(value);
            rest = after;
            rows += 1;
        }
        (text.len() - rest.len(), rows)
    }

    #[inline(always)]
    fn row(self, text: &[u8]) -> Option<(f64, &[u8])> {
        let mut rest = skip_spaces(text);
        // Comment markers, and the tabs that could hide them.
        if matches!(rest.first()?, b'#' | b'%' | b'@' | b'/' | ..b' ') {
            return None;
        }
        for _ in 0..self.column {
            rest = self.after_delimiter(self.after_field(rest)?)?;
        }
        let (value, length) = fast_float2::parse_partial::<f64, _>(rest).ok()?;
        rest = &rest[length..];
        for _ in self.column + 1..self.width {
            rest = self.after_field(self.after_delimiter(rest)?)?;
        }
        match skip_spaces(rest) {
            [b'\n', after @ ..] | [b'\r', b'\n', after @ ..] if value.is_finite() => {
                Some((value, after))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn after_delimiter(self, text: &[u8]) -> Option<&[u8]> {
        let rest = skip_spaces(text.strip_prefix(&[self.delimiter])?);
        let has_no_field = self.delimiter == SPACES && matches!(rest.first()?, b'#' | ..b' ');
        (!has_no_field).then_some(rest)
    }

    /// Moves to the next delimiter, quote or control character, eight bytes at a time.
    #[inline(always)]
    fn after_field(self, mut text: &[u8]) -> Option<&[u8]> {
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
