//! TOML with the place of every value, and faults that show their line.

use crate::base::Value;
use crate::base::text::{grouped, suggestion};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

#[derive(Debug)]
pub(super) struct Fault {
    span: Range<usize>,
    reason: String,
}

impl Fault {
    pub fn render(&self, text: &str, path: &Path) -> String {
        let path = path.display().to_string();
        let span =
            text.floor_char_boundary(self.span.start)..text.ceil_char_boundary(self.span.end);
        let snippet =
            Snippet::source(text).path(&path).annotation(AnnotationKind::Primary.span(span));
        let shown =
            Renderer::plain().render(&[Level::ERROR.primary_title(&self.reason).element(snippet)]);
        shown.trim_start_matches("error: ").into()
    }
}

enum Shape {
    /// Kept apart from other numbers, because a seed has more digits than a float.
    Integer(i64),
    Other(Value),
    List(Vec<Node>),
    Table(Vec<Field>),
}

pub(super) struct Node {
    span: Range<usize>,
    shape: Shape,
}

pub(super) struct Field {
    pub key: String,
    key_span: Range<usize>,
    pub node: Node,
}

impl Field {
    /// A fault in the key and its value.
    pub fn fault(&self, reason: impl Into<String>) -> Fault {
        Fault {
            span: self.key_span.start..self.node.span.end.max(self.key_span.end),
            reason: reason.into(),
        }
    }
}

/// `text` without what a copy from a web page adds: a code fence around it, and no-break spaces
/// where TOML allows none. Each line keeps its number.
pub(super) fn without_paste_marks(text: &str) -> String {
    const NO_BREAK: &str = "\u{a0}";
    let mut text = text.to_owned();
    if let Some((before, rest)) = text.split_once("```")
        && let Some((_language, body)) = rest.split_once('\n')
        && let Some(body) = body.trim_end().strip_suffix("```")
        && before.trim().is_empty()
    {
        text = format!("{before}\n{body}");
    }
    if text.contains(NO_BREAK) && DeTable::parse(&text).is_err() {
        text = text.replace(NO_BREAK, " ");
    }
    text
}

/// The value of `--set key=value`: TOML if it reads as such, and otherwise a string.
pub(crate) fn parse_value(text: &str) -> Value {
    let node = DeValue::parse(text).ok().and_then(|value| Node::convert(value).ok());
    node.map_or_else(
        || text.parse().map_or_else(|_| text.into(), Value::Number),
        |node| node.value(),
    )
}

