//! One line of `name = value` or `name: value`.

use crate::input::units::Unit;
use crate::input::{date, number};

const LONGEST_NAME: usize = 60;
const LOG_LEVELS: [&str; 7] = ["TRACE", "DEBUG", "INFO", "WARN", "WARNING", "ERROR", "CRITICAL"];

#[derive(Clone)]
pub struct Pair {
    pub name: String,
    pub value: String,
    pub unit: Option<Unit>,
}

/// The first name of a line, without what a logger wrote before it: a count, a time or a level.
fn without_preface(name: &str) -> &str {
    let Some((before, _)) = name.rsplit_once([' ', '\t']) else { return name };
    let (mut start, mut end) = (0, 0);
    for (at, word) in before.split([' ', '\t']).enumerate() {
        end += word.len() + 1;
        let is_preface = word.contains(':')
            || LOG_LEVELS.contains(&word.trim_matches(['[', ']']))
            || at == 0
                && (number::is_number(word.as_bytes()) || date::seconds(word.as_bytes()).is_some());
        start = if is_preface { end } else { start };
    }
    name[start..].trim_start_matches([' ', '\t', '-', '|'])
}

/// The value with which `text` begins, and what follows it.
fn split_value(text: &str, sign: char) -> (&str, &str) {
    let trimmed = text.trim_start();
    if let Some(quoted) = trimmed.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
        return quoted;
    }
    let (word, rest) = trimmed.split_at(trimmed.find([' ', '\t']).unwrap_or(trimmed.len()));
    // If the next name follows at once, the value was left blank.
    let is_name = trimmed.len() < text.len()
        && word.starts_with(char::is_alphabetic)
        && (word.contains(sign) || rest.trim_start().starts_with(sign));
    if is_name { ("", text) } else { (word.trim_end_matches([',', ';']), rest) }
}

/// The number and the unit of a value such as `950ms`.
fn with_unit(value: &str) -> Option<(&str, Unit)> {
    Unit::split_off(value).filter(|(digits, _)| number::plain(digits.as_bytes()).is_some())
}

/// The pairs of `line`, if it has any number among them and is no prose.
pub fn of(line: &str) -> Option<Vec<Pair>> {
    let sign = if line.contains('=') { '=' } else { ':' };
    let (first, mut text) = line.split_once(sign)?;
    let (mut name, mut all) = (without_preface(first.trim()), Vec::new());
    let remark = loop {
        let (value, rest) = split_value(text, sign);
        if name.is_empty() || name.len() > LONGEST_NAME || sign == ':' && value.is_empty() {
            return None;
        }
        let next = rest.split_once(sign);
        let between = next.map_or(rest, |(name, _)| name).trim_matches([' ', '\t', ',', ';', '|']);
        // A unit stands alone, or is set off from the next name.
        let (word, after) = between.split_once([',', ';', '|']).unwrap_or((between, ""));
        let unit = Unit::named(word.trim()).filter(|_| next.is_none() || !after.is_empty());
        let (value, own) = with_unit(value).map_or((value, unit), |(x, own)| (x, Some(own)));
        all.push(Pair { name: name.into(), value: value.into(), unit: own });
        let Some((_, later)) = next else { break between };
        (name, text) = (if unit.is_some() { after.trim() } else { between }, later);
    };
    // Colons are common in prose, so after them only a unit may follow the last value.
    let has_number = all.iter().any(|pair| number::is_number(pair.value.as_bytes()));
    (has_number && (sign == '=' || !remark.contains(' '))).then_some(all)
}
