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
