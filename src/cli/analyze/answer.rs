//! What `analyze` prints.

use super::source::About;
use crate::report::numbers::{level, to_within};
use crate::system::console::wrapped;
use crate::text::{counted, grouped, shortest, significant};
use crate::{Goal, Interval, Stop, Warning};
use serde_json::json;

pub(super) struct Answer {
    pub procedure: &'static str,
    pub goal: Goal,
    /// Without an interval, the plain mean or quantile of all the data.
    pub estimate: Option<f64>,
    pub interval: Option<Interval>,
    /// Why there is no interval, or why the interval falls short of the precision.
    pub stop: Option<Stop>,
}

impl Answer {
    /// The total length wanted, over all files.
    fn needed(&self, about: &About) -> Option<usize> {
        let (Stop::NeedsMoreData { needed } | Stop::SampleLimit { needed, .. }) =
            self.stop.as_ref()?
        else {
            return None;
        };
        Some(needed.saturating_add(about.dropped * about.series))
    }

    fn status(&self, about: &About) -> &'static str {
        match (&self.stop, self.needed(about)) {
            (None, _) => "ok",
            (_, Some(_)) => "needs_more_data",
            (_, None) => "tests_failed",
        }
    }

    fn reason(&self, about: &About) -> Option<String> {
        let Some(needed) = self.needed(about) else {
            return self.stop.as_ref().map(Stop::to_string);
        };
        let demand = match &self.interval {
            Some(_) => format!(
                "a precision of {} needs about {} values",
                self.goal.precision,
                grouped(needed)
            ),
            None => format!("at least {} values are needed", grouped(needed)),
        };
        let usable = grouped(about.usable());
        Some(match about.live_limit.filter(|limit| needed > *limit) {
            _ if self.warnings().contains(&Warning::Ties) => {
                format!(
                    "{demand} or more, and there are {usable}; the ties limit it, so record more digits or ask for less"
                )
            }
            Some(limit) => format!(
                "{demand}, above the limit of {}; raise --max-samples or ask for less",
                grouped(limit)
            ),
            None => format!("{demand}, and there are {usable}; run longer"),
        })
    }

    fn warnings(&self) -> &[Warning] {
        self.interval.as_ref().map_or(&[], |interval| &interval.warnings)
    }

    fn lines(&self, about: &About) -> Vec<(&'static str, String)> {
        let mut lines = Vec::new();
        if let Some(interval) = &self.interval {
            let (half, dropped) = (interval.half_length(), about.dropped * about.series);
            let [estimate, lower, upper] =
                [interval.estimate, interval.lower, interval.upper].map(|x| to_within(x, half, 2));
            let share = Some(100.0 * half / interval.estimate.abs())
                .filter(|share| (0.001..1000.0).contains(share))
                .map(|share| format!(", {}%", significant(share, 2)));
            let unit = if about.slot.is_some() { "time slot" } else { "value" };
            let batches = (interval.batches > 0).then(|| {
                format!(
                    ", in {} batches of {}",
                    grouped(interval.batches),
                    grouped(interval.batch_size)
                )
            });
            let total =
                about.slot.map_or(about.observations, |_| about.length * about.series + dropped);
            lines.extend([
                ("estimate", estimate),
                (
                    "interval",
                    format!(
                        "[{lower}, {upper}] at {} confidence (half-length {}{})",
                        level(self.goal.confidence.level()),
                        significant(half, 3),
                        share.unwrap_or_default()
                    ),
                ),
                ("warm-up", format!("{} dropped", counted(interval.warmup + dropped, unit))),
                (
                    "data used",
                    format!(
                        "{} of {}{}",
                        grouped(interval.sample_size + dropped),
                        counted(total, unit),
                        batches.unwrap_or_default()
                    ),
                ),
            ]);
        } else {
            lines.extend(self.estimate.map(|x| {
                (
                    "observed",
                    format!(
                        "{} in the {} read, which is not a steady-state estimate",
                        shortest(x),
                        counted(about.observations, "value")
                    ),
                )
            }));
            lines.push(("interval", "none".into()));
        }
        lines.extend(
            about
                .slot
                .map(|slot| ("weights", format!("by time, in slots of {}", significant(slot, 4)))),
        );
        lines.push(("procedure", self.procedure.into()));
        lines.extend(self.warnings().iter().map(|warning| {
            (
                if *warning == Warning::CautiousInterval { "note" } else { "warning" },
                warning.to_string(),
            )
        }));
        lines.extend(self.reason(about).map(|reason| ("problem", reason)));
        lines
    }
}

/// `together` is the level at which all the intervals hold at once, if that was asked for.
pub(super) fn to_text(answers: &[Answer], about: &About, together: Option<f64>) -> String {
    let block = |answer: &Answer| {
        let lines = answer
            .lines(about)
            .into_iter()
            .map(|(name, text)| wrapped(&format!("  {name:10} {text}"), 13));
        [format!("The {} of {}", answer.goal.target, about.name)]
            .into_iter()
            .chain(lines)
            .collect::<Vec<_>>()
            .join("\n")
    };
    let closing = together.map(|together| {
        format!("Together the intervals have at least {} confidence.", level(together))
    });
    answers.iter().map(block).chain(closing).collect::<Vec<_>>().join("\n\n")
}

pub(super) fn to_json(answers: &[Answer], about: &About, together: Option<f64>) -> String {
    let dropped = about.dropped * about.series;
    let object = |answer: &Answer| {
        let interval = answer.interval.as_ref();
        let warnings: Vec<String> = answer
            .warnings()
            .iter()
            .map(Warning::to_string)
            .chain(about.warnings.iter().cloned())
            .chain(answer.reason(about))
            .collect();
        json!({
            "procedure": answer.procedure,
            "target": answer.goal.target.name(),
            "p": answer.goal.target.p(),
            "confidence": answer.goal.confidence.level(),
            "simultaneous_confidence": together,
            "status": answer.status(about),
            "estimate": answer.estimate,
            "lower": interval.map(|interval| interval.lower),
            "upper": interval.map(|interval| interval.upper),
            "half_length": interval.map(Interval::half_length),
            "observations": about.observations,
            "sample_size": interval.map(|interval| interval.sample_size + dropped),
            "warmup": interval.map(|interval| interval.warmup + dropped),
            "batch_size": interval.map(|interval| interval.batch_size),
            "batches": interval.map(|interval| interval.batches),
            "time_slot": about.slot,
            "needed": answer.needed(about),
            "reason": answer.reason(about),
            "warnings": warnings,
            "warning_codes": answer.warnings().iter().map(|warning| warning.code()).collect::<Vec<_>>(),
            "notes": about.notes,
        })
    };
    format!("{:#}", serde_json::Value::Array(answers.iter().map(object).collect()))
}
