//! `analyze`. The readers and the guards have their own tests beside their code.

use crate::sandbox::Sandbox;
use serde_json::Value;

const QUEUE: &str = "mm1 --set arrival_rate=0.5 --set service_rate=1";
/// ln(ρ/(1 − p))/(μ − λ) at p = 0.9.
const QUANTILE: f64 = 3.218_875_824_868_201;

fn queue(sandbox: &Sandbox, name: &str, samples: usize, replication: usize) -> Vec<f64> {
    let text = sandbox
        .ok(&format!("simulate {QUEUE} --samples {samples} --replication {replication}"))
        .out;
    sandbox.write(name, &text);
    text.lines().map(|line| line.parse().unwrap()).collect()
}

fn write_values(sandbox: &Sandbox, name: &str, values: impl IntoIterator<Item = f64>) {
    sandbox.write(name, values.into_iter().map(|x| format!("{x:e}\n")).collect::<String>());
}

fn number(answer: &Value, key: &str) -> f64 {
    answer[key].as_f64().unwrap_or_else(|| panic!("no {key} in {answer}"))
}

#[track_caller]
fn assert_close_to(answer: &Value, truth: f64) {
    // Twice a 95% half-length is about four standard errors.
    assert!(
        (number(answer, "estimate") - truth).abs() < 2.0 * number(answer, "half_length"),
        "{answer}"
    );
}

#[test]
fn one_file_needs_no_option() {
    let sandbox = Sandbox::new();
    queue(&sandbox, "a", 200_000, 0);
    let answers = sandbox.ok("analyze a --mean --quantile 0.9 --json").json();
    assert_close_to(&answers[0], 1.0);
    assert_close_to(&answers[1], QUANTILE);
    assert_eq!(
        [&answers[1]["procedure"], &answers[1]["status"], &answers[1]["needed"]],
        [&"block_score".into(), &"ok".into(), &Value::Null]
    );
    assert_eq!(answers[0]["observations"], 200_000);
    sandbox
        .ok("analyze a --quantile 0.9 --plot p.svg")
        .says("The 0.9-quantile of a")
        .says("at 95% confidence")
        .says("warm-up");
    let plot = sandbox.read("p.svg");
    assert!(
        ["The series", "in each of 32 parts", "Autocorrelation", "Kernel density", "95% point"]
            .iter()
            .all(|title| plot.contains(title))
    );
    let together = sandbox.ok("analyze a --mean --quantile 0.9 --simultaneous --json").json();
    assert!(
        number(&together[0], "confidence") == 0.975
            && number(&together[0], "half_length") > number(&answers[0], "half_length")
    );
    sandbox.ok("analyze a").says("The mean").says("The 0.5-quantile").says("The 0.95-quantile");
}

#[test]
fn analyze_and_a_study_run_the_same_code() {
    let sandbox = Sandbox::with(
        "replications = 1\nquantiles = 0.9\nprocess = { kind = \"mm1\", arrival_rate = 0.5, service_rate = 1 }\nprocedure = { kind = \"sqsts\" }",
    );
    queue(&sandbox, "a", 400_000, 0);
    sandbox.ok("run s.toml");
    let answer = &sandbox.ok("analyze a --quantile 0.9 --procedure sqsts --json").json()[0];
    for (key, column) in [
        ("estimate", "mean_estimate"),
        ("half_length", "half_length"),
        ("sample_size", "sample_size"),
    ] {
        assert_eq!(number(answer, key), sandbox.numbers("results/s/summary.csv", column)[0]);
    }
}

#[test]
fn every_procedure_works_on_files() {
    let sandbox = Sandbox::new();
    queue(&sandbox, "long", 1_500_000, 99);
    queue(&sandbox, "other", 1_500_000, 98);
    let files: Vec<String> = (0..10).map(|index| format!("r{index}")).collect();
    files.iter().enumerate().for_each(|(index, name)| drop(queue(&sandbox, name, 20_000, index)));
    let reference = sandbox.ok("list --markdown").out;
    for section in reference.split("\n## Procedures ").skip(1) {
        let (target, truth) = if section.starts_with("for the mean\n") {
            ("--mean", 1.0)
        } else {
            ("--quantile 0.9", QUANTILE)
        };
        for entry in section.split("### `").skip(1).filter(|entry| {
            let for_studies = ["command`", "compare`", "driver`", "rinott`", "kn`", "kn_plus"];
            !for_studies.iter().any(|name| entry.starts_with(name))
        }) {
            let name = entry.split('`').next().unwrap();
            let input = if name == "quasi_independent" {
                "long other".into()
            } else if entry.contains("| `sections`") || entry.contains("| `replications`") {
                files.join(" ")
            } else {
                "long".into()
            };
            let precision = if entry.replace('\n', " ").contains("needs a precision") {
                "--relative 4%"
            } else {
                ""
            };
            let answer = &sandbox
                .ok(&format!("analyze {input} {target} {precision} --procedure {name} --json"))
                .json()[0];
            assert!((number(answer, "estimate") / truth - 1.0).abs() < 0.15, "{answer}");
        }
    }
    let answers = sandbox
        .ok(&format!("analyze {} --quantile 0.9 --json --plot p.svg", files.join(" ")))
        .json();
    assert!(
        answers[0]["procedure"] == "pooled_replications" && sandbox.read("p.svg").contains("Welch")
    );
    sandbox
        .harness("analyze r0 r1 --quantile 0.9 --procedure sqsts")
        .exits(2)
        .says("use block_score, pooled_replications");
    sandbox
        .harness("analyze r0 --mean --procedure sqsts")
        .exits(2)
        .says("use block_score, block_score_seq, short_run");
    sandbox.harness("analyze r0 ./r0 --mean").exits(2).says("given twice");
}

