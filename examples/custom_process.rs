//! The whole `harness` program with one more process:
//!
//! ```text
//! cargo run --release --example custom_process -- simulate sticky --samples 5
//! ```

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::process::ExitCode;
use steady_harness::{Generator, Process, ProcessKind, Registry, Stop, Stream};

/// A uniform value that is kept with probability `stay`, and otherwise drawn again.
struct Sticky {
    stay: f64,
}

impl Process for Sticky {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        Ok(Box::new(Path { stay: self.stay, value: 0.0, rng: stream.rng() }))
    }

    fn mean(&self) -> Option<f64> {
        Some(0.5)
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(p)
    }
}

#[derive(Clone)]
struct Path {
    stay: f64,
    value: f64,
    rng: Xoshiro256PlusPlus,
}

impl Generator for Path {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        for slot in out.iter_mut() {
            if !self.rng.random_bool(self.stay) {
                self.value = self.rng.random();
            }
            *slot = self.value;
        }
        Ok(out.len())
    }

    /// Optional. It lets a long run keep within `--memory`.
    fn checkpoint(&self) -> Option<Box<dyn Generator>> {
        Some(Box::new(self.clone()))
    }
}

fn main() -> ExitCode {
    let kind = ProcessKind::new("sticky", "A uniform value that changes now and then", |p| {
        Box::new(Sticky { stay: p.number("stay", 0.9, 0.0..=0.9999, "The chance of no change") })
    });
    steady_harness::run_cli(Registry::builtin().with_process(kind))
}
