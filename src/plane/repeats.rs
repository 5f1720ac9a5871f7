//! When phase 4 has settled. Each correction cuts the error only about 5 times, whatever the grid, so it repeats.

use super::front::Front;
use super::grid::distance;
use super::penalty::State;
use super::system::{ROUNDING, System};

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
    /// How many solves there had been when a fit was last lowered.
    lowered_at: usize,
    levels: usize,
}

impl Repeats {
    /// What a fit may now be off by, over `h^2 G''`. The values that it is given get better with each solve.
    pub fn allowance(&self) -> f64 {
        let solves = self.changes.len() + usize::from(!self.values.is_empty());
        (1.0 * 0.5f64.powi(solves as i32)).max(0.05)
    }

    pub fn change(&self) -> f64 {
        self.changes.last().copied().unwrap_or(0.0)
    }

    /// Takes note of a solve and its front, and lowers the fits that keep phase 4 from settling.
    pub fn judge(&mut self, system: &System, state: &State, front: &mut Front, may_repeat: bool) -> Verdict {
        let before = std::mem::replace(&mut self.values, state.values.clone());
        let changes = before.iter().zip(&state.values).map(|(before, now)| (now - before).abs());
        let Some((node, change)) = changes.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Verdict::Done;
        };
        self.changes.push(change);
        let levels = front.patches.iter().map(|patch| patch.level).sum();
        if std::mem::replace(&mut self.levels, levels) < levels {
            self.lowered_at = self.changes.len();
        }
        let size = state.values.iter().fold(0.0f64, |most, value| most.max(value.abs()));
        let fitted = front.sites.iter().filter_map(|site| site.foot);
        let defect = fitted.fold(0.0f64, |most, foot| most.max(foot.gap.abs()));
        let misfit = front.patches.iter().fold(0.0f64, |most, patch| most.max(patch.misfit));
        if !may_repeat {
            return Verdict::Done;
        }
        let since = &self.changes[self.lowered_at..];
        if !since.is_empty() && change <= (0.1 * defect).max(8.0 * ROUNDING * size) {
            return Verdict::Done;
        }
        if self.changes.len() >= 40 {
            return Verdict::Unsettled;
        }
        if let [.., earlier, _, _, _] = since
            && change > 0.5 * earlier
        {
            let grid = &system.grid;
            if !front.lower(|centre| distance(grid.point(centre), grid.point(node)) <= 4.0) {
                return Verdict::Unsettled;
            }
            self.lowered_at = self.changes.len();
        }
        Verdict::Repeat
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.values)
    }
}
