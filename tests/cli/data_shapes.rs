//! `analyze` on the tables and pipes that people have: gaps, scenarios, conditions, days and ratios.

use crate::sandbox::Sandbox;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use serde_json::Value;
use steady_harness::Stream;

/// Writes a table whose rows come from their index and a seeded generator.
fn table(
    sandbox: &Sandbox,
    name: &str,
    header: &str,
    rows: usize,
    mut row: impl FnMut(usize, &mut dyn Rng) -> String,
) {
    let rng = &mut Stream::new(name.bytes().map(u64::from).sum(), 0).rng();
    let lines = (0..rows).map(|index| row(index, rng) + "\n");
    sandbox.write(name, format!("{header}\n{}", lines.collect::<String>()));
}

fn normal(rng: &mut dyn Rng) -> f64 {
    rng.sample(StandardNormal)
}

fn number(answer: &Value, key: &str) -> f64 {
    answer[key].as_f64().unwrap_or_else(|| panic!("no {key} in {answer}"))
}

/// Twice a 95% half-length is about four standard errors. `most` bounds that half-length.
#[track_caller]
fn assert_near(answer: &Value, truth: f64, most: f64) {
    let half = number(answer, "half_length");
    assert!((number(answer, "estimate") - truth).abs() < 2.0 * half && half < most, "{answer}");
}

fn figures(answer: &Value) -> Vec<Value> {
    ["status", "estimate", "lower", "upper", "observations", "warmup", "procedure"]
        .map(|key| answer[key].clone())
        .into()
}

#[cfg(unix)]
#[test]
fn a_file_a_pipe_and_any_order_of_columns_give_one_answer() {
    let sandbox = Sandbox::new();
    for seed in 0..24 {
        let rng = &mut Stream::new(seed, 0).rng();
        let (rows, runs) = (rng.random_range(60..900), rng.random_range(1..5));
        let mut time = 0.0;
        let mut cells = |row: usize| {
            time += rng.random::<f64>();
            let [a, b] = [0.2, 0.0].map(|gaps| {
                if rng.random::<f64>() < gaps && row > 5 { f64::NAN } else { normal(rng) }
            });
            [a, b, time, rng.random(), (row * runs / rows) as f64].map(|x| x.to_string())
        };
        let cells: Vec<_> = (0..rows).map(&mut cells).collect();
        for (name, order) in [("one.csv", [0, 1, 2, 3, 4]), ("other.csv", [4, 3, 1, 2, 0])] {
            let header = order.map(|at| ["a", "b", "t", "w", "k"][at]).join(",");
            table(&sandbox, name, &header, rows, |row, _| {
                order.map(|at| cells[row][at].as_str()).join(",")
            });
        }
        let choices = [
            "--time t",
            "--weight w",
            "--period 7",
            "--warmup 3",
            "--max-samples 50",
            "--where 'w>0.2'",
        ];
        let chosen: Vec<_> = choices.into_iter().filter(|_| rng.random()).collect();
        let options =
            format!("--by k --skip-invalid --mean --quantile 0.5 --json {}", chosen.join(" "));
        let of = |line: String| {
            sandbox.shell(&line).json().as_array().unwrap().iter().map(figures).collect::<Vec<_>>()
        };
        let alone = ["a", "b"]
            .map(|column| of(format!("harness analyze one.csv --column {column} {options}")))
            .concat();
        assert_eq!(
            of(format!("harness analyze other.csv --column a --column b {options}")),
            alone,
            "{options}"
        );
        assert_eq!(
            of(format!("cat one.csv | harness analyze - --column a --column b {options}")),
            alone,
            "{options}"
        );
    }
}

#[test]
fn a_gap_in_one_column_does_not_thin_another_and_all_rows_are_widened() {
    let sandbox = Sandbox::new();
    table(&sandbox, "t", "a,b", 2000, |_, rng| {
        let b = 20.0 + normal(rng);
        format!("{},{b}", if b > 20.5 { f64::NAN } else { normal(rng) })
    });
    let answers =
        sandbox.ok("analyze t --all-columns --mean --skip-invalid --simultaneous --json").json();
    assert_near(&answers[1], 20.0, 0.08);
    assert_eq!(answers[1]["confidence"], 0.975);
    let strict = sandbox.harness("analyze t --all-columns --mean --json").exits(3).json();
    assert!(strict[0]["lower"].is_null() && strict[1]["estimate"] == answers[1]["estimate"]);
}

