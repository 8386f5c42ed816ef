//! What `check` prints and writes.

use super::numbers::percent;
use super::plot::{self, Plot};
use super::sheet::{Sheet, Style, Text, markdown};
use super::tables::{precision, target};
use crate::base::failure::Result;
use crate::base::text::wrapped;
use crate::base::text::{counted, grouped, listed};
use crate::evaluate::regression::{Aspect, Check, Finding, Shift, Verdict};
use crate::spec::Design;
use crate::system::files;
use crate::table::{Table, Values};
use std::path::Path;

pub(crate) const SUMMARY: &str = "check.md";
const REPLAY: &str = "harness replay";
const MOST_LEADS: usize = 3;
const ASPECTS: [Aspect; 4] =
    [Aspect::Coverage, Aspect::SampleSize, Aspect::HalfLength, Aspect::Failures];

pub(crate) struct CheckReport<'a> {
    pub check: &'a Check,
    pub design: &'a Design,
    pub baseline: &'a Design,
    /// That of the new run.
    pub folder: &'a Path,
}

fn shift_of(finding: &Finding, aspect: Aspect) -> Option<&Shift> {
    finding.shifts.iter().find(|shift| shift.aspect == aspect)
}

fn movement(shift: &Shift) -> String {
    match shift.aspect {
        Aspect::Failures if shift.before == 0.0 && shift.after == 0.0 => String::new(),
        Aspect::Coverage | Aspect::Failures => {
            format!("{} → {}", percent(shift.before), percent(shift.after))
        }
        _ => format!("{:+.1}%", 100.0 * shift.difference),
    }
}

