//! The append-only file that holds replications until they reach the Parquet table.
//!
//! An entry is its length, its CRC-32 and a payload, all little-endian. Reading stops at the first
//! entry that is torn, so a crash costs only what was being written.

use super::record::{parse_warnings, warning_codes};
use super::{Record, Records};
use crate::base::Interval;
use crate::base::failure::{Failure, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A killed program loses nothing that it wrote; this bounds what a power cut loses.
const SYNC_EVERY: Duration = Duration::from_secs(10);

/// It follows the warnings, where a procedure gave its own estimate of the variance parameter.
const VARIANCE: &str = " variance=";

pub(super) struct Journal {
    path: PathBuf,
    file: File,
    pending: Vec<u8>,
    synced: Instant,
}

impl Journal {
    /// Opens the journal to append, cutting off a torn end.
    pub fn open(path: &Path) -> Result<Self> {
        let whole = read(path, &mut Records::default())?;
        let open = || {
            let mut file = File::options().create(true).truncate(false).write(true).open(path)?;
            file.set_len(whole as u64)?;
            io::Seek::seek(&mut file, io::SeekFrom::End(0))?;
            Ok(file)
        };
        let file = open().map_err(|error| Failure::writing(path, &error))?;
        Ok(Self { path: path.into(), file, pending: Vec::new(), synced: Instant::now() })
    }

    pub fn add(&mut self, key: u64, replication: usize, record: &Record) {
        let out = &mut self.pending;
        let start = 8;
        let header = out.len();
        out.extend([0; 8]);
        out.extend([key, replication as u64].into_iter().flat_map(u64::to_le_bytes));
        out.extend(record.status().bytes().chain([b'\n']));
        if let Record::Ok(e) = record {
            let numbers = [e.estimate, e.lower, e.upper, e.degrees_of_freedom.unwrap_or(f64::NAN)]
                .map(f64::to_bits);
            let counts =
                [e.batch_size, e.batches, e.warmup, e.sample_size].map(|count| count as u64);
            out.extend(numbers.into_iter().chain(counts).flat_map(u64::to_le_bytes));
            out.extend(warning_codes(e).bytes());
            out.extend(
                e.variance_estimate.iter().flat_map(|x| format!("{VARIANCE}{x:e}").into_bytes()),
            );
        }
        out.extend(record.reason().bytes());
        let (head, payload) = out[header..].split_at_mut(start);
        head[..4].copy_from_slice(&(payload.len() as u32).to_le_bytes());
        head[4..].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
    }

    pub fn flush(&mut self) -> Result<()> {
        let mut written = self.file.write_all(&self.pending);
        self.pending.clear();
        if self.synced.elapsed() > SYNC_EVERY {
            written = written.and_then(|()| self.file.sync_data());
            self.synced = Instant::now();
        }
        written.map_err(|error| Failure::writing(&self.path, &error))
    }
}

/// Adds the whole entries of the journal, if there is one, and returns their length in bytes.
pub(super) fn read(path: &Path, results: &mut Records) -> Result<usize> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(0),
        other => other.map_err(|error| Failure::reading(path, &error))?,
    };
    let mut whole = 0;
    while let Some((length, key, replication, record)) = entry(&bytes[whole..]) {
        let record =
            record.map_err(|why| Failure::input(format!("{}: {why}; upgrade", path.display())))?;
        results.insert(key, replication, record);
        whole += length;
    }
    Ok(whole)
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

fn entry(mut bytes: &[u8]) -> Option<(usize, u64, usize, Result<Record, String>)> {
    let length = u32::from_le_bytes(take(&mut bytes)?) as usize;
    let checksum = u32::from_le_bytes(take(&mut bytes)?);
    let mut rest = bytes.get(..length).filter(|payload| crc32fast::hash(payload) == checksum)?;
    let word = |rest: &mut &[u8]| take(rest).map(u64::from_le_bytes);
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let key = word(&mut rest)?;
    let replication = word(&mut rest)? as usize;
    let status = rest.split_off(..=memchr::memchr(b'\n', rest)?)?.trim_ascii_end();
    let record = if status == b"ok" {
        let words = (0..8).map(|_| word(&mut rest)).collect::<Option<Vec<_>>>()?;
        let number = |index: usize| f64::from_bits(words[index]);
        let count = |index: usize| words[index] as usize;
        let rest = text(rest);
        let (codes, variance) = rest.split_once(VARIANCE).unwrap_or((&rest, ""));
        parse_warnings(codes).map(|warnings| {
            Record::Ok(Interval {
                estimate: number(0),
                lower: number(1),
                upper: number(2),
                values_wanted: None,
                variance_estimate: variance.parse().ok(),
                degrees_of_freedom: Some(number(3)).filter(|degrees| !degrees.is_nan()),
                batch_size: count(4),
                batches: count(5),
                warmup: count(6),
                sample_size: count(7),
                warnings,
            })
        })
    } else {
        Ok(Record::Failed { status: text(status), reason: text(rest) })
    };
    Some((8 + length, key, replication, record))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Stop, Warning};

    #[test]
    fn a_journal_cut_at_any_byte_keeps_its_whole_entries_and_can_go_on() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let interval =
            Interval::student(1.5, 0.25, 9.0, Default::default()).warn_if(true, Warning::Ties);
        let records =
            [Record::from(Ok(interval)), Record::from(Err(Stop::Command("two\nlines".into())))];
        let append = |replication: usize, record| {
            let mut journal = Journal::open(&path).unwrap();
            journal.add(7, replication, record);
            journal.flush().unwrap();
            fs::read(&path).unwrap()
        };
        let first = append(0, &records[0]);
        let both = append(1, &records[1]);
        for cut in 0..=both.len() {
            fs::write(&path, &both[..cut]).unwrap();
            append(2, &records[1]);
            let mut results = Records::default();
            read(&path, &mut results).unwrap();
            let kept = usize::from(cut >= first.len()) + usize::from(cut == both.len());
            assert!(
                results.of(7).values().eq(records[..kept].iter().chain(&records[1..])),
                "cut at {cut}"
            );
        }
    }
}
