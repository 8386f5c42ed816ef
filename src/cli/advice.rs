//! Which procedures to start with, and when one would want each of the others.

/// In the order in which `harness list` shows them.
pub(super) const RECOMMENDED: [&str; 4] = ["auto", "block_score", "block_score_seq", "sqsts"];

const OCCASIONS: &[(&str, &str)] = &[
    ("short_run", "You have one run of 5 to about 33,000 values; it is the default there"),
    ("independent_values", "The values are independent, as the results of whole replications are"),
    ("pooled_replications", "You have three or more replications; it is the default there"),
    ("between_replications", "Each replication may have a level of its own, as forks do"),
    ("terminating", "Each replication is a whole episode, such as a day that starts empty"),
    ("compare", "You study how well `harness compare` tells the two systems of a `pair` apart"),
    (
        "block_score_histograms",
        "You study what `--memory` or a `Recorder` costs in coverage and length",
    ),
    ("driver", "You study when `--run` stops, what it decides and which system it selects"),
    ("rinott", "You need the classical baseline for selecting the best, with two stages"),
    ("kn", "You need the usual sequential baseline for selecting from independent values"),
    ("kn_plus", "You select from one long run of each system, and know a good batch size"),
    ("kn_plus_plus", "You select from long runs, and let the batch size grow with them"),
    ("naive_t", "The values are independent, or you want to show the cost of assuming so"),
    ("batch_means", "You want the textbook interval, which any reader can check by hand"),
    ("fishman_batch_means", "You want a test to choose the batch size, or need MSER-5Y"),
    ("overlapping_batch_means", "You know a good batch size, and want a steadier interval from it"),
    ("lugsail", "The run is short for its correlation, and you would rather err on the long side"),
    ("sts_area", "You study estimators of the variance from standardized time series"),
    ("sts_cvm", "You want a standardized time series estimator that varies less than the area"),
    ("spectral", "You need to match a lag-window estimate, such as Newey and West's"),
    ("heidelberger_welch", "You want a symmetric interval that holds up in fairly short runs"),
    ("autoregressive", "The series is close to a linear autoregression"),
    ("regenerative", "The values are waits in a queue that often empties"),
    ("lbatch", "You compare with LABATCH.2, and prefer many batches to safe coverage"),
    ("abatch", "You compare with LABATCH.2, and want its more cautious rule"),
    ("n_skart", "The data are skewed, and a refusal is better for you than a short interval"),
    ("skart", "The simulator can go on, but its values are dear"),
    ("law_carson", "You want the classical sequential baseline"),
    ("spsts", "Values are cheap, and coverage matters more than the run length"),
    ("asap3", "You need the batch means baseline of later papers on sequential procedures"),
    ("wassp", "You need the spectral baseline of later papers on sequential procedures"),
    ("chow_robbins", "The values are independent, as the results of whole replications are"),
    ("sts_stopping", "You want a rule that is valid as the precision gets fine, with few batches"),
    ("two_stage", "You must fix the run length after one pilot run"),
    ("glynn_whitt", "The precision is so fine that the run will dwarf the correlation"),
    ("sequest", "You compare with the Sequest papers, for p from 0.05 to 0.95"),
    ("sequem", "p is 0.99 or beyond, and coverage matters more than the run length"),
    ("fquest", "You have one run, and want the published fixed-sample form of SQSTS"),
    ("firquest", "You have several replications, and want the published form of FQUEST for them"),
    ("batch_quantiles", "You want SQSTS's intervals on batches of your choice, with no tests"),
    ("maximum_transform", "p is extreme, and the sample size is fixed"),
    ("overlapping_batch_quantiles", "The run is too short for many separate batches"),
    ("seila", "The values are waits in a queue that often empties, and the target is a quantile"),
    ("indicator_ess", "You need to match the quantile intervals of ArviZ or posterior"),
    ("order_statistics", "The values are independent, and you want an exact interval"),
    ("cornish_fisher", "The values are nearly normal; on skewed ones it is biased"),
    ("raatikainen", "You want to see what a P² estimate in constant memory costs in coverage"),
    ("quasi_independent", "You need the baseline that thins a series until it looks independent"),
    ("resampling_stopping", "The values are independent, and a quantile must meet a precision"),
    ("sequential_sectioning", "Independent copies run side by side until they meet a precision"),
    ("fixed_sectioning", "You need the fixed-length comparator of `sequential_sectioning`"),
    ("replication_deletion", "You have long independent replications, or a finite horizon"),
    ("command", "The procedure is a program of your own"),
];

/// When one would want the procedure `name`, if it is built in and not among the recommended.
pub(super) fn occasion(name: &str) -> Option<&'static str> {
    OCCASIONS.iter().find(|(known, _)| *known == name).map(|(_, occasion)| *occasion)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::registry::Registry;

    #[test]
    fn each_procedure_is_recommended_or_has_its_occasion() {
        let registry = Registry::builtin();
        for name in registry.procedures.iter().map(|kind| kind.name) {
            assert_ne!(RECOMMENDED.contains(&name), occasion(name).is_some(), "{name}");
        }
        for (name, _) in OCCASIONS {
            assert!(registry.procedure_kind(name).is_ok(), "{name}");
        }
    }
}
