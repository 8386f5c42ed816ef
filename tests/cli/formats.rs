//! Result folders from earlier releases must open whole.

use crate::sandbox::Sandbox;

#[test]
fn a_version_1_folder_opens_whole() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/format-1", ".");
    let names = [
        "procedure",
        "arrival_rate",
        "replications",
        "failed",
        "warned",
        "truth",
        "coverage",
        "half_length",
        "sample_size",
    ];
    let columns =
        |folder: &str| names.map(|name| sandbox.column(&format!("{folder}/summary.csv"), name));
    let stored = columns("whole");
    let verdicts = sandbox.column("whole/comparison.csv", "verdict");
    sandbox.ok("report whole");
    assert_eq!(
        (columns("whole"), sandbox.column("whole/comparison.csv", "verdict")),
        (stored.clone(), verdicts)
    );
    sandbox.ok("replay whole --cell 0 --replication 3").says("bit for bit");
    sandbox.ok("check study.toml --baseline whole --exact");
    // The second shard is as a killed run leaves it, with its results in the journal.
    sandbox.ok("merge shard-0 shard-1 --out merged");
    assert_eq!(columns("merged"), stored);
    sandbox.ok("run study.toml --out whole --replications 5").says("4 stored and kept");
}
