//! The words and the range with which an option is shown.

use super::contract::Contract;
use crate::numerics::jet::Jet;
use crate::problem::Coefficients;
use crate::problem::labels::{ConstantForm, Focus, Labels};

/// Standard deviations of `ln spot` on each side of the strike. Further out, the time value is too small to see.
const DEVIATIONS: f64 = 2.5;
/// Bounds on that distance in `ln spot`, for contracts that are about to expire or never do.
const REACH: (f64, f64) = (1e-3, 0.9);
/// The spot stays this far from the edge, relative to itself.
const SPOT_MARGIN: f64 = 0.05;

impl Contract {
    pub(crate) fn labels(&self) -> Labels {
        let curves = [&self.rate, &self.dividend_yield, &self.volatility];
        let has_curve = curves.iter().any(|curve| curve.changes_before(self.expiry).next().is_some());
        Labels {
            x: "spot",
            t: "t to expiry",
            obstacle: "payoff",
            slope: "delta",
            curvature: "gamma",
            event: match (self.cash_dividends.is_empty(), has_curve) {
                (true, _) => "curve change",
                (false, false) => "dividend",
                (false, true) => "dividend or curve change",
            },
            lists_derivatives: true,
        }
    }

    /// The spot, and the spots around the strike.
    pub(crate) fn focus(&self) -> Focus {
        let factor =
            (DEVIATIONS * self.volatility.at(0.0) * self.expiry.sqrt()).clamp(REACH.0, REACH.1).exp();
        Focus {
            low: (self.strike / factor).min((1.0 - SPOT_MARGIN) * self.spot),
            high: (self.strike * factor).max((1.0 + SPOT_MARGIN) * self.spot),
        }
    }

    /// The Black-Scholes equation in `ln spot`, at the time `t` to expiry.
    pub(crate) fn constant_form(&self, t: f64) -> ConstantForm {
        let today = self.expiry - t;
        let (rate, diffusion) = (self.rate.at(today), 0.5 * self.volatility.at(today).powi(2));
        let drift = rate - self.dividend_yield.at(today) - diffusion;
        let coefficients = Coefficients { diffusion, drift, reaction: -rate, source: 0.0 };
        ConstantForm { coordinate: Jet::ln, coefficients }
    }
}
