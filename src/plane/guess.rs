//! The first guess: five-point solutions on ever finer grids, so that the iterations do not grow with the grid.

use super::penalty::{Corrections, Penalty, State, Workspace, anchor};
use super::problem::{CONTACTS, sign};
use super::settings::Settings;
use super::stencil::Order;
use super::system::System;
use crate::solver::error::SolveError;

/// A guess need not settle, and one that takes longer than this has a set that creeps.
const MAX_ITERATIONS: usize = 30;

pub(super) fn first_guess(system: &System) -> Result<State, SolveError> {
    let size = system.grid.len();
    // The data may be unusable at a coarse node that the fine grid lacks. That is no fault of the problem.
    let mut state = match coarse_solution(system) {
        Some((coarse, state)) => refine(&coarse, &state, system),
        None => State { values: vec![0.0; size], contacts: vec![None; size] },
    };
    system.edge_values.iter().for_each(|&(node, value)| state.values[node] = value);
    anchor(system, &mut state, CONTACTS.into_iter())?;
    Ok(state)
}

fn coarse_solution(fine: &System) -> Option<(System, State)> {
    let cells = fine.grid.cells.map(|cells| cells.div_ceil(2).max(Settings::MIN_INTERVALS));
    let system =
        (cells != fine.grid.cells).then(|| System::new(fine.problem.clone(), cells, Order::Second))?.ok()?;
    let mut state = first_guess(&system).ok()?;
    let (mut penalty, mut workspace) = (Penalty::default(), Workspace::default());
    for _ in 0..MAX_ITERATIONS {
        if penalty
            .iterate(&system, &mut workspace, &mut state, &Corrections::default(), false)
            .ok()?
            .is_settled()
        {
            break;
        }
    }
    Some((system, state))
}

/// Interpolates bilinearly. A node starts in contact if most of its weight comes from contact.
fn refine(coarse: &System, state: &State, fine: &System) -> State {
    let cells_along = |axis: usize| -> Vec<(usize, f64)> {
        let (from, to) = (coarse.grid.cells[axis], fine.grid.cells[axis]);
        let cell = |k: usize| (k * from / to).min(from - 1);
        (0..=to).map(|k| (cell(k), (k * from) as f64 / to as f64 - cell(k) as f64)).collect()
    };
    let (columns, width) = (cells_along(0), coarse.grid.width());
    let (mut values, mut contacts) =
        (Vec::with_capacity(fine.grid.len()), Vec::with_capacity(fine.grid.len()));
    for (j, v) in cells_along(1) {
        for &(i, u) in &columns {
            let first = j * width + i;
            let corners = [first, first + 1, first + width, first + width + 1];
            let weights = [(1.0 - u) * (1.0 - v), u * (1.0 - v), (1.0 - u) * v, u * v];
            let (mut value, mut shares) = (0.0, [0.0; 2]);
            for (corner, weight) in corners.into_iter().zip(weights) {
                value += weight * state.values[corner];
                if let Some(contact) = state.contacts[corner] {
                    shares[contact as usize] += weight;
                }
            }
            let node = values.len();
            let contact = CONTACTS.into_iter().find(|&contact| shares[contact as usize] > 0.5);
            let crossed = CONTACTS.into_iter().find(|&c| sign(c) * (value - fine.bound(c, node)) < 0.0);
            values.push(contact.or(crossed).map_or(value, |contact| fine.bound(contact, node)));
            contacts.push(contact);
        }
    }
    State { values, contacts }
}
