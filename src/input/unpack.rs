//! Undoes gzip and zstd compression, and names the containers that cannot be read.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

use super::{Buffer, Problem, limits};

const EXPORT: &str = "save the data as CSV or .npy";
const PIPE: &str = "decompress it into a pipe and read `-`";
const FOREIGN: [(&[u8], &str, &str); 7] = [
    (b"PK\x03\x04", "a zip file (.xlsx, .ods, .npz)", EXPORT),
    (b"\xd0\xcf\x11\xe0", "an .xls workbook", EXPORT),
    (b"\x89HDF", "HDF5", EXPORT),
    (b"SQLite format 3", "an SQLite database", EXPORT),
    (b"<?xml", "XML", EXPORT),
    (b"\xfd7zXZ", "xz compression", PIPE),
    (b"BZh91AY", "bzip2 compression", PIPE),
];

/// Returns the plain bytes, and whether they were compressed.
pub fn unpack(mut raw: Buffer) -> Result<(Buffer, bool), Problem> {
    let gzip = raw.starts_with(b"\x1f\x8b")?;
    // Parallel zstd begins with a skippable frame.
    let zstd = raw.starts_with(b"\x28\xb5\x2f\xfd")? || raw.starts_with(b"\x50\x2a\x4d\x18")?;
    let mut plain = if gzip {
        let decoder = Bounded::boxed(MultiGzDecoder::new(raw));
        Buffer::new(decoder, |cause| Problem::damaged("gzip", cause))
    } else if zstd {
        let decoder = Bounded::boxed(zstd::Decoder::new(raw).map_err(Problem::Io)?);
        Buffer::new(decoder, |cause| Problem::damaged("zstd", cause))
    } else {
        raw
    };
    for (magic, what, remedy) in FOREIGN {
        if plain.starts_with(magic)? {
            return Err(Problem::Unsupported { what, remedy });
        }
    }
    Ok((plain, gzip || zstd))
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
