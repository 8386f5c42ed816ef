//! Which column plays which part, from the options and from the columns' names.

use super::filter::Filter;
use super::rows::{Clock, Key, Rows, Trust};
use super::schema::Schema;
use super::{Note, Problem, Reading, buckets, names};
use crate::base::Keyword;

/// A wider table has its keys near the front, if it has any.
const MOST_WATCHED: usize = 64;

pub struct Roles {
    /// The first column of values. `rows.others` has the rest.
    pub column: usize,
    /// With no rows yet.
    pub rows: Rows,
    pub filters: Vec<Filter>,
    pub notes: Vec<Note>,
}

/// Finds the columns that options name, and remembers that they are spoken for.
struct Finder<'s> {
    schema: &'s Schema,
    taken: Vec<usize>,
    notes: Vec<Note>,
}

impl Finder<'_> {
    fn one(&mut self, option: Keyword, given: &str) -> Result<usize, Problem> {
        let column = self.schema.find(option, given)?;
        if given.parse().is_ok_and(|number: usize| number != column + 1) {
            self.notes.push(Note::NameOverNumber {
                option,
                given: given.into(),
                position: column + 1,
            });
        }
        self.taken.push(column);
        Ok(column)
    }

    fn optional(
        &mut self,
        option: Keyword,
        given: &Option<String>,
    ) -> Result<Option<usize>, Problem> {
        given.as_ref().map(|given| self.one(option, given)).transpose()
    }

    fn filters(&mut self, options: &Reading) -> Result<Vec<Filter>, Problem> {
        let mut filters = Vec::new();
        for (name, text) in &options.filters {
            filters.push(Filter::equality(self.one(Keyword::Where, name)?, text));
        }
        for condition in &options.selection.conditions {
            filters.push(Filter::comparison(condition, self.schema)?);
        }
        Ok(filters)
    }

    /// The columns of values, of which there is at least one.
    fn values(&mut self, options: &Reading) -> Result<Vec<usize>, Problem> {
        let schema = self.schema;
        let mut columns = Vec::new();
        for given in options.column.iter().chain(&options.selection.further_columns) {
            columns.push(self.one(Keyword::Column, given)?);
        }
        let is_bookkeeping = |at: &usize| {
            let roles = [names::counts_rows, names::tells_time, names::tells_replications];
            roles.iter().any(|role| role(&schema.names[*at])) && !schema.varying.contains(at)
        };
        let free = schema
            .candidates
            .iter()
            .copied()
            .filter(|at| options.all_columns && !self.taken.contains(at));
        let (left_out, outputs): (Vec<usize>, Vec<usize>) = free.partition(is_bookkeeping);
        columns.extend(outputs);
        let names = left_out.iter().map(|&at| format!("`{}`", schema.handle(at)));
        self.notes
            .extend((!left_out.is_empty()).then(|| Note::Bookkeeping(super::wording::list(names))));
        if columns.is_empty() {
            columns.push(schema.only_candidate(&self.taken)?);
            let note = Note::DefaultColumn(schema.describe(columns[0]));
            self.notes.extend((schema.names.len() > 1).then_some(note));
        }
        Ok(crate::base::text::distinct(columns))
    }
}

