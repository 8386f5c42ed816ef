//! All that an analysis can say about the data, as values. `wording.rs` has the sentences.

use crate::base::{Message, Precision, Stop, Target, Warning};
use crate::dataset::Sample;

/// A sudden change in the level of a series.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "study", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Step {
    /// The values before it in each series, or with time weights the slots.
    pub place: usize,
    /// The mean before it.
    pub before: f64,
    /// The mean after it.
    pub after: f64,
    /// A warm-up that passes it. There is none with time weights, where places are slots.
    pub warmup: Option<usize>,
    /// With time weights, the time from the first value that is used.
    #[cfg_attr(feature = "study", serde(skip))]
    pub(crate) time: Option<f64>,
}

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// It only informs.
    Note,
    /// It casts doubt on the interval.
    Warning,
    /// It is why there is no interval, or why the precision is not met.
    Problem,
}

/// A refusal, a warning or a note, with its numbers. Counts are over all replications.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment names its fields")]
pub enum Finding {
    /// There are `found` values, and an interval needs `needed`. A stream may have a `limit`.
    TooFew { needed: usize, found: usize, limit: Option<usize> },
    /// The `precision` needs `needed` values, or `replications` in all where only more of them help.
    Imprecise {
        precision: Precision,
        needed: usize,
        found: usize,
        limit: Option<usize>,
        replications: Option<(usize, usize)>,
        has_ties: bool,
    },
    /// The values of `series` only rise or only fall. Bins have a column of counts beside them.
    Sorted { series: String, is_rising: bool, are_bins: bool, are_labels: bool },
    /// `length` values of `series` are those that came `lag` places earlier.
    Repeats { series: String, length: usize, lag: usize },
    /// The data are one histogram, which has no order.
    OneHistogram,
    /// The width of the buckets alone is too much for the `precision`. If they were made to save
    /// memory, so many `bytes` of it should do.
    BucketsTooWide { precision: Precision, bytes: Option<usize> },
    /// The values did not fit in the memory allowed, and were kept as histograms.
    Condensed,
    /// Each value is the mean of all observations so far.
    RunningMean,
    /// The last `stay` values equal `value`: all of them, if `is_whole`.
    Constant { value: f64, stay: usize, is_whole: bool },
    /// The same in the first of the replications `names`, while others go on.
    Stuck { names: Vec<String>, value: f64, stay: usize, is_whole: bool },
    /// The level changes suddenly, later than the warm-up.
    Steps(Vec<Step>),
    /// The `target` changes by `change` over the run, about a `level`. `starts_alike` says that
    /// the replications may be whole episodes.
    Trend { target: Target, change: f64, level: f64, starts_alike: bool },
    /// The `target` wanders over a `range`.
    Wanders { target: Target, range: f64, starts_alike: bool },
    /// The series is steady but for its end, which dropping `cooldown` values would remove.
    EndRamp { cooldown: Option<usize> },
    /// All values beyond the `target` are in `filled` of `batches` batches.
    FewBursts { target: Target, filled: usize, batches: usize },
    /// The weights of `count` values are worth `worth` equal ones.
    UnevenWeights { count: usize, worth: f64 },
    /// The denominator of a ratio cannot be told from zero.
    NoDenominator,
    /// The procedure itself gave no interval.
    Stopped(Stop),
    /// This column or group could not be read or prepared.
    Unreadable(Message),

    /// A reason for caution, which has a code.
    Caution(Warning),
    /// The run is short for its target, and `wanted` values should do.
    Short { wanted: usize },
    /// The replications `odd` differ in an `aspect` from the `usual` value.
    Disagreement { aspect: &'static str, odd: Vec<(String, f64)>, usual: f64 },
    /// These replications end in equal values.
    MayBeStuck(Vec<String>),
    /// `count` values were missing.
    Skipped { count: usize },
    /// A procedure for series of one length got only the first `length` of each.
    Cut { length: usize },
    /// Whole episodes were read only up to their first `most` values.
    EpisodesCut { most: usize },
    /// A stream was still going after `values`.
    StreamCapped { values: usize },
    /// The data stopped coming before the question was answered.
    Unfinished(super::Unfinished),
    /// The data were looked at again and again, and the interval allows for that.
    RepeatedLooks,
    /// What a reader assumed or passed over.
    Reading { message: Message, is_warning: bool },

    /// There is a cycle with this `period`, in values or in time.
    Cycle { period: f64, is_time: bool },
    /// The level changes suddenly, within the warm-up.
    StepsPassed(Vec<Step>),
    /// The rank-normalised split R-hat.
    RHat { value: f64, replications: usize },
    /// These replications are shorter than the warm-up.
    LeftOut(Vec<String>),
    /// A tail falls as a power of about −`index`.
    TailIndex { index: f64, is_upper: bool },
    /// Whether the interval rests on the spread between the `count` replications, or pools them.
    Replications { count: usize, are_apart: bool },
    /// The replications start alike and do not settle, as whole episodes do.
    MayBeTerminating,
    /// A relative precision is missed, and the interval holds zero.
    NearZero,
    /// A benchmark's timings are from one process, so a difference between processes is not seen.
    OneProcess,
    /// The systems of a comparison rise and fall together, and were not paired.
    SeemPaired,
    /// Each of these benchmarks or groups is only in the systems beside it, and was left out.
    Unmatched(Vec<(String, Vec<String>)>),
}

impl Finding {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        use Finding::*;
        match self {
            Caution(warning) if !warning.asks_for_action() => Severity::Note,
            Reading { is_warning: false, .. }
            | Cycle { .. }
            | StepsPassed(_)
            | RHat { .. }
            | LeftOut(_)
            | TailIndex { .. }
            | Replications { .. }
            | NearZero
            | OneProcess
            | RepeatedLooks
            | Condensed
            | SeemPaired
            | MayBeTerminating => Severity::Note,
            Caution(_)
            | Short { .. }
            | Disagreement { .. }
            | MayBeStuck(_)
            | Skipped { .. }
            | Cut { .. }
            | Unmatched(_)
            | Unfinished(_)
            | EpisodesCut { .. }
            | StreamCapped { .. }
            | Reading { .. } => Severity::Warning,
            _ => Severity::Problem,
        }
    }

    /// Whether it is one of the interval's own [`Warning`]s.
    pub(crate) fn has_code(&self) -> bool {
        matches!(self, Self::Caution(_) | Self::Short { .. })
    }

    /// What was lost in preparing `sample`.
    pub(super) fn on_preparing(sample: &Sample) -> impl Iterator<Item = Self> {
        let skipped = (sample.skipped > 0).then_some(Self::Skipped { count: sample.skipped });
        let condensed = sample.block_size().map(|_| Self::Condensed);
        skipped
            .into_iter()
            .chain(condensed)
            .chain(sample.is_cut.then(|| Self::Cut { length: sample.shortest() }))
    }
}
