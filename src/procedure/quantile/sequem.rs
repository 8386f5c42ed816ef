//! Sequem: Sequest on the maxima of spaced values, for extreme quantiles.
//!
//! From step 3 on, a group of c = ⌊ln q / ln p⌋ batches stands in place of a batch. Its estimate is
//! the p^c-quantile of the maxima of the c values at one position in each. `sequest_steps` has the rest.
//!
//! Source: Alexopoulos et al. (2018). Departure: step 3 starts from step 2's batch size, and has
//! Sequest's limits on growth. `docs/methods/replication.md` compares the readings.

use super::maximum_transform::rows_for;
use super::sequest_steps::{Defaults, PAPER, Plan, Steps};
use crate::base::{Goal, Interval, Parameters, Stop};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::{Data, Series};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "sequem",
    "Sequest with the maximum transformation, for extreme quantiles",
    Targets::Quantiles,
    Sampling::Sequential,
    |parameters| Box::new(Sequem::new(parameters)),
)
.following(
    PAPER,
    "Step 3 starts from step 2's batch size (`skewness_start = \"initial\"` is as printed) and has \
     Sequest's growth limits; `max_flat_batch_size`",
);

struct Sequem {
    groups: usize,
    order: f64,
    max_test_batches: usize,
    skewness_limit: f64,
    steps: Steps,
}

impl Sequem {
    fn new(parameters: &mut Parameters) -> Self {
        let groups = parameters.count("groups", 64, 4..=100_000, "L in step 3");
        let defaults = Defaults {
            initial_batch_size: 256,
            max_iterations: 50,
            skewness_max_samples: 3_000_000_000,
            rebatch: 2,
        };
        Self {
            groups,
            order: parameters.number(
                "order",
                0.9,
                0.01..=0.999,
                "q: a group has ⌊ln q / ln p⌋ batches, at least 1",
            ),
            max_test_batches: parameters.count(
                "max_test_batches",
                256,
                4..=100_000,
                "The most batches in step 2",
            ),
            skewness_limit: parameters.number(
                "skewness_limit",
                0.6,
                0.01..=100.0,
                "The skewness allowed in step 3",
            ),
            steps: Steps::read(parameters, defaults, groups),
        }
    }
}

impl Procedure for Sequem {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let p = goal.probability()?;
        let rows = rows_for(p, self.order);
        let plan = Plan {
            test_batches: self.max_test_batches.min(rows.saturating_mul(self.groups)),
            groups: self.groups,
            rows,
            skewness_limit: self.skewness_limit,
            estimates: |series: &mut Series, groups| series.quantiles_of_maxima(groups, rows, p),
        };
        self.steps.run(&plan, data.series(), goal)
    }
}
