//! Brings replications that are histograms into one form, and drops whole histograms at their ends.

use super::recorder::{Budget, Condenser, Focus};
use super::rows::Preparation;
use super::{Output, Recording};
use crate::base::failure::Result;
use crate::base::{Bin, Histograms};

impl Recording {
    /// Rows with counts, as histograms whose buckets have the `bounds` of their values.
    pub(crate) fn into_histograms(
        self,
        bounds: impl Fn(f64) -> [f64; 2],
        excludes_lower: bool,
    ) -> Self {
        let counts = self.counts.unwrap_or_default();
        let rows: Vec<usize> = (0..self.values.len()).collect();
        let are_together =
            |a: &usize, b: &usize| self.intervals.as_ref().is_some_and(|ids| ids[*a] == ids[*b]);
        let bin = |&row: &usize| {
            let [lower, upper] = bounds(self.values[row]);
            let bin = Bin::between(lower, upper, counts[row]);
            let is_inside = lower < self.values[row] && self.values[row] < upper;
            Bin { mean: if is_inside { self.values[row] } else { bin.mean }, ..bin }
        };
        let blocks = rows.chunk_by(are_together).map(|rows| rows.iter().map(bin));
        let about = Histograms { values_per_weight: 1.0, excludes_lower, ..Histograms::default() };
        Self { label: self.label.clone(), ..Self::of_histograms(blocks, about) }
    }

    /// The rows that are left when whole histograms are dropped for the warm-up and the cool-down.
    pub(super) fn histograms_kept(&self, how: &Preparation) -> std::ops::Range<usize> {
        let (Some(about), Some(counts), Some(ids)) =
            (&self.histograms, &self.counts, &self.intervals)
        else {
            return 0..self.values.len();
        };
        let to_drop = |rows: &mut dyn Iterator<Item = usize>, values: usize| {
            let (mut passed, mut last) = (0.0, None);
            let is_dropped = |&row: &usize| {
                let is_dropped = passed < values as f64 || last == Some(ids[row]);
                passed += match about.values_in_each() {
                    Some(_) if last == Some(ids[row]) => 0.0,
                    Some(each) => each as f64,
                    None => about.values_per_weight * counts[row],
                };
                last = Some(ids[row]);
                is_dropped
            };
            rows.take_while(is_dropped).count()
        };
        let end = ids.len() - to_drop(&mut (0..ids.len()).rev(), how.cooldown);
        to_drop(&mut (0..end), how.warmup)..end
    }
}

/// If any replication was kept in blocks, all are brought to blocks of one size.
pub(super) fn aligned(mut recordings: Vec<Recording>, how: &Preparation) -> Result<Vec<Recording>> {
    let size_of = |one: &Recording| one.histograms.as_ref()?.block_size;
    if !recordings.iter().any(|one| size_of(one).is_some()) {
        return Ok(recordings);
    }
    for one in recordings.iter_mut().filter(|one| one.histograms.is_none()) {
        *one = in_blocks(std::mem::take(one), how)?;
    }
    let largest = recordings.iter().filter_map(size_of).max();
    let scales = recordings.iter().flat_map(|one| &one.histograms).map(|about| about.log_scale);
    let scale = scales.fold(f64::NEG_INFINITY, f64::max);
    for one in &mut recordings {
        if let (Some(about), Some(weights)) = (&mut one.histograms, &mut one.counts) {
            let factor = libm::exp(about.log_scale - scale).max(1e-200);
            weights.iter_mut().for_each(|weight| *weight *= factor);
            about.values_per_weight /= factor;
        }
        let Some((own, largest)) = size_of(one).zip(largest) else { continue };
        one.intervals
            .iter_mut()
            .flatten()
            .for_each(|id| *id /= (largest / own).min(1 << 31) as u32);
        one.histograms.iter_mut().for_each(|about| about.block_size = Some(largest));
    }
    Ok(recordings)
}

fn in_blocks(recording: Recording, how: &Preparation) -> Result<Recording> {
    let name = recording.label.clone().unwrap_or_default();
    let budget = Budget { bytes: super::Recorder::USUAL_BYTES, focus: Focus::default() };
    let mut condenser = Condenser::new(budget, how.skips_invalid);
    let output = Output { group: Vec::new(), column: None, replications: Ok(vec![recording]) };
    condenser.absorb(vec![output], &name);
    Ok(condenser.outputs().swap_remove(0).replications?.pop().unwrap_or_default())
}
