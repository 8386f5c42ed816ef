//! Shapes of parameter that several processes share.

use crate::base::text::shortest;
use crate::base::{Parameters, Value};
use std::ops::RangeInclusive;

/// The numbers of a table that has exactly these keys, each within its range.
pub(super) fn record<const N: usize>(
    table: &Value,
    fields: [(&str, RangeInclusive<f64>); N],
) -> Option<[f64; N]> {
    let values = table.fields(fields.each_ref().map(|(name, _)| *name))?;
    let within = |(value, (_, range)): (&&Value, &(&str, RangeInclusive<f64>))| {
        value.as_number().filter(|x| range.contains(x))
    };
    values.iter().zip(&fields).map(within).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// A list of numbers, each within `range`.
pub(super) fn numbers(list: &Value, range: RangeInclusive<f64>) -> Option<Vec<f64>> {
    list.as_list()?.iter().map(|item| item.as_number().filter(|x| range.contains(x))).collect()
}

/// What stands under `name`, in a table with that one key.
pub(super) fn form<'v>(table: &'v Value, name: &str) -> Option<&'v Value> {
    table.fields([name]).map(|[inner]| inner)
}

/// Refuses chances whose `total` is not 1. `what` names them within the parameter `name`.
pub(super) fn require_sum_of_one(parameters: &mut Parameters, name: &str, what: &str, total: f64) {
    if (total - 1.0).abs() > 1e-9 {
        let total = shortest((total * 1e10).round() / 1e10 + 0.0);
        parameters.refuse(name, format!("{what} sum to {total}; make them sum to 1"));
    }
}

/// Stored studies know a process by its settings, so one that a kind gained after its release is
/// among them only when it is set.
pub(crate) fn keep_only_if_given(parameters: &mut Parameters, name: &str) {
    if !parameters.is_given(name) {
        parameters.leave_out(name);
    }
}
