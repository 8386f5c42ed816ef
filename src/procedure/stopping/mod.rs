//! Rules that stop at a precision, and the fixed-sample procedures on independent sections.

mod bridge;
pub(crate) mod critical_values;
pub(crate) mod fixed_sectioning;
pub(crate) mod glynn_whitt;
mod resampled;
pub(crate) mod resampling;
mod running_quantile;
pub(crate) mod schedule;
pub(crate) mod sectioning;
pub(crate) mod sts;
pub(crate) mod sts_rule;
#[cfg(test)]
mod tests;
pub(crate) mod two_stage;

pub(crate) const KINDS: &[super::ProcedureKind] = &[
    sts::KIND,
    two_stage::KIND,
    glynn_whitt::KIND,
    resampling::KIND,
    sectioning::KIND,
    fixed_sectioning::FIXED_SECTIONING,
    fixed_sectioning::REPLICATION_DELETION,
];
