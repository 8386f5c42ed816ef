//! `compare`, verdicts, and the results of benchmark tools.

use crate::sandbox::{Sandbox, repository};
use serde_json::{Value, json};

const BEFORE: [f64; 5] = [10.1, 9.8, 10.0, 10.3, 9.9];
const AFTER: [f64; 5] = [10.9, 11.6, 10.4, 11.0, 11.3];

#[track_caller]
fn assert_close(row: &Value, key: &str, expected: f64) {
    assert!((row[key].as_f64().unwrap() - expected).abs() < 1e-6, "{key} in {row}");
}

fn go(benchmarks: &[(&str, [f64; 5])]) -> String {
    let lines = benchmarks.iter().flat_map(|(name, times)| {
        times.map(|time| {
            format!("Benchmark{name}-8 \t 1000\t {time} ns/op\t {} MB/s\n", 100.0 / time)
        })
    });
    format!("goos: linux\npkg: example\n{}PASS\nok  \texample\t1.2s\n", lines.collect::<String>())
}

fn with_go_files() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("old.txt", go(&[("Sort", BEFORE), ("Gone", BEFORE)]));
    sandbox.write("new.txt", go(&[("Sort", AFTER), ("Added", AFTER)]));
    sandbox
}

/// A table with one row for each replication of each design.
fn designs(levels: &[(&str, f64)]) -> String {
    let row = |(name, level): &(&str, f64)| {
        (0..5)
            .map(|run| format!("{name},{run},{}\n", level + BEFORE[(run + name.len()) % 5]))
            .collect::<String>()
    };
    format!("design,rep,cost\n{}", levels.iter().map(row).collect::<String>())
}

#[test]
fn a_benchmark_that_failed_is_named() {
    let sandbox = with_go_files();
    sandbox.write("new.txt", go(&[("Sort", AFTER)]) + "--- FAIL: BenchmarkGone-8\nFAIL\n");
    sandbox.ok("compare old.txt new.txt").says("missing or incomplete: `Gone-8`");
}

#[test]
fn a_few_timings_get_welchs_interval_and_fiellers() {
    let output = with_go_files().ok("compare old.txt new.txt --json");
    let rows = output
        .says("only in old: Gone-8; only in new: Added-8")
        .says("one start of the program")
        .json();
    // SciPy: ttest_ind(after, before, equal_var=False).confidence_interval().
    assert_close(&rows[1], "difference_lower", 0.469447083);
    assert_close(&rows[1], "difference_upper", 1.570552917);
    assert_eq!(
        [&rows[1]["direction"], &rows[1]["unit"], &rows[0]["difference"]],
        [&json!("higher"), &json!("ns/op"), &Value::Null]
    );
    // At each of Fieller's limits, b − ρa is exactly t standard errors from zero.
    let [a, b, u, v] =
        [(0, "estimate"), (1, "estimate"), (0, "standard_error"), (1, "standard_error")]
            .map(|(row, key)| rows[row][key].as_f64().unwrap());
    let t = (1.570552917 - (b - a)) / libm::hypot(u, v);
    for key in ["ratio_lower", "ratio_upper"] {
        let ratio = rows[1][key].as_f64().unwrap();
        assert!(((b - ratio * a).abs() / libm::hypot(v, ratio * u) - t).abs() < 1e-5, "{key}");
    }
}

#[test]
fn a_verdict_sets_the_exit_code_and_knows_the_better_side() {
    let sandbox = with_go_files();
    for (options, code, words) in [
        ("old.txt new.txt --no-worse-than 2%", 1, "new is 10.2% slower than old"),
        ("old.txt new.txt --no-worse-than 2% --column MB/s", 1, "slower than old"),
        ("new.txt old.txt --no-worse-than 2% --column MB/s", 0, "faster than new"),
        ("old.txt new.txt --no-worse-than 2% --better higher", 0, "is met"),
        ("old.txt new.txt --at-most 12%", 3, "times as much data should decide it"),
        ("old.txt new.txt --at-most 12% --undecided pass", 0, "undecided"),
        ("old.txt new.txt --at-most 2", 0, "at most 2 ns/op"),
        ("old.txt new.txt --at-least -20% --at-most 20%", 0, "at least -20% and at most 20%"),
        ("old.txt new.txt --baseline new.txt --at-least 0", 1, "old is"),
    ] {
        sandbox.harness(&format!("compare {options}")).exits(code).says(words);
    }
    for (limit, code) in [("--at-most 11", 0), ("--at-most 9", 1), ("--at-least 10", 3)] {
        sandbox.harness(&format!("analyze old.txt --mean {limit}")).exits(code);
    }
}

