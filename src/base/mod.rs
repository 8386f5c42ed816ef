//! The words that all the rest use: goals, intervals, reasons to stop, and parameters.

mod batches;
mod control;
pub(crate) mod failure;
mod goal;
mod interval;
pub(crate) mod parameters;
mod point;
mod stop;
pub(crate) mod text;
mod warning;

pub use batches::Batches;
pub use control::{Cancel, Control, Notice, Progress};
pub use goal::{Confidence, Goal, Precision, Probability, Target};
pub use interval::Interval;
pub use parameters::{Parameters, Value};
pub use point::{DensityEstimator, Point};
pub use stop::{Invalid, Stop};
pub use warning::Warning;
