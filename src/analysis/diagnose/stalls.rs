//! Series that are constant, or become so.

use crate::analysis::finding::Finding;
use crate::procedure::block_score::LEAST_VALUES;
use crate::procedure::guard::Stay;

/// A refusal if no value differs from the first. `runs` stand for `stay` values.
pub(super) fn constant(runs: &[&[f64]], stay: usize) -> Option<Finding> {
    let value = runs[0][0];
    let is_constant = stay >= LEAST_VALUES && runs.iter().copied().flatten().all(|x| *x == value);
    is_constant.then_some(Finding::Constant { value, stay, is_whole: true })
}

/// A refusal that names a series which has stopped for good, and the names of those that may have.
pub(super) fn find(runs: &[&[f64]], names: &[String]) -> (Option<Finding>, Vec<String>) {
    let stays: Vec<Stay> = runs.iter().map(|run| Stay::of(run)).collect();
    let is_whole = |at: usize| stays[at].length == runs[at].len();
    let (stopped, moving): (Vec<usize>, Vec<usize>) =
        (0..runs.len()).partition(|&at| is_whole(at) || stays[at].is_stall(runs[at].len()));
    let suspects = moving.iter().filter(|&&at| stays[at].is_suspect(runs[at].len()));
    let suspects = suspects.map(|&at| names[at].clone()).collect();
    if moving.is_empty() {
        // Runs that each keep one value of their own still have a spread between them.
        let stalled = stopped.iter().find(|&&at| !is_whole(at)).map(|&at| stays[at]);
        return (
            stalled.map(|stay| Finding::Constant {
                value: stay.value,
                stay: stay.length,
                is_whole: false,
            }),
            suspects,
        );
    }
    // A short run may stay at a value, such as 0, at which the others often stay too.
    let is_stuck = |&index: &usize| {
        let longest_stay = |&at: &usize| {
            runs[at].split(|x| *x != stays[index].value).map(<[f64]>::len).max().unwrap_or(0)
        };
        stays[index].length > (4 * moving.iter().map(longest_stay).max().unwrap_or(0)).max(9)
    };
    let stuck: Vec<usize> = stopped.into_iter().take(100).filter(is_stuck).collect();
    let refusal = stuck.first().map(|&first| Finding::Stuck {
        names: stuck.iter().map(|&at| names[at].clone()).collect(),
        value: stays[first].value,
        stay: stays[first].length,
        is_whole: is_whole(first),
    });
    (refusal, suspects)
}
