//! OMNeT++ `.vec`: declarations of vectors, and their rows in interleaved blocks.

use super::Lines;
use super::fields::{Fields, SPACES};
use crate::base::Keyword;
use crate::input::cell::Cell;
use crate::input::limits::{self, Idle};
use crate::input::schema::Schema;
use crate::input::wording::{excerpt, list, to_text};
use crate::input::{Note, Opened, Problem, Reading, Result, RowReader};
use crate::input::{Picker, number};

pub fn is_signature(first: &[u8], second: &[u8]) -> bool {
    matches!(first.trim_ascii(), b"version 2" | b"version 3")
        && (second.starts_with(b"run ") || second.starts_with(b"vector "))
}

#[derive(Clone, Default)]
struct Vector {
    id: String,
    module: String,
    name: String,
    /// A letter for each field after the id: event, time and value.
    letters: String,
    holding: Holding,
}

/// What a vector's attributes say of the time between its values.
#[derive(Clone, Default)]
pub struct Holding {
    interpolation: String,
    is_time_weighted: bool,
    /// Its values are named states, each of which holds unless the mode says otherwise.
    is_enumerated: bool,
}

impl Holding {
    #[must_use]
    pub fn with(mut self, attribute: &str, value: &str) -> Self {
        match attribute {
            "interpolationmode" => self.interpolation = value.into(),
            "timeWeighted" => self.is_time_weighted = ["1", "true"].contains(&value),
            "enum" => self.is_enumerated = true,
            _ => {}
        }
        self
    }

    /// A picker that weights the values by the column `time`, if they hold.
    pub fn picker(&self, schema: Schema, time: &str, options: &Reading) -> Result<Picker, Problem> {
        let mode = self.interpolation.as_str();
        let holds = self.is_time_weighted
            || mode.ends_with("sample-hold")
            || self.is_enumerated && mode.is_empty();
        let time = options.time.clone().or(holds.then(|| time.into()));
        let mut picker = Picker::new(schema, &options.with(|own| own.time = time))?;
        picker.notes.extend(holds.then_some(Note::SampleHold));
        let is_known = ["", "none"].contains(&mode) || mode.ends_with("sample-hold");
        picker.notes.extend((!is_known).then(|| Note::Interpolation(excerpt(mode.as_bytes()))));
        picker.has_gaps = holds;
        picker.rows.holds_backward = mode == "backward-sample-hold";
        Ok(picker)
    }
}

impl Vector {
    fn answers_to(&self, asked: &str) -> bool {
        let in_module = asked.strip_prefix(&self.module);
        let name = in_module.and_then(|rest| rest.strip_prefix('.'));
        let name = name.unwrap_or(asked);
        asked == self.id || name == self.name || Some(name) == self.name.strip_suffix(":vector")
    }

    fn describe(&self) -> String {
        let path = format!("{}.{}", self.module, self.name);
        let id = excerpt(self.id.as_bytes());
        format!("{id} `{}`", excerpt(path.as_bytes()))
    }
}

struct Vectors {
    lines: Lines,
    fields: Fields,
    asked: Option<String>,
    chosen: Option<Vector>,
    /// The vectors that do not fit `asked`, and those that fit as well as the chosen one.
    others: Vec<String>,
    rivals: Vec<String>,
    /// Whether `attr` lines now describe the chosen vector.
    is_describing: bool,
    /// Whether the current line is a row that has not been offered yet.
    is_pending: bool,
    notes: Vec<Note>,
}

pub fn open(lines: Lines, options: &Reading) -> Result<Opened> {
    let mut source = Vectors {
        lines,
        fields: Fields::default(),
        asked: options.column.clone(),
        chosen: None,
        others: Vec::new(),
        rivals: Vec::new(),
        is_describing: false,
        is_pending: false,
        notes: Vec::new(),
    };
    source.is_pending = source.advance_to_row()?;
    let vector = source.chosen.clone().ok_or_else(|| source.not_found())?;
    let name = |letter| match letter {
        'E' => "event".to_owned(),
        'T' => "time".to_owned(),
        _ => vector.name.clone(),
    };
    let number = |letter| vector.letters.find(letter).map(|at| (at + 1).to_string());
    let mut options = options.clone();
    options.column = number('V');
    let schema = Schema {
        has_no_keys: true,
        ..Schema::all_numeric(vector.letters.chars().map(name).collect())
    };
    let mut picker = vector.holding.picker(schema, &number('T').unwrap_or_default(), &options)?;
    picker.has_gaps = true;
    Ok((Box::new(source), picker))
}

