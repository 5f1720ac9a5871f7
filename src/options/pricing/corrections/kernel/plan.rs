//! What the kernel is asked to solve.

use crate::options::model::unit_put::Market;
use crate::options::model::window::Window;

/// One period of the unit put.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Leg {
    pub market: Market,
    pub length: f64,
    /// None are needed where the European formula holds.
    pub steps: usize,
    /// `None` in the period before expiry, where the premium is solved for on the following grid.
    pub window: Option<Window>,
    /// The `x` below which exercise can pay.
    pub limit: Option<f64>,
    /// Paid at its end, as a fraction of the strike.
    pub dividend: f64,
    /// Whether its starting values are adjusted beside their kinks.
    pub smooths_start: bool,
}

/// A unit put on one level of grids.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    pub level: usize,
    /// In calendar order.
    pub legs: Vec<Leg>,
    /// Whether it stands for a call, on which dividends act otherwise.
    pub is_call: bool,
    pub is_american: bool,
}

impl Plan {
    /// Plans can share a batch if this is the same, as it is for contracts with the same dates.
    pub fn shape(&self) -> impl Iterator<Item = usize> {
        [self.level]
            .into_iter()
            .chain(self.legs.iter().map(|leg| 2 * leg.steps + usize::from(leg.window.is_some())))
    }

    /// Sorts by shape, then so that the puts of a batch have their boundaries at nearly the same nodes.
    pub fn sort_key(&self) -> (Vec<usize>, bool, i64) {
        let Leg { market, length, .. } = self.legs[0];
        let depth = match self.legs.iter().rev().find_map(|leg| leg.window) {
            Some(window) => window.center / window.width,
            None => {
                // The boundary lies about sqrt(-2 ln gain) widths down, where gain is what exercise earns per width.
                let (rate, carry) = (market.rate, (market.rate - market.dividend_yield).abs());
                let deviation = market.volatility * length.sqrt();
                let is_detached = market.dividend_yield > rate && carry > 2.0 * deviation * rate;
                if is_detached { 1e3 / deviation } else { (carry + rate * deviation) * length / deviation }
            }
        };
        (self.shape().collect(), self.is_call, (depth * 1e12) as i64)
    }
}
