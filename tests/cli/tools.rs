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
