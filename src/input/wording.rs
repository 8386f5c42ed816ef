//! Text from a file, made fit for a name or a message.

use encoding_rs::WINDOWS_1252;
use std::borrow::Cow;

/// Reads a name or label as UTF-8 or, failing that, as the commonest code page.
pub fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// The start of some text from a file, safe to print on a terminal.
pub fn excerpt(bytes: &[u8]) -> String {
    const LONGEST: usize = 60;
    let text = to_text(bytes.trim_ascii());
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let mut shown: String = text.chars().take(LONGEST).map(printable).collect();
    if text.chars().nth(LONGEST).is_some() {
        shown.push_str("...");
    }
    shown
}

/// Joins items for a message, counting those that would make it too long.
pub fn list(mut items: impl Iterator<Item = String>) -> String {
    let shown = items.by_ref().take(30).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
