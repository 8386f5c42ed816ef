mod test_bed;

use super::*;
use crate::base::Value;
use proptest::prelude::*;

const QUEUE: &str = "[[process]]\nkind = \"mm1\"\narrival_rate = 0.5\nservice_rate = 1\n";
const SQSTS: &str = "[[procedure]]\nkind = \"sqsts\"\n";

fn read(text: &str) -> Result<Design, String> {
    let path = Path::new("s.toml");
    parse(text, path, &Registry::builtin())
        .map(|study| study.design)
        .map_err(|fault| fault.render(text, path))
}

fn cells(text: &str) -> Vec<String> {
    let design = read(text).unwrap();
    design.cells.iter().map(|cell| design.describe(cell)).collect()
}

#[test]
fn lists_are_swept_and_a_procedure_overrides_the_goals() {
    let text = format!(
        "quantiles = [0.5, 0.9]\n{}{SQSTS}rebatch = [2, 4]\nquantiles = 0.7\nprecision = {{ relative = 0.1 }}\n\
         [[procedure]]\nkind = \"naive_t\"\nlabel = \"t\"\nmean = true\nsamples = 1e3\n",
        QUEUE.replace("0.5", "[0.5, 0.6]")
    );
    let on = |rate| {
        let process = format!("on mm1 arrival_rate={rate}");
        [
            format!("sqsts rebatch=2 {process}, 0.7-quantile to 10%"),
            format!("sqsts rebatch=4 {process}, 0.7-quantile to 10%"),
            format!("t {process}, mean"),
        ]
    };
    assert_eq!(cells(&text), [on(0.5), on(0.6)].concat());
    assert_eq!(
        read(&text).unwrap().key_columns(&[])[..4],
        ["process", "arrival_rate", "procedure", "rebatch"]
    );
}

/// Without this, released folders could not be resumed or merged.
#[test]
fn a_new_parameter_leaves_released_keys_alone() {
    let spec = include_str!("../../../experiments/mm1_rho09.toml")
        .replace("published =", "# ")
        .replace("randomness_start =", "# ");
    let keys =
        |text: &str| read(text).unwrap().cells.iter().map(|cell| cell.key).collect::<Vec<_>>();
    let released = keys(&spec);
    assert_eq!(
        [0, 14, 33].map(|cell| released[cell]),
        [0x4adfd8de17b01771, 0x5f3733ccf20364eb, 0xaa859ac4bdc318a6]
    );
    assert_eq!(keys(&format!("{spec}randomness_start = \"first_value\"")), released);
    assert_ne!(keys(&format!("{spec}randomness_start = \"after_step1\""))[33], released[33]);
}

#[test]
fn a_key_changes_with_the_design_and_with_nothing_else() {
    let key = |text: String| read(&text).unwrap().cells.last().unwrap().key;
    let plain = key(format!("quantiles = [0.9]\n{QUEUE}{SQSTS}"));
    let relabelled = format!(
        "title = \"x\"\nreplications = 5\nquantiles = [0.5, 0.9]\n{}{SQSTS}label = \"y\"\nbatches = 64.0",
        QUEUE.replace("= 1", "= 1.0")
    );
    assert_eq!(key(relabelled), plain);
    for (before, after) in [
        ("seed = 2", ""),
        ("confidence = 0.9", ""),
        ("max_samples = 1e9", ""),
        ("precision = { absolute = 1 }", ""),
        ("", "batches = 32"),
    ] {
        assert_ne!(
            key(format!("{before}\nquantiles = [0.9]\n{QUEUE}{SQSTS}{after}")),
            plain,
            "{before}{after}"
        );
    }
}

#[test]
fn a_swept_parameter_never_takes_the_name_of_another_column() {
    let design = read(&format!("mean = true\n{QUEUE}[[procedure]]\nkind = \"replication_deletion\"\nsamples = 100\nreplications = [2, 4]")).unwrap();
    assert!(design.key_columns(&["replications"]).contains(&"procedure_replications".into()));
    assert_eq!(
        design.column_value(&design.cells[1], "procedure_replications"),
        Some(Value::Number(4.0))
    );
}

