//! A table that is already in memory, column by column.

use super::cell::Cell;
use super::{Note, Picker, Place, Result, RowReader};

/// Offers `count` rows, whose cells `cell` gives by row and column.
pub struct Columns<T> {
    table: T,
    cell: for<'t> fn(&'t T, usize, usize) -> Cell<'t>,
    rows: std::ops::Range<usize>,
    notes: Vec<Note>,
}

impl<T: 'static> Columns<T> {
    pub fn boxed(
        table: T,
        count: usize,
        cell: for<'t> fn(&'t T, usize, usize) -> Cell<'t>,
        notes: Vec<Note>,
    ) -> Box<dyn RowReader> {
        Box::new(Self { table, cell, rows: 0..count, notes })
    }
}

impl<T> RowReader for Columns<T> {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        let Some(row) = self.rows.next() else { return Ok(false) };
        picker.offer(
            |column| (self.cell)(&self.table, row, column),
            Place::Row(row as u64 + 1),
            values,
        )?;
        Ok(true)
    }

    fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }
}
