//! Shell commands as models.

use super::{Model, Printer};
use crate::base::failure::{Failure, Result};
use crate::base::text::distinct;
use crate::base::{Keyword, Stop, message};
use crate::command::{Invocation, Program, filled_in};
use std::io::BufRead;
use std::time::Duration;

const MOST_SYSTEMS: usize = 10_000;

/// A parameter of a command, with the values that it is to take.
#[derive(Clone, Debug)]
pub struct Sweep {
    name: String,
    values: Vec<String>,
}

impl Sweep {
    /// Reads `agents=18,19,20`.
    pub fn read(text: &str) -> Result<Self> {
        let refusal =
            |fault: &str| Failure::input(message!(Keyword::Sweep.set_to(text), " {fault}"));
        let (name, values) = text.split_once('=').unwrap_or((text, ""));
        let values: Vec<String> = values.split(',').map(|value| value.trim().into()).collect();
        let name = name.trim().to_owned();
        if name.is_empty() || values.iter().any(String::is_empty) {
            return Err(refusal("lacks a name or a value; write it as agents=18,19,20"));
        }
        if name == "seed" {
            return Err(refusal("would hide each run's own seed; choose another name"));
        }
        if distinct(&values).len() < values.len() {
            return Err(refusal("has a value twice; give each once"));
        }
        Ok(Self { name, values })
    }
}

/// Every combination of the values of `sweeps`. The last changes fastest.
fn combinations(sweeps: &[Sweep]) -> Vec<Vec<(String, String)>> {
    sweeps.iter().fold(vec![Vec::new()], |all, Sweep { name, values }| {
        let extended = |start: &Vec<_>| -> Vec<_> {
            let with = |value: &String| [&start[..], &[(name.clone(), value.clone())]].concat();
            values.iter().map(with).collect()
        };
        all.iter().flat_map(extended).collect()
    })
}

fn check(lines: &[String], sweeps: &[Sweep]) -> Result<()> {
    use Keyword::{Run, Sweep};
    let names: Vec<&String> = sweeps.iter().map(|sweep| &sweep.name).collect();
    let is_unused = |name: &&&String| !lines[0].contains(&format!("{{{name}}}"));
    let systems = sweeps.iter().fold(1_usize, |all, one| all.saturating_mul(one.values.len()));
    Err(Failure::input(match () {
        () if lines.is_empty() || lines.iter().any(|line| line.trim().is_empty()) => {
            message!(Run, " is empty; give the command that starts your program")
        }
        () if lines.len() > 1 && !sweeps.is_empty() => {
            message!(Sweep, " is for one command; give ", Run, " only once")
        }
        () if let Some(name) = names.iter().find(is_unused) => {
            message!(
                Sweep,
                " names `{name}`, but the command does not use it; write {{{name}}} where its value belongs"
            )
        }
        () if distinct(&names).len() < names.len() => {
            message!(Sweep, " names a parameter twice; give all its values in one list")
        }
        () if systems > MOST_SYSTEMS => {
            message!(Sweep, " gives more than {MOST_SYSTEMS} systems; sweep fewer values")
        }
        () => return Ok(()),
    }))
}

impl Model {
    /// A system for each shell command in `lines`, or for each combination of the `sweeps` of one.
    ///
    /// A command gets its seed in place of `{seed}`, and in `$HARNESS_SEED`. It gets each swept value,
    /// as one word, in place of its name in braces.
    pub fn commands(lines: &[String], sweeps: &[Sweep]) -> Result<Vec<Self>> {
        check(lines, sweeps)?;
        let model = |line: &String, settings: Vec<(String, String)>| {
            let (template, own) = (line.clone(), settings.clone());
            let model = Self::new(line, move |seed, cancel| {
                let values = [&own[..], &[("seed".into(), seed.to_string())]].concat();
                let invocation = Invocation::new(filled_in(&template, &values)?);
                let mut program = invocation.start(&[("HARNESS_SEED", seed.to_string())])?;
                program.input = None;
                program.heed(cancel);
                Ok(Box::new(Running { program, duration: Duration::ZERO }))
            });
            model.at(settings)
        };
        let systems = |line| combinations(sweeps).into_iter().map(move |own| model(line, own));
        Ok(lines.iter().flat_map(systems).collect())
    }
}

struct Running {
    program: Program,
    duration: Duration,
}

impl Printer for Running {
    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>, Stop> {
        self.program.set_timeout(timeout);
        self.program.timed(|program| {
            let bytes = program.output.fill_buf().unwrap_or_default().to_vec();
            program.output.consume(bytes.len());
            program.has_printed |= !bytes.is_empty();
            if bytes.is_empty() {
                self.duration = program.run_to_end()?;
            }
            Ok(bytes)
        })
    }

    fn duration(&self) -> Duration {
        self.duration
    }

    fn pause(&mut self, is_paused: bool) {
        self.program.pause(is_paused);
    }

    fn complaints(&mut self) -> String {
        self.program.complaints()
    }
}
