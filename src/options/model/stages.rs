//! The grid and the time levels of each of an option's periods.

use std::sync::Arc;

use super::equation::Equation;
use super::mapping::{FOLLOWING_CLOCK_POWER, Following, Mapping, following_nodes};
use super::periods::{Period, Symmetry, deviation, periods};
use super::unit_put::{Exercise, Market};
use super::window::{self, Window};
use crate::numerics::mesh::EndRows;
use crate::numerics::nodes;
use crate::numerics::timeline::Timeline;
use crate::options::contract::Contract;
use crate::problem::stage::Stage;

/// A period without volatility gets this much, so that its equation still has diffusion.
const LEAST_VOLATILITY: f64 = 1e-7;

/// A fixed grid reaches this many standard deviations beyond the spot and the strike.
const DEVIATIONS: f64 = 6.5;

/// No grid reaches further than this in the logarithm of the spot.
const LOG_LIMIT: f64 = 60.0;

/// However far the spot may go, the payoff bends within about this much of its logarithm.
const MOST_WIDTH: f64 = 1.5;

/// So that every period reaches BDF4.
const LEAST_STEPS: usize = 4;

/// On a fixed grid `t = T s^2`, since a kink spreads like `sqrt t`.
pub(crate) const FIXED_CLOCK_POWER: i32 = 2;

/// The nodes that an option is solved on.
pub(crate) enum OptionGrid {
    /// This many intervals, placed to suit each period.
    Following(usize),
    /// These spots, and this power of the clock.
    Spots(Vec<f64>, i32),
}

/// One stage for each period, from expiry back to today, with about `steps` steps in all.
pub(crate) fn stages(contract: &Contract, grid: &OptionGrid, steps: usize) -> Vec<Stage> {
    let symmetry = Symmetry::of(contract);
    let periods: Arc<[Period]> = periods(contract).into();
    let counts = step_counts(&periods, steps);
    let domain = log_domain(contract, &periods);
    let mut windows: Vec<Window> =
        (1..=periods.len()).map(|count| likely_spots(contract, &periods[..count])).collect();
    let intervals = match grid {
        OptionGrid::Following(intervals) => *intervals,
        OptionGrid::Spots(spots, _) => spots.len() - 1,
    };
    let (has_many_events, may_smooth) =
        (window::has_many_events(&periods, intervals), window::may_smooth(&periods, intervals));
    if has_many_events {
        window::share(windows.iter_mut().rev());
    }
    let stage = |(index, period): (usize, &Period)| {
        let volatility = period.market.volatility.max(LEAST_VOLATILITY);
        let market = symmetry.market(Market { volatility, ..period.market });
        let is_premium = index + 1 == periods.len() && period.dividend == 0.0;
        let (mapping, nodes, power) = match *grid {
            OptionGrid::Spots(ref spots, power) => {
                (Mapping::Spot(symmetry.sign * contract.strike), spots.clone(), power)
            }
            OptionGrid::Following(intervals) if is_premium => {
                let (mapping, nodes) = following(&market, symmetry, intervals);
                (mapping, nodes, FOLLOWING_CLOCK_POWER)
            }
            OptionGrid::Following(intervals) => {
                let Window { center, width } = windows[index];
                (
                    Mapping::Logarithm,
                    nodes::sinh(domain, center.clamp(domain.0, domain.1), width, intervals),
                    FIXED_CLOCK_POWER,
                )
            }
        };
        let timeline =
            Timeline::new(contract.expiry - period.to, period.to - period.from, counts[index], power);
        let contact = match mapping {
            _ if !symmetry.is_american => 0..0,
            Mapping::Following(_) => below_center(symmetry, &nodes),
            _ if is_premium => 0..nodes.len(),
            _ => exercisable(&market, symmetry, mapping, &nodes),
        };
        let has_kink = symmetry.sign < 0.0 && period.dividend > 0.0 && !contact.is_empty();
        let free_steps = if has_kink && matches!(mapping, Mapping::Logarithm) {
            steps_to_resolve(&nodes, volatility, &timeline)
        } else {
            0
        };
        let domain = (nodes[0], nodes[nodes.len() - 1]);
        let equation = Arc::new(Equation {
            symmetry,
            market,
            mapping,
            domain,
            is_premium,
            periods: (periods.clone(), index),
        });
        Stage {
            frame: Some(equation.clone()),
            end_rows: if matches!(grid, OptionGrid::Spots(..)) { EndRows::OneSided } else { EndRows::Short },
            contact,
            free_steps,
            smooths_start: may_smooth[index] && !is_premium && (period.dividend > 0.0 || has_many_events),
            is_tailored: true,
            ..Stage::new(equation, nodes, Some(if power == 1 { timeline.graded() } else { timeline }))
        }
    };
    periods.iter().enumerate().rev().map(stage).collect()
}

