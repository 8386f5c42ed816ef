//! The three layouts of LAMMPS's thermo output, each turned into rows of numbers between spaces.

use super::Lines;
use crate::input::wording::to_text;
use crate::input::{Result, number};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// `one` and `custom`: a header, and a line for each step.
    Columns,
    /// `multi`: a banner with the step, and lines of `name = value`.
    Blocks,
    /// `yaml`: `keywords: [...]`, and `- [...]` for each step.
    Yaml,
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|byte| byte.is_ascii_whitespace() || *byte == b'=').filter(|word| !word.is_empty())
}

fn is_banner(line: &[u8]) -> bool {
    line.starts_with(b"---") && words(line).nth(1) == Some(b"Step")
}

/// Each name that is followed by a number.
fn pairs(line: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    words(line)
        .zip(words(line).skip(1))
        .filter(|(name, value)| number::plain(name).is_none() && number::plain(value).is_some())
}

/// Whether the line is nothing but `name = value`, once or more.
fn is_line_of_pairs(line: &[u8]) -> bool {
    let count = pairs(line).count();
    count > 0
        && 2 * count == words(line).count()
        && line.iter().filter(|&&byte| byte == b'=').count() == count
}

/// The items of a list in square brackets.
fn listed(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let start = line.iter().position(|&byte| byte == b'[').map_or(0, |at| at + 1);
    let inner = line[start..].strip_suffix(b"]").unwrap_or_default();
    inner.split(|byte| b", '\"".contains(byte)).filter(|item| !item.is_empty())
}

impl Style {
    /// The style of the table that `line` opens, if it opens one. Any row of names does so once
    /// LAMMPS has announced a run.
    pub fn opened_by(line: &[u8], is_announced: bool) -> Option<Self> {
        let is_names = || {
            !line.is_empty()
                && !line.starts_with(b"WARNING")
                && !line.starts_with(b"---")
                && words(line).all(|word| number::plain(word).is_none() && !word.ends_with(b":"))
        };
        if is_banner(line) && is_announced {
            Some(Self::Blocks)
        } else if line.starts_with(b"keywords: [") {
            Some(Self::Yaml)
        } else {
            ((is_announced || line.starts_with(b"Step ")) && is_names()).then_some(Self::Columns)
        }
    }

    /// The columns of the table that the current line opens.
    pub fn names(self, lines: &mut Lines) -> Result<Vec<String>> {
        let name = |word: &[u8]| to_text(word).into_owned();
        let line = lines.current().trim_ascii();
        Ok(match self {
            Self::Columns => words(line).map(name).collect(),
            Self::Yaml => listed(line).map(name).collect(),
            Self::Blocks => {
                let mut names: Vec<String> = pairs(line).map(|(word, _)| name(word)).collect();
                lines.look_ahead(|lines| {
                    while lines.advance()?
                        && is_line_of_pairs(lines.current())
                        && names.len() < 10_000
                    {
                        names.extend(pairs(lines.current()).map(|(word, _)| name(word)));
                    }
                    Result::<()>::Ok(())
                })?;
                names
            }
        })
    }

    /// Adds the numbers of `line` to `row`. True if that may now be whole.
    pub fn gather(self, line: &[u8], names: &[String], row: &mut Vec<u8>) -> bool {
        let add = |row: &mut Vec<u8>, value: &[u8]| row.extend(value.iter().chain(b" "));
        match self {
            Self::Columns if !line.is_empty() => line.clone_into(row),
            Self::Yaml if line.starts_with(b"- [") => {
                row.clear();
                listed(line).for_each(|value| add(row, value));
            }
            Self::Blocks if is_banner(line) || !row.is_empty() && is_line_of_pairs(line) => {
                if is_banner(line) {
                    row.clear();
                }
                let due = names.iter().skip(words(row).count());
                for (_, (_, value)) in
                    due.zip(pairs(line)).take_while(|(due, (name, _))| due.as_bytes() == *name)
                {
                    add(row, value);
                }
            }
            _ => return false,
        }
        true
    }

    /// Whether the line belongs to the layout, though it has no numbers.
    pub fn is_frame(self, line: &[u8]) -> bool {
        line.is_empty() || self == Self::Yaml && matches!(line, b"data:" | b"...")
    }
}
