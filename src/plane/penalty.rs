//! The penalty iteration: solve with the present contact set, then take the next set from the result.
//!
//! The penalty is infinite, so nodes in contact are held on their obstacle: the primal-dual active set method.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::grid::STEPS;
use super::krylov::{Solution, gmres};
use super::multigrid::Multigrid;
use super::problem::{CONTACTS, Edge, sign};
use super::system::{ROUNDING, System};
use crate::problem::Contact;
use crate::solver::error::SolveError;

/// A solve starts from the last one, and cuts its error by this much. The next iteration or correction then
/// changes far more than is left.
const REDUCTION: f64 = 2e-3;

/// For a solve that is to be exact. The rounding floor usually comes first.
const FULL_REDUCTION: f64 = 1e-11;

/// An addition to one row's source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Correction {
    /// The row's `[i, j]`.
    pub node: [usize; 2],
    pub amount: f64,
}

/// All that a solve adds to the source.
#[derive(Clone, Debug, Default)]
pub(super) struct Corrections {
    pub at_boundary: Vec<Correction>,
    /// The indices in [`System::corners`] of those that are corrected for.
    pub corners: Vec<usize>,
}

/// What one penalty iteration did.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct IterationRecord {
    /// How many nodes entered the contact set.
    pub entered: usize,
    pub left: usize,
    /// How far the worst of those was from complementarity, in units of `V`.
    pub residual: f64,
    pub linear_iterations: usize,
    /// The largest change of `V`.
    pub change: f64,
    /// It is the first of a repeat of phase 4.
    pub starts_repeat: bool,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub values: Vec<f64>,
    pub contacts: Vec<Option<Contact>>,
}

/// The preconditioner of the latest set. It follows from that set alone, so a clone can start without it.
#[derive(Default)]
pub(super) struct Workspace(Option<(Vec<bool>, Multigrid)>);

impl Clone for Workspace {
    fn clone(&self) -> Self {
        Self(None)
    }
}

impl Workspace {
    /// Solves `-L x = right` on the free nodes, with `x = 0` on the others.
    fn solve(
        &mut self,
        system: &System,
        state: &State,
        mut right: Vec<f64>,
        reduction: f64,
        floor: f64,
    ) -> Solution {
        let is_held: Vec<bool> = system
            .is_fixed
            .iter()
            .zip(&state.contacts)
            .map(|(&fixed, contact)| fixed || contact.is_some())
            .collect();
        self.0.take_if(|(known, _)| *known != is_held);
        let (_, multigrid) =
            self.0.get_or_insert_with(|| (is_held.clone(), Multigrid::new(system, &is_held)));
        right
            .iter_mut()
            .zip(&is_held)
            .for_each(|(entry, &is_held)| *entry = if is_held { 0.0 } else { -*entry });
        multigrid.solve(&mut right);
        let apply = |vector: &[f64], out: &mut [f64]| {
            system.apply(vector, out);
            multigrid.solve(out);
        };
        gmres(apply, right.into(), reduction, floor)
    }

    /// A node that shows `-L` to have a negative eigenvalue on the free nodes: a positive load bends `V` down there.
    pub fn unstable_node(&mut self, system: &System, state: &State) -> Option<usize> {
        let mut free =
            (0..system.grid.len()).filter(|&node| !system.is_fixed[node] && state.contacts[node].is_none());
        free.find(|&node| system.terms[node].reaction > 0.0)?;
        let load = (0..system.grid.len()).map(|node| system.stiffness(node)).collect();
        let response = self.solve(system, state, load, REDUCTION, 0.0).vector;
        let lowest = response.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1))?;
        (*lowest.1 < -1.0).then_some(lowest.0)
    }
}

/// One run of the iteration, from a first set to a settled one.
#[derive(Clone, Debug, Default)]
pub(super) struct Penalty {
    /// The sets so far.
    fingerprints: Vec<u64>,
    /// A set has come twice. From then on nodes only enter, so the iteration must end.
    pub has_cycled: bool,
    /// The worst reduction of a linear solve that did not converge.
    pub stalled_at: Option<f64>,
}

impl Penalty {
    pub fn iterations(&self) -> usize {
        self.fingerprints.len()
    }

