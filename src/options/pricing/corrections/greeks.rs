//! The Greeks: delta, gamma and theta from the price's own solve, vega and rho from shifted contracts.

use super::ladder::{Ladder, changes};
use super::pricer::{Pricer, Route};
use super::sample::{self, Request, Sample};
use crate::numerics::jet::Jet;
use crate::numerics::lanes::InstructionSet;
use crate::options::contract::Contract;
use crate::options::model::periods::deviation;
use crate::options::model::unit_put::Exercise;
use crate::options::pricing::valuation::{Greeks, lenience};
use crate::options::pricing::{exact, parallel};

/// A shift moves the volatility, or the forward in units of the deviation, by this part. A smaller one would
/// magnify the grid's noise. The kernel's prices go on smoothly past the boundary, and allow the larger.
const SHIFT: f64 = 5e-4;
const KERNEL_SHIFT: f64 = 2e-3;

/// Vega, rho and the boundary do not all change by under this part of their allowed errors by chance.
const NEGLIGIBLE_CHANGE: f64 = 0.03;

/// The contract with more and with less volatility, then rate, and the distance between each pair.
fn shifted(pricer: &Pricer, tolerance: f64) -> ([Contract; 4], [f64; 2]) {
    let contract = pricer.contract;
    let lowest = contract.volatility.pieces().map(|(_, value)| value).fold(f64::INFINITY, f64::min);
    let expiry = contract.expiry.max(1e-12);
    let typical = deviation(&pricer.periods) / expiry.sqrt();
    let shift = if matches!(pricer.route, Route::Kernel) { KERNEL_SHIFT } else { SHIFT };
    let (mut up, mut rate) =
        (shift * typical, SHIFT * (typical / expiry.sqrt()).min(typical * typical).clamp(1e-3, 0.2));
    // With events, coarse grids are noisy, and a wider difference averages that out. But a call's rho jumps at the
    // rate where exercise before a dividend stops paying.
    if matches!(pricer.route, Route::Kernel) && !pricer.is_flat() {
        let widening = lenience(tolerance).sqrt();
        up *= widening.sqrt();
        rate *= if pricer.symmetry.sign > 0.0 { widening } else { 1.0 };
    }
    let down = up.min(lowest);
    let with_volatility =
        |shift| Contract { volatility: contract.volatility.shifted(shift), ..contract.clone() };
    let with_rate = |shift| Contract { rate: contract.rate.shifted(shift), ..contract.clone() };
    (
        [with_volatility(up), with_volatility(-down), with_rate(rate), with_rate(-rate)],
        // Without volatility nothing is shifted, and vega comes out as 0.
        [(up + down).max(f64::MIN_POSITIVE), 2.0 * rate],
    )
}

/// Vega and rho on a short ladder of their own. Each pair shares a grid, so that most of its error cancels.
struct Sensitivities<'a> {
    /// The four shifted contracts; then one for today's boundary, if the price's grids need not reach it.
    pricers: Vec<Pricer<'a>>,
    distances: [f64; 2],
    level: usize,
    last_level: usize,
    is_exercised: bool,
    greeks: Greeks,
    /// The last two changes between grids, newest first, as parts of what is allowed.
    changes: [f64; 2],
}

impl<'a> Sensitivities<'a> {
    fn new(ladder: &Ladder<'a>, (contracts, distances): &'a ([Contract; 4], [f64; 2])) -> Self {
        let (pricer, (sample, finest)) = (&ladder.pricer, ladder.finest());
        let sample = sample.unwrap_or(Sample::exact(Jet::from_coefficients([f64::NAN; 5])));
        let mut greeks = Greeks { vega: f64::NAN, ..sample.greeks(pricer) };
        if deviation(&pricer.periods) == 0.0 {
            greeks.boundary = exact::certain_boundary(pricer.symmetry, &pricer.periods);
        }
        let mut pricers: Vec<Pricer> = contracts.iter().map(Pricer::new).collect();
        let is_in_kernel = matches!(pricer.route, Route::Kernel);
        if is_in_kernel && !pricer.is_flat() && pricer.exercise(&pricer.periods[0]) != Exercise::Never {
            pricers.push(Pricer {
                route: Route::KernelForBoundary,
                periods: pricer.periods.clone(),
                ..*pricer
            });
        }
        // Four solves two grids down cost as much as one on the finest.
        let (level, last_level) = (finest.saturating_sub(3), ladder.last_level.saturating_sub(2).max(2));
        let is_exercised = is_in_kernel && sample.is_exercised(pricer);
        Self {
            pricers,
            distances: *distances,
            level: level.min(last_level - 2),
            last_level,
            is_exercised,
            greeks,
            changes: [f64::INFINITY; 2],
        }
    }

    fn record(&mut self, samples: &[Option<Sample>], tolerance: f64) {
        let price = |k: usize| samples[k].map_or(f64::NAN, |sample| sample.continued);
        let slope = |k: usize| {
            if self.is_exercised { 0.0 } else { (price(2 * k) - price(2 * k + 1)) / self.distances[k] }
        };
        let boundary =
            samples.get(4).map_or(self.greeks.boundary, |sample| sample.and_then(|sample| sample.boundary));
        let greeks = Greeks { vega: slope(0), rho: slope(1), boundary, ..self.greeks };
        self.changes = [changes(&self.pricers[0], &greeks, &self.greeks, tolerance), self.changes[0]];
        (self.greeks, self.level) = (greeks, self.level + 1);
    }

    /// At fourth order the change before the last is four times as large.
    fn have_settled(&self) -> bool {
        self.changes[0] <= NEGLIGIBLE_CHANGE || (self.changes[0] <= 1.0 && self.changes[1] <= 4.0)
    }
}

/// Each contract's Greeks, and whether those found here settled.
pub(super) fn of_all(ladders: &[&Ladder], tolerance: f64, set: InstructionSet) -> Vec<(Greeks, bool)> {
    let shifts = parallel::map(ladders, |ladder| (*ladder, shifted(&ladder.pricer, tolerance)));
    let mut all = parallel::map(&shifts, |(ladder, shifts)| Sensitivities::new(ladder, shifts));
    let mut open: Vec<&mut Sensitivities> = all.iter_mut().collect();
    while let Some(level) = open.iter().map(|one| one.level).min() {
        let due: Vec<_> = open.iter_mut().filter(|one| one.level == level).collect();
        let requests: Vec<Request> =
            due.iter().flat_map(|one| &one.pricers).map(|pricer| Request { pricer, level }).collect();
        let mut samples = sample::solve_all(&requests, set).into_iter().map(Result::ok);
        for one in due {
            one.record(&samples.by_ref().take(one.pricers.len()).collect::<Vec<_>>(), tolerance);
        }
        open.retain(|one| one.level <= one.last_level && !one.have_settled());
    }
    all.iter().map(|one| (one.greeks, one.have_settled())).collect()
}