#[cfg(unix)]
#[test]
fn every_target_of_a_pipe_is_judged_on_all_that_was_read() {
    let sandbox = Sandbox::new();
    table(&sandbox, "t", "x", 900_000, |row, rng| {
        (if row < 100_000 { 10.0 } else { 20.0 } + normal(rng)).to_string()
    });
    let answers =
        sandbox.shell("harness analyze - --mean --quantile 0.999 --relative 1% --json < t").json();
    assert_near(&answers[0], 20.0, 0.01);
    assert_eq!(answers[0]["sample_size"], answers[1]["observations"]);
    let named = sandbox.shell("harness analyze - --mean --quantile 0.999 --relative 1% --procedure block_score_seq --json < t");
    assert!(named.json()[0]["lower"].is_null());
}

#[cfg(unix)]
#[test]
fn pipes_stop_at_the_precision_whatever_else_is_asked() {
    let sandbox = Sandbox::new();
    let endless = "harness simulate iid";
    let timed = format!(
        "{endless} | awk 'BEGIN {{print \"t,x\"}} {{print t+0 \",\" $1; t += $1}}' CONVFMT=%.12g"
    );
    for (line, truth) in [
        (
            format!(
                "bash -c 'harness analyze <({endless}) <({endless} --seed 2) <({endless} --seed 3) --mean --relative 2% --json'"
            ),
            1.0,
        ),
        (format!("{timed} | harness analyze - --time t --mean --relative 2% --json"), 2.0),
        (format!("{endless} | harness analyze - --period 24 --mean --relative 2% --json"), 1.0),
        (format!("{endless} | harness analyze - --period 1 --mean --relative 2% --json"), 1.0),
        (
            format!("{endless} | harness analyze - --tail-mean 0.5 --relative 2% --json"),
            1.0 + std::f64::consts::LN_2,
        ),
    ] {
        let answer = &sandbox.shell(&line).exits(0).json()[0];
        assert_near(answer, truth, 0.021 * truth);
        assert!(number(answer, "observations") < 1e6, "{answer}");
    }
    let short = format!(
        "{endless} --samples 5000 | harness analyze - --mean --relative 1% --set max_batches=128"
    );
    sandbox.shell(&short).exits(3).says("a precision of 1% needs about");
}

#[test]
fn the_cap_holds_for_each_replication_of_a_file() {
    let sandbox = Sandbox::new();
    table(&sandbox, "t", "g,step,x", 16_000, |row, rng| {
        format!("{},{},{}", row / 4000, row % 4000, normal(rng))
    });
    for split in ["--by g", ""] {
        let answer = &sandbox
            .ok(&format!("analyze t --column x {split} --max-samples 3000 --mean --json"))
            .json()[0];
        assert_eq!([&answer["observations"], &answer["replications"]], [12_000, 4]);
    }
}

#[test]
fn a_condition_on_an_event_log_keeps_each_row_s_own_time() {
    let sandbox = Sandbox::new();
    // While busy, 1 holds for one unit and 4 for two. An idle spell of 50 follows the 1.
    let (starts, busy, sizes) = ([0, 2, 3], [1, 1, 0], [4.0, 1.0, 0.0]);
    table(&sandbox, "log", "t,busy,x", 3000, |row, rng| {
        format!(
            "{},{},{}",
            53 * (row / 3) + starts[row % 3],
            busy[row % 3],
            sizes[row % 3] + 0.1 * normal(rng)
        )
    });
    for condition in ["busy=1", "busy>0", "x>0.5"] {
        let line =
            format!("analyze log --column x --time t --where {condition} --period 1 --mean --json");
        let answer = &sandbox.ok(&line).json()[0];
        assert!(answer["period"].is_null());
        assert_near(answer, 3.0, 0.02);
    }
    // Here the rows of two servers take turns, and each one's value holds until its own next row.
    table(&sandbox, "two", "t,server,x", 4000, |row, rng| {
        let time = [0.0, 0.5, 1.0, 1.5][row % 4] + 4.0 * (row / 4) as f64;
        format!("{time},{},{}", row % 2, (row % 4) as f64 + 0.1 * normal(rng))
    });
    assert_near(
        &sandbox.ok("analyze two --column x --time t --where server=0 --mean --json").json()[0],
        1.5,
        0.02,
    );
}

