//! The `harness` program.

fn main() -> std::process::ExitCode {
    steady_harness::run_cli(steady_harness::Registry::builtin())
}
