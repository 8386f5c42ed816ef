//! The docs say what the program does.

use crate::sandbox::{Sandbox, repository};

fn read(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap()
}

#[test]
fn generated_files_are_current() {
    assert!(
        Sandbox::new().ok("list --markdown").out == read("docs/reference/kinds.md"),
        "run `harness list --markdown > docs/reference/kinds.md`"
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

/// The README and every page of the manual.
fn pages() -> Vec<String> {
    let manual = Sandbox::new().files(repository("docs")).into_keys();
    manual.map(|page| format!("docs/{}", page.display())).chain(["README.md".into()]).collect()
}

#[cfg(unix)]
const PYTHON_PAGE: &str = "docs/guides/own-procedure.md";

#[cfg(unix)]
#[test]
fn the_transcripts_are_real() {
    let pages =
        pages().into_iter().filter(|page| page != PYTHON_PAGE && read(page).contains("```console"));
    assert_eq!(pages.map(|page| assert_transcripts_hold(&page)).count(), 8);
}

#[cfg(unix)]
#[test]
#[ignore = "needs Python with NumPy"]
fn the_python_walkthrough_is_real() {
    assert_transcripts_hold(PYTHON_PAGE);
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |heading: &str| {
        let kept = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        kept.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    let mut checked = 0;
    for page in pages() {
        let (own, text) = (repository(&page), read(&page));
        for link in text.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (path, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() { own.clone() } else { own.with_file_name(path) };
            assert!(target.exists(), "{page} links to {link}");
            let has_heading = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(
                heading.is_empty() || std::fs::read_to_string(target).is_ok_and(has_heading),
                "{page} links to {link}"
            );
            checked += 1;
        }
    }
    assert!(checked > 100);
}

#[test]
fn the_readmes_first_command_gives_a_report() {
    let sandbox = Sandbox::new();
    let readme = read("README.md");
    sandbox.copy_in("experiments", "experiments");
    let line =
        readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    sandbox
        .ok(&format!("{line} --only p=0.3"))
        .says("published figures in lolos-2022-table1.csv")
        .says("report.html");
}
