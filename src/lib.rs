//! Confidence intervals for steady-state simulation output.

#[cfg(feature = "input")]
pub mod input;
