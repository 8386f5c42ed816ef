//! Chooses a file's format by its contents.

use super::{Buffer, Opened, Problem, Reading, Result};
use super::{archive, benchmarks, encoding, foreign, jmeter, json, npy, text, unpack, workbook};
use crate::base::Keyword;
use std::io::Read;
use std::path::Path;

/// The formats that need polars.
#[derive(Clone, Copy)]
pub enum Columnar {
    Parquet,
    ArrowFile,
    ArrowStream,
}

const COLUMNAR: [(&[u8], Columnar); 3] = [
    (b"PAR1\x15", Columnar::Parquet),
    (b"ARROW1\0", Columnar::ArrowFile),
    (b"\xff\xff\xff\xff", Columnar::ArrowStream),
];

/// `path` is given for a regular file, which can be opened again.
pub fn detect(stream: Box<dyn Read>, path: Option<&Path>, options: &Reading) -> Result<Opened> {
    options.check()?;
    let (mut bytes, compressed) = unpack::unpack(Buffer::new(stream, Problem::Io))?;
    if bytes.starts_with(workbook::OLD_EXCEL)? || bytes.starts_with(archive::MAGIC)? {
        let size = path.and_then(|path| path.metadata().ok()).map_or(0, |own| own.len());
        super::limits::HELD_BYTES.check(size)?;
    }
    if bytes.starts_with(workbook::OLD_EXCEL)? {
        return workbook::open(bytes.into_bytes()?.into(), options);
    }
    if bytes.starts_with(archive::MAGIC)? {
        return match archive::open(bytes.into_bytes()?.into(), options)? {
            archive::Contents::Opened(opened) => Ok(*opened),
            archive::Contents::Member(member) => plain(member, None, options),
        };
    }
    if let Some(given) = options.sheet.clone() {
        let expected = "it only for a workbook or an archive, which this is not";
        return Err(Problem::BadOption { option: Keyword::Sheet, given, expected }.into());
    }
    plain(bytes, path.filter(|_| !compressed), options)
}

/// Opens what is neither compressed nor an archive.
fn plain(mut bytes: Buffer, path: Option<&Path>, options: &Reading) -> Result<Opened> {
    for (magic, format) in COLUMNAR {
        if bytes.starts_with(magic)? {
            return open_columnar(format, bytes, path, options);
        }
    }
    if bytes.starts_with(npy::MAGIC)? {
        return npy::open(bytes, options);
    }
    foreign::refuse(&mut bytes)?;
    let mut text = encoding::decode(bytes, options.encoding.as_deref())?;
    if let Some(index) = options.coda.clone() {
        return super::coda::open(text, index, options);
    }
    if text.starts_with(b"<?xml")? || text.starts_with(b"<testResults")? {
        return jmeter::open_xml(text, options);
    }
    if options.skip_lines == 0 && json::begins(&mut text)? {
        return json::open(text, options);
    }
    if benchmarks::is_go(&mut text, options)? {
        return benchmarks::open_go(text, options);
    }
    text::open(text, options)
}

#[cfg(feature = "study")]
fn open_columnar(
    format: Columnar,
    bytes: Buffer,
    path: Option<&Path>,
    options: &Reading,
) -> Result<Opened> {
    use crate::table::{Batches, ReadSeek};
    let file: Box<dyn ReadSeek> = match path {
        Some(path) => {
            Box::new(std::io::BufReader::new(std::fs::File::open(path).map_err(Problem::Io)?))
        }
        None => Box::new(std::io::Cursor::new(bytes.into_bytes()?)),
    };
    let (name, batches) = match format {
        Columnar::Parquet => ("Parquet", Batches::parquet(file)),
        Columnar::ArrowFile => ("Arrow", Batches::arrow_file(file)),
        Columnar::ArrowStream => ("Arrow", Batches::arrow_stream(file)),
    };
    super::arrow::open(name, batches.map_err(|cause| Problem::damaged(name, cause))?, options)
}

#[cfg(not(feature = "study"))]
fn open_columnar(_: Columnar, _: Buffer, _: Option<&Path>, _: &Reading) -> Result<Opened> {
    Err(Problem::Unsupported {
        what: "Parquet and Arrow",
        remedy: "build with the `study` feature",
    }
    .into())
}