fn following(market: &Market, symmetry: Symmetry, intervals: usize) -> (Mapping, Vec<f64>) {
    let following = Following::new(market);
    if let Exercise::Between(lower) = symmetry.exercise(market) {
        return (Mapping::FollowingTwo(following, lower), nodes::uniform((-1.0, 1.0), intervals));
    }
    let mut nodes: Vec<f64> = following_nodes(intervals).into_iter().map(|y| symmetry.sign * y).collect();
    nodes.sort_by(f64::total_cmp);
    (Mapping::Following(following), nodes)
}

/// The steps until diffusion has reached over a cell at the strike.
///
/// Exercise just before a dividend leaves a call a kink. The obstacle would clip the ripples that smoothing
/// puts beside it, at an error of `h^2`. Lifting the obstacle for so long costs only `h^3`.
fn steps_to_resolve(nodes: &[f64], volatility: f64, timeline: &Timeline) -> usize {
    let strike = nodes::cell(nodes, 0.0);
    let wait = ((nodes[strike + 1] - nodes[strike]) / volatility).powi(2);
    (1..timeline.steps / 2).take_while(|&step| timeline.time(step - 1) - timeline.start < wait).count()
}

/// Half the steps are shared evenly, since each period starts from a kink; half go by the root of the length.
pub(crate) fn step_counts(periods: &[Period], steps: usize) -> Vec<usize> {
    let root = |period: &Period| (period.to - period.from).sqrt();
    let total: f64 = periods.iter().map(root).sum();
    let (mut share, mut given) = (0.0, 0);
    let count = |period: &Period| {
        share += (root(period) / total + 1.0 / periods.len() as f64) / 2.0;
        let count =
            ((share * steps as f64).round() as usize).saturating_sub(given).max(LEAST_STEPS.min(steps));
        given += count;
        count
    };
    periods.iter().map(count).collect()
}

fn log_moneyness(contract: &Contract) -> f64 {
    (contract.spot / contract.strike).ln().clamp(-LOG_LIMIT, LOG_LIMIT)
}

/// Where today's spot may be in the last of `periods`, in `ln(S/K)`.
fn likely_spots(contract: &Contract, periods: &[Period]) -> Window {
    let (earlier, last) = periods.split_at(periods.len() - 1);
    let paid: f64 = earlier.iter().map(|period| period.dividend).sum();
    let kept = (1.0 - paid / contract.spot).max(0.2);
    let carried =
        |periods: &[Period]| periods.iter().map(|p| p.market.drift() * (p.to - p.from)).sum::<f64>();
    let center = log_moneyness(contract) + kept.ln() + carried(earlier);
    let half_way = carried(last) / 2.0;
    let width = Window::new(center, deviation(periods) / kept.sqrt(), half_way).width.min(MOST_WIDTH);
    Window { center: center + half_way.clamp(-width, width), width }
}

/// A range of `ln(S/K)` that holds the strike, today's boundary, and wherever the spot can go.
fn log_domain(contract: &Contract, periods: &[Period]) -> (f64, f64) {
    let carry = |p: &Period| {
        ((p.market.rate - p.market.dividend_yield).abs() + p.market.diffusion()) * (p.to - p.from)
    };
    let reach = (DEVIATIONS * deviation(periods) + periods.iter().map(carry).sum::<f64>()).max(0.01);
    let symmetry = Symmetry::of(contract);
    let boundary = match symmetry.exercise(&symmetry.market(periods[0].market)) {
        Exercise::Below(x) | Exercise::Between(x) => symmetry.sign * x.max(-10.0),
        Exercise::Never => 0.0,
    };
    let spot = log_moneyness(contract);
    let (low, high) = (spot.min(boundary).min(0.0) - reach, spot.max(boundary).max(0.0) + reach);
    let paid = periods.iter().map(|period| period.dividend).sum::<f64>() / contract.strike;
    let low = (low.exp() - paid).max(1e-3 * low.exp()).ln();
    (low.max(-LOG_LIMIT - 1.0), (high + paid.ln_1p()).min(LOG_LIMIT + 1.0))
}

/// The nodes of a following grid where exercise can pay, and the next one.
fn below_center(symmetry: Symmetry, nodes: &[f64]) -> std::ops::Range<usize> {
    let count = nodes.iter().filter(|&&y| symmetry.sign * y < 0.0).count() + 1;
    if symmetry.sign > 0.0 { 0..count } else { nodes.len() - count..nodes.len() }
}

/// The nodes where exercise can pay. Elsewhere the ripples beside a smoothed kink would make false contact.
fn exercisable(
    market: &Market,
    symmetry: Symmetry,
    mapping: Mapping,
    nodes: &[f64],
) -> std::ops::Range<usize> {
    let (low, high) = match market.exercise() {
        Exercise::Never => return 0..0,
        Exercise::Below(high) => (f64::NEG_INFINITY, high),
        Exercise::Between(low) => (low, 0.0),
    };
    let placement = mapping.at(0.0);
    let pays = |&y: &f64| (low..=high).contains(&placement.x((symmetry.sign * y).into()).value());
    nodes.iter().position(pays).unwrap_or(0)..nodes.iter().rposition(pays).map_or(0, |last| last + 1)
}
