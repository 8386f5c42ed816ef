//! The options of an analysis as flags, from the library's one list of them.

use super::options::{count_from, fraction, setting};
use crate::analysis::{COMPARE_OPTIONS, Declaration, Limit, OPTIONS, Options, RUN_OPTIONS, Setter};
use crate::base::failure::Result;
use crate::base::{Keyword, Mention, Value};
use clap::{Arg, ArgAction, ArgMatches, Command};

pub(super) const RUNNING: &str = "Running a simulator";

/// How a message names an option on the command line.
pub(crate) fn as_flag(mention: &Mention) -> String {
    let flag = format!("--{}", flag(mention.keyword));
    let is_plain =
        |value: &str| value.chars().all(|c| c.is_alphanumeric() || "=_-./:,".contains(c));
    match mention.value.as_deref() {
        Some(value) if is_plain(value) => format!("{flag} {value}"),
        Some(value) => format!("{flag} '{}'", value.replace('\'', r"'\''")),
        None => flag,
    }
}

fn flag(keyword: Keyword) -> String {
    keyword.name().replace('_', "-")
}

fn character(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "give one character, `tab` or `space`"),
    }
}

fn argument(declared: &Declaration) -> Arg {
    let help = format!("{}{}", declared.help, if declared.repeats { "; repeatable" } else { "" });
    let bare = Arg::new(declared.keyword.name()).long(flag(declared.keyword)).help(help);
    let action = if declared.repeats { ArgAction::Append } else { ArgAction::Set };
    let taking = bare.clone().value_name(declared.value_name).action(action);
    match declared.setter {
        Setter::Flag(_) => bare.action(ArgAction::SetTrue),
        Setter::Number(_) => {
            taking.value_parser(clap::value_parser!(f64)).allow_negative_numbers(true)
        }
        Setter::Fraction(_) => {
            taking.value_parser(fraction).value_delimiter(declared.repeats.then_some(','))
        }
        Setter::Count(least, _) => taking.value_parser(move |text: &str| count_from(least, text)),
        Setter::Name(_) | Setter::Condition => taking,
        Setter::Limit(_) => taking.allow_hyphen_values(true),
        Setter::Either(words, _) => taking.value_parser(words),
        Setter::Character(_) => taking.value_parser(character),
        Setter::Setting => taking.value_parser(setting),
    }
}

fn apply(declared: &Declaration, matches: &ArgMatches, options: &mut Options) -> Result<()> {
    fn given<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Vec<T> {
        matches.get_many::<T>(name).into_iter().flatten().cloned().collect()
    }
    let name = declared.keyword.name();
    match declared.setter {
        Setter::Flag(set) if matches.get_flag(name) => set(options),
        Setter::Flag(_) => {}
        Setter::Number(set) | Setter::Fraction(set) => {
            given(matches, name).into_iter().for_each(|x| set(options, x))
        }
        Setter::Count(_, set) => {
            given(matches, name).into_iter().for_each(|count| set(options, count))
        }
        Setter::Name(set) => given(matches, name).into_iter().for_each(|text| set(options, text)),
        Setter::Limit(set) => {
            for text in given::<String>(matches, name) {
                set(options, Limit::read(declared.keyword, &text)?);
            }
        }
        Setter::Either([_, second], set) => {
            given::<String>(matches, name).iter().for_each(|word| set(options, word == second))
        }
        Setter::Character(set) => {
            given(matches, name).into_iter().for_each(|mark| set(options, mark))
        }
        Setter::Condition => {
            given::<String>(matches, name).iter().try_for_each(|text| options.require(text))?
        }
        Setter::Setting => given::<(String, Value)>(matches, name)
            .into_iter()
            .for_each(|(key, value)| options.set(key, value)),
    }
    Ok(())
}

/// Only the options that pick one series from a file.
pub(super) const READING: u8 = 0;
pub(super) const ANALYZING: u8 = 1;
pub(super) const COMPARING: u8 = 2;

/// The options for one of those tasks.
pub(super) struct AnalysisOptions<const TASK: u8>(pub Options);

impl<const TASK: u8> AnalysisOptions<TASK> {
    fn declared() -> impl Iterator<Item = (&'static str, &'static Declaration)> {
        use Keyword::*;
        let reading = [
            Column,
            Time,
            Where,
            By,
            Pool,
            SkipInvalid,
            Sheet,
            Decimal,
            Delimiter,
            Dates,
            Encoding,
            SkipLines,
        ];
        let own =
            COMPARE_OPTIONS.iter().filter(|_| TASK == COMPARING).map(|one| ("The comparison", one));
        let all =
            OPTIONS.iter().flat_map(|(heading, all)| all.iter().map(move |one| (*heading, one)));
        let running = RUN_OPTIONS.iter().map(|one| (RUNNING, one));
        own.chain(all)
            .chain(running)
            .filter(move |(_, one)| TASK != READING || reading.contains(&one.keyword))
    }
}

impl<const TASK: u8> clap::Args for AnalysisOptions<TASK> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::declared().map(|(heading, one)| argument(one).help_heading(heading)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const TASK: u8> clap::FromArgMatches for AnalysisOptions<TASK> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Options::default();
        Self::declared().try_for_each(|(_, one)| apply(one, matches, &mut options)).map_err(
            |failure| {
                clap::Error::raw(
                    clap::error::ErrorKind::InvalidValue,
                    failure.message().spelled(as_flag),
                )
            },
        )?;
        Ok(Self(options))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|fresh| *self = fresh)
    }
}
