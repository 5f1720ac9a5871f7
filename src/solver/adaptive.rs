//! A grid that adapts: rough solutions show where a problem needs its nodes.

use std::sync::{Arc, OnceLock};

use super::error::SolveError;
use super::front::Front;
use super::grid::Layout;
use super::model::{Defaults, Model};
use super::phase::Phase;
use super::settings::Settings;
use super::system::System;
use super::{PHASES, Solver};
use crate::numerics::mesh::divided_difference;
use crate::numerics::spacing::Spacing;
use crate::numerics::vector::Contiguous;
use crate::problem::Problem;
use crate::problem::layout::Grid;
use crate::problem::stage::Stage;

/// The intervals and the steps of a rough solution. They are fixed, so that grids of any size share one shape.
const STATIONARY_PILOT: (usize, usize) = (240, 0);
const MOVING_PILOT: (usize, usize) = (140, 20);

/// A rough solution has at least this many intervals for each piece.
const PILOT_PIECE: usize = 12;

/// Each pass zooms in about five times on what it has not resolved.
const MAX_PASSES: usize = 8;

/// The passes end when no wanted size has fallen below this part of what it was.
const SETTLED: f64 = 0.6;

/// The spacing function's largest slope: cells then double at most as fast as the distance from a layer does.
const STEEPEST: f64 = 1.0;

/// A rough solution knows a boundary's place to this many cells, and zooms in no closer.
const BOUNDARY_DOUBT: f64 = 2.0;

/// Passes of averaging over three nodes, since a rough spacing costs an order.
const SMOOTHINGS: usize = 3;

impl Solver {
    /// A run at its start.
    pub fn new(problem: impl Problem + 'static, settings: &Settings) -> Result<Self, SolveError> {
        let layout = Layout::new(Arc::new(problem))?;
        Self::for_model(Arc::new(Adaptable { layout, adapted: OnceLock::new() }), settings)
    }
}

/// A problem, with the layout that was adapted to it once some run needed that.
struct Adaptable {
    layout: Layout,
    adapted: OnceLock<Layout>,
}

impl Model for Adaptable {
    fn is_stationary(&self) -> bool {
        self.layout.is_stationary()
    }

    fn adapts(&self) -> bool {
        true
    }

    fn pieces(&self) -> usize {
        self.layout.breaks.len() + 1
    }

    fn starts_on_kink(&self) -> bool {
        self.layout.has_initial_kink
    }

    fn stages(&self, settings: &Settings) -> Result<(Vec<Stage>, Defaults), SolveError> {
        let adapted = || self.adapted.get_or_init(|| adapt(self.layout.clone(), settings));
        match settings.grid {
            None if self.layout.is_regular() => {
                self.layout.stages(&Settings { grid: Some(Grid::Uniform), ..settings.clone() })
            }
            None | Some(Grid::Adaptive) => adapted().stages(settings),
            Some(Grid::Uniform) if self.layout.is_unbounded() => {
                Layout { refinement: None, ..adapted().clone() }.stages(settings)
            }
            Some(_) => self.layout.stages(settings),
        }
    }
}

/// A failure of a rough solution is left for the true grid to meet and report.
fn adapt(mut layout: Layout, settings: &Settings) -> Layout {
    let (nx, nt) = if layout.is_stationary() { STATIONARY_PILOT } else { MOVING_PILOT };
    let nx = nx.max(PILOT_PIECE * (layout.breaks.len() + 1));
    let pilot = Settings { grid: Some(Grid::Adaptive), clock: settings.clock, ..Settings::new(nx, nt) };
    for _ in 0..MAX_PASSES {
        let Ok(Survey { wanted, boundaries, free }) = survey(&layout, &pilot) else { break };
        let length = layout.core.1 - layout.core.0;
        layout.enclose(&boundaries);
        let ratio = (layout.core.1 - layout.core.0) / length;
        let is_met = |had: &Spacing| wanted.points().iter().all(|&x| wanted.at(x) >= SETTLED * had.at(x));
        let is_settled =
            layout.refinement.as_ref().is_some_and(is_met) && ratio.min(ratio.recip()) >= SETTLED;
        layout.refinement = Some(wanted);
        layout.drop_gradings_outside(free);
        if is_settled {
            break;
        }
    }
    layout
}

