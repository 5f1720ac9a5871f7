//! Sends each contract to its method.

use super::integral::{self, Flat};
use super::valuation::{Method, PriceOptions, Valuation, check_tolerance};
use super::{corrections, parallel};
use crate::numerics::lanes::InstructionSet;
use crate::options::contract::{Contract, ContractError};
use crate::solver::accuracy::Status;

/// Prices one contract to within `tolerance` times its strike.
///
/// ```
/// use freebound::{Contract, OptionType};
///
/// let put = Contract::new(OptionType::Put, 100.0, 100.0, 0.1, 0.2, 0.25);
/// let valuation = freebound::price(&put, 1e-7)?;
/// assert!((valuation.price - 3.0701067).abs() < 1e-5);
/// # Ok::<(), freebound::ContractError>(())
/// ```
pub fn price(contract: &Contract, tolerance: f64) -> Result<Valuation, ContractError> {
    let options = PriceOptions { tolerance, ..PriceOptions::default() };
    price_many(std::slice::from_ref(contract), &options).swap_remove(0)
}

/// Prices contracts in vector lanes, on rayon's current thread pool.
///
/// Each result has the same bits as it would alone.
pub fn price_many(contracts: &[Contract], options: &PriceOptions) -> Vec<Result<Valuation, ContractError>> {
    price_on(InstructionSet::Widest, contracts, options)
}

pub(crate) fn price_on(
    set: InstructionSet,
    contracts: &[Contract],
    options: &PriceOptions,
) -> Vec<Result<Valuation, ContractError>> {
    if let Err(error) = check_tolerance(options.tolerance) {
        return vec![Err(error); contracts.len()];
    }
    parallel::quick_then_thorough(
        contracts,
        |job| by_integral(job, options, set),
        |rest| by_corrections(rest, options, set),
    )
}

/// Where the integral equation was unsure, its price stands if it met the tolerance, or came nearer to it.
fn by_corrections(
    contracts: &[&Contract],
    options: &PriceOptions,
    set: InstructionSet,
) -> Vec<Result<Valuation, ContractError>> {
    let mut answers = corrections::price_all(contracts, options, set);
    for (answer, contract) in answers.iter_mut().zip(contracts).filter(|_| options.method == Method::Auto) {
        let tolerance = options.tolerance * contract.strike;
        if let Ok(valuation) = answer
            && (options.greeks || valuation.status != Status::Ok)
            && let Some(flat) = Flat::of(contract)
            && let Some(other) = integral::price_all(&mut [flat], options, set).swap_remove(0)
            && other.error_estimate <= tolerance.max(valuation.error_estimate)
        {
            let greeks = valuation.greeks.map(|greeks| (greeks, valuation.status == Status::Ok));
            *valuation = Valuation::judged(other.price, other.error_estimate, tolerance, greeks);
        }
    }
    answers
}

/// Refuses the invalid contracts, and leaves `None` for those that need the corrections.
fn by_integral(
    contracts: &[Contract],
    options: &PriceOptions,
    set: InstructionSet,
) -> Vec<Option<Result<Valuation, ContractError>>> {
    let mut answers: Vec<_> = contracts.iter().map(|contract| contract.validate().err().map(Err)).collect();
    let valid = contracts.iter().enumerate().filter(|&(row, _)| answers[row].is_none());
    let (mut rows, mut flats) = (Vec::with_capacity(contracts.len()), Vec::with_capacity(contracts.len()));
    for (row, contract) in valid {
        if let Some(flat) = Flat::of(contract).filter(|flat| flat.suits(options.method)) {
            rows.push(row);
            flats.push(flat);
        }
    }
    for (row, valuation) in rows.into_iter().zip(integral::price_all(&mut flats, options, set)) {
        answers[row] = valuation
            .filter(|valuation| valuation.status == Status::Ok || options.method == Method::Integral)
            .map(Ok);
    }
    answers
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::contract::OptionType;

    #[test]
    fn instruction_sets_differ_by_rounding_and_the_two_that_fuse_not_at_all() {
        let contract = |k: u32| {
            let (option_type, part) =
                ([OptionType::Put, OptionType::Call][k as usize % 2], f64::from(k) / 60.0);
            let flat = Contract::new(option_type, 85.0 + 30.0 * part, 100.0, 0.06, 0.5 - 0.3 * part, 1.0)
                .with_dividend_yield(0.01 + 0.08 * part);
            if k.is_multiple_of(3) { flat.with_cash_dividend(0.4, 2.0) } else { flat }
        };
        let contracts: Vec<Contract> = (0..60).map(contract).collect();
        for method in [Method::Auto, Method::Corrections] {
            let options = PriceOptions { tolerance: 1e-5, greeks: true, method };
            let [portable, avx2, widest] = InstructionSet::ALL.map(|set| price_on(set, &contracts, &options));
            assert_eq!(avx2, widest);
            for (portable, widest) in portable.into_iter().zip(widest) {
                assert!((portable.unwrap().price - widest.unwrap().price).abs() < 1e-10);
            }
        }
    }
}
