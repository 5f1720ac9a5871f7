//! The Black-Scholes equation over one period, in the solver's variables.

use std::sync::Arc;

use super::mapping::{Mapping, Placement};
use super::periods::{Period, Symmetry, certain_value};
use super::unit_put::Market;
use crate::numerics::jet::Jet;
use crate::problem::stage::Frame;
use crate::problem::{Coefficients, EndCondition, Problem, Sampler};

/// A European option's obstacle: below every price and every premium.
const NO_OBSTACLE: f64 = -1.0;

/// The solver's coordinate is the mapping's times the symmetry's sign, so that it rises with the spot.
#[derive(Clone)]
pub(crate) struct Equation {
    pub symmetry: Symmetry,
    /// As the unit put sees it.
    pub market: Market,
    pub mapping: Mapping,
    pub domain: (f64, f64),
    /// Whether `U` is the premium over the European price, as it can be in the period that ends at expiry.
    pub is_premium: bool,
    /// All of the contract's, and the index of this one.
    pub periods: (Arc<[Period]>, usize),
}

impl Equation {
    /// This period and the later ones.
    fn remaining(&self) -> &[Period] {
        &self.periods.0[self.periods.1..]
    }

    fn expiry(&self) -> f64 {
        self.periods.0[self.periods.0.len() - 1].to
    }

    /// A following grid has no width at expiry, so the payoff is shown on its last nodes.
    fn placement(&self, t: f64) -> Placement {
        self.mapping.at(if t > 0.0 { t } else { self.expiry() - self.remaining()[0].from })
    }

    #[inline(always)]
    fn x(&self, placement: &Placement, y: Jet) -> Jet {
        placement.x(y * self.symmetry.sign)
    }

    fn coefficients_on(&self, placement: &Placement, y: f64) -> Coefficients {
        let (metric, diffusion) = (placement.metric(self.symmetry.sign * y), self.market.diffusion());
        Coefficients {
            diffusion: diffusion * metric.y_x * metric.y_x,
            drift: self.symmetry.sign
                * (diffusion * metric.y_xx + self.market.drift() * metric.y_x - metric.y_t),
            reaction: -self.market.rate,
            source: 0.0,
        }
    }

    fn end(&self, t: f64, y: f64) -> EndCondition {
        EndCondition::Value(self.outside(t, y.into()).value())
    }

    fn is_moving(&self) -> bool {
        matches!(self.mapping, Mapping::Following(_) | Mapping::FollowingTwo(..))
    }
}

impl Problem for Equation {
    fn domain(&self) -> (f64, f64) {
        self.domain
    }

    fn coefficients(&self, t: f64, y: f64) -> Coefficients {
        self.coefficients_on(&self.placement(t), y)
    }

    /// Without the payoff's floor at 0, which `U` never reaches: rounding would make false contact with it.
    fn obstacle(&self, t: f64, y: Jet) -> Jet {
        let x = self.x(&self.placement(t), y);
        if !self.symmetry.is_american {
            Jet::constant(NO_OBSTACLE)
        } else if self.is_premium {
            x.chain(self.market.put(t).obstacle_derivatives(x.value()))
        } else {
            1.0 - x.exp()
        }
    }

    fn left(&self, t: f64) -> EndCondition {
        self.end(t, self.domain.0)
    }

    fn right(&self, t: f64) -> EndCondition {
        self.end(t, self.domain.1)
    }

    fn initial(&self, y: f64) -> f64 {
        if self.is_premium {
            return 0.0;
        }
        let spot = self.position(0.0, y);
        let after_dividend = (spot - self.remaining()[0].dividend).max(0.0);
        self.symmetry.payoff(after_dividend.into()).value() / self.symmetry.scale(spot.into()).value()
    }

    fn coefficients_vary_in_time(&self) -> bool {
        self.is_moving()
    }

    fn obstacle_varies_in_time(&self) -> bool {
        self.is_premium
    }

    fn coefficient_sampler(&self, nodes: &[f64]) -> Option<Sampler<Coefficients>> {
        let (equation, nodes) = (self.clone(), nodes.to_vec());
        Some(Box::new(move |t, out| {
            let placement = equation.placement(t);
            out.iter_mut().zip(&nodes).for_each(|(out, &y)| *out = equation.coefficients_on(&placement, y));
        }))
    }

    fn obstacle_sampler(&self, nodes: &[f64]) -> Option<Sampler<f64>> {
        let (equation, nodes) = (self.clone(), nodes.to_vec());
        Some(Box::new(move |t, out| {
            let (placement, put) = (equation.placement(t), equation.market.put(t));
            out.iter_mut().zip(&nodes).for_each(|(x, &y)| *x = equation.x(&placement, y.into()).value());
            // A loop of its own, which the compiler can vectorise.
            if !equation.symmetry.is_american {
                out.fill(NO_OBSTACLE);
            } else if equation.is_premium {
                out.iter_mut().for_each(|x| *x = put.obstacle(*x));
            } else {
                out.iter_mut().for_each(|x| *x = 1.0 - x.exp());
            }
        }))
    }
}

impl Frame for Equation {
    fn position(&self, t: f64, y: f64) -> f64 {
        match self.mapping {
            Mapping::Spot(_) => y,
            _ => self.symmetry.spot(self.x(&self.placement(t), y.into()).value()),
        }
    }

    fn coordinate(&self, t: f64, spot: Jet) -> Jet {
        match self.mapping {
            Mapping::Spot(_) => spot,
            _ => self.placement(t).y(self.symmetry.x(spot)) * self.symmetry.sign,
        }
    }

    fn lift(&self, t: f64, spot: Jet) -> (Jet, Jet) {
        let scale = self.symmetry.scale(spot);
        let offset = if !self.is_premium {
            Jet::constant(0.0)
        } else if t == 0.0 {
            self.symmetry.payoff(spot)
        } else {
            scale * self.market.put(t).european(self.symmetry.x(spot))
        };
        (scale, offset)
    }

    fn user_obstacle(&self, spot: Jet) -> Jet {
        self.symmetry.floor(spot)
    }

    fn covers(&self, spot: f64) -> bool {
        spot >= 0.0
    }

    /// The holder exercises ahead of a dividend, or holds while the spot drops by it.
    fn carry_over(&self, spot: f64, before: &dyn Fn(f64) -> f64) -> f64 {
        let held = before((spot - self.remaining()[0].dividend).max(0.0));
        self.symmetry.floor(spot.into()).max(held).value()
    }

    /// So far out, the option is either exercised or European, or its volatility does not matter.
    fn outside(&self, t: f64, y: Jet) -> Jet {
        if self.is_premium {
            return Jet::constant(0.0).max(self.obstacle(t, y));
        }
        let spot = (self.x(&self.placement(t), y) * self.symmetry.sign).exp() * self.symmetry.strike;
        certain_value(self.symmetry, self.remaining(), self.expiry() - t, spot) / self.symmetry.scale(spot)
    }
}
