//! What every view of a one-dimensional problem reads.

use std::cell::Cell;
use std::ops::Range;

use ndarray::Array1;

use super::subject::{Subject, scrolled};
use crate::debugger::session::Session;
use crate::problem::Contact;
use crate::problem::labels::Labels;
use crate::report::chart::{Axis, RuleKind};
use crate::solver::view::{Boundary, PhaseView};
use crate::tui::chart::Plot;
use crate::tui::lens::{Lens, nearest_node};

pub(super) struct Scene<'a> {
    pub(super) session: &'a Session,
    pub(super) pinned: Option<&'a Session>,
    pub(super) lens: &'a Lens,
    pub(super) labels: Labels,
    /// The newest values, and their nodes.
    pub(super) now: PhaseView<'a>,
    pub(super) x: Array1<f64>,
    /// The completed phases of the step, without those that are hidden.
    pub(super) phases: Vec<PhaseView<'a>>,
    pub(super) window: (f64, f64),
    /// How far the view's table could really be scrolled.
    pub(super) scrolled: Cell<isize>,
}

impl<'a> Scene<'a> {
    pub(super) fn of(&Subject { session, pinned, lens, .. }: &Subject<'a>) -> Self {
        let now = session.debugger.newest();
        Self {
            session,
            pinned,
            lens,
            labels: session.setup.labels(),
            x: now.x(),
            now,
            phases: session
                .debugger
                .completed()
                .into_iter()
                .filter(|view| lens.shows(view.number()))
                .collect(),
            window: lens.window(session),
            scrolled: Cell::new(0),
        }
    }

    pub(super) fn is_stationary(&self) -> bool {
        self.session.solver().is_stationary()
    }

    pub(super) fn visible(&self, x: &Array1<f64>) -> Range<usize> {
        nodes_within(x, self.window)
    }

    /// The points of a function of the node, inside the window.
    pub(super) fn curve(&self, value: impl Fn(usize) -> f64) -> Vec<(f64, f64)> {
        self.visible(&self.x).map(|node| (self.x[node], value(node))).collect()
    }

    /// A plot over the window, with the boundaries, the breaks and the cursor marked.
    pub(super) fn plot(&self, title: impl Into<String>, y: Axis) -> Plot {
        self.plot_within(self.window, title, y)
    }

    pub(super) fn plot_within(&self, (low, high): (f64, f64), title: impl Into<String>, y: Axis) -> Plot {
        let mut plot = Plot::new(title, Axis::linear(self.labels.x).within(low, high), y);
        plot.is_over_space = true;
        plot.chart.add_rules("free boundary", RuleKind::Boundary, self.now.boundaries().iter().map(|b| b.x));
        plot.chart.add_rules("break", RuleKind::Fixed, self.session.solver().breaks());
        plot.chart.add_rules("cursor", RuleKind::Cursor, self.cursor().map(|node| self.x[node]));
        plot
    }

    pub(super) fn cursor(&self) -> Option<usize> {
        self.lens.cursor.map(|x| nearest_node(&self.x, x))
    }

    /// The `rows` of `0..total` to show: those from `first`, moved by the user's scrolling.
    pub(super) fn scroll(&self, first: usize, rows: usize, total: usize) -> Range<usize> {
        let (shown, moved) = scrolled(first, self.lens.scroll, rows, total);
        self.scrolled.set(moved);
        shown
    }

    /// The last completed phase on show.
    pub(super) fn last_phase(&self) -> Option<&PhaseView<'a>> {
        self.phases.last()
    }

    /// That phase, and its chosen boundary with the index of it.
    pub(super) fn last_boundary(&self) -> Option<(&PhaseView<'a>, usize, Boundary)> {
        let view = self.last_phase()?;
        self.lens.boundary(view).map(|(index, boundary)| (view, index, boundary))
    }

    /// What a node on this obstacle is called.
    pub(super) fn contact_name(&self, contact: Contact) -> &'static str {
        match contact {
            Contact::Lower if self.now.upper_obstacle().is_none() => "penalty",
            Contact::Lower => "lower",
            Contact::Upper => "upper",
        }
    }
}

/// The nodes in a range and one more on each side, so that curves reach its edges.
pub(super) fn nodes_within(x: &Array1<f64>, (low, high): (f64, f64)) -> Range<usize> {
    let first = x.iter().take_while(|&&x| x < low).count().saturating_sub(1);
    first..(x.iter().take_while(|&&x| x <= high).count() + 1).min(x.len())
}