#[test]
fn a_cold_first_iteration_is_dropped_from_every_fork() {
    let sandbox = Sandbox::new();
    table(&sandbox, "t", "fork,x", 1000, |row, rng| {
        let usual = 1.0 + 0.05 * normal(rng);
        format!(
            "{},{}",
            row / 100,
            [2500.0 * libm::exp(1.5 * normal(rng)), 40.0, 8.0, 8.0]
                .get(row % 100)
                .unwrap_or(&usual)
        )
    });
    assert_near(&sandbox.ok("analyze t --column x --mean --json").json()[0], 1.0, 0.01);
}

#[test]
fn scenarios_get_a_row_each_and_are_never_taken_for_a_warm_up() {
    let sandbox = Sandbox::new();
    let level = |row: usize| if row < 6000 { ("A", 1.0) } else { ("B", 0.6) };
    table(&sandbox, "nested", "design,replication,x", 12_000, |row, rng| {
        format!("{},{},{}", level(row).0, row / 2000 % 3, level(row).1 + normal(rng))
    });
    table(&sandbox, "plain", "design,x", 16_000, |row, rng| {
        format!("{},{}", level(row).0, level(row).1 + normal(rng))
    });
    for name in ["nested", "plain"] {
        sandbox
            .harness(&format!("analyze {name} --column x --mean"))
            .exits(2)
            .says("`design`")
            .says("--group");
        let answers =
            sandbox.ok(&format!("analyze {name} --column x --group design --mean --json")).json();
        assert_eq!(answers[1]["group"], serde_json::json!({ "design": "B" }));
        assert_near(&answers[0], 1.0, 0.09);
        assert_near(&answers[1], 0.6, 0.09);
    }
    sandbox.ok("analyze plain --group design --mean").says("for each design");
    sandbox.ok("analyze plain --group design --mean --csv").says(",group_design");
}

#[test]
fn one_value_for_each_replication_says_how_many_more_are_needed() {
    let sandbox = Sandbox::new();
    table(&sandbox, "t", "replication,x", 30, |row, _| format!("{row},{}", 9 + 2 * (row % 2)));
    for by in ["", "--by replication"] {
        let line = format!("analyze t --column x {by} --mean --absolute 0.1 --json");
        let answer = &sandbox.harness(&line).exits(3).says("more").json()[0];
        // s² = 30/29, and t(n − 1) s/√n first falls to 0.1 at n = 400.
        assert_eq!(
            (&answer["procedure"], &answer["replications_needed"]),
            (&"independent_values".into(), &400.into())
        );
    }
}

#[test]
fn whole_days_are_suggested_and_then_answered_over_all_customers() {
    let sandbox = Sandbox::new();
    let day = "simulate mm1_day --set arrival_rate=0.9 --set service_rate=1 --set open_for=100 --samples 1000";
    let (mut text, mut waits) = (String::from("day,x\n"), Vec::new());
    for index in 0..60 {
        for wait in sandbox.ok(&format!("{day} --replication {index}")).out.lines() {
            text += &format!("{index},{wait}\n");
            waits.push(wait.parse::<f64>().unwrap());
        }
    }
    sandbox.write("t", text);
    sandbox.harness("analyze t --column x --by day --mean").says("--terminating");
    let answers = sandbox.ok("analyze t --column x --by day --terminating --mean --quantile 0.95 --json --plot p.svg").json();
    assert!((number(&answers[0], "estimate") - steady_harness::stats::mean(&waits)).abs() < 1e-12);
    assert_near(&answers[0], 4.723, 1.5);
    assert_near(&answers[1], 15.5, 6.0);
}

