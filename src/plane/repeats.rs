//! When phase 4 has settled. Each correction cuts the error only about 10 times, whatever the grid, so it repeats.

use super::front::Front;
use super::grid::distance;
use super::penalty::State;
use super::system::{ROUNDING, System};

/// It has settled once `V` changes by less than this part of the fits' defect, which no repeat can remove.
const SETTLED: f64 = 0.1;

/// Or by this many roundings, since a fit magnifies those of the values.
const ROUNDINGS: f64 = 8.0;

/// It has stalled if two repeats together leave more than this part of the change.
const STALLED: f64 = 0.6;

/// A node on the boundary may change sides at every repeat. That moves `V` by up to this many defects, and is harmless.
const FLICKER: f64 = 2.0;

/// After any other stall, the fits within this many cells of the largest change are lowered.
const BLAME: f64 = 4.0;

/// Enough to go from the error of phase 1 down to rounding, with a few stalls on the way.
const MAX_SOLVES: usize = 25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Done,
    Repeat,
    Unsettled,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Repeats {
    /// The values of the solve before.
    values: Vec<f64>,
    /// The largest change of `V` in each corrected solve.
    changes: Vec<f64>,
    /// How many of those there were when a fit was last lowered.
    lowered_at: usize,
    /// How often fits have been lowered in all.
    lowerings: usize,
}

impl Repeats {
    /// The largest change of `V` in the last solve.
    pub fn change(&self) -> f64 {
        self.changes.last().copied().unwrap_or(0.0)
    }

    /// Takes note of a solve and its front, and lowers the fits that keep phase 4 from settling.
    pub fn judge(&mut self, system: &System, state: &State, front: &mut Front, may_repeat: bool) -> Verdict {
        let largest = state.change_from(&std::mem::replace(&mut self.values, state.values.clone()));
        self.changes.extend(largest.map(|(_, change)| change));
        let lowerings = front.patches.iter().map(|patch| patch.level).sum();
        if std::mem::replace(&mut self.lowerings, lowerings) < lowerings {
            self.lowered_at = self.changes.len();
        }
        let Some((node, change)) = largest.filter(|_| may_repeat) else { return Verdict::Done };

        let since = &self.changes[self.lowered_at..];
        let has_stalled = matches!(since, [.., earlier, _, _] if change > STALLED * earlier);
        // The roundings of a solve add up over the grid, but that bound is too high to stop at while it still gains.
        let cells = system.grid.cells[0].max(system.grid.cells[1]) as f64;
        let (defects, roundings) =
            if has_stalled { (FLICKER, ROUNDINGS * cells) } else { (SETTLED, ROUNDINGS) };
        if !since.is_empty() && change <= (defects * front.defect()).max(roundings * ROUNDING * state.size())
        {
            return Verdict::Done;
        }
        let is_blamed = |centre| distance(system.grid.point(centre), system.grid.point(node)) <= BLAME;
        if self.changes.len() >= MAX_SOLVES || (has_stalled && !front.lower(is_blamed)) {
            return Verdict::Unsettled;
        }
        Verdict::Repeat
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.values)
    }
}
