//! What the header says of a run in the plane.

use super::scene::{Errors, Scene};
use crate::debugger::plane::Plane;
use crate::debugger::session::Session;
use crate::problem::Contact;
use crate::report::number::{short, significant};
use crate::tui::views::story::{Effect, corrected, of_iteration};
use crate::tui::views::subject::Subject;

/// What the last phase or iteration did.
pub(crate) fn story(session: &Session<Plane>) -> String {
    let (view, position) = (session.debugger.newest(), session.debugger.solver().position());
    let phase = view.number();
    match view.log().last() {
        Some(last) if position.iteration > 0 => {
            return of_iteration(&format!("phase {phase}"), view.repeats(), [last.entered, last.left, 0]);
        }
        _ if position.phase == 0 => return session.setup.title.clone(),
        _ => {}
    }
    let errors = Errors::of(session);
    // A warning leaves no room for the repeats.
    let repeats = if view.warnings().is_empty() { view.repeats() } else { 0 };
    let did = corrected(phase, view.corrections().len(), "", repeats);
    let sentence = Effect::of(phase, errors.yardstick, |phase| errors.largest(phase)).after(&did);
    if view.warnings().is_empty() || sentence.ends_with(":why") { sentence } else { sentence + "; see :why" }
}

/// What the cursor reads, if there is one.
pub(crate) fn reading(subject: &Subject<Session<Plane>>) -> Option<String> {
    subject.lens.cursor?;
    let scene = Scene::of(subject);
    let ([i, j], (x, y), view) = (scene.cursor, scene.place(scene.cursor), scene.now);
    let value = view.values()[[j, i]];
    let gaps = [view.obstacle(), view.upper_obstacle()]
        .into_iter()
        .flatten()
        .map(|field| (value - field[[j, i]]).abs());
    let state = match view.contacts()[[j, i]] {
        Some(Contact::Lower) => "on the lower obstacle".to_owned(),
        Some(Contact::Upper) => "on the upper obstacle".to_owned(),
        None => format!("gap {}", short(gaps.fold(f64::INFINITY, f64::min), 3)),
    };
    Some(format!("node {i}, {j}  x {}  y {}  V {}  {state}", short(x, 6), short(y, 6), significant(value, 9)))
}
