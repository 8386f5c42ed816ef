//! A sheet as LaTeX: ASCII only, and as wide as the page allows but no wider.
//!
//! Each column is at least as wide as its longest word. TeX shares the rest of the line among the
//! columns that would like more, so one file suits upright and landscape pages.

use super::sheet::{Sheet, Style, Text};

/// A longer word may be broken anywhere.
const LONGEST_WORD: usize = 13;
/// In em, the most that a column grows by, and the space on each side of one.
const MOST_GROWTH: f64 = 30.0;
const PADDING: f64 = 0.3;
/// The same where the smallest type is still too wide.
const TIGHT_PADDING: f64 = 0.1;
/// Centimetres in an em of the smallest type.
const TINY_EM: f64 = 0.24;

const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu µmu νnu ξxi πpi ρrho σsigma τtau \
    υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";
const SIGNS: &str = "±pm ≤leq ≥geq ≠neq ≈approx ×times ·cdot √surd ∞infty →rightarrow ←leftarrow ∑Sigma ℓell ∈in †dagger";
/// An accent's command, and the letters that have it, each followed by its plain form.
const ACCENTS: [(&str, &str); 8] = [
    ("'", "áaéeíióoúuýyćcńnśsźzÁAÉEÍIÓOÚU"),
    ("`", "àaèeìiòoùuÀAÈE"),
    ("^", "âaêeîiôoûu"),
    ("\"", "äaëeïiöoüuÄAÖOÜU"),
    ("~", "ãañnõoÑN"),
    ("c", "çcşsÇC"),
    ("v", "čcěeňnřršsžzČCŠSŽZ"),
    ("r", "åaůuÅA"),
];

/// A character as LaTeX, with an upper bound on its width in em.
fn spelled(letter: char) -> (String, f64) {
    let symbol =
        GREEK.split(' ').chain(SIGNS.split(' ')).find_map(|entry| entry.strip_prefix(letter));
    let accented = ACCENTS
        .iter()
        .filter(|_| !letter.is_ascii())
        .find_map(|(accent, pairs)| Some((accent, pairs.split_once(letter)?.1.chars().next()?)));
    let (text, width) = match letter {
        _ if let Some(name) = symbol => return (format!("$\\{name}$"), 1.0),
        _ if let Some((accent, plain)) = accented => {
            return (format!("\\{accent}{{{plain}}}"), 0.8);
        }
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => return (format!("\\{letter}"), 0.85),
        // These could end an optional argument or join the next character.
        '[' | ']' | '*' | '`' | '\'' => return (format!("{{{letter}}}"), 0.5),
        '"' => ("\\texttt{\\char34}", 0.55),
        '\\' => ("$\\backslash$", 0.55),
        '~' => ("\\textasciitilde{}", 0.55),
        '^' => ("\\textasciicircum{}", 0.55),
        '<' => ("$<$", 0.85),
        '>' => ("$>$", 0.85),
        '|' => ("$|$", 0.35),
        '–' | '−' => ("{--}", 0.5),
        '—' => ("{---}", 1.0),
        '…' => ("\\dots{}", 1.5),
        '²' => ("$^2$", 0.6),
        '½' => ("1/2", 1.5),
        'ß' => ("\\ss{}", 0.55),
        'ø' => ("\\o{}", 0.55),
        _ if letter.is_whitespace() => (" ", 0.35),
        '0'..='9' => return (letter.into(), 0.5),
        '.' | ',' | ':' | ';' | 'i' | 'l' | 'j' | 'f' | '!' => return (letter.into(), 0.32),
        '(' | ')' | '-' | 'r' | 's' | 't' => return (letter.into(), 0.41),
        'm' | 'w' => return (letter.into(), 0.84),
        'a'..='z' => return (letter.into(), 0.56),
        'M' | 'W' => return (letter.into(), 1.03),
        _ if letter.is_ascii() => return (letter.into(), 0.8),
        _ => return (format!("{{[}}U+{:04X}{{]}}", u32::from(letter)), 5.5),
    };
    (text.into(), width)
}

/// Text as LaTeX, with its width in em on one line and that of its widest unbreakable part.
struct Set {
    latex: String,
    whole: f64,
    least: f64,
}