#[test]
fn too_little_data_says_how_much_is_needed() {
    let sandbox = Sandbox::new();
    queue(&sandbox, "a", 20_000, 0);
    let answer =
        &sandbox.harness("analyze a --mean --absolute 0.01 --warmup 0 --json").exits(3).json()[0];
    let longer_arm = number(answer, "upper") - number(answer, "estimate");
    let wanted = 20_000.0 * (longer_arm / 0.01).powi(2);
    assert!(
        answer["status"] == "needs_more_data"
            && (number(answer, "needed") / wanted - 1.0).abs() < 0.05,
        "{answer}"
    );
    let answer =
        &sandbox.harness("analyze a --quantile 0.9 --procedure sqsts --json").exits(3).json()[0];
    assert_eq!((&answer["needed"], &answer["lower"]), (&32_768.into(), &Value::Null));
    sandbox
        .harness("analyze a --quantile 0.9999 --max-samples 500")
        .exits(3)
        .says("36,887 values are needed");
    sandbox.harness("analyze a --mean --max-samples 4").exits(3).says("there are 4");
}

#[test]
fn data_with_no_steady_state_or_a_bad_value_get_a_named_cause() {
    let sandbox = Sandbox::new();
    let values = queue(&sandbox, "a", 50_000, 0);
    write_values(&sandbox, "trend", values.iter().zip(0..).map(|(x, i)| x + f64::from(i) * 1e-3));
    write_values(&sandbox, "totalled", values.iter().copied().chain([values.iter().sum()]));
    sandbox.ok("analyze totalled --mean").says("sum up the others");
    write_values(
        &sandbox,
        "fanning",
        values.iter().zip(0..).map(|(x, i)| (x - 1.0) * f64::from(i)),
    );
    sandbox.harness("analyze fanning --quantile 0.95").exits(3).says("0.95-quantile rises");
    write_values(&sandbox, "constant", [4.0; 5000]);
    write_values(&sandbox, "nan", [1.0, f64::NAN].into_iter().chain(values));
    for target in ["--mean", "--quantile 0.9"] {
        let answer = &sandbox
            .harness(&format!("analyze trend {target} --json --plot p.svg"))
            .exits(3)
            .says("no steady state")
            .json()[0];
        assert_eq!(answer["status"], "tests_failed");
        sandbox
            .harness(&format!("analyze constant {target} --plot p.svg"))
            .exits(3)
            .says("constant");
        sandbox.harness(&format!("analyze nan {target} --warmup 100")).exits(2).says("line 2");
        sandbox.ok(&format!("analyze nan {target} --skip-invalid")).says("left out 1 row");
    }
}

#[test]
fn the_interval_scales_and_shifts_with_the_data() {
    let sandbox = Sandbox::new();
    let values = queue(&sandbox, "a", 50_000, 0);
    let plain = sandbox.ok("analyze a --mean --quantile 0.9 --json").json();
    for (shift, scale) in [(0.0, 1e-250), (0.0, 1e200), (1e9, 1e-3)] {
        write_values(&sandbox, "b", values.iter().map(|x| shift + scale * x));
        let moved = sandbox.ok("analyze b --mean --quantile 0.9 --json --plot p.svg").json();
        for (target, key) in [(0, "lower"), (0, "upper"), (1, "lower"), (1, "upper")] {
            assert!(
                ((number(&moved[target], key) - shift) / scale - number(&plain[target], key)).abs()
                    < 1e-3,
                "{scale} {moved}"
            );
        }
    }
}

