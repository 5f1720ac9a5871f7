//! The arguments that say where the results of `solve` and `converge` go.

use std::path::PathBuf;

use clap::Args;

use super::Outcome;
use super::output::Format;
use crate::report::chart::{Chart, check_export, export};

#[derive(Args)]
pub(super) struct ResultsArgs {
    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub(super) format: Format,
    /// Also save the charts: as a picture if FILE ends in .svg, as points if in .csv
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
    /// Let --export replace a file
    #[arg(long, requires = "export")]
    force: bool,
}

impl ResultsArgs {
    pub(super) fn wants_charts(&self) -> bool {
        !self.export.is_empty()
    }

    /// Refuses before the work what would be refused after it.
    pub(super) fn check(&self) -> Outcome {
        Ok(self.export.iter().try_for_each(|path| check_export(path, self.force))?)
    }

    pub(super) fn save(&self, charts: impl FnOnce() -> Vec<Chart>) -> Outcome {
        let charts = if self.wants_charts() { charts() } else { Vec::new() };
        Ok(self.export.iter().try_for_each(|path| export(&charts, path, self.force))?)
    }
}
