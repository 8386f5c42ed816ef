//! The values of one replication, with the columns that were recorded beside them.

use super::{Bin, Histograms, SharedValues};

/// One column of one replication, as it was given.
///
/// ```
/// let mut run = steady_harness::analysis::Recording::new(vec![0.0, 1.0, 0.0]);
/// run.times = Some(vec![0.0, 2.5, 3.0]);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Recording {
    /// What tells it from the other replications, as `chain=2` does.
    pub label: Option<String>,
    /// A value that is not finite is missing.
    pub values: Vec<f64>,
    /// When each value began to hold. The last time only ends the series.
    pub times: Option<Vec<f64>>,
    /// The natural logarithm of each value's weight.
    pub log_weights: Option<Vec<f64>>,
    /// For a ratio: the values of the column whose sum is the denominator.
    pub denominators: Option<Vec<f64>>,
    /// How many values each row stands for.
    pub counts: Option<Vec<f64>>,
    /// Consecutive rows with one number here were recorded together, and have no order.
    pub intervals: Option<Vec<u32>>,
    /// Whether a column that is not used seems to count how often each value occurred.
    pub has_counts: bool,
    /// The rows, in order, that take up time but do not count, as those that fail a condition do.
    pub(crate) excluded: Vec<usize>,
    /// Each row at which a column that looks like a setting changes, with that column's name.
    pub(crate) setting_changes: Vec<(usize, String)>,
    /// What a benchmark tool says of the values.
    pub(crate) measure: Option<super::Measure>,
    /// With these, each row is a bin: `values` has its mean and `counts` its weight.
    pub(crate) histograms: Option<Histograms>,
    /// Plain values that stand in place of `values`, until they must be changed.
    pub(crate) shared: Option<SharedValues>,
}

impl Recording {
    /// Values with no times or weights.
    pub fn new(values: Vec<f64>) -> Self {
        Self { values, ..Self::default() }
    }

    /// The same with a weight for each value. A negative one is refused when it is analysed.
    #[must_use]
    pub fn weighted(self, weights: impl IntoIterator<Item = f64>) -> Self {
        // Infinity marks a weight that no logarithm can stand for, while NaN marks a missing one.
        let log = |weight: f64| if weight < 0.0 { f64::INFINITY } else { libm::log(weight) };
        Self { log_weights: Some(weights.into_iter().map(log).collect()), ..self }
    }

    /// Its rows, wherever they lie.
    pub(crate) fn rows(&self) -> &[f64] {
        self.shared.as_deref().unwrap_or(&self.values)
    }

    /// Whether it holds nothing but values.
    pub(crate) fn is_plain(&self) -> bool {
        self.companions().next().is_none() && self.intervals.is_none() && self.excluded.is_empty()
    }

    /// The columns of numbers beside the values, each with a noun for one of its entries.
    pub(crate) fn companions(&self) -> impl Iterator<Item = (&'static str, &Vec<f64>)> {
        let all = [
            ("time", &self.times),
            ("weight", &self.log_weights),
            ("denominator", &self.denominators),
            ("count", &self.counts),
        ];
        all.into_iter().filter_map(|(noun, column)| Some((noun, column.as_ref()?)))
    }
}

impl Recording {
    /// The bins of each of `blocks` in turn. `about` needs no bounds.
    pub(crate) fn of_histograms<B: IntoIterator<Item = Bin>>(
        blocks: impl IntoIterator<Item = B>,
        mut about: Histograms,
    ) -> Self {
        let (mut values, mut counts, mut intervals) = (Vec::new(), Vec::new(), Vec::new());
        for (block, id) in blocks.into_iter().zip(0..) {
            for bin in block.into_iter().filter(|bin| bin.weight > 0.0) {
                values.push(bin.mean);
                counts.push(bin.weight);
                intervals.push(id);
                about.bounds.push([bin.lower, bin.upper]);
            }
        }
        let (counts, intervals) = (Some(counts), Some(intervals));
        Self { counts, intervals, histograms: Some(about), ..Self::new(values) }
    }

    /// The values that it holds or stands for.
    pub(crate) fn observations(&self) -> usize {
        match (&self.histograms, &self.counts) {
            (Some(about), Some(weights)) => {
                (about.values_per_weight * weights.iter().sum::<f64>()).round() as usize
            }
            _ => self.rows().len(),
        }
    }
}