    /// Does one iteration. With `is_exact`, a set counts as settled only after a solve to rounding.
    pub fn iterate(
        &mut self,
        system: &System,
        workspace: &mut Workspace,
        state: &mut State,
        corrections: &Corrections,
        is_exact: bool,
    ) -> Result<IterationRecord, SolveError> {
        let mut hasher = DefaultHasher::new();
        state
            .contacts
            .iter()
            .map(|contact| contact.map_or(0, |c| c as u8 + 1))
            .collect::<Vec<_>>()
            .hash(&mut hasher);
        self.has_cycled |= self.fingerprints.contains(&hasher.finish());
        self.fingerprints.push(hasher.finish());

        let mut record = IterationRecord::default();
        hold(system, state, &mut record);
        for reduction in [REDUCTION, FULL_REDUCTION] {
            let size = state.size();
            let right = residual(system, state, corrections);
            let solution = workspace.solve(system, state, right, reduction, f64::EPSILON * size);
            let mut change = 0.0f64;
            for (node, (value, step)) in state.values.iter_mut().zip(&solution.vector).enumerate() {
                *value += step;
                change = change.max(step.abs());
                if !value.is_finite() {
                    system.require_finite(node, SolveError::SOLUTION, *value)?;
                }
            }
            record.change = record.change.max(change);
            record.linear_iterations += solution.iterations;
            if !solution.has_converged {
                self.stalled_at = Some(solution.reduction.max(self.stalled_at.unwrap_or(0.0)));
            }
            let noise = solution.reduction * change + ROUNDING * size.max(change);
            self.update_set(system, state, corrections, noise, &mut record)?;
            if !is_exact || !record.is_settled() {
                break;
            }
        }
        mark_edges(system, state);
        Ok(record)
    }

    /// A free node enters if it is more than `noise` past an obstacle; a held one leaves if the obstacle pulls on it.
    fn update_set(
        &self,
        system: &System,
        state: &mut State,
        corrections: &Corrections,
        noise: f64,
        record: &mut IterationRecord,
    ) -> Result<(), SolveError> {
        let residual = residual(system, state, corrections);
        let mut changes = Vec::new();
        for (node, &value) in state.values.iter().enumerate().filter(|(node, _)| !system.is_fixed[*node]) {
            match state.contacts[node] {
                None => changes.extend(CONTACTS.into_iter().find_map(|contact| {
                    let depth = sign(contact) * (system.bound(contact, node) - value);
                    (depth > noise).then_some((node, Some(contact), depth))
                })),
                Some(contact) if sign(contact) * residual[node] > 0.0 && !self.has_cycled => {
                    let lift = residual[node].abs() / system.stiffness(node);
                    let room = system.bound(Contact::Upper, node) - system.bound(Contact::Lower, node);
                    let other = CONTACTS[1 - contact as usize];
                    if lift > ROUNDING * value.abs() && !is_beside_ridge(system, state, node, contact) {
                        changes.push((node, (room <= system.touching).then_some(other), lift));
                    }
                }
                Some(_) => {}
            }
        }
        let released = changes.first().and_then(|change| state.contacts[change.0]);
        for (node, contact, violation) in changes {
            *(if contact.is_some() { &mut record.entered } else { &mut record.left }) += 1;
            record.residual = record.residual.max(violation);
            state.contacts[node] = contact;
        }
        // Having left one obstacle altogether, `V` can only come to rest on the other.
        anchor(system, state, CONTACTS.into_iter().filter(|&contact| Some(contact) != released))
    }
}

impl State {
    /// The largest `|V|`.
    pub fn size(&self) -> f64 {
        self.values.iter().fold(0.0, |most, value| most.max(value.abs()))
    }

    /// The highest `V` less the lowest.
    pub fn range(&self) -> f64 {
        let (low, high) =
            self.values.iter().fold((f64::MAX, f64::MIN), |(low, high), &v| (v.min(low), v.max(high)));
        high - low
    }

