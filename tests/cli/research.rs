//! What a paper needs of a study: variance estimators, named constants, traces and an archive.

use crate::sandbox::{Sandbox, repository};

const NORMAL: &str = "mean = true\nprocess = [{ kind = \"iid\", distribution = \"normal\" }]\n";

/// Its interval is ± `$1` about `$2`, and `$3` is its estimate of the variance parameter.
const CONSTANT_PROCEDURE: &str = r#"centre=$(( $2 + $(sh offset.sh) ))
while read -r goal; do echo "interval $centre $((centre - $1)) $((centre + $1)) 0 0 0 $3"; done
"#;

fn with_own_procedure(centre: i32) -> Sandbox {
    let sandbox = Sandbox::new();
    let procedure = format!(
        "[[procedure]]\nkind = \"command\"\nlabel = \"mine\"\nrun = \"sh mine.sh {{reach}} {centre} {{guess}}\"\nreach = [1, 2]\nguess = 3\n"
    );
    sandbox.write("work/s.toml", format!("replications = 40\n{NORMAL}{procedure}"));
    sandbox.write("work/mine.sh", CONSTANT_PROCEDURE);
    sandbox.write("work/offset.sh", "echo 0\n");
    sandbox.write("work/unrelated.sh", "echo no\n");
    sandbox
}

#[test]
fn variance_estimators_have_their_exact_expectations() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("experiments", "experiments");
    sandbox.ok("run experiments/variance_estimators.toml --replications 600 --out r --only batch_size=64 --only batch_size=256");
    let exact = repository("tests/fixtures/variance-estimator-expectations.csv");
    let exact = |column: &str| sandbox.column(exact.to_str().unwrap(), column);
    let ours = |column: &str| sandbox.column("r/summary.csv", column);
    let number = |text: &String| text.parse::<f64>().unwrap();
    let mut checked = 0;
    for row in (0..ours("cell").len()).filter(|&row| ours("replications")[row] != "0") {
        let column = match (&*ours("procedure")[row], &*ours("weight")[row]) {
            ("batch_means", _) => "nbm",
            ("overlapping_batch_means", _) => "obm",
            ("sts_area", "constant") => "area_f0",
            ("sts_area", _) => "area_f2",
            _ => "cvm_g0",
        };
        let is_same = |at: &usize| {
            exact("process")[*at].to_lowercase().starts_with(&ours("process")[row])
                && exact("m")[*at] == ours("procedure_batch_size")[row]
        };
        let at = (0..exact("m").len()).find(is_same).unwrap();
        let [truth, mean, error, bias] =
            ["true_variance", "variance_estimate", "variance_estimate_se", "variance_bias"]
                .map(|name| number(&ours(name)[row]));
        assert!((truth / number(&exact("sigma2")[at]) - 1.0).abs() < 1e-9);
        assert!(
            (mean - number(&exact(column)[at])).abs() < 4.0 * error && error < 0.06 * mean,
            "{column}, row {row}: {mean}"
        );
        assert!((bias - (mean - truth)).abs() < 1e-9 * truth);
        checked += 1;
    }
    assert_eq!(checked, 20);
    assert!(sandbox.read("r/plots/variance.svg").contains("Batch size"));
    assert!(sandbox.read("r/tables/variance.tex").contains("Bias"));
}

#[test]
fn a_batch_size_stands_in_for_the_samples_or_the_batches() {
    let spec = |settings: &str| {
        Sandbox::with(&format!(
            "replications = 2\n{NORMAL}procedure = [{{ kind = \"batch_means\", {settings} }}]"
        ))
    };
    for (settings, samples) in
        [("batch_size = 30", 900.0), ("batch_size = 30, samples = 1000, warmup = 50", 980.0)]
    {
        let sandbox = spec(settings);
        sandbox.ok("run s.toml --out r");
        assert_eq!(sandbox.numbers("r/summary.csv", "sample_size"), [samples]);
        assert_eq!(sandbox.numbers("r/summary.csv", "batch_size"), [30.0]);
        sandbox.ok("replay r --cell 0 --replication 1");
    }
    spec("batch_size = 30, samples = 1000, batches = 5")
        .harness("run s.toml")
        .exits(2)
        .says("give only two");
    spec("batch_size = 30, warmup = \"auto\"")
        .harness("run s.toml")
        .exits(2)
        .says("a number of values");
}

