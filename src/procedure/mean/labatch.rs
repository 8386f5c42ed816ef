//! LBATCH and ABATCH (Fishman and Yarberry 1997).
//!
//! Each review doubles the sample, and tests its batch means with von Neumann's one-sided test.
//!
//! - After a rejection the batch size m doubles, and the count b stays.
//! - After a pass both grow by about √2.
//!
//! LBATCH tests only until the first pass, and ABATCH at every review. The last review's batches
//! give the interval of `batch_means`, around the mean of all values.

use super::Uncertainty;
use crate::base::parameters::LEVEL;
use crate::base::{Batches, Parameters};
use crate::procedure::shared::Test;
use crate::procedure::shared::sample::{at_least, fixed};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use std::f64::consts::SQRT_2;

const WORK: &str = "LABATCH.2, by Fishman and Yarberry (1997)";
const OURS: &str = "At most 30 batches at the start";

pub(crate) const LBATCH: ProcedureKind = ProcedureKind::new(
    "lbatch",
    "Doubles the batch size until one test passes, then grows size and count together",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| build(parameters, false),
)
.reconstructing(WORK, OURS);

pub(crate) const ABATCH: ProcedureKind = ProcedureKind::new(
    "abatch",
    "The same as lbatch, with a test at every review",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| build(parameters, true),
)
.reconstructing(WORK, OURS);

/// Fishman's starting counts and sizes, for which rounded growth by √2 doubles the sample exactly.
#[rustfmt::skip]
const STARTS: [(usize, usize); 46] = [
    (3, 1), (7, 5), (21, 5), (15, 7), (25, 7), (35, 7), (11, 8), (13, 9), (17, 12),
    (51, 12), (85, 12), (21, 15), (36, 17), (60, 17), (84, 17), (27, 19), (25, 21), (35, 21),
    (31, 22), (93, 22), (37, 26), (57, 27), (41, 29), (66, 31), (45, 32), (47, 33), (51, 36),
    (68, 36), (85, 36), (55, 39), (87, 41), (61, 43), (65, 46), (69, 49), (71, 50), (60, 51),
    (84, 51), (75, 53), (79, 56), (85, 60), (89, 63), (93, 66), (95, 67), (99, 70), (85, 84),
    (96, 85),
];

/// The batches at one review, and those that follow if it passes.
#[derive(Clone, Copy)]
struct Review {
    count: usize,
    size: usize,
    next_count: usize,
    next_size: usize,
}

impl Review {
    /// The start whose doublings use most of `length`.
    fn first(length: usize, max_count: usize) -> Self {
        let fitting = STARTS.into_iter().filter(|(b, m)| *b <= max_count && b * m <= length);
        let merit =
            |(b, m): &(usize, usize)| ((b * m) << (length / (b * m)).ilog2(), usize::MAX - b * m);
        let (count, size) = fitting.max_by_key(merit).unwrap_or(STARTS[0]);
        let grown = |x: usize| (SQRT_2 * x as f64).round() as usize;
        Self {
            count,
            size,
            next_count: grown(count),
            next_size: if size == 1 { 3 } else { grown(size) },
        }
    }

    fn next(self, rejected: bool) -> Self {
        let Self { count, size, next_count, next_size } = self;
        if size == 1 {
            Self { size: 2, ..self }
        } else if rejected {
            Self { size: 2 * size, next_size: 2 * next_size, ..self }
        } else {
            Self { count: next_count, size: next_size, next_count: 2 * count, next_size: 2 * size }
        }
    }
}

fn build(parameters: &mut Parameters, always_tests: bool) -> Box<dyn Procedure> {
    let level = parameters.number("level", 0.1, LEVEL, "The level of the one-sided test");
    let max_count = parameters.count(
        "max_initial_batches",
        30,
        3..=100,
        "The most batches at the first review",
    );
    fixed(parameters, move |series, range, goal| {
        at_least(&range, 20)?;
        let mut review = Review::first(range.len(), max_count);
        let mut testing = true;
        loop {
            let batches = Batches { start: range.start, size: review.size, count: review.count };
            let means = series.batch_means(batches)?;
            if 2 * batches.values() > range.len() {
                return Uncertainty::of_batch_means(&means, batches, range.len())
                    .around_mean(series, range, goal);
            }
            let rejected = testing
                && Test::PositiveCorrelation.rejects(&means, level, series, "review", batches);
            review = review.next(rejected);
            testing = always_tests || rejected;
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reviews_without_a_rejection_follow_fishmans_program() {
        let reviews = std::iter::successors(Some(Review::first(1000, 8)), |r| Some(r.next(false)));
        let pairs: Vec<_> = reviews.take(9).map(|r| (r.count, r.size)).collect();
        let expected =
            [(3, 1), (3, 2), (4, 3), (6, 4), (8, 6), (12, 8), (16, 12), (24, 16), (32, 24)];
        assert_eq!(pairs, expected);
    }

    #[test]
    fn every_review_doubles_the_sample() {
        for (count, size) in STARTS {
            let mut review = Review::first(count * size, count);
            for rejected in [false, true, false, false, true, false] {
                let next = review.next(rejected);
                assert_eq!(next.count * next.size, 2 * review.count * review.size);
                review = next;
            }
        }
    }
}
