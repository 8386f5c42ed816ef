//! What `analyze` prints.

use super::numbers::{level, to_within};
use crate::analysis::{About, Analysis, Answer};
use crate::base::Interval;
use crate::base::text::{counted, grouped, shortest, significant, wrapped};

type Line = (&'static str, String);

fn interval_lines(interval: &Interval, answer: &Answer, about: &About) -> [Line; 4] {
    let half = interval.half_length();
    let [estimate, lower, upper] =
        [interval.estimate, interval.lower, interval.upper].map(|x| to_within(x, half, 2));
    let share = Some(100.0 * half / interval.estimate.abs())
        .filter(|share| (0.001..1000.0).contains(share))
        .map_or(String::new(), |share| format!(", {}%", significant(share, 2)));
    let confidence = level(answer.confidence);
    let half = significant(half, 3);

    let dropped = about.dropped * about.series;
    let unit = if about.slot.is_some() { "time slot" } else { "value" };
    let total = about.slot.map_or(about.observations, |_| about.length * about.series + dropped);
    let used = grouped(interval.sample_size + dropped);
    let batches = match interval.batches {
        0 => String::new(),
        count => format!(", in {} batches of {}", grouped(count), grouped(interval.batch_size)),
    };
    [
        ("estimate", estimate),
        (
            "interval",
            format!("[{lower}, {upper}] at {confidence} confidence (half-length {half}{share})"),
        ),
        ("warm-up", format!("{} dropped", counted(interval.warmup + dropped, unit))),
        ("data used", format!("{used} of {}{batches}", counted(total, unit))),
    ]
}

fn lines(answer: &Answer, about: &About) -> Vec<Line> {
    let mut lines = Vec::new();
    if let Some(interval) = &answer.interval {
        lines.extend(interval_lines(interval, answer, about));
    } else {
        let read = counted(about.observations, "value");
        let observed =
            |x| format!("{} in the {read} read, which is not a steady-state estimate", shortest(x));
        lines.extend(answer.estimate.map(|x| ("observed", observed(x))));
        lines.push(("interval", "none".into()));
    }
    lines.extend(
        about
            .slot
            .map(|slot| ("weights", format!("by time, in slots of {}", significant(slot, 4)))),
    );
    lines.push(("procedure", answer.procedure.into()));
    let warnings = answer.interval.iter().flat_map(|interval| &interval.warnings);
    for (warning, sentence) in warnings.zip(&answer.warnings) {
        lines.push((if warning.asks_for_action() { "warning" } else { "note" }, sentence.clone()));
    }
    lines.extend(answer.reason.clone().map(|reason| ("problem", reason)));
    lines
}

impl Analysis<'_> {
    /// What `harness analyze` prints.
    pub fn to_text(&self) -> String {
        let block = |answer: &Answer| {
            let link = if answer.x.is_some() { "in" } else { "of" };
            let mut block = format!("The {} {link} {}", answer.goal.target, self.about.name);
            for (name, text) in lines(answer, &self.about) {
                block = block + "\n" + &wrapped(&format!("  {name:10} {text}"), 13);
            }
            block
        };
        let closing = self.answers[0].simultaneous_confidence.map(|together| {
            format!("Together the intervals have at least {} confidence.", level(together))
        });
        self.answers.iter().map(block).chain(closing).collect::<Vec<_>>().join("\n\n")
    }

    /// What `harness analyze --json` prints.
    pub fn to_json(&self) -> String {
        format!("{:#}", serde_json::json!(self.answers))
    }
}
