//! A table that is already in memory, column by column.

use super::picker::{Cell, Picker};
use super::schema::Schema;
use super::{Opened, Place, Problem, ReadOptions, Result, Source, number};

pub enum Column {
    Numbers(Vec<Option<f64>>),
    Text(Vec<Option<String>>),
}

impl Column {
    fn len(&self) -> usize {
        match self {
            Column::Numbers(numbers) => numbers.len(),
            Column::Text(texts) => texts.len(),
        }
    }

    fn cell(&self, row: usize) -> Cell<'_> {
        let cell = match self {
            Column::Numbers(numbers) => numbers.get(row).copied().flatten().map(Cell::Number),
            Column::Text(texts) => {
                let text = texts.get(row).and_then(Option::as_deref);
                text.map(|text| Cell::Text(text.trim().as_bytes()))
            }
        };
        cell.unwrap_or(Cell::Text(b""))
    }

    fn holds_numbers(&self) -> bool {
        match self.cell(0) {
            Cell::Text(text) if matches!(self, Column::Text(_)) => number::is_number(text),
            _ => true,
        }
    }
}

struct Columns {
    columns: Vec<Column>,
    rows: std::ops::Range<usize>,
}

pub fn open(table: Vec<(String, Column)>, options: &ReadOptions) -> Result<Opened> {
    let (names, columns): (Vec<_>, Vec<_>) = table.into_iter().unzip();
    let rows = 0..columns.iter().map(Column::len).max().ok_or(Problem::Empty)?;
    let mut schema = Schema::all_numeric(names);
    schema.candidates.retain(|&at| columns[at].holds_numbers());
    let picker = Picker::new(schema, options)?;
    Ok((Box::new(Columns { columns, rows }), picker))
}

impl Source for Columns {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        let Some(row) = self.rows.next() else {
            return Ok(false);
        };
        let place = Place::Row(row as u64 + 1);
        picker.offer(|column| self.columns[column].cell(row), place, values)?;
        Ok(true)
    }
}
