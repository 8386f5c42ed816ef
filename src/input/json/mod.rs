//! JSON: a stream of like items, read one at a time, or a nested document, searched for its series.

mod document;
mod records;
mod scanner;

use super::{Buffer, Opened, Problem, Reading, Result};
use scanner::Scanner;

/// Whether the text is JSON, and not a title such as `[run A]`.
pub fn begins(text: &mut Buffer) -> Result<bool, Problem> {
    let mut opener = None;
    let mut in_remark = false;
    for offset in 0..4096 {
        match (opener, text.peek(offset)?) {
            (_, Some(byte)) if in_remark || byte.is_ascii_whitespace() => {
                in_remark &= byte != b'\n'
            }
            (_, Some(b'/' | b'`')) => in_remark = true,
            (None, Some(byte @ (b'[' | b'{'))) => opener = Some(byte),
            (Some(b'{'), Some(byte)) => return Ok(byte == b'"'),
            (Some(_), Some(byte)) if byte.is_ascii_alphabetic() => {
                text.require(offset + 3)?;
                let words: [&[u8]; 5] = [b"nul", b"NaN", b"Inf", b"tru", b"fal"];
                return Ok(words.iter().any(|w| text.unread()[offset..].starts_with(w)));
            }
            _ => break,
        }
    }
    Ok(opener.is_some())
}

/// JMH writes a list of like objects, which would otherwise be read as rows.
fn may_be_jmh(text: &mut Buffer, options: &Reading) -> Result<bool, Problem> {
    // Its first key is one of two, and any other list is not made to wait for more bytes.
    let mut start = Vec::new();
    for offset in 0..64 {
        start.extend(text.peek(offset)?.filter(|byte| !byte.is_ascii_whitespace()));
        let fits = |key: &[u8]| key.starts_with(&start) || start.starts_with(key);
        if options.column.is_some() || !fits(br#"[{"jmhVersion""#) && !fits(br#"[{"benchmark""#) {
            return Ok(false);
        }
    }
    text.require(512)?;
    let opening =
        String::from_utf8_lossy(&text.unread()[..text.unread().len().min(512)]).into_owned();
    let has = |key: &str| opening.contains(&format!("\"{key}\""));
    Ok(has("jmhVersion") || has("primaryMetric") || has("benchmark") && has("mode") && has("forks"))
}

pub fn open(mut text: Buffer, options: &Reading) -> Result<Opened> {
    if may_be_jmh(&mut text, options)? {
        return document::open(Scanner::new(text), options);
    }
    let mut scanner = Scanner::new(text);
    match scanner.look_ahead(|scanner| records::layout(scanner, options))? {
        Some(layout) => records::open(scanner, layout, options),
        None => document::open(scanner, options),
    }
}
