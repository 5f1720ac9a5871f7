//! The arguments that say where the results of `solve` and `converge` go.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;

use super::output::{Format, tell};
use super::{Failure, Outcome};
use crate::Solver;
use crate::config::{Setup, Source};
use crate::report::chart::{Chart, check_export, export};
use crate::report::file::{check_writable, write_atomically};
use crate::study::outcome::faulty_probe;

#[derive(Args)]
pub(super) struct ResultsArgs {
    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub(super) format: Format,
    /// Also save the charts: as a picture if FILE ends in .svg, as points if in .csv; in two dimensions,
    /// the solution for ParaView if in .vtk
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
        match self.export.iter().find(|path| is_vtk(path)) {
            Some(path) => Err(Failure::bad_input(format!(
                "cannot write {}: only `solve` in two dimensions has a field to save as .vtk; use .csv or .svg",
                path.display()
            ))),
            None => self.check_with_field(),
        }
    }

    /// As [`Self::check`], for results that may also be saved as `.vtk`.
    pub(super) fn check_with_field(&self) -> Outcome {
        #[cfg(unix)]
        if self.wants_charts() {
            super::signals::discard_drafts_on_termination()?;
        }
        for (index, path) in self.export.iter().enumerate() {
            if self.export[..index].contains(path) && !self.force {
                return Err(Failure::bad_input(format!("--export names {} twice", path.display())));
            }
            if is_vtk(path) { check_writable(path, self.force) } else { check_export(path, self.force) }?;
        }
        Ok(())
    }

    /// Saves the charts and prints the results. Each is done even if another fails, so that no work is lost.
    pub(super) fn deliver(
        &self,
        charts: impl FnOnce() -> Vec<Chart>,
        print: impl FnOnce() -> io::Result<()>,
    ) -> Outcome {
        self.deliver_with_field(charts, String::new, print)
    }

    /// As [`Self::deliver`], where `vtk` gives the text of a `.vtk` file.
    pub(super) fn deliver_with_field(
        &self,
        charts: impl FnOnce() -> Vec<Chart>,
        vtk: impl Fn() -> String,
        print: impl FnOnce() -> io::Result<()>,
    ) -> Outcome {
        let charts = if self.export.iter().all(|path| is_vtk(path)) { Vec::new() } else { charts() };
        let save = |path: &PathBuf| {
            if is_vtk(path) {
                write_atomically(path, vtk().as_bytes(), self.force)
            } else {
                export(&charts, path, self.force)
            }
        };
        let saved: Vec<_> = self.export.iter().map(save).collect();
        let printed = print();
        saved.into_iter().collect::<Result<(), _>>()?;
        Ok(printed?)
    }
}

fn is_vtk(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("vtk"))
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
