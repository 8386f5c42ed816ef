//! Reasons for caution about an interval.

use std::fmt;

/// A reason for caution about an interval. Its text says what to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The search for the end of the warm-up reached its limit.
    WarmupUnsettled,
    /// The batch estimates are still correlated at the largest batch size.
    CorrelatedBatches,
    /// The batches failed a test, so a wider interval was given. It is common with good data.
    CautiousInterval,
    /// A stopping rule has so few batches that its critical value is too small for long runs.
    FewBatches,
    /// The values near the quantile are tied, and the limits were moved out to observed values.
    Ties,
    /// A limit lay outside the range of the data and was moved to its edge.
    OutsideData,
    /// Few independent values are beyond the quantile, or behind the mean.
    FewEffectiveValues,
    /// One value makes up most of the error of the mean.
    Outlier,
    /// Neighbouring values alternate strongly.
    NegativeCorrelation,
    /// The series ends in a long run of equal values.
    ConstantEnd,
    /// The replications differ by more than their own variation explains.
    ReplicationsDisagree,
    /// Each replication has seen only a part of the distribution.
    NotMixed,
    /// A tail is so heavy that the variance may be infinite.
    HeavyTail,
    /// The series has a cycle, and the procedure's batches cut across it.
    Cycle,
    /// A few values carry most of the weight.
    UnevenWeights,
    /// A density is wanted so near the edge of the data that the kernel reaches past it.
    NearEdge,
    /// A density's kernel is so wide that it smooths away a peak or a trough.
    WideBandwidth,
    /// The level drifts, but by very little beside its size.
    SlightDrift,
    /// Replications move together, as they would with a shared seed.
    ReplicationsCorrelated,
    /// Values that were declared independent are correlated in their order.
    NotIndependent,
    /// The values are in buckets, whose width makes up most of the interval.
    CoarseBuckets,
}

impl Warning {
    const ALL: [Self; 21] = [
        Self::WarmupUnsettled,
        Self::CorrelatedBatches,
        Self::CautiousInterval,
        Self::FewBatches,
        Self::Ties,
        Self::OutsideData,
        Self::FewEffectiveValues,
        Self::Outlier,
        Self::NegativeCorrelation,
        Self::ConstantEnd,
        Self::ReplicationsDisagree,
        Self::NotMixed,
        Self::HeavyTail,
        Self::Cycle,
        Self::UnevenWeights,
        Self::NearEdge,
        Self::WideBandwidth,
        Self::SlightDrift,
        Self::ReplicationsCorrelated,
        Self::NotIndependent,
        Self::CoarseBuckets,
    ];

    pub(crate) fn from_code(code: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|warning| warning.code() == code)
    }

    /// False for a remark that needs nothing of the user.
    pub fn asks_for_action(self) -> bool {
        !matches!(self, Self::CautiousInterval | Self::NegativeCorrelation)
    }

    /// A stable name, as in result tables.
    pub fn code(self) -> &'static str {
        self.code_and_text().0
    }

    fn code_and_text(self) -> (&'static str, &'static str) {
        match self {
            Self::WarmupUnsettled => (
                "warmup_unsettled",
                "The warm-up may be longer than what was dropped. Plot the series, then set the \
                 warm-up or run longer.",
            ),
            Self::CorrelatedBatches => (
                "correlated_batches",
                "Values stay correlated over a large part of this run, so the interval may be too \
                 short. Run longer.",
            ),
            Self::CautiousInterval => (
                "cautious_interval",
                "The batches failed one of four strict tests, so a wider interval is given. This \
                 is common with good data and needs no action.",
            ),
            Self::FewBatches => (
                "few_batches",
                "With so few batches the calibrated critical value is too small for long runs, so \
                 the rule may stop too soon. Use 10 batches or more.",
            ),
            Self::Ties => (
                "ties",
                "Many values near the quantile are equal, so the limits are values that occur in the \
                 data. Both limits are the same value if the quantile clearly lies within the tie.",
            ),
            Self::OutsideData => (
                "outside_data",
                "A limit fell outside the range of the data and was moved to its edge; the truth \
                 may lie beyond it. Run longer.",
            ),
            Self::FewEffectiveValues => (
                "few_effective_values",
                "The data are worth only a few independent values for this target, so the \
                 interval may be too short. Run ten times as long.",
            ),
            Self::Outlier => (
                "outlier",
                "One extreme value makes up most of the error. Check the file for a row of totals \
                 or a line cut short; if the value is real, run at least ten times as long.",
            ),
            Self::NegativeCorrelation => (
                "negative_correlation",
                "Neighbouring values alternate strongly, so the interval is probably longer than \
                 it need be. Check that two series are not interleaved.",
            ),
            Self::ConstantEnd => (
                "constant_end",
                "The series ends in a long run of equal values. Check that the simulation did not \
                 stall, and cut that part off if it did.",
            ),
            Self::ReplicationsDisagree => (
                "replications_disagree",
                "The replications differ by more than their own variation explains. If they should \
                 agree, as MCMC chains should, run each longer or find out why they do not. If each has \
                 a true mean of its own, add replications, since longer ones will not help.",
            ),
            Self::NotMixed => (
                "not_mixed",
                "R-hat is above 1.1, so each replication has seen only a part of the distribution, \
                 and the interval holds only if they began in the steady state. Run each longer.",
            ),
            Self::HeavyTail => (
                "heavy_tail",
                "A tail is so heavy that the variance may be infinite. An interval for the mean \
                 then misses too often, however long the run. A quantile, such as the median, \
                 is safer.",
            ),
            Self::Cycle => (
                "cycle",
                "The series has a cycle that this procedure's batches cut across, so the interval \
                 may be too long or too short. The default procedure allows for cycles.",
            ),
            Self::NearEdge => (
                "near_edge",
                "The point is within three bandwidths of the edge of the data, where the estimate \
                 is biased. Give a smaller bandwidth, or run longer.",
            ),
            Self::WideBandwidth => (
                "wide_bandwidth",
                "The kernel is wide beside the shape of the density here, so the estimate is \
                 biased. Give a smaller bandwidth.",
            ),
            Self::SlightDrift => (
                "slight_drift",
                "The level drifts, though by under 0.5% of its size. The interval was widened to \
                 hold the levels at both ends, and says nothing of later ones.",
            ),
            Self::ReplicationsCorrelated => (
                "replications_correlated",
                "Some replications rise and fall together. If they share random numbers, the \
                 interval is too short, so give each its own seed. A schedule that they all follow \
                 does no harm.",
            ),
            Self::NotIndependent => (
                "not_independent",
                "The values were taken as independent, but neighbours are alike. If they are in \
                 the order in which they were made, the interval is too short; analyze them as a \
                 series.",
            ),
            Self::CoarseBuckets => (
                "coarse_buckets",
                "The width of the buckets makes up most of this interval. Finer buckets would shorten \
                 it, and more data would not.",
            ),
            Self::UnevenWeights => (
                "uneven_weights",
                "A few values carry most of the weight, so the estimate may be biased and the \
                 interval too short. Sample nearer to the target distribution, or run longer.",
            ),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.code_and_text().1)
    }
}
