//! The top of the screen: where the run is, why it is there, and what the cursor reads.

use ratatui::text::{Line, Span};

use super::app::App;
use super::lens::nearest_node;
use super::panel::fit;
use super::theme::Ink;
use super::views::plural;
use crate::debugger::breakpoints::largest;
use crate::debugger::session::Session;
use crate::debugger::{Direction, PHASES, Stop};
use crate::report::number::{scientific, short, significant};
use crate::report::text::{sanitize, wrap};
use crate::{PhaseView, Start};

/// Cells in the progress bar.
const BAR: usize = 20;

pub(super) fn lines(app: &App, width: usize) -> Vec<Line<'static>> {
    let mut place = place(&app.session);
    let changes = app.session.source.overrides.join(" ").replace("solver.", "").replace("grid.", "");
    let name = fit(&sanitize(&app.session.source.name), width.saturating_sub(place.len() + 2).max(4));
    if !changes.is_empty() {
        place = format!("{place}   {}", sanitize(&changes));
    }
    let place = fit(&place, width.saturating_sub(Span::raw(&name).width() + 2));
    let mut lines =
        vec![Line::from(vec![Span::styled(name, Ink::Strong), Span::raw("  "), Span::raw(place)])];

    // A reason or a message is worth more lines. Anything else must not make the view jump.
    let (mut status, ink) = status(app);
    let may_wrap = ink == Ink::Alert || app.message.as_ref().is_some_and(|message| message.text == status);
    if let Some((words, step, steps)) = app.progress().filter(|_| !app.is_moving() && app.playing.is_none()) {
        status = format!("({words} {}%) {status}", 100 * step / steps.max(1));
    }
    let mut rows = wrap(&sanitize(&status), width, 0);
    let rest = rows.split_off(if may_wrap { 3 } else { 0 }.min(rows.len() - 1)).join(" ");
    rows.push(fit(&rest, width));
    lines.extend(rows.into_iter().map(|row| Span::styled(row, ink).into()));

    let extras = [app.pinned.as_ref().map(|pinned| pinned_line(pinned, &app.session)), reading(app)];
    lines.extend(extras.into_iter().flatten().map(|line| fit(&sanitize(&line), width).into()));
    lines
}

/// `step 12/120  t = 0.0025  phase 3/4  1 iteration`: always the last completed phase.
pub(super) fn place(session: &Session) -> String {
    let solver = session.solver();
    let position = solver.position();
    let mut parts = Vec::new();
    if !solver.is_stationary() {
        parts.push(format!("step {}/{}", position.step, solver.steps()));
        parts.push(format!("t = {}", short(solver.time_at(position.step), 4)));
    }
    parts.push(format!("phase {}/{PHASES}", position.phase));
    if position.iteration > 0 {
        parts.push(format!("+{}", plural(position.iteration, "iteration")));
    } else if position.phase > 0 {
        parts.push(plural(session.debugger.newest().iterations(), "iteration"));
    }
    parts.join("  ")
}

fn status(app: &App) -> (String, Ink) {
    let stop = app.session.debugger.stop();
    if let Some(message) = app.message.as_ref().filter(|message| message.is_error) {
        return (message.text.clone(), Ink::Alert);
    }
    if let Some((direction, _)) = app.playing {
        let way = if direction == Direction::Forward { "" } else { " backwards" };
        return (
            format!("playing{way} at {} phases a second; ] faster, [ slower, Space pauses", app.speed),
            Ink::Plain,
        );
    }
    if let Some((words, step, steps)) = app.progress().filter(|_| app.is_moving()) {
        let done = BAR * step / steps.max(1);
        let bar = format!(" [{}{}] {}%", "█".repeat(done), "·".repeat(BAR - done), 100 * step / steps.max(1));
        return (format!("{words}{}; Space or Ctrl-C pauses", if steps > 1 { &bar } else { "" }), Ink::Plain);
    }
    match (stop, &app.message) {
        (Some(Stop::Failed(reason)), _) => (format!("stopped: the solver failed: {reason}"), Ink::Alert),
        (_, Some(message)) => (message.text.clone(), Ink::Plain),
        (Some(Stop::Breakpoint(number, reason)), _) => {
            (format!("stopped: {reason} (breakpoint {number})"), Ink::Alert)
        }
        (Some(Stop::Paused), _) => ("stopped: paused".to_owned(), Ink::Strong),
        (Some(Stop::Start), _) => ("stopped: start of the run".to_owned(), Ink::Strong),
        (Some(Stop::End), _) => {
            match app.session.solver().warnings().iter().filter(|warning| !warning.is_planned).count() {
                0 => ("stopped: end of the run".to_owned(), Ink::Strong),
                count => (
                    format!("stopped: end of the run; :info shows its {}", plural(count, "warning")),
                    Ink::Strong,
                ),
            }
        }
        (None, None) => (story(&app.session), Ink::Plain),
    }
}

