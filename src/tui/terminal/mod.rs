//! Takes the terminal over, and gives it back however the process ends.

mod modes;
#[cfg(unix)]
mod signals;

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use std::{panic, process, thread};

use crossterm::event::{self, Event, KeyEvent, KeyEventKind, MouseEvent, MouseEventKind};

/// How long the thread that reads keys may take to stand aside for another program.
const HANDOVER: Duration = Duration::from_secs(1);

/// What wakes the explorer.
pub(crate) enum Input {
    Key(KeyEvent),
    Paste(String),
    Mouse(MouseEvent),
    /// The window changed size, or something else may have drawn on it.
    Repaint,
    FileChanged,
    #[cfg(unix)]
    Suspend,
    Failed(io::Error),
}

/// Asks the reader of keys to stand aside. It drops the sender once it has, and waits on the receiver.
type Pause = (Sender<()>, Receiver<()>);

/// The terminal in raw mode, until this is dropped.
pub(crate) struct Terminal {
    pub(crate) inputs: Receiver<Input>,
    pub(crate) sender: Sender<Input>,
    pauses: Sender<Pause>,
}

impl Terminal {
    /// `at_end` runs, on any thread, before a signal, a hang-up or a panic ends the process.
    pub(crate) fn open(at_end: Arc<dyn Fn() + Send + Sync>) -> io::Result<Self> {
        let ((sender, inputs), (pauses, asked)) = (mpsc::channel(), mpsc::channel());
        let (report, at_panic) = (panic::take_hook(), Arc::clone(&at_end));
        panic::set_hook(Box::new(move |panic| {
            modes::restore();
            report(panic);
            at_panic();
            // The panic may be on another thread, and the screen is gone.
            process::exit(1);
        }));
        #[cfg(unix)]
        {
            let sender = sender.clone();
            let notify = move |notice| match notice {
                signals::Notice::Stop => drop(sender.send(Input::Suspend)),
                signals::Notice::Continued => drop(sender.send(Input::Repaint)),
            };
            signals::watch(notify, at_end)?;
        }
        let terminal = Self { inputs, sender: sender.clone(), pauses };
        modes::take()?;
        thread::spawn(move || read_keys(&sender, &asked));
        Ok(terminal)
    }

    /// A serial line, or a terminal that nobody has sized, reports 0x0.
    pub(crate) fn size(&self) -> io::Result<(u16, u16)> {
        crossterm::terminal::size().map(|size| if size == (0, 0) { (80, 24) } else { size })
    }

    pub(crate) fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let mut out = io::stdout().lock();
        out.write_all(bytes)?;
        out.flush()
    }

    pub(crate) fn capture_mouse(&self, is_wanted: bool) -> io::Result<()> {
        modes::capture_mouse(is_wanted)
    }

    /// Hands the terminal to the shell until the process is continued. `false` means that there is no shell.
    pub(crate) fn suspend(&self, _is_by_key: bool) -> io::Result<bool> {
        #[cfg(unix)]
        if signals::can_stop() {
            return self.lend(|| signals::stop(_is_by_key)).map(|()| true);
        }
        Ok(false)
    }

    /// Leaves the screen and the keys to `program` while it runs.
    pub(crate) fn lend<T>(&self, program: impl FnOnce() -> T) -> io::Result<T> {
        let resume = self.stop_reading()?;
        modes::IS_LENT.store(true, Ordering::SeqCst);
        modes::restore();
        let result = program();
        modes::take()?;
        modes::IS_LENT.store(false, Ordering::SeqCst);
        let _ = resume.send(());
        Ok(result)
    }

    /// Makes the reader of keys stand aside, until the sender is used. If that is dropped instead, it ends.
    fn stop_reading(&self) -> io::Result<Sender<()>> {
        let ((paused, has_paused), (resume, resumed)) = (mpsc::channel(), mpsc::channel());
        let _ = self.pauses.send((paused, resumed));
        // crossterm's read returns only with an event, so it gets one. On Windows, the key's release does.
        #[cfg(unix)]
        signal_hook::low_level::raise(signal_hook::consts::SIGWINCH)?;
        let _ = has_paused.recv_timeout(HANDOVER);
        Ok(resume)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // What is typed while the exploration is being kept belongs to the shell.
        let _ = self.stop_reading();
        modes::restore();
    }
}

fn read_keys(sender: &Sender<Input>, pauses: &Receiver<Pause>) {
    loop {
        let input = match event::read() {
            Ok(Event::Key(key)) if key.kind != KeyEventKind::Release => Some(Input::Key(key)),
            Ok(Event::Mouse(mouse)) if mouse.kind != MouseEventKind::Moved => Some(Input::Mouse(mouse)),
            Ok(Event::Paste(text)) => Some(Input::Paste(text)),
            Ok(Event::Resize(..)) => Some(Input::Repaint),
            Ok(_) => None,
            Err(error) => Some(Input::Failed(error)),
        };
        let has_failed = matches!(input, Some(Input::Failed(_)));
        if input.is_some_and(|input| sender.send(input).is_err()) || has_failed {
            return;
        }
        if let Ok((paused, resumed)) = pauses.try_recv() {
            drop(paused);
            if resumed.recv().is_err() {
                return;
            }
        }
    }
}
