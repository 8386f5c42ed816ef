//! A whole series in one cell, or along one line.

use super::fields;
use crate::input::cell::Cell;
use crate::input::{Picker, Place, Problem, Result, number};

/// The values of one row, to be offered one at a time.
pub struct Vector {
    place: Place,
    /// By column: one item for each value, or one for them all.
    columns: Vec<Items>,
    left: std::ops::Range<usize>,
}

#[derive(Default)]
struct Items {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Items {
    fn of<'a>(items: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut all = Self::default();
        for item in items {
            all.bytes.extend(item);
            all.ends.push(all.bytes.len());
        }
        all
    }

    fn get(&self, at: usize) -> &[u8] {
        let at = at.min(self.ends.len() - 1);
        &self.bytes[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]]
    }
}

impl Vector {
    /// The row whose `cells` have a vector in `column`. Other vectors of that length go with it.
    pub fn in_cell(cells: &[&[u8]], column: usize, place: Place) -> Self {
        let length = number::items(cells[column]).map_or(0, Iterator::count);
        let items = |cell: &&[u8]| match number::items(cell)
            .filter(|items| items.clone().count() == length)
        {
            Some(items) => Items::of(items),
            None => Items::of([*cell].into_iter()),
        };
        Self { place, columns: cells.iter().map(items).collect(), left: 0..length }
    }

    /// The fields of a line, without a label before them or a delimiter after them.
    pub fn along(line: &[u8], delimiter: u8, place: Place) -> Self {
        let mut fields = fields::split(line, delimiter);
        fields.pop_if(|last| last.is_empty());
        let label =
            usize::from(fields.first().is_some_and(|first| !number::resembles_value(first)));
        Self {
            place,
            left: 0..fields.len() - label,
            columns: vec![Items::of(fields.into_iter().skip(label))],
        }
    }

    /// Offers the next value. False when there is none.
    pub fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>) -> Result<bool> {
        let Some(at) = self.left.next() else { return Ok(false) };
        let place = match self.place {
            Place::Line(line) => Place::Item(line, at as u64 + 1),
            other => other,
        };
        picker.take(|column| Cell::Text(self.columns[column].get(at)), place, values).map(|_| true)
    }

    /// The refusal of `other`, a second row with a series, with the options that tell them apart.
    pub fn or_other(&self, other: &Self, picker: &Picker) -> Problem {
        let differs = |&at: &usize| {
            self.columns[at].ends.len() == 1 && self.columns[at].get(0) != other.columns[at].get(0)
        };
        let condition = |at: usize| {
            let value = |row: &Self| Cell::Text(row.columns[at].get(0)).shown();
            [self, other].map(|row| format!("{}={}", picker.schema.handle(at), value(row))).to_vec()
        };
        Problem::SecondVector((0..self.columns.len()).rfind(differs).map_or(Vec::new(), condition))
    }
}
