//! `summary.csv` and `comparison.csv`.

use crate::base::Value;
use crate::evaluate::{Evaluation, Measure, Summary};
use crate::spec::Design;
use crate::table::{Table, Values, to_csv};

/// The key columns of `cells`, followed by `rest`.
pub(super) fn keyed(design: &Design, cells: &[usize], rest: Table) -> Vec<u8> {
    // Both files give a swept parameter the same name, whichever has a column that it would clash with.
    let measures = Measure::ALL.map(|(_, name)| name).into_iter().chain([
        "cell",
        "replications",
        "failed",
        "warned",
        "z",
        "note",
    ]);
    let taken: Vec<&str> = measures.chain(rest.iter().map(|(name, _)| name.as_str())).collect();
    let column = |name: String| {
        let values: Vec<_> =
            cells.iter().map(|&index| design.column_value(&design.cells[index], &name)).collect();
        let numbers = || values.iter().flatten().map(Value::as_number);
        let values = if numbers().any(|number| number.is_none()) {
            Values::text(&values, |value| value.as_ref().map(Value::plain).unwrap_or_default())
        } else if numbers().flatten().all(|x| x.fract() == 0.0 && (0.0..1e15).contains(&x)) {
            Values::counts(&values, |value| Some(value.as_ref()?.as_number()? as usize))
        } else {
            Values::numbers(&values, |value| value.as_ref()?.as_number())
        };
        (name, values)
    };
    let mut table = vec![("cell".into(), Values::counts(cells, |&index| Some(index)))];
    table.extend(design.key_columns(&taken).into_iter().map(column));
    table.extend(rest);
    to_csv(table)
}

pub(super) fn summary(evaluation: &Evaluation) -> Vec<u8> {
    let summaries = &evaluation.summaries;
    let mut table: Table = vec![
        ("truth".into(), Values::numbers(summaries, |summary| summary.value(Measure::Truth))),
        ("replications".into(), Values::counts(summaries, |summary| Some(summary.replications))),
        ("failed".into(), Values::counts(summaries, |summary| Some(summary.failed))),
        ("warned".into(), Values::counts(summaries, |summary| Some(summary.warned))),
    ];
    let with_error = |(measure, name): (Measure, &str)| {
        [
            (name.into(), Values::numbers(summaries, |summary| summary.value(measure))),
            (format!("{name}_se"), Values::numbers(summaries, |summary| summary.get(measure)?.se)),
        ]
    };
    let (older, of_variance) = Measure::ALL.split_at(Measure::TrueVariance as usize);
    table.extend(older[1..].iter().copied().flat_map(with_error));
    table.push((
        "coverage_lower".into(),
        Values::numbers(summaries, |summary| Some(summary.coverage_limits()?.0)),
    ));
    table.push((
        "coverage_upper".into(),
        Values::numbers(summaries, |summary| Some(summary.coverage_limits()?.1)),
    ));
    for (side, name) in ["missed_under", "missed_over"].into_iter().enumerate() {
        let count =
            |summary: &Summary| summary.get(Measure::Coverage).map(|_| summary.misses[side]);
        table.push((name.into(), Values::counts(summaries, count)));
    }
    table.push((
        "below_nominal".into(),
        Values::counts(&evaluation.is_short, |&short| Some(usize::from(short))),
    ));
    let silent = |summary: &Summary| summary.get(Measure::Coverage).map(|_| summary.silent_misses);
    table.push(("silent_misses".into(), Values::counts(summaries, silent)));
    let joint = &evaluation.joint_coverages;
    table.push(("joint_coverage".into(), Values::numbers(joint, |&joint| Some(joint?.value))));
    table.push(("joint_coverage_se".into(), Values::numbers(joint, |&joint| joint?.se)));
    let found: Vec<_> =
        evaluation.design().cells.iter().map(|cell| evaluation.detections(cell)).collect();
    if found.iter().any(Option::is_some) {
        table.push(("false_alarms".into(), Values::numbers(&found, |&found| found?.false_alarms)));
        table.push(("power".into(), Values::numbers(&found, |&found| found?.power)));
    }
    let chosen: Vec<_> =
        evaluation.design().cells.iter().map(|cell| evaluation.selections(cell)).collect();
    if chosen.iter().any(Option::is_some) {
        for (at, name) in ["correct_selection", "good_selection"].into_iter().enumerate() {
            table.push((name.into(), Values::numbers(&chosen, |&shares| Some(shares?[at]))));
        }
    }
    let cells = &evaluation.design().cells;
    table.push(("true_variance".into(), Values::numbers(cells, |cell| cell.true_variance)));
    table.extend(of_variance[1..].iter().copied().flat_map(with_error));
    if evaluation.design().truth_samples.is_some() {
        table.push(("truth_error".into(), Values::numbers(cells, |cell| cell.truth_error)));
    }
    keyed(evaluation.design(), &(0..summaries.len()).collect::<Vec<_>>(), table)
}

pub(super) fn comparison(evaluation: &Evaluation) -> Option<Vec<u8>> {
    let rows = &evaluation.comparison.as_ref()?.rows;
    let table = vec![
        ("measure".into(), Values::text(rows, |row| row.figure.measure.name())),
        ("ours".into(), Values::numbers(rows, |row| Some(row.ours?.value))),
        ("ours_se".into(), Values::numbers(rows, |row| row.ours?.se)),
        ("published".into(), Values::numbers(rows, |row| Some(row.figure.value))),
        ("z".into(), Values::numbers(rows, |row| row.z)),
        ("verdict".into(), Values::text(rows, |row| row.verdict.name())),
        ("note".into(), Values::text(rows, |row| row.figure.note.clone())),
        ("detectable_gap".into(), Values::numbers(rows, |row| row.detectable)),
    ];
    Some(keyed(evaluation.design(), &rows.iter().map(|row| row.cell).collect::<Vec<_>>(), table))
}
