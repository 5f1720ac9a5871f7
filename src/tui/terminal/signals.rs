//! Signals and hang-ups: ending in good order, and stopping for the shell.

use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{io, mem, ptr, thread};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;
use signal_hook::low_level;

use super::modes::{IS_LENT, restore};
use crate::report::file::discard_drafts;

/// How long a stalled terminal may delay the end of the process.
const PATIENCE: Duration = Duration::from_millis(300);

/// A signal that the event loop must deal with.
pub(super) enum Notice {
    Stop,
    Continued,
}

/// `at_end` runs before a signal or a hang-up ends the process.
pub(super) fn watch(
    notify: impl Fn(Notice) + Send + 'static,
    at_end: Arc<dyn Fn() + Send + Sync>,
) -> io::Result<()> {
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT])?;
    let at_hang_up = Arc::clone(&at_end);
    thread::spawn(move || {
        for signal in &mut signals {
            match (signal, IS_LENT.load(Ordering::SeqCst)) {
                (SIGINT | SIGQUIT, true) => {}
                (SIGTSTP, true) => stop(false),
                (SIGTSTP, false) => notify(Notice::Stop),
                (SIGCONT, _) => notify(Notice::Continued),
                _ => return die(signal, &*at_end),
            }
        }
    });
    thread::spawn(move || {
        if await_hang_up() {
            die(SIGHUP, &*at_hang_up);
        }
    });
    Ok(())
}

/// Whether a shell with job control started this process. Such a shell gives it a process group of its own.
pub(super) fn can_stop() -> bool {
    rustix::process::getsid(None).is_ok_and(|session| session != rustix::process::getpgrp())
}

/// Stops this process or, as Ctrl-Z would, its whole job, until it is continued.
///
/// Unlike SIGSTOP, a real SIGTSTP is discarded where no shell could continue the job.
pub(super) fn stop(whole_job: bool) {
    // SAFETY: all zeros is a valid `sigaction` with the default handler, and the one before is put back as it was.
    unsafe {
        let (default, mut before): (libc::sigaction, libc::sigaction) = mem::zeroed();
        libc::sigaction(SIGTSTP, &raw const default, &raw mut before);
        if whole_job {
            libc::kill(0, SIGTSTP)
        } else {
            libc::raise(SIGTSTP)
        };
        libc::sigaction(SIGTSTP, &raw const before, ptr::null_mut());
    }
}

/// Restores the terminal and ends by `signal`, whatever the main thread is doing.
fn die(signal: i32, at_end: &dyn Fn()) {
    let (restored, wait) = mpsc::channel();
    thread::spawn(move || {
        // The lock is kept, so that no frame lands on the shell's screen.
        mem::forget(io::stdout().lock());
        restore();
        let _ = restored.send(());
    });
    let _ = wait.recv_timeout(PATIENCE);
    at_end();
    discard_drafts();
    let _ = low_level::emulate_default_handler(signal);
}

/// A closed terminal does not always send SIGHUP, and crossterm's reader then spins for ever.
fn await_hang_up() -> bool {
    let screen = io::stdout();
    let mut waits = [PollFd::new(&screen, PollFlags::empty())];
    while poll(&mut waits, None) == Err(Errno::INTR) {}
    waits[0].revents().contains(PollFlags::HUP)
}
