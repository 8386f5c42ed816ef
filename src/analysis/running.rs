//! What a request says about running a simulator.

use crate::base::failure::{Failure, Result};
use crate::base::{Keyword, message};
use std::path::PathBuf;
use std::time::Duration;

/// The options for data that are made while they are analysed. `None` asks for the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Running {
    /// The copies of a program that runs until it is stopped. The default is 8.
    pub streams: Option<usize>,
    /// How many runs go on at once. The default is the number of cores.
    pub jobs: Option<usize>,
    /// The seed from which each run's own is derived. The default is 1.
    pub seed: Option<u64>,
    /// Whether the value of a run is the time that it took, and not what it printed.
    pub measures_time: bool,
    /// The folder that keeps all output.
    pub save: Option<PathBuf>,
    /// When to stop and report what is known. It also holds for a pipe.
    pub max_time: Option<Duration>,
    /// The most runs of each system. The default is 1,000.
    pub max_runs: Option<usize>,
    /// How long a run may go without printing.
    pub timeout: Option<Duration>,
}

impl Running {
    pub(super) fn most_runs(&self) -> usize {
        self.max_runs.unwrap_or(1000)
    }

    /// The number of streams.
    pub(super) fn copies(&self) -> usize {
        self.streams.unwrap_or(8).min(self.most_runs())
    }

    /// An option that is given, and means nothing without a simulator.
    pub(super) fn only_for_simulators(&self) -> Option<Keyword> {
        let given = [
            (self.streams.is_some(), Keyword::Streams),
            (self.jobs.is_some(), Keyword::Jobs),
            (self.seed.is_some(), Keyword::Seed),
            (self.measures_time, Keyword::Measure),
            (self.save.is_some(), Keyword::Save),
            (self.max_runs.is_some(), Keyword::MaxRuns),
            (self.timeout.is_some(), Keyword::Timeout),
        ];
        given.into_iter().find_map(|(is_given, keyword)| is_given.then_some(keyword))
    }
}

/// Reads `90`, `90s`, `15m`, `2h` or `1d`, which the user gave for `option`.
pub(super) fn read_duration(option: Keyword, text: &str) -> Result<Duration> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[number.len()..] {
        "ms" => 0.001,
        "" | "s" | "sec" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        "d" => 86_400.0,
        _ => f64::NAN,
    };
    let seconds = number.trim().parse().map_or(f64::NAN, |count: f64| count * unit);
    if !(0.001..=1e9).contains(&seconds) {
        let remedy = " is no length of time; give one such as 30s, 15m or 2h";
        return Err(Failure::input(message!(option.set_to(text), remedy)));
    }
    Ok(Duration::from_secs_f64(seconds))
}

/// Why the data stopped coming before the question was answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "study", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Unfinished {
    /// The user asked to stop.
    Interrupted,
    /// The time allowed was over.
    MaxTime,
    /// The runs allowed were made.
    MaxRuns,
    /// The values allowed were read.
    MaxSamples,
}

impl Unfinished {
    /// As in JSON and CSV.
    pub fn name(self) -> &'static str {
        ["interrupted", "max_time", "max_runs", "max_samples"][self as usize]
    }
}
