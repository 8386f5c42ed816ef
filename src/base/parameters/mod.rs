//! Parameters of processes and procedures, declared where they are read.

mod builder;
mod value;

pub(crate) use builder::Builder;
pub use value::Value;

use crate::base::text::{grouped, listed, shortest, suggestion};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// The largest count that a parameter may have. Sums and small multiples of it cannot overflow.
pub(crate) const MAX_COUNT: usize = 1_000_000_000_000;
/// Any positive number whose square and reciprocal are in range.
pub(crate) const POSITIVE: RangeInclusive<f64> = 1e-100..=1e100;
/// Any number whose square is in range.
pub(crate) const REAL: RangeInclusive<f64> = -1e100..=1e100;
/// A significance level.
pub(crate) const LEVEL: RangeInclusive<f64> = 0.0..=0.9;
/// A factor by which a batch size grows.
pub(crate) const GROWTH: RangeInclusive<f64> = 1.001..=100.0;

/// One parameter of a kind, as `harness list` shows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its key in a spec.
    pub name: &'static str,
    /// What it means.
    pub help: &'static str,
    /// The values allowed, in words.
    pub expects: String,
    /// The words that it takes, if any.
    pub choices: Vec<&'static str>,
    /// `None` if the parameter must be given.
    pub default: Option<Value>,
    /// The JSON types of the values allowed.
    pub(crate) types: &'static [&'static str],
    pub(crate) value: Option<Value>,
}

/// A fault in a parameter.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Refusal {
    pub name: String,
    pub reason: String,
}

/// The settings given to one process or procedure.
///
/// Each getter both declares a parameter and returns its value, so validation, `harness list`
/// and `run.toml` follow from the code that builds the kind. A getter never fails: on a bad or
/// missing value it notes the fault and returns a stand-in, and what was built is discarded.
/// Give `None` as the default of a parameter that must be set.
#[derive(Default)]
pub struct Parameters {
    given: Vec<(String, Value)>,
    folder: PathBuf,
    pub(crate) declared: Vec<Parameter>,
    /// The user's own constants, which no kind declares.
    constants: Vec<(String, Value)>,
    refusal: Option<Refusal>,
}

impl Parameters {
    pub(crate) fn new(given: Vec<(String, Value)>, folder: &Path) -> Self {
        Self { given, folder: folder.into(), ..Self::default() }
    }

    /// The folder of the spec, against which relative paths are meant.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether the user set `name`.
    pub fn is_given(&self, name: &str) -> bool {
        self.given.iter().any(|(key, _)| key == name)
    }

    /// Rejects the settings, pointing at `name`. Only the first fault is reported.
    pub fn refuse(&mut self, name: &str, reason: impl Into<String>) {
        self.refusal.get_or_insert(Refusal { name: name.into(), reason: reason.into() });
    }

    /// Keeps a parameter that the other settings make meaningless out of the resolved ones.
    pub(crate) fn leave_out(&mut self, name: &str) {
        self.declared.iter_mut().filter(|d| d.name == name).for_each(|d| d.value = None);
    }

    /// What the user gave as `name`, unchecked.
    pub(crate) fn given(&self, name: &str) -> Option<&Value> {
        self.given.iter().rfind(|(key, _)| key == name).map(|(_, value)| value)
    }

    /// Sets `name` as if the user had.
    pub(crate) fn give(&mut self, name: &str, value: Value) {
        self.given.push((name.into(), value));
    }

    /// Whether the kind has so far declared `name`.
    pub(crate) fn declares(&self, name: &str) -> bool {
        self.declared.iter().any(|declared| declared.name == name)
    }

    /// Accepts and returns the undeclared settings for which `is_constant` holds.
    #[cfg(feature = "study")]
    pub(crate) fn constants(&mut self, is_constant: impl Fn(&str) -> bool) -> Vec<(String, Value)> {
        let own = self.given.iter().filter(|(name, _)| !self.declares(name) && is_constant(name));
        self.constants = own.cloned().collect();
        self.constants.clone()
    }

    /// A parameter of any shape, which `read` converts. `expects` says in words what is allowed.
    pub fn custom<T>(
        &mut self,
        name: &'static str,
        default: Option<Value>,
        expects: &str,
        help: &'static str,
        read: impl Fn(&Value) -> Option<T>,
    ) -> Option<T> {
        let value = self.given(name).cloned().or_else(|| default.clone());
        let result = value.as_ref().and_then(read);
        match &value {
            None => {
                // The ends of the widest ranges matter only to someone who has passed them.
                let plain = expects
                    .replace(&describe_numbers(&POSITIVE), "a positive number")
                    .replace(&describe_numbers(&REAL), "a number");
                self.refuse(name, format!("`{name}` is missing; set it to {plain}"));
            }
            Some(value) if result.is_none() => {
                self.refuse(name, format!("`{name}` must be {expects}, not {value}"));
            }
            Some(_) => {}
        }
        let expects = expects.into();
        let choices = Vec::new();
        self.declared.push(Parameter { name, help, expects, types: &[], choices, default, value });
        result
    }

