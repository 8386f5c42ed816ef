//! `harness calibrate --conjectures`: does the stopping time T stay above zero as checks get dense?

use crate::base::text::significant;
use crate::procedure::stopping::sts_rule::Statistic;
use crate::report::sheet::{Sheet, Text};
use crate::study::calibration::Calibration;
use crate::table::{Table, Values};

/// The rules on either side of the limits that Dong and Glynn conjecture.
pub(super) const RULES: [(Statistic, usize); 7] = [
    (Statistic::BatchMeans, 2),
    (Statistic::BatchMeans, 3),
    (Statistic::BatchMeans, 4),
    (Statistic::BatchMeans, 5),
    (Statistic::Sum, 2),
    (Statistic::Sum, 3),
    (Statistic::Maximum, 2),
];
pub(super) const STEPS: [f64; 3] = [1e-4, 1e-5, 1e-6];

/// What the paper says of T under continuous checks.
fn claimed_limit(calibration: &Calibration) -> &'static str {
    match (calibration.statistic, calibration.batches) {
        (statistic, batches) if statistic.too_few(batches).is_none() => "positive",
        (Statistic::BatchMeans, 2) => "0 (proved)",
        (Statistic::BatchMeans, _) => "0",
        _ => "not stated",
    }
}

pub(super) fn table(rows: &[Calibration]) -> Table {
    let rounded = |x: f64| Some((x * 1e9).round() / 1e9);
    vec![
        ("statistic".into(), Values::text(rows, |row| row.statistic.name())),
        ("batches".into(), Values::counts(rows, |row| Some(row.batches))),
        ("step".into(), Values::numbers(rows, |row| Some(row.step))),
        ("median_time".into(), Values::numbers(rows, |row| rounded(row.median_time().0))),
        ("median_time_se".into(), Values::numbers(rows, |row| rounded(row.median_time().1))),
        ("conjectured_limit".into(), Values::text(rows, claimed_limit)),
    ]
}

pub(super) fn text(calibrations: &[Calibration]) -> String {
    let line = |calibration: &Calibration| {
        let (median, error) = calibration.median_time();
        let fields = [
            calibration.statistic.name().into(),
            calibration.batches.to_string(),
            format!("{:e}", calibration.step),
            significant(median, 3),
            significant(error, 2),
            claimed_limit(calibration).into(),
        ];
        fields.map(Text::from).to_vec()
    };
    let headings =
        ["statistic", ">batches", ">step", ">median of T", ">std. error", "conjectured limit"];
    Sheet::new("", &headings, calibrations.iter().map(line).collect()).to_text()
        + "\nA median that is still falling neither confirms nor refutes a conjecture."
}
