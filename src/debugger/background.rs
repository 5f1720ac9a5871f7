//! Work on its own thread, so that keys are answered meanwhile.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Instant;

/// As much as the main thread usually has, so that a deeply nested expression that `solve` reads opens here too.
const STACK_BYTES: usize = 8 << 20;

/// A result that is on its way. Dropping this abandons it.
pub(crate) struct Background<T> {
    result: Receiver<T>,
    is_abandoned: Arc<AtomicBool>,
}

impl<T: Send + 'static> Background<T> {
    /// Starts `work`, which may give up once its argument turns true.
    pub(crate) fn start(work: impl FnOnce(&AtomicBool) -> T + Send + 'static) -> Self {
        let (sender, result) = mpsc::channel();
        let is_abandoned = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_abandoned);
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn(move || drop(sender.send(work(&flag)))).expect("the system can start a thread");
        Self { result, is_abandoned }
    }

    /// The result, if it is there by `deadline`. It is given once.
    pub(crate) fn wait(&self, deadline: Instant) -> Option<T> {
        match self.result.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Err(RecvTimeoutError::Disconnected) => panic!("a background thread ended without a result"),
            result => result.ok(),
        }
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.is_abandoned.store(true, Ordering::Relaxed);
    }
}

/// A result that is worked out in the background once it is asked for.
pub(crate) enum Answer<T> {
    NotAsked,
    Awaited(Background<T>),
    Known(T),
}

impl<T: Send + 'static> Answer<T> {
    pub(crate) fn known(&self) -> Option<&T> {
        if let Self::Known(result) = self { Some(result) } else { None }
    }

    pub(crate) fn is_awaited(&self) -> bool {
        matches!(self, Self::Awaited(_))
    }

    /// Takes in the result if it comes by `deadline`, and says whether it did.
    pub(crate) fn wait(&mut self, deadline: Instant) -> bool {
        let Self::Awaited(work) = self else { return false };
        work.wait(deadline).map(|result| *self = Self::Known(result)).is_some()
    }
}
