//! A contract's value on one grid of the ladder.

use super::kernel::{self, Plan, Profile};
use super::pricer::{MOST_STEPPED_WORK, Pricer, Route};
use crate::numerics::jet::Jet;
use crate::numerics::lanes::{InstructionSet, MOST_LANES};
use crate::numerics::polynomial::Polynomial;
use crate::options::contract::Contract;
use crate::options::model::periods::deviation;
use crate::options::model::unit_put::Market;
use crate::options::pricing::parallel;
use crate::options::pricing::valuation::Greeks;
use crate::solver::error::SolveError;
use crate::solver::{PHASES, Solver};

/// The price is also read this many standard deviations to either side of the spot.
const BESIDE: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    /// The price and its derivatives in the spot.
    pub price: Jet,
    /// The price; just beyond the boundary, the smooth continuation of its free side if the solver has that.
    pub continued: f64,
    /// The price, less anything known exactly, at two spots nearby.
    pub beside: [f64; 2],
    /// The critical spot nearest the strike.
    pub boundary: Option<f64>,
    /// About how much the grid's far end cuts off the price, which no refinement would show.
    pub cut_off: f64,
    /// Whether it took so many penalty iterations that no finer grid should be tried.
    pub is_costly: bool,
}

impl Sample {
    pub fn exact(price: Jet) -> Self {
        Self {
            price,
            continued: price.value(),
            beside: [0.0; 2],
            boundary: None,
            cut_off: 0.0,
            is_costly: false,
        }
    }

    pub fn is_exercised(&self, pricer: &Pricer) -> bool {
        pricer.symmetry.is_american
            && self.price.value() <= pricer.symmetry.payoff(pricer.contract.spot.into()).value()
    }

    /// All but vega and rho. Theta is from the Black-Scholes equation, which holds where the option is not exercised.
    pub fn greeks(&self, pricer: &Pricer) -> Greeks {
        let (spot, market @ Market { rate, dividend_yield, .. }) =
            (pricer.contract.spot, pricer.periods[0].market);
        let [value, delta, gamma, ..] = self.price.derivatives();
        let theta =
            rate * value - (rate - dividend_yield) * spot * delta - market.diffusion() * spot * spot * gamma;
        // Adding zero turns a negative zero into a plain one.
        let [delta, gamma, theta] =
            [delta, gamma, if self.is_exercised(pricer) { 0.0 } else { theta }].map(|greek| greek + 0.0);
        Greeks { delta, gamma, theta, vega: 0.0, rho: 0.0, boundary: self.boundary }
    }
}

pub(super) struct Request<'a> {
    pub pricer: &'a Pricer<'a>,
    pub level: usize,
}

impl Pricer<'_> {
    /// Raises a price to the payoff and to the European value.
    fn bounded(&self, price: Jet) -> Jet {
        let price = self.european.map_or(price, |european| price.max(european));
        self.symmetry.floor(Jet::variable(self.contract.spot)).max(price)
    }

    fn solve_stepped(&self, level: usize) -> Result<Sample, SolveError> {
        let mut solver = Solver::for_option(self.contract, &self.settings(level))?;
        solver.run()?;
        let last = solver.phase(PHASES).expect("a finished run has every phase");
        let read = |spot: f64| {
            let reading = last.read(spot).expect("an option has a value at every spot");
            Jet::from_derivatives([reading.value, reading.slope, reading.curvature, 0.0, 0.0])
        };
        let iterations: usize = (1..=PHASES)
            .filter_map(|number| solver.phase(number))
            .map(|phase| phase.total_iterations())
            .sum();
        let Contract { spot, strike, .. } = *self.contract;
        let reach = (BESIDE * deviation(&self.periods[..1])).min(BESIDE);
        let boundaries = last.boundaries().into_iter().map(|boundary| boundary.x);
        Ok(Sample {
            price: self.bounded(read(spot)),
            continued: self.bounded(read(spot)).value(),
            beside: [-reach, reach].map(|shift| read(spot * shift.exp()).value()),
            boundary: boundaries.min_by(|a, b| (a - strike).abs().total_cmp(&(b - strike).abs())),
            cut_off: 0.0,
            is_costly: iterations * solver.nx() > PHASES * MOST_STEPPED_WORK,
        })
    }

    /// Reads from the free side of the boundary only.
    fn read(&self, profile: &Profile) -> Sample {
        let (nodes, spot) = (profile.nodes(), Jet::variable(self.contract.spot));
        let Profile { center, width, growth, boundary, ref values, .. } = *profile;
        let free = |y: f64| match y <= nodes[nodes.len() - 1] {
            true => Polynomial::near(nodes, values, profile.first_free..nodes.len(), y).at(y),
            false => Jet::constant(0.0),
        };
        let (y, scale) = ((self.symmetry.x(spot) - center) * width.recip(), self.symmetry.scale(spot));
        let is_free = y.value() > boundary;
        let known = profile.european.and(self.european).unwrap_or_default();
        let continued = known + scale * y.chain(free(y.value()).derivatives());
        let price = self.bounded(if is_free { continued } else { self.symmetry.floor(spot) });

        let beside = |y: f64| {
            let x = center + width * y;
            let obstacle = || profile.european.map_or(-x.exp_m1(), |put| put.obstacle(x)).max(0.0);
            scale.value() * if y > boundary { free(y).value() } else { obstacle() }
        };
        // The premium falls at least like e^(-3 y). The loss fades inwards only while the grid still widens.
        // A fixed grid widens with the level, so its loss shows in the changes between grids.
        let [.., inner, end] = *nodes else { unreachable!() };
        let lost = (values[nodes.len() - 2] / (end - inner) / 3.0).abs();
        let fading = (-6.0 * growth * self.contract.expiry * (end - y.value()).abs()).exp();
        let cell = nodes[profile.first_free + 1] - nodes[profile.first_free];
        let has_boundary =
            profile.first_free > 1 && (self.is_flat() || matches!(self.route, Route::KernelForBoundary));
        Sample {
            price,
            continued: if y.value() > boundary - cell { continued } else { price }.value(),
            beside: [y.value() - BESIDE, y.value() + BESIDE].map(beside),
            boundary: has_boundary.then(|| self.symmetry.spot(center + width * boundary)),
            cut_off: if is_free && self.is_flat() { scale.value() * lost * fading } else { 0.0 },
            is_costly: false,
        }
    }
}

