//! The verdict on a study, in sentences.

use super::numbers::{level, percent};
use super::scorecard::{name, terms};
use crate::base::text::{counted, distinct, gathered, grouped, listed, shortened, significant};
use crate::evaluate::comparison::{Row, Verdict};
use crate::evaluate::scorecard::{Contest, Entrant, budget};
use crate::evaluate::{Evaluation, Measure, Summary};
use crate::spec::Cell;

/// Of notes, and of reasons for failure.
const NAMED: usize = 5;
/// A run that would overlook a larger gap than this says nothing by finding none.
const WIDEST_USEFUL_GAP: f64 = 0.25;

/// What the study found, in a few sentences.
pub(super) fn conclusion(evaluation: &Evaluation) -> Vec<String> {
    [
        completeness(evaluation),
        published(evaluation),
        leaders(evaluation),
        coverage(evaluation),
        uncertain_truths(evaluation),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// What a careful reader needs beside that.
pub(super) fn details(evaluation: &Evaluation) -> Vec<String> {
    let single = [
        weakest(evaluation),
        sensitivity(evaluation),
        estimated_truths(evaluation),
        unmatched(evaluation),
        left_out(evaluation),
        traces(evaluation),
    ];
    failures(evaluation)
        .into_iter()
        .chain(single.into_iter().flatten())
        .chain(causes(evaluation))
        .collect()
}

/// `count` with the verb that fits it.
fn with_verb(count: usize, singular: &str, plural: &str) -> String {
    format!(
        "{} {}",
        if count == 0 { "none".into() } else { grouped(count) },
        if count <= 1 { singular } else { plural }
    )
}

fn completeness(evaluation: &Evaluation) -> Option<String> {
    let run = &evaluation.run;
    let wanted = evaluation.design().replications;
    let (least, most) = run.done();
    if least == 0
        && evaluation.cells().all(|(.., summary)| summary.replications == wanted)
        && most > 0
    {
        let (done, all) = (evaluation.cells().count(), evaluation.design().cells.len());
        return Some(format!(
            "Partial: this covers {done} of the study's {}.",
            counted(all, "cell")
        ));
    }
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

fn coverages(evaluation: &Evaluation) -> Vec<f64> {
    evaluation.cells().filter_map(|(.., summary)| summary.value(Measure::Coverage)).collect()
}

fn coverage(evaluation: &Evaluation) -> Option<String> {
    let shares = coverages(evaluation);
    if shares.is_empty() {
        let has_intervals = evaluation.cells().any(|(.., summary)| summary.intervals() > 0);
        return Some(match has_intervals {
            true => "Coverage is not measured, because the true values are not known. `truth_samples` in the spec estimates them.".into(),
            false => "No replication gave an interval.".into(),
        });
    }
    let short = evaluation.is_short.iter().filter(|&&short| short).count();
    let is_blind = evaluation.detectable_shortfall().is_none_or(|gap| gap > WIDEST_USEFUL_GAP);
    let finding = match short {
        0 if is_blind => "There are too few replications to judge each cell's coverage".into(),
        _ => format!(
            "Of {}, {} clearly below the nominal level",
            counted(shares.len(), "cell"),
            with_verb(short, "is", "are")
        ),
    };
    Some(format!(
        "On average, {}% of the intervals held the true value. {finding}.",
        percent(crate::stats::mean(&shares))
    ))
}

fn weakest(evaluation: &Evaluation) -> Option<String> {
    let index = evaluation.weakest_cell()?;
    let (cell, summary) = (&evaluation.design().cells[index], &evaluation.summaries[index]);
    let (lower, upper) = summary.coverage_limits()?;
    Some(format!(
        "The lowest coverage is {1}% ({2} to {3}), where {4} is promised. It is that of cell {index} ({0}).",
        evaluation.design().describe(cell),
        percent(summary.value(Measure::Coverage)?),
        percent(lower),
        percent(upper),
        level(cell.goal.confidence.level()),
    ))
}

fn sensitivity(evaluation: &Evaluation) -> Option<String> {
    let shortfall = evaluation
        .detectable_shortfall()
        .map(|gap| format!("coverage is at least {} points too low", significant(100.0 * gap, 2)));
    let gap = evaluation.comparison.as_ref().and_then(|comparison| comparison.typical_detectable());
    let gap = gap.filter(|gap| gap.is_finite()).map(|gap| {
        format!(
            "a typical figure is at least {}% from the published one",
            significant(100.0 * gap, 2)
        )
    });
    let both: Vec<String> = shortfall.into_iter().chain(gap).collect();
    (!both.is_empty()).then(|| {
        format!(
            "With this number of replications, the study reliably reveals a fault only if {}.",
            both.join(", or if ")
        )
    })
}

fn published(evaluation: &Evaluation) -> Option<String> {
    let comparison = evaluation.comparison.as_ref()?;
    let name = &evaluation.design().published.as_ref()?.name;
    let [agree, differ, misprints] = [Verdict::Agrees, Verdict::Differs, Verdict::Misprint]
        .map(|verdict| comparison.count(verdict));
    let figures = counted(comparison.rows.len(), "published figure");
    let differ = with_verb(differ, "differs", "differ");
    let misprints = match misprints {
        0 => String::new(),
        1 => " One more is a misprint.".into(),
        count => format!(" Another {count} are misprints."),
    };
    Some(match comparison.typical_detectable().is_some_and(|gap| gap > WIDEST_USEFUL_GAP) {
        true => format!(
            "There are too few replications to confirm the {figures} in {name}. So far {differ} from ours.{misprints}"
        ),
        false => format!(
            "Of the {figures} in {name}, {} with ours and {differ}.{misprints}",
            with_verb(agree, "agrees", "agree")
        ),
    })
}

fn unmatched(evaluation: &Evaluation) -> Option<String> {
    let lines = &evaluation.comparison.as_ref()?.unmatched;
    Some(format!(
        "No cell matches {} of the published table. The first is on line {}.",
        counted(lines.len(), "row"),
        lines.first()?
    ))
}

/// The valid procedures that no other clearly beats.
fn leaders(evaluation: &Evaluation) -> Option<String> {
    let design = evaluation.design();
    let firsts = |contest: &Contest| -> Vec<String> {
        let first = contest
            .entrants
            .iter()
            .filter(|own| own.is_valid() && own.rank.is_some_and(|[best, _]| best == 1));
        let most = contest.entrants.iter().map(|own| own.cells.len()).max().unwrap_or(0);
        let named = |own: &Entrant| match (name(design, own.procedure), own.cells.len()) {
            (name, count) if count < most => {
                format!("{name} (on only {count} of {most} processes)")
            }
            (name, _) => name,
        };
        first.map(named).collect()
    };
    let sentence = |contest: &Contest| {
        let goal = terms(design, contest);
        match &firsts(contest)[..] {
            [] if contest.entrants.iter().any(|own| own.is_borderline) => {
                format!(
                    "For the {goal}, no procedure is shown to be valid, but more replications could change that."
                )
            }
            [] => format!("For the {goal}, every procedure undercovers or often fails."),
            [only] => format!("For the {goal}, {only} ranks first."),
            several if several.len() <= 4 => {
                format!("For the {goal}, {} share the first rank.", listed(several, "and"))
            }
            many => format!("For the {goal}, {} procedures share the first rank.", many.len()),
        }
    };
    let ranked: Vec<&Contest> =
        evaluation.contests.iter().filter(|contest| contest.entrants[0].rank.is_some()).collect();
    // A study of a paper's table has its own question, and many scorecards have no one answer.
    (evaluation.comparison.is_none() && (1..=3).contains(&ranked.len()))
        .then(|| ranked.into_iter().map(sentence).collect::<Vec<_>>().join(" "))
}

/// A procedure that the user would look for in a scorecard: their own, or one value of a sweep.
fn left_out(evaluation: &Evaluation) -> Option<String> {
    let design = evaluation.design();
    let entrants = || evaluation.contests.iter().flat_map(|contest| &contest.entrants);
    let is_entered = |procedure: usize| entrants().any(|own| own.procedure == procedure);
    let is_expected = |cell: &Cell| {
        let part = design.procedure_of(cell);
        let is_variant = |own: &Entrant| design.procedures[own.procedure].label == part.label;
        match budget(evaluation, cell) {
            None => part.is_command(),
            Some(_) => {
                part.swept.iter().any(|name| name == "batch_size") && entrants().any(is_variant)
            }
        }
    };
    let (_, cell, _) =
        evaluation.cells().find(|(_, cell, _)| !is_entered(cell.procedure) && is_expected(cell))?;
    let remedy = match budget(evaluation, cell) {
        Some(own) => format!("Its whole batches come to {} values.", grouped(own)),
        None => {
            let mut rivals = evaluation.cells().filter(|(_, other, _)| other.goal == cell.goal);
            let samples = rivals.find_map(|(_, other, _)| budget(evaluation, other))?;
            format!("If it uses a fixed sample, give it samples = {samples}.")
        }
    };
    Some(format!(
        "{} is in no scorecard, since only procedures with the same `samples` are compared. {remedy}",
        design.procedure_of(cell).name()
    ))
}

fn traces(evaluation: &Evaluation) -> Option<String> {
    let has_trace =
        evaluation.design().processes.iter().any(|part| part.is_users() && !part.is_command());
    has_trace.then(|| "A trace gives the same values for every seed, so only another recording can confirm a result.".into())
}

/// For each cell with an estimated truth, its error over the mean half-length.
fn truth_errors(evaluation: &Evaluation) -> Vec<f64> {
    let share = |(_, cell, summary): (_, &Cell, &Summary)| {
        Some(cell.truth_error? / summary.value(Measure::HalfLength)?)
    };
    evaluation.cells().filter_map(share).collect()
}

fn uncertain_truths(evaluation: &Evaluation) -> Option<String> {
    // An error of a quarter of a 95% interval's half-length takes three points from its coverage.
    truth_errors(evaluation).iter().any(|share| *share > 0.25).then(|| {
        "Some true values are only rough estimates, so the coverage may seem far lower than it is; raise `truth_samples`.".into()
    })
}

fn estimated_truths(evaluation: &Evaluation) -> Option<String> {
    let shares = truth_errors(evaluation);
    let worst = shares.iter().copied().reduce(f64::max)?;
    Some(format!(
        "The true values of {} are estimates from a separate run of {} values. At 95% confidence, their error is at most {:.0}% of the cell's mean half-length.",
        counted(shares.len(), "cell"),
        grouped(evaluation.design().truth_samples?),
        100.0 * worst
    ))
}

/// What the published file's notes say of the figures that do not agree, the commonest first.
fn causes(evaluation: &Evaluation) -> Vec<String> {
    let rows = evaluation.comparison.iter().flat_map(|comparison| &comparison.rows);
    let noted = rows.filter(|row| row.verdict != Verdict::Agrees && !row.figure.note.is_empty());
    let mut groups = gathered(noted, |row| row.figure.note.clone());
    groups.sort_by_key(|rows| std::cmp::Reverse(rows.len()));
    let sentence = |rows: &Vec<&Row>| {
        let note = shortened(&rows[0].figure.note, 300).replace(char::is_control, " ");
        format!(
            "A note on {} that we do not match says: {note}.",
            counted(rows.len(), "published figure")
        )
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
