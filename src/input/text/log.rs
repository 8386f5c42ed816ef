//! Logs whose rows must be gathered from among other lines. Each layout has a file of its own.

use super::Lines;
use super::frames::Frames;
use super::gathering::{Gathered, Layout};
use super::records::Records;
use super::tagged::Tagged;
use crate::input::cell::Cell;
use crate::input::limits::Idle;
use crate::input::schema::Schema;
use crate::input::wording::excerpt;
use crate::input::{Note, Opened, Picker, Place, Problem, Reading, Result, RowReader};

/// A layout, its columns, and the one among them that tells its series apart.
pub struct Found(Box<dyn Layout>, Schema, Option<String>);

pub fn find_frames(lines: &mut Lines) -> Result<Option<Found>> {
    Ok(lines.look_ahead(Frames::find)?.map(|(layout, schema)| {
        let row = schema.names[0].clone();
        Found(Box::new(layout), schema, Some(row))
    }))
}

/// Records are tried first, since they show soonest.
pub fn find_among_text(lines: &mut Lines, options: &Reading) -> Result<Option<Found>> {
    let has_tags = lines.look_ahead(|lines| {
        let mut opening =
            (0..3).map_while(|_| lines.advance().ok()?.then(|| lines.current().to_vec()));
        opening.any(|line| {
            [&b"Info:"[..], b"Charm", b"ETITLE"].iter().any(|tag| line.starts_with(tag))
        })
    });
    if !has_tags
        && let Some((layout, schema)) = lines.look_ahead(|own| Records::find(own, options))?
    {
        let part = layout.part.clone();
        return Ok(Some(Found(Box::new(layout), schema, part)));
    }
    let tagged = lines.look_ahead(|lines| Tagged::find(lines, options))?;
    Ok(tagged.map(|(layout, schema)| Found(Box::new(layout), schema, None)))
}

struct Log {
    lines: Lines,
    layout: Box<dyn Layout>,
    row: Vec<Vec<u8>>,
    idle: Idle,
    has_ended: bool,
    notes: Vec<Note>,
}

pub fn open(
    lines: Lines,
    Found(layout, schema, series): Found,
    options: &Reading,
) -> Result<Opened> {
    let mut options = options.clone();
    series.into_iter().for_each(|column| options.group_unless_chosen(&column));
    let (row, idle, notes) = Default::default();
    let log = Log { lines, layout, row, idle, has_ended: false, notes };
    Ok((Box::new(log), Picker::new(schema, &options)?))
}

impl RowReader for Log {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        if self.has_ended {
            return Ok(false);
        }
        self.has_ended = !self.lines.advance()?;
        let line = if self.has_ended { &[] } else { self.lines.current() };
        let place = self.lines.place();
        let before = Place::Line(self.lines.number - u64::from(!self.has_ended));
        // A job that was killed may have left a part of a number.
        if !line.is_empty() && self.lines.is_unterminated() && picker.rows.count() > 0 {
            let gathered = self.layout.gather(line, &mut self.row);
            self.has_ended = true;
            self.notes.push(Note::CutShort(place));
            if !matches!(gathered, Gathered::EarlierRow) {
                return Ok(true);
            }
            return self.offer(picker, values, before);
        }
        match self.layout.gather(line, &mut self.row) {
            Gathered::Nothing => self.idle.pass(line).map_err(|problem| problem.at(place))?,
            Gathered::Summary => picker.summaries.add(1, place),
            Gathered::OtherHeader => return Err(Problem::SecondHeader(excerpt(line)).at(place)),
            Gathered::Damage => picker.reject(Problem::OddRow(excerpt(line)), place)?,
            Gathered::OddEarlierRow => picker.reject(Problem::OddRecord, before)?,
            Gathered::Row => return self.offer(picker, values, place),
            Gathered::EarlierRow => return self.offer(picker, values, before),
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }
}

impl Log {
    fn offer(&mut self, picker: &mut Picker, values: &mut Vec<f64>, place: Place) -> Result<bool> {
        self.idle = Idle::default();
        let (found, expected) = (self.row.len(), picker.schema.names.len());
        if found != expected {
            return picker.reject(Problem::Ragged { found, expected }, place).map(|()| true);
        }
        picker.offer(|column| Cell::Text(&self.row[column]), place, values).map(|_| true)
    }
}