impl Roles {
    pub fn of(schema: &Schema, options: &Reading) -> Result<Self, Problem> {
        let selection = &options.selection;
        let mut find = Finder { schema, taken: Vec::new(), notes: Vec::new() };
        let time = find.optional(Keyword::Time, &options.time)?;
        let weight = find.optional(Keyword::Weight, &options.weight)?;
        let log_weight = find.optional(Keyword::LogWeight, &options.log_weight)?;
        let per = find.optional(Keyword::Per, &selection.per)?;
        let count = find.optional(Keyword::Count, &selection.count)?;
        let interval = find.optional(Keyword::Interval, &selection.interval)?;
        let by = find.optional(Keyword::By, &options.by)?;
        let groups = selection.groups.iter().map(|given| find.one(Keyword::Group, given));
        let groups = groups.collect::<Result<Vec<_>, _>>()?;
        let filters = find.filters(options)?;
        let is_unchosen = options.column.is_none() && !options.all_columns && count.is_none();
        let buckets =
            is_unchosen.then(|| buckets::among(&schema.names, interval.is_some())).flatten();
        let values = match &buckets {
            Some(buckets) => buckets.columns.clone(),
            None => find.values(options)?,
        };
        find.notes.extend(buckets.as_ref().and_then(|own| own.common_unit).map(Note::BucketUnit));
        find.taken.extend(&values);
        let Finder { mut taken, mut notes, .. } = find;
        taken.extend(filters.iter().map(|filter| filter.column));

        let unused = |test: fn(&str) -> bool| {
            (0..schema.names.len()).find(|at| test(&schema.names[*at]) && !values.contains(at))
        };
        let is_weighted = weight.or(log_weight).or(count).or(per).is_some();
        let unused_weights = unused(names::tells_weight).filter(|_| !is_weighted);
        notes.extend(unused_weights.map(|at| Note::UnusedWeights(schema.describe(at))));
        let unused_counts = unused(names::tells_count)
            .filter(|at| !is_weighted && !taken.contains(at) && buckets.is_none());
        notes.extend(unused_counts.map(|at| Note::UnusedCounts(schema.describe(at))));

        let mut free: Vec<usize> = (0..schema.names.len().min(MOST_WATCHED)).collect();
        free.retain(|at| !taken.contains(at) && !schema.unwatched.contains(at));
        let tells_replications = |at: &usize| {
            names::tells_replications(&schema.names[*at]) && !schema.varying.contains(at)
        };
        let evident = free.iter().copied().find(tells_replications).filter(|_| !options.pool);
        let by = by.map(|at| (at, true)).or(evident.map(|at| (at, false)));
        free.retain(|&at| by.is_none_or(|(by, _)| by != at));
        let clock = time.map(|at| (at, Trust::Weighs)).or_else(|| likely_clock(schema, &free));
        let is_key = |&at: &usize| {
            !schema.has_no_keys
                && clock.is_none_or(|(clock, trust)| clock != at || trust == Trust::Guessed)
        };
        let key = |at: usize| Key::new(at).marked_as_setting(is_declared_setting(schema, at));
        let empty = |column: usize| (column, Vec::new());
        let rows = Rows {
            clock: clock.map(|(column, trust)| Clock { column, trust, readings: Vec::new() }),
            keys: free.into_iter().filter(is_key).map(key).collect(),
            by: by.map(|(column, is_given)| (Key::new(column), is_given)),
            groups: groups.into_iter().map(Key::new).collect(),
            interval: interval.map(Key::new),
            weights: weight.or(log_weight).map(empty),
            are_logarithms: log_weight.is_some(),
            denominators: per.map(empty),
            counts: count.map(empty),
            others: values[1..].iter().copied().map(empty).collect(),
            is_pooled: options.pool,
            buckets,
            ..Rows::default()
        };
        Ok(Self { column: values[0], rows, filters, notes })
    }
}

/// NetLogo's BehaviorSpace puts the settings of a run between its number and its step.
fn is_declared_setting(schema: &Schema, column: usize) -> bool {
    let ends = schema.position("[run number]").zip(schema.position("[step]"));
    let name = &schema.names[column];
    let numbers_runs = names::tells_replications(name) || name.to_lowercase().contains("seed");
    ends.is_some_and(|(run, step)| run < column && column < step) && !numbers_runs
}

/// The column that is likeliest to advance from row to row, among those that are `free`.
fn likely_clock(schema: &Schema, free: &[usize]) -> Option<(usize, Trust)> {
    let named = |test: fn(&str) -> bool, trust| {
        free.iter().find(|&&at| test(&schema.names[at])).map(|&at| (at, trust))
    };
    let has_index =
        matches!(&schema.names[..], [first, second, ..] if first.is_empty() && !second.is_empty());
    let first = free.first().filter(|&&at| {
        at == 0 && !schema.has_no_keys && !names::tells_circumstance(&schema.names[0])
    });
    let declared = schema.clock.filter(|at| free.contains(at)).map(|at| (at, Trust::Declared));
    declared
        .or_else(|| named(names::counts_rows, Trust::NamedAsCounter))
        .or_else(|| named(names::tells_time, Trust::NamedAsTime))
        .filter(|(_, trust)| *trust == Trust::Declared || !schema.has_no_keys)
        .or(first.map(|&at| (at, if has_index { Trust::NamedAsCounter } else { Trust::Guessed })))
}
