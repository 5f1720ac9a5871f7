//! What the explorer has to tell in the header: a message, its progress, or why it stopped.

use super::app::App;
use super::header::Notice;
use super::theme::Ink;
use crate::debugger::control::Progress;
use crate::debugger::{Direction, PHASES, Stop};

/// Cells in the progress bar.
const BAR: usize = 20;

/// `None` leaves the line to the account of the last phase.
pub(super) fn notice(app: &App) -> Option<Notice> {
    let line = |text, ink| Some(Notice { text, ink, may_wrap: false });
    let whole = |text, ink| Some(Notice { text, ink, may_wrap: true });
    let run = app.session.run();
    if let Some(message) = app.message.as_ref().filter(|message| message.is_error) {
        return whole(message.text.clone(), Ink::Alert);
    }
    if let Some((direction, _)) = app.playing {
        let way = if direction == Direction::Forward { "" } else { " backwards" };
        let text = format!("playing{way} at {} phases a second; ] faster, [ slower, Space pauses", app.speed);
        return line(text, Ink::Plain);
    }
    if app.is_moving() {
        let progress = run.progress().filter(|_| !app.is_opening());
        let words = progress.map_or("setting up".to_owned(), |at| bar(at, run.timeline().is_stationary()));
        return line(format!("{words}; Space or Ctrl-C pauses"), Ink::Plain);
    }
    match (run.last_stop(), &app.message) {
        (Some(Stop::Failed(reason)), _) => whole(format!("stopped: the solver failed: {reason}"), Ink::Alert),
        (_, Some(message)) => whole(message.text.clone(), Ink::Plain),
        (Some(Stop::Breakpoint(number, reason)), _) => {
            whole(format!("stopped: {reason} (breakpoint {number})"), Ink::Alert)
        }
        (Some(Stop::Paused), _) => line("stopped: paused".to_owned(), Ink::Strong),
        (Some(Stop::Start), _) => line("stopped: start of the run".to_owned(), Ink::Strong),
        (Some(Stop::End) | None, _) => None,
    }
}

/// A stationary run has only four phases to count, so its iterations are shown too.
fn bar(Progress { activity, position, share }: Progress, is_stationary: bool) -> String {
    let done = (BAR as f64 * share) as usize;
    let place = match is_stationary {
        true => format!("phase {}, iteration {}", PHASES.min(position.phase + 1), position.iteration + 1),
        false => format!("{:.0}%", (100.0 * share).floor()),
    };
    format!("{activity} [{}{}] {place}", "█".repeat(done), "·".repeat(BAR - done))
}

/// The run in the background, while the run itself is at rest.
pub(super) fn background(app: &App) -> Option<String> {
    let (name, progress) = app.companion_progress().filter(|_| !app.is_moving() && app.playing.is_none())?;
    Some(format!("{name} {:.0}%", (100.0 * progress.share).floor()))
}