impl Set {
    fn new(text: &str, style: Style) -> Self {
        let mut set = Self { latex: String::new(), whole: 0.0, least: 0.0 };
        for word in text.split_inclusive(char::is_whitespace) {
            let may_break = word.chars().count() > LONGEST_WORD + 1;
            let mut unbroken = 0.0;
            let mut last = ' ';
            for letter in word.chars() {
                let (latex, width) = spelled(letter);
                let is_at_joint = may_break && "_=-/".contains(last);
                if is_at_joint || unbroken + width > 8.0 {
                    set.latex += "\\allowbreak{}";
                    unbroken = 0.0;
                } else if last == '-' && letter == '-' {
                    set.latex += "{}";
                }
                set.latex += &latex;
                set.whole += width;
                unbroken += if letter.is_whitespace() { 0.0 } else { width };
                set.least = set.least.max(unbroken);
                last = letter;
            }
        }
        let (command, stretch) = match style {
            Style::Quoted if !text.is_empty() => ("\\textit", 1.15),
            Style::Marked if !text.is_empty() => ("\\textbf", 1.17),
            _ => return set,
        };
        Self {
            latex: format!("{command}{{{}}}", set.latex),
            whole: stretch * set.whole,
            least: stretch * set.least,
        }
    }
}

impl Sheet {
    /// It needs the packages booktabs and longtable.
    pub fn to_latex(&self) -> String {
        let header: Vec<Text> =
            self.headings.iter().map(|heading| heading.name.as_str().into()).collect();
        let set = |row: &Vec<Text>| {
            row.iter().map(|field| Set::new(&field.text, field.style)).collect::<Vec<_>>()
        };
        let rows: Vec<Vec<Set>> = std::iter::once(&header).chain(&self.rows).map(set).collect();

        let mut columns = String::new();
        let mut least_total = 0.5;
        let mut growth_total = 0.0;
        for column in 0..header.len() {
            let widest = |width: fn(&Set) -> f64| {
                rows.iter().map(|row| width(&row[column])).fold(0.0, f64::max)
            };
            let least = (10.0 * widest(|set| set.least)).ceil() / 10.0 + 0.1;
            let growth = (widest(|set| set.whole) - least).clamp(0.0, MOST_GROWTH).ceil();
            columns += &format!("p{{\\dimexpr{least:.1}em+\\give*{growth}\\relax}}");
            least_total += least + 2.0 * PADDING;
            growth_total += growth;
        }
        let line = |row: &Vec<Set>| {
            let field = |(set, heading): (&Set, &super::sheet::Heading)| {
                format!("\\{} {}", if heading.numeric { "R" } else { "L" }, set.latex)
            };
            format!(
                "{} \\tabularnewline\n",
                row.iter().zip(&self.headings).map(field).collect::<Vec<_>>().join(" & ")
            )
        };
        let head = format!("\\toprule\n{}\\midrule\n", line(&rows[0]));
        format!(
            "% Needs \\usepackage{{booktabs,longtable}}, and a line of {:.0} cm or more.\n\
             {{\\scriptsize\\ifdim\\linewidth<{least_total:.1}em\\tiny\\fi\n\
             \\setlength{{\\tabcolsep}}{{{PADDING}em}}\\setlength{{\\LTcapwidth}}{{\\linewidth}}\\sloppy\n\
             \\ifdim\\linewidth<{least_total:.1}em\\setlength{{\\tabcolsep}}{{{TIGHT_PADDING}em}}\\fi\n\
             \\def\\L{{\\raggedright}}\\def\\R{{\\raggedleft}}\n\
             \\edef\\give{{\\the\\dimexpr(\\linewidth-{least_total:.1}em)/{}\\relax}}\n\
             \\ifdim\\give>1em\\def\\give{{1em}}\\fi\\ifdim\\give<0pt\\def\\give{{0pt}}\\fi\n\
             \\begin{{longtable}}{{{columns}}}\n\\caption{{{}}} \\\\\n{head}\\endfirsthead\n{head}\\endhead\n{}\\bottomrule\n\\end{{longtable}}}}\n",
            ((least_total - 2.0 * (PADDING - TIGHT_PADDING) * header.len() as f64) * TINY_EM)
                .ceil(),
            growth_total.max(1.0),
            Set::new(
                &self
                    .footnote()
                    .map_or(self.title.clone(), |note| format!("{}. {note}", self.title)),
                Style::Plain
            )
            .latex,
            rows[1..].iter().map(line).collect::<String>(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_becomes_ascii() {
        let all: String = ('\u{20}'..'\u{3100}').chain(['😀']).collect();
        assert!(Sheet::new(&all, &["a"], vec![vec![all.as_str().into()]]).to_latex().is_ascii());
        assert_eq!(Set::new("ρ ≤ √2 é--", Style::Plain).latex, r"$\rho$ $\leq$ $\surd$2 \'{e}-{}-");
    }
}
