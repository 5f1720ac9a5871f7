//! Closed forms for the put with strike 1, in `x = ln S`.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::numerics::jet::Jet;
use crate::numerics::real::Real;
use crate::numerics::special::{FRAC_1_SQRT_2PI, exp, exp_and_exp_m1, scaled_normal};

/// Constant terms, as the put sees them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Market<R = f64> {
    pub rate: R,
    pub dividend_yield: R,
    pub volatility: R,
}

/// Where early exercise can pay: `x < 0`, and `rate > dividend_yield e^x`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Exercise {
    Never,
    Below(f64),
    /// From this `x` up to 0; the yield is below a negative rate.
    Between(f64),
}

impl<R: Real> Market<R> {
    /// The drift of `x`.
    #[inline(always)]
    pub fn drift(&self) -> R {
        self.rate - self.dividend_yield - self.diffusion()
    }

    #[inline(always)]
    pub fn diffusion(&self) -> R {
        self.volatility * self.volatility * 0.5
    }

    /// The put with `t` left to run.
    #[inline(always)]
    pub fn put(&self, t: R) -> UnitPut<R> {
        UnitPut::new(self.rate * t, self.dividend_yield * t, self.volatility * t.sqrt())
    }
}

impl Market {
    pub fn exercise(&self) -> Exercise {
        let Self { rate, dividend_yield, .. } = *self;
        if rate > 0.0 && dividend_yield > rate {
            Exercise::Below((rate / dividend_yield).ln())
        } else if rate > 0.0 || (rate == 0.0 && dividend_yield < 0.0) {
            Exercise::Below(0.0)
        } else if dividend_yield < rate {
            Exercise::Between((rate / dividend_yield).ln())
        } else {
            Exercise::Never
        }
    }

    /// The perpetual put falls like `e^(-decay x)`, and so bounds every other. Zero for a negative rate.
    pub fn decay(&self) -> f64 {
        let (drift, diffusion) = (self.drift(), self.diffusion());
        let root = (drift * drift + 4.0 * diffusion * self.rate).sqrt();
        if self.rate < 0.0 {
            0.0
        } else if drift < 0.0 {
            2.0 * self.rate / (root - drift)
        } else {
            (root + drift) / (2.0 * diffusion)
        }
    }
}

/// The European put at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UnitPut<R = f64> {
    /// `sigma sqrt t`.
    deviation: R,
    per_deviation: R,
    /// `d2 = (x + lead) / deviation`.
    lead: R,
    /// `e^(-r t)` and `e^(-r t) - 1`.
    rate_discount: (R, R),
    yield_discount: (R, R),
}

impl<R: Real> UnitPut<R> {
    /// From the integrals of the rate and of the yield, and the standard deviation of `x`.
    #[inline(always)]
    pub fn new(total_rate: R, total_yield: R, deviation: R) -> Self {
        let deviation = deviation.at_least(R::from(1e-40));
        Self {
            deviation,
            per_deviation: R::from(1.0) / deviation,
            lead: total_rate - total_yield - deviation * deviation * 0.5,
            rate_discount: exp_and_exp_m1(-total_rate),
            yield_discount: exp_and_exp_m1(-total_yield),
        }
    }

    /// The premium's obstacle, `1 - e^x - European`, then its slope, `d2`, and `e^(-r t - d2^2 / 2)`.
    ///
    /// By put-call parity it is `(1 - e^(-r t)) - e^x (1 - e^(-q t)) - Call`, which does not cancel.
    #[inline(always)]
    fn obstacle_parts(&self, x: R) -> [R; 4] {
        let spot = exp(x);
        let d2 = (x + self.lead) * self.per_deviation;
        let d1 = d2 + self.deviation;
        let gaussian = self.rate_discount.0 * exp(d2 * d2 * -0.5);
        let share = scaled_normal(d1, spot * self.yield_discount.0, gaussian);
        let cash = scaled_normal(d2, self.rate_discount.0, gaussian);
        let slope = spot * self.yield_discount.1 - share;
        [slope + (cash - self.rate_discount.1), slope, d2, gaussian]
    }

    #[inline(always)]
    pub fn obstacle(&self, x: R) -> R {
        self.obstacle_parts(x)[0]
    }

    /// The European price alone.
    #[inline(always)]
    pub fn value(&self, x: R) -> R {
        let d2 = (x + self.lead) * self.per_deviation;
        let gaussian = self.rate_discount.0 * exp(d2 * d2 * -0.5);
        scaled_normal(-d2, self.rate_discount.0, gaussian)
            - scaled_normal(-d2 - self.deviation, exp(x) * self.yield_discount.0, gaussian)
    }

    /// The premium's obstacle and its first `N - 1` derivatives in `x`.
    #[inline(always)]
    pub fn obstacle_derivatives<const N: usize>(&self, x: R) -> [R; N] {
        let [value, slope, d2, gaussian] = self.obstacle_parts(x);
        let mut derivatives = [value; N];
        derivatives[1] = slope;
        // The second derivative less the first is a Gaussian, whose derivatives obey Hermite's recurrence.
        let (mut before, mut gaussian) = (R::from(0.0), gaussian * self.per_deviation * FRAC_1_SQRT_2PI);
        for k in 2..N {
            derivatives[k] = derivatives[k - 1] - gaussian;
            let next = -(d2 * gaussian + before * self.per_deviation * (k - 2) as f64) * self.per_deviation;
            (before, gaussian) = (gaussian, next);
        }
        derivatives
    }
}

impl UnitPut {
    /// The same put in every lane.
    #[inline(always)]
    pub fn in_lanes<R: Real>(&self) -> UnitPut<R> {
        let Self { deviation, per_deviation, lead, rate_discount, yield_discount } = *self;
        UnitPut {
            deviation: deviation.into(),
            per_deviation: per_deviation.into(),
            lead: lead.into(),
            rate_discount: (rate_discount.0.into(), rate_discount.1.into()),
            yield_discount: (yield_discount.0.into(), yield_discount.1.into()),
        }
    }

    pub fn european(&self, x: Jet) -> Jet {
        let d2 = (x + self.lead) * self.per_deviation;
        let tail = |d: Jet| {
            // So far out the derivatives are 0, but their formula is 0 times infinity.
            if d.value().abs() > 38.0 {
                Jet::constant(f64::from(d.value() < 0.0))
            } else {
                (d * FRAC_1_SQRT_2).erfc() * 0.5
            }
        };
        self.rate_discount.0 * tail(d2) - self.yield_discount.0 * x.exp() * tail(d2 + self.deviation)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_obstacle_is_the_payoff_less_the_european_put() {
        let put = Market { rate: 0.07, dividend_yield: 0.03, volatility: 0.4 }.put(0.6);
        for x in [-0.9, -0.1, 0.0, 0.5] {
            let expected = 1.0 - Jet::variable(x).exp() - put.european(Jet::variable(x));
            for (k, derivative) in put.obstacle_derivatives::<5>(x).into_iter().enumerate() {
                assert!((derivative - expected.derivative(k)).abs() < 1e-12, "{x} {k}");
            }
        }
    }
}
