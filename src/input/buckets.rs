//! Columns and values that stand for the buckets of a histogram.

use super::number;
use super::units::Unit;

/// What a column's name says of its bucket.
#[derive(Clone, Copy)]
struct Named {
    upper: f64,
    unit: Option<Unit>,
    /// Whether anything but the number shows it to be a bound.
    is_marked: bool,
    /// Whether it has a lower bound too, so that its count cannot include those of other buckets.
    is_range: bool,
}

/// The columns of a table that are buckets, in rising order.
pub struct Buckets {
    pub columns: Vec<usize>,
    pub upper_bounds: Vec<f64>,
    pub are_ranges: bool,
    /// If the names mix units, the one to which all bounds were brought.
    pub common_unit: Option<&'static str>,
}

/// A number with any unit after it.
fn amount(text: &str) -> Option<(f64, Option<Unit>)> {
    let read = |text: &str| {
        number::plain(text.as_bytes()).or(text.parse().ok()).filter(|bound: &f64| !bound.is_nan())
    };
    let text = text.trim();
    match Unit::split_off(text) {
        Some((digits, unit)) => Some((read(digits.trim_end())?, Some(unit))),
        None => Some((read(text.trim_end_matches(['s', 'm', 'u', 'µ']))?, None)),
    }
}

/// Reads a name such as `le="0.5"`, `latency_bucket{le="+Inf"}`, `<=10`, `5-10ms` or `400+`.
fn named(name: &str) -> Option<Named> {
    let bound = |(upper, unit), is_range| Named { upper, unit, is_marked: true, is_range };
    if let Some(own) = amount(name) {
        return Some(Named { is_marked: own.0 == f64::INFINITY, ..bound(own, false) });
    }
    let lower = name.to_ascii_lowercase();
    let markers = ["{le=", ",le=", ", le=", "_le_", "bucket_", "<=", "≤", "<"];
    let opening = ["le=", "le_", "le "].iter().find_map(|marker| lower.strip_prefix(marker));
    let marked =
        opening.or_else(|| markers.iter().find_map(|marker| Some(lower.rsplit_once(marker)?.1)));
    if let Some(rest) = marked {
        let rest = name[name.len() - rest.len()..].trim_start_matches(['"', ' ']);
        return Some(bound(amount(rest.split(['"', '}', ',']).next()?)?, false));
    }
    let above = [">=", "≥", ">", "gt_", "over "].iter().find_map(|sign| name.strip_prefix(sign));
    if let Some(from) = above.or(name.strip_suffix('+')) {
        return amount(from).map(|_| bound((f64::INFINITY, None), true));
    }
    let (from, to) = name.split_once(['-', '–'])?;
    let ((from, unit), to) = (amount(from)?, amount(to)?);
    let from = unit.zip(to.1).and_then(|(own, other)| own.converted(from, other)).unwrap_or(from);
    (from < to.0).then(|| bound(to, true))
}

/// Names that are bare numbers count only beside one that is more, or if the user `says` that rows
/// are histograms.
pub(super) fn among(names: &[String], says: bool) -> Option<Buckets> {
    let mut found: Vec<(usize, Named)> =
        names.iter().enumerate().filter_map(|(at, name)| Some((at, named(name)?))).collect();
    let (first_unit, mut common_unit) = (found.iter().find_map(|(_, own)| own.unit), None);
    for (_, own) in &mut found {
        if let Some((unit, first)) = own.unit.zip(first_unit)
            && let Some(upper) = unit.converted(own.upper, first)
        {
            (own.upper, common_unit) = (upper, Some(first.name));
        }
    }
    found.sort_by(|a, b| a.1.upper.total_cmp(&b.1.upper));
    let is_shown = says || found.iter().any(|(_, own)| own.is_marked);
    let is_one_histogram = found.len() >= 3 && found.is_sorted_by(|a, b| a.1.upper < b.1.upper);
    let are_ranges = found.iter().any(|(_, own)| own.is_range);
    let (columns, upper_bounds) = found.into_iter().map(|(at, own)| (at, own.upper)).unzip();
    (is_shown && is_one_histogram).then_some(Buckets {
        columns,
        upper_bounds,
        are_ranges,
        common_unit,
    })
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
