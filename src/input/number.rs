//! Reads numbers as people and programs write them, and tells damaged values from words.

/// Longer texts are not numbers that need respelling.
const LONGEST: usize = 96;

/// The number in `text` with a decimal point and nothing unusual. It may be NaN or infinite.
#[inline]
pub fn plain(text: &[u8]) -> Option<f64> {
    fast_float2::parse(text).ok()
}

/// The number in `text` with the given decimal `mark` and, if `grouped`, thousands separators.
///
/// Also takes Fortran's `D` exponent, the typographic minus and no-break spaces around the number.
pub fn spelled(text: &[u8], mark: u8, grouped: bool) -> Option<f64> {
    let mut rest = trim_wide_spaces(text);
    let mut respelled = [0; LONGEST];
    let mut length = 0;
    let mut in_whole_part = true;
    let mut has_groups = false;
    while !rest.is_empty() {
        if grouped
            && in_whole_part
            && let Some(after) = after_group_separator(rest, mark)
        {
            let first_group = unsigned(&respelled[..length]);
            let begins_well = matches!(first_group, [b'1'..=b'9', ..]) && first_group.len() <= 3;
            if !(has_groups || begins_well) || leading_digits(after) != 3 {
                return None;
            }
            has_groups = true;
            rest = after;
            continue;
        }
        let (byte, after) = match rest {
            [0xe2, 0x88, 0x92, after @ ..] => (b'-', after),
            [b',', after @ ..] if mark == b',' && leading_digits(after) > 0 => (b'.', after),
            [b'.', ..] if mark != b'.' => return None,
            [b'd' | b'D', after @ ..] if matches!(after, [b'+' | b'-', ..]) => (b'e', after),
            [byte, after @ ..] => (*byte, after),
            [] => break,
        };
        in_whole_part &= !matches!(byte, b'.' | b'e' | b'E');
        *respelled.get_mut(length)? = byte;
        length += 1;
        rest = after;
    }
    plain(&respelled[..length])
}

fn trim_wide_spaces(text: &[u8]) -> &[u8] {
    str::from_utf8(text).map_or(text, |text| text.trim().as_bytes())
}

fn after_group_separator(text: &[u8], mark: u8) -> Option<&[u8]> {
    match text {
        [byte @ (b'.' | b',' | b' ' | b'\'' | 0xa0), after @ ..] if *byte != mark => Some(after),
        [0xc2, 0xa0, after @ ..] | [0xe2, 0x80, 0xaf | 0x99, after @ ..] => Some(after),
        _ => None,
    }
}

fn unsigned(text: &[u8]) -> &[u8] {
    match text {
        [b'+' | b'-', rest @ ..] | [0xe2, 0x88, 0x92, rest @ ..] => rest,
        _ => text,
    }
}

fn leading_digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// Whether `text` could be a number with thousands separators, in either convention.
pub fn is_grouped(text: &[u8]) -> bool {
    [b'.', b',']
        .iter()
        .any(|&mark| spelled(text, mark, true).is_some() && spelled(text, mark, false).is_none())
}

/// Whether `text` is a number in some convention.
pub fn is_number(text: &[u8]) -> bool {
    let spelled_with = |mark| spelled(text, mark, true).is_some();
    plain(text).is_some() || spelled_with(b'.') || spelled_with(b',')
}

/// Whether `text` is what a program or a spreadsheet writes in place of a number.
pub fn is_placeholder(text: &[u8]) -> bool {
    const WORDS: [&str; 12] =
        ["na", "n/a", "n.a.", "<na>", "null", "nil", "none", "missing", "undefined", "-", "?", "."];
    let is_word = |word: &&str| text.eq_ignore_ascii_case(word.as_bytes());
    WORDS.iter().any(is_word) || unsigned(text).starts_with(b"nan(") || is_formula_error(text)
}

/// Whether `text` begins with a spreadsheet's error value, which must not pass for a comment.
pub fn is_formula_error(text: &[u8]) -> bool {
    const ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"];
    ERRORS.iter().any(|word| text.starts_with(word.as_bytes()))
}

/// Whether `text` is a number, stands in for one or begins like one, as `1.5x` does.
pub fn resembles_value(text: &[u8]) -> bool {
    let begins_like_one = matches!(unsigned(text), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]);
    begins_like_one || is_placeholder(text) || is_number(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings() {
        for (text, mark, grouped, expected) in [
            ("1,5", b',', false, Some(1.5)),
            ("1.5", b',', false, None),
            ("1,", b',', false, None),
            ("\u{2212}2.5D+01", b'.', false, Some(-25.0)),
            ("1,234", b'.', false, None),
            ("1,234,567.5", b'.', true, Some(1_234_567.5)),
            ("-1.234,5", b',', true, Some(-1234.5)),
            ("1\u{a0}234,5", b',', true, Some(1234.5)),
            ("1,23", b'.', true, None),
            ("0,234", b'.', true, None),
            ("1234,567", b'.', true, None),
            ("1.5,234", b'.', true, None),
        ] {
            assert_eq!(spelled(text.as_bytes(), mark, grouped), expected, "{text}");
        }
    }
}
