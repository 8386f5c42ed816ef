//! The verdict on a study, and the replications worth a look.

use super::numbers::{level, percent};
use super::sheet::{Sheet, Text};
use crate::base::Interval;
use crate::base::text::{counted, distinct, gathered, grouped, shortened, significant};
use crate::evaluate::comparison::{Row, Verdict};
use crate::evaluate::{Evaluation, Measure};
use crate::study::Record;

/// Of each sort of replication, and of reasons for failure.
const NAMED: usize = 5;
/// A run that would overlook a larger gap than this says nothing by finding none.
const WIDEST_USEFUL_GAP: f64 = 0.25;

/// A few sentences, the most urgent first.
pub(super) fn verdict(evaluation: &Evaluation) -> Vec<String> {
    [completeness(evaluation), coverage(evaluation), published(evaluation)]
        .into_iter()
        .flatten()
        .chain(causes(evaluation))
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
    let judged = evaluation
        .cells()
        .filter(|(_, _, summary)| summary.get(Measure::Coverage).is_some())
        .count();
    let short = evaluation.is_short.iter().filter(|&&short| short).count();
    let gap = evaluation.detectable_shortfall();
    let is_blind = gap.is_none_or(|gap| gap > WIDEST_USEFUL_GAP);
    let finding = match short {
        0 if is_blind => format!(
            "too few replications to tell whether any of {} is below nominal",
            counted(judged, "cell")
        ),
        0 => format!("of {}, none is clearly below nominal", counted(judged, "cell")),
        1 => format!("of {}, 1 is clearly below nominal", counted(judged, "cell")),
        _ => {
            format!("of {}, {} are clearly below nominal", counted(judged, "cell"), grouped(short))
        }
    };
    let power = gap.map_or("no shortfall".into(), |gap| {
        format!("a shortfall of {} points", significant(100.0 * gap, 2))
    });
    let cell = &evaluation.design().cells[weakest];
    let summary = &evaluation.summaries[weakest];
    let (lower, upper) = summary.coverage_limits()?;
    Some(format!(
        "Coverage: {finding}. This run can detect {power}. The weakest is cell {weakest} ({}) with {}% ({}–{}) against {}.",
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
    let gap = comparison.typical_detectable();
    let differ = format!("{differ} {}", if differ == 1 { "differs" } else { "differ" });
    let agree = if gap.is_some_and(|gap| gap > WIDEST_USEFUL_GAP) {
        format!("{agree} {} too few replications to tell", if agree == 1 { "has" } else { "have" })
    } else {
        format!("{agree} {}", if agree == 1 { "agrees" } else { "agree" })
    };
    let mut text = format!(
        "Published ({name}): of {}, {agree} and {differ}",
        counted(comparison.rows.len(), "figure")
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
    if let Some(gap) = gap.filter(|gap| gap.is_finite()) {
        text += &format!(
            ". This run can detect a gap of {}% in a typical figure",
            significant(100.0 * gap, 2)
        );
    }
    Some(text + ".")
}

/// What the published file's notes say of the figures that do not agree, the commonest first.
fn causes(evaluation: &Evaluation) -> Vec<String> {
    let rows = evaluation.comparison.iter().flat_map(|comparison| &comparison.rows);
    let noted = rows.filter(|row| row.verdict != Verdict::Agrees && !row.figure.note.is_empty());
    let mut groups = gathered(noted, |row| row.figure.note.clone());
    groups.sort_by_key(|rows| std::cmp::Reverse(rows.len()));
    let sentence = |rows: &Vec<&Row>| {
        let note = shortened(&rows[0].figure.note, 300).replace(char::is_control, " ");
        format!("Note on {}: {note}.", counted(rows.len(), "figure"))
    };
    groups.iter().take(NAMED).map(sentence).collect()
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
