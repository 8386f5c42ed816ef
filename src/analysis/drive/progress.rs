//! What more data could do for an answer.

use super::simulator::Amount;
use crate::analysis::answer::{Answer, Status};
use crate::analysis::finding::{Finding, Severity};
use crate::base::{Stop, Warning};

/// A refusal that more data might lift is tried again up to this many values, or whole runs.
const PATIENCE_IN_VALUES: usize = 1 << 20;
const PATIENCE_IN_RUNS: usize = 160;

/// A step goes this power of the way to the amount that seems needed. That amount is only an
/// estimate, and data beyond the need are wasted, while another look costs little.
const STEP_POWER: f64 = 0.6;
const LEAST_STEP: f64 = 1.04;
const MOST_STEP: f64 = 4.0;

/// Whether `answer` is refused or held back for a reason that more data are unlikely to remove.
pub(super) fn is_hopeless(answer: &Answer, amount: Amount) -> bool {
    let is_stream = amount.rows.is_some();
    let has_waited =
        answer.observations >= PATIENCE_IN_VALUES || !is_stream && amount.runs >= PATIENCE_IN_RUNS;
    let has = |warning: Warning| answer.warning_codes.contains(&warning.code());
    let Some(problem) = answer.findings.iter().find(|one| one.severity() == Severity::Problem)
    else {
        return false;
    };
    use Finding::*;
    match problem {
        TooFew { .. } => false,
        // Longer runs do not bring levels that differ any nearer, and do not break ties.
        Imprecise { .. } => {
            has_waited && (has(Warning::Ties) || is_stream && has(Warning::ReplicationsDisagree))
        }
        Trend { .. } | Wanders { .. } | Steps(_) | EndRamp { .. } => has_waited || !is_stream,
        FewBursts { .. } | Constant { .. } | Stuck { .. } | NoDenominator => has_waited,
        Stopped(Stop::Degenerate(_) | Stop::TestsFailed(_) | Stop::RelativeToZero) => has_waited,
        _ => true,
    }
}

/// How many times the data seem to be needed for every answer to be precise and trustworthy.
pub(super) fn growth_needed<'a>(
    answers: impl IntoIterator<Item = &'a Answer>,
    amount: Amount,
) -> Option<f64> {
    let growth = |answer: &Answer| {
        let wanted = answer.needed.or(answer.values_wanted);
        match (answer.status, wanted) {
            _ if is_hopeless(answer, amount) => None,
            (_, Some(wanted)) => Some(wanted as f64 / answer.observations.max(1) as f64),
            (Status::Ok, None) => None,
            _ => Some(MOST_STEP),
        }
    };
    answers.into_iter().filter_map(growth).reduce(f64::max)
}

/// The factor by which to grow, when `growth` seems to be needed.
pub(super) fn step(growth: f64) -> f64 {
    libm::pow(growth, STEP_POWER).clamp(LEAST_STEP, MOST_STEP)
}
