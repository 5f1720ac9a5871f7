//! A contract's value on one grid of the ladder.

use std::sync::OnceLock;

use super::kernel::{self, LANES, Profile, Put, Scheme};
use super::{exact, map_in_parallel};
use crate::numerics::jet::Jet;
use crate::numerics::polynomial::Polynomial;
use crate::options::contract::Contract;
use crate::options::model::mapping::Following;
use crate::options::model::periods::{Period, Symmetry, periods};
use crate::options::model::stages::spread;
use crate::options::model::unit_put::Exercise;
use crate::solver::error::SolveError;
use crate::solver::settings::Settings;
use crate::solver::{PHASES, Solver};

/// Grids in the ladder. Each has `sqrt 2` times the intervals and the steps of the one before.
const LEVELS: usize = 16;

/// The stepped solver stops at this many nodes times steps: about a second.
const MAX_STEPPED_WORK: usize = 11_000_000;

/// Fewer puts than this are solved one by one, not in a vector with spare lanes.
const LEAST_BATCH: usize = 2;

const STEPPED_SLACK: f64 = 30.0;

/// The price is also read this many standard deviations to either side of the spot.
const BESIDE: f64 = 0.5;

/// `(nx, nt)` for one period.
fn grid(level: usize) -> (usize, usize) {
    let refinement = 2.0f64.powf(level as f64 / 2.0);
    ((25.0 * refinement).round() as usize, (8.0 * refinement).round() as usize)
}

fn scheme(level: usize) -> &'static Scheme {
    static SCHEMES: [OnceLock<Scheme>; LEVELS] = [const { OnceLock::new() }; LEVELS];
    let (nx, nt) = grid(level);
    SCHEMES[level].get_or_init(|| Scheme::new(nx, nt))
}

pub(super) enum Method {
    /// The price and its derivatives in the spot.
    Exact(Jet),
    Kernel(Put),
    /// For dividends, curves and two boundaries.
    Stepped,
}

/// A valid contract, and the way to its price.
pub(super) struct Pricer<'a> {
    pub contract: &'a Contract,
    pub symmetry: Symmetry,
    pub periods: Vec<Period>,
    pub method: Method,
    /// The European price and its derivatives in the spot.
    european: Option<Jet>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    /// The price and its derivatives in the spot.
    pub price: Jet,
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
    fn exact(price: Jet) -> Self {
        Self { price, beside: [0.0; 2], boundary: None, cut_off: 0.0, is_costly: false }
    }
}

pub(super) struct Request<'a> {
    pub pricer: &'a Pricer<'a>,
    pub level: usize,
}

impl<'a> Pricer<'a> {
    pub fn new(contract: &'a Contract) -> Self {
        let (symmetry, periods) = (Symmetry::of(contract), periods(contract));
        let european = exact::european(symmetry, &periods, Jet::variable(contract.spot));
        let market = symmetry.market(periods[0].market);
        let is_plain =
            periods.len() == 1 && european.is_some() && matches!(market.exercise(), Exercise::Below(_));
        let method = match exact::american(symmetry, &periods, contract.spot) {
            Some(price) => Method::Exact(price),
            None if is_plain => Method::Kernel(Put { market, expiry: contract.expiry }),
            None => Method::Stepped,
        };
        Self { contract, symmetry, periods, method, european }
    }

    /// Each period gets more than half the steps of a plain contract. Two boundaries move faster, and get twice.
    pub fn settings(&self, level: usize) -> Settings {
        let (nx, nt) = grid(level);
        let has_two =
            |period: &Period| matches!(self.symmetry.market(period.market).exercise(), Exercise::Between(_));
        let steps = (1 + usize::from(self.periods.iter().any(has_two))) * nt * (self.periods.len() + 1) / 2;
        Settings { fit: Some(crate::Fit::Unconstrained), ..Settings::new(nx, steps) }
    }

    /// How much more room vega, rho and the boundary get where the grid follows the boundary less closely.
    pub fn slack(&self) -> f64 {
        if matches!(self.method, Method::Stepped) { STEPPED_SLACK } else { 1.0 }
    }

    pub fn finest_level(&self) -> usize {
        let is_affordable = |&level: &usize| {
            let Settings { nx, nt, .. } = self.settings(level);
            !matches!(self.method, Method::Stepped) || nx * nt <= MAX_STEPPED_WORK
        };
        (0..LEVELS).rev().find(is_affordable).unwrap_or(0)
    }

    /// Raises a price to the payoff and to the European value.
    fn bounded(&self, price: Jet) -> Jet {
        let price = self.european.map_or(price, |european| price.max(european));
        self.symmetry.payoff(Jet::variable(self.contract.spot)).max(price)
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
        let reach = (BESIDE * spread(&self.periods[..1])).min(BESIDE);
        let boundaries = last.boundaries().into_iter().map(|boundary| boundary.x);
        Ok(Sample {
            price: self.bounded(read(spot)),
            beside: [-reach, reach].map(|shift| read(spot * shift.exp()).value()),
            boundary: boundaries.min_by(|a, b| (a - strike).abs().total_cmp(&(b - strike).abs())),
            cut_off: 0.0,
            is_costly: iterations * solver.nx() > PHASES * MAX_STEPPED_WORK,
        })
    }

