//! The command line: a file for each command, which parses, calls the library and prints.
//!
//! All that belongs to the whole process is here: signals, the terminal, the allocator and the
//! panic hook.

mod advice;
mod allocator;
mod analysis_options;
mod analyze;
mod bundled;
mod calibrate;
mod check;
mod compare;
mod conjectures;
mod console;
mod exit;
mod list;
mod merge;
mod new;
mod options;
mod progress;
mod replay;
mod report;
mod results;
mod run;
mod sbatch;
mod signals;
mod simulate;
mod simulators;
mod submit;
mod warmup;

use crate::base::failure::{Failure, Result};
use crate::kernel::InstructionSet;
use crate::registry::Registry;
pub(crate) use analysis_options::as_flag;
use clap::{CommandFactory, FromArgMatches, Parser};
use exit::Exit;
use std::process::ExitCode;

/// Confidence intervals for steady-state simulation output, and a test bed for their coverage.
#[derive(Parser)]
#[command(
    name = "harness",
    version,
    max_term_width = 100,
    after_help = "\
Start with `harness analyze FILE --mean` for your own data, or with `harness new my_study`.
`harness help COMMAND` lists the options of a command."
)]
enum Command {
    /// Run a study, or continue it
    Run(run::Arguments),
    /// Give an interval from your own data
    Analyze(analyze::Arguments),
    /// Say whether one system is better than another, and by how much
    Compare(compare::Arguments),
    /// Rerun a study and compare it with a stored run
    Check(check::Arguments),
    /// Rerun one replication and show each decision
    Replay(replay::Arguments),
    /// Rebuild the tables, plots and report of a stored run
    Report(report::Arguments),
    /// Join the shards of a study
    Merge(merge::Arguments),
    /// Run a study as a Slurm array job, with a merge after it
    Submit(submit::Arguments),
    /// Print a process's output, one value a line
    Simulate(simulate::Arguments),
    /// Find the warm-up from several replications, and draw Welch's plot
    Warmup(warmup::Arguments),
    /// Compute the critical value of a sequential stopping rule
    Calibrate(calibrate::Arguments),
    /// Show the processes and procedures, or one with its parameters
    List(list::Arguments),
    /// Write a starter spec, or a copy of a bundled one
    New(new::Arguments),
    /// Print a JSON Schema for specs, for editors
    Schema,
    /// Print a shell's completions
    Completions {
        /// The shell to write them for
        shell: clap_complete::Shell,
    },
}

/// The commands by task, for the help.
const TASKS: [(&str, &[&str]); 4] = [
    ("Analyse your own data", &["analyze", "compare", "warmup"]),
    ("Measure a procedure in a study", &["new", "run", "report", "check", "replay", "calibrate"]),
    ("Run a study on a cluster", &["submit", "merge"]),
    ("Look things up, and make test data", &["list", "simulate", "schema", "completions"]),
];

/// clap cannot group commands, so their list is written here.
fn parse(arguments: &[std::ffi::OsString]) -> Command {
    let command = Command::command();
    let mut help = String::from("{about}\n\n{usage-heading} {usage}\n");
    for (task, names) in TASKS {
        help += &format!("\n{task}:\n");
        for own in names.iter().filter_map(|name| command.find_subcommand(name)) {
            help += &format!(
                "  {:12} {}\n",
                own.get_name(),
                own.get_about().cloned().unwrap_or_default()
            );
        }
    }
    debug_assert_eq!(
        command.get_subcommands().count(),
        TASKS.iter().map(|task| task.1.len()).sum::<usize>()
    );
    let mut command = command.help_template(help + "\nOptions:\n{options}{after-help}");
    let mut matches =
        command.try_get_matches_from_mut(arguments).unwrap_or_else(|error| error.exit());
    Command::from_arg_matches_mut(&mut matches)
        .unwrap_or_else(|error| error.format(&mut command).exit())
}

fn dispatch(
    command: Command,
    program: Option<&std::ffi::OsString>,
    registry: &Registry,
) -> Result<Exit> {
    InstructionSet::requested().map_err(Failure::input)?;
    let done = match command {
        Command::Analyze(arguments) => return analyze::run(&arguments, registry),
        Command::Compare(arguments) => return compare::run(&arguments, registry),
        Command::Check(arguments) => return check::run(&arguments, registry),
        Command::Replay(arguments) => return replay::run(&arguments, registry),
        Command::Run(arguments) => run::run(&arguments, registry),
        Command::Report(arguments) => report::run(&arguments, registry),
        Command::Merge(arguments) => merge::run(&arguments, registry),
        Command::Submit(arguments) => submit::run(&arguments, program, registry),
        Command::Simulate(arguments) => simulate::run(&arguments, registry),
        Command::Warmup(arguments) => warmup::run(&arguments, registry),
        Command::Calibrate(arguments) => calibrate::run(&arguments),
        Command::List(arguments) => list::run(&arguments, registry),
        Command::New(arguments) => new::run(&arguments),
        Command::Schema => console::say(&format!("{:#}", crate::spec::schema::schema(registry))),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "harness", &mut script);
            console::emit(&script).map(drop)
        }
    };
    done.map(|()| Exit::Done)
}

/// A damaged table makes polars panic, and the user is told of the file instead.
fn silence_expected_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !crate::system::guard::is_expecting_panic() {
            usual(panic);
        }
    }));
}

/// The whole `harness` program, with the kinds in `registry`. It reads the process's arguments.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     steady_harness::run_cli(steady_harness::Registry::builtin())
/// }
/// ```
pub fn run_cli(registry: Registry) -> ExitCode {
    ExitCode::from(run_cli_with(registry, std::env::args_os()))
}

/// The same with these arguments, of which the first is the program's name. Returns the exit code.
///
/// It takes over the process's signals and panic hook, and exits at once on `--help` or bad usage.
pub fn run_cli_with(
    registry: Registry,
    arguments: impl IntoIterator<Item = std::ffi::OsString>,
) -> u8 {
    let arguments: Vec<_> = arguments.into_iter().collect();
    silence_expected_panics();
    let exit =
        dispatch(parse(&arguments), arguments.first(), &registry).unwrap_or_else(|failure| {
            let exit = Exit::from(failure.cause());
            let heading = if exit == Exit::Interrupted { "" } else { "error: " };
            console::notify(&format!("{heading}{}", failure.message().spelled(as_flag)));
            exit
        });
    exit as u8
}

#[cfg(test)]
mod tests {
    use super::Command;
    use clap::CommandFactory;
    use std::collections::HashSet;

    /// clap panics on this in a debug build, and the tests run in release.
    #[test]
    fn no_command_has_two_groups_of_one_name() {
        for command in Command::command().get_subcommands() {
            let mut names = HashSet::new();
            assert!(command.get_groups().all(|group| names.insert(group.get_id())), "{command}");
        }
    }
}
