//! Tables on disk. This is the only module that uses polars.

mod guard;

pub(crate) use guard::is_expecting_panic;

use polars::prelude::*;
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

/// Numeric columns come back as `Numbers` and all others that have a text form as `Text`.
pub(crate) fn read_parquet(path: &Path) -> Result<Table, String> {
    let file = std::fs::File::open(path).map_err(|error| error.to_string())?;
    guard::guarded(|| read_supported(file))
}

/// A column of any other type holds the type's name, which an error shows if it is asked for.
fn read_supported(file: std::fs::File) -> PolarsResult<Table> {
    use ArrowDataType as T;
    let mut reader = ParquetReader::new(file);
    let schema = reader.schema()?;
    let rows = reader.num_rows()?;
    let is_supported = |field: &ArrowField| {
        matches!(
            field.dtype,
            T::Float32
                | T::Float64
                | T::Int32
                | T::Int64
                | T::UInt32
                | T::UInt64
                | T::Boolean
                | T::Utf8
                | T::LargeUtf8
                | T::Utf8View
        )
    };
    let supported = schema
        .iter_values()
        .filter(|field| is_supported(field))
        .map(|field| field.name.to_string());
    let frame = reader.with_columns(Some(supported.collect())).finish()?;
    let column = |field: &ArrowField| {
        frame.column(&field.name).ok().and_then(convert).unwrap_or_else(|| {
            let kind = format!("{:?}", field.dtype);
            let stand_in =
                format!("unsupported type {}", kind.split('(').next().unwrap_or_default());
            (field.name.to_string(), Values::Text(vec![Some(stand_in); rows.min(1 << 24)]))
        })
    };
    Ok(schema.iter_values().map(column).collect())
}

fn convert(column: &Column) -> Option<(String, Values)> {
    let values = if column.dtype().is_primitive_numeric() {
        Values::Numbers(column.cast(&DataType::Float64).ok()?.f64().ok()?.to_vec())
    } else {
        let texts = column.cast(&DataType::String).ok()?;
        Values::Text(texts.str().ok()?.iter().map(|text| text.map(str::to_owned)).collect())
    };
    Some((column.name().to_string(), values))
}
