//! Tables on disk. This is the only module that uses polars.

mod batches;
mod column;

pub(crate) use batches::{Batches, Heading, ReadSeek};
pub(crate) use column::{Decoded, Kind};

use crate::system::guard;

use polars::prelude::*;
use polars_io::prelude::*;
use std::path::Path;

/// One column of a table.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    Numbers(Vec<Option<f64>>),
    Counts(Vec<Option<i64>>),
    Text(Vec<Option<String>>),
}

pub(crate) type Table = Vec<(String, Values)>;

impl Values {
    pub fn numbers<R>(rows: &[R], get: impl Fn(&R) -> Option<f64>) -> Self {
        Self::Numbers(rows.iter().map(get).collect())
    }

    pub fn counts<R>(rows: &[R], get: impl Fn(&R) -> Option<usize>) -> Self {
        Self::Counts(rows.iter().map(|row| get(row).map(|count| count as i64)).collect())
    }

    /// Empty text becomes a missing value.
    pub fn text<R, T: Into<String>>(rows: &[R], get: impl Fn(&R) -> T) -> Self {
        Self::Text(
            rows.iter().map(|row| Some(get(row).into()).filter(|text| !text.is_empty())).collect(),
        )
    }
}

fn to_frame(table: Table) -> PolarsResult<DataFrame> {
    let column = |(name, values): (String, Values)| match values {
        Values::Numbers(numbers) => Column::new(name.into(), numbers),
        Values::Counts(counts) => Column::new(name.into(), counts),
        Values::Text(texts) => Column::new(name.into(), texts),
    };
    DataFrame::new_infer_height(table.into_iter().map(column).collect())
}

fn encode(
    table: Table,
    write: impl FnOnce(&mut Vec<u8>, &mut DataFrame) -> PolarsResult<()>,
) -> Vec<u8> {
    let mut bytes = Vec::new();
    to_frame(table)
        .and_then(|mut frame| write(&mut bytes, &mut frame))
        .expect("columns with distinct names and one length can be written to memory");
    bytes
}

/// The table as CSV. Text that a spreadsheet would run as a formula gets a leading `'`.
pub(crate) fn to_csv(mut table: Table) -> Vec<u8> {
    for (_, values) in &mut table {
        if let Values::Text(texts) = values {
            let formulas = texts
                .iter_mut()
                .flatten()
                .filter(|text| text.trim_start().starts_with(['=', '+', '-', '@']));
            formulas
                .filter(|text| text.parse::<f64>().is_err())
                .for_each(|text| text.insert(0, '\''));
        }
    }
    encode(table, |bytes, frame| CsvWriter::new(bytes).finish(frame))
}

pub(crate) fn to_parquet(table: Table) -> Vec<u8> {
    encode(table, |bytes, frame| {
        let writer = ParquetWriter::new(bytes).with_row_group_size(Some(1 << 20));
        writer.with_statistics(StatisticsOptions::empty()).finish(frame).map(drop)
    })
}

/// A table that `to_parquet` wrote. Counts come back as `Numbers`.
pub(crate) fn read_parquet(path: &Path) -> Result<Table, String> {
    let file = std::fs::File::open(path).map_err(|error| error.to_string())?;
    guard::guarded(|| ParquetReader::new(file).finish()?.columns().iter().map(convert).collect())
}

fn convert(column: &Column) -> PolarsResult<(String, Values)> {
    let values = if column.dtype().is_primitive_numeric() {
        Values::Numbers(column.cast(&DataType::Float64)?.f64()?.to_vec())
    } else {
        Values::Text(column.str()?.iter().map(|text| text.map(str::to_owned)).collect())
    };
    Ok((column.name().to_string(), values))
}
