//! Whole studies: run, load, check and merge them, as the commands of `harness` do.
//!
//! ```
//! use steady_harness::experiment::{self, Options, Spec};
//! use steady_harness::{Control, Registry};
//! # let folder = tempfile::tempdir().unwrap();
//!
//! let text = r#"
//!     replications = 20
//!     mean = true
//!     process = { kind = "ar1", phi = 0.5 }
//!     procedure = { kind = "batch_means", samples = 3000 }
//! "#;
//! let spec = Spec::from_toml("small", text, &Registry::builtin())?;
//! let mut options = Options::default();
//! options.out = Some(folder.path().into());
//! let results = experiment::run(&spec, &options, &Control::default())?;
//! assert_eq!(results.summary()[0].replications, 20);
//! # Ok::<(), steady_harness::Failure>(())
//! ```

pub(crate) mod check;
pub(crate) mod claim;
mod merge;
pub(crate) mod plan;
mod results;
mod rows;
pub(crate) mod run;
mod spec;

pub use crate::evaluate::Measured;
pub use crate::evaluate::regression::Tolerances;
pub use crate::study::Shard;
pub use check::{Checked, check};
pub use merge::{MergeOptions, merge};
pub use plan::Options;
pub use results::{Results, load, report};
pub use rows::{CheckRow, ComparisonRow, ReplicationRow, SummaryRow};
pub use run::run;
pub use spec::Spec;
