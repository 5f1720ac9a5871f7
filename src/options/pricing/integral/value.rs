//! The price from the boundary: the European value, and the early-exercise premium
//!
//! ```text
//! integral over s from 0 to 1 of  r e^(-r s) N(-d2) - q S e^(-q s) N(-d1),    d = d(s, S / B(1 - s)).
//! ```

use super::collocation::{Boundaries, PARAMETERS, Puts, subtract};
use crate::numerics::lanes::Lanes;
use crate::numerics::real::Real;
use crate::numerics::special::{FRAC_1_SQRT_2PI, exp, scaled_normal};

/// The error estimate counts the last Newton step's effect on the price this many times.
const SAFETY: f64 = 2.0;

/// The step mostly oscillates, and its effect cancels. It could do so by chance, so two more moments in time count
/// too, and so does the effect without any cancellation, times this over the square of the nodes.
const UNCANCELLED: f64 = 0.5;

/// The error estimate before Newton's method has taken hold: the whole strike.
pub(super) const UNKNOWN: f64 = 1.0;

/// Until a step moves today's boundary by less than this part of its depth, Newton's method has not taken hold.
const CONVERGING: f64 = 0.02;

/// A put's value at one spot, with its derivatives in `x = ln S` and in the parameters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Value<R> {
    pub price: R,
    pub slope: R,
    /// `U_xx - U_x`, which is `S^2` times gamma.
    pub convexity: R,
    pub by_parameter: [R; PARAMETERS],
    /// `ln B` today; minus infinity if there is none.
    pub boundary: R,
    pub boundary_error: R,
    pub error: R,
}

impl<V: Lanes> Value<V> {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Value<f64> {
        let of = |vector: &V| vector.lane(lane);
        Value {
            price: of(&self.price),
            slope: of(&self.slope),
            convexity: of(&self.convexity),
            by_parameter: self.by_parameter.each_ref().map(of),
            boundary: of(&self.boundary),
            boundary_error: of(&self.boundary_error),
            error: of(&self.error),
        }
    }
}

/// The two halves of Black and Scholes' formula, for a strike of `B`.
struct Legs<R> {
    d1: R,
    d2: R,
    /// `e^(-r s) N(-d2)` and `S e^(-q s) N(-d1)`.
    cash: R,
    share: R,
    /// The same with `e^(-d^2/2)` for `N(-d)`.
    cash_gaussian: R,
    share_gaussian: R,
}

impl<R: Real> Legs<R> {
    /// `distance` is `ln(S / B) / (sigma sqrt s)`, and `root` is `sqrt s`.
    #[inline(always)]
    fn new(puts: &Puts<R>, x: R, distance: R, root: f64) -> Self {
        let d1 = distance.plus(puts.drift, root);
        let d2 = d1.minus(puts.volatility, root);
        let (cash, share) = (exp(puts.rate * -(root * root)), exp(x.minus(puts.dividend_yield, root * root)));
        let (cash_gaussian, share_gaussian) = (cash * exp(d2 * d2 * -0.5), share * exp(d1 * d1 * -0.5));
        let (cash, share) =
            (scaled_normal(-d2, cash, cash_gaussian), scaled_normal(-d1, share, share_gaussian));
        Self { d1, d2, cash, share, cash_gaussian, share_gaussian }
    }
}

pub(super) fn european<V: Lanes>(puts: &Puts<V>, x: V) -> Value<V> {
    V::compiled(
        #[inline(always)]
        || {
            let Legs { cash, share, cash_gaussian, .. } = Legs::new(puts, x, x * puts.per_volatility, 1.0);
            let vega = cash_gaussian * FRAC_1_SQRT_2PI;
            Value {
                price: (cash - share).at_least(0.0),
                slope: -share,
                convexity: vega * puts.per_volatility,
                by_parameter: [-cash, share, vega],
                boundary: V::from(f64::NEG_INFINITY),
                boundary_error: V::from(0.0),
                error: V::from(0.0),
            }
        },
    )
}

