//! The scorecard on procedures whose figures are known, and what a small run admits.

use std::collections::HashMap;
use std::path::Path;
use steady_harness::experiment::{self, Options, Spec};
use steady_harness::{Control, Registry, stats};

type Row = HashMap<String, String>;

fn run(folder: &Path, spec: &str) -> experiment::Results {
    let mut options = Options::default();
    options.out = Some(folder.into());
    let spec = Spec::from_toml("s", spec, &Registry::builtin()).unwrap();
    experiment::run(&spec, &options, &Control::default()).unwrap()
}

fn rows(path: &Path) -> Vec<Row> {
    let text = std::fs::read_to_string(path).unwrap();
    let lines: Vec<Vec<String>> =
        text.lines().map(|line| line.split(',').map(Into::into).collect()).collect();
    lines[1..].iter().map(|line| lines[0].iter().cloned().zip(line.clone()).collect()).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn contest(seed: u64, replications: usize) -> String {
    format!(
        r#"seed = {seed}
        replications = {replications}
        mean = true
        test_bed = ["ear1", "ar1_skewed"]
        procedure = [
            {{ kind = "batch_means", samples = 4000 }},
            {{ kind = "naive_t", samples = 4000 }},
            {{ kind = "batch_means", label = "twin", samples = 4000 }},
            {{ kind = "naive_t", label = "longer", samples = 5000 }},
        ]"#
    )
}

#[test]
fn the_scorecard_equals_sums_over_the_replications_and_twins_share_a_rank() {
    let folder = tempfile::tempdir().unwrap();
    let results = run(folder.path(), &contest(1, 300));
    let card = rows(&folder.path().join("scorecard.csv"));
    let ranks: Vec<_> = card
        .iter()
        .map(|row| ["procedure", "best_rank", "worst_rank"].map(|column| &*row[column]))
        .collect();
    assert_eq!(ranks, [["batch_means", "1", "2"], ["twin", "1", "2"], ["naive_t", "3", "3"]]);
    assert_eq!([&card[0], &card[2]].map(|row| number(row, "cells_below_nominal")), [0.0, 2.0]);

    // Cells 0 to 3 are on `ar1_skewed`, whose mean is 10, and the rest on `ear1`, whose mean is 1.
    let mut scores = [0.0; 8];
    let mut under = [0.0; 8];
    for row in results.replications() {
        let (interval, truth) = (row.interval.unwrap(), if row.cell < 4 { 10.0 } else { 1.0 });
        let outside = (truth - f64::clamp(truth, interval.lower, interval.upper)).abs();
        scores[row.cell] += interval.upper - interval.lower + 40.0 * outside;
        under[row.cell] += f64::from(interval.upper < truth);
    }
    let ratio = (scores[1] / scores[0] * scores[5] / scores[4]).sqrt();
    assert!((number(&card[2], "score_ratio") / ratio - 1.0).abs() < 1e-12);
    let summary = rows(&folder.path().join("summary.csv"));
    assert_eq!(summary.iter().map(|row| number(row, "missed_under")).collect::<Vec<_>>(), under);
    assert!(folder.path().join("plots/heat_map.svg").exists());
}

#[test]
fn paired_standard_errors_equal_the_spread_over_seeds() {
    let naive = |seed| {
        let folder = tempfile::tempdir().unwrap();
        run(folder.path(), &contest(seed, 60));
        let card = rows(&folder.path().join("scorecard.csv"));
        card.into_iter().find(|row| row["procedure"] == "naive_t").unwrap()
    };
    let runs: Vec<Row> = (0..40).map(naive).collect();
    for column in ["coverage_gain", "half_length_ratio", "score_ratio"] {
        let all = |column: &str| runs.iter().map(|row| number(row, column)).collect::<Vec<_>>();
        let stated = stats::mean(&all(&format!("{column}_se")));
        // A standard deviation of 40 values is good to 11%.
        let ratio = stats::standard_deviation(&all(column)) / stated;
        assert!((0.65..1.4).contains(&ratio), "{column}: {ratio}");
    }
}

#[test]
fn a_run_says_what_shortfall_it_can_detect() {
    let text = |replications| {
        let spec = format!(
            "replications = {replications}\nmean = true\nprocess = {{ kind = 'iid', distribution = 'normal' }}\n\
             procedure = {{ kind = 'naive_t', samples = 50 }}"
        );
        let text = run(tempfile::tempdir().unwrap().path(), &spec).to_text();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert!(text(4).contains("too few replications to judge"));
    // By SciPy's binomial distribution: 932 or fewer of 1,000 fail, as 80% do at a coverage of 92.547%.
    assert!(
        text(1000).contains("only if coverage is at least 2.5 points too low"),
        "{}",
        text(1000)
    );
}

#[test]
fn joint_coverage_and_silent_misses_equal_counts_and_new_targets_are_stored() {
    let folder = tempfile::tempdir().unwrap();
    let spec = r#"replications = 200
        confidence = 0.8
        mean = true
        exceeds = [1, 3]
        density = 2
        bandwidth = 0.1
        process = { kind = "mm1", arrival_rate = 0.7, service_rate = 1 }
        procedure = { kind = "block_score", samples = 5000 }"#;
    let results = run(folder.path(), spec);
    let summary = results.summary();
    let truths = [0.7 / 0.3, 0.7 * libm::exp(-0.3), 0.7 * libm::exp(-0.9), 0.21 * libm::exp(-0.6)];
    let (mut all_cover, mut silent) = ([true; 200], [0.0; 4]);
    for row in results.replications() {
        let interval = row.interval.unwrap();
        all_cover[row.replication] &= interval.covers(truths[row.cell]);
        silent[row.cell] +=
            f64::from(!interval.covers(truths[row.cell]) && interval.warnings.is_empty());
    }
    let joint = all_cover.iter().filter(|&&covers| covers).count() as f64 / 200.0;
    for (cell, row) in rows(&folder.path().join("summary.csv")).iter().enumerate() {
        assert!((number(row, "truth") - truths[cell]).abs() < 1e-8);
        assert!(
            (number(row, "joint_coverage") - joint).abs() < 1e-12
                && joint < number(row, "coverage")
        );
        assert_eq!(number(row, "silent_misses"), silent[cell]);
        assert_eq!(row["x"].parse().ok(), [None, Some(1.0), Some(3.0), Some(2.0)][cell]);
    }
    assert_eq!(experiment::load(folder.path()).unwrap().summary(), summary);
}

#[test]
fn a_procedure_that_undercovers_ranks_last_however_few_its_runs() {
    // Batches of 25 give intervals that are too short on this process, and so have the best score.
    let spec = r#"mean = true
        process = { kind = "ar1", phi = 0.9 }
        procedure = { kind = "batch_means", samples = 10_000, batches = [400, 3] }"#;
    for replications in [200, 2000] {
        let folder = tempfile::tempdir().unwrap();
        run(folder.path(), &format!("replications = {replications}\n{spec}"));
        let card = rows(&folder.path().join("scorecard.csv"));
        assert_eq!(
            [&card[0], &card[1]].map(|row| [&*row["verdict"], &row["best_rank"]]),
            [["valid", "1"], ["undercovers", "2"]]
        );
        assert!(
            number(&card[0], "score_ratio") > 1.0
                && number(&card[0], "replications") == replications as f64
        );
    }
}

#[test]
fn a_pair_of_procedures_gets_the_paired_t_test() {
    let folder = tempfile::tempdir().unwrap();
    let results = run(folder.path(), &contest(1, 12));
    let pairs = rows(&folder.path().join("pairs.csv"));
    assert_eq!(pairs.len(), 3 * 3);
    let covers = |cell| {
        results
            .replications()
            .filter(move |row| row.cell == cell)
            .map(|row| f64::from(row.interval.unwrap().covers(1.0)))
    };
    let gains: Vec<f64> = covers(4).zip(covers(5)).map(|(ours, theirs)| ours - theirs).collect();
    let t = stats::mean(&gains) / (stats::standard_deviation(&gains) / 12_f64.sqrt());
    let is_wanted = |row: &&Row| {
        [&*row["procedure"], &row["reference"], &row["process"]]
            == ["batch_means", "naive_t", "ear1"]
    };
    let row = pairs.iter().find(is_wanted).unwrap();
    assert!((number(row, "coverage_gain_p") / (2.0 * stats::t_cdf(-t, 11.0)) - 1.0).abs() < 1e-9);
}

#[test]
fn one_bad_process_is_not_hidden_by_the_mean() {
    let spec = r#"mean = true
        replications = 2000
        process = [{ kind = "ar1", phi = 0.4 }, { kind = "iid", distribution = "normal", sd = [1, 2, 3, 4, 5, 6, 7, 8, 9] }]
        procedure = [{ kind = "naive_t", samples = 600 }, { kind = "batch_means", samples = 600 }]"#;
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), spec);
    let card = rows(&folder.path().join("scorecard.csv"));
    assert_eq!([&*card[1]["procedure"], &card[1]["verdict"]], ["naive_t", "undercovers"]);
    assert!(number(&card[1], "mean_coverage") > 0.925);
}
