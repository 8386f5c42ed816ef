//! The kinds and their parameters, as plain data.

use super::Registry;
use crate::base::parameters::Parameter;
use crate::procedure::{ProcedureKind, Provenance, Sampling, Targets};
use crate::process::ProcessKind;

/// Whether a kind makes values or intervals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It makes values.
    Process,
    /// It makes intervals for these targets, and decides on its sample size in this way.
    Procedure(Targets, Sampling),
}

/// A kind of process or procedure, as `harness list` shows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Kind {
    /// What `kind` is set to in a spec.
    pub name: &'static str,
    /// What it is, in one line.
    pub summary: &'static str,
    /// Process or procedure.
    pub role: Role,
    /// The work that it follows, if it is from the literature.
    pub source: Option<&'static str>,
    /// Whether it was rebuilt from second-hand descriptions of that work.
    pub is_reconstruction: bool,
    /// The constants and readings that are our choice.
    pub own_choices: &'static str,
    /// Its parameters, with their defaults.
    pub parameters: Vec<Parameter>,
}

impl Kind {
    fn of_process(kind: &ProcessKind) -> Self {
        Self {
            name: kind.name,
            summary: kind.summary,
            role: Role::Process,
            source: None,
            is_reconstruction: false,
            own_choices: "",
            parameters: kind.declared(),
        }
    }

    fn of_procedure(kind: &ProcedureKind) -> Self {
        Self {
            name: kind.name,
            summary: kind.summary,
            role: Role::Procedure(kind.targets, kind.sampling),
            source: match kind.source {
                Provenance::Paper(work) | Provenance::Reconstruction(work) => Some(work),
                Provenance::Own => None,
            },
            is_reconstruction: matches!(kind.source, Provenance::Reconstruction(_)),
            own_choices: kind.ours,
            parameters: kind.declared(),
        }
    }
}

impl Registry {
    /// Every process, and then every procedure by its targets.
    pub fn kinds(&self) -> Vec<Kind> {
        let mut procedures: Vec<_> = self.procedures.iter().collect();
        procedures.sort_by_key(|kind| kind.targets as usize);
        let processes = self.processes.iter().map(Kind::of_process);
        processes.chain(procedures.into_iter().map(Kind::of_procedure)).collect()
    }
}
