//! Running a study, and keeping its results safe.

pub(crate) mod archive;
pub(crate) mod calibration;
pub(crate) mod folder;
mod journal;
mod manifest;
pub(crate) mod merge;
pub(crate) mod pilot;
mod record;
pub(crate) mod resume;
mod rows;
mod run;
pub(crate) mod runner;
mod shard;
pub(crate) mod truth;
mod witness;

pub(crate) use record::{Record, Records};
pub(crate) use run::Run;
pub use shard::Shard;
