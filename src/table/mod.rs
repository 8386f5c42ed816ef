//! Tables on disk. This is the only module that uses polars.

mod batches;
mod column;
mod parquet;

pub(crate) use batches::{Batches, Heading, ReadSeek};
pub(crate) use column::{Decoded, Kind};

pub(crate) use parquet::to_parquet;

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

    fn len(&self) -> usize {
        match self {
            Self::Numbers(all) => all.len(),
            Self::Counts(all) => all.len(),
            Self::Text(all) => all.len(),
        }
    }

    /// Text that a spreadsheet would run as a formula gets a leading `'`.
    fn field(&self, row: usize) -> Option<String> {
        match self {
            Self::Numbers(all) => Some(zmij::Buffer::new().format(all[row]?).into()),
            Self::Counts(all) => Some(all[row]?.to_string()),
            Self::Text(all) => {
                let text = all[row].as_ref()?;
                let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
                    && text.parse::<f64>().is_err();
                Some(if is_formula { format!("'{text}") } else { text.clone() })
            }
        }
    }
}

pub(crate) fn to_csv(table: Table) -> Vec<u8> {
    let write = || -> csv::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(table.iter().map(|(name, _)| name))?;
        for row in 0..table.first().map_or(0, |(_, values)| values.len()) {
            writer.write_record(
                table.iter().map(|(_, values)| values.field(row).unwrap_or_default()),
            )?;
        }
        writer.into_inner().map_err(|error| error.into_error().into())
    };
    write().expect("columns of one length can be written to memory")
}
