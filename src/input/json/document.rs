//! A nested document. Each array of numbers in it is a series, as is each key of an array of
//! objects, and is named by its path, such as `results.0.times`.

use super::scanner::Scanner;
use crate::base::Keyword;
use crate::input::benchmarks::{self, Tree};
use crate::input::cell::Cell;
use crate::input::columns::Columns;
use crate::input::schema::Schema;
use crate::input::text::Holding;
use crate::input::wording::{excerpt, list, to_text};
use crate::input::{Note, Opened, Place, Problem, Reading, Result, limits, number};
use std::collections::HashMap;
use std::ops::Range;

/// A scalar's place in the document's text.
type Span = Range<usize>;

enum Node {
    Scalar(Span),
    List(Vec<Node>),
    Object(Vec<(String, Node)>),
}

/// A node, with the text of its document's scalars.
impl Tree for (&Node, &[u8]) {
    fn children(self) -> Vec<(String, Self)> {
        match self.0 {
            Node::Scalar(_) => Vec::new(),
            Node::List(items) => items.iter().map(|item| (String::new(), (item, self.1))).collect(),
            Node::Object(members) => {
                members.iter().map(|(key, member)| (key.clone(), (member, self.1))).collect()
            }
        }
    }

    fn member(self, key: &str) -> Option<Self> {
        let Node::Object(members) = self.0 else { return None };
        members.iter().find(|(own, _)| own == key).map(|(_, member)| (member, self.1))
    }

    fn text(self) -> Option<String> {
        let Node::Scalar(span) = self.0 else { return None };
        Some(String::from_utf8_lossy(&self.1[span.clone()]).into())
    }
}

struct Parser {
    scanner: Scanner,
    text: Vec<u8>,
    nodes: u64,
}

impl Parser {
    fn node(&mut self, depth: u64) -> Result<Node, Problem> {
        self.nodes += 1;
        limits::JSON_NODES.check(self.nodes)?;
        limits::DEPTH.check(depth)?;
        let mut scalar = Vec::new();
        let Some(closer) = self.scanner.open()? else {
            self.scanner.scalar(&mut scalar)?;
            let start = self.text.len();
            self.text.extend(if scalar == b"null" { &[] } else { scalar.trim_ascii() });
            return limits::HELD_BYTES
                .check(self.text.len() as u64)
                .map(|()| Node::Scalar(start..self.text.len()));
        };
        let mut items = Vec::new();
        let mut keys = Vec::new();
        while self.scanner.has_member(closer, items.len())? {
            if closer == b'}' {
                scalar.clear();
                self.scanner.key(&mut scalar)?;
                keys.push(excerpt_of_key(&scalar));
            }
            items.push(self.node(depth + 1)?);
        }
        // pandas writes a column as an object whose keys are the rows' numbers.
        let is_list =
            closer == b']' || keys.len() > 1 && keys.iter().all(|key| key.parse::<u64>().is_ok());
        Ok(if is_list {
            Node::List(items)
        } else {
            Node::Object(keys.into_iter().zip(items).collect())
        })
    }

    /// The one document, or a list of those that follow each other.
    fn root(&mut self) -> Result<Node, Problem> {
        let mut documents = Vec::new();
        while self.scanner.peek()?.is_some() {
            documents.push(self.node(0)?);
        }
        Ok(if documents.len() == 1 { documents.remove(0) } else { Node::List(documents) })
    }
}

/// Paths repeat their keys, so an endless key is cut.
fn excerpt_of_key(key: &[u8]) -> String {
    to_text(key).chars().take(200).collect()
}

/// Columns of one length, each with its path.
#[derive(Default)]
struct Table {
    names: Vec<String>,
    columns: Vec<Vec<Span>>,
}

fn joined(path: &str, part: impl std::fmt::Display) -> String {
    if path.is_empty() { part.to_string() } else { format!("{path}.{part}") }
}

fn scalars(node: &Node) -> Option<Vec<Span>> {
    let Node::List(items) = node else { return None };
    let scalar =
        |item: &Node| if let Node::Scalar(span) = item { Some(span.clone()) } else { None };
    items.iter().map(scalar).collect::<Option<Vec<_>>>().filter(|spans| !spans.is_empty())
}

