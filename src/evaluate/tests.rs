use super::comparison::Verdict;
use super::regression::{self, Aspect, Check, Tolerances};
use super::significance::{binomial_tail, fisher, holm};
use super::*;
use crate::base::{Goal, Interval, Stop};
use crate::spec::{Part, Published};
use crate::study::Record;

fn record(estimate: f64, half_length: f64, sample_size: usize) -> Record {
    Ok(Interval::symmetric(estimate, half_length).on_sample(0, sample_size)).into()
}

fn cell(truth: Option<f64>) -> Cell {
    Cell {
        process: 0,
        procedure: 0,
        goal: Goal::mean(),
        truth,
        truth_error: None,
        true_variance: None,
        key: 1,
    }
}

/// A run of one cell whose truth is 10.
fn run_of(records: impl IntoIterator<Item = Record>) -> Run {
    let part = |kind: &str| Part {
        kind: kind.into(),
        label: kind.into(),
        swept: Vec::new(),
        settings: Vec::new(),
    };
    let mut run = Run::new(Design {
        processes: vec![part("queue")],
        procedures: vec![part("method")],
        cells: vec![cell(Some(10.0))],
        ..Design::default()
    });
    records
        .into_iter()
        .enumerate()
        .for_each(|(replication, record)| run.results.insert(1, replication, record));
    run
}

fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{found} is not {expected}");
}

#[test]
fn each_standard_error_is_right_by_hand_at_three_replications() {
    let records = [
        record(9.0, 2.0, 100),
        record(11.0, 2.0, 200),
        Err(Stop::RelativeToZero).into(),
        record(16.0, 5.0, 600),
    ];
    let summary = Summary::new(records.iter(), &cell(Some(10.0)));
    assert_eq!((summary.replications, summary.failed, summary.covered), (4, 1, 2));
    let root = f64::sqrt;
    // The errors are −1, 1 and 6; their squares have mean 38/3 and variance 1225/3.
    let expected = [
        (Measure::Coverage, 2.0 / 3.0, root(2.0 / 27.0)),
        (Measure::MeanEstimate, 12.0, root(13.0 / 3.0)),
        (Measure::Bias, 2.0, root(13.0 / 3.0)),
        (Measure::MeanAbsError, 8.0 / 3.0, 5.0 / 3.0),
        (Measure::Rmse, root(38.0 / 3.0), 35.0 / 3.0 / (2.0 * root(38.0 / 3.0))),
        (Measure::HalfLength, 3.0, 1.0),
        (
            Measure::RelativeHalfLength,
            1135.0 / 4752.0,
            root((79f64.powi(2) + 271f64.powi(2) + 350f64.powi(2)) / 6.0) / 4752.0,
        ),
        (Measure::SampleSize, 300.0, root(70_000.0 / 3.0)),
        // The squared deviations 4, 1 and 9 (× 1e4) have variance 49/3.
        (Measure::SampleSizeSd, root(70_000.0), 7e4 / 3.0 / (2.0 * root(70_000.0))),
        // The terms z²/2 − z × cv are 1/2, 1/2 and 0.
        (Measure::HalfLengthCv, root(3.0) / 3.0, root(3.0) / 18.0),
    ];
    for (measure, value, se) in expected {
        let found = summary.get(measure).unwrap();
        assert_near(found.value, value);
        assert_near(found.se.unwrap(), se);
    }
    let (lower, upper) = summary.coverage_limits().unwrap();
    // SciPy: binomtest(2, 3).proportion_ci(method="wilson").
    assert_near(lower, 0.207_659_600_802_047_7);
    assert_near(upper, 0.938_508_055_279_603_7);
    assert!(Summary::new(records.iter(), &cell(None)).get(Measure::Coverage).is_none());
}

#[test]
fn the_exact_tests_and_holms_steps_are_right_by_hand() {
    assert_near(binomial_tail(1, 10, 0.5), 11.0 / 1024.0);
    // Fisher's tea tasting: 3 of 4 against 1 of 4 has a tail of 17/70.
    assert_near(fisher((3, 4), (1, 4)), 34.0 / 70.0);
    // The second is above 0.05/4 but not 0.05/3. The last is below 0.05 but after a failure.
    assert_eq!(holm(&[0.01, 0.016, 0.03, 0.04], 0.05), [true, true, false, false]);
}