/// The words of a declaration. Within quotes, a backslash protects the next character.
fn words(line: &[u8]) -> Vec<String> {
    let mut words = Vec::new();
    let text = to_text(line);
    let mut letters = text.chars();
    while let Some(first) = letters.find(|letter| !letter.is_whitespace()) {
        let mut word = String::from_iter((first != '"').then_some(first));
        while let Some(letter) = letters.next() {
            match letter {
                '\\' if first == '"' => word.extend(letters.next()),
                '"' if first == '"' => break,
                _ if first != '"' && letter.is_whitespace() => break,
                _ => word.push(letter),
            }
        }
        words.push(word);
    }
    words
}

impl Vectors {
    fn field(&self, index: usize) -> &[u8] {
        self.fields.get(self.lines.current(), index)
    }

    fn not_found(&self) -> Problem {
        match &self.asked {
            Some(given) if !self.others.is_empty() => Problem::NoSuchColumn {
                option: Keyword::Column,
                given: given.clone(),
                found: format!("the vectors {}", list(self.others.iter().cloned())),
                closest: None,
            },
            _ => Problem::Empty,
        }
    }

    /// Moves to the chosen vector's next row. False at the end.
    fn advance_to_row(&mut self) -> Result<bool> {
        let mut idle = Idle::default();
        let mut other_rows = 0;
        while self.lines.advance()? {
            self.fields.split(self.lines.current(), SPACES);
            let first = self.field(0);
            let outcome = if !first.first().is_some_and(u8::is_ascii_digit) {
                idle.pass(self.lines.current()).and_then(|()| self.declare())
            } else if self.rivals.is_empty()
                && self.chosen.as_ref().is_some_and(|v| v.id.as_bytes() == first)
            {
                return Ok(true);
            } else {
                other_rows += 1;
                limits::UNMATCHED_ROWS.check(other_rows)
            };
            outcome.map_err(|problem| problem.at(self.lines.place()))?;
        }
        // With rivals the file has been read to its end, so that the error lists them all.
        match &self.chosen {
            Some(chosen) if !self.rivals.is_empty() => Err(Problem::SeveralVectors(list(
                [chosen.describe()].into_iter().chain(self.rivals.clone()),
            ))
            .into()),
            _ => Ok(false),
        }
    }

    fn declare(&mut self) -> Result<(), Problem> {
        let words = words(self.lines.current());
        let text = |index: usize| words.get(index).cloned().unwrap_or_default();
        self.is_describing &= matches!(self.field(0), b"attr" | [] | [b'#', ..]);
        match text(0).as_bytes() {
            b"vector" => self.consider(Vector {
                id: text(1),
                module: text(2),
                name: text(3),
                letters: if words.len() > 4 { text(4) } else { "TV".into() },
                ..Vector::default()
            }),
            b"attr"
                if self.is_describing
                    && let Some(vector) = &mut self.chosen =>
            {
                vector.holding = std::mem::take(&mut vector.holding).with(&text(1), &text(2));
                Ok(())
            }
            b"scalar" | b"statistic" | b"par" => Err(Problem::Unsupported {
                what: "an OMNeT++ file of scalars",
                remedy: "it has no series; record a vector, and give the .vec file",
            }),
            b""
            | b"version"
            | b"run"
            | b"attr"
            | b"param"
            | b"itervar"
            | b"config"
            | b"file"
            | [b'#', ..] => Ok(()),
            other => {
                Err(Problem::damaged("OMNeT++", format!("a line begins `{}`", excerpt(other))))
            }
        }
    }

    fn consider(&mut self, vector: Vector) -> Result<(), Problem> {
        self.is_describing = self.asked.as_ref().is_none_or(|a| vector.answers_to(a));
        if !self.is_describing {
            self.others.push(vector.describe());
            return limits::COLUMNS.check(self.others.len() as u64);
        }
        if self.chosen.is_some() {
            self.rivals.push(vector.describe());
            return limits::COLUMNS.check(self.rivals.len() as u64);
        }
        if !matches!(vector.letters.as_str(), "TV" | "ETV") {
            return Err(Problem::damaged("OMNeT++", "columns are not TV or ETV"));
        }
        self.chosen = Some(vector);
        Ok(())
    }
}

impl RowReader for Vectors {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        if !std::mem::take(&mut self.is_pending) && !self.advance_to_row()? {
            return Ok(false);
        }
        let place = self.lines.place();
        // The value is the last field, and the id comes before the picker's columns.
        let found = self.fields.len();
        let expected = picker.column + 2;
        if self.lines.is_unterminated()
            && (found < expected || number::looks_cut_short(self.field(found - 1), values))
        {
            self.notes.push(Note::CutShort(place));
        } else if found == expected {
            picker.offer(|column| Cell::Text(self.field(column + 1)), place, values)?;
        } else {
            picker.reject(Problem::Ragged { found, expected }, place)?;
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }
}
