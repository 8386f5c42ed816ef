//! Users' own programs as processes and procedures.

use crate::interruption::{signal, wait_for};
use crate::sandbox::Sandbox;
use std::process::Stdio;

const HARNESS: &str = env!("CARGO_BIN_EXE_harness");
const NAIVE: &str = "[[procedure]]\nkind = \"naive_t\"\nsamples = 100\n";
const NORMAL: &str = "[[process]]\nkind = \"iid\"\ndistribution = \"normal\"\n";

fn simulator(settings: &str) -> Sandbox {
    Sandbox::with(&format!(
        "replications = 20\nmean = true\n{NAIVE}[[process]]\nkind = \"command\"\n{settings}"
    ))
}

fn procedure(script: &str, settings: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!(
        "replications = 20\nmean = true\n{NORMAL}[[procedure]]\nkind = \"command\"\nrun = \"sh p.sh\"\n{settings}"
    ));
    sandbox.write("p.sh", script);
    sandbox
}

#[test]
#[ignore = "needs Python with NumPy"]
fn a_users_own_rule_of_selection_is_scored() {
    let sandbox = Sandbox::with(
        "replications = 1000\nmean = true\n\
         process = { kind = \"contest\", systems = 2, gap = 0.5, of = { kind = \"iid\", distribution = \"normal\" } }\n\
         procedure = { kind = \"command\", run = \"python3 p.py\", series = 2 }",
    );
    sandbox.copy_in("examples/python", ".");
    sandbox.write(
        "p.py",
        "from harness_bridge import *\ndef f(series, goal):\n    \
         i = max((0, 1), key=lambda own: series.first(8, own).mean())\n    \
         return Interval(i, i - 0.5, i + 0.5)\nserve(f)",
    );
    sandbox.ok("run s.toml --out r");
    // The gap is one standard error of the difference, so the chance is Φ(1), to within 0.012.
    let figure = |name| sandbox.numbers("r/summary.csv", name)[0];
    assert!((figure("coverage") - 0.8413).abs() < 0.035, "{}", figure("coverage"));
    assert_eq!(figure("sample_size"), 16.0);
}

#[test]
fn a_simulator_gets_its_own_seed_and_may_print_text_or_doubles() {
    let run = format!("'{HARNESS}' simulate iid --seed {{seed}}");
    let text = simulator(&format!("run = \"{run}\""));
    let raw = simulator(&format!("run = \"{run} --raw\"\nformat = \"raw\"\ntrue_mean = 1"));
    text.ok("run s.toml --out out --quiet")
        .says("this study runs the command")
        .says("true values are not known");
    raw.ok("run s.toml --out out");
    assert_eq!(
        text.column("out/summary.csv", "mean_estimate"),
        raw.column("out/summary.csv", "mean_estimate")
    );
    assert_eq!(text.column("out/summary.csv", "coverage"), [""]);
    let figure = |name| raw.numbers("out/summary.csv", name)[0];
    assert!(figure("bias_se") > 0.0 && figure("bias").abs() < 4.0 * figure("bias_se"));
}

#[test]
fn a_crash_fails_one_replication_and_can_be_replayed() {
    let sandbox = simulator("run = \"sh m.sh\"");
    sandbox.write("m.sh", "echo >> started; case $HARNESS_SEED in *[0-2]) echo 1; echo boom >&2; exit 3;; esac; seq $HARNESS_SEED 9999999999");
    sandbox.ok("run s.toml --out out").says("Failed (command_failed)");
    assert!((1.0..20.0).contains(&sandbox.numbers("out/summary.csv", "failed")[0]));
    let started = sandbox.read("started");
    sandbox.ok("report out");
    sandbox.ok("merge out --out merged");
    sandbox.ok("run s.toml --dry-run");
    assert_eq!(sandbox.read("started"), started);
    let page = sandbox.read("out/report.html");
    let options = page[page.find("--cell").unwrap()..].split('<').next().unwrap();
    sandbox.ok(&format!("replay out {options}")).says("exit status: 3").says("boom");
    sandbox.write("m.sh", "seq 500");
    sandbox.harness("run s.toml --out out").exits(2).says("the code has changed");
    sandbox.write("m.sh", "exit 1");
    sandbox.harness("run s.toml --out out").exits(4).says("worked before");
    sandbox.write("m.sh", "seq $HARNESS_SEED 9999999999");
    sandbox.ok("run s.toml --out out");
    assert_eq!(sandbox.column("out/summary.csv", "failed"), ["0"]);
    simulator("run = \"seq 500\"")
        .harness("run s.toml")
        .exits(4)
        .says("the same path in every replication");
}

