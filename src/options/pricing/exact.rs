//! Contracts with a closed form.

use crate::numerics::jet::Jet;
use crate::options::model::periods::{Period, Symmetry, certain_value, deviation};
use crate::options::model::unit_put::{Exercise, UnitPut};

/// The European price; `None` with cash dividends.
pub(super) fn european(symmetry: Symmetry, periods: &[Period], spot: Jet) -> Option<Jet> {
    if periods.iter().any(|period| period.dividend > 0.0) {
        return None;
    }
    let (mut total_rate, mut total_yield) = (0.0, 0.0);
    for period in periods {
        let market = symmetry.market(period.market);
        total_rate += market.rate * (period.to - period.from);
        total_yield += market.dividend_yield * (period.to - period.from);
    }
    Some(
        symmetry.scale(spot)
            * UnitPut::new(total_rate, total_yield, deviation(periods)).european(symmetry.x(spot)),
    )
}

/// The price and its derivatives in the spot, if nothing is uncertain or early exercise never pays.
pub(super) fn closed_form(symmetry: Symmetry, periods: &[Period], spot: f64) -> Option<Jet> {
    let spot = Jet::variable(spot);
    if deviation(periods) == 0.0 {
        return Some(certain_value(symmetry, periods, 0.0, spot));
    }
    let is_european =
        periods.iter().all(|period| symmetry.exercise(&symmetry.market(period.market)) == Exercise::Never);
    is_european.then(|| european(symmetry, periods, spot))?.map(|price| symmetry.floor(spot).max(price))
}

/// A range that holds the price, around its value without volatility.
///
/// By Doob's inequality, volatility moves the discounted spot by at most `2 S sqrt(e^variance - 1)` on
/// average. It only adds to a convex payoff, which a put's is not when a dividend can take the whole spot.
pub(super) fn bounds(symmetry: Symmetry, periods: &[Period], spot: f64) -> (f64, f64) {
    let certain = certain_value(symmetry, periods, 0.0, spot.into()).value();
    let growth = |rate: fn(&Period) -> f64| {
        periods.iter().map(|p| (-rate(p)).max(0.0) * (p.to - p.from)).sum::<f64>().exp()
    };
    let (share, cash) =
        (spot * growth(|p| p.market.dividend_yield), symmetry.strike * growth(|p| p.market.rate));
    let swing = 2.0 * share * deviation(periods).powi(2).min(700.0).exp_m1().sqrt();
    let is_convex = symmetry.sign < 0.0 || periods.iter().all(|period| period.dividend == 0.0);
    let lowest = if is_convex { certain } else { (certain - swing).max(symmetry.floor(spot.into()).value()) };
    (lowest, (certain + swing).min(if symmetry.sign > 0.0 { cash } else { share }).max(lowest))
}

/// Without volatility: the critical spot nearest the strike, by bisection on whether waiting gains anything.
pub(super) fn certain_boundary(symmetry: Symmetry, periods: &[Period]) -> Option<f64> {
    if periods[0].to == 0.0 {
        return symmetry.is_american.then_some(symmetry.strike);
    }
    let (lowest, highest) = match symmetry.exercise(&symmetry.market(periods[0].market)) {
        Exercise::Never => return None,
        Exercise::Below(x) => (x - 20.0, x),
        Exercise::Between(x) => (x, 0.0),
    };
    let is_exercised = |x: f64| {
        let spot = symmetry.spot(x).into();
        certain_value(symmetry, periods, 0.0, spot).value() <= symmetry.payoff(spot).value()
    };
    let mut candidates = (0..200).map(|k| highest + (lowest - highest) * f64::from(k) / 200.0);
    Some(symmetry.spot(bisect(candidates.find(|&x| is_exercised(x))?, highest, is_exercised)))
}

/// The last point from `inside` towards `outside` that `is_inside`.
pub(super) fn bisect(mut inside: f64, mut outside: f64, is_inside: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = (inside + outside) / 2.0;
        *(if is_inside(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}
