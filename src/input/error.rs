//! Why a file could not be read: the place, the cause and the remedy.

use super::Problem;
use crate::base::failure::Failure;
use crate::base::{Message, message};
use std::fmt;

/// A [`Problem`], with the file and the place in it.
#[derive(Debug)]
pub struct ReadError(Box<Details>);

#[derive(Debug)]
struct Details {
    file: String,
    place: Option<Place>,
    problem: Problem,
}

impl ReadError {
    /// True if the file or device failed; false for bad data or options.
    pub fn is_io(&self) -> bool {
        matches!(self.problem(), Problem::Io(_))
    }

    /// The cause.
    pub fn problem(&self) -> &Problem {
        &self.0.problem
    }

    /// The file, the place and the problem.
    pub fn message(&self) -> Message {
        let Details { file, place, problem } = &*self.0;
        let place = place.map_or(String::new(), |place| format!(", {place}"));
        message!("{file}{place}: ", problem.message())
    }

    pub(super) fn in_file(mut self, name: &str) -> Self {
        self.0.file = name.to_owned();
        self
    }
}

impl From<Problem> for ReadError {
    fn from(problem: Problem) -> Self {
        Self(Box::new(Details { file: String::new(), place: None, problem }))
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl std::error::Error for ReadError {}

/// A position in a file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// A line of text.
    Line(u64),
    /// A row of a binary table.
    Row(u64),
    /// The line and ordinal of a JSON item, since a whole array often sits on one line.
    Item(u64, u64),
}

impl Place {
    /// The place so many rows further on.
    pub(super) fn later(self, rows: u64) -> Self {
        match self {
            Place::Line(line) => Place::Line(line + rows),
            Place::Row(row) | Place::Item(_, row) => Place::Row(row + rows),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Place::Line(line) => write!(f, "line {line}"),
            Place::Row(row) => write!(f, "row {row}"),
            Place::Item(line, item) => write!(f, "line {line}, item {item}"),
        }
    }
}

impl Problem {
    pub(super) fn at(self, place: Place) -> ReadError {
        let mut error = ReadError::from(self);
        error.0.place = Some(place);
        error
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        if error.is_io() { Self::system(error.message()) } else { Self::input(error.message()) }
    }
}
