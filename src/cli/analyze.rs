//! `harness analyze`.

use super::exit::Exit;
use super::options::{FileOptions, count, fraction, plot_path, refuse_overwriting, setting};
use super::{analyze_table, console};
use crate::analysis::{self, Answer, Input, ReadOptions, Request, Status};
use crate::base::failure::Result;
use crate::base::parameters::MAX_COUNT;
use crate::base::{Confidence, DensityEstimator, Point, Precision, Probability, Target, Value};
use crate::registry::Registry;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The data: one long run, a file for each replication, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Estimate the mean [default: the mean, the median and the 0.95-quantile]
    #[arg(long)]
    mean: bool,
    /// Estimate this quantile, as 0.95; repeatable
    #[arg(long, value_name = "P", value_parser = fraction, value_delimiter = ',')]
    quantile: Vec<f64>,
    /// Estimate the chance that a value is above this; repeatable
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    exceeds: Vec<f64>,
    /// Estimate the density at this point; repeatable
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    density: Vec<f64>,
    /// The standard deviation of the density's normal kernel [default: from the data]
    #[arg(long, value_name = "H", requires = "density")]
    bandwidth: Option<f64>,
    /// Ask for a half-length of at most this share of the estimate, as 2% or 0.02
    #[arg(long, value_name = "SHARE", value_parser = fraction, conflicts_with = "absolute")]
    relative: Option<f64>,
    /// Ask for a half-length of at most this
    #[arg(long, value_name = "H", allow_negative_numbers = true)]
    absolute: Option<f64>,
    /// The confidence level
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = fraction)]
    confidence: f64,
    /// Widen the intervals so that all cover at once at that level (Bonferroni)
    #[arg(long)]
    simultaneous: bool,
    /// Use this procedure from `harness list`, not the default
    #[arg(long, value_name = "KIND")]
    procedure: Option<String>,
    /// A parameter of the procedure; repeatable
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, Value)>,
    /// Drop this many values from the start of each file [default: decided from the data]. A
    /// procedure with its own warm-up, such as fquest, still drops that
    #[arg(long, value_name = "N", value_parser = count::<0, MAX_COUNT>)]
    warmup: Option<usize>,
    /// Read at most this many values from each file [default: 100 million from a pipe]
    #[arg(long, value_name = "N", value_parser = count::<1, MAX_COUNT>)]
    max_samples: Option<usize>,
    /// The period of a cycle in values, or with --time in its units; 1 for none [default: found
    /// from the data]
    #[arg(long, value_name = "N")]
    period: Option<f64>,
    /// Weight each value by this column, as in importance sampling
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["log_weight", "time"])]
    weight: Option<String>,
    /// The same, from the natural logarithms of the weights
    #[arg(long, value_name = "COLUMN", conflicts_with = "time")]
    log_weight: Option<String>,
    /// Give a row for every column of numbers
    #[arg(long, conflicts_with_all = ["column", "plot"])]
    all_columns: bool,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Draw the series, the interval and the diagnostics to this SVG, PNG or PDF file
    #[arg(long, value_name = "FILE", value_parser = plot_path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: FileOptions,
}

impl Arguments {
    fn request(&self) -> Result<Request> {
        let mut targets = Vec::from_iter(self.mean.then_some(Target::Mean));
        for &p in &self.quantile {
            targets.push(Target::Quantile(Probability::new(p)?));
        }
        for &threshold in &self.exceeds {
            targets.push(Target::Exceeds(Point::new(threshold)?));
        }
        let estimator =
            self.bandwidth.map(DensityEstimator::kernel).transpose()?.unwrap_or_default();
        for &point in &self.density {
            targets.push(Target::Density(Point::new(point)?, estimator));
        }
        let precision =
            self.relative.map(Precision::relative).or(self.absolute.map(Precision::absolute));
        Ok(Request {
            targets,
            precision: precision.transpose()?.unwrap_or_default(),
            confidence: Confidence::new(self.confidence)?,
            simultaneous: self.simultaneous,
            procedure: self.procedure.clone(),
            settings: self.settings.clone(),
            warmup: self.warmup,
            max_samples: self.max_samples,
            period: self.period,
        })
    }

    fn read_options(&self) -> ReadOptions {
        let (weight, log_weight) = (self.weight.clone(), self.log_weight.clone());
        ReadOptions { weight, log_weight, ..self.reading.for_reader() }
    }

    /// Prints `answers` in the form asked for.
    fn print(&self, answers: &[Answer], text: impl FnOnce() -> String) -> Result<Exit> {
        if self.csv {
            console::emit(&analyze_table::csv(answers))?;
        } else {
            console::say(&if self.json {
                format!("{:#}", serde_json::json!(answers))
            } else {
                text()
            })?;
        }
        let is_complete = answers.iter().all(|answer| answer.status == Status::Ok);
        Ok(if is_complete { Exit::Done } else { Exit::NoInterval })
    }
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<Exit> {
    let request = arguments.request()?;
    refuse_overwriting(&arguments.files, arguments.plot.as_ref())?;
    let options = arguments.read_options();
    if arguments.all_columns {
        let columns = analysis::run_columns(&arguments.files, &options, &request, registry)?;
        console::remark_on(&columns.about);
        let answers = columns.answers();
        return arguments.print(answers, || analyze_table::text(answers, &columns.about));
    }
    let mut analysis = analysis::run(Input::files(&arguments.files, options), &request, registry)?;
    console::remark_on(&analysis.about);
    let exit = arguments.print(analysis.answers(), || analysis.to_text())?;
    if let Some(path) = &arguments.plot {
        crate::report::plot::image::save(path, &analysis.to_svg()?)?;
    }
    Ok(exit)
}
