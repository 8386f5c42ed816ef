//! `--shard`, `merge` and the scripts of `submit`.

use crate::sandbox::{SMALL, Sandbox};

fn sharded() -> Sandbox {
    let sandbox = Sandbox::with(SMALL);
    (0..3)
        .for_each(|index| drop(sandbox.ok(&format!("run s.toml --shard {index}/3 --out {index}"))));
    sandbox
}

#[test]
fn merged_shards_equal_one_run_and_an_overlap_counts_once() {
    let sandbox = sharded();
    assert_eq!(sandbox.column("1/summary.csv", "replications"), ["4"; 4]);
    sandbox.ok("run s.toml --out whole");
    sandbox.ok("run s.toml --shard 1/2");
    sandbox.ok("merge 2 0 1 1 results/s/shards/1-of-2 --out merged");
    sandbox.assert_same_bytes("whole", "merged");
}

#[test]
fn merge_names_what_is_missing_and_refuses_strangers() {
    let sandbox = sharded();
    sandbox
        .harness("merge 1 nowhere --out merged")
        .exits(2)
        .says("shards 0/3 and 2/3")
        .says("nowhere holds no results");
    sandbox.ok("run s.toml --shard 2/3 --out seed --seed 8");
    sandbox.harness("merge 0 1 seed --out merged").exits(2).says("its seed is 8, not 7");
    sandbox.write("s.toml", SMALL.replace("5000", "6000"));
    sandbox.ok("run s.toml --shard 2/3 --out spec");
    sandbox.harness("merge 0 1 spec --out merged").exits(2).says("samples = 6000");
    sandbox.write(
        "2/run.toml",
        sandbox.read("2/run.toml").replace("program_version = \"", "program_version = \"9"),
    );
    sandbox.harness("merge 0 1 2 --out merged").exits(2).says("version 9");
    assert!(!sandbox.path("merged").exists());
    sandbox.ok("merge 0 1 --out merged --partial").says("8 of their 12");
}

#[cfg(unix)]
#[test]
fn the_submitted_scripts_run_from_any_path_and_redo_only_what_is_missing() {
    let sandbox = Sandbox::new();
    sandbox.write("it's $x/a \"b\".toml", SMALL);
    let submit =
        r#"submit "it's \$x/a \"b\".toml" --tasks 3 --out 'o `p` $q' --dry-run -- --time=5"#;
    let printed = sandbox.ok(submit).says("=0-2").says("afterany:").says("--time=5").out;
    let scripts: Vec<_> = printed
        .split("#!/bin/sh\n")
        .skip(1)
        .map(|rest| rest.split("\nsbatch").next().unwrap())
        .collect();
    let task =
        |index| sandbox.shell(&format!("SLURM_ARRAY_TASK_ID={index}\n{}", scripts[0])).exits(0);
    task(1);
    sandbox.ok(submit).says("=0,2");
    task(0);
    task(2);
    sandbox.shell(scripts[1]).exits(0);
    assert_eq!(sandbox.column("o `p` $q/summary.csv", "replications"), ["12"; 4]);
    sandbox.ok(submit).says("Nothing to submit");
}

#[cfg(unix)]
#[test]
fn a_partial_merge_keeps_the_evidence_of_its_code() {
    let sandbox = Sandbox::with(
        "replications = 4\nmean = true\nprocess.kind = 'iid'\nprocedure = { kind = 'command', run = 'sh p.sh' }",
    );
    for (index, upper) in [(1, 2), (0, 3)] {
        sandbox.write("p.sh", format!("while read goal; do echo interval 1 0 {upper} 0 0 0; done"));
        sandbox.ok(&format!("run s.toml --shard {index}/2 --out p{index}"));
    }
    for (first, second) in [("p0", "p1"), ("p1", "p0")] {
        sandbox.ok(&format!("merge {first} --partial --fresh --out all"));
        sandbox.harness(&format!("merge {second} --out all")).exits(2).says("different code");
    }
}

#[test]
fn slurm_cannot_give_more_threads_than_there_are_cores() {
    let cores = std::thread::available_parallelism().unwrap();
    let sandbox = Sandbox::with(SMALL);
    let output = sandbox.command("run s.toml").env("SLURM_CPUS_ON_NODE", "999").output().unwrap();
    crate::sandbox::Output::from(output).says(&format!("on {cores} thread"));
}
