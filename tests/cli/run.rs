//! `run` and `report`.

use crate::sandbox::{Output, SMALL, Sandbox};
use steady_harness::InstructionSet;

#[test]
fn the_bytes_do_not_depend_on_threads_instructions_or_memory() {
    let sandbox = Sandbox::with(&format!(
        "{SMALL}[[procedure]]\nkind = \"sequem\"\nquantiles = 0.99\n[[procedure]]\nkind = \"sequest\""
    ));
    sandbox.ok("run s.toml --out first --threads 1");
    for options in ["--threads 2", "--threads 7", "--memory 32MiB"] {
        sandbox.ok(&format!("run s.toml --out other --fresh {options}"));
        sandbox.assert_same_bytes("first", "other");
    }
    for level in InstructionSet::available() {
        Output::from(
            sandbox
                .command("run s.toml --out other --fresh")
                .env("HARNESS_SIMD", level.name())
                .output()
                .unwrap(),
        )
        .exits(0);
        sandbox.assert_same_bytes("first", "other");
    }
}

/// The exit code of a command, and the most memory that it was seen to hold.
#[cfg(target_os = "linux")]
fn watched(mut command: std::process::Command) -> (Option<i32>, usize) {
    let null = std::process::Stdio::null;
    let mut child = command.stdout(null()).stderr(null()).spawn().unwrap();
    let mut peak = 0;
    loop {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        if let Some(line) = status.lines().find(|line| line.starts_with("VmHWM")) {
            peak = 1024 * line.split_whitespace().nth(1).unwrap().parse::<usize>().unwrap();
        }
        if let Some(exit) = child.try_wait().unwrap() {
            return (exit.code(), peak);
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_memory_limit_holds() {
    // The first fits only when few values are kept. The second has four million ties to sort.
    for (p, samples, code) in [(0.5, "9e7", 0), (0.05, "4e7", 4)] {
        let sandbox = Sandbox::with(&format!(
            "replications = 2\nquantiles = {p}\n\
             process = {{ kind = \"mm1\", arrival_rate = 0.9, service_rate = 1 }}\n\
             procedure = {{ kind = \"order_statistics\", samples = {samples} }}"
        ));
        let (exit, peak) = watched(sandbox.command("run s.toml --threads 2 --memory 100MB"));
        assert_eq!(exit, Some(code));
        assert!((30_000_000..=100_000_000).contains(&peak), "{peak} bytes at p = {p}");
    }
}

#[test]
fn an_exact_interval_covers_at_its_nominal_rate() {
    let sandbox = Sandbox::with(
        "replications = 20000\nmean = true\nconfidence = 0.9\n[process]\nkind = \"iid\"\ndistribution = \"normal\"\n\
         [procedure]\nkind = \"naive_t\"\nsamples = 4",
    );
    sandbox.ok("run s.toml").says("none is clearly below the nominal level");
    let figure = |name| sandbox.numbers("results/s/summary.csv", name)[0];
    assert!((figure("coverage") - 0.9).abs() < 4.0 * (0.09f64 / 20_000.0).sqrt());
    assert!((figure("rmse") - 0.5).abs() < 4.0 * figure("rmse_se"));
}

#[test]
fn a_study_grown_in_steps_equals_one_run_at_once() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run s.toml --out whole");
    sandbox.write("s.toml", &SMALL[..SMALL.rfind("[[procedure]]").unwrap()]);
    sandbox.ok("run s.toml --out grown --replications 5");
    sandbox.write("s.toml", SMALL);
    sandbox
        .ok("run s.toml --out grown --only procedure=batch_means --only arrival_rate=0.60")
        .says("Partial");
    assert_eq!(sandbox.column("grown/summary.csv", "replications"), ["5", "0", "5", "12"]);
    sandbox.ok("run s.toml --out grown");
    sandbox.assert_same_bytes("whole", "grown");
    sandbox.ok("run s.toml --out grown --replications 3").says("12 stored and kept");
    sandbox.assert_same_bytes("whole", "grown");
    std::fs::remove_dir_all(sandbox.path("grown/plots")).unwrap();
    sandbox.ok("report grown");
    sandbox.assert_same_bytes("whole", "grown");
}

#[test]
fn a_changed_spec_neither_mixes_with_stored_results_nor_destroys_them() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run s.toml --out out");
    sandbox.write("out/notes.txt", "mine");
    let before = sandbox.files("out");
    sandbox
        .harness("run s.toml --out out --seed 8")
        .exits(2)
        .says("its seed is 7, not 8")
        .says("--fresh");
    sandbox.write("s.toml", SMALL.replace("5000", "6000"));
    sandbox.harness("run s.toml --out out").exits(2).says("had samples = 5000, not 6000");
    sandbox
        .ok("run s.toml --out out --fresh --dry-run")
        .says("4 cells")
        .says("Time:")
        .says("Memory:");
    assert!(sandbox.files("out") == before);
    sandbox.ok("run s.toml --out out --fresh");
    assert_eq!(
        (sandbox.numbers("out/summary.csv", "sample_size")[1], &*sandbox.read("out/notes.txt")),
        (6000.0, "mine")
    );
    sandbox.write("own/run.toml", SMALL);
    sandbox.harness("run own/run.toml --out own --fresh").exits(2).says("would replace the spec");
    sandbox.write("theirs/plots/coverage.svg", "mine");
    sandbox.harness("run s.toml --out theirs").exits(2).says("no stored run");
}

#[test]
fn a_spec_reads_the_same_in_every_encoding() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run s.toml --out plain");
    let windows = format!("\u{feff}{}", SMALL.replace('\n', "\r\n"));
    let wide =
        |order: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    for bytes in [
        windows.clone().into_bytes(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        wide(u16::to_le_bytes)[2..].to_vec(),
    ] {
        sandbox.write("s.toml", bytes);
        sandbox.ok("run s.toml --out other --fresh");
        sandbox.assert_same_bytes("plain", "other");
    }
}

#[test]
fn bad_options_and_specs_are_refused_before_any_folder_is_made() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.harness("run missing.toml").exits(2).says("cannot read missing.toml");
    sandbox.harness("run s.toml --replications 0").exits(2);
    sandbox.harness("run s.toml --shard 2/2").exits(2).says("from 0");
    sandbox.harness("run s.toml --only procedure=sqts").exits(2).says("did you mean `sqsts`?");
    sandbox.write("s.toml", SMALL.replace("0.6]", "1.0]"));
    sandbox.harness("run s.toml").exits(2).says("s.toml:8:1").says("arrival_rate = [0.5, 1.0]");
    assert!(!sandbox.path("results").exists());
}

