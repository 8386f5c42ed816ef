//! The kinds of process and procedure that names refer to.

mod catalogue;

pub use catalogue::{Kind, Role};
use std::sync::LazyLock;

use crate::base::text::{listed, suggestion};
use crate::base::{Goal, Invalid, Parameters, Value};
use crate::procedure::{
    ConfiguredProcedure, ProcedureKind, Subject, block_score, mean, quantile, selection, stopping,
};
use crate::process;
use crate::process::{Process, ProcessKind};
use std::path::Path;

const PROCESSES: &[ProcessKind] = &[
    process::mm1::KIND,
    process::tandem::KIND,
    process::mg1::KIND,
    process::ar1::KIND,
    process::autoregression::AR,
    process::iid::KIND,
    process::number_in_system::KIND,
    process::mmc::KIND,
    process::mmpp::KIND,
    process::central_server::KIND,
    process::ear1::KIND,
    process::markov_chain::KIND,
    process::inventory::KIND,
    process::metropolis::KIND,
    process::mm1_day::KIND,
    process::slow::AR1_SUM,
    process::slow::RANDOM_WALK,
    #[cfg(feature = "study")]
    crate::command::PROCESS,
];

const PROCEDURES: &[&[ProcedureKind]] = &[
    block_score::KINDS,
    quantile::KINDS,
    mean::KINDS,
    stopping::KINDS,
    selection::KINDS,
    #[cfg(feature = "study")]
    &[crate::command::PROCEDURE],
];

/// The known kinds of process and procedure.
///
/// ```
/// use steady_harness::{Data, Goal, Registry, Stream};
///
/// let registry = Registry::builtin();
/// let queue = registry.process("mm1", &[("arrival_rate", 0.5.into()), ("service_rate", 1.0.into())])?;
/// let sqsts = registry.procedure("sqsts", &[])?;
/// let mut data = Data::from_process(&*queue, Stream::new(1, 0));
/// let interval = sqsts.run(&mut data, &Goal::quantile(0.9)?)?;
/// assert!((interval.estimate - queue.quantile(0.9).unwrap()).abs() < 2.0 * interval.half_length());
/// # Ok::<(), steady_harness::Stop>(())
/// ```
#[derive(Clone)]
pub struct Registry {
    pub(crate) processes: Vec<ProcessKind>,
    pub(crate) procedures: Vec<ProcedureKind>,
}

fn parameters(settings: &[(&str, Value)]) -> Parameters {
    let owned = settings.iter().map(|(name, value)| ((*name).into(), value.clone()));
    Parameters::new(owned.collect(), Path::new("."))
}

fn find<'k, K>(
    kinds: &'k [K],
    name_of: fn(&K) -> &str,
    what: &str,
    name: &str,
) -> Result<&'k K, Invalid> {
    kinds.iter().find(|kind| name_of(kind) == name).ok_or_else(|| {
        let names: Vec<_> = kinds.iter().map(name_of).collect();
        Invalid(format!("there is no {what} `{name}`; {}", suggestion(name, &names)))
    })
}

impl Registry {
    /// All kinds of [`Self::builtin`] but `auto`, `compare` and `driver`, which are added in `analysis`.
    pub(crate) fn without_auto() -> Self {
        static ALL: LazyLock<Registry> = LazyLock::new(|| {
            Registry { processes: PROCESSES.to_vec(), procedures: PROCEDURES.concat() }
                .with_nesting()
        });
        ALL.clone()
    }

    /// Lets `shaped`, `pair` and `contest` hold every other kind. A user's command or trace is left
    /// out, since a study must be able to show and to archive each of them.
    fn with_nesting(mut self) -> Self {
        self.processes.retain(|kind| !kind.nests);
        let inner: Vec<_> = self
            .processes
            .iter()
            .filter(|kind| !["command", "trace"].contains(&kind.name))
            .cloned()
            .collect();
        for kind in [process::shaped::kind, process::pair::kind, process::contest::kind]
            .map(|kind| kind(inner.clone()))
        {
            if self.process_kind(kind.name).is_err() {
                self.processes.push(ProcessKind { nests: true, ..kind });
            }
        }
        self
    }

    /// Adds a kind of process, in place of any with the same name.
    #[must_use]
    pub fn with_process(mut self, kind: ProcessKind) -> Self {
        self.processes.retain(|known| known.name != kind.name);
        self.processes.push(kind);
        self.with_nesting()
    }

    /// Adds a kind of procedure, in place of any with the same name.
    #[must_use]
    pub fn with_procedure(mut self, kind: ProcedureKind) -> Self {
        self.procedures.retain(|known| known.name != kind.name);
        self.procedures.push(kind);
        self
    }

    pub(crate) fn process_kind(&self, name: &str) -> Result<&ProcessKind, Invalid> {
        find(&self.processes, |kind| kind.name, "process", name)
    }

    pub(crate) fn procedure_kind(&self, name: &str) -> Result<&ProcedureKind, Invalid> {
        find(&self.procedures, |kind| kind.name, "procedure", name)
    }

    /// Builds the process `kind` with `settings` in place of its defaults.
    pub fn process(
        &self,
        kind: &str,
        settings: &[(&str, Value)],
    ) -> Result<Box<dyn Process>, Invalid> {
        self.build_process(kind, parameters(settings))
    }

    pub(crate) fn build_process(
        &self,
        kind: &str,
        mut parameters: Parameters,
    ) -> Result<Box<dyn Process>, Invalid> {
        let process = self.process_kind(kind)?.builder.build(&mut parameters);
        parameters.finish(kind).map_err(|refusal| Invalid(refusal.reason))?;
        Ok(process)
    }

    /// Builds the procedure `kind` with `settings` in place of its defaults.
    pub fn procedure(
        &self,
        kind: &str,
        settings: &[(&str, Value)],
    ) -> Result<ConfiguredProcedure, Invalid> {
        self.procedure_kind(kind)?
            .configure(parameters(settings))
            .map_err(|refusal| Invalid(refusal.reason))
    }

    /// Why `procedure` cannot serve `goal`, with the kinds that can.
    pub(crate) fn objection(&self, procedure: &ConfiguredProcedure, goal: &Goal) -> Option<String> {
        let objection = procedure.objection(goal)?;
        if procedure.kind.serves(goal) {
            return Some(objection);
        }
        Some(format!("{objection}; {}", self.those_that_can(|kind| kind.serves(goal))))
    }

    pub(crate) fn those_that_can(&self, can: impl Fn(&ProcedureKind) -> bool) -> String {
        let names: Vec<_> = self
            .procedures
            .iter()
            .filter(|kind| can(kind) && kind.subject == Subject::Series)
            .map(|kind| kind.name)
            .collect();
        format!("for this, use {}", listed(&names, "or"))
    }
}
