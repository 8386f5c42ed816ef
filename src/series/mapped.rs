//! Reading one series as the source of another.

use super::Series;
use crate::base::Stop;
use crate::process::Generator;
use std::cell::RefCell;
use std::rc::Rc;

/// Whoever takes the values keeps them, and makes working copies.
pub(crate) const COPIED_BYTES: usize = 3 * size_of::<f64>();

/// Gives the values of a series from its start, each through a function.
pub(crate) struct MappedSeries<'s, 'a, F> {
    series: Rc<RefCell<&'s mut Series<'a>>>,
    read: usize,
    map: F,
}

impl<'s, 'a, F> MappedSeries<'s, 'a, F> {
    pub fn new(series: &'s mut Series<'a>, map: F) -> Self {
        Self { series: Rc::new(RefCell::new(series)), read: 0, map }
    }

    /// A second reader of the same series, which leaves the values as they are.
    pub(super) fn unmapped(&self) -> MappedSeries<'s, 'a, fn(f64) -> f64> {
        MappedSeries { series: self.series.clone(), read: 0, map: |x| x }
    }
}

impl<F: Fn(f64) -> f64> Generator for MappedSeries<'_, '_, F> {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        let series = &mut **self.series.borrow_mut();
        let end = match series.require(self.read + out.len()) {
            Err(Stop::NeedsMoreData { .. }) => series.at_hand(),
            result => result.map(|()| self.read + out.len())?,
        };
        series.will_allocate(end.saturating_mul(series.share * COPIED_BYTES))?;
        let mut slots = out.iter_mut();
        series.for_each_piece(self.read..end, |piece| {
            piece.iter().zip(&mut slots).for_each(|(&x, slot)| *slot = (self.map)(x));
        })?;
        Ok(end - std::mem::replace(&mut self.read, end))
    }
}
