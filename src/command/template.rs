//! Puts values into a shell command, each as one word that the shell does not interpret.

use crate::base::Stop;

/// The quotes within which a place in a command stands.
#[derive(Clone, Copy, PartialEq)]
enum Quotes {
    None,
    Single,
    Double,
}

fn word(value: &str, within: Quotes) -> Result<String, Stop> {
    if value.chars().all(|c| c.is_ascii_alphanumeric() || "_-+./:".contains(c)) {
        return Ok(value.into());
    }
    if cfg!(windows) {
        // `cmd` has no way to quote these.
        if value.contains(['"', '%', '!', '\n']) {
            return Err(Stop::BadData(format!(
                "the value {value:?} cannot be passed safely to cmd"
            )));
        }
        return Ok(if within == Quotes::Double { value.into() } else { format!("\"{value}\"") });
    }
    let quoted = format!("'{}'", value.replace('\'', r"'\''"));
    Ok(match within {
        Quotes::None => quoted,
        Quotes::Single => format!("'{quoted}'"),
        Quotes::Double => format!("\"{quoted}\""),
    })
}

/// `template` with each of the names in braces replaced by its value. Other braces stay.
pub(crate) fn filled_in(template: &str, values: &[(String, String)]) -> Result<String, Stop> {
    let (mut line, mut rest) = (String::new(), template);
    let (mut within, mut is_escaped, mut follows_dollar) = (Quotes::None, false, false);
    // Quoting starts afresh inside `$(…)` and backticks. Each entry has the closing mark and the quotes outside.
    let mut outer: Vec<(char, Quotes)> = Vec::new();
    while let Some(next) = rest.chars().next() {
        let after = |name: &str| rest.strip_prefix('{')?.strip_prefix(name)?.strip_prefix('}');
        let found = values.iter().find_map(|(name, value)| Some((value, after(name)?)));
        if let Some((value, after)) = found.filter(|_| !is_escaped) {
            let word = word(value, within)?;
            if outer.iter().any(|(mark, _)| *mark == '`') && value.contains(['`', '\\', '\'', '"'])
            {
                return Err(Stop::BadData(format!(
                    "the value {value:?} cannot be passed safely between backticks; write $(…) in their place"
                )));
            }
            line += &word;
            (rest, follows_dollar) = (after, false);
            continue;
        }
        within = match (next, within) {
            _ if is_escaped => within,
            (')', Quotes::None) | ('`', Quotes::None | Quotes::Double)
                if let Some((_, before)) = outer.pop_if(|(mark, _)| *mark == next) =>
            {
                before
            }
            ('(' | '`', Quotes::None | Quotes::Double)
                if cfg!(unix) && (next == '`' || within == Quotes::None || follows_dollar) =>
            {
                outer.push((if next == '`' { next } else { ')' }, within));
                Quotes::None
            }
            ('\'', Quotes::None) if cfg!(unix) => Quotes::Single,
            ('"', Quotes::None) => Quotes::Double,
            ('\'', Quotes::Single) | ('"', Quotes::Double) => Quotes::None,
            _ => within,
        };
        follows_dollar = next == '$' && !is_escaped;
        is_escaped = cfg!(unix) && next == '\\' && !is_escaped && within != Quotes::Single;
        line.push(next);
        rest = &rest[next.len_utf8()..];
    }
    Ok(line)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_one_literal_word_within_any_quotes() {
        for value in ["a b", "it's", "$(echo no)", "`x`;\"y\"\\", "{seed}", "*", "日本"] {
            for template in
                ["{v}", "'{v}'", "\"{v}\"", "\\''{v}'", "\"'\"{v}", "\"'$(printf %s {v})\""]
            {
                let values = [("v".into(), value.into()), ("seed".into(), "1".into())];
                let line = filled_in(&format!("printf '[%s]' {template}"), &values).unwrap();
                let shell = std::process::Command::new("sh").args(["-c", &line]).output().unwrap();
                let opening = if template.len() > 5 { "'" } else { "" };
                assert_eq!(String::from_utf8(shell.stdout).unwrap(), format!("[{opening}{value}]"));
            }
        }
    }
}
