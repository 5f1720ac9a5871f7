//! `freebound solve`.

use std::io::{self, Write};

use clap::Args;

use super::output::{Format, print_json, print_table, progress_bar, tell, to_stdout};
use super::problem_args::ProblemArgs;
use super::results_args::{ResultsArgs, check_results};
use super::{Failure, Outcome};
use crate::config::Setup;
use crate::report::number;
use crate::report::text::sanitize;
use crate::solver::Solver;
use crate::study::run::{Run, Trace};

#[derive(Args)]
pub(super) struct SolveArgs {
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    results: ResultsArgs,
}

pub(super) fn run(args: &SolveArgs) -> Outcome {
    let (source, setup) = args.problem.open()?;
    args.results.check()?;
    let failure = |error| Failure::of_solver(&source, &error);
    let mut solver = setup.solver().map_err(failure)?;
    let mut trace = Trace::default();
    let progress = progress_bar(solver.steps() as u64).with_message("solving");
    while !solver.is_finished() {
        solver.finish_step().map_err(failure)?;
        if args.results.wants_charts() {
            trace.record(&solver);
        }
        progress.inc(1);
    }
    drop(progress);

    for warning in solver.warnings().iter().filter(|warning| !warning.is_planned) {
        tell("warning", &warning.message);
    }
    check_results(&source, &setup, &solver)?;
    let run = Run::new(&setup, &solver);
    args.results.save(|| run.charts(&trace))?;
    Ok(match args.results.format {
        Format::Table => to_stdout(|out| write_text(&setup, &solver, &run, out)),
        Format::Csv => print_table(&run.node_table(), Format::Csv),
        Format::Json => print_json(&run.to_json()),
    }?)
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
        writeln!(
            out,
            "\nThere is no free boundary{}.",
            if solver.is_stationary() { "" } else { " at the final time" }
        )?;
    }
    Ok(())
}
