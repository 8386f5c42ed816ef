//! `block_score` on values in memory against a plain sum, and `block_score_seq` against `sequest`.

#[allow(dead_code)]
mod plain;

use std::hint::black_box;
use std::time::Instant;
use steady_harness::{Data, Goal, Precision, Registry, Stream};

const TRIES: usize = 9;

/// The least of several timings, in nanoseconds a value.
///
/// Each gets its own copy, so none gains from what an earlier one found. What `work` returns is
/// freed after the clock stops.
fn per_value<T>(values: &[f64], work: impl Fn(Vec<f64>) -> T) -> f64 {
    let once = || {
        let copy = values.to_vec();
        let start = Instant::now();
        let _result = black_box(work(copy));
        1e9 * start.elapsed().as_secs_f64() / values.len() as f64
    };
    (0..TRIES).map(|_| once()).fold(f64::INFINITY, f64::min)
}

fn goals() -> [Goal; 4] {
    let quantile = |p| Goal::quantile(p).unwrap();
    [Goal::mean(), quantile(0.5), quantile(0.9), quantile(0.99)]
}

fn passes() {
    println!("Times a plain sum, for the mean and for p = 0.5, 0.9 and 0.99");
    for name in ["mm1", "normal"] {
        for count in [1_000_000, 10_000_000, 100_000_000] {
            let mut values = vec![0.0; count];
            let process = plain::generators::built_in(name);
            process.start(Stream::new(1, 0)).unwrap().fill(&mut values).unwrap();
            let sum = per_value(&values, |copy| (copy.iter().sum::<f64>(), copy));
            let settings = [("samples", count.into())];
            let procedure = Registry::builtin().procedure("block_score", &settings).unwrap();
            let ratios = goals().map(|goal| {
                let run = |copy| {
                    let mut data = Data::from_values(copy).unwrap();
                    (procedure.run(&mut data, &goal).unwrap(), data)
                };
                per_value(&values, run) / sum
            });
            println!("{name:7}{count:10} values, sum {sum:.2} ns: {ratios:.2?}");
        }
    }
}

fn against_sequest() {
    println!("Nanoseconds for each value of the final sample, with generating it, on mm1");
    let process = plain::generators::built_in("mm1");
    let mut data = Data::from_process(&*process, Stream::new(1, 0));
    for precision in [Precision::NONE, Precision::relative(0.02).unwrap()] {
        for goal in goals()[1..].iter().map(|goal| goal.with_precision(precision)) {
            let [ours, theirs] = ["block_score_seq", "sequest"].map(|name| {
                let procedure = Registry::builtin().procedure(name, &[]).unwrap();
                let start = Instant::now();
                let run = |replication| {
                    data.restart(&*process, Stream::new(1, replication));
                    procedure.run(&mut data, &goal).unwrap().sample_size
                };
                let values: usize = (0..24).map(run).sum();
                1e9 * start.elapsed().as_secs_f64() / values as f64
            });
            println!("{}, precision {precision}: {ours:.1} against {theirs:.1}", goal.target);
        }
    }
}

fn main() {
    passes();
    against_sequest();
}
