//! A sentence that keeps the options it names apart from its words.

use super::keyword::{Keyword, Mention};
use std::fmt;

/// How a front end writes an option.
pub type Spelling = fn(&Mention) -> String;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Words(String),
    Option(Mention),
}

/// Text for a person. Its `Display` names options as the fields of this library do.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message(Vec<Piece>);

impl Message {
    /// The text, with each option written by `spelling`.
    pub fn spelled(&self, spelling: Spelling) -> String {
        let write = |piece: &Piece| match piece {
            Piece::Words(words) => words.clone(),
            Piece::Option(mention) => spelling(mention),
        };
        self.0.iter().map(write).collect()
    }

    pub(crate) fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }
}

/// The spelling for a caller of this library.
pub(crate) fn as_field(mention: &Mention) -> String {
    match &mention.value {
        Some(value) => format!("`{}` = {value}", mention.keyword.name()),
        None => format!("`{}`", mention.keyword.name()),
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.spelled(as_field))
    }
}

impl From<String> for Message {
    fn from(words: String) -> Self {
        Self(vec![Piece::Words(words)])
    }
}

impl From<&str> for Message {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<Mention> for Message {
    fn from(mention: Mention) -> Self {
        Self(vec![Piece::Option(mention)])
    }
}

impl From<Keyword> for Message {
    fn from(keyword: Keyword) -> Self {
        Mention { keyword, value: None }.into()
    }
}

/// Joins format strings, keywords and other messages: `message!("{file} is full; pass ", Fresh)`.
macro_rules! message {
    (@join $text:expr;) => { $text };
    (@join $text:expr; $words:literal $(, $($rest:tt)*)?) => {
        message!(@join $text.then(format!($words)); $($($rest)*)?)
    };
    (@join $text:expr; $piece:expr $(, $($rest:tt)*)?) => {
        message!(@join $text.then($piece); $($($rest)*)?)
    };
    ($($pieces:tt)+) => { message!(@join $crate::base::Message::default(); $($pieces)+) };
}
pub(crate) use message;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_options_are_respelled_and_a_user_s_text_is_not() {
        let file = "`warmup` --warmup {}.csv";
        let text =
            message!("{file} steps; pass ", Keyword::Warmup.set_to(5), " or ", Keyword::Pool);
        assert_eq!(text.to_string(), format!("{file} steps; pass `warmup` = 5 or `pool`"));
        let shouted = text.spelled(|mention| mention.keyword.name().to_uppercase());
        assert_eq!(shouted, format!("{file} steps; pass WARMUP or POOL"));
    }
}
