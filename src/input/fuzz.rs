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
    let has = |bit: u8| choice >> bit & 1 == 1;
    let options = ReadOptions {
        column: (choice & 3 > 0).then(|| (choice & 3).to_string()),
        time: has(2).then(|| "1".into()),
        filters: Vec::from_iter(has(3).then(|| ("1".into(), "1".into()))),
        skip_invalid: has(4),
        decimal: has(5).then_some(if has(6) { ',' } else { '.' }),
        delimiter: (has(6) && !has(5)).then_some(','),
        encoding: None,
        skip_lines: has(7).into(),
    };
    let at_once = outcome(Box::new(Cursor::new(bytes.to_vec())), &options);
    let slowly = outcome(Box::new(Trickle(Cursor::new(bytes.to_vec()))), &options);
    assert_eq!(at_once, slowly);
}

fn outcome(stream: Box<dyn Read>, options: &ReadOptions) -> Option<(Vec<f64>, Vec<super::Note>)> {
    const WANTED: usize = 10_000;
    let mut reader = Reader::from_stream("input", stream, options).ok()?;
    let mut values = Vec::new();
    if let Err(error) = reader.read(&mut values, WANTED) {
        assert!(!error.is_io(), "{error}");
        return None;
    }
    assert!((1..=WANTED).contains(&values.len()));
    assert!(values.iter().all(|value| value.is_finite()));
    let times = reader.take_times();
    assert_eq!(times.len(), values.len() * usize::from(reader.is_timed()));
    assert!(times.is_sorted());
    Some((values, reader.notes()))
}

struct Trickle<R>(R);

impl<R: Read> Read for Trickle<R> {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        self.0.by_ref().take(1).read(out)
    }
}
