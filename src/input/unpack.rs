//! Undoes gzip, zstd, bzip2 and xz compression.

use std::io::{self, BufRead, Read};

use super::{Buffer, Problem, limits};

/// The window of `zstd --long=31`, the largest that the format allows on all machines.
const ZSTD_WINDOW_LOG: u32 = 31;
const XZ_MEMORY_KIB: u32 = 2 << 20;

/// Returns the plain bytes, and whether they were compressed.
pub fn unpack(mut raw: Buffer) -> Result<(Buffer, bool), Problem> {
    let plain = if raw.starts_with(b"\x1f\x8b")? {
        bounded(GzipMembers(Some(flate2::bufread::GzDecoder::new(raw))), |cause| {
            Problem::damaged("gzip", cause)
        })
    } else if is_zstd(&mut raw)? {
        let mut decoder = zstd::Decoder::with_buffer(raw).map_err(Problem::Io)?;
        decoder.window_log_max(ZSTD_WINDOW_LOG).map_err(Problem::Io)?;
        bounded(decoder, |cause| Problem::damaged("zstd", cause))
    } else if raw.starts_with(b"BZh")? && raw.require(7)? && raw.unread()[4..].starts_with(b"1AY") {
        bounded(bzip2::bufread::MultiBzDecoder::new(raw), |cause| Problem::damaged("bzip2", cause))
    } else if raw.starts_with(b"\xfd7zXZ")? {
        bounded(lzma_rust2::XzReader::new_mem_limit(raw, true, XZ_MEMORY_KIB), |cause| {
            Problem::damaged("xz", cause)
        })
    } else {
        return Ok((raw, false));
    };
    Ok((plain, true))
}

/// A file may also begin with a skippable frame, which has sixteen magic numbers.
fn is_zstd(raw: &mut Buffer) -> Result<bool, Problem> {
    let may_skip = matches!(raw.peek(0)?, Some(0x50..=0x5f)) && raw.peek(1)? == Some(0x2a);
    Ok(raw.starts_with(b"\x28\xb5\x2f\xfd")?
        || may_skip && raw.require(4)? && raw.unread()[2..4] == *b"\x4d\x18")
}

fn bounded(decoder: impl Read + 'static, blame: fn(io::Error) -> Problem) -> Buffer {
    Buffer::new(Bounded::boxed(decoder), blame)
}

/// The members of a gzip file in turn. Zeros after one are padding, as tapes and `dd` leave it.
struct GzipMembers(Option<flate2::bufread::GzDecoder<Buffer>>);

impl Read for GzipMembers {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            let Some(mut raw) = self.0.take().map(flate2::bufread::GzDecoder::into_inner) else {
                break;
            };
            let mut padding = 0;
            while let zeros @ 1.. = raw.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                raw.consume(zeros);
                padding += zeros as u64;
                limits::IDLE_BYTES.check(padding).map_err(io::Error::other)?;
            }
            self.0 = (!raw.fill_buf()?.is_empty()).then(|| flate2::bufread::GzDecoder::new(raw));
        }
        Ok(0)
    }
}

struct Bounded<R> {
    decoder: R,
    total: u64,
}

impl<R> Bounded<R> {
    fn boxed(decoder: R) -> Box<Self> {
        Box::new(Bounded { decoder, total: 0 })
    }
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(out)?;
        self.total += count as u64;
        let within = limits::UNPACKED_BYTES.check(self.total);
        within.map(|()| count).map_err(io::Error::other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn output_past_the_limit_is_refused() {
        let mut stream = Bounded::boxed(io::repeat(b'1'));
        stream.total = limits::UNPACKED_BYTES.most - 4;
        assert_eq!(stream.read(&mut [0; 4]).unwrap(), 4);
        let refusal = Buffer::new(stream, Problem::Io).fill();
        assert!(matches!(refusal, Err(Problem::TooLarge { .. })));
    }
}
