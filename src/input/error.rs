//! Why a file could not be read: the place, the cause and the remedy.

use crate::base::failure::Failure;
use std::{fmt, io};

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
        match self.0.place {
            Some(place) => write!(f, "{}, {place}: {}", self.0.file, self.0.problem),
            None => write!(f, "{}: {}", self.0.file, self.0.problem),
        }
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

const SKIP: &str = "correct it, or pass --skip-invalid to leave out such rows";

/// The cause of a [`ReadError`].
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Problem {
    #[error("cannot be read: {0}")]
    Io(io::Error),
    #[error("{option} cannot be `{given}`; give {expected}")]
    BadOption { option: &'static str, given: String, expected: &'static str },
    #[error("the {format} data are cut short or damaged ({cause}); write or copy the file again")]
    Damaged { format: &'static str, cause: String },
    #[error("{what} cannot be read; {remedy}")]
    Unsupported { what: &'static str, remedy: &'static str },
    #[error("{column} holds {what}, which cannot be read as {role}; choose another, or convert it")]
    WrongType { column: String, what: String, role: &'static str },
    #[error("{0}; choose one with --sheet NAME")]
    WhichSheet(String),
    #[error("several series are here: {0}; choose one with --column PATH")]
    SeveralSeries(String),
    #[error("a second row holds a whole series; choose one with --where {0}")]
    SecondVector(String),
    #[error(
        "{column} splits the rows into different series: {labels}; choose one with \
         --where {example}, or pass --pool if their mixture is what you want"
    )]
    MixedPopulations { column: String, labels: String, example: String },
    #[error(
        "{column} goes back from {previous} to {reading}; if a new replication begins, give --by and \
         the column that numbers them; otherwise remove the repeated rows, or pass --pool to keep them"
    )]
    Restart { column: String, previous: String, reading: String },
    #[error(
        "two rows have {reading} in {column}, and nothing shows which is data; remove the other \
         output, or pass --pool to keep both"
    )]
    RepeatedStep { column: String, reading: String },
    #[error("`{0}` names the columns anew, and not as before; put each table in a file of its own")]
    SecondHeader(String),
    #[error(
        "`{0}` does not look like the other rows; correct it, or pass --skip-invalid to leave it out"
    )]
    OddRow(String),
    #[error(
        "the rows are not one series, which a stream must be; save them to a file, whose reading says: {0}"
    )]
    NotOneStream(String),
    #[error("the weight {0} is negative; if these are logarithms, give the column as --log-weight")]
    NegativeWeight(f64),
    #[error("the text is not valid {0}; name its encoding with --encoding")]
    BadEncoding(&'static str),
    #[error("more than {most} {what}, which is the limit; {remedy}")]
    TooLarge { most: u64, what: &'static str, remedy: &'static str },
    #[error("there are no values; check that the simulation wrote its output here")]
    Empty,
    #[error(
        "no column of numbers was found in the text that begins `{0}`; \
         try --delimiter, --decimal, --encoding or --skip-lines"
    )]
    NoTable(String),
    #[error("no column of numbers is left to read among {0}; choose one with --column")]
    NoNumericColumn(String),
    #[error("several columns hold numbers: {0}; choose one with --column NAME or --column NUMBER")]
    SeveralColumns(String),
    #[error("{option} `{given}` is none of {found}; {}", suggest(.closest))]
    NoSuchColumn { option: &'static str, given: String, found: String, closest: Option<String> },
    #[error("{option} `{given}` could be any of {found}; give one that is unique")]
    AmbiguousColumn { option: &'static str, given: String, found: String },
    #[error("several vectors fit: {0}; choose one with --column ID")]
    SeveralVectors(String),
    #[error(
        "a second run begins here, and does not simply continue the first; choose one with --where run=1, --where run=2 and so on"
    )]
    SeveralRuns,
    #[error("there is no run {wanted}, as the log has {found}; correct --where run=N")]
    NoSuchRun { wanted: u64, found: u64 },
    #[error("no row has {0}; check the spelling in --where")]
    NoMatch(String),
    #[error("all {0} rows are invalid; run without --skip-invalid to see why")]
    AllInvalid(u64),
    #[error(
        "`{0}` can be read in more than one way; pass --decimal , for a decimal comma, \
         --decimal . if commas group thousands, or --delimiter , if they separate columns"
    )]
    AmbiguousComma(String),
    #[error(
        "`{0}` has a comma or a point whose meaning is not certain; \
         say which is the decimal mark with --decimal . or --decimal ,"
    )]
    MixedMarks(String),
    #[error(
        "`{0}` mixes words and numbers; if it is a header, \
         give --column one of its words or pass over it with --skip-lines"
    )]
    AmbiguousHeader(String),
    #[error("{column} has no value; {SKIP}")]
    Missing { column: String },
    #[error("`{text}` in {column} is not a number; {SKIP} (or --skip-lines N for a preamble)")]
    NotANumber { column: String, text: String },
    #[error("`{text}` in {column} is not a finite number; {SKIP}")]
    NotFinite { column: String, text: String },
    #[error(
        "the row has {found} field(s) where the table has {expected}; {SKIP} \
         (or set --delimiter, --decimal or --skip-lines if the layout was misjudged)"
    )]
    Ragged { found: usize, expected: usize },
    #[error("a quoted field is not closed; add the missing quote")]
    OpenQuote,
    #[error(
        "time goes back from {previous} to {time}; sort the rows, or pick one run with --where"
    )]
    TimeDecreases { previous: f64, time: f64 },
    #[error("the JSON is cut short or malformed: expected {0}; correct it or write it again")]
    BadJson(&'static str),
}

impl Problem {
    pub(super) fn at(self, place: Place) -> ReadError {
        let mut error = ReadError::from(self);
        error.0.place = Some(place);
        error
    }

    pub(super) fn damaged(format: &'static str, cause: impl ToString) -> Self {
        let cause = cause.to_string();
        Problem::Damaged { format, cause }
    }
}

fn suggest(closest: &Option<String>) -> String {
    match closest {
        Some(name) => format!("did you mean `{name}`?"),
        None => "give one of these by name or number".to_owned(),
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        if error.is_io() { Self::system(error.to_string()) } else { Self::input(error.to_string()) }
    }
}
