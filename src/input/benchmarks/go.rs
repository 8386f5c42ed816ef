//! The text of `go test -bench`: a name, a count of iterations, and pairs of a value and its unit.

use super::{Timing, Timings};
use crate::base::text::{distinct, listed};
use crate::base::{Keyword, Measure};
use crate::input::wording::list;
use crate::input::{Buffer, Note, Opened, Problem, Reading, Result};
use std::sync::Arc;

/// The bytes within which the first result must come, and the most in one line of them.
const MOST_PREAMBLE: usize = 16_384;
const LONGEST_LINE: usize = 1024;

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
    let is_by_number = options.column.as_ref().is_some_and(|name| name.parse::<usize>().is_ok());
    if is_by_number || options.skip_lines > 0 {
        return Ok(false);
    }
    // A pipe of plain values may be slow, so no more of it is awaited than a table needs anyway.
    let (mut start, mut others) = (0, 0);
    for end in 0..MOST_PREAMBLE {
        let byte = text.peek(end)?;
        if byte.is_some_and(|byte| !b"\r\n".contains(&byte)) && end - start < LONGEST_LINE {
            continue;
        }
        let line = String::from_utf8_lossy(&text.unread()[start..end]);
        let is_preamble = line.is_empty() || line.contains(": ") || line.starts_with(['?', '=']);
        others += usize::from(!is_preamble);
        if result(&line).is_some() || byte.is_none() || others > 3 {
            return Ok(result(&line).is_some());
        }
        start = end + 1;
    }
    Ok(false)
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
    let (rows, mut picker) = timings.open(options)?;
    let failed = text.lines().filter_map(|line| line.split_once("--- FAIL: Benchmark"));
    let failed = distinct(failed.filter_map(|(_, rest)| rest.split_whitespace().next()));
    picker.notes.extend(
        (!failed.is_empty())
            .then(|| Note::FailedBenchmarks(list(failed.iter().map(|name| format!("`{name}`"))))),
    );
    Ok((rows, picker))
}
