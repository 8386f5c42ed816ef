//! The machine: its files, and how much of it may be used.

pub(crate) mod files;
pub(crate) mod guard;
#[cfg(feature = "study")]
pub(crate) mod resources;
