//! Histograms as input, and `--memory`.

use crate::sandbox::Sandbox;
use base64::Engine;
use hdrhistogram::Histogram;
use hdrhistogram::serialization::{Serializer, V2DeflateSerializer};
use rand::RngExt;
use serde_json::Value;
use std::io::Write;
use steady_harness::Stream;

/// Sixty intervals of exponential values.
fn intervals(mean: f64) -> Vec<Vec<f64>> {
    let mut rng = Stream::new(1, mean as u64).rng();
    let mut draw = |_| -mean * libm::log1p(-rng.random::<f64>());
    (0..60).map(|_| (0..500).map(&mut draw).collect()).collect()
}

fn limits(answer: &Value) -> [f64; 2] {
    ["lower", "upper"].map(|key| answer[key].as_f64().unwrap())
}

fn covers(answer: &Value, truth: f64) -> bool {
    let [lower, upper] = limits(answer);
    lower <= truth && truth <= upper
}

fn base64(bytes: &[u8]) -> String {
    base64::engine::general_purpose::STANDARD.encode(bytes)
}

/// A log that the `hdrhistogram` crate has encoded.
fn log(tag: &str, mean: f64) -> Vec<String> {
    let line = |(values, start): (&Vec<f64>, usize)| {
        let mut histogram = Histogram::<u64>::new(2).unwrap();
        values.iter().for_each(|value| histogram.record(*value as u64).unwrap());
        let mut bytes = Vec::new();
        V2DeflateSerializer::new().serialize(&histogram, &mut bytes).unwrap();
        format!("{tag}{start}.0,1.0,9.9,{}\n", base64(&bytes))
    };
    intervals(mean).iter().zip(0..).map(line).collect()
}

/// One interval in version 1, with counts of four bytes from cell 0 on.
fn version_one(digits: i32, claimed: u32, counts: &[u32]) -> String {
    let mut plain = [0x1c84_9341, claimed, 0, digits as u32].map(u32::to_be_bytes).concat();
    plain.extend([1, 1 << 20, 1.0_f64.to_bits()].map(u64::to_be_bytes).concat());
    plain.extend(counts.iter().flat_map(|count| count.to_be_bytes()));
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&plain).unwrap();
    let packed = packer.finish().unwrap();
    let head = [0x1c84_9342, packed.len() as u32].map(u32::to_be_bytes).concat();
    format!("0,1,1,{}\n", base64(&[head, packed].concat()))
}

#[test]
fn a_log_gives_a_row_for_each_tag_and_can_be_compared() {
    let sandbox = Sandbox::new();
    let both = log("Tag=read,", 1e6).into_iter().zip(log("Tag=write,", 2e6));
    sandbox.write("tags.hlog", both.map(|(read, write)| read + &write).collect::<String>());
    let rows = sandbox.ok("analyze tags.hlog --mean --quantile 0.9 --json").json();
    let truths = [1e6, 1e6 * libm::log(10.0), 2e6, 2e6 * libm::log(10.0)];
    for (row, truth) in rows.as_array().unwrap().iter().zip(truths) {
        let [lower, upper] = limits(row);
        assert!(
            covers(row, truth) && upper - lower < 0.07 * truth && row["observations"] == 30_000,
            "{row}"
        );
    }
    sandbox.ok("compare tags.hlog --quantile 0.9").says("write is").says("higher than read");
}

#[test]
fn a_damaged_log_names_its_line() {
    let sandbox = Sandbox::new();
    let lines = log("", 1e6);
    let last = &lines[9];
    for fault in
        [last[..last.len() - 9].into(), version_one(3, u32::MAX, &[1]), version_one(99, 4, &[1])]
    {
        sandbox.write("cut.hlog", lines[..9].concat() + &fault);
        sandbox.harness("analyze cut.hlog").exits(2).says("line 10").says("cut short or damaged");
    }
}

