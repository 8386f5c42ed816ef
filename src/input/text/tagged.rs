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

/// A line's tag, and the fields after it. A tag has two words if only the second ends in a mark, as
/// CHARMM's `DYNA PROP>` does.
fn cut(line: &[u8]) -> Option<(Vec<u8>, Vec<&[u8]>)> {
    let mut fields = fields::split(line, fields::SPACES);
    let is_marked = |word: &[u8]| matches!(word.last(), Some(b':' | b'>'));
    let words = match fields[..] {
        [first, ..] if number::resembles_value(first) => return None,
        [first, second, ..] if !is_marked(first) && is_marked(second) => 2,
        [] => return None,
        _ => 1,
    };
    let rest = fields.split_off(words);
    Some((fields.join(&b' '), rest))
}

/// A line of names that has not yet met its rows.
struct Title {
    tag: Vec<u8>,
    names: Vec<String>,
    /// Whether the line before it was a title too.
    is_further: bool,
}

impl Title {
    /// Of several titles with two words, only the first may differ in its words from its rows.
    fn goes_with(&self, tag: &[u8]) -> bool {
        let words = |tag: &[u8]| tag[..tag.len() - 1].to_vec();
        let has_own_rows = self.is_further && self.tag.contains(&b' ') || tag.contains(&b' ');
        !has_own_rows || words(&self.tag) == words(tag)
    }
}

impl Tagged {
    /// The rows are the first lines of numbers that follow a header of their width, and come again.
    pub fn find(lines: &mut Lines, options: &Reading) -> Result<Option<(Self, Schema)>> {
        let (mut title, mut follows_title) = (None::<Title>, false);
        let mut found: Option<Self> = None;
        for _ in 0..MOST_SURVEYED {
            if !lines.advance()? {
                break;
            }
            let Some((tag, fields)) = cut(lines.current()).filter(|own| own.1.len() > 1) else {
                continue;
            };
            if !fields.iter().any(|field| number::resembles_value(field)) {
                let names: Vec<String> = fields.into_iter().map(header::name).collect();
                let is_further = std::mem::replace(&mut follows_title, tag.contains(&b' '));
                // The title of other rows may stand between this one and its own.
                title =
                    is_asked(&names, options).then_some(Title { tag, names, is_further }).or(title);
                continue;
            }
            follows_title = false;
            let are_numbers = fields.iter().all(|field| number::plain(field).is_some());
            if let Some(own) = found.take_if(|own| are_numbers && own.tags[0] == tag) {
                let schema = Schema::of_log(own.names.clone());
                return Ok(Some((own, schema)));
            }
            let own = title.take_if(|own| own.goes_with(&tag));
            if let Some(own) = own.filter(|own| are_numbers && own.names.len() == fields.len()) {
                found = Some(Self { tags: [tag, own.tag], names: own.names });
            }
        }
        Ok(None)
    }
}

impl Layout for Tagged {
    fn gather(&mut self, line: &[u8], row: &mut Vec<Vec<u8>>) -> Gathered {
        let Some((tag, fields)) = cut(line).filter(|(tag, _)| self.tags.contains(tag)) else {
            return Gathered::Nothing;
        };
        *row = fields.into_iter().map(<[u8]>::to_vec).collect();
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