#[test]
fn faults_show_their_line_and_a_remedy() {
    let long: Vec<_> = (100..202).map(|size| size.to_string()).collect();
    let sweep = format!("initial_batch_size = [{0}]\nextreme_batch_size = [{0}]", long.join(", "));
    let cases = [
        ("replicatons = 5", "", 1, "did you mean `replications`?"),
        ("replications = 0", "", 1, "from 1 to"),
        ("replications = 2.5", "", 1, "a whole number"),
        ("seed = -1", "", 1, "from 0 to"),
        ("confidence = 95", "", 1, "such as 0.95"),
        ("precision = 0.02", "", 1, "{ relative = 0.02 }"),
        ("precision = { relative = -0.1 }", "", 1, "between 0 and 1"),
        ("precision = { absolute = nan }", "", 1, "positive number"),
        ("precision = { relativ = 0.1 }", "", 1, "did you mean `relative`?"),
        ("title = ", "", 1, "not valid TOML"),
        ("published = \"nowhere.csv\"", "", 1, "cannot read"),
        (
            "mean = true",
            "",
            8,
            "cannot estimate the mean; for this, use block_score, block_score_seq, short_run",
        ),
        ("", "quantiles = [0.5, 1.0]", 9, "strictly between 0 and 1"),
        ("", "quantiles = [0.5, 0.5]", 9, "twice"),
        ("", "batchs = 32", 9, "did you mean `batches`?"),
        ("", "lable = \"x\"", 9, "did you mean `label`?"),
        ("", "seed = 3", 9, "above the first"),
        ("", "batches = \"many\"", 9, "a whole number"),
        ("", "batches = []", 9, "empty"),
        ("", "processes = [\"mm2\"]", 9, "did you mean `mm1`?"),
        ("", SQSTS, 10, "used twice"),
        ("", &sweep, 10, "more than 10,000 cells"),
        ("", "[[procedure]]\nkind = \"sequst\"", 10, "did you mean `sequest`?"),
        ("", "[[procedure]]\nkind = \"fquest\"", 10, "`samples` is missing"),
        ("", "[[procedure]]\nkind = \"sequential_sectioning\"\nsections = 3", 11, "fewer than 4"),
        ("", "[[process]]\nkind = \"tandem_mm1\"\narrival_rate = 1\nservice_rate = 1", 11, "load"),
        ("", "[[process]]\nkind = \"ar1\"\nphi = 1", 11, "not stationary"),
        (
            "",
            "[[process]]\nkind = \"mm1_number_in_system\"\narrival_rate = 1\nservice_rate = 2",
            8,
            "continuous time",
        ),
    ];
    for (before, after, line, remedy) in cases {
        let message =
            read(&format!("{before}\nquantiles = [0.9]\n{QUEUE}{SQSTS}{after}")).unwrap_err();
        assert!(
            message.contains(&format!("s.toml:{line}:")) && message.contains(remedy),
            "{before}{after}\n{message}"
        );
    }
    assert!(read("").unwrap_err().contains("no process"));
    assert!(read(&format!("{QUEUE}{SQSTS}")).unwrap_err().contains("nothing to estimate"));
}

#[test]
fn a_setting_on_the_command_line_is_toml_or_else_a_word() {
    let list = Value::Table(vec![("coefficients".into(), Value::List(vec![0.5.into()]))]);
    assert_eq!(
        ["1e3", ".5", "true", "auto", "{ coefficients = [0.5] }"].map(parse_value),
        [1000.0.into(), 0.5.into(), true.into(), "auto".into(), list]
    );
}

proptest! {
    #![proptest_config(crate::test_support::seeded(500))]

    #[test]
    fn a_damaged_spec_is_read_or_refused_at_a_line(at in 0..2000usize, cut in 0..6usize, insert in "[\\[\\]{}=\",.\n0-9eé-]{0,3}") {
        let mut text = include_str!("../../cli/starter.toml").to_owned();
        let from = text.floor_char_boundary(at % text.len());
        text.replace_range(from..text.ceil_char_boundary(from + cut), &insert);
        if let Err(message) = read(&text) {
            prop_assert!(message.contains("s.toml:"), "{message}");
        }
    }
}

#[test]
fn the_test_bed_comes_by_grade_or_name_without_the_goals_that_it_cannot_serve() {
    let on = |bed: &str, goal: &str| {
        read(&format!(
            "test_bed = {bed}\n{goal}\n[[procedure]]\nkind = \"fixed_sectioning\"\nsamples = 1000\n"
        ))
    };
    let count =
        |bed, goal| on(bed, goal).map(|design| (design.processes.len(), design.cells.len()));
    assert_eq!(count("\"all\"", "mean = true"), Ok((20, 20)));
    assert_eq!(count("[\"very_hard\", \"artop\", \"ear1\"]", "mean = true"), Ok((5, 5)));
    // Two settings are discrete, and seven waits have an atom at zero that holds the 0.05-quantile.
    assert_eq!(count("\"all\"", "quantiles = [0.05, 0.9]"), Ok((18, 2 * 18 - 7)));
    assert!(count("\"inventory\"", "quantiles = 0.5").unwrap_err().contains("lies on an atom"));
    assert!(count("\"hrad\"", "mean = true").unwrap_err().contains("did you mean `hard`"));
    let own = |label| {
        read(&format!("test_bed = \"easy\"\nquantiles = 0.9\n{QUEUE}label = \"{label}\"\n{SQSTS}"))
    };
    assert_eq!(own("mine").unwrap().processes[6].label, "mine");
    assert!(own("ear1").unwrap_err().contains("another `label`"));
}

#[test]
fn a_spec_pasted_from_a_web_page_is_read() {
    let plain = format!("quantiles = 0.5\n{QUEUE}{SQSTS}");
    let pasted = format!("```toml\n{}```\n", plain.replace(' ', "\u{a0}"));
    assert_eq!(read(&document::without_paste_marks(&pasted)).unwrap(), read(&plain).unwrap());
}
