//! The problems of `tests/data/field`, at a tolerance and on every grid from 50 to 260 intervals.
//!
//! It prints a Markdown table: `cargo bench --bench field`. Each row is the worse of a file and its mirror image.

#[path = "../tests/field/problems.rs"]
mod problems;
mod timing;

use std::io::{self, Write};
use std::time::Duration;

use problems::{FieldProblem, Verdict};

fn main() -> io::Result<()> {
    let mut out = io::stdout();
    writeln!(out, "| problem | tolerance | met | nx | ms | error | boundary | grids `ok` | falsely |")?;
    writeln!(out, "| --- | ---: | --- | ---: | ---: | ---: | ---: | ---: | ---: |")?;
    for pair in problems::all().chunks(2) {
        let tolerance = pair[0].tolerance();
        let timed = |problem: &FieldProblem| {
            timing::fastest(Duration::ZERO, || problem.solve(&format!("--tolerance {tolerance:e}")))
        };
        let runs: Vec<(f64, Verdict)> = pair.iter().map(timed).collect();
        let worst = |of: fn(&(f64, Verdict)) -> f64| runs.iter().map(of).fold(0.0, f64::max);
        let sweep: Vec<Verdict> = (50..=260)
            .flat_map(|nx| pair.iter().map(move |problem| problem.solve(&format!("--nx {nx}"))))
            .collect();
        writeln!(
            out,
            "| {} | {tolerance:e} | {} | {} | {:.0} | {:.0e} | {:.0e} | {:.0}% | {} |",
            pair[0].name,
            if runs.iter().all(|run| run.1.meets(tolerance)) { "yes" } else { "no" },
            worst(|run| run.1.nx as f64),
            worst(|run| 1e3 * run.0),
            worst(|run| run.1.error),
            worst(|run| run.1.boundary_error),
            100.0 * sweep.iter().filter(|verdict| verdict.is_ok).count() as f64 / sweep.len() as f64,
            sweep.iter().filter(|verdict| !verdict.is_honest()).count(),
        )?;
    }
    Ok(())
}
