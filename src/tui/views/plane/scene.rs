//! What every view of the plane reads.

use std::cell::Cell;

use ndarray::{Array1, Array2, ArrayView2, Zip};

use crate::debugger::comparison::Yardstick;
use crate::debugger::plane::Plane;
use crate::debugger::session::Session;
use crate::plane::PhaseView;
use crate::tui::lens::{Lens, nearest_node};
use crate::tui::views::subject::Subject;

pub(super) const AXES: [&str; 2] = ["x", "y"];

/// Each phase's values beside what they are measured against.
pub(super) struct Errors<'a> {
    phases: Vec<(usize, [ArrayView2<'a, f64>; 2])>,
    pub(super) yardstick: Yardstick,
}

impl<'a> Errors<'a> {
    pub(super) fn of(session: &'a Session<Plane>) -> Self {
        let (views, truth) = (session.debugger.completed(), session.truth());
        let against =
            |index: usize| truth.map(|known| known.0).or_else(|| Some(views[index.checked_sub(1)?].values()));
        let pair =
            |(index, view): (usize, &PhaseView<'a>)| Some((view.number(), [view.values(), against(index)?]));
        let phases = views.iter().enumerate().filter_map(pair).collect();
        Self { phases, yardstick: truth.map_or(Yardstick::PhaseBefore, |known| known.1) }
    }

    /// The values of `phase`, and those that they should be.
    pub(super) fn fields(&self, phase: usize) -> Option<[ArrayView2<'a, f64>; 2]> {
        self.phases.iter().find(|(number, _)| *number == phase).map(|(_, fields)| *fields)
    }

    pub(super) fn sizes(&self, phase: usize) -> Option<Array2<f64>> {
        self.fields(phase)
            .map(|[values, truth]| Zip::from(values).and(truth).map_collect(|a, b| (a - b).abs()))
    }

    pub(super) fn largest(&self, phase: usize) -> Option<f64> {
        let [values, truth] = self.fields(phase)?;
        Some(Zip::from(values).and(truth).fold(0.0, |largest, a, b| (a - b).abs().max(largest)))
    }

    /// The largest of the first phase that has any, which sets the scale for all.
    pub(super) fn first_peak(&self) -> Option<f64> {
        self.phases.iter().filter_map(|(phase, _)| self.largest(*phase)).find(|peak| peak.is_normal())
    }
}

pub(super) struct Scene<'a> {
    pub(super) session: &'a Session<Plane>,
    pub(super) pinned: Option<&'a Session<Plane>>,
    pub(super) lens: &'a Lens,
    /// The newest values, and their nodes along each axis.
    pub(super) now: PhaseView<'a>,
    pub(super) nodes: [Array1<f64>; 2],
    /// The completed phases, without those that are hidden.
    pub(super) phases: Vec<PhaseView<'a>>,
    pub(super) window: [(f64, f64); 2],
    /// The `[i, j]` of the cursor, or else of the first probe.
    pub(super) cursor: [usize; 2],
    /// How far the view's table could really be scrolled.
    pub(super) scrolled: Cell<isize>,
    pub(super) errors: Errors<'a>,
}

impl<'a> Scene<'a> {
    pub(super) fn of(&Subject { session, pinned, lens, .. }: &Subject<'a, Session<Plane>>) -> Self {
        let now = session.debugger.newest();
        let (nodes, cursor) = ([now.x(), now.y()], lens.plane_cursor(session));
        Self {
            session,
            pinned,
            lens,
            now,
            cursor: [0, 1].map(|axis| nearest_node(&nodes[axis], cursor[axis])),
            nodes,
            phases: session
                .debugger
                .completed()
                .into_iter()
                .filter(|view| lens.shows(view.number()))
                .collect(),
            window: lens.plane_window(session),
            scrolled: Cell::new(0),
            errors: Errors::of(session),
        }
    }

    /// `(x, y)` of the node `[i, j]`.
    pub(super) fn place(&self, [i, j]: [usize; 2]) -> (f64, f64) {
        (self.nodes[0][i], self.nodes[1][j])
    }
}

/// The boundary's curves as one series, with a break after each.
pub(super) fn curves(view: &PhaseView) -> Vec<(f64, f64)> {
    let mut points = Vec::new();
    for curve in view.boundaries() {
        let closing = curve.points.first().filter(|_| curve.is_closed);
        points.extend(curve.points.iter().chain(closing).chain([&[f64::NAN; 2]]).map(|&[x, y]| (x, y)));
    }
    points
}
