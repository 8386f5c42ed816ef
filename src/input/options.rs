//! What the user can say about a file.

use super::Problem;
use crate::base::Keyword;
use crate::dataset::{ReadOptions, Selection};
use std::ops::{Deref, DerefMut};

/// All that decides how a file is read.
#[derive(Default, Clone)]
pub(crate) struct Reading {
    pub options: ReadOptions,
    pub selection: Selection,
    /// Whether a row that is left out must keep its place, as within a cycle of a given period.
    pub keeps_gaps: bool,
    /// The memory for the values. Those that do not fit are kept as histograms.
    pub budget: Option<crate::dataset::Budget>,
    /// It says which lines of a chain belong to which variable.
    pub coda: Option<super::coda_index::Index>,
    /// The request on which a pipe ends at once.
    pub cancel: Option<crate::base::Cancel>,
}

impl Deref for Reading {
    type Target = ReadOptions;

    fn deref(&self) -> &ReadOptions {
        &self.options
    }
}

impl DerefMut for Reading {
    fn deref_mut(&mut self) -> &mut ReadOptions {
        &mut self.options
    }
}

impl From<&ReadOptions> for Reading {
    fn from(options: &ReadOptions) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }
}

impl Reading {
    /// The same for each of so many `sources`, which share the memory.
    pub fn shared_by(&self, sources: usize) -> Self {
        Self { budget: self.budget.as_ref().map(|budget| budget.divided(sources)), ..self.clone() }
    }

    /// Gives a row of answers for each value of `column`, unless the user has said what to do with it.
    pub(super) fn group_unless_chosen(&mut self, column: &str) {
        let named =
            self.filters.iter().map(|(name, _)| name).chain(&self.selection.groups).chain(&self.by);
        if !self.pool && !named.into_iter().any(|name| name.eq_ignore_ascii_case(column)) {
            self.selection.groups.push(column.into());
        }
    }

    /// A copy with one change, for a format that knows better.
    pub(super) fn with(&self, change: impl FnOnce(&mut ReadOptions)) -> Self {
        let mut copy = self.clone();
        change(&mut copy.options);
        copy
    }

    pub(super) fn check(&self) -> Result<(), Problem> {
        let refuse = |option, given: char, expected| Problem::BadOption {
            option,
            given: given.to_string(),
            expected,
        };
        if let Some(mark) = self.decimal.filter(|mark| !matches!(mark, '.' | ',')) {
            return Err(refuse(Keyword::Decimal, mark, "`.` or `,`"));
        }
        let separates =
            |c: &char| matches!(c, ' ' | '\t') || c.is_ascii_punctuation() && !"\".+-".contains(*c);
        if let Some(delimiter) = self.delimiter.filter(|c| !separates(c)) {
            let expected = "a space, a tab, or ASCII punctuation other than \" . + -";
            return Err(refuse(Keyword::Delimiter, delimiter, expected));
        }
        Ok(())
    }
}
