//! An array of numbers, of objects or of flat arrays, or one object to a line.

use super::scanner::{Item, Kind, Scanner};
use crate::base::Keyword;
use crate::input::cell::Cell;
use crate::input::schema::Schema;
use crate::input::wording::{excerpt, to_text};
use crate::input::{
    Note, Opened, Picker, Place, Problem, Reading, Result, RowReader, limits, number,
};

/// Objects may differ in their keys, so this many are seen before the columns are settled.
const SAMPLED: u64 = 5;
/// The search for a first value goes on for at most this many.
const MOST_SAMPLED: u64 = 2000;

/// The position in a sequence of items.
#[derive(Default)]
struct Sequence {
    in_array: bool,
    item: Item,
    count: u64,
    is_cut_short: bool,
}

impl Sequence {
    fn start(scanner: &mut Scanner) -> Result<Self> {
        Ok(Self { in_array: scanner.take(b'[')?, ..Self::default() })
    }

    fn place(&self, scanner: &Scanner) -> Place {
        if self.in_array {
            Place::Item(scanner.line, self.count)
        } else {
            Place::Line(scanner.line)
        }
    }

    /// Reads the next item. False at the end.
    fn advance(&mut self, scanner: &mut Scanner, gives_up: bool) -> Result<bool> {
        self.count += 1;
        match self.scan(scanner, gives_up) {
            Err(Problem::BadJson(_))
                if !self.in_array && self.count > 2 && scanner.peek()?.is_none() =>
            {
                self.is_cut_short = true;
                Ok(false)
            }
            scanned => scanned.map_err(|problem| problem.at(self.place(scanner))),
        }
    }

    fn scan(&mut self, scanner: &mut Scanner, gives_up: bool) -> Result<bool, Problem> {
        if self.in_array && !scanner.has_member(b']', self.count as usize - 1)? {
            return scanner
                .peek()?
                .map_or(Ok(false), |_| Err(Problem::BadJson("nothing after the array")));
        }
        if !self.in_array && scanner.peek()?.is_none() {
            return Ok(false);
        }
        scanner.item(&mut self.item, gives_up).map(|()| true)
    }
}

/// What the first items have in common.
pub struct Layout {
    kind: Kind,
    keys: Vec<Vec<u8>>,
    schema: Schema,
    /// Whether the first item is an array of names.
    has_header: bool,
}

fn holds_value(item: &Item, member: usize) -> bool {
    let text = item.value(member);
    match item.width() {
        1 => text.is_empty() || number::resembles_value(text),
        _ => number::is_number(text) || number::is_placeholder(text) && !item.is_nested,
    }
}

/// `None` if the text is one nested document.
pub fn layout(scanner: &mut Scanner, options: &Reading) -> Result<Option<Layout>> {
    let mut sequence = Sequence::start(scanner)?;
    let mut layout = Layout {
        kind: Kind::Scalar,
        keys: Vec::new(),
        schema: Schema::all_numeric(Vec::new()),
        has_header: false,
    };
    let mut may_be_document = false;
    while sequence.advance(scanner, true)? {
        let item = &sequence.item;
        if item.has_series || item.is_nested && item.kind == Kind::Array {
            return Ok(None);
        }
        let members = 0..item.width();
        if sequence.count == 1 {
            may_be_document =
                item.is_nested || item.kind == Kind::Array && options.column.is_none();
            layout.kind = item.kind;
            if item.kind != Kind::Object {
                layout.has_header = item.kind == Kind::Array
                    && !members.clone().any(|member| holds_value(item, member));
                let name = |member| {
                    if layout.has_header {
                        to_text(item.value(member)).into()
                    } else {
                        String::new()
                    }
                };
                layout.schema.names = members.clone().map(name).collect();
                layout.keys = vec![Vec::new(); item.width()];
            }
        }
        let is_alike = item.kind == layout.kind;
        for member in members.filter(|_| is_alike) {
            let column = match item.kind {
                Kind::Object => layout.column_for(item.key(member), member)?,
                _ => member,
            };
            let is_candidate = column < layout.keys.len()
                && (holds_value(item, member) || item.kind == Kind::Scalar);
            layout.schema.candidates.extend(is_candidate.then_some(column));
        }
        let has_series = match &options.column {
            Some(given) => layout.schema.find(Keyword::Column, given).is_ok(),
            None => !layout.schema.candidates.is_empty(),
        };
        let enough = [1, 2, SAMPLED][layout.kind as usize];
        if sequence.count >= enough && (has_series || layout.kind != Kind::Object)
            || sequence.count == MOST_SAMPLED
        {
            may_be_document = false;
            break;
        }
    }
    if layout.keys.is_empty() {
        return Err(Problem::Empty.into());
    }
    layout.schema.candidates.sort_unstable();
    layout.schema.candidates.dedup();
    if layout.keys.len() == 1 {
        layout.schema.candidates = vec![0];
    }
    Ok((!may_be_document || sequence.count > 2).then_some(layout))
}

