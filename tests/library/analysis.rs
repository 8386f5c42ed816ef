//! `analysis`: every form of input gives what the command prints.

use steady_harness::analysis::{self, Input, ReadOptions, Request, Status};
use steady_harness::{Cause, Data, Precision, Registry, Stream, Target};

pub fn path(kind: &str, length: usize) -> Vec<f64> {
    let process = Registry::builtin().process(kind, &[]).unwrap();
    Data::from_process(&*process, Stream::new(3, 0)).series().values(0..length).unwrap().to_vec()
}

fn answers(input: Input, request: &Request) -> Vec<analysis::Answer> {
    analysis::run(input, request, &Registry::builtin()).unwrap().answers().to_vec()
}

#[test]
fn values_a_file_and_the_command_agree() {
    let values = path("iid", 20_000);
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("values.txt");
    std::fs::write(&file, values.iter().map(|x| format!("{x}\n")).collect::<String>()).unwrap();
    let request = Request::default();
    let from_values = answers(Input::values(values), &request);
    assert_eq!(from_values.iter().map(|a| a.p).collect::<Vec<_>>(), [None, Some(0.5), Some(0.95)]);
    assert_eq!(from_values, answers(Input::files([&file], ReadOptions::default()), &request));
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_harness"));
    let printed = command.args(["analyze", "--json"]).arg(&file).output().unwrap().stdout;
    let printed: serde_json::Value = serde_json::from_slice(&printed).unwrap();
    assert_eq!(printed, serde_json::json!(from_values));
}

#[test]
fn an_interval_that_misses_its_precision_is_still_given() {
    let mut request = Request::new([Target::Mean]);
    request.precision = Precision::relative(1e-4).unwrap();
    let answer = answers(Input::values(path("iid", 20_000)), &request).remove(0);
    assert_eq!(answer.status, Status::NeedsMoreData);
    // Unit exponentials need (1.96 / 1e-4)² = 3.8e8 values.
    assert!(
        answer.half_length > Some(0.005)
            && (100_000_000..2_000_000_000).contains(&answer.needed.unwrap())
    );
}

#[test]
fn an_iterator_is_read_only_as_far_as_needed() {
    let mut values = path("iid", 2_000_000).into_iter();
    let answer = answers(Input::iterator(&mut values), &Request::new([Target::Mean])).remove(0);
    assert_eq!(answer.sample_size, Some(2_000_000 - values.len()));
}

#[test]
fn times_weigh_the_values_and_replications_are_pooled() {
    let mut request = Request::new([Target::Mean]);
    request.warmup = Some(0);
    // A value of x holds for x, so the time average is E X² / E X = 2.
    let values = path("iid", 40_000);
    let times = values.iter().scan(0.0, |now, x| Some(std::mem::replace(now, *now + x))).collect();
    let timed = answers(Input::timed(times, values.clone()), &request).remove(0);
    assert!((timed.estimate.unwrap() - 2.0).abs() < 0.06);
    let runs = values.chunks(10_000).map(<[f64]>::to_vec).collect();
    let pooled = answers(Input::replications(runs), &request).remove(0);
    assert!((pooled.estimate.unwrap() - steady_harness::stats::mean(&values)).abs() < 1e-12);
}

#[test]
fn bad_values_are_named_by_their_index() {
    for (input, place) in [
        (Input::values(vec![1.0, f64::NAN]), "index 1 is NaN"),
        (Input::replications(vec![vec![1.0], vec![]]), "replication 1: there are none"),
        (Input::replications(vec![]), "no replications"),
        (Input::timed(vec![1.0, 0.5], vec![1.0, 2.0]), "time at index 1"),
        (Input::timed(vec![1.0], vec![1.0, 2.0]), "1 time for 2 values"),
    ] {
        let failure =
            analysis::run(input, &Request::default(), &Registry::builtin()).err().unwrap();
        assert!(
            failure.cause() == Cause::BadInput && failure.to_string().contains(place),
            "{failure}"
        );
    }
}
