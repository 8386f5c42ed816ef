//! JMeter results: the series is `elapsed`, and it is often not one stream of like requests.

use std::collections::HashSet;

use crate::input::schema::Schema;
use crate::input::{Note, number};

/// Labels can be unique to each request, so counting them has to stop somewhere.
const MOST_LABELS: usize = 10_000;

#[derive(Default)]
pub struct Jmeter {
    stamp_column: usize,
    label_column: usize,
    success_column: Option<usize>,
    labels: HashSet<Vec<u8>>,
    failures: u64,
    last_stamp: Vec<u8>,
    out_of_order: u64,
}

impl Jmeter {
    pub fn recognize(schema: &mut Schema) -> Option<Self> {
        let jmeter = Jmeter {
            stamp_column: schema.position("timeStamp")?,
            label_column: schema.position("label")?,
            success_column: schema.position("success"),
            ..Jmeter::default()
        };
        schema.candidates = vec![schema.position("elapsed")?];
        Some(jmeter)
    }

    /// Looks at a row whose value was kept.
    pub fn watch<'a>(&mut self, field: impl Fn(usize) -> &'a [u8]) {
        let label = field(self.label_column);
        if self.labels.len() < MOST_LABELS && !self.labels.contains(label) {
            self.labels.insert(label.to_vec());
        }
        let has_failed = |column| field(column).eq_ignore_ascii_case(b"false");
        self.failures += u64::from(self.success_column.is_some_and(has_failed));

        let stamp = field(self.stamp_column);
        let goes_back = match (number::plain(stamp), number::plain(&self.last_stamp)) {
            (Some(time), Some(previous)) => time < previous,
            // JMeter's date format puts the year first, so it sorts as text.
            _ => *stamp < *self.last_stamp,
        };
        self.out_of_order += u64::from(goes_back);
        stamp.clone_into(&mut self.last_stamp);
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        [
            (self.labels.len() > 1).then_some(Note::MixedLabels(self.labels.len())),
            (self.failures > 0).then_some(Note::Failures(self.failures)),
            (self.out_of_order > 0).then_some(Note::OutOfOrder(self.out_of_order)),
        ]
        .into_iter()
        .flatten()
    }
}
