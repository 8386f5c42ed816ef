use super::*;

#[test]
fn stan_warmup_is_dropped() {
    let settings = "#  num_warmup = 3\n#  save_warmup = true\n#  thin = 2 (Default)\n";
    let draws = "lp__,energy__,mu\n-1,2,9\n-1,2,8\n# Adaptation terminated\n-1,2,0.5\n-1,2,0.25\n";
    let text = format!("{settings}{draws}# Elapsed Time: 1\n");
    let notes = reads(&text, "", &[0.5, 0.25]).notes();
    assert!(notes.contains(&Note::StanWarmup(2)));
    reads(text.replace("# Adaptation terminated\n", ""), "", &[0.5, 0.25]);
    reads(text.replace("-1,2,9\n-1,2,8\n", ""), "--column lp__", &[-1.0; 2]);
    refuses(draws, "", "line 4: a Stan warm-up");
}

#[test]
fn omnet_vectors() {
    let one = "version 2\nrun A-0\nattr network Net\n\nvector 0 Net.q length:vector ETV\n\
               attr interpolationmode sample-hold\n0\t1\t0\t0\n0\t4\t0.5\t2\n";
    assert_eq!(reads(one, "", &[0.0, 2.0]).times(), [0.0, 0.5]);
    let two = format!("{one}vector 1 Net.sink delay:vector TV\n1 0.7 9\n0 5 0.75 1\n");
    refuses(&two, "", "0 `Net.q.length:vector`, 1 `Net.sink.delay:vector`");
    reads(&two, "--column Net.q.length", &[0.0, 2.0, 1.0]);
    assert!(!reads(&two, "--column delay", &[9.0]).is_timed());
    refuses(&two, "--column 7", "none of the vectors");
    refuses(format!("{one}0\t6\t0.9\n"), "", "line 9: the row has 3");
    assert!(reads(format!("{one}0\t6\t0.9"), "", &[0.0, 2.0]).notes_that("cut short"));
    refuses(format!("{two}vector 2 Net.sink jitter TV\n"), "", "2 `Net.sink.jitter`");
}

#[test]
fn omnet_attributes() {
    let vector = |attribute: &str| {
        format!(
            "version 3\nrun a\nvector 0 N \"the \\\"x\\\" queue\" TV\nattr {attribute}\n0 0 1\n0 2 nan\n0 5 3\n0 6 4\n"
        )
    };
    let held = reads(vector("timeWeighted true"), "", &[1.0, f64::NAN, 3.0, 4.0]);
    assert_eq!(
        (held.times(), held.column_name()),
        (vec![0.0, 2.0, 5.0, 6.0], Some("the \"x\" queue"))
    );
    let backward =
        reads(vector("interpolationmode backward-sample-hold"), "", &[f64::NAN, 3.0, 4.0, 1.0]);
    assert_eq!([&held, &backward].map(|read| read.parts[0].excluded.clone()), [[1], [0]]);
    refuses(vector("unit s"), "", "line 6: `nan`");
}

#[test]
fn stan_methods() {
    let file = |settings: &str, sampler: &str| {
        format!("# {settings}\n{sampler},mu\n0,0,9\n0,0,1\n0,0,2\n")
    };
    refuses(file("method = optimize", "lp__,a"), "--column mu", "no sample");
    assert!(
        reads(file("method = variational", "lp__,log_p__"), "", &[1.0, 2.0]).notes_that("no draw")
    );
    reads(file("save_warmup = true\n# num_warmup = 2", "lp__,accept_stat__"), "", &[9.0, 1.0, 2.0]);
}

#[test]
fn jmeter_xml_counts_only_top_samples() {
    let text = "<?xml version=\"1.0\"?>\n<testResults>\n<sample t=\"30\" lb=\"a &amp; b\"><httpSample t=\"9\"/></sample>\n<httpSample t=\"12\" lb=\"c\"/>\n";
    assert!(reads(format!("{text}</testResults>"), "", &[30.0, 12.0]).notes_that("1 sub-sample"));
    assert!(
        reads(format!("{text}<httpSample t=\"1"), "--where label=c", &[12.0])
            .notes_that("cut short")
    );
}

