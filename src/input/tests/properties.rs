use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

proptest! {

    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn written_values_come_back_exactly(
        values in vec(proptest::num::f64::NORMAL, 1..40),
        (delimiter, mark) in select(&[(",", "."), (";", ","), ("\t", "."), ("  ", ".")]),
        ending in select(&["\n", "\r\n", "\r"]),
        quote in select(&["", "\""]),
    ) {
        let mut text = ["id", "wait", "kind"].join(delimiter) + ending;
        for (id, value) in values.iter().enumerate() {
            let value = format!("{quote}{value:e}{quote}").replace('.', mark);
            text += &([&id.to_string(), &value, "a"].join(delimiter) + ending);
        }
        reads(text, "--column wait", &values);
    }

    #[test]
    fn quoted_line_breaks_lose_no_row(
        notes in vec(select(&["a", "\"b\nc\"", "\"7\n\n# 8\n9\"", "\"\"\"d\"\"\n\""]), 2..14),
        column in 0..3usize,
        delimiter in select(&[",", ";", "\t"]),
        ending in select(&["\n", "\r\n"]),
    ) {
        let row = |note: &str, wait: &str| {
            let mut fields = vec![note, note];
            fields.insert(column, wait);
            (fields.join(delimiter) + "\n").replace('\n', ending)
        };
        let values: Vec<f64> = (0..notes.len()).map(|at| at as f64 + 0.5).collect();
        let rows = notes.iter().zip(&values).map(|(note, value)| row(note, &value.to_string()));
        let text = row("note", "wait") + &rows.collect::<String>();
        reads(text, "--column wait", &values);
    }

    #[test]
    fn a_damaged_row_is_found_wherever_it_is(
        row in 0..30usize,
        bad in select(&["nan", "NA", "2.5x", "inf"]),
    ) {
        let mut lines = vec!["2.5"; 30];
        lines[row] = bad;
        refuses(lines.join("\n"), "", &format!("line {}: `{bad}`", row + 1));
    }

    /// The fast path takes a table only after its first 200 rows.
    #[test]
    fn the_two_paths_agree_late_in_a_table(
        odd_rows in vec("(25[0-9]|Total|x|-1|),?(a|b|max|a |\"a\"|),[0-9.]{0,3}[ #]?", 0..6),
        delimiter in select(&[",", " ", "\t"]),
    ) {
        let usual = |from: usize| lines(&noise(250), |at, value| format!("{},{},{value}", from + at, ["a", "b"][at % 2]));
        let text = format!("step,kind,x\n{}{}\n{}", usual(0), odd_rows.join("\n"), usual(250)).replace(',', delimiter);
        for choice in [3, 19] {
            crate::input::fuzz(&[text.as_bytes(), &[choice]].concat());
        }
    }

    #[test]
    fn the_fast_path_agrees_with_the_general_one(
        rows in vec("[12]{1,2}[, ][12.]{1,3}[ ,#\"\t\r]?", 0..30),
        choice: u8,
    ) {
        crate::input::fuzz(&[rows.join("\n").as_bytes(), &[choice]].concat());
    }

    #[test]
    fn no_counts_make_the_histogram_decoder_misbehave(
        version in select(vec![0x13_u8, 0x21, 0x81, 0x48]),
        digits in 0_u32..7,
        lowest in any::<u64>(),
        shift in 0..64,
        counts in vec(any::<u8>(), 0..200),
    ) {
        let words = [0x1c84_9300 | u32::from(version), counts.len() as u32, 0, digits];
        let head = [lowest >> shift, u64::MAX >> 1, 1.0_f64.to_bits()].map(u64::to_be_bytes).concat();
        let bytes = [words.map(u32::to_be_bytes).concat(), head, counts].concat();
        for bin in crate::input::text::hdr::decode_inflated(&bytes).unwrap_or_default() {
            prop_assert!(0.0 <= bin.lower && bin.lower <= bin.upper && bin.weight >= 1.0);
        }
    }
}