/// What the last phase or iteration did.
fn story(session: &Session) -> String {
    let view = session.debugger.newest();
    let phase = view.number();
    if view.step() == 0 {
        return session.setup.title.clone();
    }
    if session.solver().position().iteration > 0 {
        let log = view.log();
        let nodes =
            |ranges: &[std::ops::Range<usize>]| ranges.iter().map(ExactSizeIterator::len).sum::<usize>();
        let (entered, left) = log.last().map_or((0, 0), |last| (nodes(&last.entered), nodes(&last.left)));
        let next = if phase == 1 && view.step() > 1 { " of the next step" } else { "" };
        return format!(
            "inside phase {phase}{next}: {} entered the penalty set, {left} left",
            plural(entered, "node")
        );
    }
    let notes = view.warnings();
    if let Some(note) = notes.iter().find(|note| !note.is_planned) {
        return note.message.clone();
    }
    if view.iterations() == 0 || !notes.is_empty() {
        return uncorrected(session, &view);
    }
    let mut rows: Vec<usize> = view.corrections().iter().map(|correction| correction.row).collect();
    rows.sort_unstable();
    rows.dedup();
    match session.solver().phase((phase - 1).max(1)).filter(|_| !rows.is_empty()) {
        Some(before) => {
            let change = largest(&(view.values() - before.values())).map_or(f64::NAN, |(_, change)| change);
            let terms = ["G''", "G'' and G'''", "G'' to G''''"][phase.max(2) - 2];
            let terms = if session.setup.settings.jumps == [true; 3] { terms } else { "the chosen jumps" };
            format!(
                "phase {phase} corrected {} by {terms}, which moved V by up to {}",
                plural(rows.len(), "row"),
                scientific(change, 1)
            )
        }
        None if phase == 1 => {
            "phase 1 solved without corrections; its boundary and jumps feed phase 2".to_owned()
        }
        None => format!("phase {phase} had nothing to correct"),
    }
}

/// Why a step has no corrections by design, and the way to the first that has.
fn uncorrected(session: &Session, view: &PhaseView) -> String {
    let solver = session.solver();
    let is_after_event = solver.event_steps().iter().any(|&event| event < view.step());
    if is_after_event {
        return "the first steps after an event get no corrections, by design (skip_steps)".to_owned();
    }
    let why = match view.warnings().pop() {
        Some(note) => note.message,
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

fn pinned_line(pinned: &Session, current: &Session) -> String {
    let mut line = format!("P = pinned {}, {}", pinned.source.name, pinned.grid_name(1));
    if !crate::debugger::is_same_time(pinned.debugger.newest().time(), current.debugger.newest().time()) {
        line += &format!(", at t = {}", short(pinned.debugger.newest().time(), 4));
    }
    let is_size = |change: &&String| change.starts_with("grid.nx") || change.starts_with("grid.nt");
    pinned
        .source
        .overrides
        .iter()
        .filter(|change| !is_size(change))
        .fold(line, |line, change| format!("{line}, {change}"))
}

fn reading(app: &App) -> Option<String> {
    let at = app.lens.cursor?;
    let view = app.session.debugger.newest();
    let x = view.x();
    let node = nearest_node(&x, at);
    let words = app.session.setup.labels();
    let mut parts = vec![
        format!("node {node}"),
        format!("{} {}", words.x, short(x[node], 6)),
        format!("V {}", significant(view.values()[node], 9)),
    ];
    parts.push(if view.penalty_set()[node] {
        "in penalty".to_owned()
    } else {
        format!("gap {}", short(view.gap()[node], 3))
    });
    if let Some(reading) = view.read(x[node]) {
        parts.push(format!("{} {}", words.slope, short(reading.slope, 4)));
        parts.push(format!("{} {}", words.curvature, short(reading.curvature, 4)));
    }
    Some(parts.join("  "))
}
