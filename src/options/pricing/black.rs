//! Black's formula, stretched between a lowest and a highest price, as a guide for the search.
//!
//! With `v = volatility sqrt(expiry)` and `x = |ln(forward / strike)|`, a European price is
//! `lowest + (highest - lowest) b(v)`, where `b(v) = N(v/2 - x/v) - e^x N(-v/2 - x/v)` rises from 0 to 1.
//! An American price is close to that, so it is nearly linear in volatility once `b` is undone.

use std::f64::consts::{SQRT_2, TAU};

pub(super) struct Black {
    pub(super) lowest: f64,
    pub(super) highest: f64,
    pub(super) moneyness: f64,
    pub(super) root_expiry: f64,
}

impl Black {
    /// The volatility at which the guide gives `price`.
    pub(super) fn volatility(&self, price: f64) -> f64 {
        self.volatility_within(price, 1e-9)
    }

    /// The same, ending with the first Newton step that is below `precision` of it.
    pub(super) fn volatility_within(&self, price: f64, precision: f64) -> f64 {
        let target = ((price - self.lowest) / (self.highest - self.lowest)).clamp(1e-30, 1.0 - 1e-12);
        // ln b is concave, so Newton's method rises to the root from below. Both starts lie below it,
        // because b <= v / sqrt(2 pi) and b <= exp(-(x/v - v/2)^2 / 2).
        let tail = (-2.0 * target.ln()).sqrt();
        let mut v = (target * TAU.sqrt()).max((tail * tail + 2.0 * self.moneyness).sqrt() - tail);
        for _ in 0..60 {
            let share = self.share(v);
            let step = (target / share).ln() * share / self.slope(v);
            if step.is_finite() {
                v += step;
            }
            if !(step.is_finite() && step > precision * v) {
                break;
            }
        }
        v / self.root_expiry
    }

    pub(super) fn vega(&self, volatility: f64) -> f64 {
        (self.highest - self.lowest) * self.slope(volatility * self.root_expiry) * self.root_expiry
    }

    /// `b(v)`.
    fn share(&self, v: f64) -> f64 {
        let normal = |z: f64| 0.5 * libm::erfc(-z / SQRT_2);
        let x = self.moneyness;
        normal(0.5 * v - x / v) - x.exp() * normal(-0.5 * v - x / v)
    }

    /// `b'(v)`.
    fn slope(&self, v: f64) -> f64 {
        (-0.5 * (0.5 * v - self.moneyness / v).powi(2)).exp() / TAU.sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_recovers_the_volatility() {
        for (moneyness, volatility) in [(0.0, 1e-3), (0.0, 0.2), (0.1, 0.02), (0.5, 0.3), (3.0, 5.0)] {
            let black = Black { lowest: 0.0, highest: 90.0, moneyness, root_expiry: 1.0 };
            let found = black.volatility(90.0 * black.share(volatility));
            assert!((found / volatility - 1.0).abs() < 1e-10, "{found} for {volatility}");
        }
    }
}