#[test]
fn each_benchmark_tool_is_read_without_options() {
    let runs = BEFORE.map(|time| json!({"warmups": [[1, 99]], "values": [time - 0.5, time + 0.5]}));
    let runs: Vec<Value> = [json!({"warmups": [[1, 99]]})].into_iter().chain(runs).collect();
    let repetitions = BEFORE
        .map(|time| json!({"name": "f", "run_name": "f", "real_time": time, "time_unit": "us"}));
    let summary =
        json!({"name": "f_stddev", "run_name": "f", "aggregate_name": "stddev", "real_time": 0.2});
    let repetitions: Vec<Value> = repetitions.into_iter().chain([summary]).collect();
    let metric = json!({"score": 1, "scoreUnit": "ops/s", "rawData": BEFORE.map(|time| [time - 0.5, time + 0.5])});
    for (document, name, unit, replications) in [
        (
            json!([{"benchmark": "f", "mode": "thrpt", "forks": 5, "params": {"n": "8"}, "primaryMetric": metric}]),
            "f n=8",
            "ops/s",
            5,
        ),
        (
            json!({"benchmarks": [{"runs": runs}], "metadata": {"name": "f", "unit": "second"}}),
            "f",
            "s",
            5,
        ),
        (
            json!({"sampling_mode": "Flat", "iters": [4, 4, 4, 4, 4], "times": BEFORE.map(|time| 4.0 * time)}),
            "benchmark",
            "ns",
            1,
        ),
        (
            json!({"machine_info": {}, "benchmarks": [{"fullname": "f", "stats": {"rounds": 5, "data": BEFORE}}]}),
            "f",
            "s",
            1,
        ),
        (json!({"context": {}, "benchmarks": repetitions}), "f", "us", 1),
        (json!({"results": [{"command": "f", "mean": 1, "times": BEFORE}]}), "f", "s", 1),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("result.json", document.to_string());
        let answer = &sandbox.ok("analyze result.json --mean --json").json()[0];
        assert_close(answer, "estimate", 10.02);
        assert_eq!(
            [&answer["group"]["benchmark"], &answer["unit"], &answer["replications"]],
            [&json!(name), &json!(unit), &json!(replications)]
        );
    }
}

#[test]
fn replications_are_paired_by_their_numbers() {
    let sandbox = Sandbox::new();
    let rows = |name: &str, order: [usize; 5], values: [f64; 5]| {
        order.map(|run| format!("{name},{run},{}\n", values[run])).concat()
    };
    sandbox.write(
        "t.csv",
        format!(
            "design,rep,x\n{}{}",
            rows("a", [0, 1, 2, 3, 4], BEFORE),
            rows("b", [3, 0, 4, 2, 1], AFTER)
        ),
    );
    let row =
        &sandbox.ok("compare t.csv --column x --group design --by rep --paired --json").json()[1];
    // The differences have a variance of 0.322.
    assert_close(row, "difference_lower", 1.02 - 2.776_445_105 * (0.322_f64 / 5.0).sqrt());
}

#[test]
fn pairing_shortens_the_interval_for_two_queues_with_common_numbers() {
    let sandbox = Sandbox::new();
    for (name, rate) in [("slow", 1.0), ("fast", 1.02)] {
        std::fs::create_dir(sandbox.path(name)).unwrap();
        for seed in [9, 10, 11] {
            let line = format!(
                "simulate mm1 --set arrival_rate=0.7 --set service_rate={rate} --samples 4e4 --seed {seed}"
            );
            sandbox.write(format!("{name}/run{seed}.txt"), sandbox.ok(&line).out);
        }
    }
    let limits = |rows: Value| {
        ["difference_lower", "difference_upper"].map(|key| rows[1][key].as_f64().unwrap())
    };
    let apart = limits(sandbox.ok("compare slow fast --json").says("--paired would give").json());
    let paired = limits(sandbox.ok("compare slow fast --paired --json").json());
    let truth = 0.7 / (1.02 * 0.32) - 0.7 / 0.3;
    assert!(
        (paired[0] + paired[1] - 2.0 * truth).abs() < 2.0 * (paired[1] - paired[0]),
        "{paired:?}"
    );
    assert!(apart[1] - apart[0] > 3.0 * (paired[1] - paired[0]), "{apart:?} {paired:?}");
    for target in ["--quantile 0.9", "--exceeds 5", "--tail-mean 0.9", "--density 3"] {
        let [apart, paired] = ["", "--paired"].map(|how| {
            limits(sandbox.ok(&format!("compare slow fast {target} {how} --json")).json())
        });
        assert!(apart[1] - apart[0] > paired[1] - paired[0] && paired[1] > paired[0], "{target}");
    }
}

