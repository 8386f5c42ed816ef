//! JMeter results, as CSV or XML: the series is `elapsed`, and it is often not one stream of like
//! requests.

use super::cell::Cell;
use super::schema::Schema;
use super::{
    Buffer, Note, Opened, Picker, Place, Problem, Reading, Result, RowReader, date, limits, number,
};
use quick_xml::events::{BytesStart, Event};
use std::collections::HashSet;
use std::io::{Read, Take};

/// Labels can be unique to each request, so counting them has to stop somewhere.
const MOST_LABELS: usize = 10_000;
/// Threads queue for the file, so a row may be written this many milliseconds late.
const SLACK: f64 = 100.0;

#[derive(Default)]
pub struct Jmeter {
    stamp_column: usize,
    elapsed_column: usize,
    label_column: usize,
    success_column: Option<usize>,
    thread_column: Option<usize>,
    /// That of the number of samples in a row, unless the rows are known to be sums.
    count_column: Option<usize>,
    /// The label and the thread of the last sample that was not a part of another.
    parent: [Vec<u8>; 2],
    /// The time stamp of that sample's end, until its first part has come.
    parent_end: Option<f64>,
    sub_samples: u64,
    are_sums: bool,
    labels: HashSet<Vec<u8>>,
    failures: u64,
    /// The last row's stamp, and that plus its elapsed time.
    last: Option<[f64; 2]>,
    /// How often each of those went back.
    reversals: [u64; 2],
}

impl Jmeter {
    pub fn recognize(schema: &mut Schema) -> Option<Self> {
        let jmeter = Jmeter {
            stamp_column: schema.position("timeStamp")?,
            elapsed_column: schema.position("elapsed")?,
            label_column: schema.position("label")?,
            success_column: schema.position("success"),
            thread_column: schema.position("threadName"),
            count_column: schema.position("SampleCount"),
            ..Jmeter::default()
        };
        schema.candidates = vec![jmeter.elapsed_column];
        schema.has_no_keys = true;
        Some(jmeter)
    }

    /// In JMeter's statistical mode a row is the sum of several samples, as the `first` rows show.
    pub fn allow_for_sums<'a>(
        &mut self,
        mut first: impl Iterator<Item = Vec<&'a [u8]>>,
        options: &mut Reading,
    ) {
        let is_sum = |at: usize| {
            first.any(|row| row.get(at).and_then(|count| number::plain(count)) > Some(1.0))
        };
        if options.selection.per.is_some() || options.selection.count.is_some() {
            self.count_column = None;
        } else if self.count_column.is_some_and(is_sum) {
            (self.count_column, self.are_sums) = (None, true);
            options.selection.per = Some("SampleCount".into());
        }
    }

    /// Whether a row is a part of the sample above it. JMeter labels those `Parent-0`, `Parent-1` and so on.
    pub fn is_part<'a>(&mut self, field: impl Fn(usize) -> &'a [u8]) -> Result<bool, Problem> {
        if self.count_column.and_then(|at| number::plain(field(at))) > Some(1.0) {
            return Err(Problem::SumOfSamples);
        }
        let (label, thread) = (field(self.label_column), self.thread_column.map(&field));
        let numbers =
            label.strip_prefix(&self.parent[0][..]).and_then(|rest| rest.strip_prefix(b"-"));
        let are_numbers = |rest: &[u8]| {
            rest.split(|byte| *byte == b'-')
                .all(|own| !own.is_empty() && own.iter().all(u8::is_ascii_digit))
        };
        let [stamp, elapsed] =
            [self.stamp_column, self.elapsed_column].map(|at| number::plain(field(at)));
        // A sampler of its own may have such a label too, but starts only when the one before has ended.
        let starts_later = self.parent_end.take().zip(stamp).is_some_and(|(end, own)| own >= end);
        let is_part = numbers.is_some_and(are_numbers)
            && thread.is_none_or(|own| own == self.parent[1])
            && (label.ends_with(b"-0") || !starts_later);
        self.sub_samples += u64::from(is_part);
        if !is_part {
            self.parent_end = stamp.zip(elapsed).map(|(stamp, elapsed)| stamp + elapsed);
            label.clone_into(&mut self.parent[0]);
            thread.unwrap_or_default().clone_into(&mut self.parent[1]);
        }
        Ok(is_part)
    }

    /// Looks at a row whose value was kept.
    pub fn watch<'a>(&mut self, field: impl Fn(usize) -> &'a [u8]) {
        let label = field(self.label_column);
        if self.labels.len() < MOST_LABELS && !self.labels.contains(label) {
            self.labels.insert(label.to_vec());
        }
        let has_failed = |column| field(column).eq_ignore_ascii_case(b"false");
        self.failures += u64::from(self.success_column.is_some_and(has_failed));

        // A row is written when its sample ends. Its stamp is the start or the end, by a setting.
        let stamp = field(self.stamp_column);
        let Some(stamp) = number::plain(stamp).or_else(|| Some(1e3 * date::seconds(stamp)?)) else {
            return;
        };
        let now = [stamp, stamp + number::plain(field(self.elapsed_column)).unwrap_or(0.0)];
        if let Some(last) = self.last.replace(now) {
            (0..2).for_each(|at| self.reversals[at] += u64::from(now[at] < last[at] - SLACK));
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        let out_of_order = self.reversals[0].min(self.reversals[1]);
        [
            (self.sub_samples > 0).then_some(Note::SubSamples(self.sub_samples)),
            self.are_sums.then_some(Note::SumsOfSamples),
            (self.labels.len() > 1).then_some(Note::MixedLabels(self.labels.len())),
            (self.failures > 0).then_some(Note::Failures(self.failures)),
            (out_of_order > 0).then_some(Note::OutOfOrder(out_of_order)),
        ]
        .into_iter()
        .flatten()
    }
}

