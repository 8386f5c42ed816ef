//! What the program costs beyond the work that it must do, as ratios in one run.
//!
//! It times whole commands, each beside a bare loop that does only the unavoidable part.

use std::hint::black_box;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use steady_harness::{Data, Goal, Registry, Stream};

const REPLICATIONS: u64 = 100_000;
const CHEAP_CELL: &str = r#"
mean = true
process = { kind = "mm1", arrival_rate = 0.9, service_rate = 1 }
procedure = { kind = "batch_means", samples = 20_000 }
"#;
const QUEUE: [&str; 4] = ["--set", "arrival_rate=0.9", "--set", "service_rate=1"];

/// The least of three times, since other work on the machine can only add.
fn seconds(mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

fn harness(folder: &Path, arguments: &[&str], output: Stdio) {
    let status = Command::new(env!("CARGO_BIN_EXE_harness"))
        .args(arguments)
        .current_dir(folder)
        .stdout(output)
        .status();
    assert!(status.unwrap().success());
}

fn cheap_cells(folder: &Path) {
    std::fs::write(folder.join("cheap.toml"), CHEAP_CELL).unwrap();
    let registry = Registry::builtin();
    let process = registry
        .process("mm1", &[("arrival_rate", 0.9.into()), ("service_rate", 1.0.into())])
        .unwrap();
    let procedure = registry.procedure("batch_means", &[("samples", 20_000.into())]).unwrap();
    let bare = seconds(|| {
        let mut data = Data::from_process(&*process, Stream::new(1, 0));
        for replication in 0..REPLICATIONS {
            data.restart(&*process, Stream::new(1, replication));
            black_box(procedure.run(&mut data, &Goal::mean())).unwrap();
        }
    });
    let count = REPLICATIONS.to_string();
    let whole = seconds(|| {
        harness(
            folder,
            &[
                "run",
                "cheap.toml",
                "--fresh",
                "--quiet",
                "--threads",
                "1",
                "--replications",
                &count,
            ],
            Stdio::null(),
        )
    });
    println!(
        "100,000 cheap replications: {whole:.2} s, of which {:.0}% is outside generating and estimating",
        100.0 * (1.0 - bare / whole)
    );
}

fn text_files(folder: &Path) {
    let path = folder.join("values.txt");
    harness(
        folder,
        &[&["simulate", "mm1", "--samples", "1e7"][..], &QUEUE].concat(),
        std::fs::File::create(&path).unwrap().into(),
    );
    let parsing = seconds(|| {
        let text = std::fs::read_to_string(&path).unwrap();
        black_box(text.lines().map(|line| line.parse().unwrap()).collect::<Vec<f64>>());
    });
    for target in ["--mean", "--quantile=0.95"] {
        let whole = seconds(|| harness(folder, &["analyze", "values.txt", target], Stdio::null()));
        println!(
            "analyze {target} on ten million lines: {whole:.2} s, {:.2} times what parsing them takes",
            whole / parsing
        );
    }
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    cheap_cells(folder.path());
    text_files(folder.path());
}
