//! The user's data, held whole or read as a procedure asks for them.

use super::about::{About, MOST_FROM_A_STREAM};
use super::request::Request;
use super::stored::Stored;
use super::stretch::Stretch;
use super::survey::{self, Survey};
use crate::base::failure::{Failure, Result};
use crate::base::text::counted;
use crate::base::{Stop, Target};
use crate::process::Generator;
use crate::series::Data;
use std::cell::RefCell;
use std::rc::Rc;

/// Values that are read only on demand.
pub(super) trait Feed {
    /// Appends values until there are `wanted`, or the feed ends.
    fn read(&mut self, values: &mut Vec<f64>, wanted: usize) -> Result<()>;

    /// Fails if what was read turns out not to be one series. It is called once, at the end.
    fn confirm(&mut self) -> Result<()> {
        Ok(())
    }

    /// Gives `about` the feed's name, and any remarks on what has been read.
    fn describe(&self, about: &mut About);
}

struct Live<'a> {
    feed: Box<dyn Feed + 'a>,
    buffer: Vec<f64>,
    count: usize,
    failure: Option<Failure>,
}

struct Tap<'a>(Rc<RefCell<Live<'a>>>);

impl Generator for Tap<'_> {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        let live = &mut *self.0.borrow_mut();
        live.buffer.clear();
        if let Err(failure) = live.feed.read(&mut live.buffer, out.len()) {
            return Err(Stop::BadData(live.failure.insert(failure).message.clone()));
        }
        out[..live.buffer.len()].copy_from_slice(&live.buffer);
        live.count += live.buffer.len();
        Ok(live.buffer.len())
    }
}

pub(crate) struct Source<'a> {
    /// One, or with time weights one for the mean and one for quantiles.
    data: Vec<Data<'a>>,
    /// Those of each series' values. It is empty without weights.
    weights: Vec<Vec<f64>>,
    survey: Option<Survey>,
    about: About,
    live: Option<Rc<RefCell<Live<'a>>>>,
}

impl<'a> Source<'a> {
    /// One series of `length` values, taken as it is.
    pub(super) fn of(data: Data<'a>, length: usize) -> Self {
        Self {
            data: vec![data],
            weights: Vec::new(),
            survey: None,
            about: About { series: 1, length, ..About::default() },
            live: None,
        }
    }

    pub(super) fn stored(mut stored: Stored, request: &Request) -> Result<Self> {
        if !request.chooses_procedure() {
            stored.about.uses_all = true;
        } else if stored.about.is_weighted {
            return Err(Failure::input(
                "only the default procedure takes weights; leave out --procedure and --set",
            ));
        } else {
            stored.warn_of_cut();
        }
        let about = stored.about.clone();
        let weights = std::mem::take(&mut stored.weights);
        let data = stored.into_data(request.has_quantiles())?;
        Ok(Self { about, data, weights, survey: None, live: None })
    }

    pub(super) fn live(feed: Box<dyn Feed + 'a>, request: &Request) -> Result<Self> {
        let dropped = request.warmup.unwrap_or(0);
        let most = request.max_samples.unwrap_or(MOST_FROM_A_STREAM);
        if dropped >= most {
            return Err(Failure::input(format!(
                "--warmup leaves none of the {} allowed; raise --max-samples",
                counted(most, "value")
            )));
        }
        let live =
            Rc::new(RefCell::new(Live { feed, buffer: Vec::new(), count: 0, failure: None }));
        let mut tap = Tap(live.clone());
        let mut left = dropped;
        while left > 0
            && let Ok(count @ 1..) = tap.fill(&mut [0.0; 4096][..left.min(4096)])
        {
            left -= count;
        }
        let mut data = Data::from_generator(Box::new(tap));
        data.set_max_samples(most - dropped);
        let about = About { series: 1, dropped, live_limit: Some(most), ..About::default() };
        Ok(Self { data: vec![data], weights: Vec::new(), survey: None, about, live: Some(live) })
    }

    fn index(&self, target: Target) -> usize {
        if target == Target::Mean { 0 } else { self.data.len() - 1 }
    }

    pub fn data(&mut self, target: Target) -> &mut Data<'a> {
        let index = self.index(target);
        &mut self.data[index]
    }

    /// All that has been read of each series.
    pub(super) fn runs(&mut self, target: Target) -> Result<Vec<Stretch<'_>>, Stop> {
        let (about, index) = (self.extent(), self.index(target));
        survey::runs(&mut self.data[index], &self.weights, &about)
    }

    /// The survey of what has been read so far.
    pub(crate) fn survey(&mut self, request: &Request) -> Result<Survey, Stop> {
        let about = self.extent();
        let survey = match self.survey.take().filter(|survey| survey.length == about.length) {
            Some(survey) => survey,
            None => Survey::of(&mut self.data[0], &about, request)?,
        };
        Ok(self.survey.insert(survey).clone())
    }

    /// What has been read so far.
    pub(super) fn extent(&self) -> About {
        let mut about = self.about.clone();
        if let Some(live) = self.live.as_ref().map(|live| live.borrow()) {
            about.observations = live.count;
            about.length = live.count.saturating_sub(about.dropped);
            live.feed.describe(&mut about);
        }
        about
    }

    /// The facts about all that was read, once no more will be.
    pub(super) fn close(&mut self) -> Result<About> {
        self.live.iter().try_for_each(|live| live.borrow_mut().feed.confirm())?;
        self.about()
    }

    /// What has been read so far, or the fault that ended the reading.
    pub(super) fn about(&self) -> Result<About> {
        let failure = self.live.as_ref().and_then(|live| live.borrow().failure.clone());
        failure.map_or_else(|| Ok(self.extent()), Err)
    }
}
