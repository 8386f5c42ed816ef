//! Values that are known only by the buckets into which they fell.

/// The values of one stretch of a series that lie between two bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Bin {
    pub lower: f64,
    pub upper: f64,
    /// Their number, or their weight.
    pub weight: f64,
    /// Their mean if that is known, and else a stand-in.
    pub mean: f64,
}

impl Bin {
    /// A bucket of which only the bounds are known. One of them may be infinite.
    pub fn between(lower: f64, upper: f64, weight: f64) -> Self {
        // A bucket with no upper bound holds only values above its lower one.
        let just_above = if lower.is_finite() { lower.next_up() } else { lower };
        let middle =
            [0.5 * lower + 0.5 * upper, just_above, upper].into_iter().find(|x| x.is_finite());
        Self { lower, upper, weight, mean: middle.unwrap_or(0.0) }
    }
}

/// What a [`Recording`] of histograms holds beside the mean, the weight and the interval of each bin.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Histograms {
    /// Those of each bin.
    pub bounds: Vec<[f64; 2]>,
    /// The values that one unit of weight stands for. It is 1 for counts.
    pub values_per_weight: f64,
    /// The first values, which were put in buckets that the series had moved away from.
    pub poorly_bucketed: usize,
    /// The values in each histogram, if they are equal stretches of a series that was seen whole.
    /// The mean of each bin is then exact.
    pub block_size: Option<usize>,
    /// Whether a bucket holds only values above its lower bound.
    pub excludes_lower: bool,
    /// Whether each bin is known by one value, which may be that of all its members.
    pub is_labelled: bool,
    /// The logarithm of the factor by which the weights were divided, to keep them in range.
    pub log_scale: f64,
    /// Whether the weights are the user's own, and not counts or times.
    pub is_weighted: bool,
}

impl Histograms {
    /// The values in each histogram, if its weight does not tell them because the weights are not counts.
    pub fn values_in_each(&self) -> Option<usize> {
        self.block_size.filter(|_| self.values_per_weight != 1.0)
    }
}
