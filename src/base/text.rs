//! Numbers, names and lists as people read them.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(count: usize) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// The shortest text that reads back as `x`, with an exponent only at extreme sizes.
pub(crate) fn shortest(x: f64) -> String {
    if x == 0.0 || (1e-5..1e16).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
}

/// The power of ten of the first digit of `x`.
pub(crate) fn magnitude(x: f64) -> i32 {
    if x == 0.0 || !x.is_finite() { 0 } else { libm::log10(x.abs()).floor() as i32 }
}

/// `x` to `digits` significant digits, or to the unit if it is larger than that.
pub(crate) fn significant(x: f64, digits: usize) -> String {
    let power = magnitude(x);
    if (-4..12).contains(&power) {
        format!("{x:.*}", (digits as i32 - 1 - power).max(0) as usize)
    } else {
        format!("{x:.*e}", digits - 1)
    }
}

/// `a`, `a or b`, `a, b or c`, with the given last word.
pub(crate) fn listed<T: AsRef<str>>(items: &[T], last_word: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        None => "none".into(),
        Some((only, [])) => (*only).into(),
        Some((last, rest)) => format!("{} {last_word} {last}", rest.join(", ")),
    }
}

/// `items` without repeats, in the order of their first appearance.
pub(crate) fn distinct<T: Hash + Eq + Clone>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    distinct_by(items, T::clone)
}

/// The same, where items with one `key` are repeats.
pub(crate) fn distinct_by<T, K: Hash + Eq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<T> {
    let mut seen = HashSet::new();
    items.into_iter().filter(|item| seen.insert(key(item))).collect()
}

pub(crate) fn distinct_numbers(numbers: impl IntoIterator<Item = f64>) -> Vec<f64> {
    distinct_by(numbers, |number| number.to_bits())
}

/// `items` gathered by `key`, in the order of each key's first appearance.
pub(crate) fn gathered<T, K: Hash + Eq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut places = HashMap::new();
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(item);
    }
    groups
}

/// `1 cell`, `1,200 cells`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `text` on one line of at most `width` characters. Its middle goes, since names differ at the ends.
pub(crate) fn shortened(text: &str, width: usize) -> String {
    let letters: Vec<char> = text.replace(char::is_control, " ").chars().collect();
    if letters.len() <= width {
        return letters.into_iter().collect();
    }
    let head = width / 2;
    let tail = width.saturating_sub(width / 2 + 1);
    letters[..head].iter().chain(&['…']).chain(&letters[letters.len() - tail..]).collect()
}

/// Help for a name that is not among `valid`: the nearest one, or else all of them.
pub(crate) fn suggestion<T: AsRef<str>>(wrong: &str, valid: &[T]) -> String {
    let likeness = |name: &&T| strsim::jaro_winkler(&wrong.to_lowercase(), name.as_ref());
    match valid.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(name) if likeness(&name) > 0.8 => format!("did you mean `{}`?", name.as_ref()),
        _ => format!("the choices are {}", listed(valid, "and")),
    }
}

/// The columns of a terminal.
pub(crate) const WIDTH: usize = 100;

/// `text` broken at spaces to fit the width, with `indent` before each line after the first.
pub(crate) fn wrapped(text: &str, indent: usize) -> String {
    let body = text.trim_start_matches(' ');
    let mut out = text[..text.len() - body.len()].to_owned();
    let mut column = out.len();
    for (index, word) in body.split(' ').enumerate() {
        let length = word.chars().count();
        if index > 0 && column + 1 + length > WIDTH {
            out.push('\n');
            out.push_str(&" ".repeat(indent));
            column = indent;
        } else if index > 0 {
            out.push(' ');
            column += 1;
        }
        out.push_str(word);
        column += length;
    }
    out
}

/// `8GB`, `512 MiB` or `1.5g` in bytes.
pub(crate) fn bytes_in(text: &str) -> Option<usize> {
    let lower = text.trim().to_lowercase();
    let number = lower.trim_end_matches(char::is_alphabetic);
    let unit = match &lower[number.len()..] {
        "m" | "mb" => 1e6,
        "g" | "gb" => 1e9,
        "t" | "tb" => 1e12,
        "k" | "kb" => 1e3,
        "mib" => f64::from(1 << 20),
        "gib" => f64::from(1 << 30),
        _ => f64::NAN,
    };
    let bytes = number.trim().parse::<f64>().ok()? * unit;
    (!bytes.is_nan()).then_some(bytes as usize)
}

pub(crate) fn describe_time(seconds: f64) -> String {
    match seconds {
        ..1.0 => "under 1 s".into(),
        ..100.0 => format!("{seconds:.0} s"),
        ..6000.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well_at_every_size() {
        assert_eq!([0, 999, 1000, 1_234_567].map(grouped), ["0", "999", "1,000", "1,234,567"]);
        assert_eq!([0.02, 1e-250, 3.0].map(shortest), ["0.02", "1e-250", "3"]);
        let rounded = [0.012345, 12345.6, 1.2345e200].map(|x| significant(x, 3));
        assert_eq!(rounded, ["0.0123", "12346", "1.23e200"]);
    }

    #[test]
    fn a_typo_gets_the_nearest_name_and_nonsense_gets_all() {
        let names = ["arrival_rate", "service_rate"];
        assert_eq!(suggestion("arival_rate", &names), "did you mean `arrival_rate`?");
        assert_eq!(suggestion("xyz", &names), "the choices are arrival_rate and service_rate");
    }
}
