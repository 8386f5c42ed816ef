//! Rank-normalised split R̂, of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
//!
//! Cut each chain in two, and replace each of the S values by Φ⁻¹((rank − 3/8) / (S + 1/4)). With W
//! the mean variance within halves of n values, and B/n the variance of their means,
//!
//! ```text
//! R̂ = √((n − 1)/n + B/(nW)).
//! ```
//!
//! The result is the larger of that and the same for the distances from the median.

use super::{mean, normal_quantile, standard_deviation};
use crate::kernel::{quick_mean, sum_of};
use std::cell::RefCell;
use std::rc::Rc;

/// The normal scores of chains of equal length: a row for each, without its middle value if odd.
pub(crate) struct Scores {
    /// Of the values, which shows a difference in level.
    pub bulk: Vec<Vec<f64>>,
    /// Of their distances from the median, which shows one in spread.
    pub folded: Vec<Vec<f64>>,
}

fn score(rank: f64, count: usize) -> f64 {
    normal_quantile((rank - 0.375) / (count as f64 + 0.25))
}

/// The scores of the lower half of `count` ranks. The columns of a posterior all need the same ones.
fn lower_scores(count: usize) -> Rc<[f64]> {
    thread_local!(static LAST: RefCell<Rc<[f64]>> = RefCell::default());
    LAST.with_borrow_mut(|last| {
        if 2 * last.len() != count {
            *last = (1..=count / 2).map(|rank| score(rank as f64, count)).collect();
        }
        last.clone()
    })
}

/// Each of `values` with its place, in rising order.
fn in_order(values: &[f64]) -> Vec<(f64, usize)> {
    // Whole numbers sort several times as fast, so each holds a value's leading bits and its place.
    let places = values.len().next_power_of_two() as u64 - 1;
    let key = |(x, place): (&f64, u64)| {
        let rising = if x.is_sign_negative() { !x.to_bits() } else { x.to_bits() | 1 << 63 };
        rising & !places | place
    };
    let mut keys: Vec<u64> = values.iter().zip(0..).map(key).collect();
    keys.sort_unstable();
    let place_of = |key: u64| (key & places) as usize;
    let mut order: Vec<_> = keys.into_iter().map(place_of).map(|at| (values[at], at)).collect();
    // Only values that differ in their last bits alone can still be out of order.
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    order
}

impl Scores {
    /// The chains have one length, of at least 4.
    pub fn of(chains: &[Vec<f64>]) -> Self {
        let half = chains[0].len() / 2;
        let halves = chains.iter().flat_map(|chain| [&chain[..half], &chain[chain.len() - half..]]);
        let mut order = in_order(&halves.collect::<Vec<_>>().concat());
        let count = order.len();
        let lower = lower_scores(count);
        let rows = |order: &[(f64, usize)]| {
            let mut scores = vec![0.0; count];
            let mut below = 0;
            for tied in order.chunk_by(|a, b| a.0 == b.0) {
                let shared = match tied.len() {
                    1 if below < count / 2 => lower[below],
                    1 => -lower[count - 1 - below],
                    ties => score(below as f64 + 0.5 * (ties + 1) as f64, count),
                };
                tied.iter().for_each(|&(_, place)| scores[place] = shared);
                below += tied.len();
            }
            scores.chunks(2 * half).map(<[f64]>::to_vec).collect()
        };
        let bulk = rows(&order);
        let median = 0.5 * order[count / 2 - 1].0 + 0.5 * order[count / 2].0;
        order.iter_mut().for_each(|(x, _)| *x = (*x - median).abs());
        // This sort only has to merge two runs.
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { bulk, folded: rows(&order) }
    }

    /// It is not finite if no half varies.
    pub fn r_hat(&self) -> f64 {
        split_r_hat(&self.bulk).max(split_r_hat(&self.folded))
    }
}

fn split_r_hat(chains: &[Vec<f64>]) -> f64 {
    let length = chains[0].len() / 2;
    let halves = || chains.iter().flat_map(|chain| chain.chunks(length));
    let means: Vec<f64> = halves().map(quick_mean).collect();
    let variance = |(half, centre): (&[f64], &f64)| {
        sum_of(half, |x| (x - centre) * (x - centre)) / (length as f64 - 1.0)
    };
    let variances: Vec<f64> = halves().zip(&means).map(variance).collect();
    let between = standard_deviation(&means).powi(2);
    (1.0 - 1.0 / length as f64 + between / mean(&variances)).sqrt()
}
