//! How many times as fast as its plain loop each generator is.
//!
//! The two take turns, so that a machine whose speed drifts slows both alike.

#[allow(dead_code)]
mod plain;

use plain::generators::{CASES, built_in, fill};
use std::hint::black_box;
use std::time::Instant;
use steady_harness::{InstructionSet, Stream};

const LENGTH: usize = 16_384;
const TURNS: usize = 5_000;

fn nanoseconds_a_value(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    1e9 * start.elapsed().as_secs_f64() / LENGTH as f64
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    *values.select_nth_unstable_by(TURNS / 2, f64::total_cmp).1
}

fn main() {
    println!("Medians of {TURNS} turns with {}, in ns a value", InstructionSet::current().name());
    println!("| Generator | Plain | Product | Plain / product |\n|---|--:|--:|--:|");
    let mut out = vec![0.0; LENGTH];
    for case in CASES {
        let mut generator = built_in(case).start(Stream::new(1, 0)).unwrap();
        let turn = |seed| {
            let plain = nanoseconds_a_value(|| fill(case, seed, black_box(&mut out)));
            let product = nanoseconds_a_value(|| {
                generator.fill(black_box(&mut out)).unwrap();
            });
            (plain, product)
        };
        let turns: Vec<_> = (0..TURNS as u64).map(turn).collect();
        println!(
            "| {case} | {:.2} | {:.2} | {:.2} |",
            median(turns.iter().map(|turn| turn.0)),
            median(turns.iter().map(|turn| turn.1)),
            median(turns.iter().map(|(plain, product)| plain / product))
        );
    }
}
