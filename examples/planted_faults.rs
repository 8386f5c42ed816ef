//! `harness` with procedures that can be broken on purpose, for `scripts/measure/check_power.py`.

use std::process::ExitCode;
use steady_harness::{
    ConfiguredProcedure, Data, Goal, Interval, Parameters, Procedure, ProcedureKind, Registry,
    Sampling, Stop, Targets, Value,
};

/// SQSTS for quantiles and batch means for the mean.
struct Faulty {
    for_quantiles: ConfiguredProcedure,
    for_mean: ConfiguredProcedure,
    half_length_factor: f64,
}

fn build(p: &mut Parameters) -> Box<dyn Procedure> {
    let half_length_factor = p.number("half_length_factor", 1.0, 0.1..=10.0, "Scales the interval");
    let warmup = usize::from(p.flag("warmup", true, "Whether to drop a warm-up"));
    let factor = p.count("batch_size_factor", 1, 1..=4, "Scales the batches");
    let make = |kind, settings: &[(&str, Value)]| {
        Registry::builtin().procedure(kind, settings).expect("the settings are valid")
    };
    Box::new(Faulty {
        for_quantiles: make(
            "sqsts",
            &[("initial_batch_size", (512 * factor).into()), ("warmup_batches", warmup.into())],
        ),
        for_mean: make(
            "batch_means",
            &[("samples", (500 + 15_000 * factor).into()), ("warmup", (500 * warmup).into())],
        ),
        half_length_factor,
    })
}

impl Procedure for Faulty {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let mut interval =
            if goal.target.p().is_some() { &self.for_quantiles } else { &self.for_mean }
                .run(data, goal)?;
        let half_length = self.half_length_factor * interval.half_length();
        interval.lower = interval.estimate - half_length;
        interval.upper = interval.estimate + half_length;
        Ok(interval)
    }
}

fn main() -> ExitCode {
    let kind = ProcedureKind::new(
        "faulty",
        "Breaks on request",
        Targets::Both,
        Sampling::Sequential,
        build,
    );
    steady_harness::run_cli(Registry::builtin().with_procedure(kind))
}
