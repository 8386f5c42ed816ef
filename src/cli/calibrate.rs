//! `harness calibrate`.

use super::options::{count, fraction, seed};
use super::{conjectures, console};
use crate::base::Confidence;
use crate::base::failure::{Failure, Result};
use crate::base::text::{distinct, distinct_numbers, suggestion};
use crate::evaluate::comparison::{LEVEL, Verdict, z_score};
use crate::evaluate::published::printed;
use crate::evaluate::significance::holm;
use crate::procedure::stopping::sts_rule::Statistic;
use crate::report::plot::{Figure, costs, limiting_densities, stopping_times};
use crate::report::sheet::{Sheet, Text};
use crate::stats::normal_cdf;
use crate::study::calibration::{Calibration, PAPERS_STEP};
use crate::system::files;
use crate::system::resources::Resources;
use crate::table::{Table, Values, to_csv};
use std::path::PathBuf;

const PAPER: &str = include_str!("../../experiments/published/dong-glynn-sts-tables1to2.csv");
const TIMES_PLOT: &str = "plots/stopping_times.svg";
const USUAL_BATCHES: [usize; 6] = [5, 10, 15, 20, 25, 30];
const USUAL_LEVELS: [f64; 6] = [0.8, 0.85, 0.9, 0.95, 0.98, 0.99];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// batch_means, sum or maximum; repeatable [default: batch_means]
    #[arg(long, value_name = "NAME", value_parser = statistic)]
    statistic: Vec<Statistic>,
    /// The number of batches; repeatable [default: 10]
    #[arg(long, value_name = "M", value_parser = count::<1, 1000>)]
    batches: Vec<usize>,
    /// The interval's confidence level; repeatable
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = fraction)]
    confidence: Vec<f64>,
    /// Every statistic, batch count and level that `critical_value = "calibrated"` knows
    #[arg(long, conflicts_with_all = ["statistic", "batches", "confidence"])]
    all: bool,
    /// The time between checks, divided by the number of batches [default: 1e-5]
    #[arg(long, value_name = "S", value_parser = step)]
    step: Vec<f64>,
    /// Give the median stopping time with very few batches, at each --step [default: 1e-4, 1e-5
    /// and 1e-6], and no critical value
    #[arg(long, conflicts_with_all = ["all", "confidence"])]
    conjectures: bool,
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
    /// Also write the values, the comparison with the paper and the plots to this folder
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

fn step(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|step| (1e-7..=1e-3).contains(step));
    number.ok_or("give a number from 1e-7 to 1e-3")
}

#[derive(Clone, Copy)]
struct Row {
    statistic: Statistic,
    batches: usize,
    confidence: Confidence,
    value: f64,
    se: f64,
    /// These three are each with their standard error.
    mean_time: (f64, f64),
    median_time: (f64, f64),
    cost: (f64, f64),
}

impl Row {
    fn new(calibration: &Calibration, confidence: Confidence) -> Self {
        let (value, se) = calibration.critical_value(confidence);
        Self {
            statistic: calibration.statistic,
            batches: calibration.batches,
            confidence,
            value,
            se,
            mean_time: calibration.mean_time(),
            median_time: calibration.median_time(),
            cost: calibration.cost(confidence),
        }
    }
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

fn rounded(x: f64) -> Option<f64> {
    Some((x * 1e4).round() / 1e4)
}

fn table(rows: &[Row], names: [&str; 2]) -> Table {
    vec![
        ("statistic".into(), Values::text(rows, |row| row.statistic.name())),
        ("batches".into(), Values::counts(rows, |row| Some(row.batches))),
        ("confidence".into(), Values::numbers(rows, |row| Some(row.confidence.level()))),
        (names[0].into(), Values::numbers(rows, |row| rounded(row.value))),
        (names[1].into(), Values::numbers(rows, |row| rounded(row.se))),
    ]
}

fn full_table(rows: &[Row]) -> Table {
    let mut table = table(rows, ["critical_value", "standard_error"]);
    let mut add = |name: &str, figure: fn(&Row) -> (f64, f64)| {
        table.push((name.into(), Values::numbers(rows, |row| rounded(figure(row).0))));
        table.push((format!("{name}_se"), Values::numbers(rows, |row| rounded(figure(row).1))));
    };
    add("mean_time", |row| row.mean_time);
    add("median_time", |row| row.median_time);
    add("cost", |row| row.cost);
    table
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
            format!("{:.2}", row.cost.0),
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
        ">cost",
        ">published",
        "verdict",
    ];
    Sheet::new("", &headings, rows.iter().map(line).collect())
}

/// `given`, or `default` if the option was left out.
fn or_default<T: Clone>(given: &[T], default: &[T]) -> Vec<T> {
    if given.is_empty() { default } else { given }.to_vec()
}

