use std::io::Write;

use super::*;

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
    reads([gzip(b"1\n"), vec![0; 512]].concat(), "", &[1.0]);
    let mut long = zstd::Encoder::new(Vec::new(), 1).unwrap();
    long.window_log(30).unwrap();
    long.write_all(b"1\n").unwrap();
    reads(long.finish().unwrap(), "", &[1.0]);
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
    let reader = reads(array("True", "(3, 2)"), "--time 1", &[4.0, 5.0, 6.0]);
    assert_eq!(reader.times(), [1.0, 2.0, 3.0]);
    refuses(array("False", "(3, 2)"), "", "several columns");
    refuses(array("False", "(5,)"), "", "more data after");
    refuses(array("False", "(1, 1, 2, 3)"), "", "this many dimensions");
    reads(array("False", "(2, 3, 1)"), "", &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    reads(array("False", "(3, 2, 1)"), "", &[1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
    reads(array("True", "(2, 3, 1)"), "", &[1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
    refuses(array("False", "(99999999999999,)"), "", "limit");
    refuses(array("False", "(2, 99999999999)"), "", "limit");
}

#[test]
fn other_containers_are_named() {
    refuses(b"\x89HDF\r\n", "", "h5py");
    refuses(b"CDF\x01\0", "", "xarray");
    refuses(gzip(b"X\n\0\0\0\x03"), "", "readRDS");
    refuses(b"\x80\x04\x95", "", "read_pickle");
    refuses(b"SQLite format 3\0", "", "sqlite3 -header");
    refuses(b"\xff\xff\x26\xfd", "", "gmx energy");
    refuses(b"RUN\tsim\t1\nUSER\ts\n", "", "Gatling");
    reads(b"RUN\tx\na\t1.5\n", "", &[1.5]);
    refuses(b"<?xml version=\"1.0\"?><html/>", "", "other than JMeter");
    refuses(b"1\n2\0\n", "", "binary data");
}
