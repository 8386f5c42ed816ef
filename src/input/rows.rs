//! What is kept about each row beside its value, so that the table can be judged as a whole.

use super::cell::Cell;
use super::{Place, Problem, limits};
use std::collections::HashMap;

/// A column with more values than this is no key.
const MOST_LABELS: usize = 64;
/// A column with more values than this numbers the rows, unless the user says otherwise.
const MOST_GUESSED_REPLICATIONS: usize = 5000;

/// How much is known about a column that may advance from row to row.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Trust {
    /// It is only the first column.
    Guessed,
    NamedAsTime,
    NamedAsCounter,
    /// The format says that it advances.
    Declared,
    /// The user named it, to weight the values.
    Weighs,
}

pub struct Clock {
    pub column: usize,
    pub trust: Trust,
    /// NaN where a row has none.
    pub readings: Vec<f64>,
}

impl Clock {
    pub fn is_named(&self) -> bool {
        self.trust > Trust::Guessed
    }

    /// Whether its name or its first readings show it to be a clock. A bad one is soon dropped.
    pub fn is_credible(&self) -> bool {
        let opening = self.readings.get(..10).unwrap_or_default();
        !opening.is_empty() && opening.is_sorted_by(|a, b| a < b)
            || self.trust >= Trust::NamedAsCounter
    }

    /// Whether it rises or stays in nearly every row.
    pub fn advances(&self) -> bool {
        let steps = || self.readings.windows(2).map(|pair| pair[1] - pair[0]);
        let rises = steps().filter(|step| *step > 0.0).count();
        let stays = steps().filter(|step| *step == 0.0).count();
        let others = steps().len() - rises - stays;
        4 * others <= rises || 50 * others <= stays
    }
}

/// A column with few values.
#[derive(Default)]
pub struct Key {
    pub column: usize,
    /// Its values in the order of their first rows.
    pub labels: Vec<String>,
    /// For each row, its value's place in `labels`.
    pub ids: Vec<u32>,
    pub has_summary_label: bool,
    /// Whether the format says that it is a setting of the model.
    pub is_setting: bool,
    spellings: Vec<Vec<u8>>,
    places: HashMap<Vec<u8>, u32>,
    last: usize,
}

impl Key {
    pub fn new(column: usize) -> Self {
        Self { column, ..Self::default() }
    }

    pub fn marked_as_setting(self, is_setting: bool) -> Self {
        Self { is_setting, ..self }
    }

    pub fn label_of(&self, row: usize) -> &str {
        &self.labels[self.ids[row] as usize]
    }

    /// The id of a value that has been seen. Rows mostly repeat the last value, or take the next.
    #[inline]
    pub fn id_of(&mut self, spelling: &[u8]) -> Option<u32> {
        let is_at =
            |at: usize| self.spellings.get(at).is_some_and(|known| known.iter().eq(spelling));
        if !is_at(self.last) {
            self.last = match self.spellings.len() {
                _ if is_at(self.last + 1) => self.last + 1,
                ..=8 => (0..self.spellings.len()).find(|&at| is_at(at))?,
                _ => *self.places.get(spelling)? as usize,
            };
        }
        Some(self.last as u32)
    }

    #[inline]
    pub fn push(&mut self, cell: Cell) {
        let bits;
        let spelling = match cell {
            Cell::Text(text) => text,
            Cell::Number(number) | Cell::Rounded(number, _) => {
                bits = number.to_le_bytes();
                &bits
            }
        };
        let id = self.id_of(spelling).unwrap_or_else(|| {
            let id = self.labels.len() as u32;
            self.labels.push(cell.in_full());
            self.has_summary_label |= super::names::is_summary(spelling);
            self.spellings.push(spelling.to_vec());
            self.places.insert(spelling.to_vec(), id);
            id
        });
        self.ids.push(id);
    }
}

/// Where each row stands, kept only at the rows that do not follow on from the last.
#[derive(Default)]
pub struct Places {
    jumps: Vec<(usize, Place)>,
    count: usize,
}

impl Places {
    pub fn len(&self) -> usize {
        self.count
    }

    /// Adds `rows` consecutive rows from `first` on.
    #[inline]
    pub fn extend(&mut self, first: Place, rows: usize) {
        let first = first.later(0);
        let next = self.jumps.last().map(|&(row, place)| place.later((self.count - row) as u64));
        if rows > 0 && next != Some(first) {
            self.jumps.push((self.count, first));
        }
        self.count += rows;
    }

