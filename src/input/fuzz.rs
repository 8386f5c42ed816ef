//! What must hold for any input at all; shared by the fuzzer and the property tests.

use std::io::{Cursor, Read};

use super::{ReadOptions, Reader};

/// Reads `data`, whose last byte chooses the options, and panics if a reader misbehaves.
///
/// Input that arrives a byte at a time never takes the fast path, so comparing it with input that
/// arrives at once checks that path against the general one.
pub fn fuzz(data: &[u8]) {
    let Some((&choice, bytes)) = data.split_last() else {
        return;
    };
    // Few inputs would get past the Base64 and the checksum to the counts.
    let _ = super::text::hdr::decode_inflated(bytes);
    let has = |bit: u8| choice >> bit & 1 == 1;
    let options = ReadOptions {
        column: (choice & 3 > 0).then(|| (choice & 3).to_string()),
        time: has(2).then(|| "1".into()),
        filters: Vec::from_iter(has(3).then(|| ("1".into(), "1".into()))),
        skip_invalid: has(4),
        decimal: has(5).then_some(if has(6) { ',' } else { '.' }),
        delimiter: (has(6) && !has(5)).then_some(','),
        skip_lines: has(7).into(),
        ..ReadOptions::default()
    };
    let at_once = outcome(Box::new(Cursor::new(bytes.to_vec())), &options);
    let slowly = outcome(Box::new(Trickle(Cursor::new(bytes.to_vec()))), &options);
    // NaN marks a gap, and is not equal to itself.
    assert_eq!(format!("{at_once:?}"), format!("{slowly:?}"));
}

fn outcome(
    stream: Box<dyn Read>,
    options: &ReadOptions,
) -> Option<(Vec<super::Part>, Vec<super::Note>)> {
    const WANTED: usize = 10_000;
    let mut reader = Reader::from_stream("input", stream, options).ok()?;
    let parts =
        reader.read_all(WANTED).inspect_err(|error| assert!(!error.is_io(), "{error}")).ok()?;
    if parts.iter().any(|part| part.histograms.is_some()) {
        return Some((parts, reader.notes()));
    }
    assert!((1..=WANTED).contains(&parts.iter().map(|part| part.values.len()).sum()));
    for part in &parts {
        let is_fit = |x: &f64| x.is_finite() || x.is_nan() && reader.is_timed();
        assert!(!part.values.is_empty() && part.values.iter().all(is_fit));
        assert_eq!(
            part.times.as_ref().map(Vec::len),
            reader.is_timed().then_some(part.values.len())
        );
        assert!(part.times.iter().all(|times| times.is_sorted()));
    }
    Some((parts, reader.notes()))
}

struct Trickle<R>(R);

impl<R: Read> Read for Trickle<R> {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        self.0.by_ref().take(1).read(out)
    }
}
