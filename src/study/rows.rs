//! `replications.parquet`: a row for each cell and replication.

use super::record::{parse_warnings, warning_codes};
use super::{Record, Records};
use crate::base::Interval;
use crate::spec::{Design, MAX_REPLICATIONS};
use crate::table::{Batches, Decoded, Table, Values, to_parquet};
use std::path::Path;

/// The rows that are written and read at a time.
const ROWS_IN_A_GROUP: usize = 1 << 15;

pub(super) fn encode(design: &Design, results: &Records) -> Vec<u8> {
    let mut rows = (design.cells.iter().enumerate()).flat_map(|(index, cell)| {
        results.of(cell.key).iter().map(move |(&r, record)| (index, r, record))
    });
    let groups = std::iter::repeat_with(|| rows.by_ref().take(ROWS_IN_A_GROUP).collect::<Vec<_>>());
    let used = groups.enumerate().take_while(|(at, rows)| *at == 0 || !rows.is_empty());
    to_parquet(used.map(|(_, rows)| to_table(design, rows)))
}

fn to_table(design: &Design, rows: Vec<(usize, usize, &Record)>) -> Table {
    let keys: Vec<_> = design.cells.iter().map(|cell| format!("{:016x}", cell.key)).collect();
    let number =
        |get: fn(&Interval) -> f64| Values::numbers(&rows, |row| row.2.interval().map(get));
    let count =
        |get: fn(&Interval) -> usize| Values::counts(&rows, |row| row.2.interval().map(get));
    let columns = [
        ("cell", Values::counts(&rows, |row| Some(row.0))),
        ("replication", Values::counts(&rows, |row| Some(row.1))),
        ("status", Values::text(&rows, |row| row.2.status())),
        ("estimate", number(|e| e.estimate)),
        ("lower", number(|e| e.lower)),
        ("upper", number(|e| e.upper)),
        ("batch_size", count(|e| e.batch_size)),
        ("batches", count(|e| e.batches)),
        ("warmup", count(|e| e.warmup)),
        ("sample_size", count(|e| e.sample_size)),
        ("degrees_of_freedom", Values::numbers(&rows, |row| row.2.interval()?.degrees_of_freedom)),
        (
            "warnings",
            Values::text(&rows, |row| row.2.interval().map(warning_codes).unwrap_or_default()),
        ),
        ("reason", Values::text(&rows, |row| row.2.reason())),
        ("cell_key", Values::text(&rows, |row| &keys[row.0])),
        ("variance_estimate", Values::numbers(&rows, |row| row.2.interval()?.variance_estimate)),
    ];
    columns.into_iter().map(|(name, values)| (name.into(), values)).collect()
}

pub(super) fn read(path: &Path) -> Result<Records, String> {
    let file = std::fs::File::open(path).map_err(|error| error.to_string())?;
    let mut batches = Batches::parquet(Box::new(file))?;
    let names: Vec<String> = batches.headings.iter().map(|heading| heading.name.clone()).collect();
    let every_column: Vec<usize> = (0..names.len()).collect();
    let mut results = Records::default();
    let mut before = 0;
    while let Some(columns) = batches.next(&every_column)? {
        let group = Group { names: &names, columns };
        group.add_to(&mut results, before)?;
        before += group.columns.first().map_or(0, Decoded::len);
    }
    Ok(results)
}

struct Group<'n> {
    names: &'n [String],
    columns: Vec<Decoded>,
}

impl Group<'_> {
    fn find(&self, name: &str) -> Option<&Decoded> {
        self.columns.get(self.names.iter().position(|own| own == name)?)
    }

    fn numbers(&self, name: &str) -> Result<&[f64], String> {
        match self.find(name) {
            Some(Decoded::Numbers(numbers)) => Ok(numbers),
            _ => Err(format!("it has no numeric column `{name}`")),
        }
    }

    fn texts(&self, name: &str) -> Result<Vec<&str>, String> {
        let Some(Decoded::Texts { bytes, spans }) = self.find(name) else {
            return Err(format!("it has no text column `{name}`"));
        };
        let texts = spans.iter().map(|&(start, end)| str::from_utf8(&bytes[start..end]));
        texts.collect::<Result<_, _>>().map_err(|error| error.to_string())
    }

    /// `before` counts the rows of the earlier groups.
    fn add_to(&self, results: &mut Records, before: usize) -> Result<(), String> {
        let replications = self.numbers("replication")?;
        let keys = self.texts("cell_key")?;
        let statuses = self.texts("status")?;
        let degrees = self.numbers("degrees_of_freedom")?;
        let reasons = self.texts("reason")?;
        // Older folders lack this column.
        let variances = self.numbers("variance_estimate").unwrap_or_default();
        let fields =
            ["estimate", "lower", "upper", "batch_size", "batches", "warmup", "sample_size"];
        let fields =
            fields.into_iter().map(|name| self.numbers(name)).collect::<Result<Vec<_>, _>>()?;
        let warnings = self.texts("warnings")?;
        let record = |row: usize, warnings| {
            let number = |field: usize| Some(fields[field][row]).filter(|x| x.is_finite());
            let count = |field| number(field).map(|x| x as usize);
            Some(match statuses[row] {
                "" => return None,
                "ok" => Record::Ok(Interval {
                    estimate: number(0)?,
                    lower: number(1)?,
                    upper: number(2)?,
                    batch_size: count(3)?,
                    batches: count(4)?,
                    warmup: count(5)?,
                    sample_size: count(6)?,
                    degrees_of_freedom: Some(degrees[row]).filter(|x| !x.is_nan()),
                    variance_estimate: variances.get(row).copied().filter(|x| x.is_finite()),
                    values_wanted: None,
                    warnings,
                }),
                status => Record::Failed { status: status.into(), reason: reasons[row].into() },
            })
        };
        for (row, (key, &replication)) in keys.iter().zip(replications).enumerate() {
            let key = u64::from_str_radix(key, 16)
                .ok()
                .filter(|_| (0.0..MAX_REPLICATIONS as f64).contains(&replication));
            let (Some(key), Some(record)) = (key, record(row, parse_warnings(warnings[row])?))
            else {
                return Err(format!("row {} lacks a value", before + row + 1));
            };
            results.insert(key, replication as usize, record);
        }
        Ok(())
    }
}
