//! Parquet and Arrow files, read a batch of rows at a time and only in the columns asked for.

use super::column::{Decoded, Kind};
use crate::system::guard::guarded;
use polars_arrow::array::Array;
use polars_arrow::datatypes::{ArrowDataType as Type, ArrowSchema, TimeUnit};
use polars_arrow::io::ipc::read as ipc;
use polars_error::{PolarsError, PolarsResult};
use polars_parquet::read as parquet;
use std::io::{Cursor, Read, Seek, SeekFrom};

pub(crate) trait ReadSeek: Read + Seek {}
impl<R: Read + Seek> ReadSeek for R {}

/// A column's name and type.
pub(crate) struct Heading {
    pub name: String,
    pub kind: Kind,
    /// Whether pandas stored it as the index.
    pub is_index: bool,
}

type RecordBatches = Box<dyn Iterator<Item = PolarsResult<Vec<Box<dyn Array>>>>>;

enum Format {
    Parquet {
        metadata: Box<parquet::FileMetadata>,
        next_group: usize,
    },
    ArrowFile(Box<ipc::FileMetadata>),
    ArrowStream(Box<ipc::StreamMetadata>),
    /// An Arrow file or stream, once its columns are chosen.
    Started {
        batches: RecordBatches,
        columns: Vec<usize>,
    },
}

pub(crate) struct Batches {
    file: Box<dyn ReadSeek>,
    schema: ArrowSchema,
    format: Format,
    pub headings: Vec<Heading>,
    /// If the file says.
    pub rows: Option<usize>,
}

impl Batches {
    pub fn parquet(mut file: Box<dyn ReadSeek>) -> Result<Self, String> {
        guarded(|| {
            let metadata = Box::new(parquet::read_metadata(&mut file)?);
            let mut notes = metadata.key_value_metadata.iter().flatten();
            let pandas =
                notes.find(|note| note.key == "pandas").and_then(|note| note.value.clone());
            let mut schema = parquet::infer_schema(&metadata)?;
            // Parquet has no times of day in seconds, so they are stored in milliseconds.
            let in_seconds =
                schema.iter_values_mut().filter(|own| own.dtype == Type::Time32(TimeUnit::Second));
            in_seconds.for_each(|field| field.dtype = Type::Time32(TimeUnit::Millisecond));
            let rows = Some(metadata.num_rows);
            PolarsResult::Ok(Self::new(
                file,
                schema,
                Format::Parquet { metadata, next_group: 0 },
                pandas.as_deref(),
                rows,
            ))
        })
    }

    pub fn arrow_file(mut file: Box<dyn ReadSeek>) -> Result<Self, String> {
        let metadata = guarded(|| ipc::read_file_metadata(&mut file))?;
        let pandas =
            metadata.custom_schema_metadata.as_ref().and_then(|notes| notes.get("pandas").cloned());
        let schema = (*metadata.schema).clone();
        Ok(Self::new(file, schema, Format::ArrowFile(Box::new(metadata)), pandas.as_deref(), None))
    }

    pub fn arrow_stream(mut file: Box<dyn ReadSeek>) -> Result<Self, String> {
        let metadata = guarded(|| ipc::read_stream_metadata(&mut file))?;
        let pandas =
            metadata.custom_schema_metadata.as_ref().and_then(|notes| notes.get("pandas").cloned());
        let schema = metadata.schema.clone();
        Ok(Self::new(
            file,
            schema,
            Format::ArrowStream(Box::new(metadata)),
            pandas.as_deref(),
            None,
        ))
    }

    fn new(
        file: Box<dyn ReadSeek>,
        schema: ArrowSchema,
        format: Format,
        pandas: Option<&str>,
        rows: Option<usize>,
    ) -> Self {
        let pandas: serde_json::Value =
            serde_json::from_str(pandas.unwrap_or_default()).unwrap_or_default();
        let indexes = pandas["index_columns"].as_array().cloned().unwrap_or_default();
        let headings = schema.iter_values().map(|field| Heading {
            name: field.name.to_string(),
            kind: Kind::of(&field.dtype),
            is_index: indexes.iter().any(|name| name == field.name.as_str()),
        });
        Self { file, headings: headings.collect(), schema, format, rows }
    }

