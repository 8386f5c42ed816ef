//! Logs whose rows stand among other lines, and names that stand in comments.

use super::*;

#[test]
fn tagged_lines_are_read_under_their_own_header() {
    let values = noise(60);
    let frame = |at: usize, x: f64| {
        let header = if at.is_multiple_of(10) { "ETITLE:  TS  BOND  TEMP\n\n" } else { "" };
        format!(
            "PRESSURE: {at} 1 2 3 4\nGPRESSURE: {at} 1 2 3 4\n{header}ENERGY: {} 7.5 {x}",
            50 * at
        )
    };
    let remarks = "Info: 12 ATOMS HERE\n".repeat(30);
    reads(format!("Charm++> mode\n{remarks}{}", lines(&values, frame)), "--column TEMP", &values);
    let other = lines(&values, |at, x| format!("debug {at}\nrow: {at} {x}"));
    reads(format!("head: step wait\n{other}"), "--column wait", &values);
    refuses(lines(&values, frame), "", "`BOND`");
    let titles = "DYNA DYN: Step TEMP\nDYNA PROP: GRMS HFCK\nDYNA INTERN: BOND ANGLE\n";
    for (column, form) in [("TEMP", "X 2 3"), ("GRMS", "1 X 3"), ("BOND", "1 2 X")] {
        let rows = lines(&values, |at, x| {
            let own: Vec<_> = form.split(' ').map(|one| one.replace('X', &x.to_string())).collect();
            format!("DYNA> {at} {}\nDYNA PROP> {} 5\nDYNA INTERN> {} 6", own[0], own[1], own[2])
        });
        reads(format!("{titles}{rows}"), &format!("--column {column}"), &values);
    }
}

#[test]
fn records_leave_out_their_averages_and_keep_their_regions_apart() {
    let values = noise(40);
    let block = |heading: &str, step: usize, x: f64| {
        format!(
            "{heading}\n\n NSTEP = {step}  TIME(PS) = 2.0  TEMP(K) = 9.5\n Etot = {x}  1-4 NB = 3.5\n -----\n"
        )
    };
    let record = |at: usize, x: f64| {
        let summary = if at % 10 == 9 {
            block("| TI region  1\n A V E R A G E S", at, 1.0)
        } else {
            String::new()
        };
        format!(
            "Energy at 0.5 = 7\n---\n{}{}{summary}",
            block("| TI region  1", at, x),
            block("| TI region  2", at, -x)
        )
    };
    let log = format!(" Amber 16 PMEMD 2016\n ntx = 5, irest = 1\n{}", lines(&values, record));
    assert!(
        reads(&log, "--column Etot --where region=1", &values).notes_that("4 row(s) that sum up")
    );
    assert_eq!(try_read(&log, "--column Etot").unwrap().1.parts.len(), 2);
    reads(&log, "--column TEMP --where region=2", &[9.5; 40]);
    reads(lines(&values, |at, x| format!("step={at} site=a wait={x}")), "", &values);
    reads(lines(&values, |at, x| format!("Step: {at}\nWait: {x} ms\n")), "--column wait", &values);
    reads("mean_wait = 4.5, served = 7\n", "--column mean_wait", &[4.5]);
    refuses(log.replace(&values[20].to_string(), "*******"), "--column Etot", "not a number");
}

#[test]
fn each_row_of_a_frame_is_a_series() {
    let values = noise(50);
    let frames = lines(&values, |at, x| format!("{} 2\n1 {x}\n2 7", 500 * at));
    let log = format!("# TimeStep Number-of-rows\n# Row c_rg\n{frames}");
    reads(&log, "--column c_rg --where Row=1", &values);
    assert_eq!(try_read(&log, "").unwrap().1.parts.len(), 2);
    let late = format!("# Row c_rg\n0 0\n{}", frames.replacen("0 2", "1 2", 1));
    reads(late, "--column c_rg --where Row=1", &values);
}

#[test]
fn comments_name_columns_with_spaces_or_by_number() {
    let values = noise(30);
    let rows = lines(&values, |at, x| format!("  {at}   0.5   {x}"));
    reads(format!("#   Step Nr.    Cons Qty[a.u.]    Temp[K]\n{rows}"), "--column Temp", &values);
    let numbered = "# column 1 --> step : The step.\n# cols. 2-3 --> force{eV} : The force.\n";
    reads(format!("{numbered}{rows}"), "--column force{eV}[2]", &values);
}

#[test]
fn lammps_runs_are_joined_only_if_nothing_shows_a_change() {
    let values = noise(201);
    let run = |from: usize, shift: f64, opening: &str| {
        let rows =
            lines(&values[from..=from + 100], |at, x| format!("{} {}", x + shift, from + at));
        format!("{opening}Temp Step\n{rows}Loop time of 1\n")
    };
    let announced = "Per MPI rank memory allocation\n";
    let log = |between: &str, shift| {
        format!("LAMMPS (2 Aug 2023)\n{}{}", run(0, 0.0, announced), run(100, shift, between))
    };
    reads(log(announced, 0.0), "--column Temp", &values);
    reads(log("", 0.0), "--column Temp", &values);
    for between in ["", "variable t equal 350\nrun 100\n"] {
        refuses(log(&format!("{between}{announced}"), 50.0), "--column Temp", "run=2");
    }
    refuses(
        log(&format!("pair_modify shift yes\nrun 100\n{announced}"), 0.0),
        "--column Temp",
        "run=2",
    );
}

