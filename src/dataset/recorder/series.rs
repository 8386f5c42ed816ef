//! One series in a fixed size: its values while they fit, and after that its blocks.

use super::blocks::Blocks;
use super::grid::Focus;
use crate::base::Recording;

/// A value, its weight, and the room to sort both when the blocks take over.
const BYTES_OF_A_VALUE: usize = 32;
/// The values that wait to be put into their buckets together.
const WAITING: usize = 256;
/// Less than this cannot hold two blocks.
pub(crate) const LEAST_BYTES: usize = 32 << 10;

/// What the weights of a series are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Weighing {
    Equal,
    /// The number of values that each stands for.
    Counts,
    /// The time for which each held.
    Durations,
    Weights,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct BoundedSeries {
    /// All values so far, or once there are blocks those that wait.
    values: Vec<f64>,
    /// One for each of them, unless all are equal.
    weights: Vec<f64>,
    /// The number of values at which there is work to do.
    room: usize,
    blocks: Option<Blocks>,
    weighing: Weighing,
    /// The time of the last change, and the value since then unless that is a gap.
    held: Option<(f64, Option<f64>)>,
    focus: Focus,
    bytes: usize,
    /// The values that could not be used.
    invalid: usize,
}

impl BoundedSeries {
    pub fn new(bytes: usize, focus: Focus) -> Self {
        let bytes = bytes.max(LEAST_BYTES);
        let (values, weights, room) = (Vec::new(), Vec::new(), Self::capacity(bytes));
        let weighing = Weighing::Equal;
        Self { values, weights, room, blocks: None, weighing, held: None, focus, bytes, invalid: 0 }
    }

    /// The values that are kept exactly in `bytes`.
    pub fn capacity(bytes: usize) -> usize {
        bytes.max(LEAST_BYTES) / BYTES_OF_A_VALUE
    }

    /// Goes over to blocks after at most so many `values`, though more would fit.
    pub fn keep_exactly(&mut self, values: usize) {
        self.room = self.room.min(values.max(1));
    }

    #[cfg(feature = "serde")]
    pub fn is_sound(&self) -> bool {
        let weights = if self.weighing == Weighing::Equal { 0 } else { self.values.len() };
        self.weights.len() == weights && self.blocks.as_ref().is_none_or(Blocks::is_sound)
    }

    pub fn count(&self) -> usize {
        self.values.len() + self.blocks.as_ref().map_or(0, Blocks::count)
    }

    pub fn invalid(&self) -> usize {
        self.invalid + self.values.iter().filter(|value| !value.is_finite()).count()
    }

    #[inline]
    pub fn add(&mut self, value: f64) {
        if self.weighing != Weighing::Equal {
            return self.add_weighted(value, 1.0, self.weighing);
        }
        self.values.push(value);
        if self.values.len() >= self.room {
            self.make_room();
        }
    }

    pub fn add_weighted(&mut self, value: f64, weight: f64, weighing: Weighing) {
        if !(weight > 0.0 && weight.is_finite()) {
            self.invalid += usize::from(weight != 0.0);
            return;
        }
        self.weighing = weighing;
        self.weights.resize(self.values.len(), 1.0);
        self.values.push(value);
        self.weights.push(weight);
        if self.values.len() >= self.room {
            self.make_room();
        }
    }

    /// From `time` on the series has `value`, or none.
    pub fn add_at(&mut self, time: f64, value: Option<f64>) {
        if !time.is_finite() {
            self.invalid += 1;
        } else if let Some((since, Some(held))) = self.held.replace((time, value)) {
            self.add_weighted(held, time - since, Weighing::Durations);
        }
    }

    fn drop_invalid(&mut self) {
        if self.values.iter().fold(true, |all, value| all & value.is_finite()) {
            return;
        }
        self.invalid = self.invalid();
        let mut are_valid = self.values.iter().map(|value| value.is_finite());
        self.weights.retain(|_| are_valid.next() == Some(true));
        self.values.retain(|value| value.is_finite());
    }

    #[inline(never)]
    fn make_room(&mut self) {
        self.drop_invalid();
        let weights = Some(&self.weights[..]).filter(|weights| !weights.is_empty());
        let first = || Blocks::new(&self.values, weights, self.bytes, self.focus.clone());
        self.blocks.get_or_insert_with(first).add(&self.values, weights);
        for column in [&mut self.values, &mut self.weights] {
            column.clear();
            column.shrink_to(WAITING);
        }
        self.room = WAITING;
    }

    pub fn shrink_to(&mut self, bytes: usize) {
        self.bytes = self.bytes.min(bytes.max(LEAST_BYTES));
        self.room = self.room.min(Self::capacity(self.bytes));
        if self.values.len() >= self.room {
            self.make_room();
        }
        self.blocks.iter_mut().for_each(|blocks| blocks.shrink_to(self.bytes));
    }

    pub fn has_blocks(&self) -> bool {
        self.blocks.is_some()
    }

    /// Its values, or its histograms if it has those or they are `wanted`.
    pub fn recording(&self, are_wanted: bool) -> Recording {
        let mut copy = self.clone();
        if self.has_blocks() || are_wanted && !self.values.is_empty() {
            copy.make_room();
        }
        let (count, Self { mut values, weights, blocks, weighing, .. }) = (copy.count(), copy);
        if let Some(blocks) = blocks {
            let mut recording = blocks.into_recording(count, weighing == Weighing::Weights);
            let counted = recording.histograms.iter_mut().filter(|_| weighing == Weighing::Counts);
            counted.for_each(|about| about.values_per_weight = 1.0);
            return recording;
        }
        match weighing {
            Weighing::Equal => Recording::new(values),
            Weighing::Counts => Recording { counts: Some(weights), ..Recording::new(values) },
            Weighing::Weights => Recording::new(values).weighted(weights),
            Weighing::Durations => {
                let ends = weights
                    .iter()
                    .scan(0.0, |now, held| Some(*now + held).inspect(|end| *now = *end));
                let times = Some([0.0].into_iter().chain(ends).collect());
                values.extend(values.last().copied());
                Recording { times, ..Recording::new(values) }
            }
        }
    }
}

/// One recording for each of `all`. If one of them is in histograms, or those are wanted, all are.
pub(crate) fn recordings<'s>(
    all: impl Iterator<Item = &'s BoundedSeries> + Clone,
    are_wanted: bool,
) -> Vec<Recording> {
    let has_blocks = are_wanted || all.clone().any(BoundedSeries::has_blocks);
    all.map(|series| series.recording(has_blocks)).collect()
}