/// What a rough solution shows.
struct Survey {
    wanted: Spacing,
    /// Where its boundaries were.
    boundaries: Vec<f64>,
    /// The least interval that holds every node at which it ever left the obstacles.
    free: (f64, f64),
}

fn survey(layout: &Layout, pilot: &Settings) -> Result<Survey, SolveError> {
    let mut solver = Solver::for_model(Arc::new(layout.graded_at_peaks()), pilot)?;
    let space = solver.system.space.clone();
    let (nodes, core) = (&space.mesh.nodes, space.core.clone());
    let mut densities = vec![0.0; nodes.len()];
    let mut sizes = vec![f64::INFINITY; nodes.len()];
    let (mut boundaries, mut free) = (Vec::new(), (f64::INFINITY, f64::NEG_INFINITY));
    while !solver.is_finished() {
        solver.finish_step()?;
        let phase = &solver.phases[PHASES - 1];
        // An early error has time to fade.
        let weight = if solver.is_stationary() { 1.0 } else { phase.time / solver.end_time() };
        raise_to_curvature(&mut densities, phase, weight);
        make_room(&mut sizes, &solver.system, phase, solver.is_finished());
        let free_nodes = (1..space.last()).filter(|&j| phase.set[j].is_none()).map(|j| nodes[j]);
        free = free_nodes.fold(free, |(low, high), y| (low.min(y), high.max(y)));
        let is_real = |front: &&Front| front.is_located() || solver.is_stationary() && phase.matters(front);
        boundaries.extend(phase.fronts.iter().filter(is_real).map(|front| front.y));
    }
    let least = (layout.core.1 - layout.core.0).recip();
    for _ in 0..SMOOTHINGS {
        let mean = |j: usize| {
            (densities[j.max(1) - 1] + 2.0 * densities[j] + densities[(j + 1).min(space.last())]) / 4.0
        };
        densities = (0..nodes.len()).map(mean).collect();
    }
    let sizes = core.clone().map(|j| sizes[j].min((least + densities[j]).recip())).collect();
    Ok(Survey { wanted: Spacing::new(nodes[core].to_vec(), sizes, STEEPEST), boundaries, free })
}

/// Raises each density to `|V''''|^(1/4)`, relative to the size of `V`, which evens out the stencils' errors.
fn raise_to_curvature(densities: &mut [f64], phase: &Phase, weight: f64) {
    let (space, values) = (&phase.space, phase.values.flat());
    let size = phase.size();
    for j in space.core.clone().filter(|&j| phase.set[j].is_none() && size > 0.0) {
        let (first, last) = space.mesh.pieces.around(j).into_inner();
        let around = j.clamp(first + 2, last - 2) - 2..j.clamp(first + 2, last - 2) + 3;
        let fourth = 24.0 * divided_difference(&space.mesh.nodes[around.clone()], &values[around]);
        densities[j] = densities[j].max((weight * fourth.abs() / size).sqrt().sqrt());
    }
}

/// Lowers the size at each boundary to the thickness of the drift's layer there, and at the end also to the
/// room that its fit has before the next break, boundary or end.
fn make_room(sizes: &mut [f64], system: &System, phase: &Phase, is_last: bool) {
    let (mesh, nodes) = (&system.space.mesh, &system.space.mesh.nodes);
    for front in phase.fronts.iter().filter(|front| !front.at_kink && phase.matters(front)) {
        let (cell, terms) = (front.cell(nodes), system.space.problem().terms(phase.time, front.y));
        let stops =
            mesh.pieces.ends.iter().map(|&j| nodes[j]).chain(phase.fronts.iter().map(|other| other.y));
        let ahead = stops.map(|y| front.outwards() * (y - front.y)).filter(|&room| room > 0.0);
        // A boundary that was located right on a break needs no room before it.
        let room =
            ahead.filter(|&room| front.failure.is_some() || room > cell / 10.0).fold(f64::INFINITY, f64::min);
        let size =
            (2.0 * terms.diffusion / terms.drift.abs()).min(if is_last { room / 2.0 } else { f64::INFINITY });
        sizes[front.edge] = sizes[front.edge].min(size.max(BOUNDARY_DOUBT * cell));
    }
}
