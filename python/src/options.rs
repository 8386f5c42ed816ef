//! The options of an analysis under their Python names, from the library's one list of them.

use crate::errors::exception;
use crate::values::Settings;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use steady_harness::analysis::{
    COMPARE_OPTIONS, Declaration, Limit, OPTIONS, Options, RUN_OPTIONS, ReadOptions, Request,
    Setter,
};
use steady_harness::{Keyword, Mention};

fn name(keyword: Keyword) -> &'static str {
    match keyword {
        Keyword::Quantile => "quantiles",
        Keyword::Set => "settings",
        Keyword::Time => "times",
        Keyword::Weight => "weights",
        Keyword::LogWeight => "log_weights",
        other => other.name(),
    }
}

fn declarations() -> impl Iterator<Item = &'static Declaration> {
    OPTIONS.iter().flat_map(|(_, declared)| *declared).chain(COMPARE_OPTIONS).chain(RUN_OPTIONS)
}

/// How a message names an option in Python.
pub fn as_keyword(mention: &Mention) -> String {
    let is_flag =
        |one: &Declaration| one.keyword == mention.keyword && matches!(one.setter, Setter::Flag(_));
    let is_flag =
        declarations().any(is_flag) || matches!(mention.keyword, Keyword::Fresh | Keyword::Partial);
    if mention.keyword == Keyword::Run {
        return "a function of a seed".into();
    }
    let name = name(mention.keyword);
    match &mention.value {
        Some(number) if number.parse::<usize>().is_ok() => format!("`{name}={number}`"),
        Some(text) => format!("`{name}={text:?}`"),
        None if is_flag => format!("`{name}=True`"),
        None => format!("`{name}`"),
    }
}

/// Each option's name, what it takes, whether it takes several, and what it does.
#[pyfunction]
pub fn declared_options() -> Vec<(&'static str, &'static str, bool, &'static str)> {
    let takes = |setter: Setter| match setter {
        Setter::Flag(_) => "flag",
        Setter::Number(_) => "number",
        Setter::Fraction(_) => "fraction",
        Setter::Count(0, _) => "count",
        Setter::Count(..) => "positive_count",
        Setter::Name(_) | Setter::Either(..) => "name",
        Setter::Limit(_) => "limit",
        Setter::Character(_) => "character",
        Setter::Condition => "condition",
        Setter::Setting => "settings",
    };
    declarations()
        .map(|one| (name(one.keyword), takes(one.setter), one.repeats, one.help))
        .collect()
}

/// A request and how to read for it, from a list of options with one value each.
pub struct Asked(pub Request, pub ReadOptions);

impl FromPyObject<'_> for Asked {
    fn extract_bound(given: &Bound<'_, PyAny>) -> PyResult<Self> {
        let mut options = Options::default();
        for (own, value) in given.extract::<Vec<(String, Bound<'_, PyAny>)>>()? {
            let declared = declarations().find(|one| name(one.keyword) == own);
            let unknown = || PyTypeError::new_err(format!("there is no option `{own}`"));
            let declared = declared.ok_or_else(unknown)?;
            match declared.setter {
                Setter::Limit(set) => {
                    let limit = Limit::read(declared.keyword, &value.extract::<String>()?);
                    set(&mut options, limit.map_err(exception)?);
                }
                Setter::Either(words @ [first, second], set) => {
                    let word: String = value.extract()?;
                    if !words.contains(&word.as_str()) {
                        let text = format!("`{own}` is {word:?}; give {first:?} or {second:?}");
                        return Err(PyValueError::new_err(text));
                    }
                    set(&mut options, word == second);
                }
                Setter::Flag(set) if value.extract()? => set(&mut options),
                Setter::Flag(_) => {}
                Setter::Number(set) | Setter::Fraction(set) => set(&mut options, value.extract()?),
                Setter::Count(_, set) => set(&mut options, value.extract()?),
                Setter::Name(set) => set(&mut options, value.extract()?),
                Setter::Character(set) => set(&mut options, value.extract()?),
                Setter::Condition => match value.extract::<String>() {
                    Ok(condition) => options.require(&condition).map_err(exception)?,
                    Err(_) => options.reading.filters.push(value.extract()?),
                },
                Setter::Setting => options.request.settings = value.extract::<Settings>()?.0,
            }
        }
        options.finish().map(|(request, reading)| Self(request, reading)).map_err(exception)
    }
}
