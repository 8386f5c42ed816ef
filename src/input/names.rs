//! What the name of a column, or the label of a row, says about its role.

/// In lower case, without a unit in brackets, and with `_` between words.
fn plain(name: &str) -> String {
    // A nested name such as `data.time` is known by its last part.
    let name = name.trim_start_matches('[').split(['(', '[', '{']).next().unwrap_or_default();
    let name = if name.contains(' ') {
        name
    } else {
        name.trim_end_matches('.').rsplit('.').next().unwrap_or_default()
    };
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// Whether `name` is one of `words`, perhaps with an ending such as `_id`.
fn is_among(name: &str, words: &str) -> bool {
    const ENDINGS: [&str; 8] = ["", "id", "no", "nr", "num", "number", "index", "name"];
    let name = plain(name);
    let fits = |word: &str| {
        name.strip_prefix(word).is_some_and(|rest| ENDINGS.contains(&rest.trim_start_matches('_')))
    };
    words.split_whitespace().any(fits)
}

/// It numbers the rows, so no two rows of one run share a value.
pub fn counts_rows(name: &str) -> bool {
    is_among(
        name,
        "step nstep gen generation timestep time_step iteration iter draw sample customer observation obs frame tick row sweep event id index idx i",
    ) || name.starts_with("__index_level_")
        || name.starts_with("Unnamed: 0")
}

/// It says when a row was recorded.
pub fn tells_time(name: &str) -> bool {
    is_among(
        name,
        "time t timestamp time_stamp ts date datetime clock now simtime sim_time vectime time_s time_ms time_ps time_ns",
    )
}

pub fn tells_replications(name: &str) -> bool {
    is_among(
        name,
        "replication replicate replica repetition rep repl run chain walker fork seed trial",
    )
}

/// It numbers whole runs of a model, while `run` or `trial` may number timings that took turns.
pub fn tells_independent_runs(name: &str) -> bool {
    is_among(name, "replication replicate replica rep repl seed")
}

/// It says whose value a row holds, as the number of a server does.
pub fn tells_identity(name: &str) -> bool {
    let owners = "priority floor server node sensor machine station host device site channel class type agent port cpu core thread worker module link lane user patient id group label tag";
    let plain = plain(name);
    let is_numbered = ["_id", "_no", "_nr", "_index"].iter().any(|end| plain.ends_with(end));
    is_numbered || is_among(name, owners) || tells_quantity(name) || tells_replications(name)
}

/// It says what quantity each value is, or of what system.
pub fn tells_quantity(name: &str) -> bool {
    is_among(
        name,
        "metric benchmark aggregate vector variable measure measurement quantity parameter param series signal statistic stat indicator key name unit units scenario config configuration experiment command run_type",
    )
}

/// It changes within one system's run, so rows that differ in it still belong together.
pub fn tells_circumstance(name: &str) -> bool {
    is_among(
        name,
        "second minute hour day weekday dow week month year season shift period batch state regime mode phase activity status outcome result success ok",
    )
}

/// Its values may be weights.
pub fn tells_weight(name: &str) -> bool {
    let name = plain(name);
    name.split('_')
        .any(|word| matches!(word, "weight" | "weights" | "logweight" | "logw" | "logwt" | "wt"))
        || matches!(name.as_str(), "log_w" | "lw" | "rbias")
}

/// Its values may say how often each value of another column occurred.
pub fn tells_count(name: &str) -> bool {
    is_among(name, "count counts frequency freq totalcount total_count")
}

/// Whether `label` names a row that sums up others, as `Total` or `BM_sort_stddev` does.
#[inline]
pub fn is_summary(label: &[u8]) -> bool {
    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "total", "totals", "subtotal", "grand total", "sum", "mean", "average", "avg", "median", "min",
        "minimum", "max", "maximum", "sd", "std", "stdev", "stddev", "std dev", "variance", "count",
        "overall", "aggregate", "standard deviation",
        "summe", "gesamt", "mittelwert", "durchschnitt", "standardabweichung", "stabw", "varianz", "anzahl",
        "somme", "moyenne", "suma", "promedio",
    ];
    const ENDINGS: [&str; 4] = ["_mean", "_median", "_stddev", "_cv"];
    let label = label.strip_suffix(b":").unwrap_or(label);
    label.last().is_some_and(u8::is_ascii_alphabetic)
        && (WORDS.iter().any(|word| label.eq_ignore_ascii_case(word.as_bytes()))
            || ENDINGS.iter().any(|ending| label.ends_with(ending.as_bytes())))
}

/// Whether `text` is what a row of units holds.
pub fn is_unit(text: &[u8]) -> bool {
    const UNITS: &str = "- % s sec secs seconds ms us µs ns ps fs min minutes h hours d days K C °C m cm mm km nm g kg Pa bar atm J kJ eV kJ/mol kcal/mol W kW V A Hz B KB MB bytes m/s 1/s";
    matches!(text, [] | [b'(', .., b')'] | [b'[', .., b']'])
        || UNITS.split(' ').any(|unit| unit.as_bytes() == text)
}
