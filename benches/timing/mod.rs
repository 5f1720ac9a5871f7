//! The one way in which these benchmarks time things.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// Seconds for the fastest pass, of at least three and as many as fit in `budget`; and its result.
pub fn fastest<T>(budget: Duration, mut pass: impl FnMut() -> T) -> (f64, T) {
    let (began, mut best, mut passes) = (Instant::now(), f64::INFINITY, 0);
    loop {
        let start = Instant::now();
        let result = black_box(pass());
        best = best.min(start.elapsed().as_secs_f64());
        passes += 1;
        if passes >= 3 && began.elapsed() >= budget {
            return (best, result);
        }
    }
}
