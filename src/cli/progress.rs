//! Shows progress and notices: one changing line on a terminal, and plain lines in a log.

use super::{allocator, console};
use crate::base::text::describe_time;
use crate::base::{Control, Notice, Progress};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A control that prints. The bar goes when the work is done or the control is dropped.
pub(super) fn control(quiet: bool) -> Control {
    let meter = Arc::new(Mutex::new(None::<Meter>));
    let on_meter = move |template, change: &dyn Fn(&mut Meter)| {
        if !quiet {
            let mut meter = meter.lock().unwrap_or_else(PoisonError::into_inner);
            change(meter.get_or_insert_with(|| Meter::new(template)));
        }
    };
    let for_progress = on_meter.clone();
    let show = move |progress| for_progress("{bar:40} {msg}", &|meter| meter.show(progress));
    let tell = move |notice| match notice {
        Notice::Interim(text) => on_meter("{wide_msg}", &|meter| meter.say(text.clone())),
        Notice::Status(_) if quiet => {}
        Notice::Status(text) => console::notify(&text),
        Notice::Note(text) => console::notify(&format!("note: {text}")),
        Notice::Warning(text) => console::notify(&format!("warning: {text}")),
    };
    let mut control = Control::default().on_progress(show).on_notice(tell);
    control.release_memory = Some(allocator::return_freed_memory);
    control
}

struct Meter {
    start: Instant,
    display: Display,
}

enum Display {
    Bar(ProgressBar),
    /// When the next line is due.
    Lines(Duration),
}

impl Meter {
    fn new(template: &str) -> Self {
        let display = if std::io::stderr().is_terminal() {
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            Display::Bar(
                ProgressBar::new(1).with_style(style).with_finish(ProgressFinish::AndClear),
            )
        } else {
            Display::Lines(Duration::from_secs(2))
        };
        Self { start: Instant::now(), display }
    }

    fn show(&mut self, Progress { done, total }: Progress) {
        let elapsed = self.start.elapsed();
        let mut status = format!("{}% done", 100 * done / total.max(1));
        if done > 0 {
            let spent = elapsed.as_secs_f64();
            let left = spent * total.saturating_sub(done) as f64 / done as f64;
            status += &format!(" in {}, {} left", describe_time(spent), describe_time(left));
        }
        if let Display::Bar(bar) = &self.display {
            if done == total {
                return bar.finish_and_clear();
            }
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
        self.say(status);
    }

    fn say(&mut self, status: String) {
        let elapsed = self.start.elapsed();
        match &mut self.display {
            Display::Bar(bar) => bar.set_message(status),
            Display::Lines(due) if elapsed >= *due => {
                *due = elapsed + elapsed.clamp(Duration::from_secs(5), Duration::from_secs(60));
                console::notify(&status);
            }
            Display::Lines(_) => {}
        }
    }
}
