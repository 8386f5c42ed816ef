//! What a benchmark tool says of its values.

/// Which side of a result is the good one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Better {
    /// As for a time.
    Lower,
    /// As for a throughput.
    Higher,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Measure {
    pub unit: String,
    /// `None` for a unit of the user's own.
    pub better: Option<Better>,
    /// Whether it is a time or a throughput, so that a system is faster or slower.
    pub is_speed: bool,
    /// Whether each value is a whole new run of the benchmark, and not one more turn of its loop.
    pub are_repetitions: bool,
    /// Whether the values of one replication come from one process.
    pub shares_process: bool,
}

impl Measure {
    #[cfg(feature = "input")]
    pub fn new(unit: &str, are_repetitions: bool, shares_process: bool) -> Self {
        let unit = if unit == "second" { "s" } else { unit };
        let is_time =
            |word: &str| ["ns", "us", "µs", "ms", "s", "sec", "min", "hr", "day"].contains(&word);
        let (amount, per) = unit.split_once('/').unwrap_or((unit, ""));
        let is_cost = is_time(amount) || ["B", "byte", "allocs"].contains(&amount);
        let better =
            if is_time(per) { Some(Better::Higher) } else { is_cost.then_some(Better::Lower) };
        let is_speed = is_time(per) || is_time(amount);
        Self { unit: unit.into(), better, is_speed, are_repetitions, shares_process }
    }
}
