//! The commands that `analyze` and `compare` run to make their data.

use super::analysis_options::RUNNING;
use super::{progress, signals};
use crate::analysis::{Model, Sweep};
use crate::base::Control;
use crate::base::failure::Result;

#[derive(clap::Args)]
#[command(next_help_heading = RUNNING)]
pub(super) struct Simulators {
    /// Make the data with this shell command, until the question is answered. It gets its seed in
    /// place of {seed} and in $HARNESS_SEED; repeatable
    #[arg(long, value_name = "COMMAND", conflicts_with = "data")]
    run: Vec<String>,
    /// Run a system for each of these values, which the command gets in place of {NAME}; repeatable
    #[arg(long, value_name = "NAME=A,B,…", requires = "run", conflicts_with = "data")]
    sweep: Vec<String>,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

impl Simulators {
    /// `None` if the data are given.
    pub fn models(&self) -> Result<Option<Vec<Model>>> {
        let sweeps = self.sweep.iter().map(|text| Sweep::read(text)).collect::<Result<Vec<_>>>()?;
        (!self.run.is_empty()).then(|| Model::commands(&self.run, &sweeps)).transpose()
    }

    /// It shows the progress, and takes Ctrl-C as a request for what is known so far.
    pub fn control(&self) -> Control {
        let control = if self.quiet { Control::default() } else { progress::control(false) };
        control.with_cancel(signals::catch())
    }
}
