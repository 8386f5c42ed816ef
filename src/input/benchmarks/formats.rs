//! Where each tool's JSON keeps its timings. In a path, `*` stands for every item of a list.

use super::{Timing, Timings};
use crate::base::Measure;
use crate::input::{Opened, Problem, Reading, Result};
use std::sync::Arc;

/// What a description needs of a parsed document.
pub trait Tree: Copy {
    /// The members of an object with their keys, or the items of a list with empty ones.
    fn children(self) -> Vec<(String, Self)>;
    fn member(self, key: &str) -> Option<Self>;
    fn text(self) -> Option<String>;

    fn at(self, path: &str) -> Vec<Self> {
        let step = |nodes: Vec<Self>, key: &str| {
            let items = |node: Self| node.children().into_iter().map(|(_, item)| item);
            match key {
                "*" => nodes.into_iter().flat_map(items).collect(),
                _ => nodes.into_iter().filter_map(|node| node.member(key)).collect(),
            }
        };
        path.split_terminator('.').fold(vec![self], step)
    }

    fn text_at(self, path: &str) -> Option<String> {
        self.at(path).first()?.text()
    }
}

struct Format {
    /// A path that only this tool's files have.
    mark: &'static str,
    benchmarks: &'static str,
    /// Paths from a benchmark, or else from the root. The first that is there counts.
    name: &'static [&'static str],
    unit: &'static [&'static str],
    /// The unit if the file gives none.
    usual_unit: &'static str,
    /// An object of settings that tell benchmarks of one name apart.
    parameters: Option<&'static str>,
    /// From a benchmark to each process that ran it, and from there to its timings.
    processes: &'static str,
    values: &'static str,
    iterations: Option<&'static str>,
    /// A benchmark with one of these members is a summary of others, or has failed.
    left_out: &'static [&'static str],
    /// Whether each timing is a whole new run of the benchmark.
    are_repetitions: bool,
    shares_process: bool,
}

const USUAL: Format = Format {
    mark: "",
    benchmarks: "benchmarks.*",
    name: &["name"],
    unit: &[],
    usual_unit: "s",
    parameters: None,
    processes: "",
    values: "",
    iterations: None,
    left_out: &[],
    are_repetitions: false,
    shares_process: true,
};

const JMH: Format = Format {
    mark: "*.primaryMetric.rawData",
    benchmarks: "*",
    name: &["benchmark"],
    unit: &["primaryMetric.scoreUnit"],
    parameters: Some("params"),
    processes: "primaryMetric.rawData.*",
    values: "*",
    ..USUAL
};

const PYPERF: Format = Format {
    mark: "benchmarks.*.runs.*.values",
    name: &["metadata.name"],
    unit: &["metadata.unit"],
    processes: "runs.*",
    values: "values.*",
    ..USUAL
};

const CRITERION: Format = Format {
    mark: "sampling_mode",
    benchmarks: "",
    usual_unit: "ns",
    values: "times.*",
    iterations: Some("iters.*"),
    ..USUAL
};

const PYTEST_BENCHMARK: Format = Format {
    mark: "benchmarks.*.stats.rounds",
    name: &["fullname", "name"],
    values: "stats.data.*",
    ..USUAL
};

const GOOGLE_BENCHMARK: Format = Format {
    mark: "benchmarks.*.real_time",
    name: &["run_name", "name"],
    unit: &["time_unit"],
    usual_unit: "ns",
    values: "real_time",
    left_out: &["aggregate_name", "error_message", "skip_message"],
    are_repetitions: true,
    ..USUAL
};

const HYPERFINE: Format = Format {
    mark: "results.*.command",
    benchmarks: "results.*",
    name: &["command"],
    values: "times.*",
    are_repetitions: true,
    shares_process: false,
    ..USUAL
};

const FORMATS: [Format; 6] =
    [JMH, PYPERF, CRITERION, PYTEST_BENCHMARK, GOOGLE_BENCHMARK, HYPERFINE];

impl Format {
    fn timings<T: Tree>(&self, root: T) -> Timings {
        let mut timings = Timings::default();
        let is_kept = |one: &T| self.left_out.iter().all(|key| one.member(key).is_none());
        let benchmarks: Vec<T> = root.at(self.benchmarks).into_iter().filter(is_kept).collect();
        let first = |benchmark: T, paths: &[&str]| {
            [benchmark, root]
                .into_iter()
                .find_map(|from| paths.iter().find_map(|path| from.text_at(path)))
        };
        // JMH can run one benchmark in several modes, or with several numbers of threads.
        let varies = |key: &&str| {
            benchmarks.windows(2).any(|two| two[0].text_at(key) != two[1].text_at(key))
        };
        let settings: Vec<&str> = ["mode", "threads"].into_iter().filter(varies).collect();
        for &benchmark in &benchmarks {
            let mut name = first(benchmark, self.name).unwrap_or("benchmark".into());
            if let Some(key) = self.parameters {
                let own = settings
                    .iter()
                    .filter_map(|key| Some((key.to_string(), benchmark.member(key)?)));
                for (key, value) in
                    benchmark.member(key).into_iter().flat_map(T::children).chain(own)
                {
                    name += &format!(" {key}={}", value.text().unwrap_or_default());
                }
            }
            let name: Arc<str> = name.trim().into();
            let unit = first(benchmark, self.unit).unwrap_or(self.usual_unit.into());
            let measure = Measure::new(&unit, self.are_repetitions, self.shares_process);
            timings.measures.insert(name.clone(), measure);
            let processes = benchmark.at(self.processes).into_iter();
            for (process, node) in
                (1..).zip(processes.filter(|node| !node.at(self.values).is_empty()))
            {
                let number =
                    |node: T| node.text().and_then(|text| text.parse().ok()).unwrap_or(f64::NAN);
                let counts = self.iterations.map(|path| node.at(path));
                for (at, value) in node.at(self.values).into_iter().map(number).enumerate() {
                    let iterations =
                        counts.as_ref().map(|all| all.get(at).copied().map_or(f64::NAN, number));
                    timings.rows.push(Timing {
                        benchmark: name.clone(),
                        process,
                        value,
                        iterations,
                    });
                }
            }
        }
        timings
    }
}

/// `None` unless `root` is the result of a known tool.
pub fn from_json(root: impl Tree, options: &Reading) -> Option<Result<Opened>> {
    let format = FORMATS.iter().find(|format| !root.at(format.mark).is_empty())?;
    let timings = format.timings(root);
    if !timings.rows.is_empty() {
        return Some(timings.open(options));
    }
    let what = "benchmark results without their single timings";
    let remedy = "have the tool write every timing, and not only their summary";
    [PYTEST_BENCHMARK.mark, GOOGLE_BENCHMARK.mark]
        .contains(&format.mark)
        .then(|| Err(Problem::Unsupported { what, remedy }.into()))
}
