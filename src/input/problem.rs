//! Each reason why a file cannot be read, with its remedy.

use crate::base::{Keyword, Message, message};
use std::{fmt, io};

/// The cause of a [`ReadError`](super::ReadError).
#[derive(Debug)]
#[allow(missing_docs, reason = "`message` explains each variant")]
pub enum Problem {
    Io(io::Error),
    BadOption { option: Keyword, given: String, expected: &'static str },
    Damaged { format: &'static str, cause: String },
    Unsupported { what: &'static str, remedy: &'static str },
    WrongType { column: String, what: String, role: &'static str },
    WhichSheet(String),
    SeveralSeries(String),
    SecondVector(Vec<String>),
    MixedPopulations { column: String, labels: String, example: String },
    Restart { column: String, previous: String, reading: String },
    RepeatedStep { column: String, reading: String },
    SecondHeader(String),
    OddRow(String),
    UnknownBinary,
    SeveralColumnsInArray(String),
    ReplicationsRecur { column: String, labels: String, example: String },
    NegativeWeight(f64),
    BadEncoding(&'static str),
    TooLarge { most: u64, what: &'static str, remedy: Message },
    Empty,
    NoTable(String),
    NoNumericColumn(String),
    SeveralColumns(String),
    NoSuchColumn { option: Keyword, given: String, found: String, closest: Option<String> },
    AmbiguousColumn { option: Keyword, given: String, found: String },
    SeveralVectors(String),
    SeveralRuns,
    NoSuchRun { wanted: u64, found: u64 },
    NoMatch(String),
    AllInvalid(u64),
    AmbiguousComma(String),
    MixedMarks(String),
    AmbiguousHeader(String),
    Missing { column: String },
    NotANumber { column: String, text: String },
    NotFinite { column: String, text: String },
    Ragged { found: usize, expected: usize },
    OpenQuote,
    TimeDecreases { previous: f64, time: f64 },
    BadJson(&'static str),
    BadCount,
    SumOfSamples,
    AmbiguousDates,
    ImpossibleDates,
    WhichAxis,
    UnsupportedFeature { format: &'static str, feature: String },
    RunsBeyondMemory,
    OddRecord,
    FallingCount(usize),
    MayBeCumulative(String),
    CountersInTurns(String),
}

impl Problem {
    /// What a person is told.
    pub fn message(&self) -> Message {
        use Keyword::*;
        match self {
            Self::Io(error) => message!("cannot be read: {error}"),
            Self::BadOption { option, given, expected } => {
                message!(*option, " cannot be `{given}`; give {expected}")
            }
            Self::Damaged { format, cause } => message!(
                "the {format} data are cut short or damaged ({cause}); write or copy the file \
                 again"
            ),
            Self::Unsupported { what, remedy } => message!("{what} cannot be read; {remedy}"),
            Self::WrongType { column, what, role } => message!(
                "{column} holds {what}, which cannot be read as {role}; choose another, or \
                 convert it"
            ),
            Self::WhichSheet(text) => message!("{text}; choose one with ", Sheet),
            Self::SeveralSeries(names) => {
                message!("several series are here: {names}; choose one with ", Column)
            }
            Self::SecondVector(choices) => {
                let opening = "a second row holds a whole series; choose one with ";
                match &choices[..] {
                    [first, second] => message!(opening, Where.set_to(first), " or {second}"),
                    _ => message!(opening, Where),
                }
            }
            Self::MixedPopulations { column, labels, example } => message!(
                "{column} splits the rows into different series: {labels}; choose one with ",
                Where.set_to(example),
                ", get a row for each with ",
                Group,
                ", or pass ",
                Pool,
                " if their mixture is what you want"
            ),
            Self::Restart { column, previous, reading } => message!(
                "{column} goes back from {previous} to {reading}; if a new replication begins, \
                 give ",
                By,
                " and the column that numbers them; otherwise remove the repeated rows, or pass ",
                Pool,
                " to keep them"
            ),
            Self::RepeatedStep { column, reading } => message!(
                "two rows have {reading} in {column}, and nothing shows which is data; if a second \
                 run begins here, choose one by a condition on that column with ",
                Where,
                "; otherwise remove the other output, or pass ",
                Pool,
                " to keep both"
            ),
            Self::SecondHeader(text) => message!(
                "`{text}` names the columns anew, and not as before; put each table in a file \
                 of its own"
            ),
            Self::OddRow(text) => message!(
                "`{text}` does not look like the other rows; correct it, or pass ",
                SkipInvalid,
                " to leave it out"
            ),
            Self::OddRecord => message!(
                "this record has a value of the column, but does not begin like the other records; correct it, or pass ",
                SkipInvalid,
                " to leave such records out"
            ),
            Self::FallingCount(number) => message!(
                "the counts are cumulative over the buckets in most histograms, but fall or are missing in histogram {number}; \
                 correct or remove it, or if each count is of one bucket alone, name the columns as ranges such as 10-20"
            ),
            Self::MayBeCumulative(column) => message!(
                "the counts never fall from one bucket to the next, so each may include the lower buckets; \
                 if it does, rename {column} to `le`. If each count is of one bucket alone, give the \
                 lower bounds in a column named `lower`"
            ),
            Self::CountersInTurns(column) => message!(
                "the rows hold a separate running total for each value of `{column}`; pass ",
                Group.set_to(column),
                ", or choose one with ",
                Where
            ),
            Self::UnknownBinary => message!(
                "binary data of an unknown format cannot be read; save it as CSV or .npy, or name \
                 its encoding with ",
                Encoding
            ),
            Self::SeveralColumnsInArray(name) => {
                message!(
                    "`{name}` has several columns; choose it with ",
                    Sheet,
                    ", and give ",
                    Column,
                    " a number"
                )
            }
            Self::ReplicationsRecur { column, labels, example } => message!(
                "{column} splits the rows into scenarios, each with its own replications: {labels}; get a row for each with ",
                Group,
                ", or choose one with ",
                Where.set_to(example)
            ),
            Self::NegativeWeight(weight) => message!(
                "the weight {weight} is negative; if these are logarithms, give the column as ",
                LogWeight
            ),
            Self::BadEncoding(encoding) => {
                message!("the text is not valid {encoding}; name its encoding with ", Encoding)
            }
            Self::TooLarge { most, what, remedy } => {
                message!("more than {most} {what}, which is the limit; ", remedy.clone())
            }
            Self::Empty => {
                message!("there are no values; check that the simulation wrote its output here")
            }
            Self::NoTable(text) => message!(
                "no column of numbers was found in the text that begins `{text}`; try ",
                Delimiter,
                ", ",
                Decimal,
                ", ",
                Encoding,
                " or ",
                SkipLines
            ),
            Self::NoNumericColumn(names) => message!(
                "no column of numbers is left to read among {names}; choose one with ",
                Column
            ),
            Self::SeveralColumns(names) => message!(
                "several columns hold numbers: {names}; choose one with ",
                Column,
                ", by name or number"
            ),
            Self::NoSuchColumn { option, given, found, closest } => {
                message!(*option, " `{given}` is none of {found}; ", suggest(closest))
            }
            Self::AmbiguousColumn { option, given, found } => {
                message!(*option, " `{given}` could be any of {found}; give one that is unique")
            }
            Self::SeveralVectors(names) => {
                message!("several vectors fit: {names}; choose one with ", Column)
            }
            Self::SeveralRuns => message!(
                "a second run begins here, and does not simply continue the first; choose one \
                 with ",
                Where.set_to("run=1"),
                ", ",
                Where.set_to("run=2"),
                " and so on"
            ),
            Self::NoSuchRun { wanted, found } => message!(
                "there is no run {wanted}, as the log has {found}; correct ",
                Where.set_to("run=N")
            ),
            Self::NoMatch(conditions) => {
                message!("no row has {conditions}; check the spelling in ", Where)
            }
            Self::AllInvalid(count) => {
                message!("all {count} rows are invalid; run without ", SkipInvalid, " to see why")
            }
            Self::AmbiguousComma(text) => message!(
                "`{text}` can be read in more than one way; pass ",
                Decimal.set_to(","),
                " for a decimal comma, ",
                Decimal.set_to("."),
                " if commas group thousands, or ",
                Delimiter.set_to(","),
                " if they separate columns"
            ),
            Self::MixedMarks(text) => message!(
                "`{text}` has a comma or a point whose meaning is not certain; say which is \
                 the decimal mark with ",
                Decimal.set_to("."),
                " or ",
                Decimal.set_to(",")
            ),
            Self::AmbiguousHeader(text) => message!(
                "`{text}` mixes words and numbers; if it is a header, give ",
                Column,
                " one of its words or pass over it with ",
                SkipLines
            ),
            Self::Missing { column } => message!(
                "{column} has no value; correct it, or pass ",
                SkipInvalid,
                " to leave out such rows"
            ),
            Self::NotANumber { column, text } => message!(
                "`{text}` in {column} is not a number; correct it, or pass ",
                SkipInvalid,
                " to leave out such rows (or ",
                SkipLines,
                " for a preamble)"
            ),
            Self::NotFinite { column, text } => message!(
                "`{text}` in {column} is not a finite number; correct it, or pass ",
                SkipInvalid,
                " to leave out such rows"
            ),
            Self::Ragged { found, expected } => message!(
                "the row has {found} field(s) where the table has {expected}; correct it, or pass ",
                SkipInvalid,
                " to leave out such rows (or set ",
                Delimiter,
                ", ",
                Decimal,
                " or ",
                SkipLines,
                " if the layout was misjudged)"
            ),
            Self::BadCount => message!("a bucket's count is missing or negative; correct it"),
            Self::RunsBeyondMemory => message!(
                "the rows seem to be of several runs, and under ",
                Memory,
                " those are not told apart by themselves; name their column with ",
                By,
                ", or pass ",
                Pool
            ),
            Self::SumOfSamples => message!(
                "this row is the sum of several samples, so only their mean can be had; ask for it with ",
                Per.set_to("SampleCount")
            ),
            Self::AmbiguousDates => message!(
                "the dates make sense with the day first and with the month first; pass ",
                Dates.set_to("day-first"),
                " or ",
                Dates.set_to("month-first")
            ),
            Self::ImpossibleDates => message!(
                "no one order of day and month fits all the dates; check ",
                Dates,
                ", or write them as 2026-12-24"
            ),
            Self::WhichAxis => message!(
                "the array does not show which of its axes numbers the chains; pass ",
                By.set_to("axis0"),
                " for chains × draws or ",
                By.set_to("axis1"),
                " for draws × chains, or choose a column with ",
                Column
            ),
            Self::UnsupportedFeature { format, feature } => message!(
                "the {format} data use a feature that cannot be read ({feature}); save them without it, or as CSV"
            ),
            Self::OpenQuote => message!("a quoted field is not closed; add the missing quote"),
            Self::TimeDecreases { previous, time } => message!(
                "time goes back from {previous} to {time}; sort the rows, or pick one run with ",
                Where
            ),
            Self::BadJson(expected) => message!(
                "the JSON is cut short or malformed: expected {expected}; correct it or write \
                 it again"
            ),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl std::error::Error for Problem {}

impl Problem {
    /// Whether a good number was read the wrong way. Skipping such rows would bias the series.
    pub(super) fn is_misreading(&self) -> bool {
        matches!(self, Self::AmbiguousComma(_) | Self::MixedMarks(_) | Self::NegativeWeight(_))
    }

    /// Whether the data are sound, and an option is wrong or missing.
    pub(crate) fn is_about_options(&self) -> bool {
        use Problem::*;
        matches!(
            self,
            BadOption { .. }
                | WhichSheet(_)
                | SeveralSeries(_)
                | SecondVector(_)
                | SeveralColumnsInArray(_)
                | SeveralColumns(_)
                | NoSuchColumn { .. }
                | AmbiguousColumn { .. }
                | SeveralVectors(_)
                | AmbiguousDates
                | WhichAxis
        )
    }

    pub(super) fn damaged(format: &'static str, cause: impl ToString) -> Self {
        let cause = cause.to_string();
        // The decoders tell a sound file that they cannot read from a damaged one only in their words.
        let words =
            ["not supported", "unsupported", "not implemented", "not yet implemented", "password"];
        match words.iter().any(|own| cause.to_lowercase().contains(own)) {
            // These are the only words of the Arrow reader for a type that it does not know.
            true if cause == "not yet implemented" => {
                let feature = "a newer type of column, such as a list view".into();
                Problem::UnsupportedFeature { format, feature }
            }
            true => Problem::UnsupportedFeature { format, feature: cause },
            false => Problem::Damaged { format, cause },
        }
    }
}

fn suggest(closest: &Option<String>) -> String {
    match closest {
        Some(name) => format!("did you mean `{name}`?"),
        None => "give one of these by name or number".to_owned(),
    }
}
