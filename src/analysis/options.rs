//! Each option of an analysis, declared once. The command line and Python both read this list.

use super::plan::Conflict;
use super::request::Request;
use super::requirement::Limit;
use super::running::read_duration;
use crate::base::failure::{Failure, Result};
use crate::base::text::bytes_in;
use crate::base::{Better, DensityEstimator, Keyword, Point, Precision, Probability};
use crate::base::{Target, Value, message};
use crate::dataset::ReadOptions;

/// What an option takes, and how it is stored.
#[derive(Clone, Copy)]
pub enum Setter {
    /// Nothing.
    Flag(fn(&mut Options)),
    /// Any number.
    Number(fn(&mut Options, f64)),
    /// A number that may be written in per cent.
    Fraction(fn(&mut Options, f64)),
    /// A whole number, from the given least.
    Count(usize, fn(&mut Options, usize)),
    /// A name, or a number that counts from 1.
    Name(fn(&mut Options, String)),
    /// A number in the units of the values, or with `%` a share of a baseline.
    Limit(fn(&mut Options, Limit)),
    /// One of two words. The function is told whether it is the second.
    Either([&'static str; 2], fn(&mut Options, bool)),
    /// One character, `tab` or `space`.
    Character(fn(&mut Options, char)),
    /// A condition on the rows, for [`Options::require`].
    Condition,
    /// A procedure's parameter with its value, for [`Request::settings`].
    Setting,
}

/// One option.
#[non_exhaustive]
pub struct Declaration {
    /// Its name.
    pub keyword: Keyword,
    /// What it takes.
    pub setter: Setter,
    /// A word for its value in a line of help.
    pub value_name: &'static str,
    /// Whether it may be given more than once.
    pub repeats: bool,
    /// What it does.
    pub help: &'static str,
}

const fn once(
    keyword: Keyword,
    value_name: &'static str,
    setter: Setter,
    help: &'static str,
) -> Declaration {
    Declaration { keyword, setter, value_name, repeats: false, help }
}

const fn many(
    keyword: Keyword,
    value_name: &'static str,
    setter: Setter,
    help: &'static str,
) -> Declaration {
    Declaration { repeats: true, ..once(keyword, value_name, setter, help) }
}

/// All options, under a heading for each task.
#[rustfmt::skip]
pub const OPTIONS: &[(&str, &[Declaration])] = {
    use Keyword as K;
    use Setter::*;
    &[
    ("What to estimate (by default the mean, and for one system also the median and the 0.95-quantile)", &[
        once(K::Mean, "", Flag(|o| o.mean = true), "Estimate the mean"),
        many(K::Quantile, "P", Fraction(|o, p| o.quantiles.push(p)), "Estimate this quantile, such as 0.95"),
        many(K::Exceeds, "X", Number(|o, x| o.exceeds.push(x)), "Estimate the chance that a value is above this"),
        many(K::Density, "X", Number(|o, x| o.densities.push(x)), "Estimate the density at this point"),
        once(K::Bandwidth, "H", Number(|o, h| o.bandwidth = Some(h)),
            "The standard deviation of the density's normal kernel [default: from the data]"),
        many(K::TailMean, "P", Fraction(|o, p| o.tail_means.push(p)),
            "Estimate the mean above this quantile, or below it if it is under 0.5"),
        once(K::Per, "COLUMN", Name(|o, name| o.request.selection.per = Some(name)),
            "Estimate the sum of the values divided by the sum of this column"),
    ]),
    ("How precisely", &[
        once(K::Relative, "SHARE", Fraction(|o, share| o.relative = Some(share)),
            "Ask for limits within this share of the estimate, such as 2%. In a comparison it applies to each system"),
        once(K::Absolute, "H", Number(|o, h| o.absolute = Some(h)), "Ask for limits within this distance of the estimate"),
        once(K::Confidence, "LEVEL", Fraction(|o, level| o.confidence = Some(level)), "The confidence level [default: 0.95]"),
        once(K::Simultaneous, "", Flag(|o| o.request.simultaneous = true),
            "Widen the intervals so that all of them cover at once (Bonferroni)"),
    ]),
    ("A requirement, which gives a verdict and sets the exit code", &[
        once(K::AtMost, "LIMIT", Limit(|o, limit| o.request.requirement.at_most = Some(limit)),
            "Require a result of at most this; in a comparison, a change such as 0.5 or 2%"),
        once(K::AtLeast, "LIMIT", Limit(|o, limit| o.request.requirement.at_least = Some(limit)), "Require a result, or in a comparison a change, of at least this"),
        once(K::Undecided, "WHAT", Either(["fail", "pass"], |o, passes| o.request.requirement.passes_undecided = passes),
            "Whether an undecided verdict gives exit code 0. A row that is plainly beyond the limit never does [default: fail]"),
    ]),
    ("What kind of data these are", &[
        once(K::Independent, "", Flag(|o| o.request.independent = true), "The values are independent, so their order is not used"),
        once(K::Terminating, "", Flag(|o| o.request.terminating = true),
            "Each replication is a whole episode, such as a day, with no warm-up and no steady state"),
        once(K::Between, "", Flag(|o| o.request.between = true), "Take the interval from the spread between the replications alone"),
        once(K::Period, "N", Number(|o, period| o.request.period = Some(period)),
            "The period of a cycle, in values or in units of time; 1 for none [default: found from the data]"),
        once(K::Warmup, "N", Count(0, |o, count| o.request.warmup = Some(count)),
            "Drop this many values from the start of each replication [default: decided from the data]"),
        once(K::Cooldown, "N", Count(0, |o, count| o.request.cooldown = count), "Drop this many values from the end of each replication"),
        once(K::MaxSamples, "N", Count(1, |o, count| o.request.max_samples = Some(count)),
            "Use at most this many values of each replication [default: 100 million from a pipe]"),
            once(K::Memory, "SIZE", Name(|o, text| o.memory = Some(text)), "Keep the data within this much memory, such as 16MB, however long they are; values that do not fit become histograms"),
        ]),
        ("Columns and rows", &[
        many(K::Column, "NAME", Name(Options::add_column), "The column of values: its name, its number from 1, or its path in nested JSON"),
        once(K::AllColumns, "", Flag(|o| o.reading.all_columns = true), "Give a row for every column of numbers"),
        many(K::Group, "COLUMN", Name(|o, name| o.request.selection.groups.push(name)), "Give a row for each value of this column, such as each scenario"),
        once(K::By, "COLUMN", Name(|o, name| o.reading.by = Some(name)), "Split the rows into replications by this column"),
        once(K::Pool, "", Flag(|o| o.reading.pool = true), "Read all rows as one series, even if another column tells them apart"),
        many(K::Where, "CONDITION", Condition, "Keep only the rows that meet a condition, such as site=a or 'wait>0'"),
        once(K::Time, "COLUMN", Name(|o, name| o.reading.time = Some(name)), "Weight each value by how long it held, from the times in this column"),
        once(K::Weight, "COLUMN", Name(|o, name| o.reading.weight = Some(name)), "Weight each value by this column, as in importance sampling"),
        once(K::LogWeight, "COLUMN", Name(|o, name| o.reading.log_weight = Some(name)), "Weight each value by this column, which holds the natural logarithms of the weights"),
        once(K::Count, "COLUMN", Name(|o, name| o.request.selection.count = Some(name)), "Let each row stand for as many values as this column says"),
        once(K::Interval, "COLUMN", Name(|o, name| o.request.selection.interval = Some(name)), "Take the rows that share a value in this column as one histogram"),
        once(K::SkipInvalid, "", Flag(|o| o.reading.skip_invalid = true), "Leave out values that are missing or are not finite numbers"),
    ]),
    ("Reading files", &[
        once(K::Sheet, "NAME", Name(|o, name| o.reading.sheet = Some(name)), "The sheet of a workbook, or the member of an archive: its name, or its number from 1"),
        once(K::Decimal, "MARK", Character(|o, mark| o.reading.decimal = Some(mark)), "The decimal mark, `.` or `,`; the other may then group thousands"),
        once(K::Delimiter, "CHAR", Character(|o, mark| o.reading.delimiter = Some(mark)), "What separates columns: a character, `tab` or `space`"),
        once(K::Dates, "ORDER", Either(["month-first", "day-first"], |o, is_day| o.request.selection.is_day_first = Some(is_day)), "How to read a date such as 01/02/2026 [default: the only order that fits]"),
            once(K::Encoding, "NAME", Name(|o, name| o.reading.encoding = Some(name)), "The text's encoding, such as windows-1250, if it is not marked"),
        once(K::SkipLines, "N", Count(0, |o, count| o.reading.skip_lines = count), "Ignore this many lines at the top"),
    ]),
    ("Another procedure", &[
        once(K::Procedure, "KIND", Name(|o, name| o.request.procedure = Some(name)), "Use this procedure from `harness list`, not the default"),
        many(K::Set, "KEY=VALUE", Setting, "Set a parameter of the procedure"),
    ]),
    ]
};

/// The further options of a comparison.
#[rustfmt::skip]
pub const COMPARE_OPTIONS: &[Declaration] = {
    use Keyword as K;
    use Setter::*;
    const fn side(is_high: bool) -> Option<Better> {
        Some(if is_high { Better::Higher } else { Better::Lower })
    }
    &[
    once(K::Baseline, "NAME", Name(|o, name| o.request.comparing.baseline = Some(name)), "The system with which the others are compared [default: the first]"),
    once(K::Paired, "", Flag(|o| o.request.comparing.paired = true), "The systems used the same random numbers, or their runs were made in matching pairs"),
    once(K::NoWorseThan, "LIMIT", Limit(|o, limit| o.request.comparing.no_worse_than = Some(limit)), "Require that no system is worse than the baseline by more than this, such as 2%"),
    once(K::Better, "SIDE", Either(["lower", "higher"], |o, is_high| o.request.comparing.better = side(is_high)), "Which side is better [default: from a benchmark's unit]"),
    once(K::Best, "SIDE", Either(["lowest", "highest"], |o, is_high| o.request.comparing.best = side(is_high)), "Mark the systems that could be the best"),
    once(K::Margin, "GAP", Limit(|o, gap| o.request.comparing.margin = Some(gap)), "Also mark the systems that are shown to be within this gap of the best"),
    ]
};

/// The options for running a simulator. Each front end has its own way to name the simulator itself.
#[rustfmt::skip]
pub const RUN_OPTIONS: &[Declaration] = {
    use Keyword as K;
    use Setter::*;
    &[
        once(K::Streams, "K", Count(1, |o, count| o.request.running.streams = Some(count)), "The copies of a program that runs until it is stopped [default: 8]"),
        once(K::Jobs, "N", Count(1, |o, count| o.request.running.jobs = Some(count)), "How many runs go on at once; the answer does not depend on it [default: all cores]"),
        once(K::Seed, "S", Count(0, |o, seed| o.request.running.seed = Some(seed as u64)), "The seed from which each run's own is derived [default: 1]"),
        once(K::Measure, "WHAT", Either(["output", "time"], |o, is_time| o.request.running.measures_time = is_time), "Analyse what each run prints, or how long it takes [default: output]"),
        once(K::Save, "DIR", Name(|o, path| o.request.running.save = Some(path.into())), "Keep all output in this folder; the same command then goes on from it"),
        once(K::MaxTime, "TIME", Name(|o, text| o.max_time = Some(text)), "Stop after this long, such as 30s or 2h, and report what is known; also for a pipe"),
        once(K::MaxRuns, "N", Count(1, |o, count| o.request.running.max_runs = Some(count)), "Stop after this many runs of each system, and report what is known [default: 1,000]"),
        once(K::Timeout, "TIME", Name(|o, text| o.timeout = Some(text)), "Call a run hung if it prints nothing for this long [default: 1h at first, then 20 times the longest wait so far, and at least 5m]"),
    ]
};

/// The options that a front end has gathered so far, through the [`Setter`] of each.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The request, but for its targets, its precision and its confidence level.
    pub request: Request,
    /// How to read a table.
    pub reading: ReadOptions,
    mean: bool,
    quantiles: Vec<f64>,
    exceeds: Vec<f64>,
    densities: Vec<f64>,
    tail_means: Vec<f64>,
    bandwidth: Option<f64>,
    relative: Option<f64>,
    absolute: Option<f64>,
    confidence: Option<f64>,
    max_time: Option<String>,
    timeout: Option<String>,
    memory: Option<String>,
}

impl Options {
    fn add_column(&mut self, name: String) {
        match self.reading.column {
            None => self.reading.column = Some(name),
            Some(_) => self.request.selection.further_columns.push(name),
        }
    }

