use std::io::Write;

use super::*;
use crate::input::columns::{self, Column};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn npy(element: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{element}', 'fortran_order': {fortran}, 'shape': {shape}}}\n");
    let length = (header.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), data].concat()
}

#[test]
fn compressed_members_are_joined() {
    let zstd = |bytes: &[u8]| zstd::encode_all(bytes, 0).unwrap();
    reads([gzip(b"1\n2"), gzip(b"5\n")].concat(), "", &[1.0, 25.0]);
    reads([zstd(b"1\n2"), zstd(b"5\n")].concat(), "", &[1.0, 25.0]);
}

#[test]
fn every_truncation_is_an_error() {
    let text = b"1\n2\n3\n4\n5\n6\n7\n";
    let array = npy("|u1", "False", "(3,)", &[1, 2, 3]);
    let zstd = zstd::encode_all(&text[..], 0).unwrap();
    for whole in [gzip(text), zstd, gzip(&array), array] {
        for length in 6..whole.len() {
            refuses(&whole[..length], "--skip-invalid", "cut short");
        }
    }
}

#[test]
fn npy_element_types() {
    for (element, data, expected) in [
        ("<f8", &1.5f64.to_le_bytes()[..], 1.5),
        (">f4", &(-0.25f32).to_be_bytes(), -0.25),
        ("<f2", &[0x00, 0xc1], -2.5),
        (">i2", &(-300i16).to_be_bytes(), -300.0),
        ("<i8", &(-7i64).to_le_bytes(), -7.0),
        ("<u4", &u32::MAX.to_le_bytes(), 4_294_967_295.0),
        ("|i1", &[0xff], -1.0),
    ] {
        reads(npy(element, "False", "(1,)", data), "", &[expected]);
    }
    refuses(npy("<c8", "False", "(1,)", &[0; 8]), "", "element type");
    refuses(npy("<f2", "False", "(1,)", &[0, 0x7e]), "", "row 1: `NaN`");
}

#[test]
fn npy_shapes() {
    let array = |fortran, shape| npy("|u1", fortran, shape, &[1, 2, 3, 4, 5, 6]);
    reads(array("False", "(3, 2)"), "--column 2", &[2.0, 4.0, 6.0]);
    let mut reader = reads(array("True", "(3, 2)"), "--time 1", &[4.0, 5.0, 6.0]);
    assert_eq!(reader.take_times(), [1.0, 2.0, 3.0]);
    refuses(array("False", "(3, 2)"), "", "several columns");
    refuses(array("False", "(5,)"), "", "more data after");
    refuses(array("False", "(1, 2, 3)"), "", "neither vector nor matrix");
    refuses(array("False", "(99999999999999,)"), "", "limit");
    refuses(array("False", "(2, 99999999999)"), "", "limit");
}

#[test]
fn other_containers_are_named() {
    refuses(b"PAR1\x15\x04", "", "Parquet cannot be read from a pipe");
    refuses(b"PK\x03\x04", "", ".xlsx");
    refuses(b"1\n2\0\n", "", "binary data");
}

#[test]
fn columns_in_memory() {
    let read = |line| {
        let kinds = ["a", "b", "a"].map(|kind| Some(kind.to_owned()));
        let waits = vec![Some(1.0), None, Some(3.0)];
        let table = vec![
            ("kind".into(), Column::Text(kinds.into())),
            ("wait".into(), Column::Numbers(waits)),
        ];
        let mut values = Vec::new();
        Reader::new("data", columns::open(table, &options(line)))
            .and_then(|mut reader| reader.read(&mut values, usize::MAX))
            .map(|()| values)
    };
    assert_eq!(read("--where kind=a").unwrap(), [1.0, 3.0]);
    let message = read("").unwrap_err().to_string();
    assert!(message.starts_with("data, row 2: column `wait` has no value"));
}
