//! The fully sequential procedures KN (Kim and Nelson 2001), KN+ and KN++ (Kim and Nelson 2006).
//!
//! After r values of each survivor, system i is dropped if its mean is below that of some l by more than
//!
//! ```text
//! max(0, (δ / 2r) (h² S²ᵢₗ / δ² − r)),    h² = ν ((2α/(k − 1))^(−2/ν) − 1).
//! ```
//!
//! S²ᵢₗ is the variance parameter of their differences, on ν degrees of freedom. KN takes it from the
//! first stage's values, and KN+ from their batch means. KN++ estimates it again as the run grows.

use super::{choice, highest, read_margin, systems};
use crate::base::parameters::MAX_COUNT;
use crate::base::{Goal, Interval, Parameters, Stop};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Subject, Targets};
use crate::series::Data;
use crate::stats::standard_deviation;

const fn kind(
    name: &'static str,
    summary: &'static str,
    build: fn(&mut Parameters) -> Box<dyn Procedure>,
) -> ProcedureKind {
    ProcedureKind::new(name, summary, Targets::Mean, Sampling::Sequential, build)
        .reading(Subject::Contest)
}

pub(super) const KN: ProcedureKind = kind(
    "kn",
    "Drops inferior systems one value at a time, from independent values",
    |parameters| KimNelson::read(parameters, 20, Some(1)),
)
.reconstructing("Kim and Nelson (2001)", "");

pub(super) const KN_PLUS: ProcedureKind = kind(
    "kn_plus",
    "KN on one long run of each system, with batch means for its variance",
    |parameters| {
        let size = parameters.count("batch_size", 100, 1..=MAX_COUNT, "The values in one batch");
        KimNelson::read(parameters, 1000, Some(size))
    },
)
.reconstructing("Kim and Nelson (2006)", "The variance estimator, which is that of batch means.");

pub(super) const KN_PLUS_PLUS: ProcedureKind = kind(
    "kn_plus_plus",
    "KN+ with a variance that is estimated again as the run grows",
    |parameters| KimNelson::read(parameters, 1000, None),
)
.reconstructing(
    "Kim and Nelson (2006)",
    "Batches of ⌊√r⌋ values, renewed after each further batch.",
);

/// h², for a `risk` of α/(k − 1).
pub(crate) fn triangle_constant(risk: f64, degrees: f64) -> f64 {
    degrees * libm::expm1(-2.0 / degrees * libm::log(2.0 * risk))
}

struct KimNelson {
    margin: f64,
    first_stage: usize,
    /// `None` for ⌊√r⌋.
    batch_size: Option<usize>,
}

impl KimNelson {
    fn read(parameters: &mut Parameters, usual: usize, batch_size: Option<usize>) -> Box<Self> {
        let help = "n₀, the values of each system in the first stage";
        let first_stage = parameters.count("first_stage", usual, 4..=MAX_COUNT, help);
        if batch_size.is_some_and(|size| first_stage / size < 2) {
            parameters.refuse("first_stage", "`first_stage` must hold at least two batches");
        }
        Box::new(Self { margin: read_margin(parameters), first_stage, batch_size })
    }
}

/// h²S² for each pair of `survivors`, from the running `sums` of their first `length` values.
fn spreads(
    sums: &[Vec<f64>],
    survivors: &[usize],
    length: usize,
    size: usize,
    risk: f64,
) -> Vec<f64> {
    let batches = length / size;
    let squared = triangle_constant(risk, batches as f64 - 1.0);
    let mut all = vec![0.0; sums.len() * sums.len()];
    for (&one, &other) in survivors.iter().flat_map(|a| survivors.iter().map(move |b| (a, b))) {
        let lead = |at: usize| sums[one][at * size] - sums[other][at * size];
        let totals: Vec<f64> = (0..batches).map(|at| lead(at + 1) - lead(at)).collect();
        all[one * sums.len() + other] = squared * standard_deviation(&totals).powi(2) / size as f64;
    }
    all
}

impl Procedure for KimNelson {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let systems = systems(data)?;
        let count = systems.len();
        let risk = (1.0 - goal.confidence.level()) / (count - 1) as f64;
        let mut sums = vec![vec![0.0]; count];
        let mut survivors: Vec<usize> = (0..count).collect();
        let (mut length, mut renewal, mut spread) = (self.first_stage, 0, Vec::new());
        loop {
            for &system in &survivors {
                let own = &mut sums[system];
                for value in systems[system].values(own.len() - 1..length)? {
                    own.push(own[own.len() - 1] + value);
                }
            }
            if length >= renewal {
                let size = self.batch_size.unwrap_or(length.isqrt());
                spread = spreads(&sums, &survivors, length, size, risk);
                renewal = if self.batch_size.is_some() { usize::MAX } else { length + size };
            }
            // The rule above, times r.
            let reach = |one: usize, other: usize| {
                (spread[one * count + other] / self.margin - self.margin * length as f64).max(0.0)
                    / 2.0
            };
            let rivals = survivors.clone();
            let holds = |one: usize, other: usize| {
                sums[other][length] - sums[one][length] <= reach(one, other)
            };
            survivors.retain(|&one| rivals.iter().all(|&other| holds(one, other)));
            // Systems that are exactly tied when the region has closed would stay for ever.
            if survivors.iter().all(|&one| one == survivors[0] || reach(one, survivors[0]) == 0.0) {
                let chosen =
                    highest(survivors.iter().map(|&system| (system, sums[system][length])));
                return Ok(choice(chosen, sums.iter().map(|own| own.len() - 1).sum()));
            }
            length += 1;
        }
    }

    fn objection(&self, goal: &Goal) -> Option<String> {
        super::objection(goal)
    }
}
