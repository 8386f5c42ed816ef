//! A table that a program holds in memory, such as a data frame.

use super::cell::Cell;
use super::columns::Columns;
use super::schema::Schema;
use super::{Opened, Picker, Problem, Reading, Result};

/// One column of a [`Frame`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum FrameColumn {
    /// NaN stands for a missing value.
    Numbers(Vec<f64>),
    /// Dates or times, as seconds since 1970.
    Moments(Vec<f64>),
    /// An empty string stands for a missing value.
    Text(Vec<String>),
}

impl FrameColumn {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) | Self::Moments(numbers) => numbers.len(),
            Self::Text(texts) => texts.len(),
        }
    }
}

/// Named columns of one length. They are read as the same table in a file would be.
#[derive(Clone, Debug, Default)]
pub struct Frame(pub Vec<(String, FrameColumn)>);

impl Frame {
    pub(super) fn open(self, options: &Reading) -> Result<Opened> {
        let (names, columns): (Vec<_>, Vec<_>) = self.0.into_iter().unzip();
        let rows = columns.first().ok_or(Problem::Empty)?.len();
        if columns.iter().any(|column| column.len() != rows) {
            let remedy = "give each column a value for every row";
            return Err(
                Problem::Unsupported { what: "columns of different lengths", remedy }.into()
            );
        }
        let is_numeric = |at: &usize| matches!(columns[*at], FrameColumn::Numbers(_));
        let candidates = (0..columns.len()).filter(is_numeric).collect();
        let picker = Picker::new(Schema::new(names, candidates), options)?;
        let format = Columns::boxed(
            columns,
            rows,
            |columns, row, column| match &columns[column] {
                FrameColumn::Numbers(all) | FrameColumn::Moments(all) => Cell::Number(all[row]),
                FrameColumn::Text(all) => Cell::Text(all[row].as_bytes()),
            },
            Vec::new(),
        );
        Ok((format, picker))
    }
}
