//! Tells the user how far the reading has got, and says when it must stop.

use super::answer::{Answer, Status};
use super::request::Request;
use super::running::Unfinished;
use crate::base::failure::Failure;
use crate::base::text::{counted, describe_time, significant};
use crate::base::{Cancel, Control, Keyword, Notice, message};
use std::time::{Duration, Instant};

/// An estimate that is only for show is made at most this often.
const PREVIEW_EVERY: Duration = Duration::from_secs(1);
/// It also waits this many times as long as the last one took.
const PREVIEW_SPACING: u32 = 20;

pub(super) struct Watch {
    control: Control,
    /// It is requested by the user, or when the time allowed is over.
    pub cancel: Cancel,
    start: Instant,
    next_preview: Instant,
    /// What the last look found, and when the work should end by its account.
    found: String,
    expected_end: Option<Duration>,
}

impl Watch {
    pub fn new(control: &Control, request: &Request) -> Self {
        let start = Instant::now();
        let deadline = request.running.max_time.map(|allowed| start + allowed);
        Self {
            control: control.clone(),
            cancel: control.cancel.child().until(deadline),
            start,
            next_preview: start + PREVIEW_EVERY,
            found: String::new(),
            expected_end: None,
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.control.cancel.is_requested()
    }

    /// The failure of work that was stopped before it had any data.
    pub fn nothing_came(&self) -> Failure {
        if self.is_interrupted() {
            return Failure {
                message: "interrupted before there were any data".into(),
                ..Failure::cancelled()
            };
        }
        Failure::system(message!(
            "no data came within ",
            Keyword::MaxTime,
            "; check the source, or allow more time"
        ))
    }

    pub fn ending(&self) -> Option<Unfinished> {
        let cause =
            if self.is_interrupted() { Unfinished::Interrupted } else { Unfinished::MaxTime };
        self.cancel.is_requested().then_some(cause)
    }

    /// Shows what `analyse` finds, if someone listens and it is time.
    pub fn preview(&mut self, analyse: impl FnOnce() -> Option<Vec<Answer>>) {
        let start = Instant::now();
        if !self.control.is_heard() || start < self.next_preview {
            return;
        }
        if let Some(answers) = analyse() {
            let growth = |one: &Answer| Some(one.needed? as f64 / one.observations.max(1) as f64);
            self.found(describe(&answers), answers.iter().filter_map(growth).reduce(f64::max));
        }
        self.next_preview = Instant::now() + PREVIEW_EVERY.max(PREVIEW_SPACING * start.elapsed());
    }

    /// Notes the result of a look, which wants `growth` times the data so far.
    pub fn found(&mut self, result: String, growth: Option<f64>) {
        self.found = result;
        self.expected_end = growth.map(|growth| self.start.elapsed().mul_f64(growth.min(1e6)));
    }

    /// `amount` is what has been read, in words.
    pub fn show(&self, amount: impl FnOnce() -> String) {
        if !self.control.is_heard() {
            return;
        }
        let elapsed = self.start.elapsed();
        let mut line = format!("{} in {}", amount(), describe_time(elapsed.as_secs_f64()));
        if !self.found.is_empty() {
            line += &format!(": {}", self.found);
        }
        if let Some(left) = self.expected_end.and_then(|end| end.checked_sub(elapsed)) {
            let about = if left.as_secs() < 1 { "" } else { "about " };
            line += &format!(", {about}{} left", describe_time(left.as_secs_f64()));
        }
        self.control.tell(Notice::Interim(line));
    }
}

/// The estimate and the precision of the answer that is furthest from done.
pub(super) fn describe(answers: &[Answer]) -> String {
    let lag = |answer: &&Answer| (answer.status != Status::Ok, answer.needed);
    let Some(answer) = answers.iter().rev().max_by_key(lag) else { return String::new() };
    let target = answer.goal.target;
    let Some(interval) = &answer.interval else {
        return format!(
            "no interval for the {target} from {}",
            counted(answer.observations, "value")
        );
    };
    let share = Some(100.0 * interval.longer_arm() / interval.estimate.abs());
    let share = share.filter(|share| *share < 1000.0);
    format!(
        "{target} {} ± {}{}",
        significant(interval.estimate, 4),
        significant(interval.longer_arm(), 2),
        share.map_or(String::new(), |share| format!(" ({}%)", significant(share, 2)))
    )
}
