//! A program written against the first release must compile as it is, and work.

#[allow(dead_code)]
#[rustfmt::skip]
#[path = "../fixtures/released/custom_procedure.rs"]
mod custom_procedure;

use steady_harness::{Goal, Precision, Registry, Stop, analyze, analyze_stream};

#[test]
fn the_shorthands_give_no_interval_that_misses_its_precision() {
    let values = crate::analysis::path("iid", 50_000);
    let fine = Goal::mean().with_precision(Precision::relative(1e-4).unwrap());
    assert!(analyze(&values, Goal::mean()).unwrap().covers(1.0));
    assert!(matches!(analyze(&values, fine), Err(Stop::NeedsMoreData { needed: 100_000_000.. })));
    assert_eq!(analyze(&[], Goal::mean()), Err(Stop::NeedsMoreData { needed: 5 }));
    assert!(matches!(analyze(&[f64::NAN; 200], Goal::mean()), Err(Stop::BadData(_))));
    let short = values.into_iter().take(5000);
    assert!(matches!(analyze_stream(short, Goal::mean()), Err(Stop::NeedsMoreData { .. })));
}

#[test]
fn a_registry_crosses_threads_and_unwinding() {
    let registry = Registry::builtin();
    let count = std::thread::spawn(move || std::panic::catch_unwind(|| registry.kinds().len()));
    assert!(count.join().unwrap().unwrap() > 35);
}
