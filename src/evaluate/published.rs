//! Reading a published table. `docs/reference/specs.md` gives the format.

use super::Measure;
use crate::base::failure::{Failure, Result};
use crate::base::text::suggestion;
use crate::spec::Design;
use std::collections::HashMap;

/// What the papers use, unless a column `replications` says otherwise.
const USUAL_REPLICATIONS: usize = 1000;

/// One printed number.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub measure: Measure,
    pub value: f64,
    /// The worth of its last printed digit.
    pub unit: f64,
    /// The authors' own standard error, if they give an interval.
    pub se: Option<f64>,
    pub replications: usize,
    pub note: String,
}

pub(crate) struct Table {
    /// Each figure with a cell to which it applies, in the order of the cells.
    pub figures: Vec<(usize, Figure)>,
    /// The lines that match no cell.
    pub unmatched: Vec<u64>,
}

#[derive(PartialEq)]
enum Column {
    Key,
    Figure { measure: Measure, percent: bool },
    Aside,
}

fn measure_named(name: &str) -> Option<Column> {
    let stem = name.strip_suffix("_pct").unwrap_or(name);
    let found = Measure::ALL
        .iter()
        .find(|(_, known)| *known == stem.strip_prefix("printed_").unwrap_or(stem));
    found.map(|&(measure, _)| Column::Figure { measure, percent: stem != name })
}

/// The value of a printed number and of its last digit.
pub(crate) fn printed(text: &str, percent: bool) -> Option<(f64, f64)> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - if percent { 2 } else { 0 };
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len()) as i64;
    let number = |text: String| text.parse().ok().filter(|x: &f64| x.is_finite());
    Some((number(format!("{digits}e{exponent}"))?, number(format!("1e{}", exponent - decimals))?))
}

/// The parts of a note, between bars, that are about `measure`.
fn notes_on(note: &str, measure: Measure) -> String {
    let parts = note.split('|').map(|part| note_on(part.trim(), measure));
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ")
}

/// A note is about the measures that it names, or about all if it names none.
fn note_on(note: &str, measure: Measure) -> &str {
    let words = || note.split(|c: char| !(c.is_alphanumeric() || c == '_'));
    let named: Vec<_> = words().filter_map(measure_named).collect();
    let applies = named.is_empty()
        || named
            .iter()
            .any(|column| matches!(column, Column::Figure { measure: m, .. } if *m == measure));
    if applies { note } else { "" }
}

/// The cells that a row could match, found without trying every cell on every row.
struct Candidates(HashMap<Vec<String>, Vec<usize>>);

impl Candidates {
    fn new(design: &Design, key_names: Vec<&str>) -> Self {
        let mut cells: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, cell) in design.cells.iter().enumerate() {
            let procedure = design.procedure_of(cell);
            // A row may name a procedure by its label or by its kind.
            for alias in [&procedure.label, &procedure.kind] {
                let text = |&name: &&str| match design.column_value(cell, name) {
                    _ if name == "procedure" => Self::canonical(alias),
                    value => Self::canonical(&value.map(|value| value.plain()).unwrap_or_default()),
                };
                let alike = cells.entry(key_names.iter().map(text).collect()).or_default();
                alike.extend((alike.last() != Some(&index)).then_some(index));
            }
        }
        Self(cells)
    }

    /// One spelling for each number.
    fn canonical(text: &str) -> String {
        text.parse().map_or_else(|_| text.into(), |number: f64| (number + 0.0).to_string())
    }

    fn of<'t>(&self, keys: impl Iterator<Item = (&'t str, &'t str)>) -> &[usize] {
        let texts: Vec<String> = keys.map(|(_, text)| Self::canonical(text)).collect();
        self.0.get(&texts).map_or(&[], Vec::as_slice)
    }
}

