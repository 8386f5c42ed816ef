//! Procedures for a steady-state quantile.

pub(crate) mod batch_quantiles;
pub(crate) mod cornish_fisher;
pub(crate) mod fquest;
pub(crate) mod indicator_ess;
pub(crate) mod maximum_transform;
pub(crate) mod order_statistics;
pub(crate) mod overlapping;
pub(crate) mod quasi_independent;
pub(crate) mod raatikainen;
pub(crate) mod seila;
pub(crate) mod sequem;
pub(crate) mod sequest;
mod sequest_steps;
pub(crate) mod sqsts;
#[cfg(test)]
mod tests;
mod variance;

pub(crate) const KINDS: &[super::ProcedureKind] = &[
    sqsts::KIND,
    sequest::KIND,
    sequem::KIND,
    fquest::FQUEST,
    fquest::FIRQUEST,
    batch_quantiles::KIND,
    maximum_transform::KIND,
    overlapping::KIND,
    seila::KIND,
    indicator_ess::KIND,
    order_statistics::KIND,
    cornish_fisher::KIND,
    raatikainen::KIND,
    quasi_independent::KIND,
];
