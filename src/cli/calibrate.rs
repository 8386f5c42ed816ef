//! `harness calibrate`.

use super::console;
use super::options::{count, fraction, seed};
use crate::base::Confidence;
use crate::base::failure::{Failure, Result};
use crate::base::text::{distinct, distinct_numbers, suggestion};
use crate::evaluate::comparison::{LEVEL, Verdict, z_score};
use crate::evaluate::published::printed;
use crate::evaluate::significance::holm;
use crate::procedure::stopping::sts_rule::Statistic;
use crate::report::plot::limiting_densities;
use crate::report::sheet::{Sheet, Text};
use crate::stats::normal_cdf;
use crate::study::calibration::Calibration;
use crate::system::files;
use crate::system::resources::Resources;
use crate::table::{Table, Values, to_csv};
use std::path::PathBuf;

const PAPER: &str = include_str!("../../experiments/published/dong-glynn-sts-tables1to2.csv");
const USUAL_BATCHES: [usize; 6] = [5, 10, 15, 20, 25, 30];
const USUAL_LEVELS: [f64; 6] = [0.8, 0.85, 0.9, 0.95, 0.98, 0.99];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// batch_means, sum or maximum; repeatable
    #[arg(long, value_name = "NAME", default_value = "batch_means", value_parser = statistic)]
    statistic: Vec<Statistic>,
    /// The number of batches; repeatable
    #[arg(long, value_name = "M", default_value = "10", value_parser = count::<1, 1000>)]
    batches: Vec<usize>,
    /// The interval's confidence level; repeatable
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = fraction)]
    confidence: Vec<f64>,
    /// Every statistic, batch count and level that `critical_value = "calibrated"` knows
    #[arg(long, conflicts_with_all = ["statistic", "batches", "confidence"])]
    all: bool,
    /// Simulated stopping times for each statistic and batch count
    #[arg(long, value_name = "N", default_value_t = 5000, value_parser = count::<100, 100_000_000>)]
    samples: usize,
    /// The seed of the random walks
    #[arg(long, value_name = "S", default_value_t = 1, value_parser = seed())]
    seed: u64,
    /// Threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = count::<1, 4096>)]
    threads: Option<usize>,
    /// Print CSV
    #[arg(long)]
    csv: bool,
    /// Also write the values, the comparison with the paper and a plot to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print no progress
    #[arg(long, short)]
    quiet: bool,
}

fn statistic(text: &str) -> Result<Statistic, String> {
    let found = Statistic::NAMES.iter().find(|(name, _)| *name == text);
    found
        .map(|(_, statistic)| *statistic)
        .ok_or_else(|| suggestion(text, &Statistic::NAMES.map(|(name, _)| name)))
}

#[derive(Clone, Copy)]
struct Row {
    statistic: Statistic,
    batches: usize,
    confidence: Confidence,
    value: f64,
    se: f64,
}

/// One of our values beside one of Dong and Glynn's.
struct Compared {
    ours: Row,
    table: String,
    published: f64,
    z: f64,
    verdict: Verdict,
}

fn compare(rows: &[Row]) -> Vec<Compared> {
    let against = |line: &str| {
        let [table, statistic, batches, probability, value, reach] =
            line.split(',').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let (probability, (published, unit)) =
            (probability.parse::<f64>().ok()?, printed(value, false)?);
        let fits = |row: &&Row| {
            row.statistic.name() == statistic
                && batches.parse() == Ok(row.batches)
                && (row.confidence.upper_tail() - probability).abs() < 1e-9
        };
        let ours = *rows.iter().find(fits)?;
        let z = z_score(
            ours.value,
            published,
            [ours.se, reach.parse::<f64>().ok()? / Confidence::default().z()],
            unit,
        );
        Some(Compared { ours, table: table.into(), published, z, verdict: Verdict::Agrees })
    };
    let mut compared: Vec<_> = PAPER.lines().filter_map(against).collect();
    let rejections =
        holm(&compared.iter().map(|row| 2.0 * normal_cdf(-row.z.abs())).collect::<Vec<_>>(), LEVEL);
    compared
        .iter_mut()
        .zip(rejections)
        .filter(|(_, rejected)| *rejected)
        .for_each(|(row, _)| row.verdict = Verdict::Differs);
    compared
}

fn table(rows: &[Row], names: [&str; 2]) -> Table {
    let rounded = |x: f64| Some((x * 1e4).round() / 1e4);
    vec![
        ("statistic".into(), Values::text(rows, |row| row.statistic.name())),
        ("batches".into(), Values::counts(rows, |row| Some(row.batches))),
        ("confidence".into(), Values::numbers(rows, |row| Some(row.confidence.level()))),
        (names[0].into(), Values::numbers(rows, |row| rounded(row.value))),
        (names[1].into(), Values::numbers(rows, |row| rounded(row.se))),
    ]
}

