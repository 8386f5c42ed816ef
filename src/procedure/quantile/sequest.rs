//! Sequest: a sequential quantile interval from batch quantiles, adjusted for their skewness.
//!
//! The skewness allowed in step 3 is 0.65 exp(−(p − ½)²/2). `sequest_steps` has the steps.
//!
//! Source: Alexopoulos et al. (2018). Departures: the tests are two-sided, step 3 starts from step
//! 2's batch size, and step 1 gives up on data that never vary.

use super::sequest_steps::{Defaults, PAPER, Plan, Steps};
use crate::base::parameters::MAX_COUNT;
use crate::base::{Goal, Interval, Parameters, Stop};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::{Data, QuantileRule, Series};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "sequest",
    "Grows batches until their quantiles are random and little skewed",
    Targets::Quantiles,
    Sampling::Sequential,
    |parameters| Box::new(Sequest::new(parameters)),
)
.following(PAPER, "Two-sided tests; step 3 starts from step 2's batch size; `max_flat_batch_size`");

struct Sequest {
    batches: usize,
    skewness_limit: f64,
    skewness_decay: f64,
    steps: Steps,
}

impl Sequest {
    fn new(parameters: &mut Parameters) -> Self {
        let batches = parameters.count("batches", 128, 4..=100_000, "b in steps 2 and 3");
        let defaults = Defaults {
            initial_batch_size: 128,
            max_iterations: 40,
            skewness_max_samples: MAX_COUNT,
            rebatch: 4,
        };
        Self {
            batches,
            skewness_limit: parameters.number(
                "skewness_limit",
                0.65,
                0.01..=100.0,
                "The skewness allowed at p = ½",
            ),
            skewness_decay: parameters.number(
                "skewness_decay",
                0.5,
                0.0..=100.0,
                "k in the limit's factor exp(−k (p − ½)²)",
            ),
            steps: Steps::read(parameters, defaults, batches),
        }
    }
}

impl Procedure for Sequest {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let p = goal.probability()?;
        let distance = p.value() - 0.5;
        let plan = Plan {
            test_batches: self.batches,
            groups: self.batches,
            rows: 1,
            skewness_limit: self.skewness_limit
                * libm::exp(-self.skewness_decay * distance * distance),
            estimates: |series: &mut Series, batches| {
                series.batch_quantiles(batches, p, QuantileRule::Interpolated)
            },
        };
        self.steps.run(&plan, data.series(), goal)
    }
}
