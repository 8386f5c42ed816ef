use super::*;

#[test]
fn a_bare_column_in_any_dress() {
    for text in [
        "1.5\n-2\n3e2\n",
        "1.5\r\n-2\r\n3e2",
        "1.5\r-2\r3e2\r",
        "\u{feff}  1.5 \n\t-2\n+300\n",
        "\"1.5\"\n\"-2\"\n\"300\"\n",
        "# seed 4\n1.5\n\n% half way\n-2 # odd\n0.3D+03\n\n",
        "1000 samples of waiting time\n\nwait (s)\n-----\n1.5\n-2\n300\n",
        "wait\n1.5,\n-2,\n300,\n",
        "\"1,5\"\n\"-2\"\n\"300\"\n",
    ] {
        reads(text, "", &[1.5, -2.0, 300.0]);
    }
}

#[test]
fn a_named_column_in_any_dress() {
    for text in [
        "id,wait\n1,1.5\n2,2.25\n",
        "id\twait\n1\t1,5\n2\t2,25\n",
        "id;wait\n1;1,500\n2;2,250\n",
        "id  wait\n 1   1,5\n 2  2,25\n",
        "id | wait\n1 | 1.5\n2 | 2.25\n",
        "# id wait\n1 1.5\n2 2.25\n",
        "Run 3,\n,\nid,Wait\n(1),(s)\n1,1.5\n,\n2,2.25\n",
        "id,wait\n1,1.5,\n2,2.25,\n",
        "\"wait\"\n\"1\" 1.5\n\"2\" 2.25\n",
        "note,wait\n\"a, \"\"b\"\"\nc\",1.5\nd,\"2.25\"\n",
    ] {
        reads(text, "--column wait", &[1.5, 2.25]);
    }
}

#[test]
fn a_heading_may_wrap_and_a_title_may_leave_a_quote_open() {
    let reader = reads("id,\"wait\n(s)\"\n1,1.5\n2,2.25\n", "--column 2", &[1.5, 2.25]);
    assert_eq!(reader.column_name(), Some("wait (s)"));
    reads("\"Run A\nsize,wait\n5\" disk,1.5\nb,2.25\n", "--column wait", &[1.5, 2.25]);
}

#[test]
fn an_index_column_is_not_a_candidate() {
    reads(",wait\n0,1.5\n1,2.5\n", "", &[1.5, 2.5]);
    reads(",0\n0,1.5\n1,2.5\n", "", &[1.5, 2.5]);
}

#[test]
fn prose_with_numbers_is_passed_over_with_a_note() {
    let text = "Lines 1 to 6\n1 Response : y\n0 Predictors\n\nData: Y\n----\n 2.5\n 3.5\n";
    let notes = reads(text, "", &[2.5, 3.5]).notes();
    let count = 4;
    let line = 6;
    let text = "----".into();
    assert_eq!(notes[0], Note::Preamble { count, line, text });
    assert!(matches!(notes[1], Note::Header { line: 5, .. }));
}

#[test]
fn a_bad_value_is_never_a_title() {
    let rest = "4\n5\n6\n7\n8\n9\n";
    for bad in ["nan", "-inf", "1.5x", "NA", "#N/A", "1e999", "1.5 s", "\"\""] {
        refuses(format!("{bad}\n{rest}"), "", "data, line 1: ");
        refuses(format!("wait\n{bad}\n{rest}"), "", "data, line 2: ");
        refuses(format!("{rest}{bad}\n"), "", "data, line 7: ");
    }
    refuses(format!("1\n2\njunk\n{rest}"), "", "line 3: `junk`");
    refuses("a,b\n1,oops\n2,3\n4,5\n", "--column b", "line 2: `oops`");
    refuses("a,b\nx,oops\ny,3\nz,5\n", "--column b", "line 2: `oops`");
    refuses("a,b\nx,\ny,3\nz,5\n", "", "line 2: column `b` has no value");
    refuses("a,b\n1\n2,3\n4,5\n", "--column b", "line 2: the row has 1");
    refuses("t,0.5\n1,2.5\n2,3.5\n", "--column 2", "mixes words and numbers");
}

#[test]
fn invalid_rows_are_counted_on_request() {
    let text = "a,b\n1,2\n2,NaN\n3,\n4\n5,6\n";
    let notes = reads(text, "--column b --skip-invalid", &[2.0, 6.0]).notes();
    let count = 3;
    let first = Place::Line(3);
    assert_eq!(notes, [Note::Invalid { count, first }]);
    refuses("nan\nnan\n", "--skip-invalid", "all 2 rows");
}

#[test]
fn ambiguity_names_the_option_that_settles_it() {
    refuses("a,b\n1,2\n", "", "1 `a`, 2 `b`; choose one with --column");
    refuses("id,wait\n1,NA\n2,NA\n", "", "several columns");
    refuses("id,wait\n1,2\n", "--column wiat", "did you mean `wait`?");
    refuses("a,a\n1,2\n", "--column a", "1 `a`, 2 `a`");
    let text = "1,234\n5,678\n";
    refuses(text, "--column 1", "--decimal");
    reads(text, "--decimal ,", &[1.234, 5.678]);
    reads(text, "--decimal .", &[1234.0, 5678.0]);
    reads(text, "--delimiter , --column 2", &[234.0, 678.0]);
    refuses("a\tb\n1\t1,234\n", "--column b --skip-invalid", "--decimal");
    refuses("a;b\n1;1.234\n2;1,5\n", "--column b", "line 2: `1.234`");
    reads("a;b\n1;1.234\n2;1,5\n", "--column b --decimal ,", &[1234.0, 1.5]);
}

#[test]
fn a_shifted_row_is_an_error() {
    refuses("a,b\n1,2\n3,4,5\n", "--column b", "the row has 3");
    refuses("a,b\n1,2,5\n3,4,5\n", "--column 2", "line 2: the row has 3");
    refuses("a,b\n1,2\n3,\"4\n5,6\n", "--column b", "line 3: a quoted");
}

#[test]
fn times_and_filters() {
    let text = "run,t,n\n1,0,3\n1,2,4\n2,0,5\n2.0,0,6\n2,1,7\n";
    let reader = reads(text, "--time t --where run=2", &[5.0, 6.0, 7.0]);
    assert_eq!(reader.times(), [0.0, 0.0, 1.0]);
    assert_eq!(reader.column_name(), Some("n"));
    refuses(text, "--time t --column n", "line 4: time goes back from 2 to 0");
    refuses(text, "--column n --where run=3", "no row has `3`");
}

#[test]
fn encodings() {
    let text = "id;durée\r\n1;1,5\r\n";
    for text in [text.to_owned(), format!("\u{feff}{text}")] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            reads(&bytes, "--column durée", &[1.5]);
            refuses(&bytes[..bytes.len() - 1], "--column 2", "not valid UTF-16");
        }
    }
    let reader = reads(b"id,dur\xe9e\n1,2\n", "--column durée", &[2.0]);
    assert_eq!(reader.notes(), [Note::CodePage]);
    reads(b"id,\xe8as\n1,2\n", "--column čas --encoding cp1250", &[2.0]);
}

#[test]
fn nothing_to_read() {
    refuses("", "", "no values");
    refuses("wait\n", "", "no column of numbers");
    refuses("1\n", "--skip-lines 5", "no values");
    refuses("1\n", "--decimal x", "--decimal cannot be `x`");
    reads("2024\n1\n", "--skip-lines 1", &[1.0]);
}
