//! The names of options, which each front end spells in its own way.

macro_rules! keywords {
    ($($variant:ident $name:literal),+ $(,)?) => {
        /// An option, as a message or a front end refers to it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Keyword {
            $(#[doc = concat!("`", $name, "`.")] $variant),+
        }

        impl Keyword {
            /// Its name in lower case, with `_` between words.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }
        }
    };
}

keywords! {
    // Options of an analysis, which `analysis::OPTIONS` declares.
    Mean "mean", Quantile "quantile", Exceeds "exceeds", Density "density", Bandwidth "bandwidth",
    TailMean "tail_mean", Per "per",
    Relative "relative", Absolute "absolute", Confidence "confidence", Simultaneous "simultaneous",
    Independent "independent", Terminating "terminating", Between "between", Period "period",
    Warmup "warmup", Cooldown "cooldown", MaxSamples "max_samples",
    Procedure "procedure", Set "set",
    Column "column", AllColumns "all_columns", Group "group", By "by", Pool "pool", Where "where",
    Time "time", Weight "weight", LogWeight "log_weight", Count "count", Interval "interval",
    SkipInvalid "skip_invalid", Sheet "sheet", Decimal "decimal", Delimiter "delimiter", Dates "dates",
    Encoding "encoding", SkipLines "skip_lines",
    AtMost "at_most", AtLeast "at_least", Undecided "undecided",
    // Options of a comparison, which `analysis::COMPARE_OPTIONS` declares.
    Baseline "baseline", Paired "paired", NoWorseThan "no_worse_than", Better "better",
    Best "best", Margin "margin",
    // Options for running a simulator, most of which `analysis::RUN_OPTIONS` declares.
    Run "run", Sweep "sweep", Streams "streams", Jobs "jobs", Seed "seed", Measure "measure",
    Save "save", MaxTime "max_time", MaxRuns "max_runs", Timeout "timeout",
    // Options of a study.
    Out "out", Only "only", Fresh "fresh", Partial "partial", Memory "memory", Threads "threads",
}

impl Keyword {
    /// The option with a value that the user could give it.
    pub(crate) fn set_to(self, value: impl ToString) -> Mention {
        Mention { keyword: self, value: Some(value.to_string()) }
    }
}

/// An option that a message names, perhaps with a value to give it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention {
    /// The option.
    pub keyword: Keyword,
    /// The value, without any quoting.
    pub value: Option<String>,
}