impl Node {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let table = DeTable::parse(text).map_err(|error| Fault {
            span: error.span().unwrap_or(0..0),
            reason: format!("this is not valid TOML: {}", error.message()),
        })?;
        Self::convert(Spanned::new(0..0, DeValue::Table(table.into_inner())))
    }

    fn convert(value: Spanned<DeValue>) -> Result<Self, Fault> {
        let span = value.span();
        let fault = |reason: &str| Fault { span: span.clone(), reason: reason.into() };
        let shape = match value.into_inner() {
            DeValue::String(text) => Shape::Other(Value::Text(text.into())),
            DeValue::Boolean(flag) => Shape::Other(Value::Flag(flag)),
            DeValue::Integer(integer) => Shape::Integer(
                i64::from_str_radix(integer.as_str(), integer.radix())
                    .map_err(|_| fault("this number is too large; the limit is 2⁶³ − 1"))?,
            ),
            DeValue::Float(float) => Shape::Other(Value::Number(
                float.as_str().parse().map_err(|_| fault("this is not a number"))?,
            )),
            DeValue::Datetime(_) => {
                return Err(fault("a spec has no use for a date; put it in quotes"));
            }
            DeValue::Array(items) => {
                Shape::List(items.into_iter().map(Self::convert).collect::<Result<_, _>>()?)
            }
            DeValue::Table(table) => {
                let field = |(key, value): (Spanned<std::borrow::Cow<str>>, _)| {
                    Ok(Field {
                        key_span: key.span(),
                        key: key.into_inner().into(),
                        node: Self::convert(value)?,
                    })
                };
                Shape::Table(table.into_iter().map(field).collect::<Result<_, Fault>>()?)
            }
        };
        Ok(Self { span, shape })
    }

    pub fn fault(&self, reason: impl Into<String>) -> Fault {
        Fault { span: self.span.clone(), reason: reason.into() }
    }

    /// Makes every fault within this node point at `other`.
    pub fn move_to(&mut self, other: &Self) {
        self.span = other.span.clone();
        match &mut self.shape {
            Shape::List(items) => items.iter_mut().for_each(|item| item.move_to(other)),
            Shape::Table(fields) => {
                for field in fields {
                    field.key_span = other.span.clone();
                    field.node.move_to(other);
                }
            }
            Shape::Integer(_) | Shape::Other(_) => {}
        }
    }

    pub fn value(&self) -> Value {
        match &self.shape {
            Shape::Integer(integer) => Value::Number(*integer as f64),
            Shape::Other(value) => value.clone(),
            Shape::List(items) => Value::List(items.iter().map(Self::value).collect()),
            Shape::Table(fields) => Value::Table(
                fields.iter().map(|field| (field.key.clone(), field.node.value())).collect(),
            ),
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.shape, Shape::List(_))
    }

    /// The items of a list, or else the value alone.
    pub fn items(&self) -> &[Self] {
        if let Shape::List(items) = &self.shape { items } else { std::slice::from_ref(self) }
    }

    /// The items, of which there must be some, and no two alike.
    pub fn distinct_items(&self) -> Result<&[Self], Fault> {
        let mut seen = std::collections::HashSet::new();
        match self.items().iter().find(|item| !seen.insert(item.value().to_string())) {
            Some(repeat) => {
                Err(repeat.fault(format!("{} is in this list twice; remove one", repeat.value())))
            }
            None if seen.is_empty() => {
                Err(self.fault("this list is empty; give at least one value"))
            }
            None => Ok(self.items()),
        }
    }

    pub fn fields(&self) -> Option<&[Field]> {
        if let Shape::Table(fields) = &self.shape { Some(fields) } else { None }
    }

    pub fn field(&self, key: &str) -> Option<&Field> {
        self.fields()?.iter().find(|field| field.key == key)
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.field(key).map(|field| &field.node)
    }

    pub fn allow_only(&self, keys: &[&str]) -> Result<(), Fault> {
        match self.fields().unwrap_or_default().iter().find(|field| !keys.contains(&&*field.key)) {
            Some(Field { key, key_span, .. }) => Err(Fault {
                span: key_span.clone(),
                reason: match key.starts_with("true_") {
                    true => {
                        format!("`{key}` is about one process; move it into that [[process]] table")
                    }
                    false => format!("unknown key `{key}`; {}", suggestion(key, keys)),
                },
            }),
            None => Ok(()),
        }
    }

    pub fn mismatch(&self, key: &str, expected: &str) -> Fault {
        self.fault(format!("`{key}` must be {expected}, not {}", self.value()))
    }

    pub fn number(&self, key: &str) -> Result<f64, Fault> {
        self.value().as_number().ok_or_else(|| self.mismatch(key, "a number"))
    }

    pub fn count(&self, key: &str, range: RangeInclusive<u64>) -> Result<u64, Fault> {
        let count = match self.shape {
            Shape::Integer(integer) => u64::try_from(integer).ok(),
            Shape::Other(Value::Number(x)) if x >= 0.0 && x.fract() == 0.0 => Some(x as u64),
            _ => None,
        };
        let expected =
            format!("a whole number from {} to {}", range.start(), grouped(*range.end() as usize));
        count.filter(|count| range.contains(count)).ok_or_else(|| self.mismatch(key, &expected))
    }

    pub fn line_of_text(&self, key: &str) -> Result<String, Fault> {
        match self.value() {
            Value::Text(text) if !text.trim().is_empty() && !text.contains(char::is_control) => {
                Ok(text)
            }
            _ => Err(self.mismatch(key, "one line of text in quotes")),
        }
    }
}
