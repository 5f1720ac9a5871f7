//! `freebound converge`.

use std::io::{self, Write};

use clap::Args;

use super::output::{Format, print_table, progress_bar, tell, to_stdout};
use super::problem_args::{ProblemArgs, set_up};
use super::results_args::{ResultsArgs, check_results};
use super::{Failure, Outcome};
use crate::SolveError;
use crate::config::{Setup, Source};
use crate::report::text::{sanitize, wrap};
use crate::study::convergence::{Convergence, Quantity};
use crate::study::outcome::PHASE_NUMBERS;

#[derive(Args)]
pub(super) struct ConvergeArgs {
    #[command(flatten)]
    problem: ProblemArgs,
    /// How many grids [default: the problem's ladder, or its grid and three doublings]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=20), allow_negative_numbers = true)]
    levels: Option<u8>,
    #[command(flatten)]
    results: ResultsArgs,
}

pub(super) fn run(args: &ConvergeArgs) -> Outcome {
    let source = args.problem.source()?;
    if source.is_plane() {
        return super::plane::converge(&source, args.levels.map(usize::from), &args.results);
    }
    let setup = set_up(&source)?;
    args.results.check()?;
    let ladder = setup.ladder(args.levels.map(usize::from));
    // A grid past the limits is refused now, not after the others have run.
    if let [coarsest, .., finest] = ladder[..]
        && let Err(error @ SolveError::Setting { .. }) = setup.solver_on(finest)
        && setup.solver_on(coarsest).is_ok()
    {
        let levels = ladder.len();
        return Err(Failure::bad_input(format!(
            "the finest of {levels} grids is past a limit, so ask for fewer --levels: {error}"
        )));
    }
    let mut study = Convergence::new(&setup).suited_to_drift();
    let solved = fill(&mut study, &source, &setup, &ladder);

    // If a fine grid fails, the coarser ones are still worth printing.
    if !study.levels().is_empty() {
        let charts = || study.quantities().into_iter().flat_map(|quantity| study.charts(quantity)).collect();
        args.results.deliver(charts, || match args.results.format {
            Format::Table => to_stdout(|out| write_text(&setup, &study, out)),
            format => print_table(&study.flat_table(), format),
        })?;
    }
    solved
}

fn fill(study: &mut Convergence, source: &Source, setup: &Setup, ladder: &[(usize, usize)]) -> Outcome {
    let failure = |error| Failure::of_solver(source, &error);
    let steps = |nt: usize| if setup.end_time().is_some() { nt } else { 1 };
    let progress = progress_bar(ladder.iter().map(|&(nx, nt)| (nx * steps(nt)) as u64).sum());
    for &size in ladder {
        progress.set_message(format!("nx = {}", size.0));
        let mut solver = study.solver_on(size).map_err(failure)?;
        while !solver.is_finished() {
            solver.finish_step().map_err(failure)?;
            progress.inc(size.0 as u64);
        }
        check_results(source, setup, &solver)?;
        study.push(&solver);
        for warning in solver.warnings().iter().filter(|warning| !warning.is_planned) {
            progress.suspend(|| tell("warning", &format!("nx = {}: {}", size.0, warning.message)));
        }
    }
    Ok(())
}

fn write_text(setup: &Setup, study: &Convergence, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", sanitize(&setup.title))?;
    writeln!(out, "iter counts the penalty iterations of a phase and of those before it.")?;
    for quantity in study.quantities() {
        writeln!(out, "\n{}", study.measure(quantity).title)?;
        // Two phases with their values fill 80 columns.
        let side_by_side = if matches!(quantity, Quantity::Probe(_)) { 2 } else { 4 };
        for phases in PHASE_NUMBERS.chunks(side_by_side) {
            writeln!(out)?;
            study.table(quantity, phases).write_text(out)?;
        }
        write_remarks(&study.remarks(quantity), out)?;
        if let Some(table) = study.published_table(quantity) {
            writeln!(out, "\nBeside the paper\n")?;
            table.write_text(out)?;
            write_remarks(&study.published_remarks(quantity), out)?;
        }
    }
    Ok(())
}

fn write_remarks(remarks: &[String], out: &mut dyn Write) -> io::Result<()> {
    remarks
        .iter()
        .flat_map(|remark| wrap(&sanitize(remark), 80, 0))
        .try_for_each(|line| writeln!(out, "{line}"))
}
