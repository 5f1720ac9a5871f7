//! The explorer: keys change an [`App`], and views that only read it fill the screen.

pub(crate) mod app;
mod chart;
mod command;
mod header;
mod keys;
mod lens;
mod overlay;
pub(crate) mod painter;
mod panel;
mod prompt;
pub(crate) mod screen;
pub(crate) mod terminal;
#[cfg(test)]
mod tests;
pub(crate) mod theme;
mod views;

use std::io;
use std::time::{Duration, Instant};

use app::{App, Request};
use painter::Painter;
use terminal::{Input, Terminal};

/// The longest that work keeps keys waiting.
const SLICE: Duration = Duration::from_millis(25);
/// The least time between frames, so that a held key skips pictures and never queues them.
const FRAME: Duration = Duration::from_millis(33);
/// The same during long work, whose frames a slow link must carry too.
const BUSY_FRAME: Duration = Duration::from_millis(150);

/// Runs the explorer until the user quits. While there is nothing to do, it sleeps on its input.
pub(crate) fn run(mut app: App) -> io::Result<()> {
    let terminal = Terminal::open()?;
    let mut painter = Painter::default();
    let mut is_stale = true;
    let mut painted: Option<Instant> = None;
    loop {
        is_stale |= app.work(Instant::now() + SLICE);
        match app.request.take() {
            Some(Request::Quit) => return Ok(()),
            Some(Request::Suspend) => {
                terminal.suspend()?;
                painter.forget();
            }
            Some(Request::Repaint) => painter.forget(),
            None => {}
        }
        let interval = if app.is_busy() { BUSY_FRAME } else { FRAME };
        let frame_in = painted.map_or(Duration::ZERO, |at| interval.saturating_sub(at.elapsed()));
        if is_stale && frame_in.is_zero() {
            terminal.write(&painter.paint(screen::draw(&mut app, terminal.size()?))?)?;
            (is_stale, painted) = (false, Some(Instant::now()));
        }
        let mut input = match app.wake_in().into_iter().chain(is_stale.then_some(frame_in)).min() {
            Some(timeout) => terminal.inputs.recv_timeout(timeout).ok(),
            None => Some(terminal.inputs.recv().map_err(io::Error::other)?),
        };
        let deadline = Instant::now() + SLICE;
        while let Some(event) = input {
            is_stale = true;
            match event {
                Input::Key(key) => app.press(key),
                Input::Repaint => painter.forget(),
                #[cfg(unix)]
                Input::Suspend => app.request = Some(Request::Suspend),
                Input::Failed(error) => return Err(error),
            }
            // A short move ends before the next key is read, so that typing ahead acts like typing slowly.
            app.catch_up(deadline);
            input = if app.request.is_none() { terminal.inputs.try_recv().ok() } else { None };
        }
    }
}
