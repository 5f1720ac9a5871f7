//! The views. Each turns the present state into panels, and changes nothing.

mod analysis;
mod boundary;
mod convergence;
mod derivatives;
mod error;
mod history;
mod map;
mod overview;
mod penalty;
mod phases;

use std::cell::Cell;
use std::ops::Range;

use ndarray::Array1;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};

use super::app::App;
use super::chart::Plot;
use super::lens::{Lens, nearest_node};
use super::panel::Panel;
use super::theme::Ink;
use crate::debugger::session::Session;
use crate::problem::labels::Labels;
use crate::report::chart::{Axis, Chart};
use crate::solver::view::PhaseView;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Overview,
    Error,
    Boundary,
    Penalty,
    Map,
    Derivatives,
    Analysis,
    Convergence,
}

type Compose = fn(&Scene, Rect) -> Vec<Panel>;

impl View {
    pub(crate) const ALL: [Self; 8] = [
        Self::Overview,
        Self::Error,
        Self::Boundary,
        Self::Penalty,
        Self::Map,
        Self::Derivatives,
        Self::Analysis,
        Self::Convergence,
    ];

    fn entry(self) -> (&'static str, Compose, &'static str) {
        match self {
            Self::Overview => {
                ("overview", overview::panels, "V, the boundary over time, the penalty region, each phase")
            }
            Self::Error => ("error", error::panels, "each phase's error over x and over time"),
            Self::Boundary => {
                ("boundary", boundary::panels, "the fit, the jumps and the corrected rows, node by node")
            }
            Self::Penalty => ("penalty", penalty::panels, "each penalty iteration of the phase"),
            Self::Map => ("map", map::panels, "the penalty region in space and time, with grid crossings"),
            Self::Derivatives => ("derivatives", derivatives::panels, "slope, curvature and grid spacing"),
            Self::Analysis => ("analysis", analysis::panels, "Green's functions and truncation errors"),
            Self::Convergence => ("convergence", convergence::panels, "errors and orders over several grids"),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.entry().0
    }

    pub(crate) fn help(self) -> &'static str {
        self.entry().2
    }

    /// The first view whose name starts so.
    pub(crate) fn named(start: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|view| view.name().starts_with(start));
        found.ok_or_else(|| format!("the views are {}", Self::ALL.map(Self::name).join(", ")))
    }

    pub(crate) fn shifted(self, by: isize) -> Self {
        Self::ALL[(self as isize + by).rem_euclid(Self::ALL.len() as isize) as usize]
    }
}

/// What every view reads.
struct Scene<'a> {
    session: &'a Session,
    pinned: Option<&'a Session>,
    lens: &'a Lens,
    labels: Labels,
    /// The newest values, and their nodes.
    now: PhaseView<'a>,
    x: Array1<f64>,
    /// The completed phases of the step, without those that are hidden.
    phases: Vec<PhaseView<'a>>,
    window: (f64, f64),
    /// How far the view's table could really be scrolled.
    scrolled: Cell<isize>,
}

impl<'a> Scene<'a> {
    fn of(app: &'a App) -> Self {
        let (session, lens) = (&app.session, &app.lens);
        let now = session.debugger.newest();
        Self {
            session,
            pinned: app.pinned.as_ref(),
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

    fn visible(&self, x: &Array1<f64>) -> Range<usize> {
        nodes_within(x, self.window)
    }

    /// The points of a function of the node, inside the window.
    fn curve(&self, value: impl Fn(usize) -> f64) -> Vec<(f64, f64)> {
        self.visible(&self.x).map(|node| (self.x[node], value(node))).collect()
    }

    /// A plot over the window, with the boundaries and the cursor marked.
    fn plot(&self, title: impl Into<String>, y: Axis) -> Plot {
        self.plot_within(self.window, title, y)
    }

    fn plot_within(&self, (low, high): (f64, f64), title: impl Into<String>, y: Axis) -> Plot {
        let mut plot = Plot::new(title, Axis::linear(self.labels.x).within(low, high), y);
        self.now.boundaries().iter().for_each(|boundary| plot.add_rule(boundary.x, '┊', Ink::Plain));
        self.cursor().inspect(|&node| plot.add_rule(self.x[node], '│', Ink::Strong));
        plot
    }

    fn cursor(&self) -> Option<usize> {
        self.lens.cursor.map(|x| nearest_node(&self.x, x))
    }

    /// The `rows` of `0..total` to show: those from `first`, moved by the user's scrolling.
    fn scroll(&self, first: usize, rows: usize, total: usize) -> Range<usize> {
        let last_start = total.saturating_sub(rows);
        let first = first.min(last_start);
        let start = first.saturating_add_signed(self.lens.scroll).min(last_start);
        self.scrolled.set(start as isize - first as isize);
        start..(start + rows).min(total)
    }

    /// The last completed phase on show.
    fn last_phase(&self) -> Option<&PhaseView<'a>> {
        self.phases.last()
    }
}

/// The nodes in a range and one more on each side, so that curves reach its edges.
fn nodes_within(x: &Array1<f64>, (low, high): (f64, f64)) -> Range<usize> {
    let first = x.iter().take_while(|&&x| x < low).count().saturating_sub(1);
    first..(x.iter().take_while(|&&x| x <= high).count() + 1).min(x.len())
}

const NOT_YET: &str = "No phase of this step is complete. Space runs one.";

pub(super) fn draw(app: &mut App, area: Rect, cells: &mut Buffer) {
    let scene = Scene::of(app);
    for panel in app.view.entry().1(&scene, area) {
        panel.draw(cells, app.theme.ascii);
    }
    app.lens.scroll = scene.scrolled.get();
}

/// The present view as a large screen would show it, for export.
pub(super) fn charts(app: &App, with_tables: bool) -> Vec<Chart> {
    let panels = app.view.entry().1(&Scene::of(app), Rect::new(0, 0, 200, 100));
    panels.into_iter().filter_map(|panel| panel.into_chart(with_tables)).collect()
}

/// Rows of these heights; those given as 0 share what is left.
pub(super) fn rows<const N: usize>(area: Rect, heights: [u16; N]) -> [Rect; N] {
    Layout::vertical(
        heights.map(|rows| if rows == 0 { Constraint::Fill(1) } else { Constraint::Length(rows) }),
    )
    .areas(area)
}

fn columns<const N: usize>(area: Rect, shares: [u16; N]) -> [Rect; N] {
    Layout::horizontal(shares.map(Constraint::Fill)).spacing(1).areas(area)
}

/// Whether there is room for a second row of charts.
fn is_tall(area: Rect) -> bool {
    area.height >= 30
}

/// The rows that a table has below its title and header.
fn table_rows(area: Rect) -> usize {
    usize::from(area.height.saturating_sub(2))
}

pub(super) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `3-7, 12`, or a dash for none.
fn node_list(ranges: &[Range<usize>]) -> String {
    let name = |nodes: &Range<usize>| match nodes.len() {
        1 => nodes.start.to_string(),
        _ => format!("{}-{}", nodes.start, nodes.end - 1),
    };
    let mut names: Vec<String> = ranges.iter().take(2).map(name).collect();
    if ranges.len() > 2 {
        names.push(format!("{} more", ranges.len() - 2));
    }
    if names.is_empty() { "-".to_owned() } else { names.join(", ") }
}
