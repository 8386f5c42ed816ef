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
/// Also takes Fortran's `D` exponent, the typographic minus, full-width digits and no-break
/// spaces around the number.
pub fn spelled(text: &[u8], mark: u8, grouped: bool) -> Option<f64> {
    let mut rest = trim_wide_spaces(text);
    let mut respelled = [0; LONGEST];
    let mut length = 0;
    let mut in_whole_part = true;
    let mut separator = None;
    while !rest.is_empty() {
        if grouped
            && in_whole_part
            && let Some(after) = after_group_separator(rest, mark)
        {
            let first_group = unsigned(&respelled[..length]);
            let begins_well = matches!(first_group, [b'1'..=b'9', ..]) && first_group.len() <= 3;
            let this = &rest[..rest.len() - after.len()];
            // With two kinds of separator, as in `295.123 301.456`, these are several numbers.
            if !separator.map_or(begins_well, |first| first == this) || leading_digits(after) != 3 {
                return None;
            }
            separator = Some(this);
            rest = after;
            continue;
        }
        let (byte, after) = match rest {
            [0xe2, 0x88, 0x92, after @ ..] => (b'-', after),
            // The full-width forms of `+` to `9`.
            [0xef, 0xbc, wide @ 0x8b..=0x99, after @ ..] => (wide - 0x60, after),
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
    // Fortran and spreadsheets fill a field that is too narrow.
    let has_overflowed = text.len() > 2 && text.iter().all(|byte| b"*#".contains(byte));
    WORDS.iter().any(is_word)
        || unsigned(text).starts_with(b"nan(")
        || has_overflowed
        || is_formula_error(text)
}

/// Whether `text` begins with a spreadsheet's error value, which must not pass for a comment.
pub fn is_formula_error(text: &[u8]) -> bool {
    const PLAIN: [&str; 5] = ["NV", "GETTING_DATA", "YOK", "BRAK", "HIÁNYZIK"];
    let Some(rest) = text.strip_prefix(b"#") else { return false };
    let field = rest.split(|byte| b",;\t |".contains(byte)).next().unwrap_or_default();
    let word = String::from_utf8_lossy(field);
    // In every language it is in capitals, and ends in ! or ?, or is the two letters of N/A.
    let is_in_capitals = word.contains(char::is_uppercase) && !word.contains(char::is_lowercase);
    let has_shape = word.ends_with(['!', '?']) || word.chars().count() == 3 && word.contains('/');
    is_in_capitals && (has_shape || PLAIN.contains(&&*word))
}

/// Whether `text` is, to its printed digits, a statistic of `values` that a spreadsheet puts below them.
pub fn is_statistic_of(text: &[u8], values: &[f64]) -> bool {
    use crate::stats::{mean, standard_deviation};
    let Some(number) = plain(text)
        .or_else(|| spelled(text, b',', false))
        .filter(|_| (5..10_000_000).contains(&values.len()))
    else {
        return false;
    };
    let decimals =
        text.iter().position(|byte| b".,".contains(byte)).map_or(0, |at| text.len() - at - 1);
    let tolerance = 0.51 * libm::pow(10.0, -(decimals as f64)) + 1e-12 * number.abs();
    let (count, centre, deviation) =
        (values.len() as f64, mean(values), standard_deviation(values));
    let of_population = deviation * (1.0 - 1.0 / count).sqrt();
    let extremes = [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
    let all = [
        count,
        centre,
        count * centre,
        deviation,
        of_population,
        deviation * deviation,
        deviation / count.sqrt(),
    ];
    all.into_iter().chain(extremes).any(|statistic| (statistic - number).abs() <= tolerance)
}

/// Whether `text` is a number, stands in for one or begins like one, as `1.5x` does.
pub fn resembles_value(text: &[u8]) -> bool {
    begins_like_one(text) || is_placeholder(text) || is_number(text)
}

#[inline]
pub fn begins_like_one(text: &[u8]) -> bool {
    matches!(unsigned(text), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
}

/// Whether `text` is more likely a spoilt value than a column's name, as `<0.1` or `ERROR` is.
pub fn is_spoilt_value(text: &[u8]) -> bool {
    const WORDS: [&str; 9] =
        ["error", "err", "fail", "failed", "timeout", "invalid", "overflow", "crash", "bad"];
    let (prefix, rest) =
        text.split_at(text.iter().position(u8::is_ascii_digit).unwrap_or(text.len()));
    let is_misread_digit =
        matches!(prefix, [b'l' | b'I' | b'O' | b'o'] | [b'l' | b'I' | b'O' | b'o', b'.'])
            && text.contains(&b'.');
    let is_mark = str::from_utf8(prefix).is_ok_and(|prefix| !prefix.contains(char::is_alphabetic));
    WORDS.iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
        || (is_misread_digit || is_mark) && plain(rest).is_some()
}

/// True or false in any case, as 1 or 0.
pub fn flag(text: &[u8]) -> Option<f64> {
    [("true", 1.0), ("false", 0.0)]
        .into_iter()
        .find(|(word, _)| text.eq_ignore_ascii_case(word.as_bytes()))
        .map(|(_, value)| value)
}

/// The items of a vector written in one cell, as `1 2 3 4` or `[1, 2, 3, 4]` is.
pub fn items(text: &[u8]) -> Option<impl Iterator<Item = &[u8]> + Clone> {
    const LEAST: usize = 4;
    let inner = match text {
        [b'[', inner @ .., b']']
        | [b'(', inner @ .., b')']
        | [b'{', inner @ .., b'}']
        | [b'c', b'(', inner @ .., b')'] => inner,
        _ => text,
    };
    // Between spaces or semicolons, a comma may be a decimal mark.
    let by_commas = inner.windows(2).any(|pair| pair == b", ")
        || !inner.trim_ascii().iter().any(|byte| b" ;".contains(byte));
    let separates =
        move |byte: &u8| byte.is_ascii_whitespace() || *byte == b';' || by_commas && *byte == b',';
    let items = inner.split(separates).filter(|item| !item.is_empty());
    (items.clone().take(LEAST).filter(|item| is_number(item)).count() == LEAST && !is_number(text))
        .then_some(items)
}

/// Whether `last`, the end of a file that has no last line break, is unlike the `earlier` values
/// in the way that a number is when its end is lost.
pub fn looks_cut_short(last: &[u8], earlier: &[f64]) -> bool {
    let earlier = &earlier[earlier.len().saturating_sub(1000)..];
    let Some(value) = plain(last).or_else(|| spelled(last, b',', false)) else {
        // A number cut after its sign or its `e` is whole again with one more digit.
        return earlier.len() >= 20
            && !is_placeholder(last)
            && plain(&[last, b"0"].concat()).is_some();
    };
    if earlier.len() < 20 || !value.is_finite() {
        return false;
    }
    let least = earlier.iter().copied().fold(f64::INFINITY, f64::min);
    let most = earlier.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let range = most - least;
    let has_exponent = last.iter().any(|byte| b"eE".contains(byte));
    let decimals =
        last.iter().position(|byte| b".,".contains(byte)).map_or(0, |at| last.len() - at - 1);
    let scale = libm::pow(10.0, decimals as f64);
    let as_short = earlier.iter().filter(|&&x| (x * scale).round() / scale == x).count();
    let lacks_decimals = !has_exponent
        && decimals <= 2
        && value != 0.0
        && 300 * as_short < earlier.len()
        && earlier.len() >= 100;
    let lacks_digits = decimals == 0
        && value.abs() < 0.5 * earlier.iter().fold(f64::INFINITY, |least, x| x.abs().min(least));
    let lacks_exponent = value > most + 3.0 * range || value < least - 3.0 * range;
    lacks_decimals || lacks_digits || lacks_exponent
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
