//! `freebound boundary`: one contract's exercise boundary from today to expiry.

use clap::Args;

use super::batch::Accuracy;
use super::contract_args::ContractArgs;
use super::output::{Format, print_table, tell};
use super::{Failure, Outcome};
use crate::options::pricing::boundary::exercise_boundary_with;
use crate::report::table::{Cell, Table};

const EXAMPLES: &str = "\
Example:
  freebound boundary --type put --spot 100 --strike 100 --rate 10% --volatility 20% --expiry 0.25 --format csv

time is in years from today. boundary is the critical spot nearest the strike, and far_boundary the \
other end of an exercise region that has two. Both are empty while early exercise does not pay.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct BoundaryArgs {
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    accuracy: Accuracy,
    #[command(flatten)]
    contract: ContractArgs,
}

pub(super) fn run(args: &BoundaryArgs) -> Outcome {
    let missing = || Failure::bad_input("give a contract as flags; --help has an example");
    let contract = args.contract.contract()?.ok_or_else(missing)?;
    let points = exercise_boundary_with(&contract, &args.accuracy.options()).map_err(Failure::bad_input)?;
    if points.iter().all(|point| point.spots.is_empty()) {
        tell("warning", "this contract has no exercise boundary");
    }
    let mut table = Table::new(["time", "boundary", "far_boundary"]);
    for mut point in points {
        point.spots.sort_by(|a, b| (a - contract.strike).abs().total_cmp(&(b - contract.strike).abs()));
        let spot = |index: usize| point.spots.get(index).map_or(Cell::Empty, |&spot| Cell::Digits(spot, 7));
        table.push(vec![Cell::Fixed(point.time, 8), spot(0), spot(1)]);
    }
    Ok(print_table(&table, args.format)?)
}