#[test]
fn ratios_and_counts_come_from_their_columns() {
    let sandbox = Sandbox::new();
    let (mut failures, mut requests) = (0, 0);
    table(&sandbox, "t", "requests,failures", 900, |_, rng| {
        let (all, failed) = (rng.random_range(0..300), rng.random_range(0..5));
        (requests, failures) = (requests + all, failures + failed);
        format!("{all},{failed}")
    });
    let answer =
        &sandbox.ok("analyze t --column failures --per requests --json --plot p.svg").json()[0];
    assert!((number(answer, "estimate") - f64::from(failures) / f64::from(requests)).abs() < 1e-15);
    assert_near(answer, 2.0 / 149.5, 0.0012);
    sandbox
        .harness("analyze t --column failures --per requests --quantile 0.5")
        .exits(2)
        .says("--per");

    table(&sandbox, "bins", "second,ms,count", 300, |row, rng| {
        format!(
            "{},{},{}",
            row / 3,
            [1, 5, 90][row % 3],
            [900, 90, 10][row % 3] + rng.random_range(0..9)
        )
    });
    sandbox.harness("analyze bins --column ms --quantile 0.95").says("--count");
    let answer = &sandbox.ok("analyze bins --column ms --count count --interval second --quantile 0.95 --json --plot p.svg").json()[0];
    assert!(
        answer["estimate"] == 5.0
            && answer["batches"] == 100
            && number(answer, "observations") > 1e5
    );
}

#[test]
fn what_is_wrong_with_a_series_is_named_with_its_remedy() {
    let sandbox = Sandbox::new();
    let mut sum = 0.0;
    table(&sandbox, "running", "x", 600, |row, rng| {
        sum += 100.0 + 10.0 * normal(rng);
        (sum / (row + 1) as f64).to_string()
    });
    sandbox.harness("analyze running --mean").exits(3).says("running mean");

    table(&sandbox, "ramp", "x", 20_000, |row, rng| {
        (10.0 * (row.min(20_000 - row) as f64 / 2000.0).min(1.0) + normal(rng)).to_string()
    });
    let refusal = sandbox.harness("analyze ramp --mean --json").exits(3).json();
    let remedy = refusal[0]["reason"].as_str().unwrap().split_once("--cooldown").unwrap().1;
    assert_near(
        &sandbox.ok(&format!("analyze ramp --mean --json --cooldown{remedy}")).json()[0],
        10.0,
        0.03,
    );

    let mut time = 0.0;
    table(&sandbox, "events", "time,x", 500, |_, rng| {
        time += rng.random::<f64>().powi(3);
        format!("{time},{}", normal(rng))
    });
    sandbox.ok("analyze events --column x --mean").says("--time");
}

#[cfg(unix)]
#[test]
fn a_pipe_with_a_precision_is_read_until_each_series_has_come() {
    let sandbox = Sandbox::new();
    table(&sandbox, "t.csv", "k,x", 210_000, |row, rng| {
        format!("{},{}", row / 70_000, 10.0 + 2.0 * (row / 70_000) as f64 + normal(rng))
    });
    let piped = |options: &str| {
        sandbox
            .shell(&format!(
                "harness analyze - --column x --mean --relative 1% --json {options} <t.csv"
            ))
            .json()
    };
    assert_eq!(piped("--by k --max-samples 30000")[0]["replications"], 3);
    assert_eq!(piped("--by k --terminating")[0]["replications"], 3);
    assert_eq!(piped("--group k").as_array().unwrap().len(), 3);
}

#[test]
fn data_that_cannot_mean_what_is_asked_say_so() {
    let sandbox = Sandbox::new();
    table(&sandbox, "t.csv", "day,x,noise,flag", 600, |row, rng| {
        format!("{},{},{},{}", row / 50, 5.0 + normal(rng), normal(rng), ["1", "2", "NA"][row % 3])
    });
    let analyze =
        |options: &str| sandbox.harness(&format!("analyze t.csv --column x --mean {options}"));
    analyze("--per noise").exits(3).says("cannot be told from zero");
    analyze("--by day --terminating --max-samples 20").says("only for the first 20 values");
    assert_eq!(analyze("--where flag!=1 --json").json()[0]["observations"], 200);
    table(&sandbox, "once.txt", "", 200, |_, rng| normal(rng).to_string());
    sandbox.write("thrice.txt", sandbox.read("once.txt").trim_start().repeat(3));
    sandbox.harness("analyze thrice.txt --mean --independent").exits(3).says("the data repeat");
}
