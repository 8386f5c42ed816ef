//! A short trial of a study, from which to estimate its time and memory.

use super::resume::Scope;
use super::runner::{self, Job};
use crate::base::failure::{Failure, Result};
use crate::spec::{Design, Study};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// The pilot goes on for this long, or if need be for the longer time to see every process once.
const USUAL: Duration = Duration::from_secs(3);
const LONGEST: Duration = Duration::from_secs(15);
const MOST_JOBS: usize = 2000;

/// A record in its tree, with its share of the jobs and of the report's work.
const BYTES_OF_A_RESULT: usize = 400;

/// The memory that the results take, which no limit can lower.
pub(crate) fn bytes_of_results(design: &Design) -> usize {
    design.cells.len() * design.replications * BYTES_OF_A_RESULT
}

pub(crate) struct Forecast {
    pub seconds: f64,
    /// False if some process finished no replication, so that the time is only a lower bound.
    pub is_complete: bool,
    pub bytes: usize,
    pub finished: usize,
}

pub(crate) fn forecast(study: &Study, jobs: &[Job], scope: &Scope) -> Result<Forecast> {
    let mut times: BTreeMap<usize, Vec<f64>> =
        jobs.iter().map(|job| (job.process, Vec::new())).collect();
    let start = Instant::now();
    let mut longest = 0;
    let mut timed_out = false;
    let outcome = runner::execute(
        study,
        &jobs[..jobs.len().min(MOST_JOBS.max(times.len()))],
        scope.resources,
        &scope.control,
        |finished| {
            for job in finished {
                times.entry(job.job.process).or_default().push(job.time.as_secs_f64());
                longest = job
                    .records
                    .iter()
                    .filter_map(|record| Some(record.interval()?.sample_size))
                    .fold(longest, usize::max);
            }
            timed_out =
                start.elapsed() > if times.values().any(Vec::is_empty) { LONGEST } else { USUAL };
            if timed_out { Err(Failure::cancelled()) } else { Ok(()) }
        },
    );
    outcome.or_else(|failure| if timed_out { Ok(()) } else { Err(failure) })?;

    let unseen = LONGEST.as_secs_f64() / times.len().max(1) as f64;
    let means: BTreeMap<usize, f64> = times
        .iter()
        .map(|(&process, times)| {
            (process, if times.is_empty() { unseen } else { crate::stats::mean(times) })
        })
        .collect();
    let threads = scope.resources.threads.min(jobs.len()).max(1);
    // A whole study meets longer runs than a pilot does.
    let bytes = longest.saturating_mul(2 * size_of::<f64>() * threads)
        + crate::system::resources::LEAST_MEMORY;
    Ok(Forecast {
        seconds: jobs.iter().map(|job| means[&job.process]).sum::<f64>() / threads as f64,
        is_complete: !times.values().any(Vec::is_empty),
        bytes: bytes.min(scope.resources.memory) + bytes_of_results(&study.design),
        finished: times.values().map(Vec::len).sum(),
    })
}
