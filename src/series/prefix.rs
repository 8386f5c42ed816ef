//! The values near a quantile of a range that keeps growing at its end.
//!
//! A sequential procedure takes its point estimate from ever more values with the same start.
//! The estimate moves little, so each time only the new values need reading.

use super::collector::Collector;
use super::store::Store;
use crate::kernel::Bracket;
use std::ops::Range;

#[derive(Default)]
pub(super) struct Prefix {
    /// What has been read, and against which bracket.
    read: Option<(Range<usize>, Bracket)>,
    pub collector: Collector,
}

impl Prefix {
    pub fn forget(&mut self) {
        self.read = None;
    }

    /// Reads on to the end of `range`; false if what has been read is not its start, or if the
    /// bracket is too wide to keep for so many values.
    pub fn extend(&mut self, store: &mut Store, range: Range<usize>) -> bool {
        let most = store.budget().limits.bytes / 32 / size_of::<f64>();
        let kept = self.collector.inside().len();
        match &mut self.read {
            Some((read, bracket))
                if read.start == range.start
                    && read.end <= range.end
                    && kept.saturating_mul(range.len()) / read.len() <= most =>
            {
                store.collect(read.end..range.end, *bracket, &mut self.collector);
                read.end = range.end;
                true
            }
            _ => false,
        }
    }

    pub fn restart(&mut self, store: &mut Store, range: Range<usize>, bracket: Bracket) {
        self.collector.clear();
        store.collect(range.clone(), bracket, &mut self.collector);
        self.read = Some((range, bracket));
    }
}
