//! The replications of a study that are worth a look.

use super::sheet::{Sheet, Text};
use crate::base::Interval;
use crate::base::text::{counted, shortened};
use crate::evaluate::Evaluation;
use crate::study::Record;

/// Of each sort.
const NAMED: usize = 5;

/// From the truth and a record: how notable it is, and why.
type Score<'a> = dyn Fn(Option<f64>, &Record) -> Option<(f64, String)> + 'a;

/// Failures, the worst misses and the longest runs, at most one of each from a cell.
pub(super) fn notable(evaluation: &Evaluation) -> Sheet {
    let mut rows: Vec<Vec<Text>> = Vec::new();
    let mut add = |why: &str, score: &Score| {
        let best = |(index, cell, _): (usize, &crate::spec::Cell, _)| {
            let scored = evaluation
                .run
                .results
                .of(cell.key)
                .iter()
                .filter_map(|(&r, record)| Some((score(cell.truth, record)?, r)));
            scored
                .min_by(|a, b| b.0.0.total_cmp(&a.0.0))
                .map(|((score, what), r)| (score, what, index, r))
        };
        let mut found: Vec<_> = evaluation.cells().filter_map(best).collect();
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, what, index, replication) in found.into_iter().take(NAMED) {
            let setting = evaluation.design().describe(&evaluation.design().cells[index]);
            rows.push(
                [why.into(), setting, what, format!("--cell {index} --replication {replication}")]
                    .map(Text::from)
                    .to_vec(),
            );
        }
    };
    add("Failure", &|_, record| {
        record.interval().is_none().then(|| (0.0, shortened(record.reason(), 160)))
    });
    add("Worst miss", &|truth, record| {
        let arms = Some(record.interval()?.error_in_arms(truth?)).filter(|arms| *arms > 1.0)?;
        Some((
            arms,
            if arms < 1e6 {
                format!("the error is {arms:.1} half-lengths")
            } else {
                "the interval has no width".into()
            },
        ))
    });
    let longest: std::collections::HashSet<usize> = evaluation
        .cells()
        .filter_map(|(_, cell, _)| {
            evaluation
                .run
                .results
                .of(cell.key)
                .values()
                .filter_map(Record::interval)
                .map(|e| e.sample_size)
                .max()
        })
        .collect();
    add("Longest run", &|_, record| {
        let Interval { sample_size, .. } =
            record.interval().filter(|e| longest.contains(&e.sample_size))?;
        Some((*sample_size as f64, counted(*sample_size, "value")))
    });
    Sheet::new("", &["Why", "Setting", "What happened", "Options for replay"], rows)
}
