//! A study's results, in memory.

use super::rows::{ComparisonRow, ReplicationRow, SummaryRow};
use crate::base::Control;
use crate::base::failure::Result;
use crate::evaluate::Evaluation;
use crate::registry::Registry;
use crate::report;
use crate::study::Run;
use crate::study::folder::Folder;
use std::path::{Path, PathBuf};

/// What a result folder holds.
pub struct Results {
    pub(crate) evaluation: Evaluation,
    folder: PathBuf,
}

/// Reads a result folder without changing it.
pub fn load(folder: impl AsRef<Path>) -> Result<Results> {
    let folder = folder.as_ref();
    Ok(Results { evaluation: Evaluation::new(Run::load(folder)?)?, folder: folder.into() })
}

/// Rebuilds a folder's tables, plots and page. `zipped` is the cell for the zip plot, by default
/// the one with the weakest coverage.
pub fn report(
    folder: impl AsRef<Path>,
    zipped: Option<usize>,
    registry: &Registry,
    control: &Control,
) -> Result<Results> {
    let path = folder.as_ref();
    if !Run::exists(path) {
        // Locking would write to a folder that is not ours. Loading says what is wrong.
        return load(path);
    }
    let folder = Folder::lock(path, control)?;
    let run = Run::load(path)?;
    zipped.map(|index| run.design.cell(index)).transpose()?;
    Results::publish(&folder, run, zipped, registry)
}

impl Results {
    /// Evaluates `run` and writes its report.
    pub(super) fn publish(
        folder: &Folder,
        run: Run,
        zipped: Option<usize>,
        registry: &Registry,
    ) -> Result<Self> {
        let evaluation = Evaluation::new(run)?;
        report::write(&folder.path, &evaluation, zipped, None, registry)?;
        Ok(Self { evaluation, folder: folder.path.clone() })
    }

    pub(super) fn unpublished(folder: &Folder, run: Run) -> Result<Self> {
        Ok(Self { evaluation: Evaluation::new(run)?, folder: folder.path.clone() })
    }

    /// The result folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// A row for each cell, as in `summary.csv`.
    pub fn summary(&self) -> Vec<SummaryRow> {
        let cells = 0..self.evaluation.summaries.len();
        cells.map(|index| SummaryRow::new(&self.evaluation, index)).collect()
    }

    /// A row for each cell and replication, as in `replications.parquet`.
    pub fn replications(&self) -> impl Iterator<Item = ReplicationRow<'_>> {
        self.evaluation.cells().flat_map(|(index, cell, _)| {
            let records = self.evaluation.run.results.of(cell.key).iter();
            records
                .map(move |(&replication, record)| ReplicationRow::new(index, replication, record))
        })
    }

    /// A row for each published figure, as in `comparison.csv`.
    pub fn comparison(&self) -> Vec<ComparisonRow> {
        let rows = self.evaluation.comparison.iter().flat_map(|comparison| &comparison.rows);
        rows.map(ComparisonRow::new).collect()
    }

    /// What `harness run` prints.
    pub fn to_text(&self) -> String {
        report::terminal::results(&self.evaluation, &self.folder)
    }
}
