//! The rows of a study's tables, as types. `docs/reference/results.md` describes the columns.

use crate::base::{Goal, Interval, Value};
use crate::evaluate::regression::{Finding, Verdict};
use crate::evaluate::{Evaluation, Measure, Measured, comparison};
use crate::study::Record;

/// One cell. A measure is `None` if no replication gave an interval, or it needs an unknown truth.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SummaryRow {
    /// The cell's number, from 0.
    pub cell: usize,
    /// The process's label.
    pub process: String,
    /// Every parameter of the process.
    pub process_settings: Vec<(String, Value)>,
    /// The procedure's label.
    pub procedure: String,
    /// Every parameter of the procedure.
    pub procedure_settings: Vec<(String, Value)>,
    /// The target, confidence level and precision.
    pub goal: Goal,
    /// The exact value of the target, if it is known.
    pub truth: Option<f64>,
    /// Replications finished.
    pub replications: usize,
    /// Those with no interval.
    pub failed: usize,
    /// Those with a warning that asks for action.
    pub warned: usize,
    /// The share of intervals that held the true value.
    pub coverage: Option<Measured>,
    /// The share of replications in which the cells that differ only in target all covered.
    pub joint_coverage: Option<Measured>,
    /// The mean of the point estimates.
    pub mean_estimate: Option<Measured>,
    /// That mean less the true value.
    pub bias: Option<Measured>,
    /// The mean distance of the estimate from the true value.
    pub mean_abs_error: Option<Measured>,
    /// The root of the mean squared error.
    pub rmse: Option<Measured>,
    /// The mean half-length.
    pub half_length: Option<Measured>,
    /// The half-length's coefficient of variation.
    pub half_length_cv: Option<Measured>,
    /// The mean of half-length over the estimate's size.
    pub relative_half_length: Option<Measured>,
    /// The mean batch size.
    pub batch_size: Option<Measured>,
    /// The batch size's standard deviation.
    pub batch_size_sd: Option<Measured>,
    /// The mean sample size, with the warm-up.
    pub sample_size: Option<Measured>,
    /// The sample size's standard deviation.
    pub sample_size_sd: Option<Measured>,
    /// The mean warm-up.
    pub warmup: Option<Measured>,
    /// If the truth is estimated, the longer arm of its 95% interval.
    pub truth_error: Option<f64>,
    /// The exact variance parameter.
    pub true_variance: Option<f64>,
    /// The mean of its estimates.
    pub variance_estimate: Option<Measured>,
    /// Their mean error.
    pub variance_bias: Option<Measured>,
    /// Their root mean squared error.
    pub variance_rmse: Option<Measured>,
}

impl SummaryRow {
    pub(super) fn new(evaluation: &Evaluation, index: usize) -> Self {
        let (design, summary) = (evaluation.design(), &evaluation.summaries[index]);
        let cell = &design.cells[index];
        Self {
            cell: index,
            process: design.process_of(cell).label.clone(),
            process_settings: design.process_of(cell).settings.clone(),
            procedure: design.procedure_of(cell).label.clone(),
            procedure_settings: design.procedure_of(cell).settings.clone(),
            goal: cell.goal,
            truth: cell.truth,
            replications: summary.replications,
            failed: summary.failed,
            warned: summary.warned,
            coverage: summary.get(Measure::Coverage),
            joint_coverage: evaluation.joint_coverages[index],
            mean_estimate: summary.get(Measure::MeanEstimate),
            bias: summary.get(Measure::Bias),
            mean_abs_error: summary.get(Measure::MeanAbsError),
            rmse: summary.get(Measure::Rmse),
            half_length: summary.get(Measure::HalfLength),
            half_length_cv: summary.get(Measure::HalfLengthCv),
            relative_half_length: summary.get(Measure::RelativeHalfLength),
            batch_size: summary.get(Measure::BatchSize),
            batch_size_sd: summary.get(Measure::BatchSizeSd),
            sample_size: summary.get(Measure::SampleSize),
            sample_size_sd: summary.get(Measure::SampleSizeSd),
            warmup: summary.get(Measure::Warmup),
            truth_error: cell.truth_error,
            true_variance: cell.true_variance,
            variance_estimate: summary.get(Measure::VarianceEstimate),
            variance_bias: summary.get(Measure::VarianceBias),
            variance_rmse: summary.get(Measure::VarianceRmse),
        }
    }
}

/// One replication of one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReplicationRow<'r> {
    /// The cell's number.
    pub cell: usize,
    /// The replication's number, from 0.
    pub replication: usize,
    /// `ok`, or the [code](crate::base::Stop::code) of its failure.
    pub status: &'r str,
    /// `None` if it failed.
    pub interval: Option<&'r Interval>,
    /// Why it failed; empty if it did not.
    pub reason: &'r str,
}

impl<'r> ReplicationRow<'r> {
    pub(super) fn new(cell: usize, replication: usize, record: &'r Record) -> Self {
        Self {
            cell,
            replication,
            status: record.status(),
            interval: record.interval(),
            reason: record.reason(),
        }
    }
}

/// One published figure beside ours.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ComparisonRow {
    /// The cell's number.
    pub cell: usize,
    /// The name of the measure's column in the summary.
    pub measure: &'static str,
    /// `None` if no replication gave an interval.
    pub ours: Option<Measured>,
    /// The figure as printed.
    pub published: f64,
    /// The difference in standard errors.
    pub z: Option<f64>,
    /// `agrees`, `differs` or `misprint`.
    pub verdict: &'static str,
    /// The published file's note on it.
    pub note: String,
}

impl ComparisonRow {
    pub(super) fn new(row: &comparison::Row) -> Self {
        Self {
            cell: row.cell,
            measure: row.figure.measure.name(),
            ours: row.ours,
            published: row.figure.value,
            z: row.z,
            verdict: row.verdict.name(),
            note: row.figure.note.clone(),
        }
    }
}

/// One cell beside its baseline.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckRow {
    /// The cell's number in the new run.
    pub cell: usize,
    /// `worse`, `undecided`, `better`, `no material change` or `identical`.
    pub verdict: &'static str,
    /// The measures that decided the verdict.
    pub causes: Vec<&'static str>,
    /// Replications compared.
    pub replications: usize,
    /// Those in which any bit changed.
    pub changed: usize,
    /// If it is undecided, about how many would decide.
    pub replications_needed: Option<usize>,
}

impl CheckRow {
    pub(super) fn new(finding: &Finding) -> Self {
        Self {
            cell: finding.cell,
            verdict: finding.verdict.name(),
            causes: finding.causes.iter().map(|aspect| aspect.name()).collect(),
            replications: finding.pairs,
            changed: finding.changed,
            replications_needed: match finding.verdict {
                Verdict::Undecided(needed) => Some(needed),
                _ => None,
            },
        }
    }
}
