//! Exact tests on counts, and the correction for making many.

use crate::stats::invert_increasing;
use statrs::distribution::{Binomial, DiscreteCDF};
use statrs::function::factorial::ln_binomial;

/// Which of `p_values` Holm's method rejects, holding the chance of any false alarm to `level`.
pub(crate) fn holm(p_values: &[f64], level: f64) -> Vec<bool> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut rejected = vec![false; order.len()];
    for (_, &index) in order
        .iter()
        .enumerate()
        .take_while(|&(rank, &index)| p_values[index] * (order.len() - rank) as f64 <= level)
    {
        rejected[index] = true;
    }
    rejected
}

/// The chance of at most `successes` in `trials`.
pub(crate) fn binomial_tail(successes: usize, trials: usize, chance: f64) -> f64 {
    Binomial::new(chance, trials as u64).map_or(1.0, |binomial| binomial.cdf(successes as u64))
}

/// Fisher's exact test that two samples, each as successes and trials, have one rate. The p-value
/// is twice the smaller tail.
pub(crate) fn fisher(first: (usize, usize), second: (usize, usize)) -> f64 {
    let successes = first.0 + second.0;
    let trials = first.1 + second.1;
    let ways = |of: usize, chosen: usize| ln_binomial(of as u64, chosen as u64);
    let chance = |k: usize| {
        libm::exp(ways(first.1, k) + ways(second.1, successes - k) - ways(trials, successes))
    };
    let below: f64 = (successes.saturating_sub(second.1)..=first.0).map(chance).sum();
    let above: f64 = (first.0..=successes.min(first.1)).map(chance).sum();
    (2.0 * below.min(above)).min(1.0)
}

/// The chance with which a test must find a gap for the gap to count as detectable.
pub(crate) const POWER: f64 = 0.8;

/// The least shortfall from `nominal` that a binomial test at `level` finds with `POWER`. `None` if
/// not even a run of misses alone would be significant.
pub(crate) fn detectable_shortfall(trials: usize, nominal: f64, level: f64) -> Option<f64> {
    let tail = |successes: f64| binomial_tail(successes as usize, trials, nominal);
    let least_passing =
        invert_increasing(tail, level.next_up(), -1.0, trials as f64).max(0.0) as usize;
    let most_failing = least_passing.checked_sub(1)?;
    Some(invert_increasing(
        |gap| binomial_tail(most_failing, trials, nominal - gap),
        POWER,
        0.0,
        nominal,
    ))
}
