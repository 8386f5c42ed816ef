//! The constants of one look, each a parameter.

use crate::base::Parameters;
use crate::base::parameters::POSITIVE;

#[derive(Clone)]
pub(crate) struct Constants {
    pub blocks: usize,
    pub drop_share: f64,
    pub find_transient: bool,
    pub transient_errors: f64,
    pub variance_floor: f64,
    pub least_degrees: f64,
    pub lean: f64,
    pub central_lean: f64,
    pub least_base: f64,
    pub extrapolate_below: f64,
    pub skew_lean: f64,
    pub max_skew_lean: f64,
    pub skew_reach: usize,
    pub skew_degrees: f64,
    pub pilot_factor: f64,
    pub max_tail_error: f64,
    pub max_share_error: f64,
    pub max_skewness: f64,
    pub max_width: f64,
}

impl Constants {
    /// A run that can grow has a safeguard of its own, and so its own `max_skewness`.
    pub fn read(parameters: &mut Parameters, max_skewness: f64) -> Self {
        let blocks = parameters.count(
            "blocks",
            512,
            32..=16_384,
            "The least number of blocks, over all series",
        );
        let find_transient = parameters.flag(
            "find_transient",
            true,
            "Whether to drop more where the block means show a transient",
        );
        let skew_reach = parameters.count(
            "skew_reach",
            64,
            1..=16_384,
            "The most neighbouring blocks that enter the skewness",
        );
        let mut number =
            |name, default: f64, range, help| parameters.number(name, default, range, help);
        Self {
            blocks,
            find_transient,
            skew_reach,
            drop_share: number(
                "drop_share",
                1.0 / 32.0,
                0.0..=0.5,
                "The share of each series that is always dropped",
            ),
            transient_errors: number(
                "transient_errors",
                10.0,
                0.0..=1e6,
                "How many standard errors from the rest a longer transient must be",
            ),
            variance_floor: number(
                "variance_floor",
                0.25,
                0.001..=1.0,
                "The least variance, as a share of what independent blocks would give",
            ),
            least_degrees: number(
                "least_degrees",
                2.0,
                1.0..=100.0,
                "The fewest degrees of freedom",
            ),
            lean: number(
                "lean",
                0.75,
                0.0..=2.0,
                "For a quantile: far in the tail, the variance grows as the odds to 2 + 2 × this",
            ),
            central_lean: number(
                "central_lean",
                1.0,
                0.0..=4.0,
                "For the median: the share of the mean's lean that the counts get",
            ),
            least_base: number(
                "least_base",
                0.05,
                0.001..=0.9,
                "For a quantile: the least value of 1 + gte, which bounds how far out a limit can go",
            ),
            extrapolate_below: number(
                "extrapolate_below",
                0.25,
                0.0..=0.5,
                "For a quantile: the tail share below which the far limit may pass the data",
            ),
            skew_lean: number(
                "skew_lean",
                1.0,
                0.0..=2.0,
                "The lean for each unit of the estimate's skewness",
            ),
            max_skew_lean: number("max_skew_lean", 0.12, 0.0..=2.0, "The most lean from skewness"),
            skew_degrees: number(
                "skew_degrees",
                2.0,
                POSITIVE,
                "For the mean: the degrees of freedom are at most this over the squared skewness",
            ),
            pilot_factor: number(
                "pilot_factor",
                4.0,
                1.0..=1000.0,
                "For a quantile: the shortfall is judged at this multiple of the tail's share",
            ),
            max_tail_error: number(
                "max_tail_error",
                0.32,
                POSITIVE,
                "For a quantile: the relative error of the tail's share at a shortfall of 1",
            ),
            max_share_error: number(
                "max_share_error",
                0.1,
                POSITIVE,
                "For a quantile: one over the root of the effective sample size at a shortfall of 1",
            ),
            max_skewness: number(
                "max_skewness",
                max_skewness,
                POSITIVE,
                "For the mean: the estimate's skewness at a shortfall of 1",
            ),
            max_width: number(
                "max_width",
                48.0 / 512.0,
                0.02..=1.0,
                "The share of the run that the correlation spans at a shortfall of 1",
            ),
        }
    }
}
