//! A bar on a terminal, and plain lines in a log.

use crate::system::console;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

pub(crate) struct Progress {
    total: usize,
    done: usize,
    start: Instant,
    display: Display,
}

enum Display {
    Silent,
    Bar(ProgressBar),
    /// When the next line is due.
    Lines(Duration),
}

pub(crate) fn describe_time(seconds: f64) -> String {
    match seconds {
        ..1.0 => "under 1 s".into(),
        ..100.0 => format!("{seconds:.0} s"),
        ..6000.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

impl Progress {
    pub fn new(total: usize, quiet: bool) -> Self {
        let display = if quiet {
            Display::Silent
        } else if std::io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{bar:40} {msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            Display::Bar(ProgressBar::new(total as u64).with_style(style))
        } else {
            Display::Lines(Duration::from_secs(2))
        };
        Self { total, done: 0, start: Instant::now(), display }
    }

    pub fn advance(&mut self, count: usize) {
        self.done += count;
        let elapsed = self.start.elapsed();
        let mut status = format!("{}% done", 100 * self.done / self.total.max(1));
        if self.done > 0 {
            let left = elapsed.as_secs_f64() * self.total.saturating_sub(self.done) as f64
                / self.done as f64;
            status = format!(
                "{status} in {}, {} left",
                describe_time(elapsed.as_secs_f64()),
                describe_time(left)
            );
        }
        match &mut self.display {
            Display::Bar(bar) => {
                bar.set_position(self.done as u64);
                bar.set_message(status);
            }
            Display::Lines(due) if elapsed >= *due => {
                *due = elapsed + elapsed.clamp(Duration::from_secs(5), Duration::from_secs(60));
                console::notify(&status);
            }
            _ => {}
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Display::Bar(bar) = &self.display {
            bar.finish_and_clear();
        }
    }
}
