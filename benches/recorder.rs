//! Adding a value to a `Recorder`, against recording it with the `hdrhistogram` crate.

#[allow(dead_code)]
mod plain;

use std::hint::black_box;
use std::time::Instant;
use steady_harness::{Goal, Recorder, Stream};

/// The values are added so many times over, which makes 100 million.
const ROUNDS: usize = 100;
const TRIES: usize = 5;

/// The least of several timings of `ROUNDS` passes, in nanoseconds a value.
fn per_value<R, V: Copy>(values: &[V], new: impl Fn() -> R, add: impl Fn(&mut R, V)) -> f64 {
    let once = || {
        let mut recorder = new();
        let start = Instant::now();
        (0..ROUNDS).for_each(|_| values.iter().for_each(|value| add(&mut recorder, *value)));
        black_box(recorder);
        1e9 * start.elapsed().as_secs_f64() / (ROUNDS * values.len()) as f64
    };
    (0..TRIES).map(|_| once()).fold(f64::INFINITY, f64::min)
}

fn main() {
    let mut waits = vec![0.0; 1_000_000];
    plain::generators::built_in("mm1").start(Stream::new(1, 0)).unwrap().fill(&mut waits).unwrap();
    let whole: Vec<u64> = waits.iter().map(|wait| (1e6 * wait) as u64).collect();
    let target = Goal::quantile(0.99).unwrap().target;
    let ours = per_value(&waits, || Recorder::new(Recorder::USUAL_BYTES, &[target]), Recorder::add);
    let new = || hdrhistogram::Histogram::<u64>::new_with_max(1 << 40, 3).unwrap();
    let theirs = per_value(&whole, new, |histogram, value| histogram.record(value).unwrap());
    println!("Recorder {ours:.2} ns, hdrhistogram {theirs:.2} ns: {:.2} times", ours / theirs);
}
