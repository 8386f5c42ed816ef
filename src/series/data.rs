//! The input of a procedure: one series, or several independent ones.

use super::memory_budget::{Limits, MemoryBudget};
use super::order::Workspace;
use super::store::Store;
use super::{MappedSeries, Series};
use crate::base::{Batches, Cancel, Invalid, Stop};
use crate::process::{Generator, Process};
use crate::random::Stream;
use std::cell::RefCell;
use std::rc::Rc;

/// The default limit on the values that one run of a procedure may use.
pub(crate) const DEFAULT_MAX_SAMPLES: usize = 2_000_000_000;

/// One decision of a procedure.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub step: &'static str,
    pub batches: Batches,
    pub what: String,
}

pub(super) type Trace = Option<Rc<RefCell<Vec<Step>>>>;

/// The series that a procedure may read.
///
/// ```
/// let mut data = steady_harness::Data::from_values(vec![1.0, 2.0, 6.0])?;
/// assert_eq!(data.series().mean(0..3)?, 3.0);
/// # Ok::<(), steady_harness::Stop>(())
/// ```
pub struct Data<'a> {
    all: Vec<Series<'a>>,
    /// How many of `all` belong to the current input; the rest only hold memory for reuse.
    started: usize,
    /// Where further series come from.
    process: Option<(&'a dyn Process, Stream)>,
    budget: Rc<MemoryBudget>,
    max_samples: usize,
    trace: Trace,
}

struct Pulled<I>(I);

impl<I: Iterator<Item = f64>> Generator for Pulled<I> {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        Ok(out.iter_mut().zip(&mut self.0).map(|(slot, x)| *slot = x).count())
    }
}

impl<'a> Data<'a> {
    pub(crate) fn empty(limits: Limits) -> Self {
        Self {
            all: Vec::new(),
            started: 0,
            process: None,
            budget: MemoryBudget::new(limits),
            max_samples: DEFAULT_MAX_SAMPLES,
            trace: None,
        }
    }

    /// One given series. It fails if a value is NaN or infinite.
    pub fn from_values(values: Vec<f64>) -> Result<Self, Stop> {
        Self::from_replications(vec![values])
    }

    /// Several independent series. It fails if a value is NaN or infinite.
    pub fn from_replications(replications: Vec<Vec<f64>>) -> Result<Self, Stop> {
        let mut data = Self::empty(Limits::default());
        for values in replications {
            data.next_store().adopt(values)?;
        }
        Ok(data)
    }

    /// One series that takes from `values` only as many as a procedure asks for.
    pub fn from_iterator(values: impl IntoIterator<Item = f64> + 'a) -> Self {
        Self::from_generator(Box::new(Pulled(values.into_iter())))
    }

    /// One series that takes from `generator` only as many values as a procedure asks for.
    pub fn from_generator(generator: Box<dyn Generator + 'a>) -> Self {
        let mut data = Self::empty(Limits::default());
        data.next_store().attach(Ok(generator), true);
        data
    }

    /// Paths of `process`: series `i` is on substream `i` of `stream`.
    pub fn from_process(process: &'a dyn Process, stream: Stream) -> Self {
        let mut data = Self::empty(Limits::default());
        data.restart(process, stream);
        data
    }

    /// The first `count` series, with each value put through `map`.
    pub(crate) fn mapped<'s>(
        &'s mut self,
        count: usize,
        map: impl Fn(f64) -> f64 + Copy + 's,
    ) -> Result<Data<'s>, Stop> {
        // The copies declare the memory to this input's budget.
        let limits = Limits { cancel: self.cancel().clone(), ..Limits::default() };
        let mut mapped = Data::empty(limits.clone());
        mapped.max_samples = self.max_samples;
        mapped.trace = self.trace.clone();
        for series in self.sections(count)? {
            let copy = MappedSeries::new(series, map);
            let mut original = Data::empty(limits.clone());
            original.max_samples = mapped.max_samples;
            original.next_store().attach(Ok(Box::new(copy.unmapped())), true);
            mapped.next_store().attach(Ok(Box::new(copy)), true);
            mapped.all[mapped.started - 1].original = original.all.pop().map(Box::new);
        }
        Ok(mapped)
    }

    /// The process whose paths these are.
    pub(crate) fn process(&self) -> Option<&'a dyn Process> {
        self.process.map(|(process, _)| process)
    }

    /// The same, with the stream of the first path.
    pub(crate) fn origin(&self) -> Option<(&'a dyn Process, Stream)> {
        self.process
    }

    /// Limits the values that a procedure may use, over all series. The default is 2e9.
    pub fn set_max_samples(&mut self, max_samples: usize) {
        self.max_samples = max_samples;
    }

    /// Moves on to other paths, reusing the memory.
    pub fn restart(&mut self, process: &'a dyn Process, stream: Stream) {
        for series in &mut self.all[..self.started] {
            series.store.clear();
            series.order.forget_results();
        }
        self.started = 0;
        self.process = Some((process, stream));
    }

    fn next_store(&mut self) -> &mut Store<'a> {
        if self.started == self.all.len() {
            self.all.push(Series {
                store: Store::new(self.budget.clone()),
                order: Workspace::new(self.budget.clone()),
                trace: None,
                max_samples: self.max_samples,
                share: 1,
                projection: 0,
                furthest: 0,
                original: None,
            });
        }
        self.started += 1;
        &mut self.all[self.started - 1].store
    }

    fn prepare(&mut self, count: usize) -> &mut [Series<'a>] {
        while self.started < count {
            let substream = self.started as u64;
            let source =
                self.process.map(|(process, stream)| process.start(stream.substream(substream)));
            let store = self.next_store();
            if let Some(source) = source {
                store.attach(source.map(|generator| generator as Box<dyn Generator + 'a>), false);
            }
        }
        self.budget.forget_procedure();
        for series in &mut self.all[..count] {
            series.share = count;
            series.projection = 0;
            series.furthest = 0;
            series.max_samples = self.max_samples;
            series.trace = self.trace.clone();
        }
        &mut self.all[..count]
    }

    /// The first series.
    pub fn series(&mut self) -> &mut Series<'a> {
        &mut self.prepare(1)[0]
    }

    /// The first `count` independent series.
    pub fn sections(&mut self, count: usize) -> Result<&mut [Series<'a>], Stop> {
        if self.process.is_none() && self.started < count {
            let given = self.started;
            let reason =
                format!("this procedure needs {count} independent series, but got {given}");
            return Err(Invalid(reason).into());
        }
        Ok(self.prepare(count))
    }

    /// The request on which a procedure that waits for something else should give up.
    pub fn cancel(&self) -> &Cancel {
        &self.budget.limits.cancel
    }

    /// How much of the first series the last procedure read.
    pub(crate) fn length_used(&self) -> usize {
        self.all.first().map_or(0, |series| series.furthest)
    }

    /// Runs `work` and returns the steps that procedures noted meanwhile.
    pub(crate) fn traced<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Vec<Step>) {
        self.trace = Some(Rc::default());
        let result = work(self);
        (result, self.trace.take().map(|steps| steps.take()).unwrap_or_default())
    }
}
