//! The columns of a table, and which of them an option means.

use super::wording::{excerpt, list};
use super::{Problem, names};
use crate::base::Keyword;

pub struct Schema {
    /// Empty for a column without a name.
    pub names: Vec<String>,
    /// The columns that could be the series when the user names none.
    pub candidates: Vec<usize>,
    /// The column that the format says always advances.
    pub clock: Option<usize>,
    /// Whether the format says what the other columns are, so that none is examined as a key.
    pub has_no_keys: bool,
    /// Columns that are too costly to read unless they are asked for, or cannot be read.
    pub unwatched: Vec<usize>,
    /// Columns that are known to be no clock or counter, whatever they are called.
    pub varying: Vec<usize>,
}

impl Schema {
    /// A table in which any column could be the series.
    pub fn all_numeric(names: Vec<String>) -> Self {
        let candidates = (0..names.len()).collect();
        Schema::new(names, candidates)
    }

    pub fn new(names: Vec<String>, candidates: Vec<usize>) -> Self {
        Schema {
            names,
            candidates,
            clock: None,
            has_no_keys: false,
            unwatched: Vec::new(),
            varying: Vec::new(),
        }
    }

    /// The columns of a log. The first is its clock, if it is named like one.
    pub fn of_log(names: Vec<String>) -> Self {
        let has_clock =
            names.len() > 1 && (names::counts_rows(&names[0]) || names::tells_time(&names[0]));
        let candidates = (usize::from(has_clock)..names.len()).collect();
        Schema { clock: has_clock.then_some(0), ..Schema::new(names, candidates) }
    }

    /// What an option must say to mean `column`.
    pub fn handle(&self, column: usize) -> String {
        Some(excerpt(self.names[column].as_bytes()))
            .filter(|name| !name.is_empty())
            .unwrap_or((column + 1).to_string())
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|own| own == name)
    }

    /// The column that `given` means: by exact name, else by number, else by name in any case, else
    /// by the end of a nested name, else by a name without its unit.
    pub fn find(&self, option: Keyword, given: &str) -> Result<usize, Problem> {
        let all = 0..self.names.len();
        let named = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            all.clone().filter(|&at| same(&self.names[at])).collect()
        };
        let mut matches = named(&|name| name == given);
        if matches.is_empty() {
            let lowercase = given.trim().to_lowercase();
            matches = match given.parse::<usize>() {
                Ok(number) if (1..=all.end).contains(&number) => vec![number - 1],
                _ => named(&|name| name.to_lowercase() == lowercase),
            };
        }
        if matches.is_empty() {
            matches =
                named(&|name| name.strip_suffix(given).is_some_and(|path| path.ends_with('.')));
        }
        if matches.is_empty() {
            let has_unit = |name: &str| {
                name.split_once(['(', '[', '{'])
                    .is_some_and(|(bare, _)| bare.trim().eq_ignore_ascii_case(given))
            };
            matches = named(&has_unit);
        }
        match matches[..] {
            [column] => Ok(column),
            [] => Err(Problem::NoSuchColumn {
                option,
                given: given.to_owned(),
                found: format!("the columns {}", self.list(all)),
                closest: self.closest(given),
            }),
            _ => Err(Problem::AmbiguousColumn {
                option,
                given: given.to_owned(),
                found: self.list(matches.into_iter()),
            }),
        }
    }

    /// The one candidate that no other option has `taken`.
    pub fn only_candidate(&self, taken: &[usize]) -> Result<usize, Problem> {
        let mut free = self.candidates.clone();
        free.retain(|column| !taken.contains(column));
        match free[..] {
            [column] => Ok(column),
            [] => Err(Problem::NoNumericColumn(self.list(0..self.names.len()))),
            _ => Err(Problem::SeveralColumns(self.list(free.into_iter()))),
        }
    }

    pub fn describe(&self, column: usize) -> String {
        match self.names[column].as_bytes() {
            [] => format!("column {}", column + 1),
            name => format!("column `{}`", excerpt(name)),
        }
    }

    fn list(&self, columns: impl Iterator<Item = usize>) -> String {
        list(columns.map(|column| match self.names[column].as_bytes() {
            [] => (column + 1).to_string(),
            name => format!("{} `{}`", column + 1, excerpt(name)),
        }))
    }

    fn closest(&self, given: &str) -> Option<String> {
        let scored = self.names.iter();
        let scored = scored.map(|name| (strsim::jaro_winkler(given, name), name));
        let (score, name) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
        (score > 0.8).then(|| excerpt(name.as_bytes()))
    }
}
