//! The whole `harness` program with one more procedure:
//!
//! ```text
//! cargo run --release --example custom_procedure -- list doubling
//! ```

use std::process::ExitCode;
use steady_harness::stats::{mean, standard_deviation, von_neumann};
use steady_harness::{
    Batches, Data, Goal, Interval, Parameters, Procedure, ProcedureKind, Registry, Sampling, Stop,
    Targets,
};

/// Doubles the batch size until the batch means look independent and the precision is met.
struct Doubling {
    batches: usize,
    limit: f64,
}

fn build(p: &mut Parameters) -> Box<dyn Procedure> {
    Box::new(Doubling {
        batches: p.count("batches", 32, 4..=1000, "The number of batches"),
        limit: p.number("limit", 1.28, 0.0..=10.0, "The largest von Neumann statistic that passes"),
    })
}

impl Procedure for Doubling {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let mut size = 64;
        loop {
            // The first batch is the warm-up. `?` passes on a file's end or a study's limit.
            let batches = Batches { start: size, size, count: self.batches };
            let means = series.batch_means(batches)?;
            let statistic = von_neumann(&means);
            let count = self.batches as f64;
            series.note("randomness", batches, || format!("statistic {statistic:.2}"));
            let error = standard_deviation(&means) / count.sqrt();
            let interval = Interval::student(mean(&means), error, count - 1.0, goal.confidence)
                .on_batches(batches);
            if statistic <= self.limit && series.check_precision(goal, &interval)? <= 1.0 {
                return Ok(interval);
            }
            size *= 2;
        }
    }
}

fn main() -> ExitCode {
    let summary = "Doubles the batches until their means pass a test";
    let kind = ProcedureKind::new("doubling", summary, Targets::Mean, Sampling::Sequential, build);
    steady_harness::run_cli(Registry::builtin().with_procedure(kind))
}