#[test]
fn time_weights_give_the_time_average() {
    let sandbox = Sandbox::new();
    // Each value holds for as long as it is large, so Exp(1) becomes Gamma(2).
    let mut time = 0.0;
    let row = |text: &str| {
        let row = format!("{time},{text}\n");
        time += text.parse::<f64>().unwrap();
        row
    };
    sandbox.write(
        "t.csv",
        "t,x\n".to_owned()
            + &sandbox.ok("simulate iid --samples 50000").out.lines().map(row).collect::<String>(),
    );
    let answers =
        sandbox.ok("analyze t.csv --time t --column x --mean --quantile 0.5 --json").json();
    assert_close_to(&answers[0], 2.0);
    assert_close_to(&answers[1], 1.678_346_990);
}

#[cfg(unix)]
#[test]
fn an_endless_simulator_is_read_only_as_far_as_needed() {
    let sandbox = Sandbox::new();
    let piped = |options: &str| {
        sandbox.shell(&format!("harness simulate {QUEUE} | harness analyze - --json {options}"))
    };
    let answer = &piped("--quantile 0.9 --relative 2% --warmup 1000").exits(0).json()[0];
    assert_close_to(answer, QUANTILE);
    assert!(number(answer, "half_length") <= 0.02 * number(answer, "estimate"));
    assert_eq!(answer["observations"], answer["sample_size"]);
    let capped = &piped("--mean --relative 0.1% --max-samples 200000")
        .exits(3)
        .says("raise --max-samples")
        .json()[0];
    assert!(number(capped, "observations") <= 2e5 && number(capped, "needed") > 2e5);
    // Too few for the sequential procedure, but enough for the precision.
    assert_eq!(
        piped("--mean --relative 50% --max-samples 9000").exits(0).json()[0]["procedure"],
        "short_run"
    );
    sandbox
        .shell("seq 200000 | harness analyze - --mean --relative 1%")
        .exits(3)
        .says("no steady state");
    assert_eq!(piped("--mean --max-samples 9000").exits(0).json()[0]["sample_size"], 9000);
}

#[test]
fn a_parquet_file_is_read() {
    let sandbox = Sandbox::with(
        "replications = 500\nmean = true\nprocess = { kind = \"iid\" }\nprocedure = { kind = \"naive_t\", samples = 50 }",
    );
    sandbox.ok("run s.toml");
    let answers = sandbox.ok("analyze results/s/replications.parquet --column estimate --where status=ok --mean --warmup 0 --json").json();
    sandbox.copy_in("tests/fixtures/data", ".");
    let dated = sandbox.harness("analyze dated.parquet --column wait --mean --json").exits(3);
    assert_eq!(dated.json()[0]["estimate"], 2.5);
    sandbox
        .harness("analyze dated.parquet --column when --mean")
        .exits(2)
        .says("holds dates or times");
    assert!(
        (number(&answers[0], "estimate")
            - sandbox.numbers("results/s/summary.csv", "mean_estimate")[0])
            .abs()
            < 1e-12
    );
}

#[test]
fn sorted_and_binned_values_have_lost_their_order() {
    let sandbox = Sandbox::new();
    let mut values = queue(&sandbox, "a", 5000, 0);
    values.sort_by(f64::total_cmp);
    write_values(&sandbox, "sorted", values);
    sandbox.harness("analyze sorted --mean").exits(3).says("give the raw series");
    let rows = (1..300).map(|bin| format!("{},{}\n", bin * bin, 1 + bin * 37 % 101));
    sandbox.write("bins.csv", "x,count\n".to_owned() + &rows.collect::<String>());
    let bins = sandbox.harness("analyze bins.csv --column x --mean --json").exits(3);
    assert_eq!(bins.says("histogram").json()[0]["estimate"], Value::Null);
}

#[test]
fn all_columns_get_the_answers_that_each_gets_alone() {
    let sandbox = Sandbox::new();
    let [a, b] = [0, 1].map(|replication| queue(&sandbox, "q", 8000, replication));
    let row = |i: usize| {
        let gap = if i == 7000 { "NaN".into() } else { a[i].to_string() };
        format!("{},{},{},{},{gap}\n", i / 2000, i % 2000, a[i], b[i])
    };
    sandbox.write(
        "t.csv",
        "chain,draw,a,=b,gap\n".to_owned() + &(0..8000).map(row).collect::<String>(),
    );
    let all = sandbox.harness("analyze t.csv --all-columns --mean --json").exits(3).json();
    let alone = sandbox.ok("analyze t.csv --column =b --mean --json").json();
    assert!(all.as_array().unwrap().len() == 3 && all[1]["column"] == "=b");
    for key in ["estimate", "lower", "r_hat"] {
        assert_eq!(number(&all[1], key), number(&alone[0], key));
    }
    assert!(all[2]["reason"].as_str().unwrap().contains("chain=3 in t.csv: the one at index 1000"));
    sandbox.harness("analyze t.csv --all-columns --mean").exits(3).says("R-hat");
    sandbox.harness("analyze t.csv --all-columns --mean --csv").exits(3).says("'=b,mean,");
}

