//! Prices and Greeks to a tolerance.

use super::flat::Flat;
use super::levels::{FIRST_TRUSTED_LEVEL, Next, Refinement, first_priced};
use super::rule::LEVELS;
use super::value::{UNKNOWN, Value};
use crate::numerics::lanes::InstructionSet;
use crate::options::pricing::valuation::{Greeks, PriceOptions, Valuation};

/// A contract gets this many more Newton steps for each level, where the first has not taken hold.
const MOST_REPEATS: usize = 2;

#[derive(Clone, Copy)]
struct Progress {
    price: f64,
    error: f64,
    level: usize,
    repeats: usize,
    /// On the last level, and whether they had settled.
    greeks: Option<(Greeks, bool)>,
}

/// A valuation of each contract; `None` where the iteration broke down.
pub(crate) fn price_all(
    flats: &mut [Flat],
    options: &PriceOptions,
    set: InstructionSet,
) -> Vec<Option<Valuation>> {
    let tolerance = options.tolerance;
    let first_priced = first_priced(tolerance);
    let mut all = vec![
        Progress { price: f64::NAN, error: f64::INFINITY, level: 0, repeats: 0, greeks: None };
        flats.len()
    ];
    let mut judge = |row: usize, flat: &mut Flat, value: &Value<f64>, level: usize| {
        let (progress, strike) = (&mut all[row], flat.contract.strike);
        let (price, error) = flat.price(value);
        // A second step on one level says nothing of that level's own error.
        let is_repeat = std::mem::replace(&mut progress.level, level) == level;
        if flat.has_boundary && (is_repeat || value.error >= UNKNOWN) && level + 1 < LEVELS {
            let repeats = value.error >= UNKNOWN
                && level >= first_priced
                && progress.repeats < MOST_REPEATS * (level - FIRST_TRUSTED_LEVEL);
            (progress.repeats, progress.greeks) = (progress.repeats + usize::from(repeats), None);
            return if repeats { Next::Again } else { Next::Finer };
        }
        // A price within the tolerance stays, so that going on for the Greeks leaves it as it is.
        if level >= first_priced && progress.error > tolerance * strike && error < progress.error {
            (progress.price, progress.error) = (price, error);
        }
        if options.greeks {
            let greeks = flat.greeks(value);
            let agree =
                |(before, _)| greeks.changes_from(&before, strike, tolerance).iter().all(|&part| part <= 1.0);
            progress.greeks = Some((greeks, !flat.has_boundary || progress.greeks.is_some_and(agree)));
        }
        let is_done = progress.error <= tolerance * strike
            && progress.greeks.is_none_or(|(_, have_settled)| have_settled);
        if is_done { Next::Done } else { Next::Finer }
    };
    // The Greeks' error shows only between two levels.
    let first_level = first_priced - usize::from(options.greeks);
    set.for_items(flats.len()).run(Refinement {
        flats,
        first_level,
        passed_over: 0..0,
        with_derivatives: options.greeks,
        judge: &mut judge,
    });
    let valuation = |(&Progress { price, error, greeks, .. }, flat): (&Progress, &Flat)| {
        (price.is_finite() && greeks.is_some() == options.greeks)
            .then(|| Valuation::judged(price, error, tolerance * flat.contract.strike, greeks))
    };
    all.iter().zip(&*flats).map(valuation).collect()
}
