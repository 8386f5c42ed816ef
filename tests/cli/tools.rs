//! The small commands.

use crate::sandbox::{Sandbox, repository};
use steady_harness::{Data, Registry, Stream};

#[test]
fn simulate_prints_a_studys_path_exactly() {
    let sandbox = Sandbox::new();
    let process = Registry::builtin().process("ar1", &[("phi", 0.5.into())]).unwrap();
    let printed =
        sandbox.ok("simulate ar1 --set phi=0.5 --samples 5000 --seed 3 --replication 2").out;
    let values: Vec<f64> = printed.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(
        values,
        Data::from_process(&*process, Stream::new(3, 2)).series().values(0..5000).unwrap()
    );
    sandbox
        .harness("simulate mm1 --samples 1")
        .exits(2)
        .says("`arrival_rate` is missing")
        .says("--set");
}

#[test]
fn new_writes_specs_that_work_from_any_folder() {
    let sandbox = Sandbox::new();
    sandbox.ok("new mine");
    sandbox.ok("run mine.toml --replications 2");
    sandbox.harness("new mine.toml").exits(2).says("exists already");
    for name in sandbox
        .files(repository("experiments"))
        .keys()
        .filter_map(|path| path.to_str()?.strip_suffix(".toml"))
    {
        sandbox.ok(&format!("new {name} --from {name}"));
        // Only a spec that has been read whole, with its published table, gets this far.
        sandbox
            .harness(&format!("run {name}.toml --only cell=9999"))
            .exits(2)
            .says("no cell has cell=9999");
    }
}

#[test]
fn list_gives_defaults_and_sources() {
    let sandbox = Sandbox::new();
    sandbox.ok("list").says("sqsts paper").says("fquest rebuilt").says("mm1_rho09");
    let overview = sandbox.ok("list").out;
    let first_group = overview.split("\n\n").next().unwrap();
    assert!(first_group.starts_with("Recommended") && first_group.contains("  sqsts "));
    assert_eq!(overview.matches("\n  sqsts ").count(), 1);
    sandbox.ok("list asap3").says("a reconstruction").says("When to use it");
    sandbox.ok("list sqsts").says("batches = 64").says("Lolos");
    sandbox.harness("list sqst").exits(2).says("did you mean `sqsts`?");
    sandbox.ok("completions bash").says("--baseline");
}

#[test]
fn calibrate_agrees_with_the_paper_and_refuses_too_few_batches() {
    let sandbox = Sandbox::new();
    let line = "calibrate --batches 10 --confidence 0.9 --samples 600 --csv";
    assert_eq!(
        sandbox.ok(&format!("{line} --threads 1")).out,
        sandbox.ok(&format!("{line} --threads 3 --out c")).out
    );
    let figure = |name| sandbox.numbers("c/comparison.csv", name)[0];
    assert!(
        figure("published") == 2.748 && (figure("ours") - 2.748).abs() < 4.0 * figure("ours_se")
    );
    sandbox.harness("calibrate --batches 3").exits(2).says("fewer than 4");
    let column = |name| sandbox.numbers("c/critical_values.csv", name)[0];
    let cost = column("critical_value").powi(2) * column("mean_time");
    assert!((column("cost") - cost).abs() < 0.01 && column("median_time_se") > 0.0);
    assert!(sandbox.read("c/plots/stopping_times.svg").contains("batch_means, 10 batches"));
    assert!(sandbox.read("c/plots/cost.svg").contains("Confidence level"));
}

#[test]
fn calibrate_takes_other_steps_and_examines_the_conjectures() {
    let sandbox = Sandbox::new();
    let coarse = sandbox.ok("calibrate --batches 5 --step 1e-4 --samples 100 --out c");
    assert!(!coarse.says("too small").out.contains("published"));
    sandbox.ok("calibrate --conjectures --batches 2 --samples 100 --out j").says("0 (proved)");
    let medians = sandbox.numbers("j/conjectures.csv", "median_time");
    assert!(medians.len() == 3 && medians[2] < 0.25 * medians[0], "{medians:?}");
    sandbox.harness("calibrate --step 1e-4 --step 1e-5").exits(2).says("give one --step");
    sandbox.harness("calibrate --step 0").exits(2).says("from 1e-7 to 1e-3");
    sandbox.harness("calibrate --conjectures --batches 1").exits(2).says("2 or more");
}

#[test]
fn later_parameters_leave_the_released_keys_of_mean_procedures_alone() {
    let sandbox = Sandbox::new();
    let spec = r#"
        replications = 2
        mean = true
        process = [{ kind = "iid" }]
        procedure = [
            { kind = "skart" },
            { kind = "sts_area", samples = 1000 },
            { kind = "sts_cvm", samples = 1000 },
            { kind = "fishman_batch_means", samples = 1000, warmup = "mser5" },
        ]
    "#;
    sandbox.write("keys.toml", spec);
    sandbox.ok("run keys.toml --out k");
    for key in ["7cb9321da9d418fc", "14312acdbeb6644a", "7c11e98dd6fff1cd", "f8bedcc1533da4c3"] {
        assert!(sandbox.read("k/run.toml").contains(key), "{key}");
    }
}

#[test]
fn warmup_tests_for_initial_bias() {
    let sandbox = Sandbox::new();
    let line = "warmup --process ar1 --set phi=0.9 --set initial=1000 --test";
    for name in ["schruben", "schruben_singh_tierney", "goldsman_schruben_swain"] {
        sandbox.ok(&format!("{line} {name}")).says("p-value").says("It finds bias, but none after");
    }
    sandbox.harness(&format!("{line} schruben --samples 150")).exits(2).says("needs 200");
    sandbox.harness(&format!("{line} shruben")).exits(2).says("did you mean `schruben`?");
    sandbox.write("flat", "1.5\n".repeat(500));
    sandbox.harness("warmup flat --test schruben").exits(2).says("constant");
}

#[test]
fn warmup_finds_a_known_transient() {
    let sandbox = Sandbox::new();
    // The mean is 1000 × 0.9ⁿ from its limit, which falls below the average's noise near n = 75.
    let output =
        sandbox.ok("warmup --process ar1 --set phi=0.9 --set initial=1000 --plot w.svg").out;
    let dropped: usize =
        output.split("the first ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((55..200).contains(&dropped), "{output}");
    assert!(sandbox.read("w.svg").contains("Welch"));
}

#[cfg(unix)]
#[test]
#[ignore = "needs Python 3.11 with jsonschema"]
fn the_schema_accepts_every_bundled_spec_and_refuses_a_typo() {
    let sandbox = Sandbox::new();
    ["experiments", "examples/python", "examples/r"]
        .iter()
        .for_each(|folder| sandbox.copy_in(folder, "."));
    sandbox.write(
        "validate.py",
        "import glob, json, tomllib, jsonschema\n\
         schema = json.load(open('schema.json'))\n\
         for name in glob.glob('*.toml'): jsonschema.validate(tomllib.load(open(name, 'rb')), schema)",
    );
    sandbox
        .shell("harness new starter; harness schema > schema.json; python3 validate.py")
        .exits(0);
    sandbox.shell("echo 'batchs = 3' >> starter.toml; python3 validate.py").exits(1).says("batchs");
}
