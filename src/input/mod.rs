//! Readers for data files: each turns a file or a pipe into the outputs of a dataset.
//!
//! Bytes pass through `unpack` and `encoding` to a format, which cuts them into rows. Every format
//! hands its rows to a `picker`, so the options mean the same everywhere. At the end, `review`
//! looks at the table as a whole, for totals, restarts, replications and mixed populations.

mod archive;
#[cfg(feature = "study")]
mod arrow;
mod axes;
mod benchmarks;
mod buckets;
mod buffer;
mod calendar;
mod cell;
mod coda;
mod coda_index;
mod columns;
mod date;
mod detect;
mod encoding;
mod error;
mod filter;
mod foreign;
mod frame;
mod fuzz;
mod jmeter;
mod json;
mod limits;
mod names;
mod note;
mod npy;
mod number;
mod options;
mod picker;
mod pipe;
mod problem;
mod reader;
mod review;
mod roles;
mod rows;
mod schema;
#[cfg(test)]
mod tests;
mod text;
#[cfg(feature = "study")]
pub(crate) mod trace;
mod units;
mod unpack;
mod wording;
mod workbook;

pub use crate::dataset::{ReadOptions, Recording as Part};
#[doc(hidden)]
pub use axes::chain_axis;
use buffer::Buffer;
pub(crate) use coda_index::Index as CodaIndex;
pub use error::{Place, ReadError};
pub use frame::{Frame, FrameColumn};
#[doc(hidden)]
pub use fuzz::fuzz;
pub use note::Note;
pub(crate) use options::Reading;
use picker::Picker;
pub use problem::Problem;
pub use reader::Reader;

type Result<T, E = ReadError> = std::result::Result<T, E>;

/// A format, positioned at its next row.
trait RowReader {
    /// Offers `picker` one row or more, never filling `values` past `wanted`. False at the end.
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, wanted: usize) -> Result<bool>;

    fn notes(&self) -> Vec<Note> {
        Vec::new()
    }

    /// What a benchmark tool says of the values of `group`.
    fn measure(&self, _group: &crate::dataset::GroupLabel) -> Option<crate::base::Measure> {
        None
    }
}

type Opened = (Box<dyn RowReader>, Picker);
