//! Where a series keeps its values.
//!
//! The start of the series is resident. Past the memory allowed, only the extremes and first value
//! of each block and a checkpoint of the generator for each chunk are kept, and a chunk is made
//! again when it is read. Procedures scan from the start, so a resident prefix beats any cache.

use super::collector::Collector;
use super::keys::{self, Keys};
use super::memory_budget::MemoryBudget;
use super::reaching_blocks;
use super::resident::Resident;
use crate::base::Stop;
use crate::kernel::{BLOCK, Bracket, Extremes, block_extremes};
use crate::process::Generator;
use std::ops::Range;
use std::rc::Rc;

/// How many values are generated, checkpointed and replayed at once.
pub(super) const CHUNK: usize = 2048;
/// Replayed chunks kept, enough for the batch ends that a stopping rule follows.
const REPLAYS_KEPT: usize = 32;
/// What a chunk costs apart from its values: its extremes and sample, and a checkpoint of a built-in.
const CHUNK_OVERHEAD: usize = CHUNK / BLOCK * (size_of::<Extremes>() + size_of::<f64>());
const CHECKPOINT_BYTES: usize = 448;

/// How many values are scanned at once, which bounds the list of their runs.
const SLAB: usize = 1 << 22;

pub(super) struct Store<'a> {
    source: Option<Box<dyn Generator + 'a>>,
    /// Whether to read no more from the source than is asked for.
    frugal: bool,
    failure: Option<Stop>,
    length: usize,
    resident: Resident,
    extremes: Vec<Extremes>,
    /// The first value of each block.
    sample: Vec<f64>,
    keys: Keys,
    /// How many values of this path were searched without keys, counting repeats.
    searched: usize,
    /// For each chunk after the resident ones, the generator at its start.
    checkpoints: Vec<Box<dyn Generator>>,
    /// Chunks made again, most recently used first.
    replays: Vec<(usize, Vec<f64>)>,
    buffer: Vec<f64>,
    /// A range that is not all resident, made contiguous.
    copy: Vec<f64>,
    runs: Vec<Range<usize>>,
    budget: Rc<MemoryBudget>,
}

/// `range` cut at the boundaries of chunks.
pub(super) fn pieces(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let chunks = range.start / CHUNK..if range.is_empty() { 0 } else { range.end.div_ceil(CHUNK) };
    chunks.map(move |chunk| range.start.max(chunk * CHUNK)..range.end.min((chunk + 1) * CHUNK))
}

impl<'a> Store<'a> {
    pub fn new(budget: Rc<MemoryBudget>) -> Self {
        Self {
            source: None,
            frugal: false,
            failure: None,
            length: 0,
            resident: Resident::default(),
            extremes: Vec::new(),
            sample: Vec::new(),
            keys: Keys::default(),
            searched: 0,
            checkpoints: Vec::new(),
            replays: Vec::new(),
            buffer: Vec::new(),
            copy: Vec::new(),
            runs: Vec::new(),
            budget,
        }
    }

    /// Forgets the path but keeps its memory: fresh pages cost as much as generating.
    pub fn clear(&mut self) {
        self.source = None;
        self.failure = None;
        self.length = 0;
        self.resident.clear();
        self.extremes.clear();
        self.sample.clear();
        self.keys.clear();
        self.searched = 0;
        self.checkpoints.clear();
        self.replays.iter_mut().for_each(|(chunk, _)| *chunk = usize::MAX);
        self.budget.forget_paths();
    }

    pub fn attach(&mut self, source: Result<Box<dyn Generator + 'a>, Stop>, frugal: bool) {
        self.frugal = frugal;
        match source {
            Ok(mut source) => {
                source.heed(&self.budget.limits.cancel);
                self.source = Some(source);
            }
            Err(stop) => self.failure = Some(stop),
        }
    }