#[test]
fn a_command_that_always_fails_stops_the_study_and_can_be_mended() {
    let cases = [
        (simulator("run = \"no-such-program\""), "no-such-program"),
        (simulator("run = \"echo 1; echo nan\""), "printed \"nan\""),
        (simulator("run = \"sleep 100\"\ntimeout = 0.05"), "raise `timeout`"),
        (procedure("echo oops >&2", ""), "oops"),
        (procedure("read goal; echo hello world", ""), "printed \"hello world\""),
        (procedure("read goal; echo interval 0 1 -1 0 0 0", ""), "printed \"interval"),
        (
            procedure("read goal; echo need 0 1000000; sleep 100", "timeout = 0.05"),
            "raise `timeout`",
        ),
    ];
    for (sandbox, reason) in &cases {
        sandbox
            .harness("run s.toml --out out --replications 100000")
            .exits(4)
            .says("failed in every replication")
            .says(reason);
        assert!(sandbox.numbers("out/summary.csv", "replications")[0] < 5000.0);
    }
    let mended = &cases[3].0;
    mended.write("p.sh", "while read goal; do echo interval 0 -1 1 0 0 0; done");
    mended.ok("run s.toml --out out");
    assert_eq!(mended.column("out/summary.csv", "failed"), ["0"]);
}

#[test]
fn a_procedure_starts_once_for_each_worker_and_its_changed_code_never_mixes() {
    let script = "echo >> started; while read goal; do echo interval 0 -1 1 0 0 0; done";
    let sandbox = procedure(script, "");
    sandbox.ok("run s.toml --out out --threads 2");
    assert!(sandbox.read("started").len() <= 2);
    sandbox.ok("run s.toml --out 0 --shard 0/2");
    sandbox.write("p.sh", script.replace("-1 1", "-2 2"));
    sandbox.harness("run s.toml --out out --replications 30").exits(2).says("the code has changed");
    sandbox.harness("check s.toml --baseline out").exits(1).says("Worse in: half-length");
    sandbox.ok("run s.toml --out 1 --shard 1/2");
    sandbox.harness("merge 0 1 --out merged").exits(2).says("different code");
}

#[test]
fn no_child_outlives_the_run() {
    for name in ["INT", "KILL"] {
        let sandbox = procedure("sleep 1000 & echo $! > pid.new; mv pid.new pid; wait", "");
        let child = sandbox
            .command("run s.toml --threads 1")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_for("the grandchild", || sandbox.path("pid").exists());
        // A zombie is dead, and waits only for a container's first process to notice.
        let is_alive = || sandbox.shell("ps -o stat= -p $(cat pid) | grep -v Z").code == Some(0);
        assert!(is_alive());
        signal(child, name);
        wait_for("its end", || !is_alive());
    }
}

/// Runs `program` beside the built-in `batch_means`, with a cell that hits `max_samples`.
fn assert_twin_of_batch_means(folder: &str, program: &str) {
    let sandbox = Sandbox::with(&format!(
        "replications = 10\nmean = true\nconfidence = 0.9\n{NORMAL}mean = 3\n[[procedure]]\nkind = \"batch_means\"\nsamples = 50_007\n\
         [[procedure]]\nkind = \"command\"\nrun = \"{program}\"\nsamples = 50_007"
    ));
    sandbox.copy_in(folder, ".");
    sandbox.ok("run s.toml --out out");
    for name in ["mean_estimate", "half_length", "half_length_se", "batch_size", "sample_size"] {
        let [built_in, twin] = sandbox.numbers("out/summary.csv", name)[..] else {
            panic!("two cells")
        };
        assert!((twin / built_in - 1.0).abs() < 1e-9, "{name}: {twin} and {built_in}");
    }
}

#[test]
#[ignore = "needs Python with NumPy"]
fn a_python_procedure_gives_the_built_in_intervals() {
    assert_twin_of_batch_means("examples/python", "python3 batch_means.py");
}

#[test]
#[ignore = "needs R"]
fn an_r_procedure_gives_the_built_in_intervals() {
    assert_twin_of_batch_means("examples/r", "Rscript batch_means.R");
}

