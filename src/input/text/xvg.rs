//! GROMACS `.xvg`: `@` lines name the columns, and the first column is the x axis.

use crate::input::Problem;
use crate::input::schema::Schema;
use crate::input::wording::to_text;

pub const END_OF_SET: &[u8] = b"&";

pub const SEVERAL_SETS: Problem = Problem::Unsupported {
    what: "a second data set after `&`",
    remedy: "put each set in a file of its own",
};

/// Names the columns if the comments are plotting directives, and says whether they are.
pub fn recognize(comments: &[&[u8]], schema: &mut Schema) -> bool {
    let directives: Vec<_> = comments.iter().filter_map(|line| naming(line)).collect();
    if directives.is_empty() && !comments.iter().any(|line| line.starts_with(b"@TYPE")) {
        return false;
    }
    let width = schema.names.len();
    schema.names.fill(String::new());
    for (target, name) in directives {
        let column = match target {
            Target::XAxis if width > 1 => 0,
            Target::YAxis if width <= 2 && schema.names[width - 1].is_empty() => width - 1,
            Target::Set(set) if set < width - 1 => set + 1,
            _ => continue,
        };
        schema.names[column] = name;
    }
    schema.candidates = (usize::from(width > 1)..width).collect();
    // A file with no name for its axis may be a histogram or a table.
    schema.clock = (width > 1 && crate::input::names::tells_time(&schema.names[0])).then_some(0);
    schema.has_no_keys = true;
    true
}

enum Target {
    XAxis,
    YAxis,
    Set(usize),
}

fn naming(line: &[u8]) -> Option<(Target, String)> {
    let line = to_text(line);
    let (command, quoted) = line.strip_prefix('@')?.split_once('"')?;
    let target = match command.split_whitespace().collect::<Vec<_>>()[..] {
        ["xaxis", "label"] => Target::XAxis,
        ["yaxis", "label"] => Target::YAxis,
        ["legend", "string", set] => Target::Set(set.parse().ok()?),
        [set, "legend"] => Target::Set(set.strip_prefix('s')?.parse().ok()?),
        _ => return None,
    };
    Some((target, quoted.rsplit_once('"')?.0.to_owned()))
}
