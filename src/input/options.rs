//! What the user can say about a file.

use super::Problem;

/// What the user said about a file. The default detects everything it can.
#[derive(Default, Clone, Debug)]
pub struct ReadOptions {
    /// `--column`: a name, or a number from 1.
    pub column: Option<String>,
    /// `--time`: the column that says when each value began to hold.
    pub time: Option<String>,
    /// `--where`: keep only the rows in which each column has the given value.
    pub filters: Vec<(String, String)>,
    /// `--skip-invalid`: count and pass over rows without a finite value.
    pub skip_invalid: bool,
    /// `--decimal`: `.` or `,`. The other mark may then group thousands.
    pub decimal: Option<char>,
    /// `--delimiter`: a space stands for any run of spaces and tabs.
    pub delimiter: Option<char>,
    /// `--encoding`: a label such as `windows-1250`.
    pub encoding: Option<String>,
    /// `--skip-lines`: lines to drop from the top of a text file.
    pub skip_lines: usize,
    /// `--sheet`: a workbook's sheet or an archive's member, by name or by number from 1.
    pub sheet: Option<String>,
    /// `--by`: the column that tells replications apart.
    pub by: Option<String>,
    /// `--pool`: read the rows as one series, even if a column tells them apart.
    pub pool: bool,
    /// `--weight`: the column of each value's weight.
    pub weight: Option<String>,
    /// `--log-weight`: the column of the weights' natural logarithms.
    pub log_weight: Option<String>,
    /// `--all-columns`: read every column of numbers.
    pub all_columns: bool,
}

impl ReadOptions {
    pub(super) fn check(&self) -> Result<(), Problem> {
        let refuse = |option, given: char, expected| Problem::BadOption {
            option,
            given: given.to_string(),
            expected,
        };
        if let Some(mark) = self.decimal.filter(|mark| !matches!(mark, '.' | ',')) {
            return Err(refuse("--decimal", mark, "`.` or `,`"));
        }
        let separates =
            |c: &char| matches!(c, ' ' | '\t') || c.is_ascii_punctuation() && !"\".+-".contains(*c);
        if let Some(delimiter) = self.delimiter.filter(|c| !separates(c)) {
            let expected = "a space, a tab, or ASCII punctuation other than \" . + -";
            return Err(refuse("--delimiter", delimiter, expected));
        }
        if [&self.time, &self.weight, &self.log_weight].into_iter().flatten().count() > 1 {
            let remedy = "give only one of --time, --weight and --log-weight";
            return Err(Problem::Unsupported { what: "values with two kinds of weight", remedy });
        }
        Ok(())
    }
}
