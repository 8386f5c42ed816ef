//! `harness analyze`.

use super::console;
use super::exit::Exit;
use super::options::{FileOptions, count, fraction, plot_path, refuse_overwriting, setting};
use crate::analysis::{self, Input, Request, Status};
use crate::base::failure::Result;
use crate::base::parameters::MAX_COUNT;
use crate::base::{Confidence, Precision, Probability, Target, Value};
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
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Draw the series, the interval and the diagnostics to this SVG file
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
        })
    }
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<Exit> {
    let request = arguments.request()?;
    refuse_overwriting(&arguments.files, arguments.plot.as_ref())?;
    let input = Input::files(&arguments.files, arguments.reading.for_reader());
    let mut analysis = analysis::run(input, &request, registry)?;
    console::remark_on(&analysis.about);
    console::say(&if arguments.json { analysis.to_json() } else { analysis.to_text() })?;
    if let Some(path) = &arguments.plot {
        crate::report::plot::image::save(path, &analysis.to_svg()?)?;
    }
    let is_complete = analysis.answers().iter().all(|answer| answer.status == Status::Ok);
    Ok(if is_complete { Exit::Done } else { Exit::NoInterval })
}
