//! Processes and procedures that are the user's own programs. `docs/reference/commands.md` has the protocols.

mod procedure;
mod program;
mod request;
mod simulator;
mod template;

pub(crate) use procedure::KIND as PROCEDURE;
pub(crate) use program::{Invocation, PYTHON_FOLDER, PYTHON_VARIABLE, Program, lock};
pub(crate) use simulator::KIND as PROCESS;
pub(crate) use template::filled_in;

/// The name of both kinds.
pub(crate) const NAME: &str = "command";