impl Layout {
    /// Objects nearly always list their keys in the same order, so `likely` is tried first.
    fn column_for(&mut self, key: &[u8], likely: usize) -> Result<usize, Problem> {
        let is_at = |&at: &usize| self.keys.get(at).is_some_and(|known| known == key);
        // A first object with very many keys has no repeats worth the search.
        let searched = if likely == self.keys.len() && likely > 1000 { 0 } else { self.keys.len() };
        if let Some(column) = [likely].into_iter().chain(0..searched).find(is_at) {
            return Ok(column);
        }
        self.keys.push(key.into());
        self.schema.names.push(to_text(key).into());
        limits::COLUMNS.check(self.keys.len() as u64).map(|()| self.keys.len() - 1)
    }
}

struct Records {
    scanner: Scanner,
    sequence: Sequence,
    kind: Kind,
    keys: Vec<Vec<u8>>,
    /// The keys of the first object that had a value.
    keys_with_value: Vec<Vec<u8>>,
    strays_in_a_row: u64,
}

pub fn open(mut scanner: Scanner, layout: Layout, options: &Reading) -> Result<Opened> {
    let mut sequence = Sequence::start(&mut scanner)?;
    let mut picker = Picker::new(layout.schema, options)?;
    if layout.has_header {
        sequence.advance(&mut scanner, false)?;
        if let [name] = &picker.schema.names[..] {
            picker.notes.push(Note::Header { line: scanner.line, text: excerpt(name.as_bytes()) });
        }
    }
    let records = Records {
        scanner,
        sequence,
        kind: layout.kind,
        keys: layout.keys,
        keys_with_value: Vec::new(),
        strays_in_a_row: 0,
    };
    Ok((Box::new(records), picker))
}

impl Records {
    fn member(&self, column: usize) -> Option<usize> {
        let item = &self.sequence.item;
        let mut members = [column].into_iter().chain(0..item.width());
        members.find(|&member| member < item.width() && item.key(member) == self.keys[column])
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        match self.member(column).map(|member| self.sequence.item.value(member)) {
            None | Some(b"null") => Cell::Text(b""),
            Some(text) => Cell::Text(text),
        }
    }

    /// Whether the object is another kind of record: it lacks the value, and has keys of its own.
    fn is_other_record(&mut self, column: usize) -> bool {
        let item = &self.sequence.item;
        let mut keys = (0..item.width()).map(|member| item.key(member));
        if self.member(column).is_some() {
            if self.keys_with_value.is_empty() {
                self.keys_with_value = keys.map(Into::into).collect();
            }
            return false;
        }
        match &self.keys_with_value[..] {
            [] => item.is_nested,
            usual => keys.any(|key| !usual.iter().any(|known| known == key)),
        }
    }
}

impl RowReader for Records {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        if !self.sequence.advance(&mut self.scanner, false)? {
            return Ok(false);
        }
        let place = self.sequence.place(&self.scanner);
        let found = self.sequence.item.width();
        let expected = self.keys.len();
        if self.sequence.item.kind != self.kind {
            picker.reject(Problem::BadJson("an item like the first"), place)?;
        } else if self.kind == Kind::Array && (found != expected || self.sequence.item.is_nested) {
            picker.reject(Problem::Ragged { found, expected }, place)?;
        } else if self.kind == Kind::Object && self.is_other_record(picker.column) {
            picker.strays.add(1, place);
            self.strays_in_a_row += 1;
            limits::IDLE_LINES.check(self.strays_in_a_row)?;
        } else {
            self.strays_in_a_row = 0;
            picker.offer(|column| self.cell(column), place, values)?;
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<Note> {
        Vec::from_iter(
            self.sequence.is_cut_short.then_some(Note::CutShort(Place::Line(self.scanner.line))),
        )
    }
}
