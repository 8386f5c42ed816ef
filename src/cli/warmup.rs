//! `harness warmup`.

use super::analysis_options::AnalysisOptions;
use super::console;
use super::options::{count, plot_path, seed, setting};
use crate::analysis::{Input, Request, only_sample};
use crate::base::Value;
use crate::base::failure::{Failure, Result};
use crate::base::text::{counted, grouped, significant, suggestion};
use crate::procedure::shared::initial_bias::{BiasTest, Evidence};
use crate::procedure::shared::warmup::Warmup;
use crate::random::Stream;
use crate::registry::Registry;
use crate::report::plot::series::{DATA, ensemble_average, welch};
use crate::report::plot::{Figure, Ink, Key, image};
use crate::series::Data;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file for each replication
    #[arg(value_name = "FILE", required_unless_present = "process", conflicts_with_all = ["process", "settings", "replications", "seed"])]
    files: Vec<PathBuf>,
    /// Simulate this process from `harness list` instead
    #[arg(long, value_name = "KIND")]
    process: Option<String>,
    /// A parameter of the process; repeatable
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, Value)>,
    /// How many paths of the process
    #[arg(long, value_name = "R", default_value_t = 50, value_parser = count::<1, 100_000>)]
    replications: usize,
    /// The length of each [default: 10,000 of a process, all of the files]
    #[arg(long, value_name = "N", value_parser = count::<20, 100_000_000>)]
    samples: Option<usize>,
    /// The seed of the paths
    #[arg(long, value_name = "S", default_value_t = 1, value_parser = seed())]
    seed: u64,
    /// How far the moving average reaches on each side [default: a hundredth of the length]
    #[arg(long, value_name = "W", value_parser = count::<0, 100_000_000>)]
    window: Option<usize>,
    /// Also test the average for initial bias, by our reconstruction of schruben,
    /// schruben_singh_tierney or goldsman_schruben_swain; repeatable
    #[arg(long = "test", value_name = "NAME", value_parser = bias_test)]
    tests: Vec<BiasTest>,
    /// Draw Welch's plot to this SVG, PNG or PDF file
    #[arg(long, value_name = "FILE", value_parser = plot_path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: AnalysisOptions<{ super::analysis_options::READING }>,
}

fn bias_test(text: &str) -> Result<BiasTest, String> {
    BiasTest::named(text).ok_or_else(|| suggestion(text, &BiasTest::NAMES.map(|(name, _)| name)))
}

/// What `test` says of all of `average`, and how much of it must go before the rest passes.
fn findings(test: BiasTest, average: &[f64]) -> Result<String> {
    let name = test.name();
    let length = average.len();
    let least = 2 * test.least_values();
    if length < least {
        return Err(Failure::input(format!(
            "each replication has {}, but `--test {name}` needs {least}; run longer",
            counted(length, "value")
        )));
    }
    if average.iter().all(|x| *x == average[0]) {
        return Err(Failure::input(
            "the series is constant, so there is nothing to test; check that this is the right column",
        ));
    }
    let mut data = Data::from_values(average.to_vec())?;
    let evidence = test.apply(data.series(), 0..length)?;
    let cut = Warmup::Tested(test).find(data.series(), length)?;
    let verdict = match (evidence.finds_bias(), cut.at_limit) {
        (false, _) => "It finds no bias".into(),
        (true, false) => {
            format!("It finds bias, but none after the first {} values", grouped(cut.values))
        }
        (true, true) => "It finds bias even after half of the values. Run longer".to_owned(),
    };
    let caution = if test == BiasTest::Schruben { " This test rejects too often." } else { "" };
    Ok(format!(
        "{name} (a reconstruction): statistic {}, p-value {}, level {}.\n  {verdict}.{caution}",
        significant(evidence.statistic, 4),
        significant(evidence.p_value, 2),
        Evidence::LEVEL
    ))
}

/// The mean over replications at each time, and how many there were.
fn average(arguments: &Arguments, registry: &Registry) -> Result<(Vec<f64>, usize)> {
    let Some(kind) = &arguments.process else {
        let (request, reading) = arguments.reading.0.clone().finish()?;
        if !request.selection.further_columns.is_empty() {
            return Err(Failure::input("a warm-up is found for one column; give --column once"));
        }
        let request = Request { max_samples: arguments.samples, ..request };
        let (sample, remarks) = only_sample(Input::files(&arguments.files, reading), &request)?;
        console::remark_on(&remarks);
        let mut data = Data::from_replications(sample.plain_series(false))?;
        return Ok((
            ensemble_average(data.sections(sample.count())?, sample.shortest())?,
            sample.count(),
        ));
    };
    let process = super::simulate::build(kind, &arguments.settings, registry)?;
    let mut average = vec![0.0; arguments.samples.unwrap_or(10_000)];
    let count = arguments.replications;
    for replication in 0..count {
        let mut data =
            Data::from_process(&*process, Stream::new(arguments.seed, replication as u64));
        let values = data.series().values(0..average.len())?;
        average.iter_mut().zip(values).for_each(|(sum, x)| *sum += x / count as f64);
    }
    Ok((average, count))
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
    super::options::refuse_overwriting(&arguments.files, "--plot", arguments.plot.as_ref())?;
    let (average, count) = average(arguments, registry)?;
    let length = average.len();
    let window = arguments.window.unwrap_or(average.len() / 100);
    if length < 20 || window > length / 4 {
        return Err(Failure::input(format!(
            "each replication has {}; it needs at least 20, and four times --window",
            counted(length, "value")
        )));
    }
    let tested = arguments.tests.iter().map(|&test| findings(test, &average));
    let tested = tested.collect::<Result<Vec<_>>>()?;
    let cut = Warmup::Mser(5).find(Data::from_values(average.clone())?.series(), length)?;
    let basis = format!("the average of {}", counted(count, "replication"));
    console::say(&format!(
        "MSER-5 on {basis} drops the first {} of {} values.",
        grouped(cut.values),
        grouped(length)
    ))?;
    if cut.at_limit {
        console::say(
            "That is the most that it may drop, so the warm-up is probably longer. Run longer.",
        )?;
    }
    tested.iter().try_for_each(|text| console::say(text))?;
    arguments.plot.as_ref().map_or(Ok(()), |path| {
        let figure = Figure::new(
            format!("Warm-up, from {basis}"),
            1,
            vec![welch(&average, window, cut.values)],
        );
        let figure =
            figure.key("average", Key::Line, Ink::Grey).key("moving average", Key::Line, DATA);
        image::save(path, &figure.key("dropped by MSER-5", Key::Area, Ink::Grey).to_svg())
    })
}
