//! LAMMPS logs: a table of thermodynamic output for each run, amid echoed commands and the output
//! of fixes.

use super::Lines;
use super::fields::{Fields, SPACES};
use super::thermo::Style;
use crate::base::Keyword;
use crate::input::cell::Cell;
use crate::input::limits::{self, Idle};
use crate::input::note::Tally;
use crate::input::schema::Schema;
use crate::input::{Note, Opened, Picker, Place, Problem, Reading, Result, RowReader, number};

const NO_TABLE: Problem = Problem::Unsupported {
    what: "a LAMMPS log without thermo output",
    remedy: "give the log of a run, with `thermo N` set",
};

/// After one of these the system is no longer the same, though its steps go on.
const CHANGES: [&str; 20] = [
    "pair_modify",
    "bond_coeff",
    "angle_coeff",
    "kspace_style",
    "fix_modify",
    "set",
    "mass",
    "read_restart",
    "fix",
    "unfix",
    "velocity",
    "minimize",
    "Minimization",
    "timestep",
    "change_box",
    "pair_style",
    "pair_coeff",
    "create_atoms",
    "delete_atoms",
    "clear",
];

pub fn is_signature(line: &[u8]) -> bool {
    line.starts_with(b"LAMMPS (") || announces_table(line)
}

fn announces_table(line: &[u8]) -> bool {
    line.starts_with(b"Per MPI rank memory") || line.starts_with(b"Memory usage per processor")
}

struct Log {
    lines: Lines,
    style: Style,
    names: Vec<String>,
    /// The current row, as numbers between spaces.
    row: Vec<u8>,
    fields: Fields,
    /// The run that `--where run=N` asks for. Without it, each run must continue the last.
    asked: Option<u64>,
    run: u64,
    has_changed: bool,
    /// Whether the commands since the last run were echoed, and none of them sets a variable.
    is_vouched_for: bool,
    last_step: Option<f64>,
    /// Where the current run began, until its first row shows that it continues the last.
    seam: Option<Place>,
    warnings: Tally,
    notes: Vec<Note>,
}

pub fn open(lines: Lines, options: &Reading) -> Result<Opened> {
    let mut options = options.clone();
    let mut log = Log {
        lines,
        style: Style::Columns,
        names: Vec::new(),
        row: Vec::new(),
        fields: Fields::default(),
        asked: take_run(&mut options)?,
        run: 0,
        has_changed: false,
        is_vouched_for: false,
        last_step: None,
        seam: None,
        warnings: Tally::default(),
        notes: Vec::new(),
    };
    let wanted = log.asked.unwrap_or(1);
    while log.run < wanted {
        log.names = match (log.advance_to_table()?, log.run) {
            (Some(names), _) => names,
            (None, 0) => return Err(NO_TABLE.into()),
            (None, found) => return Err(Problem::NoSuchRun { wanted, found }.into()),
        };
    }
    let mut schema = Schema::all_numeric(log.names.clone());
    schema.candidates.retain(|&at| !matches!(log.names[at].as_str(), "Step" | "Time" | "CPU"));
    schema.clock = schema.position("Step").or(schema.position("Time"));
    schema.has_no_keys = true;
    Ok((Box::new(log), Picker::new(schema, &options)?))
}

fn take_run(options: &mut Reading) -> Result<Option<u64>, Problem> {
    let Some(at) = options.filters.iter().position(|(name, _)| name == "run") else {
        return Ok(None);
    };
    let (_, given) = options.filters.remove(at);
    match given.parse() {
        Ok(run @ 1..) => Ok(Some(run)),
        _ => Err(Problem::BadOption {
            option: Keyword::Where,
            given: format!("run={given}"),
            expected: "the run as a number from 1",
        }),
    }
}

