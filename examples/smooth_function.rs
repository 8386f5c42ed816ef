//! Sequential sectioning for a variance, which is a smooth function of two means.

use rand::RngExt;
use steady_harness::{Confidence, Precision, Sectioning, Stop, Stream};

const SECTIONS: usize = 10;

fn main() -> Result<(), Stop> {
    let mut sections: Vec<_> =
        (0..SECTIONS as u64).map(|i| Stream::new(1, 0).substream(i).rng()).collect();
    let draw = |section: usize| {
        let x: f64 = sections[section].random();
        [x, x * x]
    };
    let variance = |[mean, mean_square]: [f64; 2]| mean_square - mean * mean;
    let precision = Precision::relative(0.002)?;
    let confidence = Confidence::default();
    let interval = Sectioning::new(SECTIONS)?.function_of_means(
        draw,
        variance,
        precision,
        confidence,
        100_000_000,
    )?;
    println!(
        "[{:.5}, {:.5}] from {} draws; the exact value is {:.5}",
        interval.lower,
        interval.upper,
        interval.sample_size,
        1.0 / 12.0
    );
    Ok(())
}
