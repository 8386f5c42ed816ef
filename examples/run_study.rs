//! Runs a study and reads its summary, with no command line:
//!
//! ```text
//! cargo run --release --example run_study
//! ```

use steady_harness::experiment::{self, Options, Spec};
use steady_harness::{Control, Failure, Registry};

const SPEC: &str = r#"
replications = 200
mean = true
process = { kind = "mm1", arrival_rate = 0.8, service_rate = 1 }
procedure = [{ kind = "naive_t", samples = 100_000 }, { kind = "batch_means", samples = 100_000 }]
"#;

fn main() -> Result<(), Failure> {
    let spec = Spec::from_toml("run_study", SPEC, &Registry::builtin())?;
    let control = Control::default().on_progress(|at| eprintln!("{} of {}", at.done, at.total));
    let results = experiment::run(&spec, &Options::default(), &control)?;
    for row in results.summary() {
        if let Some(coverage) = row.coverage {
            println!("{} covers {:.1}%", row.procedure, 100.0 * coverage.value);
        }
    }
    println!("The report is in {}", results.folder().display());
    Ok(())
}