    pub fn of(&self, row: usize) -> Place {
        let (start, place) = self.jumps[self.jumps.partition_point(|jump| jump.0 <= row) - 1];
        place.later((row - start) as u64)
    }
}

#[derive(Default)]
pub struct Rows {
    pub places: Places,
    pub clock: Option<Clock>,
    pub keys: Vec<Key>,
    /// The column that tells replications apart, and whether the user said so.
    pub by: Option<(Key, bool)>,
    /// Rows with a label such as `Total`.
    pub labelled_as_summary: Vec<usize>,
    /// The columns that the user named to tell scenarios apart.
    pub groups: Vec<Key>,
    /// The column whose value the rows of one histogram share.
    pub interval: Option<Key>,
    /// The column of weights, and their logarithms.
    pub weights: Option<(usize, Vec<f64>)>,
    /// Whether that column holds the logarithms itself.
    pub are_logarithms: bool,
    pub denominators: Option<(usize, Vec<f64>)>,
    pub counts: Option<(usize, Vec<f64>)>,
    /// The rows that fail a condition, and are kept only because they take up time.
    pub excluded: Vec<usize>,
    /// Whether a condition has `<` or `>` in it.
    pub has_comparison: bool,
    /// Further columns of values, with NaN where a row has none.
    pub others: Vec<(usize, Vec<f64>)>,
    /// The columns of values, if they are buckets.
    pub buckets: Option<super::buckets::Buckets>,
    /// If the format has a histogram for each row, those.
    pub histograms: Option<Vec<Vec<crate::base::Bin>>>,
    /// The rows at which a run goes on after a pause, in which its settings may have been changed.
    pub seams: Vec<usize>,
    /// The rows that came before these, and are no longer kept.
    pub forgotten: usize,
    /// Whether the user wants one series, whatever the other columns say.
    pub is_pooled: bool,
    /// Whether each value holds up to its time, and not from it.
    pub holds_backward: bool,
}

impl Rows {
    /// The rows that have been taken.
    pub fn count(&self) -> usize {
        self.forgotten + self.places.len()
    }

    /// Whether the rows are histograms, or parts of them.
    pub fn hold_histograms(&self) -> bool {
        self.buckets.is_some() || self.histograms.is_some() || self.interval.is_some()
    }

    /// Makes room for further rows. Labels keep their meaning.
    pub fn forget(&mut self) {
        self.forgotten = self.count();
        self.places = Places::default();
        let keys = self
            .keys
            .iter_mut()
            .chain(&mut self.groups)
            .chain(self.by.as_mut().map(|(key, _)| key));
        keys.for_each(|key| key.ids = Vec::new());
        let companions =
            [&mut self.weights, &mut self.denominators, &mut self.counts].into_iter().flatten();
        companions.chain(&mut self.others).for_each(|(_, column)| *column = Vec::new());
        self.clock.iter_mut().for_each(|clock| clock.readings = Vec::new());
        self.labelled_as_summary.clear();
        self.excluded.clear();
        self.seams.clear();
    }

    /// The columns of the weights, the denominators and the counts.
    pub fn companion_columns(&self) -> [Option<usize>; 3] {
        [&self.weights, &self.denominators, &self.counts].map(|one| Some(one.as_ref()?.0))
    }

    /// Notes the labels of the row whose cells `row` gives.
    #[inline]
    pub fn push_labels<'a>(&mut self, row: &impl Fn(usize) -> Cell<'a>) -> Result<(), Problem> {
        self.keys.retain_mut(|key| {
            key.push(row(key.column));
            key.labels.len() <= MOST_LABELS || key.is_setting
        });
        self.interval.iter_mut().for_each(|key| key.push(row(key.column)));
        for key in &mut self.groups {
            key.push(row(key.column));
            limits::GROUPS.check(key.labels.len() as u64)?;
        }
        if let Some((key, is_given)) = &mut self.by {
            key.push(row(key.column));
            if *is_given {
                limits::REPLICATIONS.check(key.labels.len() as u64)?;
            } else if key.labels.len() > MOST_GUESSED_REPLICATIONS {
                self.by = None;
            }
        }
        Ok(())
    }
}
