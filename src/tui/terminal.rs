//! Takes the terminal over, and gives it back however the process ends.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::{panic, process, thread};

use crossterm::event::{self, Event, KeyEvent, KeyEventKind};
use crossterm::terminal::{
    self, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen,
};
use crossterm::{cursor, execute};

/// Whether the terminal is in raw mode on the alternate screen.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// What wakes the explorer.
pub(crate) enum Input {
    Key(KeyEvent),
    /// The window changed size, or something else may have drawn on it.
    Repaint,
    #[cfg(unix)]
    Suspend,
    Failed(io::Error),
}

/// The terminal in raw mode, until this is dropped.
pub(crate) struct Terminal {
    pub(crate) inputs: Receiver<Input>,
}

impl Terminal {
    pub(crate) fn open() -> io::Result<Self> {
        let (sender, inputs) = mpsc::channel();
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
            // The panic may be on another thread, and the screen is gone.
            process::exit(1);
        }));
        #[cfg(unix)]
        signals::watch(sender.clone())?;
        let terminal = Self { inputs };
        take()?;
        // Never joined: a read can only be ended by a key.
        thread::spawn(move || read_keys(&sender));
        Ok(terminal)
    }

    /// A serial line, or a terminal that nobody has sized, reports 0x0.
    pub(crate) fn size(&self) -> io::Result<(u16, u16)> {
        terminal::size().map(|size| if size == (0, 0) { (80, 24) } else { size })
    }

    pub(crate) fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let mut out = io::stdout().lock();
        out.write_all(bytes)?;
        out.flush()
    }

    /// Hands the terminal to the shell, and returns when the process is continued.
    pub(crate) fn suspend(&self) -> io::Result<()> {
        restore();
        #[cfg(unix)]
        signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP)?;
        take()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

fn take() -> io::Result<()> {
    let mut out = io::stdout().lock();
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::SeqCst);
    execute!(out, EnterAlternateScreen, DisableLineWrap, cursor::Hide)
}

fn restore() {
    let mut out = io::stdout().lock();
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        // A terminal that refuses these is gone, and there is nobody left to tell.
        let _ = terminal::disable_raw_mode();
        let _ = execute!(out, EnableLineWrap, LeaveAlternateScreen, cursor::Show);
    }
}

fn read_keys(sender: &Sender<Input>) {
    loop {
        let input = match event::read() {
            Ok(Event::Key(key)) if key.kind != KeyEventKind::Release => Input::Key(key),
            Ok(Event::Resize(..)) => Input::Repaint,
            Ok(_) => continue,
            Err(error) => Input::Failed(error),
        };
        let has_failed = matches!(input, Input::Failed(_));
        if sender.send(input).is_err() || has_failed {
            return;
        }
    }
}

#[cfg(unix)]
mod signals {
    use std::sync::mpsc::{self, Sender};
    use std::time::Duration;
    use std::{io, thread};

    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level;

    use super::{Input, restore};

    /// How long a stalled terminal may delay the end of the process.
    const PATIENCE: Duration = Duration::from_millis(300);

    pub(super) fn watch(sender: Sender<Input>) -> io::Result<()> {
        let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT])?;
        thread::spawn(move || {
            for signal in &mut signals {
                let _ = match signal {
                    SIGTSTP => sender.send(Input::Suspend),
                    SIGCONT => sender.send(Input::Repaint),
                    _ => return die(signal),
                };
            }
        });
        thread::spawn(await_hang_up);
        Ok(())
    }

    /// Restores the terminal and ends by `signal`, whatever the main thread is doing.
    fn die(signal: i32) {
        let (restored, wait) = mpsc::channel();
        thread::spawn(move || {
            // The lock is kept, so that no frame lands on the shell's screen.
            std::mem::forget(io::stdout().lock());
            restore();
            let _ = restored.send(());
        });
        let _ = wait.recv_timeout(PATIENCE);
        let _ = low_level::emulate_default_handler(signal);
    }

    /// A closed terminal does not always send SIGHUP, and crossterm's reader then spins for ever.
    fn await_hang_up() {
        let mut screen = libc::pollfd { fd: libc::STDOUT_FILENO, events: 0, revents: 0 };
        // SAFETY: `screen` is one valid `pollfd`, and outlives the call.
        while unsafe { libc::poll(&raw mut screen, 1, -1) } < 0 {
            if io::Error::last_os_error().kind() != io::ErrorKind::Interrupted {
                return;
            }
        }
        if screen.revents & libc::POLLHUP != 0 {
            die(SIGHUP);
        }
    }
}
