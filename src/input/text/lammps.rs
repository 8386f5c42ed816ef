//! LAMMPS logs: a table of thermodynamic output for each run, amid echoed commands.

use super::Lines;
use super::fields::{self, Fields, SPACES};
use crate::input::limits::{self, Idle};
use crate::input::note::Tally;
use crate::input::picker::{Cell, Picker};
use crate::input::schema::Schema;
use crate::input::wording::to_text;
use crate::input::{Note, Opened, Problem, ReadOptions, Result, Source};

const NO_TABLE: Problem = Problem::Unsupported {
    what: "a LAMMPS log without a table of thermo output",
    remedy: "use thermo_style one or custom",
};

pub fn is_signature(line: &[u8]) -> bool {
    line.starts_with(b"LAMMPS (") || announces_table(line)
}

fn announces_table(line: &[u8]) -> bool {
    line.starts_with(b"Per MPI rank memory") || line.starts_with(b"Memory usage per processor")
}

struct Log {
    lines: Lines,
    fields: Fields,
    /// The run that `--where run=N` asks for. Without it, the log must have only one.
    asked: Option<u64>,
    run: u64,
    width: usize,
    warnings: Tally,
    is_unfinished: bool,
}

pub fn open(lines: Lines, options: &ReadOptions) -> Result<Opened> {
    let mut options = options.clone();
    let mut log = Log {
        lines,
        fields: Fields::default(),
        asked: take_run(&mut options)?,
        run: 0,
        width: 0,
        warnings: Tally::default(),
        is_unfinished: false,
    };
    let wanted = log.asked.unwrap_or(1);
    while log.run < wanted {
        match (log.advance_to_header()?, log.run) {
            (true, _) => {}
            (false, 0) => return Err(NO_TABLE.into()),
            (false, found) => return Err(Problem::NoSuchRun { wanted, found }.into()),
        }
    }
    let header = fields::split(log.lines.current(), SPACES);
    if header.first().is_none_or(|name| name.starts_with(b"---")) {
        return Err(NO_TABLE.at(log.lines.place()));
    }
    let mut schema = Schema::all_numeric(header.iter().map(|f| to_text(f).into()).collect());
    let names = &schema.names;
    let is_clock = |at: usize| matches!(names[at].as_str(), "Step" | "Time");
    schema.candidates.retain(|&at| !is_clock(at));
    log.width = names.len();
    Ok((Box::new(log), Picker::new(schema, &options)?))
}

fn take_run(options: &mut ReadOptions) -> Result<Option<u64>, Problem> {
    let Some(at) = options.filters.iter().position(|(name, _)| name == "run") else {
        return Ok(None);
    };
    let (_, given) = options.filters.remove(at);
    match given.parse() {
        Ok(run @ 1..) => Ok(Some(run)),
        _ => Err(Problem::BadOption { option: "--where run", given, expected: "a number from 1" }),
    }
}

impl Log {
    /// Moves to the header of the next run's table. False at the end.
    fn advance_to_header(&mut self) -> Result<bool> {
        let mut idle = Idle::default();
        let mut other_rows = 0;
        let mut is_announced = false;
        while self.lines.advance()? {
            let line = self.lines.current().trim_ascii();
            let is_noise = line.is_empty() || line.starts_with(b"WARNING");
            if is_announced && !is_noise || line.starts_with(b"Step ") {
                self.run += 1;
                return Ok(true);
            }
            is_announced |= announces_table(line);
            let within = if line.first().is_some_and(u8::is_ascii_digit) {
                other_rows += 1;
                limits::UNMATCHED_ROWS.check(other_rows)
            } else {
                idle.pass(line)
            };
            within.map_err(|problem| problem.at(self.lines.place()))?;
        }
        Ok(false)
    }

    /// Moves to the table's next row. False at the table's end.
    fn advance_to_row(&mut self) -> Result<bool> {
        let mut idle = Idle::default();
        while self.lines.advance()? {
            let line = self.lines.current().trim_ascii();
            let place = self.lines.place();
            if line.starts_with(b"Loop time") {
                return Ok(false);
            } else if announces_table(line) || line.starts_with(b"Step ") {
                return Err(Problem::damaged("LAMMPS", "a run has no end").at(place));
            } else if line.starts_with(b"WARNING") {
                self.warnings.add(1, place);
            } else if !line.is_empty() {
                return Ok(true);
            }
            idle.pass(line).map_err(|problem| problem.at(place))?;
        }
        self.is_unfinished = true;
        Ok(false)
    }
}

impl Source for Log {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        if !self.advance_to_row()? {
            if self.asked.is_none() && self.advance_to_header()? {
                return Err(Problem::SeveralRuns.at(self.lines.place()));
            }
            return Ok(false);
        }
        let line = self.lines.current();
        let place = self.lines.place();
        self.fields.split(line, SPACES);
        let found = self.fields.len();
        let expected = self.width;
        if found == expected {
            picker.offer(|at| Cell::Text(self.fields.get(line, at)), place, values)?;
        } else {
            picker.reject(Problem::Ragged { found, expected }, place)?;
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = vec![Note::Run(self.run)];
        let warnings = |count, first| Note::LogWarnings { count, first };
        notes.extend(self.warnings.note(warnings));
        notes.extend(self.is_unfinished.then_some(Note::UnfinishedRun));
        notes
    }
}
