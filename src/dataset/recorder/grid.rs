//! The buckets of a recorder. They are cut by rank, so they suit values of any sign and scale.
//!
//! Near a quantile of order p that is in focus, a bucket at rank u holds a share of the values in
//! proportion to |u − p| + 4√(p(1 − p)/n). So it is small beside an interval of any length.

use crate::base::Bin;

/// The points over which a bin's weight is spread while new buckets are cut.
const POINTS_IN_A_BIN: usize = 16;
/// The values that are looked up together, so that their comparisons overlap in time.
pub(super) const LANES: usize = 8;

/// What the buckets must serve best.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Focus {
    /// The orders of quantiles.
    pub orders: Vec<f64>,
    /// The thresholds of chances.
    pub thresholds: Vec<f64>,
}

impl Focus {
    /// A measure of the ranks below `rank`, from 0 to 1, of which each bucket gets an equal part.
    fn measure(&self, rank: f64, count: f64) -> f64 {
        let about = |order: f64, floor: f64| {
            let side = |rank: f64| libm::log1p((rank - order).abs() / floor).copysign(rank - order);
            (side(rank) - side(0.0)) / (side(1.0) - side(0.0))
        };
        let tail = (100.0 / count).clamp(1e-6, 0.01);
        let anywhere = 0.5 * rank + 0.25 * (about(0.0, tail) + about(1.0, tail));
        if self.orders.is_empty() {
            return anywhere;
        }
        let near = |&p: &f64| about(p, 4.0 * (p * (1.0 - p) / count).sqrt());
        0.15 * anywhere
            + 0.85 * self.orders.iter().map(near).sum::<f64>() / self.orders.len() as f64
    }
}

/// Bucket i holds the values from edge i − 1 up to, and without, edge i.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Grid {
    /// The edges as a complete binary tree, level by level from place 1.
    tree: Vec<f64>,
}

impl Grid {
    /// At most `buckets`, for a series of `count` values that `points` stand for with their weights.
    pub fn fitted(mut points: Vec<(f64, f64)>, count: f64, buckets: usize, focus: &Focus) -> Self {
        points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        (1..points.len()).for_each(|at| points[at].1 += points[at - 1].1);
        let total = points.last().map_or(0.0, |last| last.1);
        let mut edges: Vec<f64> =
            focus.thresholds.iter().take(buckets / 4).map(|x| x.next_up()).collect();
        let cuts = buckets - 1 - edges.len();
        let mut previous = f64::NAN;
        for cut in 1..=cuts {
            let wanted = cut as f64 / (cuts + 1) as f64;
            let at = points.partition_point(|point| focus.measure(point.1 / total, count) < wanted);
            let Some(&(edge, _)) = points.get(at) else { break };
            // A value on which two cuts fall is an atom, and gets a bucket to itself.
            edges.push(if edge == previous { edge.next_up() } else { edge });
            previous = edge;
        }
        edges.retain(|edge| edge.is_finite());
        edges.sort_unstable_by(f64::total_cmp);
        edges.dedup();
        let size = (edges.len() + 1).next_power_of_two();
        let node = |place: usize| {
            let (level, height) = (place.max(1).ilog2(), size.ilog2());
            let rank = (2 * (place.max(1) - (1 << level)) + 1) << height.saturating_sub(level + 1);
            edges.get(rank - 1).copied().unwrap_or(f64::MAX)
        };
        Self { tree: (0..size).map(node).collect() }
    }

    /// The same for values that are already in `bins`.
    pub fn refitted(bins: &[Bin], count: f64, buckets: usize, focus: &Focus) -> Self {
        let total: f64 = bins.iter().map(|bin| bin.weight).sum();
        let points = |bin: &Bin| {
            let Bin { lower, upper, weight, .. } = *bin;
            // After a move, one bin holds nearly everything, and all the buckets must be cut from it.
            let is_all = lower < upper && weight > 0.9 * total;
            let times = if is_all { buckets } else { 1 };
            let count = times * POINTS_IN_A_BIN;
            (0..count).map(move |at| {
                let share = at as f64 / (count - 1) as f64;
                let value = lower * (1.0 - share) + upper * share;
                (value.max(lower).min(upper), weight / times as f64)
            })
        };
        Self::fitted(bins.iter().flat_map(points).collect(), count, buckets, focus)
    }

    /// The number of buckets, some of which may never be used.
    pub fn len(&self) -> usize {
        self.tree.len()
    }

    /// In rising order, without those that only fill the tree.
    pub fn edges(&self) -> Vec<f64> {
        let mut edges: Vec<f64> =
            self.tree[1..].iter().copied().filter(|x| *x < f64::MAX).collect();
        edges.sort_unstable_by(f64::total_cmp);
        edges
    }

    /// The bucket of each of `values`.
    #[inline(always)]
    pub fn buckets_of<const N: usize>(&self, values: [f64; N]) -> [usize; N] {
        let tree = &self.tree[..];
        assert!(!tree.is_empty());
        // The mask changes no place. It shows the compiler that each is within the tree.
        let mask = tree.len() - 1;
        let mut places = [1; N];
        for _ in 0..tree.len().ilog2() {
            for lane in 0..N {
                places[lane] =
                    2 * places[lane] + usize::from(values[lane] >= tree[places[lane] & mask]);
            }
        }
        places.map(|place| place & mask)
    }

    /// Whether `value` is below the first edge or from the last one up.
    pub fn is_outermost(&self, value: f64) -> bool {
        let [own, last] = self.buckets_of([value, f64::MAX.next_down()]);
        own == 0 || own == last
    }

    /// `bins`, with those joined that begin in one bucket and end in one.
    pub fn joined(&self, bins: impl Iterator<Item = Bin>) -> Vec<Bin> {
        let mut keyed: Vec<_> =
            bins.map(|bin| (self.buckets_of([bin.lower, bin.upper]), bin)).collect();
        keyed.sort_by_key(|(key, _)| *key);
        let join = |one: Bin, other: Bin| {
            let (lower, upper) = (one.lower.min(other.lower), one.upper.max(other.upper));
            let weight = one.weight + other.weight;
            let mean = one.mean * (one.weight / weight) + other.mean * (other.weight / weight);
            Bin { lower, upper, weight, mean: mean.max(lower).min(upper) }
        };
        let same = keyed.chunk_by(|a, b| a.0 == b.0);
        let mut bins: Vec<Bin> =
            same.filter_map(|all| all.iter().map(|one| one.1).reduce(join)).collect();
        bins.shrink_to_fit();
        bins
    }
}
