//! Our figures against published ones.

use super::published::{Figure, Table};
use super::significance::{fisher, holm};
use super::{Measure, Measured, Summary};
use crate::stats::{normal_cdf, root_sum_of_squares, t_cdf};

/// The chance that a table which we reproduce exactly has any figure called different.
pub(crate) const LEVEL: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Agrees,
    Differs,
    /// It differs, and the published file's note says that this figure is misprinted.
    Misprint,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        ["agrees", "differs", "misprint"][self as usize]
    }
}

pub(crate) struct Row {
    pub cell: usize,
    pub figure: Figure,
    /// `None` if no replication gave an interval.
    pub ours: Option<Measured>,
    pub z: Option<f64>,
    pub verdict: Verdict,
}

pub(crate) struct Comparison {
    pub rows: Vec<Row>,
    pub unmatched: Vec<u64>,
}

/// The difference in units of our error, the paper's, and a uniform rounding error.
pub(crate) fn z_score(ours: f64, published: f64, errors: [f64; 2], unit: f64) -> f64 {
    (ours - published)
        / root_sum_of_squares(errors.into_iter().chain([unit / 12f64.sqrt()]))
            .max(f64::MIN_POSITIVE)
}

/// The z-score and the p-value.
fn test(ours: Measured, summary: &Summary, figure: &Figure) -> Option<(f64, f64)> {
    let count = summary.intervals() as f64;
    let theirs = figure.replications as f64;
    if figure.measure == Measure::Coverage {
        // Our own standard error is zero when every interval covers, so pool the two samples.
        let pooled = (ours.value * count + figure.value * theirs) / (count + theirs);
        let errors = [count, theirs].map(|count| (pooled * (1.0 - pooled) / count).sqrt());
        let z = z_score(ours.value, figure.value, errors, figure.unit);
        let nearest =
            ours.value.clamp(figure.value - 0.5 * figure.unit, figure.value + 0.5 * figure.unit);
        return Some((
            z,
            fisher(
                (summary.covered, summary.intervals()),
                ((nearest * theirs).round() as usize, figure.replications),
            ),
        ));
    }
    let se = ours.se?;
    let z = z_score(
        ours.value,
        figure.value,
        [se, figure.se.unwrap_or(se * (count / theirs).sqrt())],
        figure.unit,
    );
    let tail = if figure.measure == Measure::Truth {
        normal_cdf(-z.abs())
    } else {
        t_cdf(-z.abs().min(1e6), count - 1.0)
    };
    Some((z, 2.0 * tail))
}

impl Comparison {
    pub fn new(table: &Table, summaries: &[Summary]) -> Self {
        let mut rows = Vec::new();
        let mut p_values = Vec::new();
        for (cell, figure) in &table.figures {
            let summary = &summaries[*cell];
            let ours = summaries[*cell].get(figure.measure);
            let (z, p_value) = match ours.and_then(|ours| test(ours, summary, figure)) {
                Some((z, p_value)) if summary.replications > 0 => (Some(z), p_value),
                None if summary.failed > 0 && summary.intervals() == 0 => (None, 0.0),
                _ => continue,
            };
            rows.push(Row {
                cell: *cell,
                figure: figure.clone(),
                ours,
                z,
                verdict: Verdict::Agrees,
            });
            p_values.push(p_value);
        }
        for (row, _) in
            rows.iter_mut().zip(holm(&p_values, LEVEL)).filter(|(_, rejected)| *rejected)
        {
            let note = &row.figure.note;
            let is_misprint = row.z.is_some()
                && note.contains("misprint")
                && note.contains(row.figure.measure.name());
            row.verdict = if is_misprint { Verdict::Misprint } else { Verdict::Differs };
        }
        Self { rows, unmatched: table.unmatched.clone() }
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.rows.iter().filter(|row| row.verdict == verdict).count()
    }
}
