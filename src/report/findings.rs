//! The verdict on a study, and the replications worth a look.

use super::numbers::{level, percent};
use super::sheet::{Sheet, Text};
use crate::base::Interval;
use crate::base::text::{counted, distinct, grouped, shortened};
use crate::evaluate::comparison::{self, Verdict};
use crate::evaluate::significance::{binomial_tail, holm};
use crate::evaluate::{Evaluation, Measure};
use crate::study::Record;

/// Of each sort of replication, and of reasons for failure.
const NAMED: usize = 5;

/// A few sentences, the most urgent first.
pub(super) fn verdict(evaluation: &Evaluation) -> Vec<String> {
    [completeness(evaluation), coverage(evaluation), published(evaluation)]
        .into_iter()
        .flatten()
        .chain(failures(evaluation))
        .collect()
}

fn completeness(evaluation: &Evaluation) -> Option<String> {
    let run = &evaluation.run;
    let wanted = evaluation.design().replications;
    let (least, most) = run.done();
    let done = if least == most {
        grouped(most)
    } else {
        format!("{} to {}", grouped(least), grouped(most))
    };
    let what = run.shard.map_or("Partial".into(), |shard| format!("Shard {shard}"));
    (least < wanted).then(|| {
        format!("{what}: the cells have {done} of their {}.", counted(wanted, "replication"))
    })
}

fn coverage(evaluation: &Evaluation) -> Option<String> {
    let Some(weakest) = evaluation.weakest_cell() else {
        let has_intervals = evaluation.cells().any(|(_, _, summary)| summary.intervals() > 0);
        return has_intervals
            .then(|| "Coverage: not measured, because the true values are not known.".into());
    };
    let judged =
        evaluation.cells().filter(|(_, _, summary)| summary.get(Measure::Coverage).is_some());
    let p_values: Vec<f64> = judged
        .map(|(_, cell, summary)| {
            binomial_tail(summary.covered, summary.intervals(), cell.goal.confidence.level())
        })
        .collect();
    let short = holm(&p_values, comparison::LEVEL).into_iter().filter(|&short| short).count();
    let cell = &evaluation.design().cells[weakest];
    let summary = &evaluation.summaries[weakest];
    let (lower, upper) = summary.coverage_limits()?;
    Some(format!(
        "Coverage: of {}, {} clearly below nominal. The weakest is cell {weakest} ({}) with {}% ({}–{}) against {}.",
        counted(p_values.len(), "cell"),
        match short {
            0 => "none is".into(),
            1 => "1 is".into(),
            _ => format!("{} are", grouped(short)),
        },
        evaluation.design().describe(cell),
        percent(summary.value(Measure::Coverage)?),
        percent(lower),
        percent(upper),
        level(cell.goal.confidence.level()),
    ))
}

fn published(evaluation: &Evaluation) -> Option<String> {
    let comparison = evaluation.comparison.as_ref()?;
    let name = &evaluation.design().published.as_ref()?.name;
    let [agree, differ, misprints] = [Verdict::Agrees, Verdict::Differs, Verdict::Misprint]
        .map(|verdict| comparison.count(verdict));
    let mut text = format!(
        "Published ({name}): of {}, {agree} {} and {differ} {}",
        counted(comparison.rows.len(), "figure"),
        if agree == 1 { "agrees" } else { "agree" },
        if differ == 1 { "differs" } else { "differ" },
    );
    if misprints > 0 {
        text += &format!(", apart from {}", counted(misprints, "misprint"));
    }
    if let Some(first) = comparison.unmatched.first() {
        text += &format!(
            "; no cell matches {}, the first on line {first}",
            counted(comparison.unmatched.len(), "row")
        );
    }
    Some(text + ".")
}

/// For each kind of failure, how often it happened and the first reason given.
fn failures(evaluation: &Evaluation) -> Vec<String> {
    let records = || {
        evaluation.cells().flat_map(|(index, cell, _)| {
            evaluation.run.results.of(cell.key).values().map(move |record| (index, record))
        })
    };
    let statuses = distinct(
        records()
            .filter(|(_, record)| record.interval().is_none())
            .map(|(_, record)| record.status()),
    );
    let sentence = |status: &str| {
        let failed: Vec<_> = records().filter(|(_, record)| record.status() == status).collect();
        let cell = failed[0].0;
        let reason = failed[0].1.reason().lines().next().unwrap_or_default();
        format!(
            "Failed ({status}): {} with no interval. The first is in cell {cell}: {}.",
            counted(failed.len(), "replication"),
            shortened(reason, 300)
        )
    };
    statuses.into_iter().take(NAMED).map(sentence).collect()
}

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
