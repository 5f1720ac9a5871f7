//! The table of the four phases of the present step.

use ratatui::layout::Rect;

use super::layout::TABLE_HEAD;
use super::scene::Scene;
use super::wording::{JUMPS, within_width};
use crate::debugger::PHASES;
use crate::debugger::comparison::Yardstick;
use crate::debugger::session::Session;
use crate::report::table::Cell;
use crate::solver::view::PhaseView;
use crate::study::outcome::{nearest, probe_name};
use crate::tui::panel::{Listing, Panel};
use crate::tui::theme::Ink;

/// The width that the table needs up to the boundary's error. The jumps follow where there is room.
pub(super) const ERRORS_WIDTH: u16 = 51;
/// From this width on, the numbers have three more digits.
const ROOMY: u16 = 100;
/// The characters that a number may take beyond its digits.
const SIGN_AND_POINT: usize = 3;

pub(super) fn height(scene: &Scene) -> u16 {
    TABLE_HEAD + PHASES as u16 + u16::from(scene.pinned.is_some())
}

pub(super) fn panel(scene: &Scene, area: Rect) -> Panel {
    let (session, time) = (scene.session, scene.now.time());
    let yardsticks = [
        session.true_probe(time).map(|(_, yardstick)| yardstick),
        session.true_boundaries(time).map(|(_, yardstick)| yardstick),
    ]
    .map(|yardstick| yardstick.unwrap_or(Yardstick::PhaseBefore));
    let [value_error, boundary_error] = yardsticks.map(Yardstick::measure);
    let value = probe_name(session.setup.probes[0]);
    let boundary = match scene.last_phase().map_or(0, |view| view.boundaries().len()) {
        0 | 1 => "boundary".to_owned(),
        count => format!("bdry #{}", scene.lens.choice % count + 1),
    };
    let columns = ["phase", "iter", &value, value_error, &boundary, boundary_error];
    let mut listing = Listing::new(columns.into_iter().chain(JUMPS));

    let extra_digits = if area.width >= ROOMY { 3 } else { 0 };
    let completed = session.debugger.completed();
    for number in 1..=PHASES {
        let mut cells = vec![Cell::Count(number)];
        match completed.get(number - 1) {
            Some(view) => cells.extend(row(scene, session, view, extra_digits)),
            None if scene.now.number() == number && session.solver().pending().is_some() => {
                cells.push(Cell::Count(scene.now.iterations()));
            }
            None => {}
        }
        cells.resize(9, Cell::Empty);
        listing.push(if number <= completed.len() { Ink::Phase(number) } else { Ink::Plain }, cells);
    }
    if let Some((pinned, view)) =
        scene.pinned.and_then(|pinned| Some((pinned, pinned.debugger.completed().pop()?)))
    {
        let name = Cell::text(format!("P {}", view.number()));
        listing.push(Ink::Plain, [name].into_iter().chain(row(scene, pinned, &view, extra_digits)).collect());
    }

    let against = match yardsticks {
        _ if completed.is_empty() => String::new(),
        [value, boundary] if value == boundary => format!(", against {}", session.name_of(value)),
        [value, _] if area.width < 70 => format!(", V against {}", session.name_of(value)),
        [value, boundary] => format!(": V against {}, boundary against {}", value.brief(), boundary.brief()),
    };
    Panel::table(area, format!("phases{against}"), listing)
}

/// Iterations, value, error, boundary, its error and its jumps.
fn row(scene: &Scene, session: &Session, view: &PhaseView, extra_digits: usize) -> Vec<Cell> {
    let before = (view.number() > 1).then(|| session.solver().phase(view.number() - 1)).flatten();
    let probe = |view: &PhaseView| view.read(session.setup.probes[0]).map(|reading| reading.value);
    let true_value = session.true_probe(view.time()).map(|known| known.0).or_else(|| probe(before.as_ref()?));
    let earlier = || Some(before.as_ref()?.boundaries().iter().map(|boundary| boundary.x).collect());
    let boundary = scene.lens.boundary(view).map(|(_, boundary)| boundary);
    let true_boundaries = match session.true_boundaries(view.time()) {
        // Both runs may let the same node stand for a boundary, which is no error of zero.
        Some((_, Yardstick::FinerRun)) if boundary.as_ref().is_some_and(|boundary| !boundary.located) => None,
        known => known.map(|known| known.0).or_else(earlier),
    };

    let number = |value: Option<f64>, digits| {
        value.map_or(Cell::Empty, |value| {
            within_width(value, digits + extra_digits, digits + extra_digits + SIGN_AND_POINT)
        })
    };
    let error = |value: Option<f64>, truth: Option<f64>| {
        value.zip(truth).map_or(Cell::Empty, |(a, b)| Cell::Small((a - b).abs()))
    };
    let x = boundary.as_ref().map(|boundary| boundary.x);
    let mut cells = vec![
        Cell::Count(view.iterations()),
        number(probe(view), 8),
        error(probe(view), true_value),
        number(x, 6),
        error(x, x.zip(true_boundaries).and_then(|(x, truths)| nearest(&truths, x))),
    ];
    cells.extend(
        (0..3).map(|order| number(boundary.as_ref().map(|boundary| boundary.jumps[order]), 4 - order.min(1))),
    );
    cells
}