#[test]
fn the_best_are_those_that_nothing_clearly_beats() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", designs(&[("a", 5.0), ("bb", 0.05), ("ccc", 0.0)]) + "lone,0,1\n");
    let marks = |options: &str, key: &str| {
        let line = format!("compare t.csv --column cost --group design --by rep --json {options}");
        let rows = sandbox.harness(&line).exits(3).json();
        [0, 1, 2, 3].map(|row| rows[row][key].as_bool().unwrap())
    };
    // A system without an interval is not ruled out, and does not stop the others.
    assert_eq!(marks("--best lowest", "could_be_best"), [false, true, true, true]);
    assert_eq!(marks("--best highest", "could_be_best"), [true, false, false, true]);
    sandbox.write("t.csv", designs(&[("a", 5.0), ("bb", 0.05), ("ccc", 0.0)]));
    let line = "compare t.csv --column cost --group design --by rep --best lowest --margin";
    sandbox.ok(&format!("{line} 5%")).says("bb and ccc are within the margin");
    sandbox.ok(&format!("{line} 0.01")).says("No system is shown to be within the margin");
}

#[test]
fn bad_requests_name_their_cause() {
    let sandbox = with_go_files();
    let column = |name: &str, values: &[f64]| {
        values.iter().fold(format!("{name}\n"), |text, x| format!("{text}{x}\n"))
    };
    sandbox.write("x.csv", column("x", &BEFORE));
    sandbox.write("y.csv", column("y", &AFTER));
    sandbox.write("long.csv", column("x", &[&AFTER[..], &[10.7]].concat()));
    sandbox.write("zero.csv", column("x", &BEFORE.map(|x| x - 10.0)));
    sandbox.write("us.txt", sandbox.read("new.txt").replace("ns/op", "us/op"));
    for (line, words) in [
        ("compare x.csv", "only one system"),
        ("compare x.csv y.csv", "systems must have the same columns"),
        ("compare old.txt us.txt", "measure both in one unit"),
        ("compare x.csv long.csv --paired", "one has 5 values and the other 6"),
        ("compare zero.csv x.csv --at-most 2%", "may be zero"),
        ("compare x.csv long.csv --no-worse-than 2%", "--better lower"),
        ("compare x.csv long.csv --baseline z", "is no system"),
        ("compare x.csv long.csv --margin 1", "--margin needs --best"),
        ("compare x.csv long.csv --html x.csv", "would overwrite"),
        ("analyze x.csv --at-most 3", "exactly one target"),
        ("analyze x.csv --mean --at-most 3%", "no baseline"),
        ("analyze x.csv --mean --at-most 3ms", "is no limit"),
        ("analyze x.csv --mean --at-most 3 --at-least 4", "swap them"),
    ] {
        sandbox.harness(line).exits(2).says(words);
    }
}

#[test]
fn names_stay_text_in_every_form() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", designs(&[("<script>a|b", 0.0), ("系统", 1.0)]));
    for command in ["compare", "analyze"] {
        let line = format!("{command} t.csv --column cost --group design --by rep --mean");
        let markdown = sandbox.ok(&format!("{line} --markdown --html p.html --plot p.svg")).out;
        assert!(markdown.contains(r"&lt;script&gt;a\|b"), "{markdown}");
        for text in ["p.html", "p.svg"].map(|file| sandbox.read(file)) {
            assert!(
                text.contains("&lt;script&gt;")
                    && text.contains("系统")
                    && !text.contains("<script")
            );
        }
        assert_eq!(sandbox.ok(&format!("{line} --csv")).out.lines().count(), 3);
    }
}