    /// Adds a condition such as `site=a` or `wait>0`.
    pub fn require(&mut self, condition: &str) -> Result<()> {
        match condition.split_once('=') {
            Some((name, value)) if !name.contains(['<', '>']) && !name.ends_with('!') => {
                self.reading.filters.push((name.trim().into(), value.trim().into()));
            }
            _ if condition.contains(['<', '>', '=']) => {
                self.request.selection.conditions.push(condition.into())
            }
            _ => {
                let given = Keyword::Where.set_to(condition);
                return Err(Failure::input(message!(
                    given,
                    " has no sign; write it as name=value, or as in wait>0"
                )));
            }
        }
        Ok(())
    }

    /// The whole request and how to read for it, if the options fit together.
    pub fn finish(self) -> Result<(Request, ReadOptions)> {
        use Keyword::*;
        let Self { mut request, reading, .. } = self;
        let exclusive = [
            (self.relative.and(self.absolute).is_some(), Relative, Absolute),
            (reading.weight.is_some() && reading.log_weight.is_some(), Weight, LogWeight),
            (reading.by.is_some() && reading.pool, By, Pool),
            (reading.column.is_some() && reading.all_columns, Column, AllColumns),
            (reading.time.is_some() && request.selection.interval.is_some(), Time, Interval),
            (reading.time.is_some() && request.selection.count.is_some(), Time, Count),
        ];
        if let Some((_, one, other)) = exclusive.into_iter().find(|(both, ..)| *both) {
            return Err(Conflict::Exclusive(one, other).into());
        }
        if self.bandwidth.is_some() && self.densities.is_empty() {
            return Err(Failure::input(message!(
                Bandwidth,
                " is for a density; give ",
                Density,
                ", or leave it out"
            )));
        }
        let kernel = self.bandwidth.map(DensityEstimator::kernel).transpose()?.unwrap_or_default();
        let mean = self.mean.then_some(Ok(Target::Mean)).into_iter();
        let quantiles = self.quantiles.iter().map(|&p| Probability::new(p).map(Target::Quantile));
        let chances = self.exceeds.iter().map(|&x| Point::new(x).map(Target::Exceeds));
        let densities = self.densities.iter().map(|&x| Ok(Target::Density(Point::new(x)?, kernel)));
        let tails = self.tail_means.iter().map(|&p| Probability::new(p).map(Target::TailMean));
        let targets = mean.chain(quantiles).chain(chances).chain(densities).chain(tails);
        request.targets = targets.collect::<Result<_, _>>()?;
        let precision =
            self.relative.map(Precision::relative).or(self.absolute.map(Precision::absolute));
        request.precision = precision.transpose()?.unwrap_or_default();
        request.confidence =
            self.confidence.map(crate::base::Confidence::new).transpose()?.unwrap_or_default();
        request.running.max_time =
            self.max_time.map(|text| read_duration(MaxTime, &text)).transpose()?;
        request.running.timeout =
            self.timeout.map(|text| read_duration(Timeout, &text)).transpose()?;
        let memory = |text: String| {
            let remedy =
                " is no size that can be used; give one with its unit, from 1MB up, such as 16MB";
            bytes_in(&text)
                .filter(|bytes| *bytes >= 1_000_000)
                .ok_or_else(|| Failure::input(message!(Memory.set_to(text), remedy)))
        };
        request.memory = self.memory.map(memory).transpose()?;
        Ok((request, reading))
    }

