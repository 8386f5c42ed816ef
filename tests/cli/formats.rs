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

#[test]
fn an_index_splits_codas_chains_and_only_real_counters_are_left_out() {
    let sandbox = Sandbox::new();
    let draws = |seed: usize| sandbox.ok(&format!("simulate iid --samples 600 --seed {seed}")).out;
    for chain in 1..=3 {
        let line = |(at, x): (usize, &str)| {
            format!("{} {}\n", 1001 + at % 300, x.parse::<f64>().unwrap() + (at / 300 * 9) as f64)
        };
        sandbox.write(
            format!("CODAchain{chain}.txt"),
            draws(chain).lines().enumerate().map(line).collect::<String>(),
        );
    }
    sandbox.write("CODAindex.txt", "t 1 300\nbeta[1] 301 600\n");
    let chains = "CODAchain1.txt CODAchain2.txt CODAchain3.txt --all-columns --mean --json";
    let rows = sandbox.ok(&format!("analyze CODAindex.txt {chains}")).json();
    assert_eq!(rows, sandbox.ok(&format!("analyze {chains}")).json());
    for (row, (name, mean)) in rows.as_array().unwrap().iter().zip([("t", 1.0), ("beta[1]", 10.0)])
    {
        assert!(
            row["column"] == name && (row["estimate"].as_f64().unwrap() - mean).abs() < 0.15,
            "{row}"
        );
    }

    let rows = |(at, x): (usize, &str)| format!("{at},{x},{x}\n");
    let table: String = draws(4).lines().enumerate().map(rows).collect();
    for (header, kept) in [("Gen,t,obs", 2), ("lp__,t,step", 2), ("step,x,y", 2)] {
        sandbox.write("draws.csv", format!("{header}\n{table}"));
        let found = sandbox.ok("analyze draws.csv --all-columns --mean --json").json();
        assert_eq!(found.as_array().unwrap().len(), kept, "{header}");
    }
}
