//! The driver on test processes. `tests/cli/running.rs` has it on programs.

use super::course::{Course, FirstLook};
use crate::analysis::request::Request;
use crate::base::{Goal, Interval, Precision, Value};
use crate::random::Stream;
use crate::registry::Registry;
use crate::series::Data;
use rayon::prelude::*;

fn normal(mean: f64) -> Value {
    let keys = [("kind", "iid".into()), ("distribution", "normal".into()), ("mean", mean.into())];
    Value::Table(keys.map(|(key, value)| (key.into(), value)).into())
}

type Settings<'s> = (&'s str, &'s [(&'s str, Value)]);

fn results(process: Settings, procedure: Settings, goal: Goal, runs: u64) -> Vec<Interval> {
    let registry = Registry::builtin();
    let process = registry.process(process.0, process.1).unwrap();
    let procedure = registry.procedure(procedure.0, procedure.1).unwrap();
    let run = |run| procedure.run(&mut Data::from_process(&*process, Stream::new(5, run)), &goal);
    (0..runs).into_par_iter().map(|index| run(index).unwrap()).collect()
}

fn share(all: &[Interval], holds: impl Fn(&Interval) -> bool) -> f64 {
    all.iter().filter(|one| holds(one)).count() as f64 / all.len() as f64
}

fn mean_size(all: &[Interval]) -> f64 {
    all.iter().map(|one| one.sample_size as f64).sum::<f64>() / all.len() as f64
}

#[test]
fn the_looks_never_spend_more_than_all_of_alpha() {
    let mut course = Course::new(vec![0], FirstLook::FOR_VERDICT, &Request::default());
    let spent: f64 = (0..996).map(|_| course.next_share()).sum();
    assert!((spent - (1.0 - 4.0 / 1000.0)).abs() < 1e-12);
}

#[test]
fn a_precision_takes_about_the_runs_that_theory_gives() {
    let goal = Goal::mean().with_precision(Precision::absolute(0.15).unwrap());
    let process = [("distribution", "normal".into())];
    let all = results(("iid", &process), ("driver", &[("run_length", 1.0.into())]), goal, 600);
    let least = (goal.confidence.z() / 0.15).powi(2);
    assert!((1.0..1.15).contains(&(mean_size(&all) / least)), "{}", mean_size(&all));
    // Three standard errors.
    assert!((share(&all, |one| one.covers(0.0)) - 0.95).abs() < 0.027);
}

#[test]
fn equal_systems_seldom_differ_and_unequal_ones_soon_do() {
    let driver = [("run_length", 1.0.into()), ("max_runs", 300.0.into())];
    let pair = |gap| [("baseline", normal(0.0)), ("system", normal(gap))];
    let equal = results(("pair", &pair(0.0)), ("driver", &driver), Goal::mean(), 600);
    assert!((0.003..0.05).contains(&share(&equal, |one| !one.covers(0.0))));
    let unequal = results(("pair", &pair(1.0)), ("driver", &driver), Goal::mean(), 100);
    assert!(share(&unequal, |one| one.lower > 0.0) == 1.0 && mean_size(&unequal) < 80.0);
}

/// The totals of Rinott and KN are those of a separate simulation of the same contest.
#[test]
fn each_selection_keeps_its_promise_from_the_expected_data() {
    let gap = 0.05_f64.sqrt();
    let contest = [("of", normal(0.0)), ("gap", gap.into())];
    let (margin, whole) = (("margin", gap.into()), ("run_length", 1.0.into()));
    for (kind, settings, total) in [
        ("rinott", vec![margin.clone()], 2950.0..3060.0),
        ("kn", vec![margin.clone()], 1440.0..1570.0),
        ("driver", vec![margin, whole], 1300.0..1.2 * 1505.0),
    ] {
        let all = results(("contest", &contest), (kind, &settings), Goal::mean(), 300);
        assert!(total.contains(&mean_size(&all)), "{kind}: {}", mean_size(&all));
        assert!((0.93..0.997).contains(&share(&all, |one| one.covers(5.0))), "{kind}");
    }
}
