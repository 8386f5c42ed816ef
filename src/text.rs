//! Numbers and names as people read them.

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
#[cfg(feature = "cli")]
pub(crate) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

/// `1 cell`, `1,200 cells`.
#[cfg(feature = "cli")]
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `text` on one line of at most `width` characters. Its middle goes, since names differ at the ends.
#[cfg(feature = "cli")]
pub(crate) fn shortened(text: &str, width: usize) -> String {
    let letters: Vec<char> = text.replace(char::is_control, " ").chars().collect();
    if letters.len() <= width {
        return letters.into_iter().collect();
    }
    let (head, tail) = (width / 2, width.saturating_sub(width / 2 + 1));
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
