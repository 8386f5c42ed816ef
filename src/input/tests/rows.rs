//! Rows that are not data, and tables of more than one series.

use super::*;

#[test]
fn other_output_between_rows_is_left_out_and_named() {
    let values = noise(400);
    for (delimiter, stray) in [
        (" ", "SHAKE stats (type/ave/delta/count) on step 0"),
        (" ", "Bond: 1 0.9572"),
        (" ", "100 steps done"),
        (" ", "3490 27000 1"),
        (" ", "3500 27000 1"),
        (" ", "0.85 27000 1"),
        (",", "Warning: the step is large"),
        (",", "-----"),
    ] {
        let row = |at: usize, value: f64| {
            let row = [(10 * at).to_string(), value.to_string(), "1.5".into()].join(delimiter);
            if at == 350 { format!("{stray}\n{row}") } else { row }
        };
        let text = ["step", "temp", "press\n"].join(delimiter) + &lines(&values, row);
        for options in ["--column temp", "--column temp --skip-invalid"] {
            assert!(
                reads(&text, options, &values)
                    .notes_that("between the rows, the first at line 352"),
                "{stray}"
            );
        }
    }
    reads("1\n2\n3\n4\n5\nWarning: 3 dropped\n6\n", "", &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}

#[test]
fn a_doubtful_row_is_refused_and_never_becomes_a_value() {
    let values = noise(30);
    let text = lines(&values, |at, value| format!("{at} {value} 1.5")) + "30 7 items\n";
    refuses(&text, "--column 2", "line 31: `30 7 items` does not look like");
    reads(&text, "--column 2 --skip-invalid", &values);
}

#[test]
fn a_header_may_come_again_but_not_change() {
    assert!(
        reads("a,b\n1,2\n3,4\na,b\n5,6\n", "--column b", &[2.0, 4.0, 6.0])
            .notes_that("repeated header")
    );
    refuses(
        "a,b\n1,2\n3,4\nb,a\n6,5\n",
        "--column b --skip-invalid",
        "line 4: `b,a` names the columns anew",
    );
    refuses("# t a b\n1 2 3\n# t b a\n2 3 2\n", "--column b", "line 3: `# t b a` names");
}

#[test]
fn summary_rows_are_left_out() {
    let values = noise(300);
    let total: f64 = values.iter().sum();
    let numbered = "id,wait\n".to_owned() + &lines(&values, |at, value| format!("{at},{value}"));
    let named = "who,wait\n".to_owned() + &lines(&values, |at, value| format!("c{at},{value}"));
    let benchmark = "name,wait\n".to_owned() + &lines(&values, |_, value| format!("BM_x,{value}"));
    for text in [
        format!("{numbered}Total,{total}\n"),
        format!("{numbered},300.1\n"),
        format!("{named}Average,300.1\nMax,304.9\n"),
        format!("{benchmark}BM_x_mean,300.1\nBM_x_stddev,2.9\nBM_x_cv,\n"),
        format!("wait\n{}{total:.2}\n", lines(&values, |_, value| value.to_string())),
    ] {
        assert!(reads(text, "--column wait", &values).notes_that("sum up the others"));
    }
    let policy = lines(&values, |at, value| format!("{},{value}", ["min", "max", "fifo"][at % 3]));
    reads(policy, "", &values);
}

#[test]
fn a_last_line_cut_at_any_byte_gives_no_wild_value() {
    let values = noise(400);
    let whole = lines(&values, |at, value| format!("{at} {value:.3}"));
    let last = "400 301.234";
    for cut in 1..last.len() - 2 {
        let read = reads(format!("{whole}{}", &last[..cut]), "--column 2", &values);
        assert!(read.notes_that("line 401, which was cut short"), "{cut}");
    }
    reads(format!("{whole}{last}"), "--column 2", &[&values[..], &[301.234]].concat());
}

#[test]
fn rows_written_again_after_a_restart_count_once() {
    let values = noise(500);
    let run = |range: std::ops::Range<usize>, shift: f64| {
        range.map(|at| format!("{},{}\n", 2 * at, values[at] + shift)).collect::<String>()
    };
    let text = format!("time,x\n{}{}{}", run(0..200, 0.0), run(200..400, 0.5), run(200..500, 0.0));
    assert!(reads(&text, "--column x", &values).notes_that("200 row(s) that were written again"));
    assert_eq!(try_read(&text, "--column x --pool").unwrap().0.len(), 700);
    let uneven = |from: usize| {
        lines(&values[from..], |at, value| {
            format!("{},{value}", (at + from) as f64 + value / 1e3 + from as f64 / 1e3)
        })
    };
    refuses(
        format!("time,x\n{}{}", uneven(0), uneven(250)),
        "--column x",
        "line 502: column `time` goes back",
    );
}

#[test]
fn rows_that_are_only_out_of_order_all_stay() {
    let values = noise(600);
    for late in [1, 3] {
        let id = |at: usize| match at % 50 {
            place if place < late => at + 1,
            place if place == late => at - late,
            _ => at,
        };
        let text =
            "customer,x\n".to_owned() + &lines(&values, |at, value| format!("{},{value}", id(at)));
        assert!(reads(text, "--column x", &values).notes().is_empty());
    }
}

#[test]
fn stacked_replications_are_never_one_run() {
    let values = noise(300);
    let lengths = |read: Read| read.parts.iter().map(|part| part.values.len()).collect::<Vec<_>>();
    let table = |header: &str, row: &dyn Fn(usize) -> usize| {
        format!("{header},x\n") + &lines(&values, |at, value| format!("{},{value}", row(at)))
    };
    assert_eq!(
        lengths(reads(table("replication", &|at| at / 120), "--column x", &values)),
        [120, 120, 60]
    );
    assert_eq!(lengths(reads(table("step", &|at| at % 100), "--column x", &values)), [100; 3]);
    assert_eq!(lengths(reads(table("box", &|at| at / 100), "--by box", &values)), [100; 3]);
    refuses(table("a", &|at| at % 100), "--column x", "line 102: column `a` goes back");
    for (header, options) in [("run", ""), ("step", " --pool"), ("hour", "")] {
        let row = |at| if header == "run" { at } else { at % 60 };
        assert_eq!(
            lengths(reads(table(header, &row), &format!("--column x{options}"), &values)),
            [300]
        );
    }
}

#[test]
fn a_key_that_splits_the_rows_is_not_pooled() {
    let values = noise(600);
    let table = |name: &str, label: &dyn Fn(usize) -> usize, labels: [&str; 2]| {
        format!("{name},x\n")
            + &lines(&values, |at, value| {
                format!("{},{}", labels[label(at)], value + 20.0 * label(at) as f64)
            })
    };
    let irregular = |at: usize| usize::from(values[(at + 1) % 600] > 300.0);
    let text = table("metric_name", &|at| at % 2, ["duration", "bytes"]);
    refuses(
        &text,
        "",
        "`duration` (300 rows), `bytes` (300 rows); choose one with --where metric_name=duration",
    );
    reads(
        &text,
        "--where metric_name=duration",
        &values.iter().copied().step_by(2).collect::<Vec<_>>(),
    );
    assert!(try_read(&text, "--pool").is_ok());
    refuses(table("rho", &|at| at / 300, ["0.5", "0.9"]), "--column x", "--where rho=0.5");
    refuses(table("host", &irregular, ["a", "b"]), "", "splits the rows");
    // The series rightly depends on a state of the model.
    assert!(try_read(table("queue", &irregular, ["0", "1"]), "--column x").is_ok());
    let alike = "kind,x\n".to_owned()
        + &lines(&values, |at, value| format!("{},{value}", ["get", "put"][at % 2]));
    assert!(!reads(alike, "", &values).notes().iter().any(Note::is_warning));
}

#[test]
fn headers_in_the_forms_that_programs_write() {
    let waits = [1.5, 2.25, 4.5, 0.75];
    let table =
        |head: &str, row: &dyn Fn(usize, f64) -> String| head.to_owned() + &lines(&waits, row);
    for text in [
        table("#! FIELDS time wait phi\n#! SET min_phi -pi\n", &|at, x| format!(" {at} {x} 1")),
        table("% start\tIMSI\twait\n", &|at, x| format!("{at}\t1\t{x}\t")),
        table("# n wait\n# -------\n", &|at, x| format!("{at},{x}")),
        table("n wait\n", &|at, x| format!("{} 7 {x}", at + 1)),
        table("\"n\",\"wait\"\n", &|at, x| format!("\"r{at}\",7,{x}")),
        table("label,wait,ok\n", &|at, x| format!("TC | 0{at} | Home,{x},true")),
        table("Results,,\n,,\nid,kind,wait,\n-,-,s\n", &|at, x| format!("{at},a,{x}")),
        table("```csv\nid,wait\n", &|at, x| format!("{at},{x}")) + "```\n",
    ] {
        reads(text, "--column wait", &waits);
    }
    let pandas = table("0,1\n", &|_, x| format!("{},{x}", -x));
    assert!(reads(&pandas, "--column 1", &waits).notes_that("as a name, which is column 2"));
    reads(
        table("0,1\n", &|at, x| format!("{},{x}", at + 1)),
        "--column 2",
        &[1.0, 1.5, 2.25, 4.5, 0.75],
    );
    reads(table("0\n", &|_, x| x.to_string()), "", &[0.0, 1.5, 2.25, 4.5, 0.75]);
    // A queue's first wait is zero, and a long service can put the next few far from it.
    let queue = [0.0, 3.2, 3.7, 3.4, 3.5, 2.1, 0.4, 0.0, 1.3];
    reads(queue.map(|wait| format!("{wait}\n")).concat(), "", &queue);
    reads(table("wait,remark\n", &|_, x| format!("{x},")), "", &waits);
    for spoilt in ["ERROR", "<0.1", "l2.5"] {
        refuses(table(&format!("{spoilt}\n"), &|_, x| x.to_string()), "", "line 1: ");
    }
    reads(table("p99.9\n", &|_, x| x.to_string()), "", &waits);
}

#[test]
fn a_series_along_a_line_or_in_one_cell() {
    let values = noise(12);
    let joined = |by: &str| values.iter().map(f64::to_string).collect::<Vec<_>>().join(by);
    for text in [joined(","), joined(", ") + ",\n", joined(" "), format!("wait;{}\n", joined(";"))]
    {
        reads(text, "", &values);
    }
    let times = (0..12).map(|at| at.to_string()).collect::<Vec<_>>().join(" ");
    let vector = |name: &str| format!("r0,vector,{name},,\"{times}\",\"{}\"\n", joined(" "));
    let one = "run,type,name,value,vectime,vecvalue\nr0,runattr,config,,,\nr0,scalar,count,12,,\n"
        .to_owned()
        + &vector("delay");
    assert_eq!(reads(&one, "--column vecvalue --time vectime", &values).times()[11], 11.0);
    let two = one + &vector("length");
    refuses(&two, "--column vecvalue", "--where name=delay or name=length");
    reads(&two, "--column vecvalue --where name=length", &values);
    reads(format!("id,x\n1,\"[{}]\"\n", joined(", ")), "--column x", &values);
}

#[test]
fn times_may_be_dates_and_a_missing_value_keeps_its_time() {
    let text = "at,n\n2024-01-01 23:59:59,1\n2024-01-02T00:00:01Z,\n2024-01-02 00:00:05,3\n2024-01-02 01:00:06+01:00,0\n";
    let times = reads(text, "--time at --skip-invalid", &[1.0, f64::NAN, 3.0, 0.0]).times();
    assert_eq!(times.iter().map(|time| time - times[0]).collect::<Vec<_>>(), [0.0, 2.0, 6.0, 7.0]);
    refuses(text, "--time at", "line 3: column `n` has no value");
}