#[test]
fn hopeless_cells_fail_with_their_reason() {
    let sandbox = Sandbox::with(
        "replications = 2\nquantiles = [0.05]\nmax_samples = 1e7\nprecision = [\"none\", { relative = 0.02 }]\n\
         process = { kind = \"mm1\", arrival_rate = 0.9, service_rate = 1 }\n\
         procedure = [{ kind = \"sqsts\" }, { kind = \"sequest\" }, { kind = \"sequem\" },\n\
         { kind = \"sqsts\", label = \"fine\", quantiles = 0.5, precision = { relative = 1e-4 } }]",
    );
    let output = sandbox
        .ok("run s.toml")
        .says("atom at 0")
        .says("relative precision")
        .says("above the limit of 10,000,000");
    assert_eq!(sandbox.column("results/s/summary.csv", "failed"), ["2"; 7]);
    assert!(output.out.lines().all(|line| line.chars().count() <= 100));
}

#[test]
fn users_text_stays_text_in_every_file() {
    let label = r#"=1+<script>&"x" \input{a}_b%|`c` $d"#;
    let sandbox = Sandbox::with(&format!("title = '</title><script>'\n{SMALL}label = '{label}'"));
    let output = sandbox.ok("run s.toml --out out");
    assert!(output.out.lines().all(|line| line.chars().count() <= 100), "{}", output.out);
    assert_eq!(sandbox.column("out/summary.csv", "procedure")[1], format!("'{label}"));
    for file in ["report.html", "plots/coverage.svg", "tables/results.md"] {
        let text = sandbox.read(&format!("out/{file}"));
        assert!(
            text.contains("&lt;script&gt;&amp;")
                && !text.replacen("<script>\n// Lets the reader", "", 1).contains("<script"),
            "{file}"
        );
    }
    let latex = sandbox.read("out/tables/results.tex").replace(r"\allowbreak{}", "");
    assert!(latex.contains(r"$\backslash$input\{a\}\_b\%$|${`}c{`} \$d"), "{latex}");
    assert!(sandbox.read("out/tables/results.md").contains(r"%\|\`c\` \$d"));
    assert!(
        !sandbox.read("out/report.html").replace("http://www.w3.org/2000/svg", "").contains("://")
    );
}
