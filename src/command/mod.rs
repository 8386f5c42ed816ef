//! Processes and procedures that are the user's own programs. `docs/extending.md` has the protocols.

mod procedure;
mod program;
mod request;
mod simulator;

pub(crate) use procedure::KIND as PROCEDURE;
pub(crate) use simulator::KIND as PROCESS;

/// The name of both kinds.
pub(crate) const NAME: &str = "command";