/// The value on the free side of the boundary; for a spot beyond it, the value at the boundary.
///
/// The error is what the last Newton step changed, and the quadrature's own.
/// Derivatives are valid only if `with_derivatives`, which that step must have been too.
pub(super) fn american<V: Lanes>(
    puts: &Puts<V>,
    boundaries: &Boundaries<V>,
    x: V,
    with_derivatives: bool,
) -> Value<V> {
    V::compiled(
        #[inline(always)]
        || {
            let Puts { rate, dividend_yield, volatility, per_volatility, start, .. } = *puts;
            let (Boundaries { rule, depths, changes, .. }, zero) = (boundaries, V::from(0.0));
            let boundary = start.minus(volatility, depths[depths.len() - 1]);
            let x = x.at_least(boundary);
            let height = (x - start) * per_volatility;

            let (mut premium, mut moved, mut modes) = (zero, zero, [zero; 4]);
            let mut moments = [zero; 3];
            // Sums for the derivatives. `flux` is the one in `ln B`, were the whole boundary to move.
            let (mut fluxes, mut shares, mut by) = (zero, zero, [zero; PARAMETERS]);
            for (point, legendre) in rule.points.iter().zip(&rule.legendre) {
                let (mut depth, mut step) = (zero, zero);
                for ((&weight, &known), change) in point.basis.iter().zip(depths).zip(changes) {
                    (depth, step) = (depth.plus(known, weight), step.plus(change[0], weight));
                }
                let legs = Legs::new(puts, x, (height + depth) * point.per_root, point.root);
                let (cash, share) = (legs.cash * point.weight, legs.share * point.weight);
                let term = (rate * cash).minus(dividend_yield, share);
                premium = premium + term;
                for (mode, &polynomial) in modes.iter_mut().zip(legendre) {
                    *mode = mode.plus(term, polynomial);
                }
                let (interest, payout) = (rate * legs.cash_gaussian, dividend_yield * legs.share_gaussian);
                let weight = point.weight * FRAC_1_SQRT_2PI;
                let by_depth = (payout - interest) * (weight * point.per_root);
                moved = moved + (by_depth * step).abs();
                let (shift, centered) = (by_depth * step, 2.0 * point.wait - 1.0);
                moments = [
                    moments[0] + shift,
                    moments[1].plus(shift, centered),
                    moments[2].plus(shift, centered * centered),
                ];
                if with_derivatives {
                    let mut change = [zero; 1 + PARAMETERS];
                    for (&weight, known) in point.basis.iter().zip(changes) {
                        subtract(&mut change, V::from(-weight), known);
                    }
                    let flux = -by_depth * per_volatility;
                    (fluxes, shares) = (fluxes + flux, shares + share);
                    let widening = (interest * legs.d1).minus(payout, legs.d2) * per_volatility;
                    by = [
                        (by[0] + cash).minus(flux.plus(rate, cash), point.wait).plus(by_depth, change[1]),
                        (by[1] - share)
                            .plus(flux.plus(dividend_yield, share), point.wait)
                            .plus(by_depth, change[2]),
                        by[2].plus(widening, weight).minus(flux, depth).plus(by_depth, change[3]),
                    ];
                }
            }

            // Gauss's rule errs by the modes of twice the highest degree. They have fallen at least as far again.
            let (highest, middle) = (modes[0].abs() + modes[1].abs(), modes[2].abs() + modes[3].abs());
            let quadrature = highest * (highest / (middle + 1e-300)).at_most(1.0);
            let mut value = european(puts, x);
            (value.price, value.boundary) = (value.price + premium.at_least(0.0), boundary);
            let stepped = (moments[0].abs() + moments[1].abs() + moments[2].abs()) * SAFETY;
            value.error =
                quadrature + stepped.plus(moved, UNCANCELLED / (depths.len() * depths.len()) as f64);
            value.boundary_error = (volatility * changes[changes.len() - 1][0]).abs();
            let converging = (start - boundary) * CONVERGING;
            value.error = value.boundary_error.if_below(converging, value.error, value.error + UNKNOWN);
            if with_derivatives {
                let (slope, slopes) = (-fluxes.plus(dividend_yield, shares), puts.start_slopes());
                by = [by[0].plus(fluxes, slopes[0]), by[1].plus(fluxes, slopes[1]), by[2]];
                // The equation gives gamma, whose own integral is singular at the boundary.
                let rest = (ageing(rate, dividend_yield, volatility, by) + rate * premium)
                    .minus(rate - dividend_yield, slope);
                value.convexity = value.convexity.plus(rest * per_volatility, per_volatility * 2.0);
                value.slope = value.slope + slope;
                for (sum, part) in value.by_parameter.iter_mut().zip(by) {
                    *sum = *sum + part;
                }
            }
            value
        },
    )
}

/// The derivative in the time to expiry, which enters only through `r t`, `q t` and `sigma sqrt t`.
#[inline(always)]
pub(super) fn ageing<R: Real>(rate: R, dividend_yield: R, volatility: R, by: [R; PARAMETERS]) -> R {
    (rate * by[0]).plus(dividend_yield, by[1]).plus(volatility * 0.5, by[2])
}
