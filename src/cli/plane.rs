//! `freebound solve` and `freebound converge` in two dimensions.

use std::io::{self, Write};

use indicatif::ProgressBar;
use serde_json::{Value, json};

use super::output::{Format, print_json, print_table, progress_bar, tell, to_stdout};
use super::results_args::ResultsArgs;
use super::{Failure, Outcome};
use crate::config::Source;
use crate::config::plane::Setup;
use crate::plane::{Settings, Solver};
use crate::report::text::{sanitize, wrap};
use crate::solver::PHASES;
use crate::solver::accuracy::Accuracy;
use crate::solver::error::SolveError;
use crate::solver::warnings::Warning;
use crate::study::convergence::Quantity;
use crate::study::plane::{Convergence, Run, solve_to_tolerance};
use crate::study::{accuracy, outcome};

pub(super) fn solve(
    source: &Source,
    tolerance: Option<f64>,
    wants_estimate: bool,
    results: &ResultsArgs,
) -> Outcome {
    let setup = set_up(source)?;
    results.check_with_field()?;
    if tolerance.is_some()
        && source.overrides.iter().any(|set| set.starts_with("grid.nx=") || set.starts_with("grid.ny="))
    {
        tell("warning", "only the ratio of nx and ny has an effect, since --tolerance chooses them");
    }
    let progress = progress_bar(PHASES as u64);
    let solved = match tolerance {
        Some(tolerance) => solve_to_tolerance(&setup, tolerance, |solver| show(&progress, solver))
            .map(|(solver, accuracy)| (solver, Some(accuracy))),
        None => setup.solver().and_then(|solver| finish(solver, &progress)).map(|solver| {
            let accuracy = wants_estimate.then(|| solver.accuracy());
            (solver, accuracy)
        }),
    };
    drop(progress);
    let (solver, accuracy) = solved.map_err(|error| Failure::of_solver(source, &error))?;

    let mut warnings = solver.warnings();
    warnings.extend(accuracy.iter().flat_map(|accuracy| accuracy.warnings.clone()));
    warnings.iter().for_each(|warning| tell("warning", &warning.message));
    let run = Run::new(&setup, &solver);
    let print = || match results.format {
        Format::Table => to_stdout(|out| write_run(&setup, &solver, &run, accuracy.as_ref(), out)),
        Format::Csv => print_table(&run.node_table(), Format::Csv),
        Format::Json => print_json(&with_accuracy(run.to_json(), accuracy.as_ref(), &warnings)),
    };
    results.deliver_with_field(|| run.charts(), || run.to_vtk(), print)
}

pub(super) fn converge(source: &Source, levels: Option<usize>, results: &ResultsArgs) -> Outcome {
    let setup = set_up(source)?;
    results.check()?;
    let ladder = setup.ladder(levels);
    // A grid past the limits is refused now, not after the others have run.
    if let [coarsest, .., finest] = ladder[..]
        && let Err(error) = Settings::new(finest.0, finest.1).check()
        && Settings::new(coarsest.0, coarsest.1).check().is_ok()
    {
        let levels = ladder.len();
        return Err(Failure::bad_input(format!(
            "the finest of {levels} grids is past a limit, so ask for fewer --levels: {error}"
        )));
    }
    let (mut study, progress) = (Convergence::new(&setup), progress_bar(PHASES as u64));
    let solved = ladder.iter().try_for_each(|&(nx, ny)| {
        let solver = finish(setup.solver_on((nx, ny))?, &progress)?;
        study.push(&solver);
        for warning in solver.warnings() {
            progress.suspend(|| tell("warning", &format!("{nx}x{ny}: {warning}")));
        }
        Ok(())
    });
    drop(progress);

    // If a fine grid fails, the coarser ones are still worth printing.
    if !study.levels().is_empty() {
        let charts = || study.quantities().into_iter().flat_map(|quantity| study.charts(quantity)).collect();
        results.deliver(charts, || match results.format {
            Format::Table => to_stdout(|out| write_study(&setup, &study, out)),
            format => print_table(&study.flat_table(), format),
        })?;
    }
    solved.map_err(|error| Failure::of_solver(source, &error))
}

/// Reads the problem, and tells the user what there is to note about it.
fn set_up(source: &Source) -> Result<Setup, Failure> {
    let setup = source.plane_setup()?;
    setup.notes.iter().for_each(|note| tell("warning", note));
    Ok(setup)
}

fn finish(mut solver: Solver, progress: &ProgressBar) -> Result<Solver, SolveError> {
    while !solver.is_finished() {
        show(progress, &solver);
        solver.step()?;
    }
    Ok(solver)
}

fn show(progress: &ProgressBar, solver: &Solver) {
    let position = solver.position();
    progress.set_position(position.phase as u64);
    let (phase, iteration) = (position.phase + 1, position.iteration + 1);
    progress.set_message(format!("{}x{}, phase {phase}, iteration {iteration}", solver.nx(), solver.ny()));
}

fn with_accuracy(mut run: Value, accuracy: Option<&Accuracy>, warnings: &[Warning]) -> Value {
    (run["error_estimate"], run["status"]) = accuracy::to_json(accuracy);
    run["warnings"] =
        warnings.iter().map(|warning| json!({ "code": warning.code, "message": warning.message })).collect();
    run
}

fn write_run(
    setup: &Setup,
    solver: &Solver,
    run: &Run,
    accuracy: Option<&Accuracy>,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "{}\nnx = {}, ny = {}", sanitize(&setup.title), solver.nx(), solver.ny())?;
    for table in run.tables() {
        writeln!(out)?;
        table.write_text(out)?;
    }
    accuracy.map_or(Ok(()), |accuracy| writeln!(out, "\n{}", accuracy::summary(accuracy)))
}

fn write_study(setup: &Setup, study: &Convergence, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", sanitize(&setup.title))?;
    writeln!(out, "iter counts the penalty iterations of a phase and of those before it.")?;
    for quantity in study.quantities() {
        writeln!(out, "\n{}", study.measure(quantity).title)?;
        // Two phases with their values fill 80 columns.
        for phases in
            outcome::PHASE_NUMBERS.chunks(if matches!(quantity, Quantity::Probe(_)) { 2 } else { PHASES })
        {
            writeln!(out)?;
            study.table(quantity, phases).write_text(out)?;
        }
        for line in study.remarks(quantity).iter().flat_map(|remark| wrap(remark, 80, 0)) {
            writeln!(out, "{line}")?;
        }
    }
    Ok(())
}
