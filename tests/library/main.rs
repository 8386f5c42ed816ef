//! The crate as another program uses it.

mod analysis;
mod gates;
mod layers;
mod recorder;
mod released;
mod scorecard;
mod shapes;
mod studies;
mod worked_example;