fn comparison_table(compared: &[Compared]) -> Table {
    let mut table =
        table(&compared.iter().map(|row| row.ours).collect::<Vec<_>>(), ["ours", "ours_se"]);
    table.insert(0, ("table".into(), Values::text(compared, |row| row.table.clone())));
    table.push(("published".into(), Values::numbers(compared, |row| Some(row.published))));
    table.push(("z".into(), Values::numbers(compared, |row| Some(row.z))));
    table.push(("verdict".into(), Values::text(compared, |row| row.verdict.name())));
    table
}

fn sheet(rows: &[Row], compared: &[Compared]) -> Sheet {
    let line = |row: &Row| {
        let paper = compared.iter().find(|other| {
            (other.ours.statistic, other.ours.batches, other.ours.confidence)
                == (row.statistic, row.batches, row.confidence)
        });
        let fields = [
            row.statistic.name().into(),
            row.batches.to_string(),
            row.confidence.level().to_string(),
            format!("{:.3}", row.value),
            format!("{:.3}", row.se),
            format!("{:.3}", row.confidence.t(row.statistic.degrees(row.batches))),
            paper.map(|paper| paper.published.to_string()).unwrap_or_default(),
            paper.map(|paper| paper.verdict.name().into()).unwrap_or_default(),
        ];
        fields.map(Text::from).to_vec()
    };
    let headings = [
        "statistic",
        ">batches",
        ">confidence",
        ">critical value",
        ">std. error",
        ">Student's t",
        ">published",
        "verdict",
    ];
    Sheet::new("", &headings, rows.iter().map(line).collect())
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let (statistics, batch_counts, levels) = if arguments.all {
        (
            Statistic::NAMES.map(|(_, statistic)| statistic).to_vec(),
            USUAL_BATCHES.to_vec(),
            USUAL_LEVELS.to_vec(),
        )
    } else {
        (arguments.statistic.clone(), arguments.batches.clone(), arguments.confidence.clone())
    };
    let levels =
        distinct_numbers(levels).into_iter().map(Confidence::new).collect::<Result<Vec<_>, _>>()?;
    let rules = distinct(
        statistics
            .iter()
            .flat_map(|&statistic| batch_counts.iter().map(move |&batches| (statistic, batches))),
    );
    if let Some(reason) = rules.iter().find_map(|(statistic, batches)| statistic.too_few(*batches))
    {
        return Err(Failure::input(reason));
    }
    if let Some(level) =
        levels.iter().find(|level| (1.0 - level.level()) * (arguments.samples as f64) < 4.99)
    {
        return Err(Failure::input(format!(
            "a level of {} needs --samples {:.0} or more",
            level.level(),
            5.0 / (1.0 - level.level())
        )));
    }
    arguments.out.as_deref().map_or(Ok(()), files::create_folder)?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(Resources::new(arguments.threads, None).threads)
        .build();
    let pool = pool.map_err(|error| {
        Failure::system(format!("cannot start the threads ({error}); lower --threads"))
    })?;
    let control = super::progress::control(arguments.quiet);
    let mut done = 0;
    let simulate = |&(statistic, batches): &_| {
        pool.install(|| {
            Calibration::simulate(statistic, batches, arguments.samples, arguments.seed, |count| {
                done += count;
                control.advance(done, rules.len() * arguments.samples);
            })
        })
    };
    let calibrations = rules.iter().map(simulate).collect::<Result<Vec<_>>>()?;
    drop(control);

    let row = |calibration: &Calibration, confidence| {
        let (value, se) = calibration.critical_value(confidence);
        Row {
            statistic: calibration.statistic,
            batches: calibration.batches,
            confidence,
            value,
            se,
        }
    };
    let rows: Vec<Row> = calibrations
        .iter()
        .flat_map(|calibration| levels.iter().map(move |&level| row(calibration, level)))
        .collect();
    let compared = compare(&rows);
    let csv = to_csv(table(&rows, ["critical_value", "standard_error"]));
    if let Some(folder) = &arguments.out {
        files::write(&folder.join("critical_values.csv"), &csv)?;
        files::write(&folder.join("comparison.csv"), to_csv(comparison_table(&compared)))?;
        files::write(
            &folder.join("plots/densities.svg"),
            limiting_densities(&calibrations).to_svg(),
        )?;
    }
    if arguments.csv {
        console::emit(&csv).map(drop)
    } else {
        let differs = compared.iter().any(|row| row.verdict == Verdict::Differs);
        let remark = if differs {
            "\nThe differences from the paper are known; docs/replication.md examines them."
        } else {
            ""
        };
        console::say(&(sheet(&rows, &compared).to_text() + remark))
    }
}