struct Search<'d> {
    text: &'d [u8],
    tables: Vec<Table>,
    cells: u64,
}

impl Search<'_> {
    /// `headings` are the names in a list called `columns` beside `node`.
    fn visit(&mut self, node: &Node, path: &str, headings: Option<&[Span]>) -> Result<(), Problem> {
        limits::COLUMNS.check(self.tables.len() as u64)?;
        match node {
            Node::Scalar(_) => {}
            Node::List(_) if let Some(column) = scalars(node) => {
                self.tables.push(Table { names: vec![path.into()], columns: vec![column] })
            }
            Node::List(items) if let Some(table) = self.rows_of_scalars(items, path, headings) => {
                self.tables.push(table)
            }
            Node::List(items) => {
                self.rows_of_objects(items, path)?;
                for (index, item) in items.iter().enumerate() {
                    self.visit(item, &joined(path, index), None)?;
                }
            }
            Node::Object(members) => {
                let headings = members
                    .iter()
                    .find(|(key, _)| key == "columns")
                    .and_then(|(_, names)| scalars(names));
                let mut by_length = std::collections::BTreeMap::<usize, Table>::new();
                for (key, member) in members {
                    let Some(column) = scalars(member) else {
                        self.visit(member, &joined(path, key), headings.as_deref())?;
                        continue;
                    };
                    let table = by_length.entry(column.len()).or_default();
                    table.names.push(joined(path, key));
                    table.columns.push(column);
                }
                self.tables.extend(by_length.into_values());
            }
        }
        Ok(())
    }

    /// A list of short lists, such as pairs of time and value.
    fn rows_of_scalars(
        &self,
        items: &[Node],
        path: &str,
        headings: Option<&[Span]>,
    ) -> Option<Table> {
        let rows: Vec<Vec<Span>> = items.iter().map(scalars).collect::<Option<_>>()?;
        let width = rows.first()?.len();
        let headings = headings.filter(|names| names.len() == width);
        let name = |at: usize| match headings {
            Some(names) => joined(path, to_text(&self.text[names[at].clone()])),
            None => joined(path, format!("*.{at}")),
        };
        (rows.iter().all(|row| row.len() == width) && (rows.len() > width || headings.is_some()))
            .then(|| Table {
                names: (0..width).map(name).collect(),
                columns: (0..width)
                    .map(|at| rows.iter().map(|row| row[at].clone()).collect())
                    .collect(),
            })
    }

    fn rows_of_objects(&mut self, items: &[Node], path: &str) -> Result<(), Problem> {
        let mut table = Table::default();
        let mut places = HashMap::new();
        for (row, item) in items.iter().enumerate() {
            let mut pending = vec![(path.to_owned(), item)];
            while let Some((path, node)) = pending.pop() {
                match node {
                    Node::Object(members) => pending.extend(
                        members.iter().rev().map(|(key, member)| (joined(&path, key), member)),
                    ),
                    Node::Scalar(span) => {
                        let column = *places.entry(path.clone()).or_insert(table.names.len());
                        if column == table.names.len() {
                            self.cells += items.len() as u64;
                            limits::JSON_NODES.check(self.cells)?;
                            table.names.push(path);
                            table.columns.push(vec![0..0; items.len()]);
                        }
                        table.columns[column][row] = span.clone();
                    }
                    Node::List(_) => {}
                }
            }
        }
        self.tables.extend((!table.names.is_empty()).then_some(table));
        Ok(())
    }
}

