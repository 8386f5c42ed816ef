//! `replications.parquet`: a row for each cell and replication.

use super::record::{parse_warnings, warning_codes};
use super::{Record, Records};
use crate::base::Interval;
use crate::spec::{Design, MAX_REPLICATIONS};
use crate::table::{Table, Values};

pub(super) fn to_table(design: &Design, results: &Records) -> Table {
    let cells = design.cells.iter().enumerate();
    let rows: Vec<_> = cells
        .flat_map(|(index, cell)| {
            results.of(cell.key).iter().map(move |(&r, record)| (index, r, record))
        })
        .collect();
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
    ];
    columns.into_iter().map(|(name, values)| (name.into(), values)).collect()
}

pub(super) fn from_table(table: &Table) -> Result<Records, String> {
    let find =
        |name: &str| table.iter().find(|(column, _)| column == name).map(|(_, values)| values);
    let numbers = |name: &str| match find(name) {
        Some(Values::Numbers(numbers)) => Ok(numbers),
        _ => Err(format!("it has no numeric column `{name}`")),
    };
    let texts = |name: &str| match find(name) {
        Some(Values::Text(texts)) => Ok(texts),
        _ => Err(format!("it has no text column `{name}`")),
    };
    let replications = numbers("replication")?;
    let keys = texts("cell_key")?;
    let statuses = texts("status")?;
    let degrees = numbers("degrees_of_freedom")?;
    let warnings = texts("warnings")?;
    let reasons = texts("reason")?;
    let fields = ["estimate", "lower", "upper", "batch_size", "batches", "warmup", "sample_size"];
    let fields = fields.into_iter().map(numbers).collect::<Result<Vec<_>, _>>()?;
    let warnings =
        warnings.iter().map(|codes| parse_warnings(codes.as_deref().unwrap_or_default()));
    let warnings = warnings.collect::<Result<Vec<_>, _>>()?;
    let record = |row: usize| {
        let number = |field: usize| fields[field][row].filter(|x| x.is_finite());
        let count = |field| number(field).map(|x| x as usize);
        Some(match statuses[row].as_deref()? {
            "ok" => Record::Ok(Interval {
                estimate: number(0)?,
                lower: number(1)?,
                upper: number(2)?,
                batch_size: count(3)?,
                batches: count(4)?,
                warmup: count(5)?,
                sample_size: count(6)?,
                degrees_of_freedom: degrees[row],
                values_wanted: None,
                warnings: warnings[row].clone(),
            }),
            status => Record::Failed {
                status: status.into(),
                reason: reasons[row].clone().unwrap_or_default(),
            },
        })
    };
    let mut results = Records::default();
    for (row, (key, replication)) in keys.iter().zip(replications).enumerate() {
        let key = key.as_deref().and_then(|key| u64::from_str_radix(key, 16).ok());
        let replication = replication.filter(|r| (0.0..MAX_REPLICATIONS as f64).contains(r));
        let (Some(key), Some(replication), Some(record)) = (key, replication, record(row)) else {
            return Err(format!("row {} lacks a value", row + 1));
        };
        results.insert(key, replication as usize, record);
    }
    Ok(results)
}
