//! One plain sentence on what the last phase or iteration did, and what it gained.

use super::error::{Errors, peak};
use super::wording::{JUMPS, node_count, plural};
use crate::debugger::comparison::Yardstick;
use crate::debugger::session::Session;
use crate::report::number::{scientific, short};
use crate::solver::settings::Start;
use crate::solver::view::PhaseView;
use crate::tui::lens::home;

/// A smaller factor between two errors is no gain and no loss.
const NOTICEABLE: f64 = 1.1;
/// A correction that raises the error by this factor is worth asking about.
const HARM: f64 = 2.0;
/// Within this many nodes of a boundary, an error may come from its fit.
const NEAR: usize = 8;

/// What is known of a phase's effect.
pub(super) enum Effect {
    /// The largest error, where there is no phase before.
    Leaves(f64),
    /// The factor by which the largest error fell, or grew.
    Fell(f64),
    Grew(f64),
    /// The largest error, which hardly changed.
    Stays(f64),
    /// How far it moved `V`.
    Moved(f64),
    Unknown,
}

impl Effect {
    /// From the largest of each phase's errors, or changes, by its number.
    pub(super) fn of(phase: usize, yardstick: Yardstick, largest: impl Fn(usize) -> Option<f64>) -> Self {
        match (largest(phase), largest(phase - 1)) {
            (None, _) => Self::Unknown,
            (Some(change), _) if yardstick == Yardstick::PhaseBefore => Self::Moved(change),
            (Some(now), None) => Self::Leaves(now),
            (Some(now), Some(before)) if now > 0.0 && before > NOTICEABLE * now => Self::Fell(before / now),
            (Some(now), Some(before)) if before > 0.0 && now > NOTICEABLE * before => {
                Self::Grew(now / before)
            }
            (Some(now), _) => Self::Stays(now),
        }
    }

    /// The sentence that begins with what the phase `did`.
    pub(super) fn after(self, did: &str) -> String {
        match self {
            Self::Leaves(error) => format!("{did}, leaving an error of {}", scientific(error, 1)),
            Self::Fell(factor) => format!("{did}: the error fell {} times", short(factor, 2)),
            Self::Grew(factor) if factor > HARM => {
                format!("{did}: the error grew {} times; see :why", short(factor, 2))
            }
            Self::Grew(factor) => format!("{did}: the error grew {} times", short(factor, 2)),
            Self::Stays(error) => format!("{did}: the error stays at {}", scientific(error, 1)),
            Self::Moved(change) => format!("{did}, which moved V by up to {}", scientific(change, 1)),
            Self::Unknown => did.to_owned(),
        }
    }
}

/// What an iteration of an unfinished phase did. The `predicted` nodes are among those that left.
pub(super) fn of_iteration(place: &str, repeats: usize, [entered, left, predicted]: [usize; 3]) -> String {
    let repeat = if repeats > 0 { format!(", repeat {repeats}") } else { String::new() };
    let start = format!("inside {place}{repeat}: {} entered", plural(entered, "node"));
    match predicted {
        0 => format!("{start} the penalty set, {left} left"),
        _ => format!("{start}, {left} left, {predicted} by prediction"),
    }
}

/// What a completed phase did to its `rows`; `jumps` says for what.
pub(super) fn corrected(phase: usize, rows: usize, jumps: &str, repeats: usize) -> String {
    match (phase, plural(rows, "row")) {
        (1, _) => "phase 1 solved with no correction at the boundary".to_owned(),
        _ if rows == 0 => format!("phase {phase} had nothing to correct"),
        (_, rows) if repeats == 0 => format!("phase {phase} corrected {rows}{jumps}"),
        (_, rows) => format!("phase {phase} corrected {rows}, with {}", plural(repeats, "repeat")),
    }
}

/// In at most `width` columns, where a warning can be cut short to fit.
pub(crate) fn of_line(session: &Session, width: usize) -> String {
    let view = session.debugger.newest();
    let phase = view.number();
    if view.step() == 0 {
        return session.setup.title.clone();
    }
    if session.solver().position().iteration > 0 {
        let counts =
            view.log().last().map(|last| [node_count(&last.entered), node_count(&last.left), last.predicted]);
        let next = if phase == 1 && view.step() > 1 { " of the next step" } else { "" };
        return of_iteration(&format!("phase {phase}{next}"), view.repeats(), counts.unwrap_or_default());
    }
    let warnings = view.warnings();
    if let Some(warning) = warnings.iter().find(|warning| !warning.is_planned) {
        let brief = warning.message.split_once([':', ';']).filter(|_| warning.message.len() > width);
        return brief.map_or(warning.message.clone(), |(what, _)| format!("{what}; see :info"));
    }
    if view.iterations() == 0 || !warnings.is_empty() {
        return uncorrected(session, &view);
    }
    let mut rows: Vec<usize> = view.corrections().iter().map(|correction| correction.row).collect();
    rows.sort_unstable();
    rows.dedup();
    let jumps = match phase {
        _ if session.setup.settings.jumps != [true; 3] => " for the chosen jumps".to_owned(),
        ..=2 => format!(" for the jump {}", JUMPS[0]),
        _ => format!(" for {} too", JUMPS[phase - 2]),
    };
    let did = corrected(phase, rows.len(), &jumps, view.repeats());
    let (errors, x, range) = (Errors::of(session), view.x(), home(session));
    let largest = |phase| Some(peak(&x, errors.of_phase(phase)?, range)?.1);
    let worst = errors.of_phase(phase).and_then(|sizes| peak(&x, sizes, range));
    let is_far =
        |node: usize| view.boundaries().iter().all(|boundary| boundary.edge_node.abs_diff(node) > NEAR);
    match Effect::of(phase, errors.yardstick, largest) {
        Effect::Stays(error) if !rows.is_empty() && worst.is_some_and(|(node, _)| is_far(node)) => {
            let did = corrected(phase, rows.len(), "", 0);
            format!("{did}; the error left, {}, lies away from the boundary", scientific(error, 1))
        }
        effect => effect.after(&did),
    }
}

/// Why a step has no corrections by design, and the way to the first that has.
fn uncorrected(session: &Session, view: &PhaseView) -> String {
    let solver = session.solver();
    let is_after_event = solver.event_steps().iter().any(|&event| event < view.step());
    if is_after_event {
        let event = session.setup.labels().event;
        return format!("the first steps after each {event} get no corrections, by design (skip_steps)");
    }
    let why = match view.warnings().pop() {
        Some(warning) => warning.message,
        None if session.setup.settings.start == Start::Rk4 && view.step() == 1 => {
            "the start is explicit, so this step has no iterations".to_owned()
        }
        None => "this step's values are given by time.history".to_owned(),
    };
    match session.setup.settings.skip_steps {
        Some(skipped) if (view.step()..solver.steps()).contains(&skipped) => {
            format!("{why}; {skipped}g skips on")
        }
        _ => why,
    }
}
