//! OMNeT++ `.vec`: declarations of vectors, and their rows in interleaved blocks.

use super::Lines;
use super::fields::{Fields, SPACES};
use crate::input::limits::{self, Idle};
use crate::input::picker::{Cell, Picker};
use crate::input::schema::Schema;
use crate::input::wording::{excerpt, list, to_text};
use crate::input::{Note, Opened, Problem, ReadOptions, Result, Source};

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
    interpolation: String,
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
    others: Vec<String>,
    /// Whether `attr` lines now describe the chosen vector.
    is_describing: bool,
    /// Whether the current line is a row that has not been offered yet.
    is_pending: bool,
    notes: Vec<Note>,
}

pub fn open(lines: Lines, options: &ReadOptions) -> Result<Opened> {
    let mut source = Vectors {
        lines,
        fields: Fields::default(),
        asked: options.column.clone(),
        chosen: None,
        others: Vec::new(),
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
    match vector.interpolation.as_str() {
        "" | "none" => {}
        "sample-hold" => {
            options.time = options.time.or(number('T'));
            source.notes.push(Note::SampleHold);
        }
        mode => source.notes.push(Note::Interpolation(excerpt(mode.as_bytes()))),
    }
    let schema = Schema::all_numeric(vector.letters.chars().map(name).collect());
    Ok((Box::new(source), Picker::new(schema, &options)?))
}

impl Vectors {
    fn field(&self, index: usize) -> &[u8] {
        self.fields.get(self.lines.current(), index)
    }

    fn not_found(&self) -> Problem {
        match &self.asked {
            Some(given) if !self.others.is_empty() => Problem::NoSuchColumn {
                option: "--column",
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
            } else if self.chosen.as_ref().is_some_and(|v| v.id.as_bytes() == first) {
                return Ok(true);
            } else {
                other_rows += 1;
                limits::UNMATCHED_ROWS.check(other_rows)
            };
            outcome.map_err(|problem| problem.at(self.lines.place()))?;
        }
        Ok(false)
    }

    fn declare(&mut self) -> Result<(), Problem> {
        let text = |index| to_text(self.field(index)).into_owned();
        match self.field(0) {
            b"vector" => self.consider(Vector {
                id: text(1),
                module: text(2),
                name: text(3),
                letters: if self.fields.len() > 4 { text(4) } else { "TV".into() },
                interpolation: String::new(),
            }),
            b"attr" if self.is_describing && self.field(1) == b"interpolationmode" => {
                let mode = text(2);
                if let Some(vector) = &mut self.chosen {
                    vector.interpolation = mode;
                }
                Ok(())
            }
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
        if let Some(chosen) = &self.chosen {
            let both = [chosen, &vector].into_iter().map(Vector::describe);
            return Err(Problem::SeveralVectors(list(both)));
        }
        if !matches!(vector.letters.as_str(), "TV" | "ETV") {
            return Err(Problem::damaged("OMNeT++", "columns are not TV or ETV"));
        }
        self.chosen = Some(vector);
        Ok(())
    }
}

impl Source for Vectors {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        if !std::mem::take(&mut self.is_pending) && !self.advance_to_row()? {
            return Ok(false);
        }
        let place = self.lines.place();
        // The value is the last field, and the id comes before the picker's columns.
        let found = self.fields.len();
        let expected = picker.column + 2;
        if found == expected {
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
