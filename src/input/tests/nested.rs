//! Nested JSON.

use super::*;

const WAITS: [f64; 6] = [1.5, 2.0, 4.0, 8.0, 3.0, 5.0];
const LIST: &str = "[1.5, 2, 4, 8, 3, 5]";

#[test]
fn the_only_series_is_found_unasked() {
    for text in [
        format!(
            r#"{{"results": [{{"command": "a", "mean": 3.9, "times": {LIST}, "exit_codes": [0,0,0,0,0,0]}}]}}"#
        ),
        format!(r#"[{{"metric": {{"score": 3.9, "rawData": [{LIST}]}}}}]"#),
        format!("[{LIST}]"),
        format!("// a comment\n```json\n{{\"x\": {LIST},}}\n```\n"),
        r#"{"wait": {"0": 1.5, "1": 2, "2": 4, "3": 8, "4": 3, "5": 5}}"#.into(),
        format!(
            r#"{{"runs": [{}]}}"#,
            WAITS.map(|x| format!(r#"{{"cpu": {{"wait": {x}}}}}"#)).join(",")
        ),
        lines(&WAITS, |_, x| format!(r#"{{"metric": "m", "data": {{"value": {x}}}}}"#)),
    ] {
        reads(text, "", &WAITS);
    }
}

#[test]
fn several_series_are_listed_by_path() {
    let two = format!(r#"{{"results": [{{"times": [9,8,7,6,5,4]}}, {{"times": {LIST}}}]}}"#);
    refuses(&two, "", "`results.0.times` (6 values), `results.1.times` (6 values)");
    refuses(&two, "--column times", "several series");
    reads(&two, "--column results.1.times", &WAITS);
    let columns = format!(r#"{{"data": {{"t": [0,1,2,3,4,9], "wait": {LIST}}}}}"#);
    assert_eq!(reads(columns, "--column wait --time t", &WAITS).times()[5], 9.0);
    let split = format!(
        r#"{{"columns": ["n", "wait"], "data": [{}]}}"#,
        WAITS.map(|x| format!("[7, {x}]")).join(",")
    );
    reads(split, "--column wait", &WAITS);
}

#[test]
fn records_of_another_kind_and_a_cut_last_line_are_left_out() {
    let declaration = "{\"type\":\"Metric\",\"data\":{\"name\":\"m\",\"thresholds\":[]}}\n";
    let points = lines(&WAITS, |_, x| format!(r#"{{"type":"Point","data":{{"value":{x}}}}}"#));
    let read = reads(
        format!("{declaration}{points}{declaration}{{\"type\":\"Po"),
        "--column data.value",
        &WAITS,
    );
    assert!(
        read.notes_that("2 line(s) of other output")
            && read.notes_that("line 9, which was cut short")
    );
}

#[test]
fn nesting_has_a_limit() {
    refuses("[".repeat(100_000), "", "levels of nesting");
    refuses("{\"a\":".repeat(100_000), "", "levels of nesting");
}
