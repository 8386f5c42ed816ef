//! A table of text, and its forms for the terminal and Markdown.

use crate::base::text::WIDTH;
use crate::base::text::shortened;
use serde::Serialize;

/// It follows the name of a procedure that was not written from its own paper.
pub(super) const RECONSTRUCTION: char = '†';
pub(super) const FOOTNOTE: &str = "† marks our reconstruction from other people's descriptions, whose figures are not its authors'.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Style {
    Plain,
    /// A published figure.
    Quoted,
    /// One that needs the reader's attention.
    Marked,
}

#[derive(Clone, Serialize)]
pub(crate) struct Text {
    pub(super) text: String,
    pub(super) style: Style,
}

impl Text {
    pub fn styled(text: impl Into<String>, style: Style) -> Self {
        Self { text: text.into().replace(char::is_control, " "), style }
    }
}

impl<T: Into<String>> From<T> for Text {
    fn from(text: T) -> Self {
        Self::styled(text, Style::Plain)
    }
}

#[derive(Clone, Serialize)]
pub(super) struct Heading {
    pub name: String,
    pub numeric: bool,
}

#[derive(Clone, Serialize)]
pub(crate) struct Sheet {
    pub(super) title: String,
    pub(super) headings: Vec<Heading>,
    pub(super) rows: Vec<Vec<Text>>,
}

impl Sheet {
    /// A heading that starts with `>` is of a column aligned to the right. Empty columns go.
    pub fn new(title: impl Into<String>, headings: &[&str], mut rows: Vec<Vec<Text>>) -> Self {
        let heading = |name: &&str| Heading {
            name: name.trim_start_matches('>').into(),
            numeric: name.starts_with('>'),
        };
        let mut headings: Vec<_> = headings.iter().map(heading).collect();
        for column in (0..headings.len()).rev() {
            if rows.iter().all(|row| row[column].text.is_empty()) {
                headings.remove(column);
                rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        Self { title: title.into().replace(char::is_control, " "), headings, rows }
    }

    /// The sentence that explains the mark of a reconstruction, if a row has one.
    pub(super) fn footnote(&self) -> Option<&'static str> {
        let is_marked =
            self.rows.iter().flatten().any(|field| field.text.ends_with(RECONSTRUCTION));
        is_marked.then_some(FOOTNOTE)
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Aligned columns. The widest of those that hold words are cut to fit the terminal.
    pub fn to_text(&self) -> String {
        self.to_text_within(WIDTH, usize::MAX)
    }

    /// The same in lines of `room` letters, with no column wider than `widest`.
    pub fn to_text_within(&self, room: usize, widest: usize) -> String {
        let header: Vec<Text> =
            self.headings.iter().map(|heading| heading.name.as_str().into()).collect();
        let lines = || std::iter::once(&header).chain(&self.rows);
        let columns = 0..self.headings.len();
        let mut widths: Vec<usize> = columns
            .clone()
            .map(|column| {
                lines().map(|row| row[column].text.chars().count()).max().unwrap_or(0).min(widest)
            })
            .collect();
        let total = |widths: &[usize], gap: usize| {
            widths.iter().map(|width| width + gap).sum::<usize>().saturating_sub(gap)
        };
        let gap = if total(&widths, 2) > room { 1 } else { 2 };
        while total(&widths, gap) > room
            && let Some(widest) = columns
                .clone()
                .filter(|&column| !self.headings[column].numeric && widths[column] > 5)
                .max_by_key(|&column| widths[column])
        {
            widths[widest] -= 1;
        }
        let line = |row: &Vec<Text>| {
            let field = |column: usize| {
                let text = shortened(&row[column].text, widths[column]);
                let width = widths[column];
                if self.headings[column].numeric {
                    format!("{text:>width$}")
                } else {
                    format!("{text:width$}")
                }
            };
            columns
                .clone()
                .map(field)
                .collect::<Vec<_>>()
                .join(&" ".repeat(gap))
                .trim_end()
                .to_owned()
        };
        let title = (!self.title.is_empty()).then(|| shortened(&self.title, WIDTH));
        title.into_iter().chain(lines().map(line)).collect::<Vec<_>>().join("\n")
    }

    pub fn to_markdown(&self) -> String {
        let line = |fields: Vec<String>| format!("| {} |\n", fields.join(" | "));
        let mut out = if self.title.is_empty() {
            String::new()
        } else {
            format!("### {}\n\n", markdown(&self.title))
        };
        out += &line(self.headings.iter().map(|heading| markdown(&heading.name)).collect());
        out += &line(
            self.headings
                .iter()
                .map(|heading| if heading.numeric { "--:" } else { "---" }.into())
                .collect(),
        );
        let field = |Text { text, style }: &Text| {
            let mark = if text.is_empty() { "" } else { ["", "*", "**"][*style as usize] };
            format!("{mark}{}{mark}", markdown(text))
        };
        out.extend(self.rows.iter().map(|row| line(row.iter().map(field).collect())));
        out + &self.footnote().map(|note| format!("\n{note}\n")).unwrap_or_default()
    }
}

/// `text` so that Markdown shows it as it is.
pub(crate) fn markdown(text: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
    let in_word = |index: usize| {
        index > 0
            && letters[index - 1].is_alphanumeric()
            && letters.get(index + 1).is_some_and(|c| c.is_alphanumeric())
    };
    let escape = |(index, &letter): (usize, &char)| match letter {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '_' if in_word(index) => "_".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '$' | '~' | '@' => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    letters.iter().enumerate().map(escape).collect()
}
