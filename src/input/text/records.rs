//! Logs of records, each a line or a block of `name = value` or `name: value`, as in AMBER's:
//!
//! ```text
//! | TI region  1
//!  NSTEP =  1000   TIME(PS) =  22.000   TEMP(K) = 283.42
//!  Etot  = -116854.0994   1-4 NB = 1417.2238
//! ```

use super::Lines;
use super::gathering::{Gathered, Layout, MOST_SURVEYED, is_asked};
use super::pairs::{self, Pair};
use crate::base::Keyword;
use crate::base::text::{distinct, distinct_by, gathered};
use crate::input::schema::Schema;
use crate::input::units::Unit;
use crate::input::wording::to_text;
use crate::input::{Reading, Result, number};

/// So many records with the same names settle the layout.
const RECORDS_NEEDED: usize = 4;
/// The column for the words before the first name of a record.
const TAG: &str = "tag";

/// The last word and the number of a heading such as `| TI region 1`.
fn numbered(line: &str) -> Option<(&str, &str)> {
    let mut words = line.split_whitespace().rev();
    let number = words.next().filter(|word| word.parse::<u32>().is_ok())?;
    Some((words.next().filter(|word| word.chars().all(char::is_alphabetic))?, number))
}

/// Whether a heading announces a record that sums up the others. AMBER spaces its letters.
fn announces_summary(line: &str) -> bool {
    let letters = line.replace(' ', "").to_lowercase();
    // A line that gives its own figure announces nothing, and CP2K has both kinds of value side by side.
    let is_complete = line.trim_end().ends_with(|c: char| c.is_ascii_digit());
    ["average", "fluctuation", "summary"].iter().any(|word| letters.contains(word))
        && !is_complete
        && !letters.contains("instantaneous")
}

#[derive(Clone, Default)]
struct Record {
    pairs: Vec<Pair>,
    /// The numbered heading above it, or the tag before it.
    part: Option<(String, String)>,
    is_summary: bool,
}

impl Record {
    fn get(&self, name: &str) -> Option<&Pair> {
        self.pairs.iter().find(|pair| pair.name == name)
    }

    fn opening(&self) -> &str {
        &self.pairs[0].name
    }