    /// Takes `values` as the whole series.
    pub fn adopt(&mut self, values: Vec<f64>) -> Result<(), Stop> {
        if !block_extremes(&values, &mut self.extremes) {
            return Err(not_finite(&values, 0));
        }
        self.sample.extend(values.iter().step_by(BLOCK));
        self.length = values.len();
        self.resident = Resident::from(values);
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.length
    }

    /// Extends the series to at least `length`; false if the source ends first.
    pub fn grow(&mut self, length: usize) -> Result<bool, Stop> {
        while self.length < length {
            self.check_interrupt()?;
            if let Some(failure) = &self.failure {
                return Err(failure.clone());
            }
            if self.source.is_none() {
                return Ok(false);
            }
            self.failure = self.append_chunk(length).err();
        }
        Ok(true)
    }

    pub fn check_interrupt(&self) -> Result<(), Stop> {
        if self.budget.limits.cancel.is_requested() {
            return Err(Stop::Interrupted);
        }
        Ok(())
    }

    fn append_chunk(&mut self, length: usize) -> Result<(), Stop> {
        let Some(source) = &mut self.source else { return Ok(()) };
        let budget = &*self.budget;
        let rest_of_chunk = CHUNK - self.length % CHUNK;
        let wanted =
            if self.frugal { rest_of_chunk.min(length - self.length) } else { rest_of_chunk };
        let new_bytes = self.resident.bytes_to_hold(self.length + wanted);
        let forget =
            wanted == CHUNK && !(budget.may_keep(new_bytes) && self.checkpoints.is_empty());
        let checkpoint = if forget { source.checkpoint() } else { None };
        budget.check(if checkpoint.is_some() { CHECKPOINT_BYTES } else { new_bytes })?;

        self.buffer.resize(CHUNK, 0.0);
        let count = source.fill(&mut self.buffer[..wanted])?.min(wanted);
        let mut values = &self.buffer[..count];
        let first_block = self.length / BLOCK;
        if let Some(checkpoint) = checkpoint {
            if count < CHUNK {
                return Err(Stop::BadData("a generator with checkpoints must never end".into()));
            }
            self.checkpoints.push(checkpoint);
            budget.add_overhead(CHECKPOINT_BYTES);
        } else {
            self.resident.append(values, budget);
            if !self.length.is_multiple_of(BLOCK) {
                values = &self.resident[first_block * BLOCK..];
            }
        }
        budget.add_overhead(CHUNK_OVERHEAD * count / CHUNK);
        self.extremes.truncate(first_block);
        if !block_extremes(values, &mut self.extremes) {
            return Err(not_finite(values, first_block * BLOCK));
        }
        self.sample.truncate(first_block);
        self.sample.extend(values.iter().step_by(BLOCK));
        if self.length + count > self.resident.len() {
            // The newest chunk is usually read next.
            self.promote(self.length / CHUNK);
            std::mem::swap(&mut self.replays[0].1, &mut self.buffer);
        } else if self.keys.blocks().len() == first_block {
            self.keys.extend(values, &self.extremes[first_block..], budget);
        }
        self.length += count;
        if count == 0 {
            self.source = None;
        }
        Ok(())
    }

    /// The keys and the values, if there are keys for a search in `range`.
    ///
    /// Making keys costs about two searches without them, so it waits until that much is spent.
    pub fn keyed(&mut self, range: Range<usize>) -> Option<(&Keys, &[f64])> {
        if self.keys.scale.is_none() {
            if self.searched >= 2 * self.length {
                self.keys.scale = Some(keys::scale_for(&self.sample[self.sample.len() / 2..]));
                let values = &self.resident[..self.length.min(self.resident.len())];
                self.keys.extend(values, &self.extremes, &self.budget);
            }
            self.searched += range.len();
        }
        (range.end <= self.keys.blocks().len() * BLOCK).then_some((&self.keys, &self.resident))
    }

    pub fn budget(&self) -> &Rc<MemoryBudget> {
        &self.budget
    }

    pub fn extremes(&self) -> &[Extremes] {
        &self.extremes
    }