#[test]
fn weights_and_a_period_come_from_options() {
    let sandbox = Sandbox::new();
    let values = queue(&sandbox, "a", 6050, 0);
    let rows = values.iter().zip(0..).map(|(x, i)| format!("{x},{}\n", i % 3));
    sandbox.write("w.csv", "x,weight\n".to_owned() + &rows.collect::<String>());
    sandbox.ok("analyze w.csv --column x --mean").says("looks like weights");
    let answer = &sandbox.ok("analyze w.csv --weight weight --mean --warmup 0 --json").json()[0];
    let sum = |term: fn(f64) -> f64| -> f64 {
        values.iter().zip(0..).map(|(&x, i)| term(x) * f64::from(i % 3)).sum()
    };
    assert!((number(answer, "estimate") - sum(|x| x) / sum(|_| 1.0)).abs() < 1e-12);
    sandbox.harness("analyze w.csv --weight weight --procedure naive_t").exits(2).says("default");

    let answer = &sandbox.ok("analyze a --period 100 --mean --warmup 0 --json").json()[0];
    assert!((number(answer, "estimate") - values[50..].iter().sum::<f64>() / 6000.0).abs() < 1e-12);
    sandbox.harness("analyze a --period 2000 --mean").exits(3).says("8,000 values are needed");
    sandbox.harness("analyze a --period 0").exits(2).says("positive");
}

#[test]
fn the_kind_auto_is_what_analyze_does_to_a_file_and_to_a_pipe() {
    let sandbox = Sandbox::with(
        r#"replications = 1
        mean = true
        quantiles = 0.9
        exceeds = 2
        process = { kind = "mm1", arrival_rate = 0.5, service_rate = 1 }
        procedure = [
            { kind = "auto", samples = 50_000 },
            { kind = "auto", label = "pipe", precision = { relative = 0.02 } },
        ]"#,
    );
    queue(&sandbox, "a", 50_000, 0);
    sandbox.ok("run s.toml");
    let targets = "--mean --quantile 0.9 --exceeds 2 --json";
    let file = sandbox.ok(&format!("analyze a {targets}")).json();
    // In a study each target has a pipe of its own.
    let pipe = ["--mean", "--quantile 0.9", "--exceeds 2"].map(|target| {
        let line =
            format!("harness simulate {QUEUE} | harness analyze - {target} --relative 2% --json");
        sandbox.shell(&line).exits(0).json()[0].clone()
    });
    let answers = || file.as_array().unwrap().iter().chain(&pipe);
    for key in ["half_length", "sample_size"] {
        let ours: Vec<f64> = answers().map(|answer| number(answer, key)).collect();
        assert_eq!(ours, sandbox.numbers("results/s/summary.csv", key));
    }
    assert_close_to(&pipe[2], 0.5 * libm::exp(-1.0));
    assert_eq!(pipe[2]["procedure"], "block_score_seq");
}

#[test]
fn a_setting_with_no_procedure_still_addresses_the_published_one() {
    let sandbox = Sandbox::new();
    queue(&sandbox, "a", 50_000, 0);
    let answers = sandbox.ok("analyze a --mean --quantile 0.9 --set warmup=100 --json").json();
    assert!(answers[0]["procedure"] == "heidelberger_welch" && answers[1]["procedure"] == "fquest");
}

#[test]
fn chances_and_densities_come_from_one_run_or_from_replications() {
    let sandbox = Sandbox::new();
    (0..6).for_each(|index| drop(queue(&sandbox, &format!("r{index}"), 40_000, index)));
    for files in ["r0", "r0 r1 r2 r3 r4 r5"] {
        let command = format!("analyze {files} --exceeds 2 --density 2 --json --plot p.svg");
        let answers = sandbox.ok(&command).json();
        assert_close_to(&answers[0], 0.5 * libm::exp(-1.0));
        assert_close_to(&answers[1], 0.25 * libm::exp(-1.0));
        assert!(answers[1]["target"] == "density" && answers[1]["x"] == 2.0);
        sandbox.harness(&format!("analyze {files} --exceeds 500")).exits(3).says("none of the");
        sandbox.harness(&format!("analyze {files} --density 0")).exits(3).says("no density");
    }
    sandbox.harness("analyze r0 --exceeds 2 --procedure sqsts").exits(2).says("share above 2");
    sandbox.harness("analyze r0 --density 2 --bandwidth 0").exits(2).says("positive");
}
