//! What a reader assumed or passed over, for the user to check.

use super::Place;

/// A remark on how a file was read.
// `thiserror` only supplies `Display` here.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Note {
    #[error(
        "passed over {count} line(s) of text above the data; the last is line {line}, `{text}`"
    )]
    Preamble { count: usize, line: u64, text: String },
    #[error("took line {line}, `{text}`, as the name of the column")]
    Header { line: u64, text: String },
    #[error("passed over {0} comment line(s)")]
    Comments(u64),
    #[error("passed over {count} blank row(s) between values, the first at {first}")]
    BlankRows { count: u64, first: Place },
    #[error("left out {count} row(s) without a finite value, the first at {first}")]
    Invalid { count: u64, first: Place },
    #[error("left out {count} line(s) of other output between the rows, the first at {first}")]
    Strays { count: u64, first: Place },
    #[error(
        "passed over {count} repeated header(s), the first at {first}; if another run begins there, give each its own file"
    )]
    RepeatedHeaders { count: u64, first: Place },
    #[error("left out {count} row(s) that sum up the others, the first at {first}")]
    Summaries { count: u64, first: Place },
    #[error("left out {0}, which was cut short")]
    CutShort(Place),
    #[error(
        "left out {count} row(s) that were written again after a restart, the first restart being at {first}"
    )]
    Rewritten { count: u64, first: Place },
    #[error("read {count} replications, which {column} tells apart; --pool reads them as one run")]
    Replications { count: usize, column: String },
    #[error(
        "{column} may tell different series apart ({labels}), and they were pooled; choose one with --where, or pass --pool"
    )]
    MayBeMixed { column: String, labels: String },
    #[error("{0} looks like weights, and is not used; --weight or --log-weight uses it")]
    UnusedWeights(String),
    #[error("left {count} stretch(es) with no value out of the time, the first at {first}")]
    Gaps { count: u64, first: Place },
    #[error("{option} {given} was taken as a name, which is column {position} by its place")]
    NameOverNumber { option: &'static str, given: String, position: usize },
    #[error("took line {0} as pandas' numbered header; if it is data, add a header")]
    NumberedHeader(u64),
    #[error("the durations are in {0}")]
    DurationUnit(&'static str),
    #[error("read sheet `{0}`; --sheet chooses another")]
    Sheet(String),
    #[error("read the values along {0} as one series")]
    AlongRow(Place),
    #[error("took the array as {chains} chains of {draws} draws")]
    Chains { chains: usize, draws: usize },
    #[error("dropped the first row, which is the mean of Stan's approximation and no draw")]
    StanMeanRow,
    #[error(
        "these are draws from Stan's {0} approximation, so the interval is for that and not for the posterior"
    )]
    StanApproximation(String),
    #[error("left out {0} sub-sample(s), which their parents' times include")]
    SubSamples(u64),
    #[error("joined {0} runs whose steps continue; --where run=N chooses one")]
    JoinedRuns(u64),
    #[error("--where left out {0} row(s)")]
    Filtered(u64),
    #[error("read {0}; --column chooses another")]
    DefaultColumn(String),
    #[error("read commas as decimal marks")]
    DecimalComma,
    #[error("the header is not UTF-8 and was read as windows-1252; --encoding names another")]
    CodePage,
    #[error("dropped {0} saved warm-up draws of the Stan sampler")]
    StanWarmup(u64),
    #[error("the vector is weighted by time, so each value counts for as long as it held")]
    SampleHold,
    #[error("the vector's interpolation mode is {0}, but its values are not weighted that way")]
    Interpolation(String),
    #[error("the samples mix {0} labels; choose one with --where label=NAME")]
    MixedLabels(usize),
    #[error("{0} sample(s) failed; leave them out with --where success=true")]
    Failures(u64),
    #[error("time stamps are out of order in {0} place(s); samples were read in file order")]
    OutOfOrder(u64),
    #[error("read run {0} of the log")]
    Run(u64),
    #[error("passed over {count} LAMMPS warning(s) inside the table, the first at {first}")]
    LogWarnings { count: u64, first: Place },
    #[error("the table has no `Loop time` line, so the run may not have finished")]
    UnfinishedRun,
}

impl Note {
    /// True if the note casts doubt on the result; false if it only informs.
    pub fn is_warning(&self) -> bool {
        matches!(
            self,
            Note::Invalid { .. }
                | Note::BlankRows { .. }
                | Note::Interpolation(_)
                | Note::MixedLabels(_)
                | Note::Failures(_)
                | Note::OutOfOrder(_)
                | Note::LogWarnings { .. }
                | Note::UnfinishedRun
                | Note::MayBeMixed { .. }
                | Note::RepeatedHeaders { .. }
                | Note::UnusedWeights(_)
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
