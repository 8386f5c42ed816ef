//! Columns and values that stand for the buckets of a histogram.

use super::number;

/// The upper bound in a name such as `le="0.5"`, `latency_bucket{le="+Inf"}`, `<=10` or `5-10`, and
/// whether anything but the number shows it to be one.
fn bound_in(name: &str) -> Option<(f64, bool)> {
    let read = |text: &str| {
        let text = text.trim().trim_end_matches(['s', 'm', 'u', 'µ']);
        number::plain(text.as_bytes()).or(text.parse().ok()).filter(|bound: &f64| !bound.is_nan())
    };
    if let Some(bound) = read(name) {
        return Some((bound, bound == f64::INFINITY));
    }
    let lower = name.to_lowercase();
    let markers = ["{le=", ",le=", ", le=", "_le_", "bucket_", "<=", "≤", "<"];
    let opening = ["le=", "le_", "le "].iter().find_map(|marker| lower.strip_prefix(marker));
    let marked =
        opening.or_else(|| markers.iter().find_map(|marker| Some(lower.rsplit_once(marker)?.1)));
    let bound = match marked {
        Some(rest) => read(rest.trim_start_matches(['"', ' ']).split(['"', '}', ',']).next()?),
        None => lower
            .split_once(['-', '–'])
            .and_then(|(from, to)| read(to).filter(|to| read(from).is_some_and(|from| from < *to))),
    };
    Some((bound?, true))
}

/// The columns that are buckets, each with its upper bound, in rising order. Names that are bare
/// numbers count only beside one that is more, or if the user `says` that rows are histograms.
pub(super) fn among(names: &[String], says: bool) -> Option<Vec<(usize, f64)>> {
    let found: Vec<_> =
        names.iter().enumerate().filter_map(|(at, name)| Some((at, bound_in(name)?))).collect();
    let mut buckets: Vec<(usize, f64)> =
        found.iter().map(|(at, (bound, _))| (*at, *bound)).collect();
    buckets.sort_by(|a, b| a.1.total_cmp(&b.1));
    let is_shown = says || found.iter().any(|(_, (_, is_marked))| *is_marked);
    let is_one_histogram = buckets.len() >= 3 && buckets.is_sorted_by(|a, b| a.1 < b.1);
    (is_shown && is_one_histogram).then_some(buckets)
}

/// Which bound of its bucket a column's name says that each value is: 0 for the lower, 1 for the upper.
pub(super) fn side_named(name: &str) -> Option<usize> {
    let name = name.to_lowercase();
    let has = |wanted: &[&str]| {
        name.split(|c: char| !c.is_alphanumeric()).any(|word| wanted.contains(&word))
    };
    [has(&["lower", "ge", "from"]), has(&["le", "upper", "ub"])]
        .iter()
        .position(|is_named| *is_named)
}
