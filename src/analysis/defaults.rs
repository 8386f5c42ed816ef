//! The procedures that are used when none is named.

use crate::base::{Target, Value};

pub(super) type Choice = (&'static str, Vec<(&'static str, Value)>);

/// For a sample of which all is to be used. `docs/choosing-a-procedure.md` gives the evidence.
pub(super) fn for_sample(target: Target, series: usize) -> Choice {
    let warmup = ("warmup", "auto".into());
    match (target, series) {
        (Target::Mean, 1) => ("heidelberger_welch", vec![warmup]),
        (Target::Mean, _) => ("replication_deletion", vec![warmup]),
        (Target::Quantile(_), 1) => ("fquest", vec![warmup]),
        (Target::Quantile(_), _) => ("firquest", vec![warmup]),
    }
}

/// For a source that can be read for as long as needed.
pub(super) fn for_stream(target: Target) -> Choice {
    (if target == Target::Mean { "spsts" } else { "sqsts" }, Vec::new())
}
