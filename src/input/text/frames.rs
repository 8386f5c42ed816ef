//! Frames that open with a step and a count of numbered rows, as LAMMPS's `fix ave/time` writes them:
//!
//! ```text
//! # Row c_rg
//! 500 2
//! 1 2.51
//! 2 2.38
//! ```

use super::gathering::{Gathered, Layout};
use super::{Lines, fields, header};
use crate::input::schema::Schema;
use crate::input::{Result, number};

/// A larger frame is not looked through.
const MOST_ROWS: u64 = 100_000;
/// The last line on which an empty frame may stand before the layout is clear.
const MOST_EMPTY: u64 = 20;

#[derive(Default)]
pub struct Frames {
    step: Vec<u8>,
    rows_left: u64,
}

fn whole(field: &[u8]) -> Option<u64> {
    str::from_utf8(field).ok()?.parse().ok()
}

/// The step and the count of a line that may open a frame.
fn opening(fields: &[&[u8]]) -> Option<(u64, u64)> {
    Some((whole(fields.first()?)?, whole(fields.get(1)?)?))
}

fn is_empty_frame(fields: &[&[u8]]) -> bool {
    opening(fields).is_some_and(|(_, count)| count == 0)
}

impl Frames {
    /// The first two frames must be whole, and the second must be later. It gives up at the first line
    /// that does not fit, so that a pipe is not kept waiting.
    pub fn find(lines: &mut Lines) -> Result<Option<(Self, Schema)>> {
        let (mut comment, mut steps, mut width) = (Vec::new(), Vec::new(), None);
        let (mut next, mut count) = (1, 0);
        while (steps.len() < 2 || next <= count) && lines.advance()? {
            let line = lines.current();
            let fields = fields::split(line, fields::SPACES);
            // A colour code may come before the mark of a comment.
            if (line.contains(&b'#') || fields::is_comment(line))
                && steps.is_empty()
                && lines.number < 20
            {
                comment = line.to_vec();
            } else if next > count && is_empty_frame(&fields) && !comment.is_empty() {
                // Nothing may have been averaged yet when the first frames are written.
                if lines.number > MOST_EMPTY {
                    return Ok(None);
                }
            } else if next > count {
                let fits = |(_, count): &(u64, u64)| (1..=MOST_ROWS).contains(count);
                let Some((step, rows)) = opening(&fields).filter(fits) else { return Ok(None) };
                (next, count) = (1, rows);
                steps.push(step);
            } else if fields.first().and_then(|first| whole(first)) == Some(next)
                && fields.iter().all(|field| number::resembles_value(field))
                && *width.get_or_insert(fields.len()) == fields.len()
            {
                next += 1;
            } else {
                return Ok(None);
            }
        }
        let is_whole = steps.len() == 2 && steps[0] < steps[1] && next > count;
        let Some(width) = width.filter(|width| is_whole && *width > 1) else { return Ok(None) };
        let names = header::in_comment(&comment, fields::SPACES, width);
        // Without names, a table of small whole numbers could look like short frames by chance.
        if names.is_none() && count < 3 {
            return Ok(None);
        }
        let mut names = names.unwrap_or(vec![String::new(); width]);
        if names[0].is_empty() {
            names[0] = "row".into();
        }
        // It comes last, so that the columns keep their numbers.
        names.push("step".into());
        let schema = Schema { has_no_keys: true, ..Schema::new(names, (1..width).collect()) };
        Ok(Some((Self::default(), Schema { clock: Some(width), ..schema })))
    }
}

impl Layout for Frames {
    fn gather(&mut self, line: &[u8], row: &mut Vec<Vec<u8>>) -> Gathered {
        let fields = fields::split(line, fields::SPACES);
        if fields.is_empty() || fields::is_comment(line) {
            return Gathered::Nothing;
        }
        if self.rows_left == 0 {
            let Some((_, count)) = opening(&fields) else {
                return if self.step.is_empty() { Gathered::Nothing } else { Gathered::Damage };
            };
            (self.step, self.rows_left) = (fields[0].to_vec(), count);
            return Gathered::Nothing;
        }
        self.rows_left -= 1;
        *row = fields.into_iter().chain([&self.step[..]]).map(<[u8]>::to_vec).collect();
        Gathered::Row
    }
}
