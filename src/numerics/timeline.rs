//! Time levels, and the backward-difference formula of each step.

use super::mesh::derivative_weights;

/// Earlier levels in BDF4.
pub(crate) const HISTORY: usize = 4;

/// The weights of BDF4 on equal steps, latest level first.
pub(crate) const BDF4: [f64; HISTORY + 1] = [25.0 / 12.0, -4.0, 3.0, -4.0 / 3.0, 0.25];

/// How much each graded step exceeds the one before.
const GROWTH: f64 = 1.4;

/// `t = start + duration s^power`, with `s` going from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Timeline {
    pub start: f64,
    pub duration: f64,
    pub steps: usize,
    power: i32,
    /// Steps in `s` are equal, but for this many at the start, which grow geometrically.
    graded_steps: usize,
}

/// `sum of weights[i] V(step - i) = span V_t(step)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Formula {
    pub weights: [f64; HISTORY + 1],
    pub span: f64,
}

impl Formula {
    /// `0 = V_t`.
    pub const STATIONARY: Self = Self { weights: [0.0; HISTORY + 1], span: 1.0 };
}

impl Timeline {
    pub fn new(start: f64, duration: f64, steps: usize, power: i32) -> Self {
        Self { start, duration, steps, power, graded_steps: 0 }
    }

    /// Starts from a step of about `1 / steps^2`, so that BDF1 there errs by only `1 / steps^4`.
    pub fn graded(self) -> Self {
        let wanted = (self.steps as f64).log(GROWTH).ceil() as usize + 2;
        Self { graded_steps: wanted.min(self.steps / 3), ..self }
    }

    /// `s` at the end of `step`.
    pub fn clock(&self, step: usize) -> f64 {
        let graded = self.graded_steps;
        let elapsed = |step: usize| {
            let geometric = (GROWTH.powi(step.min(graded) as i32) - 1.0) / (GROWTH - 1.0);
            geometric / GROWTH.powi(graded as i32) + step.saturating_sub(graded) as f64
        };
        elapsed(step) / elapsed(self.steps)
    }

    pub fn time_at_clock(&self, s: f64) -> f64 {
        self.start + self.duration * s.powi(self.power)
    }

    pub fn time(&self, step: usize) -> f64 {
        self.time_at_clock(self.clock(step))
    }

    /// `dt/ds`.
    pub fn pace(&self, s: f64) -> f64 {
        self.duration * f64::from(self.power) * s.powi(self.power - 1)
    }

    /// The length of `step` in `s`. Equal steps give equal bits, so that an unchanged matrix is seen to be.
    pub fn stride(&self, step: usize) -> f64 {
        let step = step.min(self.graded_steps + 1);
        self.clock(step) - self.clock(step - 1)
    }

    /// BDF1, 2 and 3, then BDF4.
    ///
    /// Without grading the first three differentiate in `t`, where they are `O(1 / steps^power)` long.
    pub fn formula(&self, step: usize) -> Formula {
        if step < HISTORY && self.graded_steps == 0 {
            let level = |step: usize| self.clock(step).powi(self.power);
            let stride = level(step) - level(step - 1);
            return Formula { weights: backward_weights(step, HISTORY, level), span: self.duration * stride };
        }
        self.formula_in_clock(step)
    }

    /// The backward difference in `s`.
    pub fn formula_in_clock(&self, step: usize) -> Formula {
        let weights = if step >= self.graded_steps + HISTORY {
            BDF4
        } else {
            backward_weights(step, HISTORY, |step| self.clock(step))
        };
        Formula { weights, span: self.stride(step) * self.pace(self.clock(step)) }
    }

    /// BDF2 in `s`, which is A-stable.
    pub fn second_order_formula(&self, step: usize) -> Formula {
        Formula { weights: backward_weights(step, 2, |step| self.clock(step)), ..self.formula_in_clock(step) }
    }
}

/// Whether two times are the same but for rounding.
#[cfg(feature = "cli")]
pub(crate) fn is_same_time(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * a.abs().max(b.abs())
}

/// The derivative at `level(step)` from it and up to `order` levels before, times the last stride.
fn backward_weights(step: usize, order: usize, level: impl Fn(usize) -> f64) -> [f64; HISTORY + 1] {
    let stride = level(step) - level(step - 1);
    let levels: [f64; HISTORY + 1] = std::array::from_fn(|back| level(step.saturating_sub(back)) / stride);
    let mut weights = [0.0; HISTORY + 1];
    derivative_weights(&levels, 0..step.min(order) + 1, 0, 1, &mut weights);
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error at `t = 1` for `V_t = -V`.
    fn decay_error(timeline: Timeline) -> f64 {
        let mut history = [1.0; HISTORY];
        for step in 1..=timeline.steps {
            let Formula { weights, span } = timeline.formula(step);
            let known: f64 = weights[1..].iter().zip(history).map(|(weight, value)| weight * value).sum();
            history.rotate_right(1);
            history[0] = -known / (weights[0] + span);
        }
        (history[0] - (-1.0f64).exp()).abs()
    }

    #[test]
    fn both_starts_keep_fourth_order() {
        let starts: [fn(usize) -> Timeline; 2] =
            [|steps| Timeline::new(0.0, 1.0, steps, 2), |steps| Timeline::new(0.0, 1.0, steps, 1).graded()];
        for start in starts {
            // The graded start's error changes sign, so a fitted order would say little.
            for steps in [40, 80, 160, 320, 640, 1280] {
                let constant = decay_error(start(steps)) * (steps as f64).powi(4);
                assert!(constant < 2.5, "{steps}: {constant}");
            }
        }
    }
}
