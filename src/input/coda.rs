//! The CODA files of BUGS and JAGS. A chain's file has the variables one after another, as lines of
//! an iteration and a value.

use super::cell::Cell;
use super::coda_index::Index;
use super::columns::Columns;
use super::schema::Schema;
use super::text::Lines;
use super::{Buffer, Opened, Picker, Problem, Reading, Result, limits, number};

pub(super) fn open(text: Buffer, Index(variables): Index, options: &Reading) -> Result<Opened> {
    let (mut lines, mut values) = (Lines::new(text), Vec::new());
    while lines.advance()? {
        let words: Vec<&[u8]> =
            lines.current().split(u8::is_ascii_whitespace).filter(|w| !w.is_empty()).collect();
        match words[..] {
            [] => {}
            [_, value] => values.push(number::plain(value).unwrap_or(f64::NAN)),
            _ => return Err(Problem::Ragged { found: words.len(), expected: 2 }.at(lines.place())),
        }
        limits::VALUES.check(values.len() as u64)?;
    }
    let expected = variables.last().map_or(0, |last| last.1.end);
    if values.len() != expected {
        let cause = format!("the index names {expected} lines, and the chain has {}", values.len());
        return Err(Problem::damaged("CODA", cause).into());
    }
    let names = variables.iter().map(|(name, _)| name.clone()).collect();
    let mut schema = Schema { has_no_keys: true, ..Schema::all_numeric(names) };
    (schema.unwatched, schema.varying) = (schema.candidates.clone(), schema.candidates.clone());
    let picker = Picker::new(schema, options)?;
    let length = variables[picker.column].1.len();
    if picker.asked_columns().iter().any(|&at| variables[at].1.len() != length) {
        let remedy = "analyze one variable at a time";
        return Err(Problem::Unsupported {
            what: "CODA variables of different lengths together",
            remedy,
        }
        .into());
    }
    let rows = Columns::boxed(
        (values, variables),
        length,
        |(values, variables), row, column| {
            Cell::Number(values[variables[column].1.clone()].get(row).copied().unwrap_or(f64::NAN))
        },
        Vec::new(),
    );
    Ok((rows, picker))
}
