//! The same checks for every registered procedure.

use crate::base::{Confidence, Goal, Precision, Stop};
use crate::plain::generators::built_in;
use crate::procedure::{ConfiguredProcedure, Sampling, Subject};
use crate::random::Stream;
use crate::registry::Registry;
use crate::series::Data;
use crate::test_support::queue;

/// Each kind with each target that it serves.
fn cases() -> Vec<(ConfiguredProcedure, Goal)> {
    let registry = Registry::builtin();
    let mut cases = Vec::new();
    for kind in registry
        .procedures
        .iter()
        .filter(|kind| kind.name != "command" && kind.subject == Subject::Series)
    {
        let fixed = matches!(kind.sampling, Sampling::Fixed | Sampling::Either);
        let settings = Vec::from_iter(fixed.then(|| ("samples", 40_000.0.into())));
        let precision = if kind.sampling == Sampling::ToPrecision {
            Precision::absolute(0.02).unwrap()
        } else {
            Precision::NONE
        };
        for goal in
            [Goal::mean(), Goal::quantile(0.9).unwrap()].map(|goal| goal.with_precision(precision))
        {
            if kind.serves(&goal) {
                cases.push((registry.procedure(kind.name, &settings).unwrap(), goal));
            }
        }
    }
    cases
}

/// Independent normals, or a lightly loaded queue for the procedures that need cycles.
fn easy_process(procedure: &ConfiguredProcedure) -> Box<dyn crate::process::Process> {
    if procedure.kind.needs_regeneration { queue("mm1", 0.3) } else { built_in("normal") }
}

#[test]
fn each_covers_at_its_nominal_rate_on_an_easy_process() {
    use rayon::prelude::*;
    const RUNS: u64 = 600;
    // At 80% a wrong width shows in few runs, and on either side.
    let level = 0.8;
    let error = (level * (1.0 - level) / RUNS as f64).sqrt();
    let faults: Vec<String> = (cases().into_par_iter())
        .filter_map(|(procedure, goal)| {
            let process = easy_process(&procedure);
            let goal = goal.with_confidence(Confidence::new(level).unwrap());
            let truth = goal.target.p().map_or(process.mean(), |p| process.quantile(p)).unwrap();
            let covers = |&run: &u64| {
                let result =
                    procedure.run(&mut Data::from_process(&*process, Stream::new(1, run)), &goal);
                result.unwrap_or_else(|stop| panic!("{}: {stop}", procedure.name())).covers(truth)
            };
            let coverage = (0..RUNS).filter(covers).count() as f64 / RUNS as f64;
            // These take the widest of several intervals by design.
            let cautious =
                ["sequest", "sequem", "fquest", "firquest", "spsts"].contains(&procedure.name());
            // Its first stage alone is longer than this precision needs.
            let cautious = cautious || procedure.name() == "two_stage";
            let excess = (coverage - level) / error;
            (excess < -4.0 || excess > 4.0 && !cautious)
                .then(|| format!("{} {}: {coverage}", procedure.name(), goal.target))
        })
        .collect();
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn each_asks_more_of_a_higher_confidence_level() {
    for (procedure, goal) in cases() {
        let process = easy_process(&procedure);
        let [low, high] = [0.9, 0.99].map(|level| {
            let goal = goal.with_confidence(Confidence::new(level).unwrap());
            procedure.run(&mut Data::from_process(&*process, Stream::new(2, 0)), &goal).unwrap()
        });
        if goal.precision == Precision::NONE {
            assert!(high.half_length() > 1.2 * low.half_length(), "{}", procedure.name());
        } else {
            assert!(high.sample_size > low.sample_size, "{}", procedure.name());
        }
    }
}

#[test]
fn each_names_constant_and_short_data() {
    for (procedure, goal) in cases() {
        let on = |values: Vec<f64>| {
            let mut data = Data::from_replications(vec![values; procedure.series_count()]).unwrap();
            procedure.run(&mut data, &goal)
        };
        let name = procedure.name();
        // An episode may be of any length.
        let few = (name != "terminating").then(|| vec![1.0, 0.0, 3.0, 0.0, 2.0]);
        for short in few.into_iter().chain([Vec::new()]) {
            assert!(matches!(on(short), Err(Stop::NeedsMoreData { needed: 6.. })), "{name}");
        }
        let result = on(vec![2.5; 3_000_000]);
        assert!(
            matches!(result, Err(Stop::Degenerate(_) | Stop::TestsFailed(_))),
            "{name}: {result:?}"
        );
    }
}

#[test]
fn a_tiny_fixed_sample_never_panics() {
    let registry = Registry::builtin();
    for (procedure, goal) in
        cases().into_iter().filter(|(procedure, _)| procedure.samples().is_some())
    {
        let process = easy_process(&procedure);
        for samples in (1..130).chain([500, 1279, 1280]) {
            let mut settings = vec![("samples", samples.into())];
            settings.extend(
                procedure
                    .settings
                    .iter()
                    .any(|(name, _)| name == "warmup")
                    .then(|| ("warmup", "mser5".into())),
            );
            let small = registry.procedure(procedure.name(), &settings).unwrap();
            match small
                .run(&mut Data::from_process(&*process, Stream::new(3, samples as u64)), &goal)
            {
                Ok(interval) => {
                    assert!(interval.sample_size <= samples && interval.lower < interval.upper)
                }
                Err(Stop::NeedsMoreData { needed }) => {
                    assert!(needed > samples, "{} at {samples}", small.name())
                }
                Err(stop) => assert!(
                    matches!(stop, Stop::Degenerate(_) | Stop::TestsFailed(_)),
                    "{} at {samples}: {stop}",
                    small.name()
                ),
            }
        }
    }
}

#[test]
fn no_result_depends_on_what_ran_before_on_the_path() {
    let process = queue("mm1", 0.3);
    let mut shared = Data::from_process(&*process, Stream::new(4, 0));
    for (procedure, goal) in cases() {
        let alone = procedure.run(&mut Data::from_process(&*process, Stream::new(4, 0)), &goal);
        assert_eq!(procedure.run(&mut shared, &goal), alone, "{}", procedure.name());
    }
}
