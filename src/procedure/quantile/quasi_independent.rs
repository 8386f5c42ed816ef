//! Chen and Kelton's (2006, 2008) quasi-independent procedure.
//!
//! 1. In each of three series try the lags l = 1, 2, 3, 4, 6, 8, 12, … on values l, 2l, …, 4000l.
//! 2. Keep the first lag at which both their rising and their falling runs pass as random.
//! 3. Run to l · max(4000, ⌈z² p(1−p)/e²⌉) values, which puts the order of their quantile within e
//!    of p.
//! 4. With no precision, give the t interval over the series' quantiles.
//! 5. Otherwise let d be the average of (x̂(p+e) − x̂(p−e))/2, and ε the half-length allowed. Multiply
//!    each length by max(1, (d/ε)²), and give the mean of the new quantiles ± min(d, ε).
//!
//! It is a reconstruction. Exact order statistics stand in place of its authors' histogram.

use crate::base::{Batches, Goal, Interval, Parameters, Precision, Probability, Stop};
use crate::procedure::shared::interval_over;
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::random::scatter;
use crate::series::{Data, QuantileRule, Series};
use crate::stats::{RUNS_CRITICAL_VALUE, mean, run_lengths_chi_square};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "quasi_independent",
    "Widens the gaps between values until they pass as independent, in each of a few replications",
    Targets::Quantiles,
    Sampling::Sequential,
    |parameters| Box::new(QuasiIndependent::read(parameters)),
)
.with_series("replications")
.reconstructing(
    "Chen and Kelton (2006, 2008)",
    "The lags, the run lengths, the intervals, and order statistics in place of a histogram; the \
     runs test and its 4,000 values are recalled, not confirmed",
);

const TESTED_VALUES: usize = 4000;

struct QuasiIndependent {
    replications: usize,
    proportional_precision: f64,
}

/// Steps 1 and 2.
fn independent_lag(series: &mut Series) -> Result<usize, Stop> {
    let mut lag: usize = 1;
    loop {
        let gaps = Batches { start: 0, size: lag, count: TESTED_VALUES };
        series.require(gaps.end())?;
        let mut keyed = Vec::with_capacity(TESTED_VALUES);
        for index in (lag - 1..gaps.end()).step_by(lag) {
            // The hash breaks ties, which would otherwise cut the runs short.
            let hash = scatter(index as u64);
            series.for_each_piece(index..index + 1, |one| keyed.push((one[0], hash)))?;
        }
        let rising = run_lengths_chi_square(&keyed, |a, b| a < b);
        let falling = run_lengths_chi_square(&keyed, |a, b| a > b);
        let passes = rising.max(falling) <= RUNS_CRITICAL_VALUE;
        series.note("2 runs", gaps, || {
            let decision = if passes { "pass" } else { "reject" };
            format!("χ² = {rising:.2} rising and {falling:.2} falling: {decision}")
        });
        if passes {
            return Ok(lag);
        }
        lag += if lag.is_power_of_two() { lag.div_ceil(2) } else { lag / 3 };
    }
}

fn quantiles(sections: &mut [Series], lengths: &[usize], p: Probability) -> Result<Vec<f64>, Stop> {
    let of = |(series, &length): (&mut Series, &usize)| {
        series.quantile(0..length, p, QuantileRule::OrderStatistic)
    };
    sections.iter_mut().zip(lengths).map(of).collect()
}

impl QuasiIndependent {
    fn read(parameters: &mut Parameters) -> Self {
        Self {
            replications: parameters.count(
                "replications",
                3,
                2..=5000,
                "The number of independent series",
            ),
            proportional_precision: parameters.number(
                "proportional_precision",
                0.005,
                1e-6..=0.25,
                "e, the error allowed in the quantile's order; at most half of min(p, 1−p) is used",
            ),
        }
    }

    /// e.
    fn order_error(&self, p: Probability) -> f64 {
        self.proportional_precision.min(0.5 * p.tail())
    }

    /// Steps 1 to 3: the length of each series.
    fn first_lengths(&self, sections: &mut [Series], goal: &Goal) -> Result<Vec<usize>, Stop> {
        let p = goal.probability()?;
        let ratio = goal.confidence.z() / self.order_error(p);
        let independent = (ratio * ratio * p.value() * (1.0 - p.value())).ceil() as usize;
        let length = |series: &mut Series| {
            Ok(independent_lag(series)?.saturating_mul(independent.max(TESTED_VALUES)))
        };
        sections.iter_mut().map(length).collect()
    }

    /// Step 5, from the first phase's `estimate`. It raises `lengths` as far as it needs.
    fn to_precision(
        &self,
        sections: &mut [Series],
        lengths: &mut [usize],
        estimate: f64,
        goal: &Goal,
    ) -> Result<Interval, Stop> {
        let p = goal.probability()?;
        let error = self.order_error(p);
        let mut at = |order: f64| -> Result<f64, Stop> {
            Ok(mean(&quantiles(sections, lengths, Probability::new(order)?)?))
        };
        let half_length = 0.5 * at(p.value() + error)? - 0.5 * at(p.value() - error)?;
        let longest = lengths.iter().copied().max().unwrap_or(0);
        let batches = Batches { start: 0, size: longest, count: lengths.len() };
        sections[0].note_precision(goal, batches, estimate, half_length);
        let ratio = sections[0].precision_ratio(goal, estimate, half_length, longest)?.max(1.0);
        for length in lengths.iter_mut() {
            *length = (*length as f64 * ratio * ratio).ceil() as usize;
        }
        let estimate = mean(&quantiles(sections, lengths, p)?);
        let allowed = goal.precision.allowed_half_length(estimate);
        Ok(Interval::symmetric(estimate, half_length.min(allowed)))
    }
}

impl Procedure for QuasiIndependent {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let sections = data.sections(self.replications)?;
        let mut lengths = self.first_lengths(sections, goal)?;
        let mut interval =
            interval_over(&quantiles(sections, &lengths, goal.probability()?)?, goal);
        if goal.precision != Precision::NONE {
            interval = self.to_precision(sections, &mut lengths, interval.estimate, goal)?;
        }
        let total: usize = lengths.iter().sum();
        let batch_size = total / self.replications;
        Ok(Interval { batch_size, batches: self.replications, ..interval }.on_sample(0, total))
    }
}
