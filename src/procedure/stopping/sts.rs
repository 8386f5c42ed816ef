//! Sequential stopping with standardized time series (Dong and Glynn).
//!
//! Cut the path up to time t into m batches, and let g(t) be a [`Statistic`] of their spread. Stop
//! at the first check with u g(t) < ε, and give X̄ ± ε. The critical value u is a quantile of Z/√T,
//! where T is the time at which the rule stops on Brownian motion; Student's t is too small.
//!
//! With few batches u also grows as the checks get denser, so the calibrated value comes with a
//! warning.
//!
//! Departures: the integral is linear between whole times, and `sum` and `maximum` wait for four
//! values in each batch.

use super::critical_values::calibrated;
use super::schedule::Delay;
use super::sts_rule::{Rule, Statistic};
use crate::base::{Confidence, Goal, Interval, Invalid, Parameters, Stop, Value, Warning};
use crate::procedure::shared::no_variation;
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::Data;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "sts_stopping",
    "Stops when a fixed number of batches agree, with a critical value that allows for stopping",
    Targets::Mean,
    Sampling::ToPrecision,
    |parameters| Box::new(StsStopping::new(parameters)),
)
.following(
    "Dong and Glynn, The asymptotic validity of sequential stopping rules",
    "The integral is linear between whole times; `sum` and `maximum` wait for 4 values a batch",
);

#[derive(Clone, Copy)]
enum CriticalValue {
    Calibrated,
    StudentT,
    Given(f64),
}

struct StsStopping {
    statistic: Statistic,
    batches: usize,
    critical_value: CriticalValue,
    step: f64,
    delay: Delay,
}

impl StsStopping {
    fn new(parameters: &mut Parameters) -> Self {
        let statistic =
            parameters.choice("statistic", &Statistic::NAMES, "The standardized time series");
        let batches =
            parameters.count("batches", 10, 0..=1000, "m: at least 4, 3 or 2, by statistic");
        if let Some(reason) = statistic.too_few(batches) {
            parameters.refuse("batches", reason);
        }
        let read = |value: &Value| match value.as_text() {
            Some("calibrated") => Some(CriticalValue::Calibrated),
            Some("student_t") => Some(CriticalValue::StudentT),
            _ => value.as_number().filter(|u| *u > 0.0 && u.is_finite()).map(CriticalValue::Given),
        };
        let expects = "\"calibrated\", \"student_t\" or a positive number";
        let help = "u. Student's t is the wrong choice that the paper warns of";
        let critical_value =
            parameters.custom("critical_value", Some("calibrated".into()), expects, help, read);
        Self {
            statistic,
            batches,
            critical_value: critical_value.unwrap_or(CriticalValue::Calibrated),
            step: parameters.number("step", 10.0, 1.0..=1e12, "Δ, the time between checks"),
            delay: Delay::read(parameters),
        }
    }

    fn critical_value(&self, confidence: Confidence) -> Result<f64, Invalid> {
        match self.critical_value {
            CriticalValue::Calibrated => calibrated(self.statistic, self.batches, confidence),
            CriticalValue::StudentT => Ok(confidence.t(self.statistic.degrees(self.batches))),
            CriticalValue::Given(value) => Ok(value),
        }
    }
}

impl Procedure for StsStopping {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let mut schedule = self.delay.schedule(goal.precision.value().unwrap_or(1.0), self.step);
        if self.statistic != Statistic::BatchMeans {
            // A batch of one value has no bridge, and would stop the rule.
            schedule.start = schedule.start.max(4.0 * self.batches as f64 - self.step);
        }
        let critical_value = self.critical_value(goal.confidence)?;
        let rule =
            Rule { statistic: self.statistic, batches: self.batches, critical_value, schedule };
        let stop = rule.first_stop(data.series(), goal)?;
        let length = stop.time.ceil() as usize;
        if stop.spread == 0.0
            && data.series().values(0..length)?.iter().all(|x| *x == stop.estimate)
        {
            return Err(no_variation(goal, stop.estimate));
        }
        let interval =
            Interval::symmetric(stop.estimate, goal.precision.allowed_half_length(stop.estimate));
        let is_too_small = matches!(self.critical_value, CriticalValue::Calibrated)
            && self.statistic.is_sensitive_to_step(self.batches);
        let interval = interval.warn_if(is_too_small, Warning::FewBatches);
        Ok(Interval { batch_size: length / self.batches, batches: self.batches, ..interval }
            .on_sample(0, length))
    }

    fn objection(&self, goal: &Goal) -> Option<String> {
        self.critical_value(goal.confidence).err().map(|invalid| invalid.0)
    }
}