    /// Adds a parameter of the procedure.
    pub fn set(&mut self, key: String, value: Value) {
        self.request.settings.push((key, value));
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// A request from words such as `mean relative 0.1 set blocks=64`.
    pub fn request(line: &str) -> Request {
        let mut options = Options::default();
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            let mut all = OPTIONS.iter().flat_map(|(_, declared)| *declared);
            let mut value = || words.next().unwrap();
            match all.find(|declared| declared.keyword.name() == word).unwrap().setter {
                Setter::Flag(set) => set(&mut options),
                Setter::Number(set) | Setter::Fraction(set) => {
                    set(&mut options, value().parse().unwrap())
                }
                Setter::Name(set) => set(&mut options, value().into()),
                _ => {
                    let (key, text) = value().split_once('=').unwrap();
                    options.set(
                        key.into(),
                        text.parse::<f64>().map_or((text == "true").into(), Value::from),
                    );
                }
            }
        }
        options.finish().unwrap().0
    }

    #[test]
    fn a_condition_is_an_equality_unless_its_name_holds_a_sign() {
        let mut options = Options::default();
        for condition in ["site = a>b", "wait>=0", "n!=2", "wait<3"] {
            options.require(condition).unwrap();
        }
        assert_eq!(options.reading.filters, [("site".into(), "a>b".into())]);
        assert_eq!(options.request.selection.conditions, ["wait>=0", "n!=2", "wait<3"]);
        assert!(options.require("wait").is_err());
    }
}
