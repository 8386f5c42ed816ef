//! Distributions, moments and hypothesis tests on small samples.
//!
//! Everything here uses `libm`, so it gives the same bits on every machine.

mod distribution;
mod fourier;
mod level_shifts;
mod levinson;
mod moments;
mod normality;
mod period;
mod periodogram;
mod r_hat;
mod randomness;
mod tail_index;
#[cfg(test)]
mod tests;
mod wavelet;

pub(crate) use distribution::{beta_cdf, beta_quantile, digamma, f_tail, invert_increasing};
pub use distribution::{normal_cdf, normal_quantile, t_cdf, t_quantile};
pub(crate) use fourier::{autocovariances, convolve, power_spectrum};
pub(crate) use level_shifts::{Shift, level_shifts};
pub(crate) use levinson::levinson;
pub(crate) use moments::{chance_of_mean_above, mid, root_sum_of_squares, upper_median};
pub use moments::{lag_one_correlation, mean, skewness, standard_deviation};
pub(crate) use normality::multivariate_shapiro_wilk;
pub use normality::{ShapiroWilk, shapiro_wilk};
pub(crate) use period::find_period;
pub(crate) use r_hat::Scores;
pub use randomness::von_neumann;
pub(crate) use randomness::{RUNS_CRITICAL_VALUE, run_lengths_chi_square};
pub(crate) use tail_index::heavy_tail;
pub(crate) use wavelet::shrink_wavelet_details;