impl Arguments {
    /// Each statistic with each number of batches.
    fn rules(&self) -> Result<Vec<(Statistic, usize)>> {
        if self.conjectures && self.batches.is_empty() {
            let is_wanted = |rule: &(Statistic, usize)| {
                self.statistic.is_empty() || self.statistic.contains(&rule.0)
            };
            return Ok(conjectures::RULES.into_iter().filter(is_wanted).collect());
        }
        let (statistics, counts) = if self.all {
            (Statistic::NAMES.map(|(_, statistic)| statistic).to_vec(), USUAL_BATCHES.to_vec())
        } else {
            (
                or_default(&self.statistic, &[Statistic::BatchMeans]),
                or_default(&self.batches, &[10]),
            )
        };
        let with_counts = |statistic| counts.iter().map(move |&batches| (statistic, batches));
        let rules = distinct(statistics.into_iter().flat_map(with_counts));
        let objection = |&(statistic, batches): &(Statistic, usize)| match self.conjectures {
            true => {
                (batches < 2).then(|| "one batch has no spread; use --batches 2 or more".into())
            }
            false => statistic.too_few(batches),
        };
        match rules.iter().find_map(objection) {
            Some(reason) => Err(Failure::input(reason)),
            None => Ok(rules),
        }
    }

    fn steps(&self) -> Result<Vec<f64>> {
        let default: &[f64] = if self.conjectures { &conjectures::STEPS } else { &[PAPERS_STEP] };
        let steps = distinct_numbers(or_default(&self.step, default));
        if steps.len() > 1 && !self.conjectures {
            return Err(Failure::input("give one --step, or add --conjectures to compare several"));
        }
        Ok(steps)
    }

    /// Whether five draws can be expected beyond the critical value.
    fn resolves(&self, level: f64) -> bool {
        (1.0 - level) * self.samples as f64 >= 4.99
    }

    fn levels(&self) -> Result<Vec<Confidence>> {
        let levels = if self.all { USUAL_LEVELS.to_vec() } else { self.confidence.clone() };
        let levels: Vec<_> =
            distinct_numbers(levels).into_iter().map(Confidence::new).collect::<Result<_, _>>()?;
        match levels.iter().find(|level| !self.resolves(level.level())) {
            Some(level) => Err(Failure::input(format!(
                "a level of {} needs --samples {:.0} or more",
                level.level(),
                5.0 / (1.0 - level.level())
            ))),
            None => Ok(levels),
        }
    }

    /// The levels at which to plot the cost, in order.
    fn plotted_levels(&self) -> Vec<Confidence> {
        let mut levels = distinct_numbers([&USUAL_LEVELS[..], &self.confidence].concat());
        levels.retain(|level| self.resolves(*level));
        levels.sort_by(f64::total_cmp);
        levels.into_iter().filter_map(|level| Confidence::new(level).ok()).collect()
    }
}

/// Each rule at each step.
fn simulate(arguments: &Arguments) -> Result<Vec<Calibration>> {
    let rules = arguments.rules()?;
    let steps = arguments.steps()?;
    arguments.out.as_deref().map_or(Ok(()), files::create_folder)?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(Resources::new(arguments.threads, None).threads)
        .build();
    let pool = pool.map_err(|error| {
        Failure::system(format!("cannot start the threads ({error}); lower --threads"))
    })?;
    let control = super::progress::control(arguments.quiet);
    let Arguments { samples, seed, .. } = *arguments;
    let mut done = 0;
    let mut advance = |count| {
        done += count;
        control.advance(done, rules.len() * steps.len() * samples);
    };
    let mut calibrations = Vec::new();
    for &(statistic, batches) in &rules {
        for &step in &steps {
            calibrations.push(pool.install(|| {
                Calibration::simulate(statistic, batches, step, samples, seed, &mut advance)
            })?);
        }
    }
    Ok(calibrations)
}

fn run_conjectures(arguments: &Arguments) -> Result<()> {
    let calibrations = simulate(arguments)?;
    let csv = to_csv(conjectures::table(&calibrations));
    if let Some(folder) = &arguments.out {
        files::write(&folder.join("conjectures.csv"), &csv)?;
        files::write(&folder.join(TIMES_PLOT), stopping_times(&calibrations).to_svg())?;
    }
    if arguments.csv {
        console::emit(&csv).map(drop)
    } else {
        console::say(&conjectures::text(&calibrations))
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    if arguments.conjectures {
        return run_conjectures(arguments);
    }
    let levels = arguments.levels()?;
    let calibrations = simulate(arguments)?;
    let rows: Vec<Row> = calibrations
        .iter()
        .flat_map(|calibration| levels.iter().map(move |&level| Row::new(calibration, level)))
        .collect();
    // The paper's tables are for its step alone.
    let compared = if calibrations[0].step == PAPERS_STEP { compare(&rows) } else { Vec::new() };
    let csv = to_csv(full_table(&rows));
    if let Some(folder) = &arguments.out {
        let write = |name: &str, figure: Figure| files::write(&folder.join(name), figure.to_svg());
        files::write(&folder.join("critical_values.csv"), &csv)?;
        files::write(&folder.join("comparison.csv"), to_csv(comparison_table(&compared)))?;
        write("plots/densities.svg", limiting_densities(&calibrations))?;
        write(TIMES_PLOT, stopping_times(&calibrations))?;
        write("plots/cost.svg", costs(&calibrations, &arguments.plotted_levels()))?;
    }
    if arguments.csv {
        return console::emit(&csv).map(drop);
    }
    let mut text = sheet(&rows, &compared).to_text();
    if compared.iter().any(|row| row.verdict == Verdict::Differs) {
        text += "\nThe differences from the paper are known; docs/methods/replication.md examines them.";
    }
    if rows.iter().any(|row| row.statistic.is_sensitive_to_step(row.batches)) {
        text += "\nWith so few batches the critical value grows as --step shrinks, so this one is \
                 too small\nfor long runs. Use 10 batches or more.";
    }
    console::say(&text)
}