#[cfg(unix)]
#[test]
fn constants_become_columns_and_the_folder_runs_again_elsewhere() {
    let sandbox = with_own_procedure(0);
    sandbox.ok("run work/s.toml --out r").says("mine reach=2");
    assert_eq!(
        sandbox.numbers("r/summary.csv", "reach"),
        sandbox.numbers("r/summary.csv", "half_length")
    );
    assert_eq!(sandbox.numbers("r/summary.csv", "variance_bias"), [2.0, 2.0]);
    assert_eq!(sandbox.files("r/archive").len(), 3);
    sandbox
        .shell("cd r/archive; sha256sum --check SHA256SUMS || shasum --check SHA256SUMS")
        .exits(0);

    sandbox.shell("rm -r work; mv r moved").exits(0);
    sandbox.ok("replay moved --cell 1 --replication 3").says("bit for bit");
    sandbox.ok("run moved/run.toml");
    assert_eq!(sandbox.read("results/s.again/summary.csv"), sandbox.read("moved/summary.csv"));
    assert_eq!(sandbox.files("results/s.again/archive"), sandbox.files("moved/archive"));
    sandbox.write("moved/archive/offset.sh", "echo 1\n");
    sandbox.harness("run moved/run.toml").exits(2).says("offset.sh is missing or is not the file");
}

#[cfg(unix)]
#[test]
fn a_key_that_the_command_does_not_name_is_refused() {
    let sandbox = with_own_procedure(0);
    sandbox.write("work/s.toml", sandbox.read("work/s.toml") + "factor = 2\n");
    sandbox.harness("run work/s.toml").exits(2).says("write {factor} in `run`");
}

#[cfg(unix)]
#[test]
fn a_check_names_the_replications_that_now_miss() {
    let sandbox = with_own_procedure(0);
    sandbox.ok("run work/s.toml --out r");
    sandbox.write("work/offset.sh", "echo 2\n");
    let replay = "replay c --cell 0 --replication 0";
    let output = sandbox
        .harness("check work/s.toml --baseline r --out c")
        .exits(1)
        .says("replications 0, 1, 2 and 37 more")
        .says(replay);
    assert!(!output.out.contains("--cell 1"));
    sandbox.ok(replay).says("missed");
    assert!(sandbox.read("c/report.html").contains("1 worse"));
}

#[test]
fn each_replication_has_its_own_stretch_of_a_trace() {
    let spec = "replications = 3\nmean = true\n\
        process = [{ kind = \"trace\", file = \"t.csv\", column = \"x\", length = 100 }]\n\
        procedure = [{ kind = \"naive_t\", samples = 100 }, { kind = \"batch_means\", samples = 100 }]";
    let sandbox = Sandbox::with(spec);
    let rows = (0..350).map(|at| format!("{},{}\n", at * 7 % 13, at / 100 * 1000 + at * 37 % 100));
    sandbox.write("t.csv", format!("y,x\n{}", rows.collect::<String>()));
    sandbox.ok("run s.toml --out r").says("Coverage is not measured");
    assert!((sandbox.numbers("r/summary.csv", "mean_estimate")[0] - 1049.5).abs() < 1e-9);
    assert_eq!(sandbox.numbers("r/scorecard.csv", "half_length_ratio").len(), 2);
    assert_eq!(sandbox.column("r/scorecard.csv", "verdict"), ["", ""]);
    sandbox
        .harness("run s.toml --replications 4")
        .exits(2)
        .says("enough for 3 replications of 100 values");
    // No replication reads the last row, so only the hash can show that it changed.
    sandbox.write("t.csv", sandbox.read("t.csv") + "1,2\n");
    sandbox.harness("run s.toml --out r").exits(2).says("the trace t.csv has changed");
    sandbox.write("t.csv", format!("y,x\n{}", "1,2\n3,4\n".repeat(200)));
    sandbox.ok("replay r --cell 0 --replication 2").says("bit for bit");
    std::fs::remove_file(sandbox.path("t.csv")).unwrap();
    sandbox.ok("replay r --cell 0 --replication 2").says("2049.5");
}

#[test]
fn an_unknown_truth_is_estimated_from_values_that_no_replication_uses() {
    let spec = "replications = 100\nmean = true\nquantiles = [0.9]\ntruth_samples = 200_000\n\
        process = [{ kind = \"trace\", file = \"t.txt\", length = 1000 }]\n\
        procedure = [{ kind = \"block_score\", samples = 1000 }]";
    let sandbox = Sandbox::with(spec);
    sandbox.write("t.txt", sandbox.ok("simulate iid_exponential --samples 300000").out);
    sandbox.ok("run s.toml --out r").says("estimates from a separate run of 200,000 values");
    let [truths, errors] =
        ["truth", "truth_error"].map(|name| sandbox.numbers("r/summary.csv", name));
    for (at, (exact, sd)) in [(1.0, 1.0), (std::f64::consts::LN_10, 3.0)].into_iter().enumerate() {
        let due = 1.96 * sd / 200_000_f64.sqrt();
        assert!((truths[at] - exact).abs() < 2.0 * due && (0.8..1.5).contains(&(errors[at] / due)));
    }
    sandbox
        .harness("run s.toml --replications 101")
        .exits(2)
        .says("beside the 200,000 of `truth_samples`");
}

