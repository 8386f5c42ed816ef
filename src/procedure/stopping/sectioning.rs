//! Sequential sectioning: independent sections grow until they agree (Dong and Glynn 2019).
//!
//! With X̄ and S² the mean and variance of the estimates from m sections, stop at the first check with
//!
//! ```text
//! r S/√m < ε,    r = √((m − 1)/(m − 3)) t(m − 3),
//! ```
//!
//! and give X̄ ± ε. Departure: check times are rounded down to whole values.

use super::running_quantile::RunningQuantile;
use super::schedule::{Delay, Schedule};
use crate::base::{Confidence, Goal, Interval, Invalid, Parameters, Precision, Stop, Target};
use crate::kernel::sum_from;
use crate::procedure::shared::{no_variation, standard_error};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::{Data, Series};
use crate::stats::mean;

pub(super) const PAPER: &str = "Dong and Glynn, A new approach to sequential stopping";
const TOO_FEW: &str = "with fewer than 4 sections the rule stops at once by chance; use 4 or more";

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "sequential_sectioning",
    "Lengthens independent sections until their estimates agree",
    Targets::Both,
    Sampling::ToPrecision,
    |parameters| Box::new(Sectioning::read(parameters)),
)
.with_series("sections")
.following(PAPER, "A section's quantile is order statistic ⌈pt⌉; check times are rounded down");

/// Sequential sectioning for a smooth function of means, such as a ratio or a variance.
///
/// `examples/smooth_function.rs` uses it.
#[derive(Clone, Copy, Debug)]
pub struct Sectioning {
    sections: usize,
    delay: Delay,
    step: Option<f64>,
}

/// Checks examined together, where their data are at hand.
const CHECKS_AT_ONCE: usize = 256;

impl Sectioning {
    /// The rule with `sections` independent sections, at least 4; the paper suggests 10 to 30.
    pub fn new(sections: usize) -> Result<Self, Invalid> {
        if sections < 4 {
            return Err(Invalid(TOO_FEW.into()));
        }
        Ok(Self { sections, delay: Delay::PAPERS, step: None })
    }

    fn read(parameters: &mut Parameters) -> Self {
        let sections =
            parameters.count("sections", 10, 0..=1000, "m, the independent sections: at least 4");
        if sections < 4 {
            parameters.refuse("sections", TOO_FEW);
        }
        let step = parameters.number_or(
            "step",
            "auto",
            1.0..=1e7,
            "Δ, the length between checks; \"auto\" is 1/ε",
        );
        Self { sections, step, delay: Delay::read(parameters) }
    }

    fn schedule(&self, precision: Precision) -> Result<Schedule, Invalid> {
        let epsilon =
            precision.value().ok_or_else(|| Invalid("sectioning needs a precision".into()))?;
        Ok(self.delay.schedule(epsilon, self.step.unwrap_or((1.0 / epsilon).clamp(1.0, 1e7))))
    }

    /// r = √((m−1)/(m−3)) t(m−3), which allows for the stopping.
    fn critical_value(&self, confidence: Confidence) -> f64 {
        let m = self.sections as f64;
        ((m - 1.0) / (m - 3.0)).sqrt() * confidence.t(m - 3.0)
    }

    /// The interval, if the sections' `estimates` at `length` agree well enough.
    #[inline]
    fn check(
        &self,
        estimates: &[f64],
        length: usize,
        critical: f64,
        precision: Precision,
    ) -> Option<Interval> {
        let estimate = mean(estimates);
        let m = self.sections as f64;
        let allowed = precision.allowed_half_length(estimate);
        let scale = critical / allowed;
        let squares: f64 = estimates.iter().map(|x| (x - estimate) * scale).map(|d| d * d).sum();
        (squares < m * (m - 1.0)).then(|| {
            let interval =
                Interval::symmetric(estimate, allowed).on_sample(0, length * self.sections);
            Interval { batch_size: length, batches: self.sections, ..interval }
        })
    }

