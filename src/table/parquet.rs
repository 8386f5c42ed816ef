//! Writes tables as Parquet.

use super::{Table, Values};
use polars_arrow::array::{Array, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowSchema, ArrowSchemaRef, Field};
use polars_arrow::record_batch::RecordBatchT;
use polars_error::PolarsResult;
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, StatisticsOptions, Version, WriteOptions,
    row_group_iter,
};

fn array(values: Values) -> Box<dyn Array> {
    match values {
        Values::Numbers(numbers) => PrimitiveArray::<f64>::from(numbers).boxed(),
        Values::Counts(counts) => PrimitiveArray::<i64>::from(counts).boxed(),
        Values::Text(texts) => Utf8ViewArray::from_slice(texts).boxed(),
    }
}

/// A file with a row group for each of `parts`, of which only one is in memory at a time.
/// There must be at least one, and all must have the same columns.
pub(crate) fn to_parquet(parts: impl Iterator<Item = Table>) -> Vec<u8> {
    write(parts).expect("columns with distinct names and one length can be written to memory")
}

fn write(parts: impl Iterator<Item = Table>) -> PolarsResult<Vec<u8>> {
    let options = WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: Version::V1,
        compression: CompressionOptions::Zstd(None),
        data_page_size: None,
    };
    let mut file = None;
    for part in parts {
        let rows = part.first().map_or(0, |(_, values)| values.len());
        let (names, arrays): (Vec<_>, Vec<_>) =
            part.into_iter().map(|(name, values)| (name, array(values))).unzip();
        let types = arrays.iter().map(|array| array.dtype().clone());
        let field = |(name, own): (String, _)| Field::new(name.into(), own, true);
        let schema: ArrowSchema = names.into_iter().zip(types).map(field).collect();
        let writer = match &mut file {
            Some(writer) => writer,
            None => file.insert(FileWriter::try_new(Vec::new(), schema.clone(), options)?),
        };
        if rows > 0 {
            let encodings = arrays.iter().map(|_| vec![Encoding::Plain]).collect();
            let types = writer.parquet_schema().fields().to_vec();
            let batch = RecordBatchT::try_new(rows, ArrowSchemaRef::new(schema), arrays)?;
            writer.write(rows as u64, row_group_iter(batch, encodings, types, options))?;
        }
    }
    let Some(mut writer) = file else { return Ok(Vec::new()) };
    writer.end(None)?;
    Ok(writer.into_inner())
}