#[test]
#[ignore = "needs Python with NumPy, and R"]
fn both_modules_survive_prints_failures_and_the_sample_limit() {
    let python = "from harness_bridge import *\ndef f(series, goal):\n    print('noise')\n    if series.first(1, 1)[0] > 0.5: raise NoInterval('too high')\n    \
                  x = series.first(10**9 if series.first(1, 1)[0] < -0.5 else 9)[8]\n    return Interval(x, x - 1, x + 1)\nserve(f)";
    let r = "source('steady_harness.R')\nserve(function(series, goal) {\nprint('noise')\nif (series$first(1, 2) > 0.5) no_interval('too high')\n\
             x <- series$first(if (series$first(1, 2) < -0.5) 1e9 else 9)[9]\ninterval(x, x - 1, x + 1)})";
    let sandbox = Sandbox::with(&format!(
        "replications = 30\nmean = true\nmax_samples = 1000\n{NORMAL}[[procedure]]\nkind = \"command\"\nseries = 2\nrun = [\"python3 p.py\", \"Rscript p.R\"]"
    ));
    ["examples/python", "examples/r"].iter().for_each(|folder| sandbox.copy_in(folder, "."));
    [("p.py", python), ("p.R", r)].iter().for_each(|(name, script)| sandbox.write(name, script));
    assert!(
        !sandbox
            .ok("run s.toml --out out")
            .says("too high")
            .says("Failed (sample_limit)")
            .out
            .contains("command_failed")
    );
    for name in ["failed", "mean_estimate", "sample_size"] {
        let values = sandbox.numbers("out/summary.csv", name);
        assert_eq!(values[0], values[1]);
    }
}

#[test]
#[ignore = "needs Python with NumPy and SimPy, and R"]
fn the_bundled_examples_run_from_an_empty_folder() {
    for name in ["python_procedure", "simpy_model", "r_procedure"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("new sub/mine --from {name}"));
        sandbox.ok("run sub/mine.toml --replications 8 --out out");
        assert!(sandbox.numbers("out/summary.csv", "coverage").iter().all(|&share| share > 0.5));
        assert!(sandbox.column("out/summary.csv", "failed").iter().all(|failed| failed == "0"));
    }
}

/// Runs a script that prints and plays tricks, and checks that it gave `mean ± t(9)`.
fn assert_printing_is_harmless(helper: &str, name: &str, script: &str, run: &str) {
    let spec = format!(
        "replications = 3\nmean = true\nprocess.kind = 'iid'\nprocedure = {{ kind = 'command', run = '{run}', timeout = 60 }}"
    );
    let sandbox = Sandbox::with(&spec);
    sandbox.copy_in(helper, ".");
    sandbox.write(name, script);
    sandbox.ok("run s.toml --out out");
    assert_eq!(sandbox.column("out/summary.csv", "failed"), ["0"]);
    assert!((sandbox.numbers("out/summary.csv", "half_length")[0] - 2.262_157).abs() < 1e-6);
}

#[test]
#[ignore = "needs Python with NumPy"]
fn printing_in_python_is_harmless() {
    let script = r#"
print("starting", end="")
import os
from harness_bridge import Interval, serve
print("fail safe is on")
def procedure(series, goal):
    os.system("echo interval 0 0 0 0 0 0")
    series.note("")
    mean, t = series.first(100).mean(), series.t(9)
    return Interval(mean, mean - t, mean + t)
serve(procedure)
"#;
    assert_printing_is_harmless(
        "examples/python",
        "p.py",
        script,
        "PYTHONUNBUFFERED=1 python3 p.py",
    );
}

#[test]
#[ignore = "needs R"]
fn printing_in_r_is_harmless() {
    let script = r#"
cat("starting")
source("steady_harness.R")
print("fail safe is on")
serve(function(series, goal) {
  system("printf 'interval 0 0 0 0 0 0'")
  series$note("")
  shown <- capture.output({ x <- series$first(100); print(1) })
  stopifnot(identical(shown, "[1] 1"))
  sink()
  cat("fail")
  interval(mean(x), mean(x) - series$t(9), mean(x) + series$t(9))
})
"#;
    assert_printing_is_harmless("examples/r", "p.R", script, "Rscript p.R");
}

#[test]
fn a_silent_simulator_is_told_to_flush() {
    let spec = "replications = 1\nmean = true\nprocedure = { kind = 'naive_t', samples = 9 }\nprocess = { kind = 'command', run = 'sleep 60', timeout = 0.1 }";
    Sandbox::with(spec).harness("run s.toml").exits(4).says("flush its output");
}