/// One sample for each request, in order.
pub(super) fn solve_all(requests: &[Request], set: InstructionSet) -> Vec<Result<Sample, SolveError>> {
    // The kernel's samples are put in below.
    let (mut samples, plans): (Vec<_>, Vec<_>) =
        parallel::map(requests, |&Request { pricer, level }| match pricer.route {
            Route::Exact(price) => (Ok(Sample::exact(price)), None),
            Route::Stepped => (pricer.solve_stepped(level), None),
            Route::Kernel | Route::KernelForBoundary => {
                (Ok(Sample::exact(f64::NAN.into())), Some(pricer.plan(level)))
            }
        })
        .into_iter()
        .unzip();

    let mut order: Vec<_> =
        plans.iter().enumerate().filter_map(|(index, plan)| Some((plan.as_ref()?, index))).collect();
    order.sort_by_cached_key(|(plan, _)| plan.sort_key());
    // Flat contracts that differ only in spot and strike have the same plan, and share its solve.
    let solves: Vec<&[(&Plan, usize)]> = order.chunk_by(|a, b| a.0 == b.0).collect();
    let alike = solves.chunk_by(|a, b| a[0].0.shape().eq(b[0].0.shape()));
    let batches: Vec<_> = alike.flat_map(|solves| solves.chunks(MOST_LANES)).collect();
    let solved = parallel::map(&batches, |batch| {
        let plans: Vec<&Plan> = batch.iter().map(|sharing| sharing[0].0).collect();
        let mut samples = Vec::new();
        for (sharing, profile) in batch.iter().zip(kernel::solve(&plans, set)) {
            samples.extend(sharing.iter().map(|&(_, index)| (index, requests[index].pricer.read(&profile))));
        }
        samples
    });
    solved.into_iter().flatten().for_each(|(index, sample)| samples[index] = Ok(sample));
    samples
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::contract::{OptionType, Style};
    use crate::options::curve::Curve;

    /// Evenly spread over ordinary puts and calls, by the fractional parts of multiples of square roots.
    fn contracts() -> Vec<Contract> {
        let contract = |k: u32| {
            let [spot, rate, dividend_yield, volatility, expiry] =
                [2.0, 3.0, 5.0, 7.0, 11.0].map(|p: f64| (f64::from(k) * p.sqrt()).fract());
            let option_type = if k.is_multiple_of(2) { OptionType::Put } else { OptionType::Call };
            Contract::new(
                option_type,
                70.0 + 60.0 * spot,
                100.0,
                0.1 * rate,
                0.1 + 0.5 * volatility,
                0.02 + 2.0 * expiry,
            )
            .with_dividend_yield(0.1 * dividend_yield)
        };
        (1..=120).map(contract).collect()
    }

    /// `allowed` is a fraction of the strike.
    fn assert_agreement(contracts: &[Contract], level: usize, allowed: f64) {
        let pricers: Vec<Pricer> = contracts.iter().map(Pricer::new).collect();
        assert!(pricers.iter().all(|pricer| matches!(pricer.route, Route::Kernel)));
        let stepped: Vec<Sample> =
            pricers.iter().map(|pricer| pricer.solve_stepped(level).unwrap()).collect();
        let requests: Vec<Request> = pricers.iter().map(|pricer| Request { pricer, level }).collect();
        for set in InstructionSet::ALL {
            for ((contract, stepped), kernel) in contracts.iter().zip(&stepped).zip(solve_all(&requests, set))
            {
                let difference = kernel.unwrap().price.value() - stepped.price.value();
                assert!(difference.abs() < allowed * 100.0, "{set:?} {contract:?}: {difference}");
            }
        }
    }

    #[test]
    fn on_the_same_grid_the_kernel_computes_what_the_stepped_solver_does() {
        for level in [2, 4, 6] {
            assert_agreement(&contracts(), level, 1e-10);
        }
    }

    /// Each solver has its own grids for the earlier periods, so they agree only to their errors.
    #[test]
    fn with_events_the_two_solvers_have_the_same_limit() {
        let eventful = |(k, contract): (usize, Contract)| {
            let (rate, expiry) = (contract.rate.at(0.0), contract.expiry);
            let rate = Curve::piecewise([(0.3 * expiry, rate), (expiry, 0.1 - rate)]);
            let style = if k % 3 == 0 { Style::European } else { Style::American };
            Contract { rate, style, ..contract }.with_cash_dividend(0.6 * expiry, 1.5)
        };
        let contracts: Vec<Contract> = contracts().into_iter().take(12).enumerate().map(eventful).collect();
        assert_agreement(&contracts, 9, 1e-7);
    }
}
