//! `check` and `replay`.

use crate::sandbox::{SMALL, Sandbox};

fn with_baseline() -> Sandbox {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run s.toml --out base --replications 100 --seed 99");
    sandbox
}

#[test]
fn a_changed_constant_is_judged_cell_by_cell() {
    let sandbox = with_baseline();
    let before = sandbox.files("base");
    let verdicts = || sandbox.column("results/s.check/check.csv", "verdict");
    sandbox.ok("check s.toml --baseline base --exact");
    assert_eq!(verdicts(), ["identical"; 4]);
    sandbox.write("s.toml", SMALL.replace("5000", "10000"));
    sandbox.harness("check s.toml --baseline base").exits(1).says("Worse in: sample size");
    assert_eq!(verdicts(), ["identical", "worse", "identical", "worse"]);
    assert!(sandbox.read("results/s.check/check.md").contains("**+100.0%**"));
    assert!(sandbox.read("results/s.check/plots/check.svg").contains("after: worse"));
    sandbox.ok("check s.toml --baseline base --more-samples 150%");
    sandbox.write("s.toml", SMALL.replace("5000", "5001").replace("0.6]", "0.7]"));
    sandbox
        .ok("check s.toml --baseline base")
        .says("New, not in the baseline: sqsts on mm1 arrival_rate=0.7")
        .says("Missing, only in the baseline");
    sandbox
        .harness("check s.toml --baseline base --exact")
        .exits(1)
        .says("the bits changed in 1 cell");
    sandbox
        .harness("check s.toml --baseline base --out base --fresh")
        .exits(2)
        .says("overwrite the baseline");
    assert!(sandbox.files("base") == before);
}

#[test]
fn a_baseline_that_cannot_be_read_is_named_and_left_alone() {
    let sandbox = with_baseline();
    sandbox.harness("check s.toml --baseline nowhere").exits(2).says("run.toml does not exist");
    let rows = std::fs::read(sandbox.path("base/replications.parquet")).unwrap();
    let manifest = sandbox.read("base/run.toml");
    let faults = [
        (
            "replications.parquet",
            rows[..rows.len() / 2].to_vec(),
            "replications.parquet is damaged or cut short",
        ),
        ("replications.parquet", Vec::new(), "replications.parquet is damaged or cut short"),
        (
            "run.toml",
            manifest[..manifest.rfind("[[cell]]").unwrap()].into(),
            "run.toml is damaged or cut short",
        ),
        (
            "run.toml",
            manifest.replace("format_version = 1", "format_version = 2").into(),
            "run.toml has format version 2",
        ),
    ];
    for (name, bytes, message) in faults {
        sandbox.write("base/replications.parquet", &rows);
        sandbox.write(format!("base/{name}"), bytes);
        let before = sandbox.files("base");
        for line in
            ["check s.toml --baseline base", "report base", "run s.toml --out base --seed 99"]
        {
            sandbox.harness(line).exits(2).says(message);
        }
        assert!(sandbox.files("base") == before);
    }
}

#[test]
fn replay_repeats_a_replication_and_shows_its_steps() {
    let sandbox = with_baseline();
    let output =
        sandbox.ok("replay base --cell 2 --replication 41 --plot p.svg").says("bit for bit");
    output.says("2 randomness 64 512").says("level 0.3").says("3 normality");
    assert!(sandbox.read("p.svg").contains("warm-up"));
    assert!(sandbox.read("base/report.html").contains("--cell 1 --replication "));
    sandbox.harness("replay base --cell 4 --replication 0").exits(2).says("0 to 3");
    sandbox.harness("replay base --cell 0 --replication 100").exits(2).says("from 0 to 99");
    sandbox.write(
        "base/run.toml",
        sandbox.read("base/run.toml").replace("samples = 5000", "samples = 5001"),
    );
    sandbox.harness("replay base --cell 1 --replication 0").exits(1).says("not the stored result");
}