    /// The largest difference from other values, and its node.
    pub fn change_from(&self, values: &[f64]) -> Option<(usize, f64)> {
        let changes = self.values.iter().zip(values).map(|(now, before)| (now - before).abs());
        changes.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl IterationRecord {
    pub(super) fn is_settled(&self) -> bool {
        self.entered + self.left == 0
    }
}

/// Puts the held nodes on their values.
fn hold(system: &System, state: &mut State, record: &mut IterationRecord) {
    for (node, (value, contact)) in state.values.iter_mut().zip(&state.contacts).enumerate() {
        if let Some(contact) = *contact {
            let before = std::mem::replace(value, system.bound(contact, node));
            record.change = record.change.max((*value - before).abs());
        }
    }
    system.edge_values.iter().for_each(|&(node, value)| state.values[node] = value);
}

fn residual(system: &System, state: &State, corrections: &Corrections) -> Vec<f64> {
    let mut residual = vec![0.0; state.values.len()];
    system.residual(&state.values, &mut residual);
    for correction in &corrections.at_boundary {
        residual[system.grid.node(correction.node)] += correction.amount;
    }
    for &corner in &corrections.corners {
        system.corners[corner]
            .corrections(system)
            .iter()
            .for_each(|&(node, amount)| residual[node] += amount);
    }
    residual
}

/// Whether only the stencil's negative outer weights pull on a node, as they do near a ridge of the obstacle.
///
/// The node is then surrounded by contact, and five-point differences press it onto the obstacle.
fn is_beside_ridge(system: &System, state: &State, node: usize, contact: Contact) -> bool {
    let neighbours =
        STEPS.map(|step| system.grid.shifted(node, step).filter(|&n| state.contacts[n] == Some(contact)));
    let [Some(east), Some(north), Some(west), Some(south)] = neighbours else { return false };
    let (terms, v) = (&system.terms[node], &state.values);
    let axis = |axis: usize, after: usize, before: usize| {
        terms.diffusion[axis] * (v[after] + v[before] - 2.0 * v[node])
            + terms.drift[axis] * (v[after] - v[before]) / 2.0
    };
    let residual = axis(0, east, west) + axis(1, north, south) + terms.reaction * v[node] + terms.source;
    sign(contact) * residual < 0.0
}

/// With slopes on all edges and no reaction, only contact fixes the level of `V`. If there is none, this makes one
/// at the node nearest to the first of `candidates` that exists.
pub(super) fn anchor(
    system: &System,
    state: &mut State,
    mut candidates: impl Iterator<Item = Contact>,
) -> Result<(), SolveError> {
    let is_adrift = system.edge_values.is_empty()
        && state.contacts.iter().all(Option::is_none)
        && system.terms.iter().all(|terms| terms.reaction == 0.0);
    if !is_adrift {
        return Ok(());
    }
    let Some(contact) = candidates.find(|&contact| system.obstacle(contact).is_some()) else {
        let reason = "has slopes all round, and there is no reaction and no obstacle that holds V against the \
                      source, so there is no single solution; give V a value on one edge";
        return Err(SolveError::setting("edge", reason));
    };
    let gap = |node: usize| sign(contact) * (state.values[node] - system.bound(contact, node));
    let nearest = (0..state.values.len()).min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
    state.contacts[nearest] = Some(contact);
    Ok(())
}

/// A node with a given value is in contact if that value is the obstacle's, and `V` does not leave it at an angle.
pub(super) fn mark_edges(system: &System, state: &mut State) {
    let (grid, State { values, contacts }) = (&system.grid, state);
    for edge in Edge::ALL {
        let stride = edge.inward() * [1, grid.width() as isize][edge.axis()];
        for node in grid.edge_nodes(edge).filter(|&node| system.is_fixed[node]) {
            let inner = |depth: isize| node.wrapping_add_signed(depth * stride);
            contacts[node] = CONTACTS.into_iter().find(|&contact| {
                let gap =
                    |depth| sign(contact) * (values[inner(depth)] - system.bound(contact, inner(depth)));
                // The gap's inward slope is (4 gap(1) - gap(2)) / 2h.
                let is_flat = !system.is_fixed[inner(1)] && gap(2) - 4.0 * gap(1) > system.touching;
                gap(0) <= system.touching && (contacts[inner(1)] == Some(contact) || is_flat)
            });
        }
    }
}