    /// The next rows of `columns`, which are in rising order; `None` at the end. A later call may
    /// ask for fewer columns, but for no others.
    pub fn next(&mut self, columns: &[usize]) -> Result<Option<Vec<Decoded>>, String> {
        guarded(|| self.decode(columns))
    }

    fn decode(&mut self, wanted: &[usize]) -> PolarsResult<Option<Vec<Decoded>>> {
        let projection = Some(wanted.to_vec());
        let batches: RecordBatches = match &mut self.format {
            Format::Parquet { metadata, next_group } => {
                let Some(group) = metadata.row_groups.get(*next_group) else { return Ok(None) };
                *next_group += 1;
                let column = |&at: &usize| parquet_column(&mut self.file, group, &self.schema, at);
                return wanted.iter().map(column).collect::<PolarsResult<_>>().map(Some);
            }
            Format::Started { batches, columns } => {
                let Some(arrays) = batches.next().transpose()? else { return Ok(None) };
                let asked = columns.iter().zip(arrays).filter(|(at, _)| wanted.contains(at));
                return asked
                    .map(|(_, array)| decoded(&*array))
                    .collect::<PolarsResult<_>>()
                    .map(Some);
            }
            Format::ArrowFile(metadata) => {
                let file = std::mem::replace(&mut self.file, Box::new(std::io::empty()));
                let reader = ipc::FileReader::new(file, (**metadata).clone(), projection, None);
                Box::new(reader.map(|batch| Ok(batch?.into_arrays())))
            }
            Format::ArrowStream(metadata) => {
                let file = std::mem::replace(&mut self.file, Box::new(std::io::empty()));
                let reader = ipc::StreamReader::new(file, (**metadata).clone(), projection);
                // The format allows a stream to end without its marker.
                Box::new(reader.map_while(|state| match state {
                    Ok(ipc::StreamState::Some(batch)) => Some(Ok(batch.into_arrays())),
                    Ok(ipc::StreamState::Waiting) => None,
                    Err(error) => Some(Err(error)),
                }))
            }
        };
        self.format = Format::Started { batches, columns: wanted.to_vec() };
        self.decode(wanted)
    }
}

fn malformed(cause: &'static str) -> PolarsError {
    PolarsError::ComputeError(cause.into())
}

fn decoded(array: &dyn Array) -> PolarsResult<Decoded> {
    Decoded::of(array).ok_or_else(|| malformed("a column is not of its stated type"))
}

fn parquet_column(
    file: &mut dyn ReadSeek,
    group: &parquet::RowGroupMetadata,
    schema: &ArrowSchema,
    at: usize,
) -> PolarsResult<Decoded> {
    let missing = || malformed("a column is missing");
    let (name, field) = schema.get_at_index(at).ok_or_else(missing)?;
    let chunk = group
        .columns_under_root_iter(name)
        .and_then(|mut chunks| chunks.next())
        .ok_or_else(missing)?;
    let range = chunk.byte_range();
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(range.start))?;
    file.take(range.end - range.start).read_to_end(&mut bytes)?;
    let pages = parquet::PageReader::new(Cursor::new(bytes.into()), chunk, Vec::new(), usize::MAX);
    let pages = vec![parquet::BasicDecompressor::new(pages, Vec::new())];
    let types = vec![&chunk.descriptor().descriptor.primitive_type];
    let (arrays, _) = parquet::column_iter_to_arrays(pages, types, field.clone(), None)?;
    let mut parts = arrays.into_iter().map(|array| decoded(&*array));
    let mut whole = parts.next().unwrap_or(Ok(Decoded::Numbers(Vec::new())))?;
    for part in parts {
        whole.append(part?);
    }
    if whole.len() == group.num_rows() { Ok(whole) } else { Err(malformed("a column is short")) }
}