#[test]
fn a_study_of_a_pair_counts_false_alarms_and_power() {
    let sandbox = Sandbox::new();
    let pair = |mean: f64| {
        format!(
            r#"{{ label = "m{mean}", kind = "pair", baseline = {{ kind = "ar1", phi = 0.5 }}, system = {{ kind = "ar1", phi = 0.5, mean = {mean} }} }}"#
        )
    };
    let spec = format!(
        "seed = 1\nreplications = 200\nmean = true\nprocess = [{}, {}]\n",
        pair(0.0),
        pair(1.0)
    );
    sandbox
        .write("s.toml", format!("{spec}procedure = [{{ kind = \"compare\", samples = 2000 }}]"));
    sandbox.ok("run s.toml --out out");
    let cell = |name: &str, row: usize| {
        sandbox.column("out/summary.csv", name)[row].parse::<f64>().unwrap()
    };
    assert!(cell("false_alarms", 0) < 0.1 && cell("coverage", 1) > 0.9);
    assert_eq!([cell("truth", 1), cell("power", 1)], [1.0, 1.0]);
    sandbox.write("s.toml", format!("{spec}procedure = [{{ kind = \"spsts\" }}]"));
    sandbox.harness("run s.toml --out other").exits(2).says("use compare");
}

#[cfg(unix)]
#[test]
fn the_example_gate_fails_only_on_a_clear_loss() {
    let sandbox = with_go_files();
    sandbox.write("same.txt", go(&[("Sort", [10.2, 9.7, 10.1, 10.4, 10.0])]));
    let gate = format!(
        "unset GITHUB_STEP_SUMMARY; sh '{}' old.txt",
        repository("examples/ci/gate.sh").display()
    );
    sandbox.shell(&format!("{gate} same.txt")).exits(0);
    sandbox.shell(&format!("{gate} new.txt")).exits(1);
    assert!(sandbox.read("comparison.md").contains("| missed |"));
    assert!(sandbox.read("comparison.html").contains("slower than old"));
}

#[test]
fn a_stored_run_with_nested_processes_is_known_again() {
    let sandbox = Sandbox::new();
    let system = r#"{ of = { kind = "ar1", phi = 0.5 }, kind = "shaped", level_sd = 1 }"#;
    let process =
        format!("process = [{{ kind = \"pair\", baseline = {system}, system = {system} }}]");
    let procedure = r#"procedure = [{ kind = "compare", samples = 500, replications = 5 }]"#;
    sandbox.write(
        "s.toml",
        format!("seed = 1\nreplications = 4\nmean = true\n{process}\n{procedure}"),
    );
    sandbox.ok("run s.toml --out out");
    sandbox.ok("check s.toml --baseline out --exact --out again").says("1 identical");
}

#[test]
fn a_lenient_gate_stops_a_loss_that_is_plain_but_has_no_verdict() {
    let sandbox = Sandbox::new();
    let gate = |old: &[u32], new: &[u32]| {
        for (file, times) in [("old.txt", old), ("new.txt", new)] {
            let lines = times.iter().map(|time| format!("BenchmarkA-8 1000 {time} ns/op\n"));
            sandbox.write(file, lines.collect::<String>());
        }
        sandbox.harness("compare old.txt new.txt --no-worse-than 2% --undecided pass")
    };
    let usual = [1000, 1010, 990, 1003, 997, 1005, 995, 1001];
    // An outlier gives a warning, and so leaves the verdict undecided.
    gate(&usual, &[2000, 2010, 1990, 2003, 1997, 2900, 1995, 2001])
        .exits(3)
        .says("seems to be missed");
    gate(&usual, &[1000, 1010, 990, 1003, 997, 1900, 995, 1001]).exits(0).says("undecided");
    // Too few values, or constant ones, give no interval.
    gate(&usual[..3], &[5000, 5100, 4900]).exits(3).says("seems to be missed");
    gate(&usual[..3], &[1100, 1000, 1050]).exits(0).says("there is no interval");
    gate(&[2; 8], &[20; 8]).exits(3);
    gate(&[2; 8], &[2; 8]).exits(0);
    sandbox.harness("analyze new.txt --mean --at-most 1 --undecided pass").exits(3);
    sandbox.harness("analyze new.txt --mean --at-most 3 --undecided pass").exits(0);
    sandbox.harness("compare old.txt new.txt --at-least 2% --at-most 2%").exits(2).says("negative");
}
