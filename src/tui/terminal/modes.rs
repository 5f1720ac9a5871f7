//! Switches the terminal between the explorer's modes and the shell's, from any thread.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste};
use crossterm::terminal::{
    self, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen,
};
use crossterm::{cursor, execute};

/// Whether the terminal is in raw mode on the alternate screen.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);
static HAS_MOUSE: AtomicBool = AtomicBool::new(false);
/// Whether another program has the terminal, so that the signals from its keys are meant for that program.
pub(super) static IS_LENT: AtomicBool = AtomicBool::new(false);

pub(super) fn take() -> io::Result<()> {
    let mut out = io::stdout().lock();
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::SeqCst);
    execute!(out, EnterAlternateScreen, DisableLineWrap, cursor::Hide)?;
    // The old Windows console has no such mode.
    let _ = execute!(out, EnableBracketedPaste);
    Ok(())
}

pub(super) fn restore() {
    let mut out = io::stdout().lock();
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        // A terminal that refuses these is gone, and there is nobody left to tell.
        let _ = capture_mouse(false);
        let _ = terminal::disable_raw_mode();
        let _ = execute!(out, DisableBracketedPaste);
        let _ = execute!(out, EnableLineWrap, LeaveAlternateScreen, cursor::Show);
    }
}

pub(super) fn capture_mouse(is_wanted: bool) -> io::Result<()> {
    let mut out = io::stdout().lock();
    match (HAS_MOUSE.swap(is_wanted, Ordering::SeqCst), is_wanted) {
        // Buttons only. crossterm's command also asks for every motion, each of which would wake the explorer.
        (false, true) if cfg!(unix) => out.write_all(b"\x1b[?1000h\x1b[?1006h").and_then(|()| out.flush()),
        (false, true) => execute!(out, crossterm::event::EnableMouseCapture),
        (true, false) => execute!(out, DisableMouseCapture),
        _ => Ok(()),
    }
}
