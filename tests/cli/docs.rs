//! The docs say what the program does.

use crate::sandbox::{Sandbox, repository};

fn read(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap()
}

#[test]
fn generated_files_are_current() {
    assert!(
        Sandbox::new().ok("list --markdown").out == read("docs/reference.md"),
        "run `harness list --markdown > docs/reference.md`"
    );
    assert!(
        read("src/procedure/stopping/critical_values.csv")
            == read("results/reference/calibration/critical_values.csv")
    );
}

/// Runs the `$` lines of a page's `console` blocks in turn. The lines shown after each must be
/// in its output, in order; `…` stands for lines left out.
#[cfg(unix)]
fn assert_transcripts_hold(page: &str) {
    let sandbox = Sandbox::new();
    let text = read(page);
    let blocks: Vec<_> =
        text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(!blocks.is_empty());
    for step in blocks.iter().flat_map(|block| block.split("\n$ ").skip(1)) {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let output = sandbox.shell(&format!("exec 2>&1; {command}"));
        assert!(!shown.is_empty() || output.code == Some(0), "{command}\n{}", output.out);
        let mut printed = output.out.lines();
        for line in shown.lines().filter(|line| line.trim() != "…") {
            assert!(
                printed.any(|printed| printed == line),
                "{page}: `{command}` does not print\n{line}\nbut\n{}",
                output.out
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn the_transcripts_are_real() {
    ["README.md", "docs/analyze.md", "docs/compare.md", "docs/checking-a-change.md"]
        .into_iter()
        .for_each(assert_transcripts_hold);
}

#[cfg(unix)]
#[test]
#[ignore = "needs Python with NumPy"]
fn the_python_walkthrough_is_real() {
    assert_transcripts_hold("docs/extending.md");
}

#[test]
fn the_readmes_first_command_gives_a_report() {
    let sandbox = Sandbox::new();
    let readme = read("README.md");
    sandbox.copy_in("experiments", "experiments");
    let line =
        readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    sandbox
        .ok(&format!("{line} --only p=0.5"))
        .says("Published (lolos-2022-table1.csv)")
        .says("report.html");
}
