//! The value of a parameter, in TOML's shapes.

use crate::base::text::shortest;
use std::fmt::{self, Write};

/// A parameter's value. Whole numbers are numbers too, so `1` and `1.0` are the same.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number.
    Number(f64),
    /// True or false.
    Flag(bool),
    /// A string.
    Text(String),
    /// A list.
    List(Vec<Value>),
    /// A table of named values.
    Table(Vec<(String, Value)>),
}

impl Value {
    /// The number, if this is one.
    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// The string, if this is one.
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The items, if this is a list.
    pub fn as_list(&self) -> Option<&[Self]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// The values of a table that has exactly the keys `names`, in that order.
    pub fn fields<const N: usize>(&self, names: [&str; N]) -> Option<[&Self; N]> {
        let Self::Table(entries) = self else { return None };
        let find = |name| entries.iter().find(|(key, _)| key == name).map(|(_, value)| value);
        let found: Vec<_> = names.into_iter().filter_map(find).collect();
        found.try_into().ok().filter(|_| entries.len() == N)
    }

    /// The value as a table shows it: like TOML, but a string has no quotes.
    pub fn plain(&self) -> String {
        self.as_text().map_or_else(|| self.to_string(), str::to_owned)
    }
}

/// Writes the value as TOML.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => f.write_str(&shortest(*number).to_lowercase()),
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Text(text) => {
                f.write_char('"')?;
                for letter in text.chars() {
                    match letter {
                        '"' | '\\' => write!(f, "\\{letter}")?,
                        _ if letter.is_control() => write!(f, "\\u{:04X}", u32::from(letter))?,
                        _ => f.write_char(letter)?,
                    }
                }
                f.write_char('"')
            }
            Self::List(items) => {
                write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Table(entries) => {
                let is_bare = |key: &str| {
                    key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
                };
                let key = |key: &String| {
                    if is_bare(key) { key.clone() } else { Self::Text(key.clone()).to_string() }
                };
                // A stored run has its inner tables last, and must be known by the same text.
                let mut entries: Vec<_> = entries.iter().collect();
                entries.sort_by_key(|(_, value)| matches!(value, Self::Table(_)));
                let pairs: Vec<_> =
                    entries.iter().map(|(k, v)| format!("{} = {v}", key(k))).collect();
                write!(f, "{{ {} }}", pairs.join(", "))
            }
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}