#[test]
fn one_histogram_needs_independent_values() {
    let sandbox = Sandbox::new();
    sandbox
        .write("one.hlog", format!("\"StartTimestamp\"\n{}", version_one(3, 12, &[100, 300, 600])));
    sandbox.harness("analyze one.hlog --mean").exits(3).says("one histogram").says("--independent");
    let rows = sandbox.ok("analyze one.hlog --mean --exceeds 1 --independent --json").json();
    // SciPy's t.interval gives the mean's upper limit, and its binomtest those of the chance.
    assert!((limits(&rows[0])[1] - 1.541648).abs() < 1e-6, "{rows}");
    assert!((limits(&rows[1])[0] - 0.568878).abs() < 1e-6, "{rows}");
}

#[test]
fn every_layout_of_buckets_gives_the_edges_that_hold_the_quantile() {
    let sandbox = Sandbox::new();
    let bounds = ["1", "2.5", "5", "10", "25", "50", "+Inf"];
    let up_to = |values: &Vec<f64>| {
        bounds.map(|own| values.iter().filter(|x| **x <= own.parse().unwrap()).count())
    };
    let cumulative: Vec<[usize; 7]> = intervals(10.0).iter().map(up_to).collect();
    let own =
        |row: &[usize; 7]| std::array::from_fn(|at| row[at] - if at > 0 { row[at - 1] } else { 0 });
    let totals =
        |end: usize| std::array::from_fn(|at| cumulative[..end].iter().map(|row| row[at]).sum());
    let layouts =
        [cumulative.iter().map(own).collect(), (0..=60).map(totals).collect(), cumulative.clone()];
    for rows in layouts {
        let cells = |row: &[usize; 7]| row.map(|count| count.to_string()).join(",");
        let wide: String =
            rows.iter().zip(0..).map(|(row, at)| format!("{at},{}\n", cells(row))).collect();
        let lines = |(row, at): (&[usize; 7], usize)| {
            bounds.into_iter().zip(*row).map(move |(le, n)| format!("{at},{le},{n}\n"))
        };
        let long: String = rows.iter().zip(0..).flat_map(lines).collect();
        sandbox.write("bare.csv", format!("time,{}\n{wide}", bounds.join(",")));
        sandbox.write("named.csv", format!("time,le_{}\n{wide}", bounds.join(",le_")));
        sandbox.write("long.csv", format!("time,le,n\n{long}"));
        for input in ["bare.csv", "named.csv", "long.csv --count n --interval time"] {
            let answer = &sandbox.ok(&format!("analyze {input} --quantile 0.8 --json")).json()[0];
            assert_eq!(
                (limits(answer), &answer["observations"]),
                ([10.0, 25.0], &30_000.into()),
                "{input}"
            );
            assert_eq!(answer["warning_codes"], serde_json::json!(["coarse_buckets"]));
            let chance = &sandbox.ok(&format!("analyze {input} --exceeds 25 --json")).json()[0];
            assert!(covers(chance, libm::exp(-2.5)) && limits(chance)[1] < 0.09, "{chance}");
            sandbox.harness(&format!("analyze {input} --mean")).exits(3).says("has no bound");
            sandbox
                .harness(&format!("analyze {input} --quantile 0.8 --relative 5%"))
                .exits(3)
                .says("finer buckets");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_limit_on_memory_changes_little_in_a_file_a_pipe_or_a_run() {
    let sandbox = Sandbox::new();
    let queue = "harness simulate mm1 --set arrival_rate=0.5 --set service_rate=1";
    sandbox
        .shell(&format!("{queue} --samples 2097152 > a; {queue} --samples 1e5 --seed 9 > b"))
        .exits(0);
    let answer = |line: &str| {
        sandbox.shell(&format!("{line} --quantile 0.9 --json")).exits(0).json()[0].clone()
    };
    assert_eq!(answer("harness analyze b --memory 16MB"), answer("harness analyze b"));
    let (exact, bounded) = (answer("harness analyze a"), answer("harness analyze a --memory 16MB"));
    let [own, other] = [&exact, &bounded].map(limits);
    assert!(
        (0..2).all(|side| (own[side] - other[side]).abs() < 0.1 * (own[1] - own[0])),
        "{exact} {bounded}"
    );
    assert_eq!(bounded, answer("cat a | harness analyze - --memory 16MB"));

    let truth = 2.0 * libm::log(5.0);
    for line in [
        format!("{queue} | harness analyze - --relative 0.7%"),
        format!("harness analyze --run '{queue} --seed {{seed}}' --relative 0.7%"),
        "harness analyze a b".into(),
        "harness compare a b".into(),
        "(echo run,x; sed s/^/1,/ a; sed s/^/2,/ b) | harness analyze - --by run".into(),
    ] {
        let found = answer(&format!("{line} --memory 8MB"));
        assert!(
            (found["estimate"].as_f64().unwrap() / truth - 1.0).abs() < 0.015,
            "{line}: {found}"
        );
        assert!(found["notes"].to_string().contains("kept as histograms"), "{line}");
    }
    let stepped = "(cat a; awk '{ print $1 + 1 }' a) | harness analyze - --mean --memory 8MB";
    sandbox.shell(stepped).exits(3).says("the level steps up");
    sandbox.harness("analyze a --memory 8MB --procedure sqsts").exits(2).says("not both");
}

/// Thirty rows of `counts` under `names`, each changed by `row`.
fn wide(names: &str, row: impl Fn(u32, u32) -> Vec<u32>) -> String {
    let line = |at: u32| {
        let counts: Vec<String> = row(at, at * at % 7).iter().map(u32::to_string).collect();
        format!("{at},{}\n", counts.join(","))
    };
    format!("t,{names}\n{}", (0..30).map(line).collect::<String>())
}

#[test]
fn the_names_of_buckets_say_how_their_counts_are_read() {
    let sandbox = Sandbox::new();
    let share = |text: String, above: u32| {
        sandbox.write("h.csv", text);
        let answer = sandbox.harness(&format!("analyze h.csv --exceeds {above} --json")).json();
        (answer[0]["estimate"].as_f64().unwrap() * 100.0).round()
    };
    // The counts rise, but ranges cannot be cumulative.
    let rising = |_, noise| vec![100 + noise, 300 - noise, 600];
    for names in ["0-100,100-200,200-300", "0-100,100-200,200+", "<100,100-200,>200"] {
        assert_eq!(share(wide(names, rising), 200), 60.0, "{names}");
    }
    let cumulative = |_, noise| vec![100 + noise, 400 - noise, 1000];
    assert_eq!(share(wide("le_100ms,le_500ms,le_2s", cumulative), 500), 60.0);
    let newest_first =
        |at: u32, noise| vec![100 * (30 - at) + noise, 400 * (30 - at) + noise, 1000 * (30 - at)];
    sandbox.write("h.csv", wide("le_1,le_2,le_3", newest_first));
    assert_eq!(
        sandbox.harness("analyze h.csv --exceeds 2 --json").json()[0]["observations"],
        29_000
    );

    let glitch = |at, noise| vec![100 + noise, 400, if at == 9 { 399 } else { 1000 }];
    sandbox.write("h.csv", wide("le_1,le_2,le_3", glitch));
    sandbox.harness("analyze h.csv --quantile 0.5").exits(2).says("histogram 10");
}

#[test]
fn a_change_between_neighbouring_buckets_may_be_as_small_as_any() {
    let sandbox = Sandbox::new();
    for (file, below) in [("old.csv", 530), ("new.csv", 470)] {
        let row = |_, noise| vec![100, below + noise, 900, 1000];
        sandbox.write(file, wide("le_0.25,le_0.5,le_1,le_2", row));
    }
    // The medians are in buckets that meet at 0.5, so they may be equal.
    let rows = sandbox
        .harness("compare old.csv new.csv --quantile 0.5 --at-most 10% --json")
        .exits(3)
        .json();
    assert!(rows[1]["difference_lower"].as_f64().unwrap() < 1e-9, "{rows}");
}

#[test]
fn a_warm_up_is_found_in_little_memory() {
    let sandbox = Sandbox::new();
    let values = intervals(1.0)
        .concat()
        .into_iter()
        .chain(intervals(2.0).concat().into_iter().map(|x| x / 2.0));
    let line = |(at, x): (usize, f64)| format!("{}\n", x + if at < 3000 { 500.0 } else { 0.0 });
    sandbox.write("w.txt", values.enumerate().map(line).collect::<String>());
    let answer = &sandbox.ok("analyze w.txt --mean --memory 1MB --json").json()[0];
    assert!(covers(answer, 1.0) && limits(answer)[1] < 1.03, "{answer}");
}

#[test]
fn cumulative_counts_are_never_taken_for_plain_ones() {
    const BOUNDS: [f64; 4] = [5.0, 10.0, 20.0, 400.0];
    let sandbox = Sandbox::new();
    let below = |values: &[f64]| BOUNDS.map(|bound| values.iter().filter(|x| **x <= bound).count());
    let (mut long, mut wide) = (String::new(), String::from("time,host,le_5,le_10,le_20,le_400\n"));
    let (first, second) = (intervals(10.0), intervals(11.0));
    for time in 0..first.len() {
        for (bound, count) in BOUNDS.iter().zip(below(&first[time])) {
            long += &format!("{time},{bound},{count}\n");
        }
        for (host, all) in [("a", &first), ("b", &second)] {
            let totals = below(&all[..=time].concat()).map(|count| count.to_string());
            wide += &format!("{time},{host},{}\n", totals.join(","));
        }
    }
    let line = "analyze long.csv --column 2 --count n --interval t --exceeds 10 --json";
    sandbox.write("long.csv", format!("t,bucket,n\n{long}"));
    sandbox.harness(line).exits(2).says("to `le`");
    sandbox.write("long.csv", format!("t,le,n\n{long}"));
    assert!(covers(&sandbox.ok(line).json()[0], libm::exp(-1.0)));
    sandbox.write("wide.csv", wide);
    sandbox.harness("analyze wide.csv --exceeds 10").exits(2).says("--group host");
    let rows = sandbox.ok("analyze wide.csv --exceeds 10 --group host --json").json();
    assert!(rows[0]["observations"] == 59 * 500 && covers(&rows[0], libm::exp(-1.0)));
}

#[test]
fn the_weights_of_a_dropped_warm_up_do_not_count_in_fixed_memory() {
    let sandbox = Sandbox::new();
    let mut rng = Stream::new(2, 0).rng();
    let rows: Vec<[f64; 2]> =
        (0..100_000).map(|_| [rng.random(), 1.0 + rng.random::<f64>()]).collect();
    for opening in [1e12, 1e-12] {
        let row = |(at, [x, weight]): (usize, &[f64; 2])| {
            format!("{x},{}\n", if at < 5000 { opening } else { *weight })
        };
        sandbox.write(
            "w.csv",
            format!("x,w\n{}", rows.iter().enumerate().map(row).collect::<String>()),
        );
        let line = "analyze w.csv --column x --weight w --warmup 5000 --mean --exceeds 0.9 --json";
        let [whole, bounded] =
            ["", "--memory 1MB"].map(|own| sandbox.ok(&format!("{line} {own}")).json());
        for target in 0..2 {
            let ratio =
                |key| bounded[target][key].as_f64().unwrap() / whole[target][key].as_f64().unwrap();
            assert!((0.7..1.4).contains(&ratio("half_length")), "{bounded}");
            assert!((ratio("sample_size") - 1.0).abs() < 0.02, "{bounded}");
        }
    }
}
