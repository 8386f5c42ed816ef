//! Logs of records, each a line or a block of `name = value` or `name: value`, as in AMBER's:
//!
//! ```text
//! | TI region  1
//!  NSTEP =  1000   TIME(PS) =  22.000   TEMP(K) = 283.42
//!  Etot  = -116854.0994   1-4 NB = 1417.2238
//! ```

use super::Lines;
use super::gathering::{Gathered, Layout, MOST_SURVEYED, is_asked};
use crate::base::text::{distinct, gathered};
use crate::input::schema::Schema;
use crate::input::wording::to_text;
use crate::input::{Reading, Result, number};

/// So many records with the same names settle the layout.
const RECORDS_NEEDED: usize = 4;

/// The names and values of a line that holds nothing else.
fn pairs(line: &str) -> Option<Vec<(&str, &str)>> {
    let mut parts = line.split(if line.contains('=') { '=' } else { ':' });
    let (mut name, mut all) = (parts.next()?.trim(), Vec::new());
    for part in parts {
        let (value, next) = part.trim().split_once([' ', '\t']).unwrap_or((part.trim(), ""));
        if name.is_empty() || value.is_empty() || name.len() > 60 {
            return None;
        }
        all.push((name, value.trim_end_matches([',', ';'])));
        name = next.trim_matches([' ', '\t', ',', ';', '|']);
    }
    // A unit may follow the last value.
    let has_number = all.iter().any(|(_, value)| number::is_number(value.as_bytes()));
    (has_number && !name.contains(' ')).then_some(all)
}

/// The last word and the number of a heading such as `| TI region 1`.
fn numbered(line: &str) -> Option<(&str, &str)> {
    let mut words = line.split_whitespace().rev();
    let number = words.next().filter(|word| word.parse::<u32>().is_ok())?;
    Some((words.next().filter(|word| word.chars().all(char::is_alphabetic))?, number))
}

/// Whether a heading announces a record that sums up the others. AMBER spaces its letters.
fn announces_summary(line: &str) -> bool {
    let letters = line.replace(' ', "").to_lowercase();
    ["average", "fluctuation", "summary"].iter().any(|word| letters.contains(word))
}

#[derive(Clone, Default)]
struct Record {
    pairs: Vec<(String, String)>,
    /// The numbered heading above it.
    part: Option<(String, String)>,
    is_summary: bool,
}

/// Cuts lines into records. One ends at a line of other text, or where its first name comes again.
#[derive(Default)]
struct Cutter {
    open: Record,
}

impl Cutter {
    /// The record that `line` shows to have ended, if any.
    fn take(&mut self, line: &[u8]) -> Option<Record> {
        let line = to_text(line);
        let found = pairs(&line);
        let goes_on = |all: &Vec<(&str, &str)>| self.open.pairs.iter().all(|own| own.0 != all[0].0);
        let has_ended = !self.open.pairs.is_empty() && !found.as_ref().is_some_and(goes_on);
        let ended = has_ended.then(|| std::mem::take(&mut self.open));
        match found {
            Some(all) => {
                self.open.pairs.extend(all.iter().map(|&(name, value)| (name.into(), value.into())))
            }
            None => {
                self.open.is_summary |= announces_summary(&line);
                let part = numbered(&line).map(|(word, number)| (word.into(), number.into()));
                self.open.part = part.or(self.open.part.take());
            }
        }
        ended
    }
}

pub struct Records {
    cutter: Cutter,
    names: Vec<String>,
    /// The word of the numbered headings, if the records take turns under them.
    pub part: Option<String>,
}

impl Records {
    /// The records are those that come again with the name that was asked for, or with the most names.
    pub fn find(lines: &mut Lines, options: &Reading) -> Result<Option<(Self, Schema)>> {
        let names_of =
            |record: &Record| distinct(record.pairs.iter().map(|(name, _)| name.clone()));
        let (mut cutter, mut seen) = (Cutter::default(), Vec::<Record>::new());
        for _ in 0..MOST_SURVEYED {
            let goes_on = lines.advance()?;
            let ended = cutter.take(if goes_on { lines.current() } else { b"" });
            let ended =
                ended.filter(|record| !record.is_summary && is_asked(&names_of(record), options));
            let is_like =
                |own: &&Record| ended.as_ref().is_some_and(|new| new.pairs[0].0 == own.pairs[0].0);
            let alike = seen.iter().rev().take(100).filter(is_like).count();
            seen.extend(ended);
            if !goes_on || alike >= RECORDS_NEEDED {
                break;
            }
        }
        let kinds = gathered(seen, |record| record.pairs[0].0.clone());
        // A program that prints one record of results has nothing to repeat.
        let least = if kinds.len() == 1 { 1 } else { 2 };
        let kinds = kinds.into_iter().filter(|same| same.len() >= least);
        let Some(same) = kinds.max_by_key(|same| same[0].pairs.len()) else { return Ok(None) };
        let parts: Option<Vec<_>> = same.iter().map(|record| record.part.clone()).collect();
        let takes_turns = |parts: &Vec<_>| (2..parts.len()).contains(&distinct(parts).len());
        let part = parts.filter(takes_turns).map(|parts| parts[0].0.clone());
        let names = distinct(same.iter().flat_map(names_of));
        let mut schema = Schema::of_log(names.iter().cloned().chain(part.clone()).collect());
        let is_numeric = |at: &usize| {
            let pair =
                same.iter().flat_map(|own| &own.pairs).find(|pair| names.get(*at) == Some(&pair.0));
            pair.is_some_and(|(_, value)| number::resembles_value(value.as_bytes()))
        };
        schema.candidates.retain(is_numeric);
        Ok(Some((Self { cutter: Cutter::default(), names, part }, schema)))
    }
}

impl Layout for Records {
    fn gather(&mut self, line: &[u8], row: &mut Vec<Vec<u8>>) -> Gathered {
        // Another line of pairs may come straight before a record.
        let opens = |record: &Record| record.pairs.iter().any(|(name, _)| *name == self.names[0]);
        let Some(record) = self.cutter.take(line).filter(opens) else { return Gathered::Nothing };
        let value =
            |name: &String| record.pairs.iter().find(|own| own.0 == *name).map(|own| own.1.clone());
        let part = self.part.as_ref().map(|_| record.part.clone().map(|(_, number)| number));
        let cells = self.names.iter().map(value).chain(part);
        *row = cells.map(|cell| cell.unwrap_or_default().into_bytes()).collect();
        if record.is_summary { Gathered::Summary } else { Gathered::EarlierRow }
    }
}
