//! Series of any length in a fixed size.

mod blocks;
mod condenser;
mod grid;
mod lookup;
mod series;

pub(crate) use condenser::{Budget, Condenser};
pub(crate) use grid::Focus;

use crate::base::{Recording, Target};
use series::{BoundedSeries, Weighing};

impl Focus {
    pub fn on(targets: &[Target]) -> Self {
        let threshold =
            |target: &Target| target.x().filter(|_| matches!(target, Target::Exceeds(_)));
        Self {
            orders: targets.iter().filter_map(|target| target.p()).collect(),
            thresholds: targets.iter().filter_map(threshold).collect(),
        }
    }
}

/// Takes the values of a running simulation, and gives an interval at any moment.
///
/// It keeps the values while they fit in its size. After that it keeps a few hundred blocks, each
/// with a histogram, and the limits of an interval are rounded outward to the buckets. With the
/// feature `serde` it can be saved.
///
/// ```
/// use steady_harness::{Goal, Recorder};
/// # use rand::RngExt;
/// # let mut rng = steady_harness::Stream::new(1, 0).rng();
///
/// let goal = Goal::quantile(0.99)?;
/// let mut recorder = Recorder::new(Recorder::USUAL_BYTES, &[goal.target]);
/// for _ in 0..2_000_000 {
///     recorder.add(rng.random());
/// }
/// let interval = recorder.interval(goal)?;
/// assert!((interval.estimate - 0.99).abs() < 0.0003 && interval.half_length() < 0.0002);
/// # Ok::<(), steady_harness::Stop>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(remote = "Self"))]
pub struct Recorder {
    own: BoundedSeries,
    /// The replications that were merged in.
    others: Vec<BoundedSeries>,
    bytes: usize,
}

impl Recorder {
    /// A size with which intervals are hardly longer than from the values themselves.
    pub const USUAL_BYTES: usize = 8_000_000;

    /// A recorder that takes at most `bytes`, or 32 KiB for each replication if that is more.
    ///
    /// Its buckets are finest near `targets`. Other targets can still be asked for, and get somewhat
    /// longer intervals.
    pub fn new(bytes: usize, targets: &[Target]) -> Self {
        Self::within(Budget { bytes, focus: Focus::on(targets) })
    }

    pub(crate) fn within(Budget { bytes, focus }: Budget) -> Self {
        Self { own: BoundedSeries::new(bytes, focus), others: Vec::new(), bytes }
    }

    /// Takes the next value. One that is not finite makes every later interval an error.
    #[inline]
    pub fn add(&mut self, value: f64) {
        self.own.add(value);
    }

    /// Takes a value with its weight, as in importance sampling.
    pub fn add_weighted(&mut self, value: f64, weight: f64) {
        self.own.add_weighted(value, weight, Weighing::Weights);
    }

    /// Notes that a quantity, such as the length of a queue, has `value` from `time` on. Each value
    /// counts for as long as it held. The times must not go back.
    pub fn add_at(&mut self, time: f64, value: f64) {
        self.own.add_at(time, Some(value));
    }

    /// The values that it has taken, over all replications.
    pub fn count(&self) -> usize {
        self.replications().map(BoundedSeries::count).sum()
    }

    /// Takes in the runs of `other` as further independent replications. They share this one's size.
    pub fn merge(&mut self, other: Self) {
        let further = [other.own].into_iter().chain(other.others);
        self.others.extend(further.filter(|series| series.count() + series.invalid() > 0));
        let share = self.bytes / (1 + self.others.len());
        self.others.iter_mut().chain([&mut self.own]).for_each(|series| series.shrink_to(share));
    }

    fn replications(&self) -> impl Iterator<Item = &BoundedSeries> + Clone {
        [&self.own].into_iter().chain(&self.others)
    }

    pub(crate) fn keep_exactly(&mut self, values: usize) {
        self.own.keep_exactly(values);
    }

    /// The values, weights and times that could not be used.
    pub(crate) fn invalid(&self) -> usize {
        self.replications().map(BoundedSeries::invalid).sum()
    }

    pub(crate) fn recordings(&self) -> Vec<Recording> {
        series::recordings(self.replications().filter(|series| series.count() > 0), false)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Recorder {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, to)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Recorder {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let recorder = Self::deserialize(from)?;
        let is_sound = recorder.replications().all(BoundedSeries::is_sound);
        let damage = || serde::de::Error::custom("this recorder is damaged; save it again");
        is_sound.then_some(recorder).ok_or_else(damage)
    }
}
