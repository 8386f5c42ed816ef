//! `batch_size`, which every kind takes that cuts a fixed sample of one series into `batches`.
//!
//! It stands in for `samples` or for `batches`, so that samples = warm-up + batches × batch size.

use super::ProcedureKind;
use crate::base::parameters::{MAX_COUNT, whole};
use crate::base::{Parameters, Value};

const NAME: &str = "batch_size";

fn applies(kind: &ProcedureKind, parameters: &Parameters) -> bool {
    let has = |name| parameters.declares(name);
    kind.series_parameter.is_none()
        && has("samples")
        && has("batches")
        && has("warmup")
        && !has(NAME)
}

/// Sets `samples` and `batches` from a given batch size. It comes before the kind reads them.
pub(super) fn resolve(kind: &ProcedureKind, parameters: &mut Parameters) {
    let count = |value: Option<&Value>| whole(value?, &(0..=MAX_COUNT));
    let Some(size) = count(parameters.given(NAME)).filter(|size| *size > 0) else { return };
    let mut defaults = Parameters::default();
    kind.builder.build(&mut defaults);
    if !applies(kind, &defaults) {
        return;
    }
    let setting = |name: &str| {
        let default = defaults
            .declared
            .iter()
            .find(|own| own.name == name)
            .and_then(|own| own.default.as_ref());
        count(parameters.given(name).or(default))
    };
    let (warmup, samples, batches) = (setting("warmup"), setting("samples"), setting("batches"));
    let Some(warmup) = warmup else {
        return parameters.refuse(
            NAME,
            "with `batch_size`, the warm-up must be a number of values; set `warmup` to one",
        );
    };
    let fitting = samples.map(|samples| samples.saturating_sub(warmup) / size);
    if fitting.is_some_and(|fitting| fitting < 2) {
        return parameters.refuse(
            NAME,
            "`samples` must hold two batches after the warm-up; raise it, or lower `batch_size`",
        );
    }
    if parameters.is_given("batches") && fitting.is_some() && fitting != batches {
        return parameters
            .refuse(NAME, "`samples`, `batches` and `batch_size` disagree; give only two of them");
    }
    if let Some(batches) = fitting.or(batches) {
        parameters.give("batches", batches.into());
        parameters.give("samples", batches.saturating_mul(size).saturating_add(warmup).into());
    }
}

/// Declares it, once the kind has declared its own parameters.
pub(super) fn declare(kind: &ProcedureKind, parameters: &mut Parameters) {
    if applies(kind, parameters) {
        let help = "The values in a batch, in place of `samples` or of `batches`";
        if parameters.count_or(NAME, "derived", 1..=MAX_COUNT, help).is_none() {
            parameters.leave_out(NAME);
        }
    }
}