fn compared(table: &str) -> Result<Vec<(f64, Verdict)>> {
    let mut run = run_of((0..1000).map(|r| record(10.0, if r % 2 == 0 { 1.0 } else { 3.0 }, 100)));
    run.design.published = Some(Published { name: "t.csv".into(), text: table.into() });
    Ok(Evaluation::new(run)?
        .comparison
        .unwrap()
        .rows
        .iter()
        .map(|row| (row.z.unwrap(), row.verdict))
        .collect())
}

#[test]
fn a_z_score_allows_for_both_errors_and_the_rounding() {
    let variance = 1.0 / 999.0f64;
    assert_near(
        compared("half_length\n2.1").unwrap()[0].0,
        -0.1 / (2.0 * variance + 0.01 / 12.0).sqrt(),
    );
    assert_near(
        compared("half_length,replications\n2.100,250").unwrap()[0].0,
        -0.1 / (5.0 * variance + 1e-6 / 12.0).sqrt(),
    );
    assert_near(
        compared("half_length,half_length_ci\n2.100,0.1959963984540054").unwrap()[0].0,
        -0.1 / (variance + 0.01 + 1e-6 / 12.0).sqrt(),
    );
    assert_near(
        compared("coverage_pct\n98.0").unwrap()[0].0,
        0.02 / (0.99 * 0.01 / 500.0 + 1e-6 / 12.0f64).sqrt(),
    );
}

#[test]
fn a_note_explains_a_difference_but_never_hides_it() {
    let table = "procedure,half_length,note\nmethod,2.01,\nmethod,3.00,known\nmethod,3.00,half_length is a misprint\n\
                 method,3.00,coverage is a misprint\nmethod,2.01,half_length is a misprint\nother,9,";
    let verdicts: Vec<_> =
        compared(table).unwrap().into_iter().map(|(_, verdict)| verdict).collect();
    assert_eq!(
        verdicts,
        [Verdict::Agrees, Verdict::Differs, Verdict::Misprint, Verdict::Differs, Verdict::Agrees]
    );
    for (table, fault) in [
        ("# c\ncoverge\n1", "t.csv:2: `coverge`"),
        ("coverage\n0.9\nn/a", "t.csv:3:"),
        ("coverage\n95", "coverage_pct"),
    ] {
        assert!(compared(table).unwrap_err().to_string().contains(fault), "{table}");
    }
}

/// Of `count` intervals, the first `misses` miss; sizes are scaled.
fn variant(count: usize, misses: usize, half_length: f64, samples: f64) -> Run {
    run_of((0..count).map(|r| {
        record(
            if r < misses { 20.0 } else { 10.0 },
            half_length * (1 + r % 3) as f64,
            (samples * (100 + r % 7) as f64) as usize,
        )
    }))
}

#[test]
fn worse_needs_both_significance_and_size() {
    use regression::Verdict::*;
    let judge = |before: &Run, after: Run| {
        let finding = Check::new(before, &after, &[0], Tolerances::default()).findings.remove(0);
        (finding.verdict, finding.causes)
    };
    let nominal = variant(1000, 50, 1.0, 1.0);
    assert_eq!(judge(&nominal, variant(1000, 50, 1.0, 1.0)), (Identical, vec![]));
    assert_eq!(judge(&nominal, variant(1000, 50, 1.02, 1.02)), (NoMaterialChange, vec![]));
    assert_eq!(judge(&nominal, variant(1000, 50, 1.0, 1.2)), (Worse, vec![Aspect::SampleSize]));
    assert_eq!(judge(&nominal, variant(1000, 50, 1.2, 0.5)), (Worse, vec![Aspect::HalfLength]));
    assert_eq!(judge(&nominal, variant(1000, 50, 0.8, 1.0)), (Better, vec![Aspect::HalfLength]));
    assert_eq!(judge(&nominal, variant(1000, 120, 0.8, 1.0)), (Worse, vec![Aspect::Coverage]));
    // Coverage that falls only as far as the nominal level does no harm.
    assert_eq!(judge(&variant(1000, 0, 1.0, 1.0), variant(1000, 40, 1.0, 1.0)).0, NoMaterialChange);
    // Shorter intervals are not yet better while they may have cost coverage.
    let (verdict, causes) = judge(&variant(40, 2, 1.0, 1.0), variant(40, 5, 0.8, 1.0));
    assert!(
        matches!(verdict, Undecided(41..)) && causes.contains(&Aspect::Coverage),
        "{verdict:?}"
    );
    let mut failing = nominal.clone();
    (500..540).for_each(|replication| {
        failing.results.insert(1, replication, Err(Stop::RelativeToZero).into())
    });
    assert_eq!(judge(&nominal, failing), (Worse, vec![Aspect::Failures]));
}