/// Each attribute of a sample, with the name of its column in the CSV form.
const ATTRIBUTES: [(&str, &str); 16] = [
    ("ts", "timeStamp"),
    ("t", "elapsed"),
    ("lb", "label"),
    ("rc", "responseCode"),
    ("rm", "responseMessage"),
    ("tn", "threadName"),
    ("dt", "dataType"),
    ("s", "success"),
    ("by", "bytes"),
    ("sby", "sentBytes"),
    ("ng", "grpThreads"),
    ("na", "allThreads"),
    ("lt", "Latency"),
    ("it", "IdleTime"),
    ("ct", "Connect"),
    ("sc", "SampleCount"),
];

const OTHER_XML: Problem = Problem::Unsupported {
    what: "XML other than JMeter's results",
    remedy: "save the data as CSV or .npy",
};

struct Xml {
    reader: quick_xml::Reader<Take<Buffer>>,
    buffer: Vec<u8>,
    jmeter: Jmeter,
    depth: u64,
    samples: u64,
    /// Bytes read when the last sample came.
    last_sample_at: u64,
    is_cut_short: bool,
}

pub fn open_xml(text: Buffer, options: &Reading) -> Result<Opened> {
    let mut schema = Schema::all_numeric(ATTRIBUTES.map(|(_, name)| name.into()).into());
    let mut jmeter = Jmeter::recognize(&mut schema).ok_or(OTHER_XML)?;
    jmeter.allow_for_sums(std::iter::empty(), &mut options.clone());
    let reader = quick_xml::Reader::from_reader(text.take(0));
    let xml = Xml {
        reader,
        buffer: Vec::new(),
        jmeter,
        depth: 0,
        samples: 0,
        last_sample_at: 0,
        is_cut_short: false,
    };
    Ok((Box::new(xml), Picker::new(schema, options)?))
}

fn fields(sample: &BytesStart) -> Result<[String; ATTRIBUTES.len()], Problem> {
    let mut fields = [const { String::new() }; ATTRIBUTES.len()];
    for attribute in sample.attributes() {
        let attribute = attribute.map_err(|cause| Problem::damaged("XML", cause))?;
        if let Some(at) = ATTRIBUTES.iter().position(|(key, _)| *key == attribute.key.0) {
            let value = attribute.normalized_value(quick_xml::XmlVersion::Implicit1_0);
            fields[at] = value.map_err(|cause| Problem::damaged("XML", cause))?.into();
        }
    }
    Ok(fields)
}

impl RowReader for Xml {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        let place = Place::Row(self.samples + 1);
        self.buffer.clear();
        self.reader.get_mut().set_limit(limits::LINE_BYTES.most + 1);
        let event = self.reader.read_event_into(&mut self.buffer);
        let spent = limits::LINE_BYTES.most + 1 - self.reader.get_ref().limit();
        limits::LINE_BYTES.check(spent)?;
        limits::IDLE_BYTES.check(self.reader.buffer_position() - self.last_sample_at)?;
        let (element, opens) = match event {
            Ok(Event::Start(element)) => (element, true),
            Ok(Event::Empty(element)) => (element, false),
            Ok(Event::End(_)) => {
                self.depth = self.depth.saturating_sub(1);
                return Ok(true);
            }
            // A test that was killed leaves its last elements open.
            Ok(Event::Eof) | Err(quick_xml::Error::Syntax(_))
                if self.reader.get_mut().get_mut().peek(0)?.is_none() =>
            {
                self.is_cut_short = self.depth > 0;
                return Ok(false);
            }
            Ok(_) => return Ok(true),
            Err(cause) => return Err(Problem::damaged("XML", cause).at(place)),
        };
        let depth = self.depth;
        self.depth += u64::from(opens);
        limits::DEPTH.check(self.depth)?;
        match (depth, element.name().0) {
            (0, "testResults") => {}
            (0, _) => return Err(OTHER_XML.into()),
            (1, "httpSample" | "sample") => {
                self.samples += 1;
                self.last_sample_at = self.reader.buffer_position();
                let fields = fields(&element).map_err(|problem| problem.at(place))?;
                if self.jmeter.count_column.and_then(|at| number::plain(fields[at].as_bytes()))
                    > Some(1.0)
                {
                    return Err(Problem::SumOfSamples.at(place));
                }
                if picker.offer(|at| Cell::Text(fields[at].as_bytes()), place, values)? {
                    self.jmeter.watch(|at| fields[at].as_bytes());
                }
            }
            (_, "httpSample" | "sample") => self.jmeter.sub_samples += 1,
            _ => {}
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<Note> {
        let cut_short = self.is_cut_short.then_some(Note::CutShort(Place::Row(self.samples + 1)));
        self.jmeter.notes().chain(cut_short).collect()
    }
}