    /// Reads the premium from the free side of the boundary only.
    fn read_profile(&self, put: &Put, nodes: &[f64], profile: &Profile) -> Sample {
        let following = Following::new(&put.market);
        let ((width, growth), spot) = (following.width(put.expiry), Jet::variable(self.contract.spot));
        let boundary = profile.boundary.unwrap_or(nodes[profile.edge]);
        let usable = nodes.partition_point(|&y| y <= boundary).max(profile.edge + 1)..nodes.len();
        let premium = |y: f64| match y <= nodes[nodes.len() - 1] {
            true => Polynomial::near(nodes, &profile.premium, usable.clone(), y).at(y),
            false => Jet::constant(0.0),
        };
        let (y, scale) =
            ((self.symmetry.x(spot) - following.center) * width.recip(), self.symmetry.scale(spot));
        let is_free = y.value() > boundary;

        let beside = |y: f64| {
            let obstacle = || put.market.put(put.expiry).obstacle(following.center + width * y).max(0.0);
            scale.value() * if y > boundary { premium(y).value() } else { obstacle() }
        };
        // The premium falls at least like e^(-3 y). The loss fades inwards only while the grid still widens.
        let [.., inner, end] = *nodes else { unreachable!() };
        let lost = (profile.premium[nodes.len() - 2] / (end - inner) / 3.0).abs();
        let fading = (-6.0 * growth * put.expiry * (end - y.value()).abs()).exp();
        Sample {
            cut_off: if is_free { scale.value() * lost * fading } else { 0.0 },
            is_costly: false,
            price: self.bounded(if is_free {
                self.european.unwrap_or_default() + scale * y.chain(premium(y.value()).derivatives())
            } else {
                self.symmetry.payoff(spot)
            }),
            beside: [y.value() - BESIDE, y.value() + BESIDE].map(beside),
            boundary: (profile.edge > 0).then(|| self.symmetry.spot(following.center + width * boundary)),
        }
    }
}

/// A put on one grid. Keys sort so that the puts of a batch have their boundaries at nearly the same nodes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    level: usize,
    depth: u64,
    terms: [u64; 4],
}

impl Key {
    fn new(level: usize, &Put { market, expiry }: &Put) -> Self {
        // The boundary lies about sqrt(-2 ln gain) widths down, where gain is what exercise earns per width.
        let (rate, carry) = (market.rate, (market.rate - market.dividend_yield).abs());
        let spread = market.volatility * expiry.sqrt();
        let gain = (carry + rate * spread) * expiry / spread;
        let is_detached = market.dividend_yield > rate && carry > 2.0 * spread * rate;
        let depth = if is_detached { 1e3 / spread } else { gain };
        Self {
            level,
            depth: depth.to_bits(),
            terms: [rate, market.dividend_yield, market.volatility, expiry].map(f64::to_bits),
        }
    }
}

/// One sample for each request, in order.
pub(super) fn solve_all(requests: &[Request], use_lanes: bool) -> Vec<Result<Sample, SolveError>> {
    let (mut keyed, mut others) = (Vec::new(), Vec::new());
    for (index, request) in requests.iter().enumerate() {
        match &request.pricer.method {
            Method::Kernel(put) => keyed.push((Key::new(request.level, put), put, index)),
            _ => others.push(index),
        }
    }
    keyed.sort_unstable_by_key(|&(key, ..)| key);
    let solves: Vec<&[(Key, &Put, usize)]> = keyed.chunk_by(|a, b| a.0 == b.0).collect();
    let by_level = solves.chunk_by(|a, b| a[0].0.level == b[0].0.level);
    let batches: Vec<_> =
        by_level.flat_map(|solves| solves.chunks(if use_lanes { LANES } else { 1 })).collect();

    let solved = map_in_parallel(&batches, |batch| {
        let scheme = scheme(batch[0][0].0.level);
        let puts: Vec<Put> = batch.iter().map(|sharing| *sharing[0].1).collect();
        let profiles = if puts.len() < LEAST_BATCH {
            kernel::solve::<1>(scheme, &puts)
        } else {
            kernel::solve::<LANES>(scheme, &puts)
        };
        let rows = batch
            .iter()
            .zip(&profiles)
            .flat_map(|(sharing, profile)| sharing.iter().map(move |row| (row, profile)));
        rows.map(|(&(_, put, index), profile)| {
            (index, requests[index].pricer.read_profile(put, &scheme.nodes, profile))
        })
        .collect::<Vec<_>>()
    });
    let stepped = map_in_parallel(&others, |&index| {
        let Request { pricer, level } = requests[index];
        match pricer.method {
            Method::Exact(price) => Ok(Sample::exact(price)),
            _ => pricer.solve_stepped(level),
        }
    });

    let mut samples = vec![Ok(Sample::exact(f64::NAN.into())); requests.len()];
    solved.into_iter().flatten().for_each(|(index, sample)| samples[index] = Ok(sample));
    others.into_iter().zip(stepped).for_each(|(index, sample)| samples[index] = sample);
    samples
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::contract::OptionType;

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

    #[test]
    fn the_kernel_agrees_with_the_stepped_solver() {
        let contracts = contracts();
        let pricers: Vec<Pricer> = contracts.iter().map(Pricer::new).collect();
        for level in [2, 4, 6] {
            let requests: Vec<Request> = pricers.iter().map(|pricer| Request { pricer, level }).collect();
            for (pricer, tuned) in pricers.iter().zip(solve_all(&requests, true)) {
                assert!(matches!(pricer.method, Method::Kernel(_)));
                let difference =
                    tuned.unwrap().price.value() - pricer.solve_stepped(level).unwrap().price.value();
                assert!(difference.abs() < 1e-10 * 100.0, "{:?}: {difference}", pricer.contract);
            }
        }
    }
}
