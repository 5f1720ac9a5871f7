//! The table of the four phases.

use ratatui::layout::Rect;

use super::scene::{Errors, Scene};
use crate::debugger::plane::Plane;
use crate::debugger::session::Session;
use crate::plane::PhaseView;
use crate::report::number::short;
use crate::report::table::Cell;
use crate::solver::PHASES;
use crate::study::outcome::error_cell;
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::Ink;
use crate::tui::views::layout::TABLE_HEAD;

pub(super) fn height(scene: &Scene) -> u16 {
    TABLE_HEAD + PHASES as u16 + u16::from(scene.pinned.is_some())
}

pub(super) fn panel(scene: &Scene, area: Rect) -> Panel {
    let (session, errors) = (scene.session, &scene.errors);
    let [x, y] = session.setup.probes[0].map(|at| short(at, 6));
    let (measure, probe) = (errors.yardstick.measure(), format!("V({x}, {y})"));
    let names =
        ["phase", "iter", &format!("max {measure}"), "bdry error", &probe, "corrected rows", "curves"];
    let mut listing = Listing::new(names);
    let completed = session.debugger.completed();
    for number in 1..=PHASES {
        let mut cells = vec![Cell::Count(number)];
        match completed.get(number - 1) {
            Some(view) => cells.extend(row(session, view, errors)),
            None if scene.now.number() == number && session.debugger.solver().pending().is_some() => {
                cells.push(Cell::Count(scene.now.iterations()));
            }
            None => {}
        }
        cells.resize(names.len(), Cell::Empty);
        listing.push(if number <= completed.len() { Ink::Phase(number) } else { Ink::Plain }, cells);
    }
    if let Some((pinned, view)) =
        scene.pinned.and_then(|pinned| Some((pinned, pinned.debugger.completed().pop()?)))
    {
        let mut cells = vec![Cell::text(format!("P {}", view.number()))];
        let theirs = Errors::of(pinned);
        cells.extend(row(pinned, &view, &theirs));
        if theirs.yardstick != errors.yardstick {
            cells[2] = Cell::Empty;
        }
        listing.push(Ink::Plain, cells);
    }
    let against = format!(", against {}", session.name_of(errors.yardstick));
    Panel::table(
        area,
        format!("phases{}", if completed.is_empty() { "" } else { &against }),
        listing.without_empty("bdry error"),
    )
}

fn row(session: &Session<Plane>, view: &PhaseView, errors: &Errors) -> [Cell; 6] {
    let ([x, y], curves) = (session.setup.probes[0], view.boundaries());
    let points = curves.iter().flat_map(|curve| &curve.points);
    let distances = points.filter_map(|&[x, y]| session.setup.reference.distance(x, y));
    [
        Cell::Count(view.iterations()),
        error_cell(errors.largest(view.number())),
        error_cell(distances.map(f64::abs).max_by(f64::total_cmp)),
        view.read(x, y).map_or(Cell::Empty, |value| Cell::Digits(value, 9)),
        Cell::Count(view.corrections().len()),
        Cell::Count(curves.len()),
    ]
}
