//! Dong and Glynn's stopping rules, and the fixed-sample procedures on independent sections.

mod bridge;
pub(crate) mod critical_values;
pub(crate) mod fixed_sectioning;
mod running_quantile;
pub(crate) mod schedule;
pub(crate) mod sectioning;
pub(crate) mod sts;
pub(crate) mod sts_rule;

pub(crate) const KINDS: &[super::ProcedureKind] = &[
    sts::KIND,
    sectioning::KIND,
    fixed_sectioning::FIXED_SECTIONING,
    fixed_sectioning::REPLICATION_DELETION,
];
