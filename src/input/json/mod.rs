//! JSON: an array of numbers, of flat objects or of flat arrays, or one flat object to a line.

mod scanner;

use super::picker::{Cell, Picker};
use super::schema::Schema;
use super::wording::{excerpt, to_text};
use super::{Buffer, Note, Opened, Place, Problem, ReadOptions, Result, Source, number};
use scanner::{Item, Kind, Scanner};

/// Whether the text is JSON, and not a title such as `[run A]`.
pub fn begins(text: &mut Buffer) -> Result<bool, Problem> {
    let mut opener = None;
    for offset in 0..4096 {
        match (opener, text.peek(offset)?) {
            (_, Some(byte)) if byte.is_ascii_whitespace() => {}
            (None, Some(byte @ (b'[' | b'{'))) => opener = Some(byte),
            (Some(b'{'), Some(byte)) => return Ok(byte == b'"'),
            (Some(_), Some(byte)) if byte.is_ascii_alphabetic() => {
                text.require(offset + 3)?;
                let words: [&[u8]; 5] = [b"nul", b"NaN", b"Inf", b"tru", b"fal"];
                return Ok(words.iter().any(|w| text.unread()[offset..].starts_with(w)));
            }
            _ => break,
        }
    }
    Ok(opener.is_some())
}

struct Json {
    scanner: Scanner,
    in_array: bool,
    item: Item,
    items: u64,
    /// Whether `item` has been read but not yet offered.
    is_pending: bool,
    /// The first item's kind and keys, which the others must share.
    kind: Kind,
    keys: Vec<Vec<u8>>,
    notes: Vec<Note>,
}

pub fn open(text: Buffer, options: &ReadOptions) -> Result<Opened> {
    let mut scanner = Scanner::new(text);
    let mut json = Json {
        in_array: scanner.take(b'[')?,
        scanner,
        item: Item::default(),
        items: 0,
        is_pending: true,
        kind: Kind::Scalar,
        keys: Vec::new(),
        notes: Vec::new(),
    };
    json.require_item()?;
    let members = 0..json.item.width();
    json.kind = json.item.kind;
    json.keys = members.clone().map(|m| json.item.key(m).into()).collect();
    let mut names: Vec<String> = json.keys.iter().map(|key| to_text(key).into()).collect();
    if json.kind == Kind::Array && !members.clone().any(|member| json.holds_value(member)) {
        names = members.map(|m| to_text(json.item.value(m)).into()).collect();
        if let [name] = &names[..] {
            let line = json.scanner.line;
            let text = excerpt(name.as_bytes());
            json.notes.push(Note::Header { line, text });
        }
        json.require_item()?;
    }
    let mut schema = Schema::all_numeric(names);
    if schema.names.len() > 1 {
        schema.candidates.retain(|&member| json.holds_value(member));
    }
    let picker = Picker::new(schema, options)?;
    Ok((Box::new(json), picker))
}

impl Json {
    fn holds_value(&self, member: usize) -> bool {
        let text = (member < self.item.width()).then(|| self.item.value(member));
        text.is_some_and(|text| match self.item.width() {
            1 => text.is_empty() || number::resembles_value(text),
            _ => number::is_number(text) || number::is_placeholder(text),
        })
    }

    fn place(&self) -> Place {
        Place::Item(self.scanner.line, self.items)
    }

    fn require_item(&mut self) -> Result<()> {
        if self.advance()? && self.item.width() > 0 {
            return Ok(());
        }
        Err(Problem::Empty.into())
    }

    fn advance(&mut self) -> Result<bool> {
        self.items += 1;
        self.scan().map_err(|problem| problem.at(self.place()))
    }

    fn scan(&mut self) -> Result<bool, Problem> {
        if !self.in_array {
            if self.scanner.peek()?.is_none() {
                return Ok(false);
            }
        } else if self.scanner.take(b']')? {
            return match self.scanner.peek()? {
                Some(_) => Err(Problem::BadJson("nothing after the array")),
                None => Ok(false),
            };
        } else if self.items > 1 {
            self.scanner.expect(b',', "a comma or a closing bracket")?;
        }
        self.scanner.item(&mut self.item)?;
        Ok(true)
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        // Objects nearly always list their keys in the same order, so look there first.
        let mut members = [column].into_iter().chain(0..self.item.width());
        let fits = |&m: &usize| m < self.item.width() && self.item.key(m) == self.keys[column];
        match members.find(fits).map(|member| self.item.value(member)) {
            None | Some(b"null") => Cell::Text(b""),
            Some(text) => Cell::Text(text),
        }
    }
}

impl Source for Json {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        if !std::mem::take(&mut self.is_pending) && !self.advance()? {
            return Ok(false);
        }
        let found = self.item.width();
        let expected = self.keys.len();
        if self.item.kind != self.kind {
            picker.reject(Problem::BadJson("an item like the first"), self.place())?;
        } else if self.kind == Kind::Array && found != expected {
            picker.reject(Problem::Ragged { found, expected }, self.place())?;
        } else {
            picker.offer(|column| self.cell(column), self.place(), values)?;
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }
}
