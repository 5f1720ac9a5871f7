//! The grid of a run, and the limits on it.

use crate::solver::error::SolveError;

/// A run with its error estimate was measured at 310 bytes a node, and at 780 with its results held as JSON.
const BYTES_PER_NODE: f64 = 900.0;

/// No grid may need more, whatever the machine has.
const MAX_BYTES: f64 = 12e9;

/// The grid and the switches of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Equal intervals in `x`.
    pub nx: usize,
    /// Equal intervals in `y`.
    pub ny: usize,
    /// The most penalty iterations in one solve; by default `nx + ny + 50`.
    pub max_iterations: Option<usize>,
}

impl Settings {
    /// The rows next to an edge span six nodes, and those of opposite edges should differ.
    pub(crate) const MIN_INTERVALS: usize = 8;

    /// The defaults, on `nx` by `ny` cells.
    pub fn new(nx: usize, ny: usize) -> Self {
        Self { nx, ny, max_iterations: None }
    }

    /// Refuses a grid that is too coarse, or too large for memory, without allocating it.
    pub(crate) fn check(&self) -> Result<(), SolveError> {
        let Self { nx, ny, .. } = *self;
        if let Some((name, count)) =
            [("nx", nx), ("ny", ny)].into_iter().find(|size| size.1 < Self::MIN_INTERVALS)
        {
            return Err(SolveError::setting(
                name,
                format!("must be at least {}, not {count}", Self::MIN_INTERVALS),
            ));
        }
        if self.max_iterations == Some(0) {
            return Err(SolveError::setting("max_iterations", "must be at least 1"));
        }
        let needed = (nx as f64 + 1.0) * (ny as f64 + 1.0) * BYTES_PER_NODE;
        let limit = machine_memory().map_or(MAX_BYTES, |bytes| bytes.min(MAX_BYTES));
        if needed > limit {
            let (needed, limit) = (needed / 1e9, limit / 1e9);
            let reason = format!(
                "is too large: {nx} by {ny} cells need about {needed:.1} GB of memory, and the limit is {limit:.1} GB"
            );
            return Err(SolveError::setting(if nx >= ny { "nx" } else { "ny" }, reason));
        }
        Ok(())
    }

    /// A set can lose only its outer layer in an iteration, so this lets it cross the whole grid.
    pub(super) fn iteration_cap(&self) -> usize {
        self.max_iterations.unwrap_or(self.nx + self.ny + 50)
    }

    /// A grid to compare with: `factor` times the intervals, or more of them along an axis that has none to spare.
    pub(super) fn beside(&self, factor: f64) -> Self {
        let scale = |count: usize| match (count as f64 * factor).round() as usize {
            fewer if fewer >= Self::MIN_INTERVALS => fewer,
            _ => (count as f64 / factor).round() as usize,
        };
        Self::new(scale(self.nx), scale(self.ny))
    }
}

/// The least of the machine's memory, the container's and the address space, where the system tells them.
fn machine_memory() -> Option<f64> {
    let number_after = |(path, label, unit): (&str, &str, f64)| {
        let text = std::fs::read_to_string(path).ok()?;
        Some(unit * text.split_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok()?)
    };
    let sources = [
        ("/proc/meminfo", "MemTotal:", 1024.0),
        ("/sys/fs/cgroup/memory.max", "", 1.0),
        ("/proc/self/limits", "Max address space", 1.0),
    ];
    sources.into_iter().filter_map(number_after).reduce(f64::min)
}
