//! What the user can say about the columns and rows of a table.

/// What the user said about a file. The default detects everything it can.
#[derive(Default, Clone, Debug)]
pub struct ReadOptions {
    /// The column of values: its name, or its number from 1.
    pub column: Option<String>,
    /// The column that says when each value began to hold.
    pub time: Option<String>,
    /// Keep only the rows in which each column has the given value.
    pub filters: Vec<(String, String)>,
    /// Count and pass over rows without a finite value.
    pub skip_invalid: bool,
    /// The decimal mark, `.` or `,`. The other mark may then group thousands.
    pub decimal: Option<char>,
    /// What separates columns. A space stands for any run of spaces and tabs.
    pub delimiter: Option<char>,
    /// The text's encoding, by a label such as `windows-1250`.
    pub encoding: Option<String>,
    /// Lines to drop from the top of a text file.
    pub skip_lines: usize,
    /// A workbook's sheet or an archive's member, by name or by number from 1.
    pub sheet: Option<String>,
    /// The column that tells replications apart.
    pub by: Option<String>,
    /// Read the rows as one series, even if a column tells them apart.
    pub pool: bool,
    /// The column of each value's weight.
    pub weight: Option<String>,
    /// The column of the weights' natural logarithms.
    pub log_weight: Option<String>,
    /// Read every column of numbers.
    pub all_columns: bool,
}

/// Further choices of columns and rows. Each column is given by name, or by number from 1.
#[derive(Default, Clone, Debug)]
#[non_exhaustive]
pub struct Selection {
    /// More columns of values, beside [`ReadOptions::column`]. Each gets its own answers.
    pub further_columns: Vec<String>,
    /// The columns that tell scenarios apart. Each scenario gets its own answers.
    pub groups: Vec<String>,
    /// Conditions that a row must meet, such as `wait>0`.
    pub conditions: Vec<String>,
    /// For a ratio: the column whose sum is the denominator.
    pub per: Option<String>,
    /// The column that says how many values each row stands for.
    pub count: Option<String>,
    /// The column whose value the rows of one histogram share.
    pub interval: Option<String>,
    /// Whether 01/02/2026 is the first of February. By default the dates must show it.
    pub is_day_first: Option<bool>,
}