impl Log {
    /// Moves to the next run's table, and returns its columns' names. `None` at the end.
    fn advance_to_table(&mut self) -> Result<Option<Vec<String>>> {
        let mut idle = Idle::default();
        let mut other_rows = 0;
        let mut is_announced = false;
        self.has_changed = false;
        let (mut is_echoed, mut sets_variable) = (false, false);
        while self.lines.advance()? {
            let line = self.lines.current().trim_ascii();
            let first = line.split(u8::is_ascii_whitespace).next().unwrap_or_default();
            self.has_changed |= CHANGES.iter().any(|change| change.as_bytes() == first);
            is_echoed |= first == b"run";
            sets_variable |= first == b"variable";
            self.is_vouched_for = is_echoed && !sets_variable;
            // With `pre no`, a run repeats its header and announces nothing.
            let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            let is_repeated =
                !self.names.is_empty() && words.eq(self.names.iter().map(String::as_bytes));
            if let Some(style) = Style::opened_by(line, is_announced || is_repeated) {
                self.style = style;
                self.run += 1;
                self.row.clear();
                let names = style.names(&mut self.lines)?;
                style.gather(self.lines.current().trim_ascii(), &names, &mut self.row);
                return Ok(Some(names));
            }
            is_announced |= announces_table(line);
            let within = if line.first().is_some_and(u8::is_ascii_digit) || line.contains(&b'=') {
                other_rows += 1;
                limits::UNMATCHED_ROWS.check(other_rows)
            } else {
                idle.pass(line)
            };
            within.map_err(|problem| problem.at(self.lines.place()))?;
        }
        Ok(None)
    }

    /// Moves to the table's next row. False at the table's end.
    fn advance_to_row(&mut self, picker: &mut Picker) -> Result<bool> {
        let mut idle = Idle::default();
        while self.lines.advance()? {
            let line = self.lines.current().trim_ascii();
            let place = self.lines.place();
            if line.starts_with(b"Loop time") {
                return Ok(false);
            } else if announces_table(line) {
                return Err(Problem::damaged("LAMMPS", "a run has no end").at(place));
            } else if self.lines.is_unterminated() && self.style != Style::Columns {
                self.notes.push(Note::CutShort(place));
            } else if line.starts_with(b"WARNING") {
                self.warnings.add(1, place);
            } else if self.style.gather(line, &self.names, &mut self.row) {
                self.fields.split(&self.row, SPACES);
                let count = self.fields.len();
                if count == self.names.len()
                    && (0..count).all(|at| number::plain(self.fields.get(&self.row, at)).is_some())
                {
                    return Ok(true);
                }
                if self.lines.is_unterminated() {
                    self.notes.push(Note::CutShort(place));
                } else if self.style != Style::Blocks {
                    picker.strays.add(1, place);
                }
            } else if !self.style.is_frame(line) {
                picker.strays.add(1, place);
            }
            idle.pass(line).map_err(|problem| problem.at(place))?;
        }
        self.notes.push(Note::UnfinishedRun);
        Ok(false)
    }

    /// Moves on to a run that may continue this one. False if there is none.
    fn join_next_run(&mut self) -> Result<bool> {
        let Some(names) = self.advance_to_table()? else { return Ok(false) };
        let place = self.lines.place();
        if self.has_changed || names != self.names || self.last_step.is_none() {
            return Err(Problem::SeveralRuns.at(place));
        }
        self.seam = Some(place);
        Ok(true)
    }
}

impl RowReader for Log {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        if !self.advance_to_row(picker)? {
            return Ok(self.asked.is_none() && self.join_next_run()?);
        }
        let place = self.lines.place();
        let field = |at| self.fields.get(&self.row, at);
        let step = picker.schema.position("Step").and_then(|at| number::plain(field(at)));
        let last_step = std::mem::replace(&mut self.last_step, step);
        let is_last_field = picker.column + 1 == self.names.len();
        picker.rows.seams.extend(self.seam.filter(|_| !self.is_vouched_for).map(|_| values.len()));
        match self.seam.take() {
            // A run first prints the state in which the last one ended.
            Some(_) if step == last_step => {}
            Some(seam) if step < last_step => return Err(Problem::SeveralRuns.at(seam)),
            _ if self.lines.is_unterminated()
                && is_last_field
                && number::looks_cut_short(field(picker.column), values) =>
            {
                self.notes.push(Note::CutShort(place));
            }
            _ => drop(picker.offer(|at| Cell::Text(field(at)), place, values)?),
        }
        self.row.clear();
        Ok(true)
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = vec![if self.asked.is_none() && self.run > 1 {
            Note::JoinedRuns(self.run)
        } else {
            Note::Run(self.run)
        }];
        notes.extend(self.warnings.note(|count, first| Note::LogWarnings { count, first }));
        notes.extend(self.notes.iter().cloned());
        notes
    }
}