    /// An interval for `function` of the means of the vectors that `draw` returns.
    ///
    /// `draw(i)` gives the next observation of section `i`, and sections must be independent. It
    /// is called at most `max_samples` times.
    pub fn function_of_means<const D: usize>(
        &self,
        mut draw: impl FnMut(usize) -> [f64; D],
        function: impl Fn([f64; D]) -> f64,
        precision: Precision,
        confidence: Confidence,
        max_samples: usize,
    ) -> Result<Interval, Stop> {
        let schedule = self.schedule(precision)?;
        let critical = self.critical_value(confidence);
        let mut sums = vec![[0.0; D]; self.sections];
        let mut done = 0;
        let mut index = 0;
        loop {
            index += 1;
            let length = schedule.time(index) as usize;
            let needed = length.saturating_mul(self.sections);
            if needed > max_samples {
                return Err(Stop::SampleLimit { needed, limit: max_samples });
            }
            let mut estimates = Vec::new();
            for (section, sum) in sums.iter_mut().enumerate() {
                for _ in done..length {
                    sum.iter_mut().zip(draw(section)).for_each(|(total, x)| *total += x);
                }
                if sum.iter().any(|total| !total.is_finite()) {
                    return Err(Stop::BadData(format!(
                        "section {section} has a value that is not finite"
                    )));
                }
                estimates.push(function(sum.map(|total| total / length as f64)));
            }
            if let Some(interval) = self.check(&estimates, length, critical, precision) {
                return Ok(interval);
            }
            done = length;
        }
    }
}

/// One section's estimate, kept up to date as the section grows.
#[derive(Clone)]
enum Running {
    Mean { origin: Option<f64>, sum: f64 },
    Quantile(RunningQuantile),
}

impl Running {
    #[inline]
    fn extend(&mut self, values: &[f64], length: usize) -> f64 {
        match self {
            Self::Mean { origin, sum } => {
                let origin = *origin.get_or_insert_with(|| values[0]);
                *sum += sum_from(origin, values);
                origin + *sum / length as f64
            }
            Self::Quantile(running) => {
                values.iter().for_each(|&x| running.insert(x));
                running.quantile()
            }
        }
    }
}

/// The lengths at the checks from `index` on: the next, and those for which the data are at hand.
fn coming_lengths(
    schedule: Schedule,
    index: u64,
    sections: &mut [Series],
) -> Result<Vec<usize>, Stop> {
    let next = schedule.time(index) as usize;
    let mut at_hand = usize::MAX;
    for series in sections {
        series.require(next)?;
        at_hand = at_hand.min(series.at_hand());
    }
    let lengths = (index..).take(CHECKS_AT_ONCE).map(|i| schedule.time(i) as usize);
    Ok(lengths.take_while(|&length| length <= at_hand.min(next + 4096)).collect())
}

impl Procedure for Sectioning {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let schedule = self.schedule(goal.precision)?;
        let critical = self.critical_value(goal.confidence);
        let sections = data.sections(self.sections)?;
        let count = self.sections;
        let first = match goal.target {
            Target::Mean | Target::Exceeds(_) | Target::Density(..) | Target::TailMean(_) => {
                Running::Mean { origin: None, sum: 0.0 }
            }
            Target::Quantile(p) => Running::Quantile(RunningQuantile::new(p)),
        };
        let mut running = vec![first; count];
        let mut table = vec![0.0; CHECKS_AT_ONCE * count];
        let mut index = 1;
        let mut done = 0;
        loop {
            let lengths = coming_lengths(schedule, index, sections)?;
            let end = lengths[lengths.len() - 1];
            if goal.target != Target::Mean {
                sections[0].will_allocate(end * count * size_of::<f64>())?;
            }
            for (section, series) in sections.iter_mut().enumerate() {
                let values = series.values(done..end)?;
                let mut from = done;
                for (row, &length) in lengths.iter().enumerate() {
                    table[row * count + section] =
                        running[section].extend(&values[from - done..length - done], length);
                    from = length;
                }
            }
            for (estimates, &length) in table.chunks_exact(count).zip(&lengths) {
                let stopped = self.check(estimates, length, critical, goal.precision);
                if stopped.is_some() || index.is_power_of_two() {
                    let estimate = mean(estimates);
                    let half_length = critical * standard_error(estimates);
                    let batches = crate::base::Batches { start: 0, size: length, count };
                    sections[0].note_precision(goal, batches, estimate, half_length);
                    if let Some(interval) = stopped {
                        return if half_length > 0.0 {
                            Ok(interval)
                        } else {
                            Err(no_variation(goal, estimate))
                        };
                    }
                    if schedule.is_milestone(index) {
                        sections[0].precision_ratio(goal, estimate, half_length, length)?;
                    }
                }
                index += 1;
            }
            done = end;
        }
    }
}