    fn typed(&mut self, types: &'static [&'static str], choices: Vec<&'static str>) {
        if let Some(last) = self.declared.last_mut() {
            last.types = types;
            last.choices = choices;
        }
    }

    /// A number within `range`.
    pub fn number(
        &mut self,
        name: &'static str,
        default: impl Into<Option<f64>>,
        range: RangeInclusive<f64>,
        help: &'static str,
    ) -> f64 {
        let default = default.into().map(Value::from);
        let expects = describe_numbers(&range);
        let read = |value: &Value| value.as_number().filter(|x| range.contains(x));
        let number = self.custom(name, default, &expects, help, read);
        self.typed(&["number"], Vec::new());
        number.unwrap_or(*range.start())
    }

    /// A whole number within `range`.
    pub fn count(
        &mut self,
        name: &'static str,
        default: impl Into<Option<usize>>,
        range: RangeInclusive<usize>,
        help: &'static str,
    ) -> usize {
        let default = default.into().map(Value::from);
        let expects = describe_counts(&range);
        let count = self.custom(name, default, &expects, help, |value| whole(value, &range));
        self.typed(&["integer"], Vec::new());
        count.unwrap_or(*range.start())
    }

    /// A number within `range`, or `word`, which is the default and gives `None`.
    pub fn number_or(
        &mut self,
        name: &'static str,
        word: &'static str,
        range: RangeInclusive<f64>,
        help: &'static str,
    ) -> Option<f64> {
        let read = |value: &Value| value.as_number().filter(|x| range.contains(x));
        self.word_or(name, word, &describe_numbers(&range), help, read)
    }

    /// A whole number within `range`, or `word`, which is the default and gives `None`.
    pub fn count_or(
        &mut self,
        name: &'static str,
        word: &'static str,
        range: RangeInclusive<usize>,
        help: &'static str,
    ) -> Option<usize> {
        self.word_or(name, word, &describe_counts(&range), help, |value| whole(value, &range))
    }

    fn word_or<T>(
        &mut self,
        name: &'static str,
        word: &'static str,
        expects: &str,
        help: &'static str,
        read: impl Fn(&Value) -> Option<T>,
    ) -> Option<T> {
        let expects = format!("\"{word}\" or {expects}");
        let either = |value: &Value| match value.as_text() {
            Some(text) => (text == word).then_some(None),
            None => read(value).map(Some),
        };
        let result = self.custom(name, Some(word.into()), &expects, help, either);
        self.typed(&["number", "string"], vec![word]);
        result.flatten()
    }

    /// One of several words, each standing for a value. The first is the default.
    ///
    /// # Panics
    /// If `options` is empty.
    pub fn choice<T: Copy>(
        &mut self,
        name: &'static str,
        options: &[(&'static str, T)],
        help: &'static str,
    ) -> T {
        let quoted: Vec<_> = options.iter().map(|(word, _)| format!("\"{word}\"")).collect();
        let read = |value: &Value| options.iter().find(|(word, _)| value.as_text() == Some(word));
        let found =
            self.custom(name, Some(options[0].0.into()), &listed(&quoted, "or"), help, read);
        self.typed(&["string"], options.iter().map(|(word, _)| *word).collect());
        found.unwrap_or(&options[0]).1
    }

    /// True or false.
    pub fn flag(&mut self, name: &'static str, default: bool, help: &'static str) -> bool {
        let read = |value: &Value| if let Value::Flag(flag) = value { Some(*flag) } else { None };
        let flag = self.custom(name, Some(default.into()), "true or false", help, read);
        self.typed(&["boolean"], Vec::new());
        flag.unwrap_or(default)
    }

    /// A string that must be given.
    pub fn text(&mut self, name: &'static str, help: &'static str) -> String {
        let text = self.custom(name, None, "a string", help, |v| v.as_text().map(str::to_owned));
        self.typed(&["string"], Vec::new());
        text.unwrap_or_default()
    }

    /// Every parameter with its value, or the first fault. An unknown name comes first, because
    /// a misspelt parameter also shows up as a missing one.
    pub(crate) fn finish(self, kind: &str) -> Result<Vec<(String, Value)>, Refusal> {
        let names: Vec<_> = self.declared.iter().map(|declared| declared.name).collect();
        let is_known = |name: &String| {
            names.contains(&&**name) || self.constants.iter().any(|own| own.0 == *name)
        };
        if let Some((name, _)) = self.given.iter().find(|(name, _)| !is_known(name)) {
            let help = match suggestion(name, &names) {
                help if names.contains(&"run") && !help.ends_with('?') => {
                    format!("to pass it to your program, write {{{name}}} in `run`")
                }
                help => help,
            };
            let reason = format!("`{kind}` has no parameter `{name}`; {help}");
            return Err(Refusal { name: name.clone(), reason });
        }
        let resolved = self.declared.into_iter().filter_map(|d| Some((d.name.into(), d.value?)));
        self.refusal.map_or_else(|| Ok(resolved.chain(self.constants).collect()), Err)
    }
}

pub(crate) fn whole(value: &Value, range: &RangeInclusive<usize>) -> Option<usize> {
    let number = value.as_number().filter(|x| x.fract() == 0.0 && *x >= 0.0)?;
    Some(number as usize).filter(|count| range.contains(count))
}

fn describe_numbers(range: &RangeInclusive<f64>) -> String {
    format!("a number from {} to {}", shortest(*range.start()), shortest(*range.end()))
}

fn describe_counts(range: &RangeInclusive<usize>) -> String {
    let end = if *range.end() == MAX_COUNT { "1e12".into() } else { grouped(*range.end()) };
    format!("a whole number from {} to {end}", grouped(*range.start()))
}
