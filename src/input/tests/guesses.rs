//! A guess is tested against the data, or else the reader stops and names the option.

use super::*;
use rand::RngExt;

const SETTINGS: &str = "\"BehaviorSpace results (NetLogo 6.4.0)\"\n\"model.nlogo\"\n\
                        \"min-pxcor\",\"max-pxcor\",\"min-pycor\"\n\"-16\",\"16\",\"-16\"\n";

fn array(shape: &str, values: impl Iterator<Item = f64>) -> Vec<u8> {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}, }}\n");
    let opening =
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()];
    opening.concat().into_iter().chain(values.flat_map(f64::to_le_bytes)).collect()
}

#[test]
fn the_chains_are_along_the_axis_that_is_not_correlated() {
    let mut rng = crate::random::Stream::new(1, 0).rng();
    let mut chain = |_| {
        let next = |x: &f64| Some(0.8 * x + rng.random::<f64>() - 0.5);
        std::iter::successors(Some(0.0), next).skip(20).take(120).collect::<Vec<f64>>()
    };
    let chains: Vec<Vec<f64>> = (0..150).map(&mut chain).collect();
    let by_draw = || (0..120).flat_map(|draw| chains.iter().map(move |own| own[draw]));
    let by_chain = || chains.iter().flatten().copied();
    for bytes in [
        array("(120, 150, 1)", by_draw()),
        array("(150, 120, 1)", by_chain()),
        array("(150, 120)", by_chain()),
    ] {
        assert_eq!(reads(bytes, "", &chains.concat()).parts.len(), 150);
    }
    refuses(array("(120, 150)", by_draw()), "", "--by axis1");
    reads(array("(120, 150)", by_draw()), "--by axis1", &chains.concat());
    let both = (0..120)
        .flat_map(|a| (0..120).map(move |b| (a, b)))
        .map(|(a, b)| chains[0][a] + chains[1][b]);
    refuses(array("(120, 120, 1)", both), "", "--by axis0");
}

#[test]
fn interleaved_runs_are_told_apart_whatever_their_column_is_called() {
    let values = noise(400);
    let rows =
        lines(&values, |at, x| format!("\"{}\",\"{}\",\"{x}\"", 1 + (at + at / 4) % 4, at / 4));
    for name in ["[run number]", "Lauf"] {
        let text = format!("{SETTINGS}\"{name}\",\"[step]\",\"sheep\"\n{rows}");
        let (all, read) = try_read(text, "--column sheep").unwrap();
        assert_eq!((all.len(), read.parts.len()), (400, 4), "{name}");
    }
}

#[test]
fn a_swept_setting_is_found_in_any_order_of_the_runs() {
    let effort = |at: usize| [0.2, 0.4, 0.8][(at + at / 3 + at / 12) % 3];
    let rows = lines(&noise(300), |at, x| format!("{},{},{}", at + 1, effort(at), x / effort(at)));
    refuses(format!("{SETTINGS}[run number],effort,ticks\n{rows}"), "--column ticks", "`effort`");
    // Here each of many settings has one run, and the format alone shows what the column is.
    let rows = lines(&noise(100), |at, x| format!("{},{},500,{x}", at + 1, 3 * at));
    let sweep = format!("{SETTINGS}[run number],density,[step],sheep\n{rows}");
    refuses(&sweep, "--column sheep", "`density`");
    refuses(sweep.replace("6.4.0)", "6.4.0)\",\"Spreadsheet version 2.0"), "", "table output");
}

#[test]
fn dates_are_read_in_the_only_way_that_fits() {
    let times = |dates: &[&str]| {
        let rows: String = dates.iter().map(|date| format!("{date},1.5\n")).collect();
        let times = try_read(format!("date,x\n{rows}"), "--column x --time date")
            .map(|read| read.1.times());
        times.map(|all| all.windows(2).map(|two| (two[1] - two[0]) / 86_400.0).collect::<Vec<_>>())
    };
    assert_eq!(
        times(&["20161229", "20161230", "20161231", "20170101", "20170103"]).unwrap(),
        [1.0, 1.0, 1.0, 2.0]
    );
    assert_eq!(times(&["24/12/2026 06:00", "01/01/2027 18:00"]).unwrap(), [8.5]);
    assert_eq!(times(&["12/24/2026 6:00 AM", "1/1/2027 6:00 PM"]).unwrap(), [8.5]);
    let doubt = times(&["01/02/2026", "01/03/2026"]).unwrap_err();
    assert!(doubt.message().spelled(as_flag).contains("--dates day-first"));
}

#[test]
fn a_spreadsheets_titles_errors_and_summaries_are_no_values() {
    let values = noise(40);
    let column = lines(&values, |_, x| x.to_string());
    reads(format!("Ward B in March\n\"\"\n{column}"), "", &values);
    refuses(format!("wait\n\"\"\n{column}"), "", "line 2");
    for error in ["#NV", "#SPILL!", "#CALC!", "#WERT!", "#NOM?", "#Н/Д"] {
        refuses(format!("{column}{error}\n{column}"), "", "line 41");
    }
    let (mean, deviation) =
        (crate::stats::mean(&values), crate::stats::standard_deviation(&values));
    let rows = lines(&values, |at, x| format!("{at};{x}"));
    for [first, second, third] in
        [["Mittelwert", "Standardabweichung", "Anzahl"], ["Keskiarvo", "Hajonta", "Lkm"]]
    {
        let text =
            format!("Nr;Wert\n{rows}{first};{mean:.2}\n{second};{deviation:.3}\n{third};40\n");
        assert!(reads(text, "--column Wert", &values).notes_that("3 row(s) that sum up"));
    }
}

#[test]
fn times_that_six_digits_cannot_tell_apart_are_no_repeated_steps() {
    let values = noise(200);
    let time = |at: usize| 999_800 + if at < 100 { 2 * at } else { 2 * at / 10 * 10 };
    let rows = lines(&values, |at, x| format!("{} {x}", time(at)));
    reads(format!("@ xaxis label \"Time (ps)\"\n@TYPE xy\n{rows}"), "", &values);
}

#[test]
fn comments_that_look_like_rows_are_warned_of() {
    let values = noise(30);
    let table = |even: &str| {
        let label = |at: usize| if at.is_multiple_of(2) { even } else { "blue" };
        format!("colour,x\n{}", lines(&values, |at, x| format!("{},{x}", label(at))))
    };
    let odd: Vec<f64> = values.iter().copied().skip(1).step_by(2).collect();
    let read = reads(table("#ff0000"), "", &odd);
    assert!(read.notes_that("15 line(s) that begin as comments do but look like rows"));
    assert!(read.notes().iter().any(Note::is_warning));
    assert!(!reads(table("# red"), "", &odd).notes().iter().any(Note::is_warning));
    reads(table("\"#ff0000\""), "", &values);
}

#[test]
fn a_unit_may_follow_its_value_with_no_space() {
    let times = ["950ms", "1.25s", "875ms", "900000us", "1s"];
    let log: String = times.iter().zip(0..).map(|(x, at)| format!("step={at} lat={x}\n")).collect();
    reads(log, "--column lat", &[950.0, 1250.0, 875.0, 900.0, 1000.0]);
}
