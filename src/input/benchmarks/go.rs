//! The text of `go test -bench`: a name, a count of iterations, and pairs of a value and its unit.

use super::{Timing, Timings};
use crate::base::text::{distinct, listed};
use crate::base::{Keyword, Measure};
use crate::input::{Buffer, Opened, Problem, Reading, Result};
use std::sync::Arc;

/// The name of a line's benchmark, and each unit with its value.
fn result(line: &str) -> Option<(&str, Vec<(&str, f64)>)> {
    let words: Vec<&str> = line.strip_prefix("Benchmark")?.split_whitespace().collect();
    let [name, iterations, pairs @ ..] = &words[..] else { return None };
    iterations.parse::<u64>().ok()?;
    let pairs = pairs.chunks_exact(2).map(|pair| Some((pair[1], pair[0].parse().ok()?)));
    let pairs = pairs.collect::<Option<Vec<_>>>()?;
    pairs.iter().any(|(unit, _)| unit.contains('/')).then_some((name, pairs))
}

/// A column that is chosen by its number is left to the reader of plain tables.
pub fn is_go(text: &mut Buffer, options: &Reading) -> Result<bool, Problem> {
    let is_by_unit = options.column.as_ref().is_none_or(|column| column.parse::<usize>().is_err());
    let may_be =
        text.peek(0)?.is_some_and(|first| first.is_ascii_alphabetic() || b"?#=".contains(&first));
    if !is_by_unit || !may_be || options.skip_lines > 0 {
        return Ok(false);
    }
    text.require(4096)?;
    let opening = &text.unread()[..text.unread().len().min(4096)];
    Ok(String::from_utf8_lossy(opening).lines().any(|line| result(line).is_some()))
}

pub fn open_go(text: Buffer, options: &Reading) -> Result<Opened> {
    let bytes = text.into_bytes()?;
    let text = String::from_utf8_lossy(&bytes);
    let mut package = "";
    let mut results = Vec::new();
    for line in text.lines() {
        package = line.strip_prefix("pkg:").map_or(package, str::trim);
        results.extend(result(line).map(|(name, pairs)| (package, name, pairs)));
    }
    let units = distinct(results.iter().flat_map(|(.., pairs)| pairs).map(|(unit, _)| *unit));
    let wanted = options.column.as_deref().or(units.first().copied()).unwrap_or_default();
    if !units.contains(&wanted) {
        let found = format!("the units {}", listed(&units, "and"));
        return Err(Problem::NoSuchColumn {
            option: Keyword::Column,
            given: wanted.into(),
            found,
            closest: None,
        }
        .into());
    }
    let has_packages = results.windows(2).any(|two| two[0].0 != two[1].0);
    let mut timings = Timings::default();
    for (package, name, pairs) in &results {
        let Some(&(_, value)) = pairs.iter().find(|(unit, _)| *unit == wanted) else { continue };
        let benchmark: Arc<str> =
            if has_packages { format!("{package}.{name}").into() } else { (*name).into() };
        timings.measures.insert(benchmark.clone(), Measure::new(wanted, true, true));
        timings.rows.push(Timing { benchmark, process: 1, value, iterations: None });
    }
    timings.open(options)
}
