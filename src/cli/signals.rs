//! Keeps a signal from leaving half an export behind.

use std::{io, ptr, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::report::file::discard_drafts;

/// From now on, a signal that ends the process first removes the temporary files of unfinished writes.
pub(super) fn discard_drafts_on_termination() -> io::Result<()> {
    let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ];
    let mut signals = Signals::new(fatal.into_iter().filter(|&signal| !is_ignored(signal)))?;
    thread::Builder::new().spawn(move || {
        // A write past the limit on file sizes fails by itself once its signal is caught.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            discard_drafts();
            let _ = emulate_default_handler(signal);
        }
    })?;
    Ok(())
}

/// As the hang-up is under `nohup`. Such a signal must stay harmless.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, ptr::null(), &raw mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}
