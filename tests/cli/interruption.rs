//! Signals, kills, locks and full disks.

use crate::sandbox::{Output, SMALL, Sandbox};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub fn wait_for(what: &str, mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn send(child: &Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -s {name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

pub fn signal(child: Child, name: &str) -> Output {
    send(&child, name);
    child.wait_with_output().unwrap().into()
}

/// Starts a run that is far too long to finish, and returns once it has saved something.
fn endless(sandbox: &Sandbox) -> Child {
    let mut command = sandbox.command("run s.toml --out out --replications 200000 --threads 1");
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    wait_for("the journal", || {
        sandbox.path("out/journal.bin").metadata().is_ok_and(|file| file.len() > 1000)
    });
    child
}

/// Goes on to a little past what is stored, and compares with an unbroken run.
fn assert_resumes(sandbox: &Sandbox) {
    let stored = sandbox.numbers("out/summary.csv", "replications")[0];
    assert!((1.0..200_000.0).contains(&stored));
    sandbox
        .ok(&format!("run s.toml --out out --replications {}", stored + 9.0))
        .says("stored and kept");
    sandbox.ok(&format!("run s.toml --out unbroken --replications {}", stored + 9.0));
    sandbox.assert_same_bytes("out", "unbroken");
}

#[test]
fn a_signal_writes_tables_with_the_true_count() {
    for name in ["INT", "TERM", "HUP"] {
        let sandbox = Sandbox::with(SMALL);
        let output = signal(endless(&sandbox), name).exits(130);
        let count = sandbox.column("out/summary.csv", "replications").remove(0);
        output.says(&format!("{count} of their 200,000 replications"));
        assert_resumes(&sandbox);
    }
}

#[test]
fn a_killed_run_holds_its_lock_no_longer_and_loses_nothing() {
    let sandbox = Sandbox::with(SMALL);
    let child = endless(&sandbox);
    let rival = sandbox.harness("run s.toml --out out --fresh");
    assert_eq!(signal(child, "KILL").code, None);
    rival.exits(4).says("another harness is using out");
    let journal = std::fs::read(sandbox.path("out/journal.bin")).unwrap();
    sandbox.write("out/journal.bin", &journal[..journal.len() - 3]);
    sandbox.ok("report out");
    assert_resumes(&sandbox);
}

#[test]
fn a_full_disk_is_a_clear_error_and_the_run_can_go_on() {
    let sandbox = Sandbox::with(SMALL);
    // A limit on the size of a file fails a write part of the way, as a full disk does.
    let limited = sandbox
        .shell("trap '' XFSZ; ulimit -f 16; harness run s.toml --out out --replications 200000");
    limited.exits(4).says("cannot write out/").says("free some disk space");
    sandbox.ok("report out");
    let stored = sandbox.numbers("out/summary.csv", "replications")[0];
    assert!(stored > 5.0);
    sandbox
        .ok("run s.toml --out out --replications 2000 --only procedure=batch_means")
        .says("stored and kept");
}

#[test]
fn a_hang_up_under_nohup_is_ignored_and_a_closed_pipe_loses_nothing() {
    let sandbox = Sandbox::with(SMALL);
    let mut command = Command::new("sh");
    let script = "trap '' HUP; exec \"$0\" run s.toml --out out --replications 200000 --threads 1";
    command.args(["-c", script, env!("CARGO_BIN_EXE_harness")]).current_dir(sandbox.path(""));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let journal = || sandbox.path("out/journal.bin").metadata().map_or(0, |file| file.len());
    wait_for("the journal", || journal() > 1000);
    drop((child.stdout.take(), child.stderr.take()));
    send(&child, "HUP");
    // A run that obeyed would write at most once more, and then remove its journal.
    for _ in 0..5 {
        let before = journal();
        wait_for("more results", || {
            assert!(child.try_wait().unwrap().is_none());
            journal() > before
        });
    }
    signal(child, "TERM").exits(130);
    assert_resumes(&sandbox);
}