#[test]
fn lammps_styles_and_continuing_runs() {
    type Row = fn(usize, f64) -> String;
    let styles: [(&str, Row, &str); 3] = [
        ("Step Temp\n", |step, x| format!("{step} {x}"), ""),
        (
            "",
            |step, x| {
                format!(
                    "------ Step {step} ----- CPU = 0.1 (sec) ------\nTotEng = -4 KinEng = 9\nTemp = {x}"
                )
            },
            "",
        ),
        (
            "---\nkeywords: ['Step', 'Temp', ]\ndata:\n",
            |step, x| format!("  - [{step}, {x}, ]"),
            "...\n",
        ),
    ];
    let values = noise(30);
    for (opening, row, closing) in styles {
        let run = |from: usize, to: usize| {
            let rows = lines(&values[from..to], |at, x| {
                row(from + at, x) + if at == 3 { "\nBond: 1 0.95" } else { "" }
            });
            format!("run 9\nPer MPI rank memory = 3\n{opening}{rows}{closing}Loop time of 1\n")
        };
        let log = |between: &str, from| {
            format!("LAMMPS (2 Aug 2023)\n{}{between}\n{}", run(0, 20), run(from, 30))
        };
        assert!(reads(log("", 19), "--column Temp", &values).notes_that("joined 2 runs"));
        refuses(log("unfix 1", 19), "--column Temp", "--where run=2");
        refuses(log("", 0), "--column Temp", "--where run=2");
    }
    let twice = lines(&values, |at, x| format!("{at} {x}\n{at} 27000"));
    refuses(format!("Per MPI rank memory\nStep Temp\n{twice}"), "", "line 4: two rows have 0");
}

#[test]
fn jmeter_warns_about_the_rows_it_kept() {
    let text = "timeStamp,elapsed,label,success,bytes\n\
                5005,12,home,true,9\n1001,40,cart,false,9\n5009,14,home,true,9\n";
    let mut warnings = reads(text, "", &[12.0, 40.0, 14.0]).notes();
    warnings.retain(Note::is_warning);
    let expected = [Note::MixedLabels(2), Note::Failures(1), Note::OutOfOrder(1)];
    assert_eq!(warnings, expected);
    let in_order_of_ends = "timeStamp,elapsed,label\n5000,12,a\n1000,4020,a\n";
    assert!(!reads(in_order_of_ends, "", &[12.0, 4020.0]).notes().iter().any(Note::is_warning));
    let notes = reads(text, "--where label=home", &[12.0, 14.0]).notes();
    assert!(!notes.iter().any(Note::is_warning));
}

#[test]
fn xvg_legends_name_the_columns() {
    let head = "# made today\n@ xaxis label \"Time (ps)\"\n@TYPE xy\n@ s0 legend \"Potential\"\n";
    let reader = reads(format!("{head}0.0 -5.5\n1.0 -6.5\n&\n"), "", &[-5.5, -6.5]);
    assert_eq!(reader.column_name(), Some("Potential"));
    let two = format!("{head}@ s1 legend \"Pressure\"\n0.0 -5.5 1.25\n");
    refuses(&two, "", "2 `Potential`, 3 `Pressure`");
    reads(&two, "--column Pressure", &[1.25]);
    refuses(format!("{head}0 1\n&\n0 2\n"), "", "line 7: a second data set");
}

#[test]
fn lammps_runs() {
    let run = |rows| format!("run 10\nPer MPI rank memory = 3 Mbytes\n  Step Temp\n{rows}");
    let first = run("0 3\nWARNING: hot\n10 1.5\nLoop time of 0.1 on 1 procs\nPair | 0.1 | 0.1\n");
    let one = format!("LAMMPS (2 Aug 2023)\nunits lj\n{first}");
    reads(&one, "", &[3.0, 1.5]);
    let two = one + &run("10 1.25\n");
    refuses(two.replace("run 10\nPer", "fix 1 all nve\nPer"), "", "--where run=2");
    let notes = reads(&two, "--where run=2 --column Temp", &[1.25]).notes();
    assert_eq!(notes, [Note::Run(2), Note::UnfinishedRun]);
    refuses(&two, "--where run=3", "the log has 2");
}

#[test]
fn json() {
    reads(" [1.5,\n \"2\", -3e0]\n", "", &[1.5, 2.0, -3.0]);
    reads(r#"[{"k":"a","w":1},{"w":2,"k":"b"}]"#, "", &[1.0, 2.0]);
    reads(r#"[{"k":"\u00e9","w":1},{"k":"b","w":2}]"#, "--where k=é", &[1.0]);
    reads(r#"[["t","w"],[0,1],[1,2]]"#, "--column w", &[1.0, 2.0]);
    reads("{\"w\":1}\n{\"w\":2}\n", "", &[1.0, 2.0]);
    reads("[run A]\n1\n2\n", "", &[1.0, 2.0]);
    reads("[null,1,NaN]", "--skip-invalid", &[1.0]);
    refuses("[1,\nnull]", "", "line 2, item 2: column 1 has no value");
    refuses("[1,2", "--skip-invalid", "cut short");
    refuses("[1 2]", "", "expected a comma");
    refuses("[1][2]", "", "nothing after the array");
    reads("[[[1]]]", "", &[1.0]);
    refuses("[]", "", "no values");
}