#[cfg(unix)]
#[test]
fn a_simulator_may_print_the_two_columns_of_a_ratio() {
    let run = "awk 'BEGIN { srand({seed}); while (1) { n = 1 + 9 * rand(); print n * ({share} + rand() - 0.5), n } }'";
    let sandbox = Sandbox::with(&format!(
        "replications = 20\nmean = true\nprocedure = [{{ kind = \"auto\", samples = 2000 }}]\n\
         [[process]]\nkind = \"command\"\nrun = \"{run}\"\nshare = 3\nratio = true\ntrue_mean = 3"
    ));
    sandbox.ok("run s.toml --out r");
    let figure = |name| sandbox.numbers("r/summary.csv", name)[0];
    assert!(figure("bias").abs() < 4.0 * figure("bias_se") && figure("half_length") < 0.02);
    assert_eq!(figure("sample_size"), 2000.0);
}

#[test]
fn a_study_cites_what_it_used_and_marks_reconstructions() {
    let procedures = "procedure = [{ kind = \"lugsail\", samples = 2000 }, { kind = \"sts_area\", samples = 2000 }]";
    let sandbox = Sandbox::with(&format!("replications = 5\n{NORMAL}{procedures}"));
    sandbox.ok("run s.toml --out r");
    let cited = sandbox.read("r/references.bib");
    assert!(
        cited.contains("Biometrika") && cited.contains("Schruben") && !cited.contains("Sequest")
    );
    assert!(sandbox.read("r/tables/scorecard.tex").contains("lugsail$\\dagger$"));
    assert!(
        sandbox.read("r/report.html").contains("lugsail†")
            && !sandbox.read("r/report.html").contains("area†")
    );
    sandbox.write("paper/references.bib", "mine");
    sandbox.ok("run s.toml --out paper --fresh");
    assert_eq!(sandbox.read("paper/references.bib"), "mine");
}

#[test]
fn the_settings_of_the_test_bed_are_known_by_name() {
    let sandbox = Sandbox::new();
    let spelled = "simulate mm1 --set arrival_rate=0.9 --set service_rate=1 --set initial_customers=113 --samples 9";
    assert_eq!(sandbox.ok("simulate mm1_heavy_start --samples 9").out, sandbox.ok(spelled).out);
    sandbox.ok("list mm1_heavy_start").says("initial_customers = 113");
    sandbox.ok("list").says("mm1_heavy_start");
    sandbox.harness("simulate mm1_heavy_stat").exits(2).says("mm1_heavy_start");
}

#[cfg(unix)]
#[test]
fn a_change_to_only_the_variance_estimate_is_noticed() {
    let sandbox = with_own_procedure(0);
    sandbox.ok("run work/s.toml --out r");
    sandbox.ok("run work/s.toml --out first --shard 0/2");
    sandbox.write("work/mine.sh", CONSTANT_PROCEDURE.replace("$3", "7"));
    sandbox.harness("check work/s.toml --baseline r --exact --out c").exits(1);
    sandbox.harness("run work/s.toml --out r --replications 50").exits(2).says("code has changed");
    sandbox.ok("run work/s.toml --out second --shard 1/2");
    sandbox.harness("merge first second --out both").exits(2);
}

#[cfg(unix)]
#[test]
fn a_script_that_is_not_archived_is_named() {
    let sandbox = with_own_procedure(0);
    sandbox.write("work/s.toml", sandbox.read("work/s.toml").replace("sh mine", "sh ../mine"));
    sandbox.write("mine.sh", CONSTANT_PROCEDURE);
    sandbox.ok("run work/s.toml --out r").says("no copy of ../mine.sh");
}

#[test]
fn the_archive_follows_a_change_of_folder_and_python_s_packages() {
    let sandbox = with_own_procedure(0);
    let command = "cd sub; true tool.py; cd ..; sh mine";
    sandbox.write("work/s.toml", sandbox.read("work/s.toml").replace("sh mine", command));
    std::fs::create_dir_all(sandbox.path("work/sub/lib")).unwrap();
    let files = [("tool.py", "from lib import part"), ("lib/__init__.py", ""), ("lib/part.py", "")];
    files.iter().for_each(|(name, text)| sandbox.write(format!("work/sub/{name}"), text));
    sandbox.ok("run work/s.toml --out r");
    assert!(files.iter().all(|(name, _)| sandbox.path(format!("r/archive/sub/{name}")).exists()));
    assert!(sandbox.path("r/archive/mine.sh").exists());
}

#[test]
fn a_batch_size_that_leaves_the_scorecard_is_named() {
    let procedure = "{ kind = \"batch_means\", samples = 2000, batch_size = [10, 100, 300] }";
    let sandbox = Sandbox::with(&format!("replications = 5\n{NORMAL}procedure = [{procedure}]"));
    sandbox.ok("run s.toml --out r").says("batch_size=300 is in no scorecard");
}
