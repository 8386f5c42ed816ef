//! Turns text into bytes in which ASCII means ASCII.
//!
//! Numbers are the same in UTF-8 and in every Windows code page, so unmarked text is left alone
//! and only names and labels are decoded.

use crate::base::Keyword;
use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{Buffer, Problem};

pub fn decode(mut bytes: Buffer, label: Option<&str>) -> Result<Buffer, Problem> {
    let named = label.map(by_label).transpose()?;
    if bytes.starts_with(b"\xff\xfe\0\0")? || bytes.starts_with(b"\0\0\xfe\xff")? {
        return Err(Problem::Unsupported { what: "UTF-32", remedy: "save the file as UTF-8" });
    }
    let encoding = match take_byte_order_mark(&mut bytes)?.or(named) {
        Some(encoding) => encoding,
        None => match (bytes.peek(0)?, bytes.peek(1)?) {
            (Some(1..), Some(0)) => UTF_16LE,
            (Some(0), Some(1..)) => UTF_16BE,
            _ => UTF_8,
        },
    };
    if encoding == UTF_8 {
        return Ok(bytes);
    }
    let transcoder =
        Transcoder { bytes, decoder: encoding.new_decoder_without_bom_handling(), ended: false };
    Ok(Buffer::new(Box::new(transcoder), Problem::Io))
}

fn by_label(label: &str) -> Result<&'static Encoding, Problem> {
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    find(label).or_else(|| find(&label.replace('-', ""))).ok_or_else(|| Problem::BadOption {
        option: Keyword::Encoding,
        given: label.to_owned(),
        expected: "a name such as utf-8, utf-16le, windows-1252 or shift_jis",
    })
}

fn take_byte_order_mark(bytes: &mut Buffer) -> Result<Option<&'static Encoding>, Problem> {
    let marks: [(&[u8], _); 3] =
        [(b"\xef\xbb\xbf", UTF_8), (b"\xff\xfe", UTF_16LE), (b"\xfe\xff", UTF_16BE)];
    for (mark, encoding) in marks {
        if bytes.starts_with(mark)? {
            bytes.consume(mark.len());
            return Ok(Some(encoding));
        }
    }
    Ok(None)
}

/// Only ever read by a [`Buffer`], which always has room for a whole character.
struct Transcoder {
    bytes: Buffer,
    decoder: Decoder,
    ended: bool,
}

impl Read for Transcoder {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !self.ended {
            self.ended = !self.bytes.require(1).map_err(io::Error::other)?;
            let (result, read, written) = self.decoder.decode_to_utf8_without_replacement(
                self.bytes.unread(),
                out,
                self.ended,
            );
            self.bytes.consume(read);
            if let DecoderResult::Malformed(..) = result {
                let name = self.decoder.encoding().name();
                return Err(io::Error::other(Problem::BadEncoding(name)));
            }
            if written > 0 {
                return Ok(written);
            }
        }
        Ok(0)
    }
}
