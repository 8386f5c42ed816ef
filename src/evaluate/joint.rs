//! How often the intervals for several targets, from one path, all cover at once.

use super::Measured;
use crate::base::text::gathered;
use crate::spec::Cell;
use crate::study::Run;

/// For each cell, the joint coverage of all cells that differ from it only in their target.
/// It is over the replications in which each gave an interval, and `None` for a lone target.
pub(super) fn coverages(run: &Run) -> Vec<Option<Measured>> {
    let cells = &run.design.cells;
    let terms = |&index: &usize| {
        let Cell { process, procedure, goal, .. } = cells[index];
        (process, procedure, goal.confidence, goal.precision)
    };
    let mut joint = vec![None; cells.len()];
    for group in gathered(0..cells.len(), terms).into_iter().filter(|group| group.len() > 1) {
        let all_cover = |replication| {
            group.iter().try_fold(true, |so_far, &index| {
                let interval = run.results.of(cells[index].key).get(replication)?.interval()?;
                Some(interval.covers(cells[index].truth?) && so_far)
            })
        };
        let replications = run.results.of(cells[group[0]].key).keys();
        let outcomes: Vec<f64> = replications.filter_map(all_cover).map(f64::from).collect();
        let coverage = (!outcomes.is_empty()).then(|| Measured::mean_of(&outcomes)).flatten();
        group.iter().for_each(|&index| joint[index] = coverage);
    }
    joint
}
