//! Finds a grid on which the error estimate meets a tolerance.

use crate::config::plane::Setup;
use crate::numerics::vector::largest;
use crate::plane::{Settings, Solver};
use crate::solver::accuracy::{Accuracy, Status};
use crate::solver::error::SolveError;
use crate::study::norms::fitted_order;

/// The first grid has this many cells, in the file's proportion: enough for the fits on most problems.
const FIRST_CELLS: f64 = 64.0 * 64.0;

/// The last has no more than this, which takes some tens of seconds.
const MAX_CELLS: f64 = 1024.0 * 1024.0;

/// The least and the most by which the intervals grow from one grid to the next.
const GROWTH: (f64, f64) = (1.3, 2.5);

/// Each grid aims at this part of the tolerance, since the error does not fall evenly.
const MARGIN: f64 = 0.6;

/// The order that is expected before one has been seen, and the most that is believed.
const ORDER: f64 = 5.0;

/// A cause of doubt that has outlasted this many grids will not go away, as at a corner of the contact set.
const PATIENCE: usize = 4;

/// A finished run whose estimate is at most `tolerance` times the largest `|V|`, or else the last one tried, with
/// the status `Imprecise` and the reason. `watch` is called before each iteration.
pub(crate) fn solve_to_tolerance(
    setup: &Setup,
    tolerance: f64,
    mut watch: impl FnMut(&Solver),
) -> Result<(Solver, Accuracy), SolveError> {
    setup.settings.check()?;
    let Settings { nx, ny, .. } = setup.settings;
    let size_at = |side: f64| {
        let count = |own: usize, other: usize| (side * (own as f64 / other as f64).sqrt()).round() as usize;
        (count(nx, ny).max(Settings::MIN_INTERVALS), count(ny, nx).max(Settings::MIN_INTERVALS))
    };
    // `side` is the root of the number of cells.
    let (mut side, mut seen) = (FIRST_CELLS.sqrt(), Vec::new());
    loop {
        let mut solver = setup.solver_on(size_at(side))?;
        while !solver.is_finished() {
            watch(&solver);
            solver.step()?;
        }
        let mut accuracy = solver.accuracy();
        let size = largest(solver.latest().values().iter().copied());
        let (is_met, is_sure) = (accuracy.value <= tolerance * size, accuracy.status == Status::Ok);
        if is_met && is_sure {
            return Ok((solver, accuracy));
        }

        seen.push((side, accuracy.value));
        let order = fitted_order(seen.iter().rev().take(3).copied()).unwrap_or(ORDER).clamp(1.0, ORDER);
        let needed = side * (accuracy.value / (MARGIN * tolerance * size)).powf(order.recip());
        let next = (side * (needed / side).max(if is_sure { GROWTH.0 } else { 1.5 }).min(GROWTH.1))
            .min(MAX_CELLS.sqrt());
        let (next_nx, next_ny) = size_at(next);
        let cause = if accuracy.value <= 1e3 * f64::EPSILON * size && !is_met {
            "rounding sets the error".to_owned()
        } else if next <= side || Settings::new(next_nx, next_ny).check().is_err() {
            "no larger grid is tried; give --nx for one".to_owned()
        } else if seen.len() >= 3 && needed > 4.0 * MAX_CELLS.sqrt() {
            format!("the error falls at order {order:.1}, too slowly for any grid to meet it")
        } else if seen.len() >= PATIENCE && is_met {
            "finer grids have not removed the doubts of the other warnings".to_owned()
        } else {
            side = next;
            continue;
        };
        let (reached, nx, ny) = (accuracy.value / size, solver.nx(), solver.ny());
        let message = format!(
            "the tolerance {tolerance:e} is not assured: on {nx} by {ny} cells the estimate is {reached:.1e} of the largest |V|, and {cause}"
        );
        accuracy.doubt("tolerance_missed", message);
        return Ok((solver, accuracy));
    }
}