impl CheckReport<'_> {
    pub(super) fn headline(&self) -> String {
        let counts =
            Verdict::NAMES.iter().enumerate().map(|(rank, name)| (self.check.count(rank), name));
        let parts: Vec<_> = counts
            .filter(|(count, _)| *count > 0)
            .map(|(count, name)| format!("{count} {name}"))
            .collect();
        format!("Of {}: {}.", counted(self.check.findings.len(), "cell"), parts.join(", "))
    }

    /// One for each process. A `*` or bold type marks what decided the verdict.
    pub(super) fn sheets(&self, starred: bool) -> Vec<Sheet> {
        let design = self.design;
        let line = |finding: &Finding| {
            let cell = &design.cells[finding.cell];
            let mut row = [
                finding.cell.to_string(),
                design.procedure_name(cell),
                target(cell),
                precision(cell),
            ]
            .map(Text::from)
            .to_vec();
            row.extend(ASPECTS.map(|aspect| {
                let text = shift_of(finding, aspect)
                    .filter(|_| finding.changed > 0)
                    .map(movement)
                    .unwrap_or_default();
                let decisive = finding.causes.contains(&aspect);
                match (starred && !text.is_empty(), decisive) {
                    (true, _) => (text + if decisive { "*" } else { " " }).into(),
                    (false, _) => {
                        Text::styled(text, if decisive { Style::Marked } else { Style::Plain })
                    }
                }
            }));
            let needed = if let Verdict::Undecided(needed) = finding.verdict {
                grouped(needed)
            } else {
                String::new()
            };
            row.extend([finding.verdict.name().into(), needed.into()]);
            row
        };
        let headings = [
            ">cell",
            "procedure",
            "target",
            ">prec.",
            ">coverage % ",
            ">samples ",
            ">half-len. ",
            ">failed % ",
            ">verdict",
            ">needs",
        ];
        let process_of = |finding: &Finding| design.cells[finding.cell].process;
        let sheet = |findings: &[Finding]| {
            Sheet::new(
                design.processes[process_of(&findings[0])].name(),
                &headings,
                findings.iter().map(line).collect(),
            )
        };
        self.check.findings.chunk_by(|a, b| process_of(a) == process_of(b)).map(sheet).collect()
    }

    /// Replications that lead to the cause, from the cells with the gravest verdicts.
    fn leads(&self) -> Vec<String> {
        // Paths from another seed have nothing in common but their numbers.
        let has_same_paths = self.design.seed == self.baseline.seed;
        let is_lead = |own: &&Finding| {
            has_same_paths && !own.lost.is_empty() && own.verdict.rank() < Verdict::Better.rank()
        };
        let mut findings: Vec<&Finding> = self.check.findings.iter().filter(is_lead).collect();
        findings
            .sort_by_key(|finding| (finding.verdict.rank(), std::cmp::Reverse(finding.lost.len())));
        let folder = self.folder.display().to_string();
        let folder = shlex::try_quote(&folder).unwrap_or_default();
        let lead = |Finding { cell, lost, .. }: &Finding| {
            let mut numbers: Vec<String> =
                lost.iter().take(MOST_LEADS).map(usize::to_string).collect();
            numbers.extend(
                (lost.len() > MOST_LEADS)
                    .then(|| format!("{} more", grouped(lost.len() - MOST_LEADS))),
            );
            let noun = if lost.len() == 1 { "replication" } else { "replications" };
            [
                format!(
                    "In cell {cell}, {noun} {} covered before and not now. To see the steps of the first, run:",
                    listed(&numbers, "and")
                ),
                format!("{REPLAY} {folder} --cell {cell} --replication {}", lost[0]),
            ]
        };
        findings.into_iter().take(MOST_LEADS).flat_map(lead).collect()
    }

    pub(super) fn plot(&self) -> Plot {
        let svg = plot::before_and_after(self.check, self.design).to_svg();
        Plot { svg, caption: "Each cell in the baseline and in this run.".into() }
    }

    pub(super) fn remarks(&self) -> Vec<String> {
        let findings = &self.check.findings;
        let mut remarks = Vec::new();
        let worse: Vec<_> = ASPECTS
            .iter()
            .filter(|aspect| {
                findings.iter().any(|f| f.verdict == Verdict::Worse && f.causes.contains(aspect))
            })
            .map(|aspect| aspect.name())
            .collect();
        remarks
            .extend((!worse.is_empty()).then(|| format!("Worse in: {}.", listed(&worse, "and"))));
        let needed = findings.iter().filter_map(|finding| {
            if let Verdict::Undecided(needed) = finding.verdict { Some(needed) } else { None }
        });
        remarks.extend(needed.max().map(|needed| {
            format!(
                "To decide every cell, give the baseline and the check about {}.",
                counted(needed, "replication")
            )
        }));
        remarks.extend(self.check.new.iter().map(|&index| {
            format!(
                "New, not in the baseline: {}.",
                self.design.describe(&self.design.cells[index])
            )
        }));
        remarks.extend(self.check.missing.iter().map(|&index| {
            format!(
                "Missing, only in the baseline: {}.",
                self.baseline.describe(&self.baseline.cells[index])
            )
        }));
        remarks.extend(self.leads());
        remarks
    }

    pub fn to_text(&self) -> String {
        let marked = self.check.findings.iter().any(|finding| !finding.causes.is_empty());
        let lines = marked
            .then(|| "* marks the figure that decided the verdict. An arrow leads from the baseline to this run.".to_owned())
            .into_iter()
            .chain([self.headline()])
            .chain(self.remarks());
        let lines: Vec<_> = lines
            .map(
                |line| {
                    if line.starts_with(REPLAY) { format!("  {line}") } else { wrapped(&line, 2) }
                },
            )
            .collect();
        format!(
            "{}\n\n{}\nSummary: {}",
            self.sheets(true).iter().map(Sheet::to_text).collect::<Vec<_>>().join("\n\n"),
            lines.join("\n"),
            self.folder.join(SUMMARY).display()
        )
    }

    fn to_markdown(&self) -> String {
        let pairs = self.check.findings.iter().map(|finding| finding.pairs).max().unwrap_or(0);
        let paths = if self.design.seed == self.baseline.seed {
            "the same paths"
        } else {
            "paths from another seed"
        };
        let remarks: String =
            self.remarks().iter().map(|remark| format!("- {}\n", markdown(remark))).collect();
        format!(
            "## Check of {}\n\n**{}** Compared on {} with {paths}. Bold figures decided the verdict.\n\n{}\n{remarks}",
            markdown(&self.design.title),
            self.headline(),
            counted(pairs, "replication"),
            self.sheets(false).iter().map(Sheet::to_markdown).collect::<Vec<_>>().join("\n")
        )
    }

    fn to_csv(&self) -> Vec<u8> {
        let findings = &self.check.findings;
        let needed = |finding: &Finding| {
            if let Verdict::Undecided(needed) = finding.verdict { Some(needed) } else { None }
        };
        let mut table: Table = vec![
            ("verdict".into(), Values::text(findings, |finding| finding.verdict.name())),
            (
                "causes".into(),
                Values::text(findings, |finding| {
                    finding.causes.iter().map(|aspect| aspect.name()).collect::<Vec<_>>().join("; ")
                }),
            ),
            ("replications".into(), Values::counts(findings, |finding| Some(finding.pairs))),
            ("changed".into(), Values::counts(findings, |finding| Some(finding.changed))),
            ("replications_needed".into(), Values::counts(findings, needed)),
        ];
        for aspect in ASPECTS {
            let name = aspect.name().replace([' ', '-'], "_");
            table.push((
                format!("{name}_before"),
                Values::numbers(findings, |finding| Some(shift_of(finding, aspect)?.before)),
            ));
            table.push((
                format!("{name}_after"),
                Values::numbers(findings, |finding| Some(shift_of(finding, aspect)?.after)),
            ));
        }
        super::csv_files::keyed(
            self.design,
            &findings.iter().map(|finding| finding.cell).collect::<Vec<_>>(),
            table,
        )
    }

    pub fn write(&self) -> Result<()> {
        let folder = self.folder;
        files::write(&folder.join("check.csv"), self.to_csv())?;
        files::write(&folder.join("plots/check.svg"), self.plot().svg)?;
        files::write(&folder.join(SUMMARY), self.to_markdown())
    }
}
