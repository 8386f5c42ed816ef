//! The words that all the rest use: goals, intervals, reasons to stop, and parameters.

mod batches;
mod control;
pub(crate) mod failure;
mod goal;
mod histograms;
mod interval;
mod keyword;
mod measure;
pub(crate) mod message;
pub(crate) mod parallel;
pub(crate) mod parameters;
mod point;
mod recording;
mod shared;
mod stop;
pub(crate) mod text;
mod warning;

pub use batches::Batches;
pub use control::{Cancel, Control, Notice, Progress};
pub use goal::{Confidence, Goal, Precision, Probability, Target};
pub(crate) use histograms::{Bin, Histograms};
pub use interval::Interval;
pub use keyword::{Keyword, Mention};
pub use measure::Better;
pub(crate) use measure::Measure;
pub(crate) use message::message;
pub use message::{Message, Spelling};
pub use parameters::{Parameters, Value};
pub use point::{DensityEstimator, Point};
pub use recording::Recording;
pub use shared::SharedValues;
pub use stop::{Invalid, Stop};
pub use warning::Warning;
