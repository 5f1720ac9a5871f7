//! Work, draw, and listen, until the user quits. While there is nothing to do, it sleeps on its input.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::app::{App, Request};
use super::keeper::Keeper;
use super::painter::Painter;
use super::terminal::{Input, Terminal};
use super::watcher::Watcher;
use super::{editor, screen};
use crate::debugger::saved::Exploration;

/// The longest that work keeps keys waiting. It leaves most of a 16 ms refresh for drawing, on a busy machine too.
pub(crate) const SLICE: Duration = Duration::from_millis(5);
/// The same before the first frame, so that a saved position is mostly there at once.
const FIRST_SLICE: Duration = Duration::from_millis(150);
/// The least time between frames, so that a held key skips pictures and never queues them.
const FRAME: Duration = Duration::from_millis(15);
/// The same during long work, whose frames a slow link must carry too.
const BUSY_FRAME: Duration = Duration::from_millis(150);

/// Runs the explorer, and offers each new state to `keeper`. If a signal ends it, `at_end` runs first.
///
/// Unless it `keeps_untouched` explorations, nothing is offered before the user has done something.
pub(crate) fn run(
    mut app: App,
    keeper: &Keeper,
    keeps_untouched: bool,
    at_end: Arc<dyn Fn() + Send + Sync>,
) -> io::Result<()> {
    let untouched = (!keeps_untouched).then(|| app.exploration());
    let is_touched = |exploration: &Exploration| untouched.as_ref() != Some(exploration);
    let offer = |app: &mut App| {
        for exploration in std::mem::take(&mut app.replaced).into_iter().filter(is_touched) {
            keeper.offer(exploration);
            if let Err(reason) = keeper.keep() {
                app.say(format!("warning: the exploration before was not kept ({reason}); u returns to it"));
            }
        }
        let exploration = app.exploration();
        if is_touched(&exploration) {
            keeper.offer(exploration);
        }
    };
    let terminal = Terminal::open(at_end)?;
    let (mut painter, mut watcher) = (Painter::default(), Watcher::default());
    let mut is_stale = true;
    let mut painted: Option<Instant> = None;
    let mut was_pressed = false;
    let mut deadline = Instant::now() + FIRST_SLICE;
    loop {
        is_stale |= app.work(deadline);
        let request = app.request.take();
        if request == Some(Request::Quit) {
            app.wind_up();
            offer(&mut app);
            return Ok(());
        }
        if is_stale {
            offer(&mut app);
        }
        if let Some(request) = request {
            serve(request, &mut app, &terminal)?;
            painter.forget();
            is_stale = true;
        }
        let sender = terminal.sender.clone();
        watcher.watch(app.watched_files(), move || drop(sender.send(Input::FileChanged)));

        let interval = if app.is_busy() && !was_pressed { BUSY_FRAME } else { FRAME };
        let frame_in = painted.map_or(Duration::ZERO, |at| interval.saturating_sub(at.elapsed()));
        if is_stale && frame_in.is_zero() {
            terminal.capture_mouse(app.wants_mouse)?;
            terminal.write(&painter.paint(screen::draw(&mut app, terminal.size()?))?)?;
            (is_stale, was_pressed, painted) = (false, false, Some(Instant::now()));
        }
        let mut input = match app.wake_in().into_iter().chain(is_stale.then_some(frame_in)).min() {
            Some(timeout) => terminal.inputs.recv_timeout(timeout).ok(),
            None => Some(terminal.inputs.recv().map_err(io::Error::other)?),
        };
        if matches!(input, Some(Input::Key(_) | Input::Mouse(_))) {
            app.check_files();
        }
        deadline = Instant::now() + SLICE;
        while let Some(event) = input {
            (is_stale, was_pressed) = (true, true);
            match event {
                Input::Key(key) => app.press(key),
                Input::Paste(text) => app.paste(&text),
                Input::Mouse(mouse) => app.point(mouse),
                Input::Repaint => painter.forget(),
                Input::FileChanged => app.refresh_files(),
                #[cfg(unix)]
                Input::Suspend => app.request = Some(Request::Suspend { is_by_key: false }),
                Input::Failed(error) => return Err(error),
            }
            // A short move ends before the next key is read, so that typing ahead acts like typing slowly.
            app.catch_up(deadline);
            input = if app.request.is_none() { terminal.inputs.try_recv().ok() } else { None };
        }
    }
}

fn serve(request: Request, app: &mut App, terminal: &Terminal) -> io::Result<()> {
    match request {
        Request::Suspend { is_by_key } => {
            if !terminal.suspend(is_by_key)? {
                app.say("there is no shell to suspend to; q quits, and freebound --resume comes back");
            }
        }
        Request::Edit(file) => match terminal.lend(|| editor::edit(&file))? {
            Ok(()) => app.refresh_files(),
            Err(reason) => app.complain(&reason),
        },
        Request::Repaint | Request::Quit => {}
    }
    Ok(())
}
