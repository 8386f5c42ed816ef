//! The machine: files, the terminal, signals, and how much of it may be used.

pub(crate) mod console;
pub(crate) mod files;
pub(crate) mod interrupt;
pub(crate) mod resources;
