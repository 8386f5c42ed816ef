//! Readers for data files: each turns a file or a pipe into series of finite numbers.
//!
//! Bytes pass through `unpack` and `encoding` to a format, which cuts them into rows. Every format
//! hands its rows to a `picker`, so the options mean the same everywhere. At the end, `review`
//! looks at the table as a whole, for totals, restarts, replications and mixed populations.

mod archive;
#[cfg(feature = "study")]
mod arrow;
mod buffer;
mod cell;
mod columns;
mod date;
mod detect;
mod encoding;
mod error;
mod foreign;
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
mod reader;
mod review;
mod rows;
mod schema;
#[cfg(test)]
mod tests;
mod text;
mod unpack;
mod wording;
mod workbook;

use buffer::Buffer;
pub use error::{Place, Problem, ReadError};
#[doc(hidden)]
pub use fuzz::fuzz;
pub use note::Note;
pub use options::ReadOptions;
use picker::Picker;
pub use reader::Reader;
pub use review::Part;

type Result<T, E = ReadError> = std::result::Result<T, E>;

/// A format, positioned at its next row.
trait Source {
    /// Offers `picker` one row or more, never filling `values` past `wanted`. False at the end.
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, wanted: usize) -> Result<bool>;

    fn notes(&self) -> Vec<Note> {
        Vec::new()
    }
}

type Opened = (Box<dyn Source>, Picker);
