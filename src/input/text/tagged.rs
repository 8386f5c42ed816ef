//! Logs in which a tag opens each line, as in NAMD's:
//!
//! ```text
//! ETITLE:  TS     BOND      TEMP
//! ENERGY:   0  241.312  309.8812
//! ```

use super::gathering::{Gathered, Layout, MOST_SURVEYED, is_asked};
use super::{Lines, fields, header};
use crate::input::schema::Schema;
use crate::input::{Reading, Result, number};

pub struct Tagged {
    /// That of the rows, and that of their header.
    tags: [Vec<u8>; 2],
    names: Vec<String>,
}

/// A line's tag, and the fields after it.
fn cut(line: &[u8]) -> Option<(&[u8], Vec<&[u8]>)> {
    let mut fields = fields::split(line, fields::SPACES);
    let tag =
        fields.first().copied().filter(|tag| fields.len() > 2 && !number::resembles_value(tag))?;
    fields.remove(0);
    Some((tag, fields))
}

impl Tagged {
    /// The rows are the first lines of numbers that follow a header of their width, and come again.
    pub fn find(lines: &mut Lines, options: &Reading) -> Result<Option<(Self, Schema)>> {
        let mut header: Option<(Vec<u8>, Vec<String>)> = None;
        let mut found: Option<Self> = None;
        for _ in 0..MOST_SURVEYED {
            if !lines.advance()? {
                break;
            }
            let Some((tag, fields)) = cut(lines.current()) else { continue };
            let are_numbers = fields.iter().all(|field| number::plain(field).is_some());
            if let Some(own) = found.take_if(|own| are_numbers && own.tags[0] == tag) {
                let schema = Schema::of_log(own.names.clone());
                return Ok(Some((own, schema)));
            }
            if let Some((own, names)) =
                header.take().filter(|own| are_numbers && own.1.len() == fields.len())
            {
                found = Some(Self { tags: [tag.to_vec(), own], names });
            } else if !fields.iter().any(|field| number::resembles_value(field)) {
                let names: Vec<String> = fields.into_iter().map(header::name).collect();
                header = is_asked(&names, options).then(|| (tag.to_vec(), names));
            }
        }
        Ok(None)
    }
}

impl Layout for Tagged {
    fn gather(&mut self, line: &[u8], row: &mut Vec<Vec<u8>>) -> Gathered {
        let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let Some(tag) = words.next().filter(|tag| self.tags.iter().any(|own| own == tag)) else {
            return Gathered::Nothing;
        };
        *row = words.map(<[u8]>::to_vec).collect();
        let is_header =
            tag == self.tags[1] && !row.iter().any(|field| number::resembles_value(field));
        match is_header {
            true if row.iter().map(|field| header::name(field)).eq(self.names.clone()) => {
                Gathered::Nothing
            }
            true if self.tags[0] != self.tags[1] => Gathered::OtherHeader,
            false if tag == self.tags[0] => Gathered::Row,
            _ => Gathered::Nothing,
        }
    }
}