pub(crate) fn read(design: &Design) -> Result<Option<Table>> {
    let Some(published) = &design.published else { return Ok(None) };
    let refuse =
        |line: u64, why: String| Failure::input(format!("{}:{line}: {why}", published.name));
    let malformed = |error: csv::Error| {
        let line = error.position().map_or(1, csv::Position::line);
        refuse(
            line,
            "this row does not have as many fields as the header; quote any field with a comma"
                .into(),
        )
    };
    let mut reader = csv::ReaderBuilder::new()
        .comment(Some(b'#'))
        .trim(csv::Trim::All)
        .from_reader(published.text.as_bytes());
    let names = reader.headers().map_err(malformed)?.clone();
    let header_line =
        published.text.lines().take_while(|line| line.starts_with('#') || line.is_empty()).count()
            as u64
            + 1;
    let classify = |name: &str| {
        let is_aside = ["note", "replications"].contains(&name)
            || name.strip_suffix("_ci").and_then(measure_named).is_some();
        let other = if is_aside {
            Some(Column::Aside)
        } else {
            design.has_column(name).then_some(Column::Key)
        };
        measure_named(name).or(other).ok_or_else(|| {
            let known =
                [Measure::ALL.map(|(_, name)| name.to_owned()).to_vec(), design.key_columns(&[])]
                    .concat();
            refuse(
                header_line,
                format!(
                    "`{name}` is neither a measure nor a column of this study; {}",
                    suggestion(name, &known)
                ),
            )
        })
    };
    let columns = names.iter().map(classify).collect::<Result<Vec<_>>>()?;
    if !columns.iter().any(|column| matches!(column, Column::Figure { .. })) {
        return Err(refuse(
            header_line,
            "the header names no measure; add a column such as `coverage`".into(),
        ));
    }

    let key_names: Vec<&str> = names
        .iter()
        .zip(&columns)
        .filter(|(_, column)| **column == Column::Key)
        .map(|(name, _)| name)
        .collect();
    let candidates = Candidates::new(design, key_names);
    let mut table = Table { figures: Vec::new(), unmatched: Vec::new() };
    for row in reader.records() {
        let row = row.map_err(malformed)?;
        let line = row.position().map_or(1, csv::Position::line);
        let field = |name: &str| {
            names
                .iter()
                .zip(&row)
                .find(|(column, text)| *column == name && !text.is_empty())
                .map(|(_, text)| text)
        };
        let number = |name: &str, percent| {
            let parse = |text| {
                printed(text, percent).ok_or_else(|| {
                    refuse(line, format!("`{name}` is `{text}`; give a number, or leave it empty"))
                })
            };
            field(name).map(parse).transpose()
        };
        let replications = number("replications", false)?
            .map_or(USUAL_REPLICATIONS, |(count, _)| (count as usize).clamp(1, 1 << 30));
        let mut figures = Vec::new();
        for (name, column) in names.iter().zip(&columns) {
            if let &Column::Figure { measure, percent } = column
                && let Some((value, unit)) = number(name, percent)?
            {
                if measure == Measure::Coverage && !(0.0..=1.0).contains(&value) {
                    return Err(refuse(
                        line,
                        "a coverage is from 0 to 1; for percentages call the column `coverage_pct`"
                            .into(),
                    ));
                }
                let se = number(&format!("{name}_ci"), percent)?
                    .map(|(reach, _)| reach / crate::base::Confidence::default().z());
                let note = notes_on(field("note").unwrap_or_default(), measure);
                figures.push(Figure { measure, value, unit, se, replications, note });
            }
        }
        let keys = || {
            names
                .iter()
                .zip(&row)
                .zip(&columns)
                .filter(|(_, column)| **column == Column::Key)
                .map(|(key, _)| key)
        };
        let fits = |cell: &crate::spec::Cell| {
            keys().all(|(name, text)| {
                design.matches(cell, name, text)
                    || name == "procedure" && design.procedure_of(cell).kind == text
            })
        };
        let cells: Vec<usize> = candidates
            .of(keys())
            .iter()
            .copied()
            .filter(|&index| fits(&design.cells[index]))
            .collect();
        table.unmatched.extend((cells.is_empty() && !figures.is_empty()).then_some(line));
        table.figures.extend(
            cells
                .into_iter()
                .flat_map(|cell| figures.iter().map(move |figure| (cell, figure.clone()))),
        );
    }
    table.figures.sort_by_key(|(cell, _)| *cell);
    Ok(Some(table))
}
