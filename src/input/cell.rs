//! One field of one row, in any format.

use super::wording::{excerpt, to_text};
use crate::base::text::shortest;

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Number(f64),
    /// A number stored with few binary digits, which are given.
    Rounded(f64, u32),
    /// Empty for a missing value.
    Text(&'a [u8]),
}

impl Cell<'_> {
    /// As a label, which must differ from every other however long they are.
    pub fn in_full(self) -> String {
        match self {
            Cell::Text(text) => to_text(text.trim_ascii()).replace(char::is_control, " "),
            _ => self.shown(),
        }
    }

    /// As a message shows it, and as a filter takes it.
    pub fn shown(self) -> String {
        match self {
            Cell::Number(number) => shortest(number),
            Cell::Rounded(number, _) => (number as f32).to_string(),
            Cell::Text(text) => excerpt(text),
        }
    }
}