    /// Takes the words before `last`, as in `train step`, for the part that the record belongs to.
    fn move_tag_from(&mut self, last: &str) {
        let tag = self.opening().strip_suffix(last).filter(|tag| tag.ends_with(' '));
        if let Some(tag) = tag.map(|tag| tag.trim().to_owned()) {
            (self.part, self.pairs[0].name) = (Some((TAG.into(), tag)), last.into());
        }
    }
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
        let found = pairs::of(&line);
        // Lines with another tag, as `val step` after `train step`, repeat a later name instead.
        let goes_on = |all: &Vec<Pair>| {
            let is_new = |pair: &Pair| self.open.get(&pair.name).is_none();
            is_new(&all[0]) && (all.len() == 1 || all[1..].iter().any(is_new))
        };
        let has_ended = !self.open.pairs.is_empty() && !found.as_ref().is_some_and(goes_on);
        let ended = has_ended.then(|| std::mem::take(&mut self.open));
        match found {
            Some(all) => self.open.pairs.extend(all),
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
    /// Each name, with the unit of its first value.
    columns: Vec<(String, Option<Unit>)>,
    /// The name of the values that are wanted, if that is known.
    wanted: Option<String>,
    has_begun: bool,
    /// The word of the numbered headings, or [`TAG`], if the records take turns under them.
    pub part: Option<String>,
}

fn names_of(record: &Record) -> Vec<String> {
    distinct(record.pairs.iter().map(|pair| pair.name.clone()))
}

/// The first records that have the column that was asked for, until one kind has come often enough.
fn survey(lines: &mut Lines, options: &Reading) -> Result<Vec<Record>> {
    let (mut cutter, mut seen) = (Cutter::default(), Vec::<Record>::new());
    for _ in 0..MOST_SURVEYED {
        let goes_on = lines.advance()?;
        let ended = cutter.take(if goes_on { lines.current() } else { b"" });
        let ended =
            ended.filter(|record| !record.is_summary && is_asked(&names_of(record), options));
        let is_like =
            |own: &&Record| ended.as_ref().is_some_and(|new| new.opening() == own.opening());
        let alike = seen.iter().rev().take(100).filter(is_like).count();
        seen.extend(ended);
        if !goes_on || alike >= RECORDS_NEEDED {
            break;
        }
    }
    Ok(seen)
}

/// The last word of the first names, if records differ in the words before it and in no other name.
fn word_after_tags(records: &[Record]) -> Option<String> {
    let last = records.last()?;
    let (_, word) = last.opening().rsplit_once(' ')?;
    let is_variant = |own: &Record| {
        own.opening() != last.opening()
            && own.opening().ends_with(&format!(" {word}"))
            && own.pairs.len() > 1
            && names_of(own)[1..] == names_of(last)[1..]
    };
    records.iter().any(is_variant).then(|| word.into())
}

impl Records {
    /// The records are those that come again with the name that was asked for, or with the most names.
    pub fn find(lines: &mut Lines, options: &Reading) -> Result<Option<(Self, Schema)>> {
        let mut seen = survey(lines, options)?;
        if let Some(word) = word_after_tags(&seen) {
            seen.iter_mut().for_each(|record| record.move_tag_from(&word));
        }
        let kinds = gathered(seen, |record| record.opening().to_owned());
        // A program that prints one record of results has nothing to repeat.
        let least = if kinds.len() == 1 { 1 } else { 2 };
        let kinds = kinds.into_iter().filter(|same| same.len() >= least);
        // Settings may be echoed twice, and often have more names than the data.
        let claim = |same: &Vec<Record>| (same.len() > 2, same[0].pairs.len());
        let Some(same) = kinds.max_by_key(claim) else { return Ok(None) };
        let parts: Option<Vec<_>> = same.iter().map(|record| record.part.clone()).collect();
        let takes_turns = |parts: &Vec<_>| (2..parts.len()).contains(&distinct(parts).len());
        let part = parts.filter(takes_turns).map(|parts| parts[0].0.clone());
        let firsts =
            distinct_by(same.iter().flat_map(|record| &record.pairs), |pair| pair.name.clone());
        let names = firsts.iter().map(|pair| pair.name.clone());
        let mut schema = Schema::of_log(names.chain(part.clone()).collect());
        let is_numeric = |pair: &&Pair| number::resembles_value(pair.value.as_bytes());
        schema.candidates.retain(|&at| firsts.get(at).is_some_and(is_numeric));
        let wanted = match &options.column {
            Some(given) => schema.find(Keyword::Column, given),
            None => schema.only_candidate(&[]),
        };
        let records = Self {
            cutter: Cutter::default(),
            columns: firsts.iter().map(|pair| (pair.name.clone(), pair.unit)).collect(),
            wanted: wanted.ok().map(|at| schema.names[at].clone()),
            has_begun: false,
            part,
        };
        Ok(Some((records, schema)))
    }
}

/// The value of `pair`, in the unit `usual` if it has another.
fn in_unit(pair: &Pair, usual: Option<Unit>) -> String {
    let converted = || pair.unit?.converted(number::plain(pair.value.as_bytes())?, usual?);
    converted().map_or_else(|| pair.value.clone(), |value| value.to_string())
}

impl Layout for Records {
    fn gather(&mut self, line: &[u8], row: &mut Vec<Vec<u8>>) -> Gathered {
        let Some(mut record) = self.cutter.take(line) else { return Gathered::Nothing };
        let first = &self.columns[0].0;
        if self.part.as_deref() == Some(TAG) {
            record.move_tag_from(first);
        }
        // Another line of pairs may come straight before a record, so its first name may stand anywhere.
        if record.get(first).is_none() {
            let wanted = self.wanted.as_ref().and_then(|name| record.get(name));
            let is_lost = wanted.is_some() && self.has_begun && !record.is_summary;
            return if is_lost { Gathered::OddEarlierRow } else { Gathered::Nothing };
        }
        self.has_begun = true;
        let value = |(name, unit): &(String, _)| record.get(name).map(|pair| in_unit(pair, *unit));
        let part = self.part.as_ref().map(|_| record.part.clone().map(|(_, label)| label));
        let cells = self.columns.iter().map(value).chain(part);
        *row = cells.map(|cell| cell.unwrap_or_default().into_bytes()).collect();
        if record.is_summary { Gathered::Summary } else { Gathered::EarlierRow }
    }
}