    /// Evenly spaced values of `range`, which cost no reading of the path.
    pub fn sample(&self, range: Range<usize>) -> &[f64] {
        &self.sample[range.start.div_ceil(BLOCK)..range.end.div_ceil(BLOCK)]
    }

    /// The values at `range`, which lies within one chunk.
    #[inline]
    pub fn piece(&mut self, range: Range<usize>) -> &[f64] {
        if range.end <= self.resident.len() || range.is_empty() {
            return self.resident.get(range).unwrap_or_default();
        }
        let chunk = range.start / CHUNK;
        &self.replay(chunk)[range.start - chunk * CHUNK..range.end - chunk * CHUNK]
    }

    /// Brings the place for `chunk` to the front of the replays; true if it already holds it.
    fn promote(&mut self, chunk: usize) -> bool {
        let found = self.replays.iter().position(|(kept, _)| *kept == chunk);
        if found.is_none() && self.replays.len() < REPLAYS_KEPT {
            self.budget.add_working(CHUNK * size_of::<f64>());
            self.replays.push((usize::MAX, vec![0.0; CHUNK]));
        }
        let slot = found.unwrap_or(self.replays.len() - 1);
        self.replays[..=slot].rotate_right(1);
        self.replays[0].0 = chunk;
        found.is_some()
    }

    fn replay(&mut self, chunk: usize) -> &[f64] {
        if !self.promote(chunk) {
            let checkpoint = &self.checkpoints[chunk - self.resident.len() / CHUNK];
            let filled = checkpoint.checkpoint().map(|mut copy| copy.fill(&mut self.replays[0].1));
            assert_eq!(filled, Some(Ok(CHUNK)), "a generator's checkpoint must repeat its values");
        }
        &self.replays[0].1
    }

    /// The values at `range` as one slice, with the extremes of all blocks of the series.
    pub fn contiguous(&mut self, range: Range<usize>) -> Result<(&[f64], &[Extremes]), Stop> {
        if range.end <= self.resident.len() {
            return Ok((self.resident.get(range).unwrap_or_default(), &self.extremes));
        }
        self.budget.claim(range.len().saturating_sub(self.copy.capacity()) * size_of::<f64>())?;
        let mut copy = std::mem::take(&mut self.copy);
        copy.clear();
        copy.reserve_exact(range.len());
        for piece in pieces(range) {
            copy.extend_from_slice(self.piece(piece));
        }
        self.copy = copy;
        Ok((&self.copy, &self.extremes))
    }

    /// Visits the parts of `range` whose blocks reach `bracket`, each with its first index.
    /// Returns how many of the other values are below it.
    #[inline]
    pub fn scan(
        &mut self,
        range: Range<usize>,
        bracket: Bracket,
        mut visit: impl FnMut(usize, &[f64]),
    ) -> usize {
        let mut runs = std::mem::take(&mut self.runs);
        let mut below = 0;
        for start in range.clone().step_by(SLAB) {
            below += reaching_blocks::find(
                &self.extremes,
                start..range.end.min(start + SLAB),
                bracket,
                &mut runs,
            );
            for (index, run) in runs.iter().enumerate() {
                reaching_blocks::look_ahead(&self.resident, 0, &runs, index);
                visit(run.start, self.piece(run.clone()));
            }
        }
        self.runs = runs;
        below
    }

    /// Shows `collector` the values at `range`.
    pub fn collect(&mut self, range: Range<usize>, bracket: Bracket, collector: &mut Collector) {
        let budget = self.budget.clone();
        collector.below +=
            self.scan(range, bracket, |_, values| collector.take(values, bracket, &budget));
    }
}

fn not_finite(values: &[f64], offset: usize) -> Stop {
    let index = values.iter().position(|x| !x.is_finite()).unwrap_or(0);
    let place = crate::base::text::grouped(offset + index + 1);
    Stop::BadData(format!("value {place} is {}; every value must be finite", values[index]))
}
