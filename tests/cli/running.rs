//! `analyze --run` and `compare --run`, on small programs.
#![cfg(unix)]

use crate::sandbox::{Output, Sandbox, repository};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

/// It runs until it is stopped. Its mean wait is 1 if `{rate}` is 1.
const QUEUE: &str =
    "harness simulate mm1 --set arrival_rate=0.5 --set service_rate={rate} --seed {seed}";
/// One replication, which prints a whole number from 0 to 999.
const DRAW: &str = "echo $(({seed} % 1000))";

fn queue() -> String {
    QUEUE.replace("{rate}", "1")
}

fn harness(sandbox: &Sandbox, line: &str) -> Output {
    sandbox.shell(&format!("harness {line}"))
}

fn start(sandbox: &Sandbox, line: &str) -> Child {
    let mut command = sandbox.command(line);
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).stdin(Stdio::piped()).spawn().unwrap()
}

fn wait_for(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60));
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn signal(name: &str, id: impl ToString) -> bool {
    let line = format!("kill -s {name} {} 2>/dev/null", id.to_string());
    std::process::Command::new("sh").args(["-c", &line]).status().unwrap().success()
}

#[test]
fn streams_give_the_same_bytes_for_any_jobs_and_from_their_folder() {
    let sandbox = Sandbox::new();
    let run = |jobs| {
        let options = format!("--mean --relative 2% --json --jobs {jobs} --save out{jobs}");
        harness(&sandbox, &format!("analyze --run '{}' {options}", queue())).exits(0)
    };
    let (one, three) = (run(1), run(3));
    assert_eq!(one.out, three.out);
    sandbox.assert_same_bytes("out1", "out3");
    let (answer, again) = (&one.json()[0], &sandbox.ok("analyze out1 --mean --json").json()[0]);
    assert_eq!((&answer["replications"], &answer["lower"]), (&8.into(), &again["lower"]));
    assert!((answer["estimate"].as_f64().unwrap() - 1.0).abs() < 0.04);
}

#[test]
fn replications_count_in_the_order_of_their_seeds_however_long_they_take() {
    let sandbox = Sandbox::new();
    // High values are slow, so taking runs as they finish would lower the mean.
    let slow = "x=$(({seed} % 1000)); [ $x -lt 700 ] || sleep 0.03; echo $x";
    let run = |command: &str, jobs| {
        let options = format!("--mean --relative 15% --json --jobs {jobs}");
        harness(&sandbox, &format!("analyze --run '{command}' {options}")).exits(0).out
    };
    assert_eq!(run(slow, 7), run(DRAW, 1));
}

#[test]
fn a_table_gives_each_output_and_a_filter_reads_on() {
    let sandbox = Sandbox::new();
    let table = "echo a,b; echo $(({seed} % 10)),$(({seed} % 7))";
    let all = harness(
        &sandbox,
        &format!("analyze --run '{table}' --all-columns --mean --absolute 0.5 --json"),
    );
    for (answer, mean) in all.exits(0).json().as_array().unwrap().iter().zip([4.5, 3.0]) {
        assert!((answer["estimate"].as_f64().unwrap() - mean).abs() < 1.0);
    }
    harness(&sandbox, &format!("analyze --run '{table}' --mean")).exits(2).says("--column");
    // A wait that is not zero is exponential, with a mean of 2.
    let line = format!(
        "analyze --run 'echo wait; {}' --where 'wait>0' --mean --relative 3% --json",
        queue()
    );
    let estimate = harness(&sandbox, &line).exits(0).json()[0]["estimate"].as_f64().unwrap();
    assert!((estimate - 2.0).abs() < 0.12);
}

