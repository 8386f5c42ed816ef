//! Files that other libraries wrote; `scripts/ci/write_fixtures.py` makes them.

use super::*;
use proptest::prelude::*;

const WAITS: [f64; 4] = [1.5, 2.25, 4.0, 8.0];
const COUNTS: [f64; 4] = [1.0, 2.0, 3.0, 4.0];

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[cfg(feature = "study")]
#[test]
fn every_arrow_type_is_read_or_named() {
    for file in ["types.parquet", "types.arrow", "types.arrows"].map(fixture) {
        for column in ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"] {
            reads(&file, &format!("--column {column}"), &COUNTS);
        }
        for column in ["float16", "float32", "float64", "decimal"] {
            reads(&file, &format!("--column {column}"), &WAITS);
        }
        reads(&file, "--column flag", &[1.0, 0.0, 1.0, 1.0]);
        assert!(reads(&file, "--column duration", &COUNTS).notes_that("in milliseconds"));
        assert_eq!(
            reads(&file, "--column int8 --time moment", &COUNTS).times()[3],
            1_704_067_207.0
        );
        for (condition, kept) in [
            ("text=a", &[1.0, 4.0][..]),
            ("category=b", &[2.0, 3.0]),
            ("rho=0.9", &[1.0, 3.0]),
            ("flag=false", &[2.0]),
            ("day=2024-01-03", &[3.0]),
        ] {
            reads(&file, &format!("--column int8 --where {condition}"), kept);
        }
        refuses(&file, "", "several columns");
        refuses(&file, "--column gappy", "row 2: ");
        refuses(&file, "--column nested", "the type `list`");
        refuses(&file, "--column moment", "dates or times");
    }
    reads(fixture("indexed.parquet"), "", &WAITS);
    for file in ["polars.parquet", "polars.arrow"].map(fixture) {
        reads(&file, "--where kind=a --where enum=a", &[1.5, 8.0]);
    }
}

#[test]
fn workbooks_are_tables() {
    for file in ["book.xlsx", "book.ods"].map(fixture) {
        let read = reads(&file, "--time when", &WAITS);
        assert!(read.notes_that("sheet `Run`") && read.notes_that("the first at line 8"));
        assert_eq!(read.times()[3], 1_704_067_207.0);
        reads(&file, "--sheet 2", &WAITS);
        refuses(&file, "--sheet Data", "among `Notes`, `Run`");
    }
}

#[test]
fn archives_and_compression() {
    for name in ["waits.bz2", "waits.xz", "waits.zip"] {
        reads(fixture(name), "", &WAITS);
    }
    let arrays = fixture("arrays.npz");
    refuses(&arrays, "", "1 `time`, 2 `wait`, 4 `draws`");
    assert_eq!(reads(&arrays, "--column wait --time time", &WAITS).times(), COUNTS);
    refuses(&arrays, "--column draws", "--sheet");
    let chains =
        reads(&arrays, "--sheet draws --column 2", &[1.0, 4.0, 7.0, 10.0, 13.0, 16.0, 19.0, 22.0]);
    assert_eq!(chains.parts[1].label.as_deref(), Some("chain=1"));
}

#[test]
fn a_member_that_would_unpack_past_the_limit_is_refused() {
    let mut archive = fixture("waits.zip");
    let directory = archive.windows(4).position(|magic| magic == b"PK\x01\x02").unwrap();
    archive[directory + 24..directory + 28].copy_from_slice(&(3u32 << 30).to_le_bytes());
    refuses(archive, "", "which is the limit");
}

proptest! {
    #![proptest_config(crate::test_support::seeded(600))]

    #[test]
    fn a_damaged_container_gives_values_or_an_error(
        name in proptest::sample::select(&["types.parquet", "types.arrow", "types.arrows", "book.xlsx", "book.ods", "arrays.npz", "waits.bz2", "waits.xz", "waits.zip"]),
        place: proptest::sample::Index,
        byte: u8,
    ) {
        let mut file = fixture(name);
        *place.get_mut(&mut file) = byte;
        crate::input::fuzz(&[&file[..], &[2]].concat());
    }
}
