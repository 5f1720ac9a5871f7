//! Each phase's error: over x, over time, and where it is largest.

use ndarray::Array1;
use ratatui::layout::Rect;

use super::{NOT_YET, Scene, columns, history, is_tall, rows};
use crate::debugger::breakpoints::largest;
use crate::debugger::comparison::Yardstick;
use crate::report::chart::{Axis, Mark, Series};
use crate::report::table::Cell;
use crate::tui::chart::Plot;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::Ink;

/// The sizes of the errors at the nodes.
struct Errors {
    phases: Vec<(usize, Array1<f64>)>,
    yardstick: Yardstick,
    /// The pinned run's last phase, its nodes and its errors, if they are of the same kind.
    pinned: Option<(usize, Array1<f64>, Array1<f64>)>,
}

impl Errors {
    fn of(scene: &Scene) -> Self {
        let (mut phases, yardstick) = scene.session.errors();
        phases.retain(|(phase, _)| scene.lens.shows(*phase));
        phases.iter_mut().for_each(|(_, errors)| errors.mapv_inplace(f64::abs));
        let pinned = scene.pinned.and_then(|pinned| {
            let (mut phases, kind) = pinned.errors();
            let (phase, errors) = phases.pop().filter(|_| kind == yardstick)?;
            Some((phase, pinned.debugger.newest().x(), errors.mapv(f64::abs)))
        });
        Self { phases, yardstick, pinned }
    }

    fn plot(&self, scene: &Scene) -> Plot {
        let why_empty = match self.yardstick {
            _ if scene.phases.is_empty() => NOT_YET,
            Yardstick::PhaseBefore => {
                "No phase differs from the one before yet, and no finer run has a step at this time."
            }
            _ => "There is no error in this window.",
        };
        let title = format!("V against {}", self.yardstick.brief());
        let mut plot = scene.plot(title, Axis::log(self.yardstick.measure())).or_say(why_empty);
        if let Some((_, x, errors)) = &self.pinned {
            plot.add(
                Series::new("pin", Mark::Line, scene.visible(x).map(|i| (x[i], errors[i]))),
                'P',
                Ink::Plain,
            );
        }
        for (phase, errors) in &self.phases {
            plot.add_phase(*phase, Mark::Line, scene.curve(|node| errors[node]));
        }
        plot
    }

    fn table(&self, scene: &Scene, area: Rect) -> Panel {
        let largest_name = format!("largest {}", self.yardstick.measure());
        let names = ["phase", &largest_name, "at node", scene.labels.x, "of phase before", "at cursor"];
        let mut listing = Listing::new(names.into_iter().take(5 + usize::from(scene.cursor().is_some())));
        // Where the finer grid does not reach, there is nothing to compare with.
        let is_compared =
            |error: &f64| if error.is_nan() && self.yardstick == Yardstick::FinerRun { 0.0 } else { *error };
        let worst = |errors: &Array1<f64>| largest(&errors.map(is_compared)).unwrap_or((0, f64::NAN));
        let place = |(node, error): (usize, f64), x: &Array1<f64>| {
            [Cell::Small(error), Cell::Count(node), Cell::Digits(x[node], 6)]
        };
        for (phase, errors) in &self.phases {
            let before = self.phases.iter().find(|(earlier, _)| earlier + 1 == *phase);
            let mut cells = vec![Cell::Count(*phase)];
            cells.extend(place(worst(errors), &scene.x));
            cells.push(
                before.map_or(Cell::Empty, |(_, before)| Cell::Digits(worst(errors).1 / worst(before).1, 2)),
            );
            cells.extend(scene.cursor().map(|node| Cell::Small(errors[node])));
            listing.push(Ink::Phase(*phase), cells);
        }
        if let Some((phase, x, errors)) = &self.pinned {
            listing.push(
                Ink::Plain,
                [Cell::text(format!("P {phase}"))].into_iter().chain(place(worst(errors), x)).collect(),
            );
        }
        Panel::table(area, format!("all nodes, against {}", scene.session.name_of(self.yardstick)), listing)
    }
}

pub(super) fn over_x(scene: &Scene) -> Plot {
    Errors::of(scene).plot(scene)
}

pub(super) fn panels(scene: &Scene, area: Rect) -> Vec<Panel> {
    let errors = Errors::of(scene);
    let [charts, table] = rows(area, [0, 6 + u16::from(scene.pinned.is_some())]);
    let mut panels = if scene.session.solver().is_stationary() || scene.now.step() == 0 {
        vec![Panel::plot(charts, errors.plot(scene))]
    } else if is_tall(area) {
        let [upper, lower] = rows(charts, [0, 0]);
        let [left, right] = columns(lower, [1, 1]);
        let (probe, boundary) = (history::probe_error(scene), history::boundary_error(scene));
        vec![Panel::plot(upper, errors.plot(scene)), Panel::plot(left, probe), Panel::plot(right, boundary)]
    } else {
        let [left, right] = columns(charts, [5, 4]);
        vec![Panel::plot(left, errors.plot(scene)), Panel::plot(right, history::probe_error(scene))]
    };
    panels.push(errors.table(scene, table));
    panels
}
