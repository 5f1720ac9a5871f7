//! `freebound solve`.

use std::io::{self, Write};

use clap::Args;

use super::output::{Format, print_json, print_table, progress_bar, tell, to_stdout};
use super::problem_args::{ProblemArgs, set_up};
use super::results_args::{ResultsArgs, check_results};
use super::{Failure, Outcome};
use crate::config::Setup;
use crate::report::number;
use crate::report::text::sanitize;
use crate::report::words::parse_number;
use crate::solver::Solver;
use crate::solver::accuracy::Accuracy;
use crate::solver::error::SolveError;
use crate::study::accuracy;
use crate::study::run::{Run, Trace};

#[derive(Args)]
pub(super) struct SolveArgs {
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    results: ResultsArgs,
    /// Choose the grids so that the estimated error is at most X times the largest |V|
    #[arg(long, value_name = "X", value_parser = tolerance, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Leave out the error estimate and the status, which take up to as long as the solve
    #[arg(long, conflicts_with = "tolerance")]
    no_estimate: bool,
}

fn tolerance(text: &str) -> Result<f64, String> {
    Some(parse_number(text)?)
        .filter(|x| *x > 0.0 && *x < 1.0)
        .ok_or_else(|| "must be above 0 and below 1".to_owned())
}

pub(super) fn run(args: &SolveArgs) -> Outcome {
    let source = args.problem.source()?;
    if source.is_plane() {
        return super::plane::solve(&source, args.tolerance, !args.no_estimate, &args.results);
    }
    let setup = set_up(&source)?;
    args.results.check()?;
    let is_sized =
        source.overrides.iter().any(|set| set.starts_with("grid.nx=") || set.starts_with("grid.nt="));
    if is_sized && args.tolerance.is_some() {
        tell("warning", "nx and nt have no effect, since --tolerance chooses them");
    }
    let mut trace = Trace::default();
    let (solver, accuracy) =
        solve(args, &setup, &mut trace).map_err(|error| Failure::of_solver(&source, &error))?;

    let run = Run::new(&setup, &solver, accuracy);
    for warning in run.warnings().iter().filter(|warning| !warning.is_planned) {
        tell("warning", &warning.message);
    }
    check_results(&source, &setup, &solver)?;
    let print = || match args.results.format {
        Format::Table => to_stdout(|out| write_text(&setup, &solver, &run, out)),
        Format::Csv => print_table(&run.node_table(), Format::Csv),
        Format::Json => print_json(&run.to_json()),
    };
    args.results.deliver(|| run.charts(&trace), print)
}

fn solve(
    args: &SolveArgs,
    setup: &Setup,
    trace: &mut Trace,
) -> Result<(Solver, Option<Accuracy>), SolveError> {
    let progress = progress_bar(1);
    let show = |solver: &Solver| {
        if solver.position().step == 1 {
            progress.reset();
            progress.set_length(solver.steps() as u64);
            progress.set_message(format!("solving on nx = {}", solver.nx()));
        }
        progress.inc(1);
    };
    let (mut solver, mut accuracy) = (setup.solver()?, None);
    if let Some(tolerance) = args.tolerance {
        let (chosen, reached) = solver.solve_to_tolerance(tolerance, &setup.probes, show)?;
        // Only the chosen run is worth a trace, so that takes it once more.
        (solver, accuracy) =
            (if args.results.wants_charts() { chosen.restarted()? } else { chosen }, Some(reached));
    }
    while !solver.is_finished() {
        solver.finish_step()?;
        if args.results.wants_charts() {
            trace.record(&solver);
        }
        show(&solver);
    }
    progress.set_message("estimating the error");
    let accuracy = accuracy.or_else(|| (!args.no_estimate).then(|| solver.accuracy(&setup.probes)));
    Ok((solver, accuracy))
}

fn write_text(setup: &Setup, solver: &Solver, run: &Run, out: &mut dyn Write) -> io::Result<()> {
    let steps =
        setup.end_time().map(|end| format!(", {} steps to t = {}", solver.steps(), number::short(end, 8)));
    writeln!(out, "{}\nnx = {}{}", sanitize(&setup.title), solver.nx(), steps.unwrap_or_default())?;
    let tables = run.tables();
    for table in &tables {
        writeln!(out)?;
        table.write_text(out)?;
    }
    if tables.len() == setup.probes.len() {
        let when = if solver.is_stationary() { "" } else { " at the final time" };
        writeln!(out, "\nThere is no free boundary{when}.")?;
    }
    run.accuracy().map_or(Ok(()), |accuracy| writeln!(out, "\n{}", accuracy::summary(accuracy)))
}
