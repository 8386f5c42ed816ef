//! The crate as another program uses it.

mod analysis;
mod layers;
mod released;
mod scorecard;
mod shapes;
mod studies;
