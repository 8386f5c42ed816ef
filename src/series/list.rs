//! A sorted, doubly linked list that can grow at both ends without changing any rank.
//!
//! A rank may be negative, and is kept at the place `origin` + rank. The place just past each end
//! has links too, and becomes the nearest of those that are added there.

use super::memory_budget::MemoryBudget;
use crate::base::Stop;
use std::ops::Range;

pub(super) const UP: usize = 0;
pub(super) const DOWN: usize = 1;

#[derive(Default)]
pub(super) struct List {
    pub values: Vec<f64>,
    /// The nearest remaining places above and below.
    pub links: Vec<[u32; 2]>,
    origin: usize,
    /// Removed values keep their ranks.
    pub ranks: Range<i32>,
}

impl List {
    #[inline(always)]
    pub fn place(&self, rank: i32) -> usize {
        self.origin.wrapping_add_signed(rank as isize)
    }

    pub fn clear(&mut self, budget: &MemoryBudget) -> Result<(), Stop> {
        self.ranks = 0..0;
        self.reserve(budget)?;
        self.links[self.origin - 1][UP] = self.origin as u32;
        self.links[self.origin][DOWN] = self.origin as u32 - 1;
        Ok(())
    }

    /// Adds each of `items` at the end in `direction`. `value_of` is told the item's rank, and its
    /// values must rise.
    pub fn extend<T>(
        &mut self,
        direction: usize,
        items: impl ExactSizeIterator<Item = T>,
        budget: &MemoryBudget,
        mut value_of: impl FnMut(i32, T) -> f64,
    ) -> Result<(), Stop> {
        let count = items.len() as i32;
        let Range { start, end } = self.ranks;
        let (added, old_end, new_end) = match direction {
            UP => (end..end + count, end, end + count),
            _ => (start - count..start, start - 1, start - 1 - count),
        };
        self.ranks = start.min(added.start)..end.max(added.end);
        self.reserve(budget)?;
        let [first, old_end, new_end] =
            [added.start, old_end, new_end].map(|rank| self.place(rank));
        for ((value, rank), item) in self.values[first..].iter_mut().zip(added.clone()).zip(items) {
            *value = value_of(rank, item);
        }
        let inwards = 1 - direction;
        let last_remaining = self.links[old_end][inwards];
        let neighbours = |place: u32| [place + 1, place.wrapping_sub(1)];
        for (links, place) in self.links[first..][..added.len()].iter_mut().zip(first as u32..) {
            *links = neighbours(place);
        }
        self.links[new_end] = neighbours(new_end as u32);
        self.links[old_end][inwards] = last_remaining;
        Ok(())
    }

    /// Makes places for `ranks` and both ends.
    fn reserve(&mut self, budget: &MemoryBudget) -> Result<(), Stop> {
        const BYTES_EACH: usize = size_of::<f64>() + size_of::<[u32; 2]>();
        let needed_below = self.ranks.start.unsigned_abs() as usize + 1;
        let shift = if needed_below > self.origin { needed_below * 5 / 4 - self.origin } else { 0 };
        let length = shift + self.links.len().max(self.place(self.ranks.end) + 1);
        if length > self.links.len() {
            budget.claim((length - self.links.len()) * BYTES_EACH)?;
            self.values.resize(length, 0.0);
            self.links.resize(length, [0; 2]);
        }
        if shift > 0 {
            self.origin += shift;
            self.values.rotate_right(shift);
            self.links.rotate_right(shift);
            for link in self.links.as_flattened_mut() {
                *link = link.wrapping_add(shift as u32);
            }
        }
        Ok(())
    }
}
