//! The procedures that are used when none is named.

use crate::base::{Target, Value};
use crate::procedure::block_score;

pub(super) type Choice = (&'static str, Vec<(&'static str, Value)>);

/// `docs/block-score.md` gives the evidence. With `reads_on` it may ask for more data.
pub(super) fn for_one_series(target: Target, reads_on: bool, has_warmup: bool) -> Choice {
    // For a mean to a precision, SPSTS covers as well from less data.
    if reads_on && matches!(target, Target::Mean | Target::Density(..)) {
        return published(target, 1, reads_on);
    }
    let name = if reads_on { block_score::SEQUENTIAL } else { block_score::FIXED };
    let as_given = [("find_transient", false.into()), ("drop_share", 0.0.into())];
    (name, if has_warmup { as_given.to_vec() } else { Vec::new() })
}

/// The procedure that `--set` addresses with no `--procedure`. Users' scripts rely on these.
pub(super) fn published(target: Target, series: usize, reads_on: bool) -> Choice {
    let warmup = vec![("warmup", "auto".into())];
    match (target, series) {
        (Target::Quantile(_), _) if reads_on => ("sqsts", Vec::new()),
        (Target::Quantile(_), 1) => ("fquest", warmup),
        (Target::Quantile(_), _) => ("firquest", warmup),
        _ if reads_on => ("spsts", Vec::new()),
        (_, 1) => ("heidelberger_welch", warmup),
        _ => ("replication_deletion", warmup),
    }
}
