//! The textbook interval, which ignores correlation.

use super::Uncertainty;
use crate::procedure::shared::sample::fixed;
use crate::procedure::shared::{HISTORY, standard_error};
use crate::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "naive_t",
    "Student's interval; it assumes independence and is here as a caution",
    Targets::Mean,
    Sampling::Fixed,
    |p| {
        fixed(p, |series, range, goal| {
            let error = standard_error(series.values(range.clone())?);
            Uncertainty::unbatched(error, range.len() as f64 - 1.0).around_mean(series, range, goal)
        })
    },
)
.following(HISTORY, "");
