//! Our figures against published ones.

use super::published::{Figure, Table};
use super::significance::{POWER, fisher, holm};
use super::{Measure, Measured, Summary};
use crate::stats::{normal_cdf, normal_quantile, root_sum_of_squares, t_cdf, t_quantile};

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
    /// About the least true difference that would be called one four times in five.
    pub detectable: Option<f64>,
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

/// The critical value at `level`, plus the normal quantile of the power, in standard errors.
fn detectable(summary: &Summary, figure: &Figure, level: f64) -> Option<f64> {
    let [count, theirs] = [summary.intervals(), figure.replications].map(|count| count as f64);
    let errors = if figure.measure == Measure::Coverage {
        let share = figure.value.clamp(0.01, 0.99);
        [count, theirs].map(|count| (share * (1.0 - share) / count).sqrt())
    } else {
        let se = summary.get(figure.measure)?.se?;
        [se, figure.se.unwrap_or(se * (count / theirs).sqrt())]
    };
    let critical = match figure.measure {
        Measure::Truth => normal_quantile(1.0 - 0.5 * level),
        _ => (count > 1.0).then(|| t_quantile(1.0 - 0.5 * level, count - 1.0))?,
    };
    Some((critical + normal_quantile(POWER)) / z_score(1.0, 0.0, errors, figure.unit))
}

impl Comparison {
    /// The detectable difference of the median figure, as a share of that figure.
    pub fn typical_detectable(&self) -> Option<f64> {
        let simulated = self
            .rows
            .iter()
            .filter(|row| ![Measure::Truth, Measure::MeanEstimate].contains(&row.figure.measure));
        let mut shares: Vec<f64> = simulated
            .map(|row| row.detectable.unwrap_or(f64::INFINITY) / row.figure.value.abs())
            .collect();
        shares.sort_by(f64::total_cmp);
        shares.get(shares.len() / 2).copied()
    }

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
                detectable: None,
            });
            p_values.push(p_value);
        }
        let level = LEVEL / rows.len().max(1) as f64;
        for row in &mut rows {
            row.detectable = detectable(&summaries[row.cell], &row.figure, level);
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