#[test]
fn an_omnet_vector_holds_its_values_in_every_export() {
    let csv = "run,type,module,name,attrname,attrvalue,vectime,vecvalue\nr,runattr,,,a,b,,\n\
               r,vector,Net,q,,,\"0 1 5 6\",\"3 4 5 6\"\nr,attr,Net,q,interpolationmode,sample-hold,,\n";
    let json = r#"{"r.0": {"vectors": [{"attributes": {"enum": "A=3"}, "time": [0, 1, 5, 6], "value": [3, 4, 5, 6]}]}}"#;
    let vector = "version 2\nrun r\nvector 0 Net q TV\nattr enum A=3\n0 0 3\n0 1 4\n0 5 5\n0 6 6\n";
    for (text, options) in [(csv, "--column vecvalue"), (json, "--column value"), (vector, "")] {
        assert_eq!(reads(text, options, &[3.0, 4.0, 5.0, 6.0]).times(), [0.0, 1.0, 5.0, 6.0]);
    }
}

#[test]
fn jmeter_rows_may_be_sums_or_parts() {
    let head = "timeStamp,elapsed,label,threadName,SampleCount\n";
    let sums = reads(format!("{head}1,500,Home,a,100\n2,700,Home,a,100\n"), "", &[500.0, 700.0]);
    assert_eq!(sums.parts[0].denominators, Some(vec![100.0; 2]));
    let parts = "1,50,Home,a,1\n1,20,Home-0,a,1\n1,30,Home-1,a,1\n2,60,Home,b,1\n3,9,Home-0,a,1\n";
    reads(format!("{head}{parts}"), "", &[50.0, 60.0, 9.0]);
    reads(
        format!("{head}0,50,Page,a,1\n51,20,Page-1,a,1\n72,9,Page-2,a,1\n"),
        "",
        &[50.0, 20.0, 9.0],
    );
    refuses(format!("{head}{parts}4,9,Home,a,1\n5,900,Home,a,20\n"), "", "--per SampleCount");
}

#[test]
fn no_record_with_the_wanted_value_is_dropped_in_silence() {
    let values = noise(60);
    // Every seventh record is written in the second way.
    for forms in [
        ["step=# wait=X", "step=# wait=X a slow request"],
        ["step=# wait=X msg=ok", "step=# wait=X msg=\"took too long, x=1\""],
        ["step=# wait=X err=none", "step=# wait=X err="],
        ["INFO step=# wait=X", "WARN step=# wait=X"],
        ["2026-01-02 10:00:# INFO step=# wait=X"; 2],
        ["Jan 02 10:00:# host sim: step=# wait=X"; 2],
        ["iter #: wait = X"; 2],
        ["Epoch #\nwait = X\nacc = 0.5"; 2],
        ["  # wait= X E= -1.0E+02"; 2],
        ["step = # load = 3 wait = X", "step = # load =  wait = X"],
        ["step=# wait=X\n", "average wait so far 10.1\nstep=# wait=X\n"],
    ] {
        let record = |at: usize, x: f64| {
            let form = forms[usize::from(at % 7 == 6)];
            form.replace('#', &format!("{at:02}")).replace('X', &x.to_string())
        };
        let log = format!("Starting the run\n{}", lines(&values, record));
        reads(log, "--column wait", &values);
    }
    let odd =
        |at: usize, x: f64| format!("{}={at} wait={x}\n", if at == 40 { "retry" } else { "step" });
    refuses(lines(&values, odd), "--column wait", "does not begin like the other records");
    refuses(format!("ETITLE: TS TEMP\n{}", "ENERGY: 1 2\n".repeat(3)), "--column TEMPP", "`TEMP`?");
}

#[test]
fn records_keep_their_tags_and_their_units_apart() {
    let values = noise(30);
    let both = lines(&values, |at, x| format!("train step={at} loss={x}\nval step={at} loss=-{x}"));
    reads(&both, "--column loss --where tag=train", &values);
    assert_eq!(try_read(&both, "--column loss").unwrap().1.parts.len(), 2);
    let mixed = "n=1 t = 750 ms\nn=2 t = 1.5 s\nn=3 t = 20 ms\nn=4 t = 500 us\nn=5 t = 2 ms\n";
    reads(mixed, "--column t", &[750.0, 1500.0, 20.0, 0.5, 2.0]);
    refuses("servers: 4\nwait: 10.5\n", "", "`wait`");
    reads("servers: 4\nwait: 10.5\n", "--column wait", &[10.5]);
}
