//! What the data look like, whatever is asked of them: their order, repeats, period, steps, stalls
//! and agreement. `review.rs` then holds each interval against what was found.

mod agreement;
mod order;
mod repeats;
mod review;
mod stalls;
mod steadiness;
mod steps;
mod summary;
mod targets;

pub(super) use review::Review;
pub(crate) use summary::Diagnosis;