#[test]
fn a_sweep_gives_verdicts_a_comparison_or_the_best() {
    let sandbox = Sandbox::new();
    let sweep = |task: &str, options: &str| {
        harness(
            &sandbox,
            &format!("{task} --run '{QUEUE}' --sweep rate=0.8,1,1.5 {options} --json"),
        )
    };
    let column = |output: Output, key: &str| -> Vec<_> {
        output.json().as_array().unwrap().iter().map(|row| row[key].to_string()).collect()
    };
    let verdicts = column(sweep("analyze", "--mean --at-most 1.1").exits(1), "verdict");
    assert_eq!(verdicts, [r#""missed""#, r#""met""#, r#""met""#]);
    let directions = column(sweep("compare", "--baseline 1 --save runs").exits(0), "direction");
    assert_eq!(directions, ["null", r#""higher""#, r#""lower""#]);
    sandbox.ok("compare runs --paired").says("1.5 is").says("lower than 0.8");
    let chosen = column(sweep("compare", "--best lowest --margin 2%").exits(0), "within_margin");
    assert_eq!(chosen, ["false", "false", "true"]);
}

#[test]
fn equal_systems_end_unfinished_at_the_cap() {
    let line = format!("compare --run '{DRAW}' --run '{DRAW}' --max-runs 40 --json");
    let rows = harness(&Sandbox::new(), &line).exits(3).json();
    assert_eq!(
        (&rows[1]["unfinished"], &rows[1]["direction"]),
        (&"max_runs".into(), &"unclear".into())
    );
    assert_eq!(rows[1]["replications"], 40);
}

#[test]
fn timed_commands_take_turns_in_a_random_order() {
    let sandbox = Sandbox::new();
    let line = "compare --run 'printf a >>log' --run 'printf b >>log; sleep 0.1' --measure time --at-most 2%";
    harness(&sandbox, line).exits(1).says("slower");
    // Each command's first run is made twice.
    let log = sandbox.read("log");
    let rounds: Vec<&[u8]> = log.as_bytes()[4..].chunks(2).collect();
    assert!(rounds.iter().all(|round| round[0] != round[1]), "{log}");
    assert!(rounds.contains(&&b"ab"[..]) && rounds.contains(&&b"ba"[..]), "{log}");
}

#[test]
fn a_fault_names_its_seed_and_is_never_passed_over() {
    let sandbox = Sandbox::new();
    let run = |command: &str| {
        harness(&sandbox, &format!("analyze --run '{command}' --mean --relative 1% --timeout 1"))
    };
    let complaints = ["echo hello; exit", "echo nan; exit", "echo error: code 17; exit"];
    for fault in ["exit 3", "kill -9 $$", "exit", "sleep 100"].into_iter().chain(complaints) {
        let command = format!(
            "if [ $((HARNESS_SEED % 16)) = 3 ]; then echo why $HARNESS_SEED >&2; {fault}; fi; {DRAW}"
        );
        let output = run(&command).exits(4);
        let seed = output.err.rsplit("why ").next().unwrap().trim().to_owned();
        assert!(output.out.is_empty());
        output.says(&format!("(seed {seed})"));
    }
    run(&format!("{DRAW}; sleep 100 &")).exits(4).says("kept its output open");
    let aborts =
        "seq $(({seed} % 9)) 30; [ $(({seed} % 5)) != 0 ] || echo FATAL: the queue overflowed";
    run(aborts).exits(4).says("a message among its values");
    for fixed in ["echo 5", "echo 0.1234567", "harness simulate iid"] {
        run(fixed).exits(4).says("ignore its seed");
    }
    sandbox.harness("analyze - --jobs 2").exits(2).says("--jobs needs --run");
    sandbox.harness("compare --run 'echo 1' --sweep n=1,2").exits(2).says("write {n}");
}

#[test]
fn a_killed_command_leaves_no_program_and_goes_on_to_the_same_answer() {
    let sandbox = Sandbox::new();
    let program = env!("CARGO_BIN_EXE_harness");
    let hold = "if [ -e hold ] && [ $(wc -l <started) -gt 5 ]; then echo $$ >id; mv id held; exec sleep 100; fi";
    for (name, model) in [("runs", DRAW.into()), ("streams", queue().replace("harness", program))] {
        let command = format!("echo >>started; {hold}; {model}");
        let line = format!("analyze --run '{command}' --mean --relative 10% --json --jobs 1");
        sandbox.write("hold", "");
        sandbox.write("started", "");
        let mut child = start(&sandbox, &format!("{line} --save {name}"));
        wait_for(|| sandbox.path("held").exists());
        child.kill().unwrap();
        child.wait().unwrap();
        let id = sandbox.read("held");
        let state =
            || std::process::Command::new("ps").args(["-o", "stat=", "-p", id.trim()]).output();
        wait_for(|| matches!(state().unwrap().stdout.first(), None | Some(b'Z')));
        ["hold", "held"].iter().for_each(|file| std::fs::remove_file(sandbox.path(file)).unwrap());

        let resumed = sandbox.ok(&format!("{line} --save {name}")).out;
        assert_eq!(resumed, sandbox.ok(&line).out);
        sandbox.write("started", "");
        assert_eq!(resumed, sandbox.ok(&format!("{line} --save {name}")).says("used again").out);
        assert_eq!(sandbox.read("started"), "");
        sandbox
            .harness(&format!("{line} --save {name} --seed 2"))
            .exits(2)
            .says("another model or seed");
    }
}

#[test]
fn ctrl_c_and_the_time_limit_give_what_is_known() {
    use std::io::Write;
    let sandbox = Sandbox::new();
    let slow = format!("echo >>started; [ $(wc -l <started) -lt 31 ] || exec sleep 100; {DRAW}");
    let child =
        start(&sandbox, &format!("analyze --run '{slow}' --mean --relative 1% --json --jobs 1"));
    wait_for(|| sandbox.path("started").exists() && sandbox.read("started").len() > 30);
    assert!(signal("INT", child.id()));
    let answer = &Output::from(child.wait_with_output().unwrap()).exits(130).json()[0];
    assert_eq!(
        (&answer["unfinished"], &answer["replications"]),
        (&"interrupted".into(), &30.into())
    );

    // The pipe stays open, and its last number is cut short.
    let mut child = start(&sandbox, "analyze - --mean --relative 0.1% --max-time 3s --json");
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all((sandbox.ok("simulate iid --samples 5000").out + "12").as_bytes()).unwrap();
    let answer = &Output::from(child.wait_with_output().unwrap()).exits(3).json()[0];
    assert_eq!(
        (&answer["unfinished"], &answer["observations"]),
        (&"max_time".into(), &5000.into())
    );
    assert!(answer["lower"].is_number());
}

/// By Erlang's formula the quantile is 71 s with 19 agents, and 42 s with 20.
#[test]
#[ignore = "needs Python with SimPy"]
fn the_call_centre_needs_twenty_agents() {
    let model = repository("examples/python/call_centre.py");
    let run = format!("python3 \"{}\" {{agents}} {{seed}}", model.display());
    let line = format!(
        "analyze --run '{run}' --sweep agents=18,19,20,21,22 --quantile 0.95 --at-most 60 --json"
    );
    let rows = harness(&Sandbox::new(), &line).exits(1).json();
    let verdicts: Vec<_> = rows.as_array().unwrap().iter().map(|row| &row["verdict"]).collect();
    assert_eq!(verdicts, ["missed", "missed", "met", "met", "met"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_program_that_leaves_its_process_group_is_stopped_too() {
    let sandbox = Sandbox::new();
    sandbox.write("hold.sh", "echo $$ >id; exec sleep 1000");
    let line =
        "analyze --run 'timeout 1000 sh hold.sh | cat' --mean --timeout 1 --jobs 1 --streams 1";
    harness(&sandbox, line).exits(4).says("stopped after 1 s");
    let id = sandbox.read("id");
    let state = || std::process::Command::new("ps").args(["-o", "stat=", "-p", id.trim()]).output();
    wait_for(|| matches!(state().unwrap().stdout.first(), None | Some(b'Z')));
}

#[test]
fn a_change_that_alters_nothing_meets_its_limit_and_a_banner_does_no_harm() {
    let sandbox = Sandbox::new();
    let line = format!("compare --run '{DRAW}' --run '{DRAW}; true' --at-most 5% --json");
    let rows = harness(&sandbox, &line).exits(0).json();
    assert!(rows[1]["difference"] == 0.0 && rows[1]["difference_upper"].as_f64().unwrap() > 0.0);
    harness(&sandbox, &format!("analyze --run 'echo seed = {{seed}}; {}' --mean", queue()))
        .exits(0);
}
