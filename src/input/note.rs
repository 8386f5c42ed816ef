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
    #[error("the vector is sample-hold, so each value is weighted by the time it held")]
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
