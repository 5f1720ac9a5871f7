//! What must hold for every contract, tried on seeded random ones.

use freebound::{Contract, OptionType, Valuation, price};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::reference::{DEFAULT_TOLERANCE, value_all};

const STRIKE: f64 = 100.0;
/// Two prices, each within the tolerance.
const SLACK: f64 = 2.0 * DEFAULT_TOLERANCE * STRIKE;

#[derive(Clone, Copy, Debug)]
struct Terms {
    option_type: OptionType,
    spot: f64,
    strike: f64,
    rate: f64,
    dividend_yield: f64,
    volatility: f64,
    expiry: f64,
}

impl Terms {
    fn contract(self) -> Contract {
        Contract::new(self.option_type, self.spot, self.strike, self.rate, self.volatility, self.expiry)
            .with_dividend_yield(self.dividend_yield)
    }

    fn price(self) -> f64 {
        price(&self.contract(), DEFAULT_TOLERANCE).unwrap().price
    }

    /// 1 for a call, and -1 for a put.
    fn sign(self) -> f64 {
        if self.option_type == OptionType::Call { 1.0 } else { -1.0 }
    }

    /// Black and Scholes' formula.
    fn european(self) -> f64 {
        let deviation = self.volatility * self.expiry.sqrt();
        let share = self.spot * (-self.dividend_yield * self.expiry).exp();
        let cash = self.strike * (-self.rate * self.expiry).exp();
        let chance = |shift: f64| {
            0.5 * libm::erfc(-self.sign() * ((share / cash).ln() / deviation + shift) / 2_f64.sqrt())
        };
        self.sign() * (share * chance(0.5 * deviation) - cash * chance(-0.5 * deviation))
    }
}

prop_compose! {
    fn terms()(
        option_type in prop_oneof![Just(OptionType::Put), Just(OptionType::Call)],
        spot in 60.0..160.0,
        rate in -0.02..0.12,
        dividend_yield in prop_oneof![1 => Just(0.0), 3 => -0.02..0.12],
        volatility in 0.08..0.8,
        expiry in 0.01..3.0,
    ) -> Terms {
        Terms { option_type, spot, strike: STRIKE, rate, dividend_yield, volatility, expiry }
    }
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(2205), failure_persistence: None, ..Default::default() }
}

fn on_threads(threads: usize, contracts: &[Contract]) -> Vec<Valuation> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| value_all(contracts, DEFAULT_TOLERANCE, true))
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn a_call_is_a_put_with_spot_and_strike_and_rate_and_yield_swapped(terms in terms()) {
        let call = Terms { option_type: OptionType::Call, ..terms };
        let put = Terms {
            option_type: OptionType::Put,
            spot: call.strike,
            strike: call.spot,
            rate: call.dividend_yield,
            dividend_yield: call.rate,
            ..call
        };
        prop_assert!((call.price() - put.price()).abs() <= DEFAULT_TOLERANCE * (call.strike + put.strike));
    }

    #[test]
    fn prices_scale_with_spot_and_strike(terms in terms(), power in -6.0..6.0_f64) {
        let factor = 10_f64.powf(power);
        let scaled = Terms { spot: factor * terms.spot, strike: factor * terms.strike, ..terms };
        prop_assert!((scaled.price() / factor - terms.price()).abs() <= SLACK);
    }

    #[test]
    fn prices_follow_the_spot_no_faster_than_the_share(terms in terms(), rise in 0.001..10.0) {
        let gain = terms.sign() * (Terms { spot: terms.spot + rise, ..terms }.price() - terms.price());
        let steepest = (-terms.dividend_yield * terms.expiry).exp().max(1.0);
        prop_assert!((-SLACK..=steepest * rise + SLACK).contains(&gain));
    }

    #[test]
    fn prices_rise_with_volatility_and_expiry(terms in terms(), factor in 1.0001..1.5) {
        let least = terms.price() - SLACK;
        let wilder = Terms { volatility: factor * terms.volatility, ..terms };
        let longer = Terms { expiry: factor * terms.expiry, ..terms };
        prop_assert!(wilder.price() >= least && longer.price() >= least);
    }

    #[test]
    fn a_price_is_never_below_the_payoff_or_the_european_value(terms in terms()) {
        let price = terms.price();
        prop_assert!(price >= (terms.sign() * (terms.spot - terms.strike)).max(0.0));
        prop_assert!(price >= terms.european() - 1e-13 * STRIKE);
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    /// Each contract comes with two that share its solve, and one has a dividend.
    #[test]
    fn results_depend_on_neither_neighbours_nor_threads(drawn in prop::collection::vec(terms(), 9..20)) {
        let mut contracts: Vec<Contract> = drawn
            .iter()
            .flat_map(|&terms| [terms, Terms { spot: 97.0, ..terms }, Terms { strike: 55.0, ..terms }])
            .map(Terms::contract)
            .collect();
        contracts.push(drawn[0].contract().with_cash_dividend(0.5 * drawn[0].expiry, 1.0));
        let alone: Vec<Valuation> = contracts.chunks(1).flat_map(|one| value_all(one, DEFAULT_TOLERANCE, true)).collect();
        prop_assert_eq!(&on_threads(1, &contracts), &alone);
        contracts.reverse();
        prop_assert!(on_threads(3, &contracts).iter().eq(alone.iter().rev()));
    }
}
