use std::io::{self, Read};

use super::*;

/// Stands for a pipe that has nothing more to give yet.
struct Stalled;

impl Read for Stalled {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::TimedOut.into())
    }
}

#[test]
fn five_rows_are_enough_and_no_more_are_awaited() {
    for text in
        ["1\n2\n3\n4\n5\n", "1\r2\r3\r4\r5\r", "k,w\na,1\na,2\na,3\na,4\na,5\n", "[1,2,3,4,5,"]
    {
        let stream = Box::new(text.as_bytes().chain(Stalled));
        let mut reader = Reader::from_stream("pipe", stream, &defaults()).unwrap();
        let mut values = Vec::new();
        reader.read(&mut values, 2).unwrap();
        assert_eq!(values, [1.0, 2.0]);
        reader.read(&mut values, 5).unwrap();
        assert_eq!(values, [1.0, 2.0, 3.0, 4.0, 5.0]);
        assert!(reader.read(&mut values, 6).unwrap_err().is_io());
    }
}

#[test]
fn endless_input_without_values_is_refused() {
    for start in ["", "1\n2\n3\n4\n5\n", "[1,"] {
        for byte in *b"\n7" {
            let stream = Box::new(start.as_bytes().chain(io::repeat(byte)));
            let error = Reader::from_stream("pipe", stream, &defaults())
                .and_then(|mut reader| reader.read(&mut Vec::new(), usize::MAX))
                .unwrap_err();
            assert!(matches!(error.problem(), Problem::TooLarge { .. }));
        }
    }
}

#[test]
fn a_failing_device_under_gzip_is_not_bad_data() {
    let stream = Box::new(b"\x1f\x8b\x08".chain(Stalled));
    let error = Reader::from_stream("pipe", stream, &defaults()).err();
    assert!(error.unwrap().is_io());
}

#[test]
fn files_are_opened_by_path() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("waits.txt");
    let error = Reader::open(&path, &defaults()).err().unwrap();
    assert!(error.is_io() && error.to_string().contains("waits.txt"));
    std::fs::write(&path, "2.5\n").unwrap();
    let mut values = Vec::new();
    let mut reader = Reader::open(&path, &defaults()).unwrap();
    reader.read(&mut values, usize::MAX).unwrap();
    assert_eq!(values, [2.5]);
}
