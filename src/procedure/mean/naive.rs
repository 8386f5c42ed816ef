//! The textbook interval X̄ ± t(n − 1) S/√n, which ignores correlation.

use super::Uncertainty;
use crate::procedure::shared::sample::fixed;
use crate::procedure::shared::{HISTORY, standard_error};
use crate::procedure::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "naive_t",
    "Student's interval; it assumes independence and is here as a caution",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| {
        fixed(parameters, |series, range, goal| {
            let error = standard_error(series.values(range.clone())?);
            Uncertainty::unbatched(error, range.len() as f64 - 1.0).around_mean(series, range, goal)
        })
    },
)
.following(HISTORY, "");
