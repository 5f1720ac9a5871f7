//! Each phase's error: over x, over time, and where it is largest.

use ndarray::Array1;
use ratatui::layout::Rect;

use super::layout::{grid, rows};
use super::scene::Scene;
use super::wording::NOT_YET;
use super::{history, phases};
use crate::debugger::comparison::Yardstick;
use crate::debugger::session::Session;
use crate::numerics::digits::rounded;
use crate::report::chart::{Axis, Mark};
use crate::report::table::Cell;
use crate::tui::chart::{Plot, Readout};
use crate::tui::lens::home;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::Ink;

/// How far below its top the overview's scale reaches from the start, in a moving and in a stationary
/// problem: about what three corrections gain, so that the scale stands still while the curves fall.
const DEPTHS: (f64, f64) = (1e-3, 1e-6);
/// That scale reaches this factor above the highest peak, and its square below the lowest.
const HEADROOM: f64 = 2.0;

/// The sizes of the errors at the nodes, for each phase that has any.
pub(super) struct Errors {
    phases: Vec<(usize, Array1<f64>)>,
    pub(super) yardstick: Yardstick,
}

impl Errors {
    pub(super) fn of(session: &Session) -> Self {
        let (mut phases, yardstick) = session.errors();
        phases.iter_mut().for_each(|(_, errors)| errors.mapv_inplace(f64::abs));
        Self { phases, yardstick }
    }

    pub(super) fn of_phase(&self, phase: usize) -> Option<&Array1<f64>> {
        self.phases.iter().find(|(number, _)| *number == phase).map(|(_, errors)| errors)
    }

    fn shown(&self, scene: &Scene) -> impl Iterator<Item = &(usize, Array1<f64>)> {
        self.phases.iter().filter(|(phase, _)| scene.lens.shows(*phase))
    }

    /// The pinned run's last phase, its nodes and its errors, if they are of the same kind.
    fn pinned(&self, scene: &Scene) -> Option<(usize, Array1<f64>, Array1<f64>)> {
        let mut theirs = Self::of(scene.pinned?);
        let (phase, errors) = theirs.phases.pop().filter(|_| theirs.yardstick == self.yardstick)?;
        Some((phase, scene.pinned?.debugger.newest().x(), errors))
    }

    fn plot(&self, scene: &Scene) -> Plot {
        let why_empty = match self.yardstick {
            _ if scene.phases.is_empty() => NOT_YET,
            Yardstick::PhaseBefore => {
                "No phase differs from the one before yet, and no finer run has a step at this time."
            }
            _ => "There is no error in this window.",
        };
        let (measure, against) = (self.yardstick.measure(), scene.session.name_of(self.yardstick));
        let mut plot = scene
            .plot(format!("{measure} against {}", self.yardstick.brief()), Axis::log(measure))
            .captioned(format!("The size of each phase's {measure} at the nodes, against {against}."))
            .or_say(why_empty);
        if let Some((_, x, errors)) = self.pinned(scene) {
            plot.add_pinned(Mark::Line, scene.visible(&x).map(|i| (x[i], errors[i])));
        }
        for (phase, errors) in self.shown(scene) {
            plot.add_phase(*phase, Mark::Line, scene.curve(|node| errors[node]));
        }
        plot
    }

    fn table(&self, scene: &Scene, area: Rect) -> Panel {
        let largest_name = format!("largest {}", self.yardstick.measure());
        let names = ["phase", &largest_name, "at node", scene.labels.x, "ratio to phase before", "at cursor"];
        let mut listing = Listing::new(names.into_iter().take(5 + usize::from(scene.cursor().is_some())));
        let range = home(scene.session);
        let place = |x: &Array1<f64>, errors: &Array1<f64>| match peak(x, errors, range) {
            Some((node, error)) => [Cell::Small(error), Cell::Count(node), Cell::Digits(x[node], 6)],
            None => [Cell::Empty, Cell::Empty, Cell::Empty],
        };
        let largest = |phase| Some(peak(&scene.x, self.of_phase(phase)?, range)?.1);
        for (phase, errors) in self.shown(scene) {
            let mut cells = vec![Cell::Count(*phase)];
            cells.extend(place(&scene.x, errors));
            let ratio = largest(*phase).zip(largest(phase - 1)).map(|(now, before)| now / before);
            cells.push(ratio.map_or(Cell::Empty, |ratio| Cell::Digits(ratio, 2)));
            cells.extend(scene.cursor().map(|node| Cell::Small(errors[node])));
            listing.push(Ink::Phase(*phase), cells);
        }
        if let Some((phase, x, errors)) = self.pinned(scene) {
            listing.push(
                Ink::Plain,
                [Cell::text(format!("P {phase}"))].into_iter().chain(place(&x, &errors)).collect(),
            );
        }
        Panel::table(area, format!("peaks, against {}", scene.session.name_of(self.yardstick)), listing)
    }
}

/// The node in `range` with the largest error. NaN is where a finer grid does not reach.
pub(super) fn peak(x: &Array1<f64>, errors: &Array1<f64>, (low, high): (f64, f64)) -> Option<(usize, f64)> {
    let inside = errors.iter().copied().enumerate().filter(|&(node, _)| (low..=high).contains(&x[node]));
    inside.filter(|(_, error)| !error.is_nan()).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The errors on a scale that stands still during a step, with each phase's peak beside them.
pub(super) fn by_phase(scene: &Scene) -> Plot {
    let errors = Errors::of(scene.session);
    let mut plot = errors.plot(scene);
    plot.is_envelope = true;
    let mut readout = |name: String, ink, peak: Option<(usize, f64)>| {
        let peak = peak.map(|(_, y)| y).filter(|y| y.is_normal());
        plot.readouts.extend(peak.map(|y| Readout {
            y: rounded(y, 2),
            text: format!("{name} {y:.1e}"),
            ink,
        }));
    };
    for (phase, errors) in errors.shown(scene) {
        readout(phase.to_string(), Ink::Phase(*phase), peak(&scene.x, errors, scene.window));
    }
    readout(
        "P".to_owned(),
        Ink::Plain,
        errors.pinned(scene).and_then(|(_, x, errors)| peak(&x, &errors, scene.window)),
    );
    let peaks = || plot.readouts.iter().map(|readout| readout.y);
    if let Some((lowest, highest)) = peaks().reduce(f64::min).zip(peaks().reduce(f64::max)) {
        let (top, depth) = (HEADROOM * highest, if scene.is_stationary() { DEPTHS.1 } else { DEPTHS.0 });
        plot.chart.y.range = Some(((depth * top).min(lowest / HEADROOM.powi(2)), top));
    }
    plot
}

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let errors = Errors::of(scene.session);
    let [charts, table] = rows(area, [0, phases::height(scene)]);
    let has_history = !scene.is_stationary() && scene.now.step() > 0;
    let over_time = [history::probe_error, history::boundary_error].into_iter().filter(|_| has_history);
    let mut panels = grid(charts, [errors.plot(scene)].into_iter().chain(over_time.map(|plot| plot(scene))));
    panels.push(errors.table(scene, table));
    panels
}