/// The table and column that `given` names, or else the only series.
fn choose(tables: &[Table], text: &[u8], given: Option<&str>) -> Result<(usize, usize), Problem> {
    let all = tables
        .iter()
        .enumerate()
        .flat_map(|(at, table)| (0..table.names.len()).map(move |column| (at, column)));
    let name = |&(at, column): &(usize, usize)| tables[at].names[column].as_str();
    let cells = |&(at, column): &(usize, usize)| {
        tables[at].columns[column].iter().map(|span| &text[span.clone()])
    };
    let is_numeric = |series: &(usize, usize)| {
        cells(series).find(|cell| !cell.is_empty()).is_some_and(number::is_number)
    };
    let mut series: Vec<_> = all.clone().filter(is_numeric).collect();
    // Settings, exit codes and rows of summaries stand beside most series.
    let varies = |series: &(usize, usize)| {
        cells(series).zip(cells(series).skip(1)).any(|(a, b)| a != b) && name(series) != "index"
    };
    if series.iter().any(varies) {
        series.retain(varies);
    }
    let longest = series.iter().map(|series| cells(series).len()).max().unwrap_or(0);
    series.retain(|series| 4 * cells(series).len() >= longest);
    let shown = |series: &[(usize, usize)]| {
        list(series.iter().map(|one| {
            format!("`{}` ({} values)", excerpt(name(one).as_bytes()), cells(one).len())
        }))
    };
    let Some(given) = given else {
        return match series[..] {
            [] => Err(Problem::Empty),
            [only] => Ok(only),
            _ => Err(Problem::SeveralSeries(shown(&series))),
        };
    };
    let mut found: Vec<_> = all.clone().filter(|one| name(one) == given).collect();
    if found.is_empty() {
        found = all
            .filter(|one| name(one).strip_suffix(given).is_some_and(|path| path.ends_with('.')))
            .collect();
    }
    match found[..] {
        [] => Err(Problem::NoSuchColumn {
            option: Keyword::Column,
            given: given.into(),
            found: format!("the series {}", shown(&series)),
            closest: None,
        }),
        [only] => Ok(only),
        _ => Err(Problem::SeveralSeries(shown(&found))),
    }
}

/// What the attributes of the object at `path` say, if it is a vector that OMNeT++ exported.
fn holding_at(node: (&Node, &[u8]), path: &str) -> Holding {
    if path.is_empty() {
        let attributes = node.member("attributes").filter(|_| node.member("time").is_some());
        let with = |holding: Holding, (key, value): (String, (&Node, &[u8]))| {
            holding.with(&key, &value.text().unwrap_or_default())
        };
        return attributes.into_iter().flat_map(Tree::children).fold(Holding::default(), with);
    }
    // A key may itself hold a point, as the name of a run does.
    let step = |(at, (key, child)): (usize, (String, _))| {
        let key = if key.is_empty() { at.to_string() } else { key };
        Some(holding_at(child, path.strip_prefix(&key)?.strip_prefix('.')?))
    };
    node.children().into_iter().enumerate().find_map(step).unwrap_or_default()
}

pub fn open(scanner: Scanner, options: &Reading) -> Result<Opened> {
    let mut parser = Parser { scanner, text: Vec::new(), nodes: 0 };
    let root = parser.root().map_err(|problem| problem.at(Place::Line(parser.scanner.line)))?;
    // A column that the user names is a path in the document, whatever tool wrote it.
    if options.column.is_none()
        && let Some(opened) = benchmarks::from_json((&root, &parser.text[..]), options)
    {
        return opened;
    }
    let mut search = Search { text: &parser.text, tables: Vec::new(), cells: 0 };
    search.visit(&root, "", None)?;
    let mut tables = search.tables;
    let (table, column) = choose(&tables, &parser.text, options.column.as_deref())?;
    let Table { names, columns } = tables.swap_remove(table);
    let vector = names[column].strip_suffix("value").unwrap_or("?");
    let (holding, time) = (holding_at((&root, &parser.text[..]), vector), format!("{vector}time"));
    let schema = Schema::new(names, vec![column]);
    let notes = Vec::from_iter(
        (options.column.is_none() && schema.names.len() == 1)
            .then(|| Note::DefaultColumn(schema.describe(column))),
    );
    let picker = holding.picker(schema, &time, options)?;
    let count = columns[column].len();
    let source = Columns::boxed(
        (parser.text, columns),
        count,
        |(text, columns), row, column| Cell::Text(&text[columns[column][row].clone()]),
        notes,
    );
    Ok((source, picker))
}
