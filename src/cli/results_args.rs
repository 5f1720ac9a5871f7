//! The arguments that say where the results of `solve` and `converge` go.

use std::path::PathBuf;

use clap::Args;

use super::output::{Format, tell};
use super::{Failure, Outcome};
use crate::Solver;
use crate::config::{Setup, Source};
use crate::report::chart::{Chart, check_export, export};
use crate::study::outcome::faulty_probe;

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

/// Finite values at the nodes may still overflow when they are interpolated or differentiated.
pub(super) fn check_results(source: &Source, setup: &Setup, solver: &Solver) -> Outcome {
    if let Some(x) = faulty_probe(setup, solver, |at| at.value.is_finite()) {
        let name = &source.name;
        return Err(Failure::other(format!(
            "{name}: the solution is not finite at x = {x:?}; rescale the problem"
        )));
    }
    if let Some(x) = faulty_probe(setup, solver, |at| at.slope.is_finite() && at.curvature.is_finite()) {
        tell("warning", &format!("the slope or the curvature is not finite at x = {x:?}"));
    }
    Ok(())
}
