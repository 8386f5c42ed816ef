//! What a reader assumed or passed over, for the user to check.

use super::Place;
use crate::base::{Keyword, Message, message};
use std::fmt;

/// A remark on how a file was read.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "`message` explains each variant")]
pub enum Note {
    Preamble { count: usize, line: u64, text: String },
    Header { line: u64, text: String },
    Comments(u64),
    CommentedRows { count: u64, first: Place },
    BlankRows { count: u64, first: Place },
    Invalid { count: u64, first: Place },
    Strays { count: u64, first: Place },
    RepeatedHeaders { count: u64, first: Place },
    Summaries { count: u64, first: Place },
    CutShort(Place),
    Rewritten { count: u64, first: Place },
    Replications { count: usize, column: String },
    MayBeMixed { column: String, labels: String },
    UnusedWeights(String),
    UnusedCounts(String),
    UnevenTimes(String),
    HeldUntilExcluded,
    HeldOverExcluded,
    Gaps { count: u64, first: Place },
    NameOverNumber { option: Keyword, given: String, position: usize },
    NumberedHeader(u64),
    DurationUnit(&'static str),
    Sheet(String),
    AlongRow(Place),
    Chains { chains: usize, draws: usize },
    StanMeanRow,
    StanApproximation(String),
    SubSamples(u64),
    JoinedRuns(u64),
    Filtered(u64),
    DefaultColumn(String),
    DecimalComma,
    CodePage,
    StanWarmup(u64),
    SampleHold,
    Interpolation(String),
    MixedLabels(usize),
    Failures(u64),
    FailedBenchmarks(String),
    OutOfOrder(u64),
    Run(u64),
    LogWarnings { count: u64, first: Place },
    UnfinishedRun,
    Buckets { count: usize, from: String, are_cumulative: bool },
    RunningTotals,
    SumsOfSamples,
    CompactDates(String),
    Bookkeeping(String),
    BucketLabels(String),
    BucketUnit(&'static str),
}

impl Note {
    /// What a person is told.
    pub fn message(&self) -> Message {
        use Keyword::*;
        match self {
            Self::Preamble { count, line, text } => message!(
                "passed over {count} line(s) of text above the data; the last is line {line}, \
                 `{text}`"
            ),
            Self::Header { line, text } => {
                message!("took line {line}, `{text}`, as the name of the column")
            }
            Self::Comments(count) => message!("passed over {count} comment line(s)"),
            Self::CommentedRows { count, first } => message!(
                "left out {count} line(s) that begin as comments do but look like rows, the first \
                 at {first}; if they are rows, put their first field in double quotes"
            ),
            Self::BlankRows { count, first } => {
                message!("passed over {count} blank row(s) between values, the first at {first}")
            }
            Self::Invalid { count, first } => {
                message!("left out {count} row(s) without a finite value, the first at {first}")
            }
            Self::Strays { count, first } => message!(
                "left out {count} line(s) of other output between the rows, the first at {first}"
            ),
            Self::RepeatedHeaders { count, first } => message!(
                "passed over {count} repeated header(s), the first at {first}; if another run \
                 begins there, give each its own file"
            ),
            Self::Summaries { count, first } => {
                message!("left out {count} row(s) that sum up the others, the first at {first}")
            }
            Self::CutShort(place) => message!("left out {place}, which was cut short"),
            Self::Rewritten { count, first } => message!(
                "left out {count} row(s) that were written again after a restart, the first \
                 restart being at {first}"
            ),
            Self::Replications { count, column } => message!(
                "read {count} replications, found from {column}; ",
                Pool,
                " reads them as one run"
            ),
            Self::MayBeMixed { column, labels } => message!(
                "{column} may tell different series apart ({labels}), and they were pooled; \
                 choose one with ",
                Where,
                ", or pass ",
                Pool
            ),
            Self::UnusedWeights(column) => message!(
                "{column} looks like weights, and is not used; ",
                Weight,
                " or ",
                LogWeight,
                " uses it"
            ),
            Self::UnusedCounts(column) => message!(
                "{column} may say how many values each row stands for, but each row is taken as \
                 one; if it does, give it as ",
                Count
            ),
            Self::UnevenTimes(column) => message!(
                "the times in {column} are uneven, and each row counts alike; if each value holds \
                 until the next, as a queue's length does, give that column as ",
                Time
            ),
            Self::HeldOverExcluded => message!(
                "the rows that fail ",
                Where,
                " were taken to be of other series, so each kept value holds until the next kept \
                 one; if that column is the state of one series, name it `state`"
            ),
            Self::HeldUntilExcluded => message!(
                "the answer is for the time in which the condition of ",
                Where,
                " held; if that column tells different series apart, give it as ",
                Group
            ),
            Self::Gaps { count, first } => message!(
                "left {count} stretch(es) with no value out of the time, the first at {first}"
            ),
            Self::NameOverNumber { option, given, position } => message!(
                *option,
                " {given} was taken as a name, which is column {position} by its place"
            ),
            Self::NumberedHeader(line) => {
                message!("took line {line} as pandas' numbered header; if it is data, add a header")
            }
            Self::DurationUnit(unit) => message!("the durations are in {unit}"),
            Self::Sheet(name) => message!("read sheet `{name}`; ", Sheet, " chooses another"),
            Self::AlongRow(place) => message!("read the values along {place} as one series"),
            Self::Chains { chains, draws } => {
                message!("took the array as {chains} chains of {draws} draws")
            }
            Self::StanMeanRow => message!(
                "dropped the first row, which is the mean of Stan's approximation and no draw"
            ),
            Self::StanApproximation(method) => message!(
                "these are draws from Stan's {method} approximation, so the interval is for \
                 that and not for the posterior"
            ),
            Self::SubSamples(count) => {
                message!("left out {count} sub-sample(s), which their parents' times include")
            }
            Self::JoinedRuns(count) => message!(
                "joined {count} runs whose steps continue; ",
                Where.set_to("run=N"),
                " chooses one"
            ),
            Self::Filtered(count) => message!(Where, " left out {count} row(s)"),
            Self::DefaultColumn(column) => message!("read {column}; ", Column, " chooses another"),
            Self::DecimalComma => message!("read commas as decimal marks"),
            Self::CodePage => message!(
                "the header is not UTF-8 and was read as windows-1252; ",
                Encoding,
                " names another"
            ),
            Self::StanWarmup(count) => {
                message!("dropped {count} saved warm-up draws of the Stan sampler")
            }
            Self::SampleHold => message!(
                "the vector is weighted by time, so each value counts for as long as it held"
            ),
            Self::Interpolation(mode) => message!(
                "the vector's interpolation mode is {mode}, but its values are not weighted \
                 that way"
            ),
            Self::MixedLabels(count) => message!(
                "the samples mix {count} labels; choose one with ",
                Where.set_to("label=NAME")
            ),
            Self::Failures(count) => message!(
                "{count} sample(s) failed; leave them out with ",
                Where.set_to("success=true")
            ),
            Self::FailedBenchmarks(names) => {
                message!(
                    "these benchmarks failed, so their timings are missing or incomplete: {names}"
                )
            }
            Self::OutOfOrder(count) => message!(
                "time stamps are out of order in {count} place(s); samples were read in file order"
            ),
            Self::Buckets { count, from, are_cumulative } => {
                let each = if *are_cumulative {
                    "each count includes those of the lower buckets"
                } else {
                    "each count is of one bucket alone"
                };
                message!(
                    "read {count} buckets by their upper bounds, the first starting at {from}; {each}"
                )
            }
            Self::BucketUnit(unit) => {
                message!("the names of the buckets mix units, so all results are in {unit}")
            }
            Self::RunningTotals => message!(
                "the counts run on from one interval to the next, so their differences were used"
            ),
            Self::BucketLabels(column) => message!(
                "each value in {column} was taken to stand for anything between its two neighbours; if it is its bucket's upper bound, call the column `le`"
            ),
            Self::SumsOfSamples => message!(
                "each row is the sum of several samples, so the answer is the total time over their number"
            ),
            Self::CompactDates(column) => message!(
                "read {column} as dates, with the year, the month and the day run together"
            ),
            Self::Bookkeeping(names) => message!(
                "left out what seems to number or time the rows: {names}; ",
                Column,
                " reads such a column"
            ),
            Self::Run(number) => message!("read run {number} of the log"),
            Self::LogWarnings { count, first } => message!(
                "passed over {count} LAMMPS warning(s) inside the table, the first at {first}"
            ),
            Self::UnfinishedRun => {
                message!("the table has no `Loop time` line, so the run may not have finished")
            }
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl Note {
    /// True if the note casts doubt on the result; false if it only informs.
    pub fn is_warning(&self) -> bool {
        matches!(
            self,
            Note::Invalid { .. }
                | Note::BlankRows { .. }
                | Note::CommentedRows { .. }
                | Note::Interpolation(_)
                | Note::MixedLabels(_)
                | Note::Failures(_)
                | Note::FailedBenchmarks(_)
                | Note::OutOfOrder(_)
                | Note::LogWarnings { .. }
                | Note::UnfinishedRun
                | Note::MayBeMixed { .. }
                | Note::RepeatedHeaders { .. }
                | Note::UnusedWeights(_)
                | Note::UnusedCounts(_)
        )
    }
}

/// How many rows of some kind there were, and where the first was.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub count: u64,
    pub first: Option<Place>,
}

impl Tally {
    pub fn add(&mut self, count: u64, place: Place) {
        self.count += count;
        self.first.get_or_insert(place);
    }

    pub fn note(self, make: fn(u64, Place) -> Note) -> Option<Note> {
        self.first.map(|first| make(self.count, first))
    }
}
