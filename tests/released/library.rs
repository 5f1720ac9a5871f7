//! A program that uses every released item. If it no longer compiles, a promise is broken.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;

use freebound::{
    Boundary, BoundaryPoint, Clock, ClosureProblem, Coefficients, Contract, ContractError, Curve, Dividend,
    EndCondition, Event, FirstGuess, Greeks, Grid, Implied, ImpliedError, Jet, OptionType, PhaseView,
    Position, PriceOptions, Problem, Reading, Sampler, Settings, Side, SolveError, Solver, Start, Status,
    Stretch, Valuation, Warning,
};
use ndarray::Array1;

/// Names the types of a value's public fields.
macro_rules! fields {
    ($value:expr => $($field:ident: $kind:ty),*) => {{ $(let _: &$kind = &$value.$field;)* }};
}

/// Names the traits of some types.
macro_rules! implement {
    ([$($bounds:tt)*] $($kind:ty),*) => {{ fn check<T: $($bounds)*>() {} $(check::<$kind>();)* }};
}

/// `V'' = 2` above zero, with every released method. The solution is `x^2` right of 0.
struct Parabola;

impl Problem for Parabola {
    fn domain(&self) -> (f64, f64) {
        (-0.97, 1.0)
    }
    fn coefficients(&self, _: f64, _: f64) -> Coefficients {
        Coefficients { diffusion: 1.0, drift: 0.0, reaction: 0.0, source: -2.0 }
    }
    fn obstacle(&self, _: f64, _: Jet) -> Jet {
        Jet::constant(0.0)
    }
    fn left(&self, _: f64) -> EndCondition {
        EndCondition::Value(0.0)
    }
    fn right(&self, _: f64) -> EndCondition {
        EndCondition::Slope(2.0)
    }
    fn end_time(&self) -> Option<f64> {
        None
    }
    fn initial(&self, _: f64) -> f64 {
        0.0
    }
    fn history(&self, _: f64, _: f64) -> Option<f64> {
        None
    }
    fn obstacle_value(&self, _: f64, _: f64) -> f64 {
        0.0
    }
    fn coefficients_vary_in_time(&self) -> bool {
        false
    }
    fn obstacle_varies_in_time(&self) -> bool {
        false
    }
    fn coefficient_sampler(&self, _: &[f64]) -> Option<Sampler<Coefficients>> {
        None
    }
    fn obstacle_sampler(&self, _: &[f64]) -> Option<Sampler<f64>> {
        Some(Box::new(|_, values| values.fill(0.0)))
    }
}

#[test]
fn the_solver() -> Result<(), SolveError> {
    let (mut settings, stretch) = (Settings::new(60, 20), Stretch::default());
    fields!(stretch => center: Option<f64>, width: Option<f64>, ratio: Option<f64>);
    fields!(settings => nx: usize, nt: usize, grid: Option<Grid>, spot_max: Option<f64>, clock: Clock, start: Start);
    fields!(settings => first_guess: FirstGuess, penalty: Option<f64>, fit_nodes: Option<usize>, jumps: [bool; 3]);
    fields!(settings => skip_nodes: Option<usize>, skip_steps: Option<usize>, crossing_repair: Option<bool>);
    fields!(settings => max_iterations: Option<usize>);
    let _ = (
        [Grid::Following, Grid::Stretched(stretch)],
        [Clock::Quadratic, Clock::Uniform],
        [Start::Bdf, Start::Rk4],
    );
    let _ = [FirstGuess::Coarse, FirstGuess::Constant(1.0)];
    settings.grid = Some(Grid::Uniform);

    let problem: Arc<dyn Problem> = Arc::new(Parabola);
    let mut solver = Solver::new(problem, &settings)?;
    assert!([Event::Iterated, Event::PhaseDone].contains(&solver.step()?));
    let _: Option<PhaseView<'_>> = solver.pending();
    assert!(solver.finish_phase()? < Event::StepDone);
    assert_eq!((solver.finish_step()?, solver.run()?), (Event::Finished, Event::Finished));
    assert_eq!(solver.position(), Position { step: 1, phase: 4, iteration: 0 });
    assert_eq!((solver.steps(), solver.nx(), solver.time(), solver.time_at(1)), (1, 60, 0.0, 0.0));
    assert!(solver.is_stationary() && solver.is_finished());
    let warnings: Vec<Warning> = solver.warnings();
    warnings.iter().for_each(|warning| fields!(warning => code: &'static str, message: String));

    let phase: PhaseView<'_> = solver.phase(4).unwrap();
    let _: ([usize; 4], f64) =
        ([phase.number(), phase.step(), phase.iterations(), phase.total_iterations()], phase.time());
    let _: ([Array1<f64>; 4], Vec<bool>) =
        ([phase.x(), phase.values(), phase.obstacle(), phase.gap()], phase.penalty_set());
    let Reading { value, slope, curvature, .. } = phase.read(0.5).unwrap();
    assert!((value - 0.25).abs() + (slope - 1.0).abs() + (curvature - 2.0).abs() < 1e-3);
    let boundaries: Vec<Boundary> = phase.boundaries();
    fields!(boundaries[0] => x: f64, penalty_side: Side, located: bool, jumps: [f64; 3]);
    match boundaries[0].penalty_side {
        Side::Left => Ok(()),
        Side::Right => panic!("the contact is on the left"),
    }
}

#[test]
fn closures_and_errors() {
    let end = |_| EndCondition::Value(-1.0);
    let terms = |_, _| Coefficients { diffusion: 1.0, ..Coefficients::default() };
    let problem = ClosureProblem::new((0.0, 1.0), terms, |_, x| x, end, end).with_time(1.0, |x| x);
    let error = Solver::new(problem, &Settings::new(20, 20)).unwrap_err();
    assert!(error.is_bad_input());
    let is_expected = match error {
        SolveError::EndBelowObstacle { end, value, obstacle, t, .. } => {
            (end, value, obstacle) == ("left", -1.0, 0.0) && t >= 0.0
        }
        SolveError::Setting { name: _, reason: _, .. }
        | SolveError::Contract(ContractError { field: _, reason: _, .. })
        | SolveError::DiffusionNotPositive { value: _, x: _, t: _, .. }
        | SolveError::NotFinite { what: _, value: _, x: _, t: _, .. }
        | SolveError::Singular { x: _, t: _, .. } => false,
        _ => unreachable!(),
    };
    assert!(is_expected);
}

#[test]
fn jets() {
    let x = Jet::variable(0.5);
    let _: [fn(Jet) -> Jet; 12] = [
        Jet::exp,
        Jet::ln,
        Jet::sqrt,
        Jet::sin,
        Jet::cos,
        Jet::tan,
        Jet::sinh,
        Jet::cosh,
        Jet::tanh,
        Jet::erf,
        Jet::erfc,
        Jet::abs,
    ];
    let _: [Jet; 6] = [x.powf(1.5), x.max(0.0), x.min(x), x.chain([0.0; 5]), Jet::from(1.0), Jet::default()];
    let _: [Jet; 13] = [
        -x,
        x + x,
        x * x,
        x - x.exp(),
        x / x.exp(),
        x + 1.0,
        x - 1.0,
        x * 2.0,
        x / 2.0,
        1.0 + x,
        1.0 - x,
        2.0 * x,
        2.0 / x,
    ];
    assert_eq!((x.powi(2).value(), x.powi(2).derivative(2)), (0.25, 2.0));
}

#[test]
fn options() -> Result<(), Box<dyn Error>> {
    let put = Contract::new(OptionType::Put, 100.0, 100.0, 0.1, 0.2, 0.25);
    let mut call = put
        .clone()
        .with_dividend_yield(Curve::piecewise([(0.1, 0.01), (1.0, 0.02)]))
        .with_cash_dividend(0.1, 1.0);
    call.option_type = OptionType::Call;
    assert_eq!(
        (call.dividend_yield.at(0.5), call.cash_dividends[0]),
        (0.02, Dividend { time: 0.1, amount: 1.0 })
    );
    fields!(put => spot: f64, strike: f64, rate: Curve, volatility: Curve, expiry: f64, cash_dividends: Vec<Dividend>);
    Solver::for_option(&call, &Settings::new(100, 32))?;

    let valuation: Valuation = freebound::price(&put, 1e-7)?;
    fields!(valuation => error_estimate: f64, status: Status, message: String, greeks: Option<Greeks>);
    assert!((valuation.price - 3.0701067348).abs() < 1e-5 && valuation.status != Status::Imprecise);
    let mut options = PriceOptions::default();
    (options.tolerance, options.greeks) = (1e-5, true);
    let many: Vec<Result<Valuation, ContractError>> =
        freebound::price_many(std::slice::from_ref(&put), &options);
    fields!(many[0].clone()?.greeks.unwrap() => delta: f64, gamma: f64, theta: f64, vega: f64, rho: f64, boundary: Option<f64>);
    let points: Vec<BoundaryPoint> = freebound::exercise_boundary(&put, 1e-4)?;
    fields!(points[0] => time: f64, spots: Vec<f64>);

    let implied: Implied = freebound::implied_volatility(&put, valuation.price, 1e-7)?;
    fields!(implied => error_estimate: f64, message: String, solves: usize);
    assert!((implied.volatility - 0.2).abs() < 1e-5 && implied.status == Status::Ok);
    let many: Vec<Result<Implied, ImpliedError>> = freebound::implied_volatility_many(&[(put, 200.0)], 1e-7);
    assert!(matches!(many[0], Err(ImpliedError::AboveHighest(_))));
    let _ = (
        [ImpliedError::BelowLowest, ImpliedError::BeyondSearch],
        ImpliedError::Invalid,
        ImpliedError::Exercised,
        ImpliedError::Flat,
    );
    Ok(())
}

#[test]
fn traits() {
    implement!([Copy + Debug + PartialEq + Send + Sync] Jet, Coefficients, EndCondition, Grid, Stretch, FirstGuess, Reading, Greeks, Dividend);
    implement!([Copy + Debug + Eq] Side, Status, Clock, Start);
    implement!([Copy + Debug + Eq + Hash] OptionType, Position);
    implement!([Copy + Ord] Event, Position);
    implement!([Default] Clock, Start, FirstGuess, Position);
    implement!([Clone + Debug + PartialEq + Send + Sync] Settings, Boundary, Contract, Curve, PriceOptions, Valuation, Implied, BoundaryPoint);
    implement!([Clone + Debug + Send + Sync] Solver, PhaseView<'_>);
    implement!([Clone + Debug + Eq + Display] Warning);
    implement!([Error + Clone + PartialEq + Send + Sync + 'static] SolveError, ContractError, ImpliedError);
    implement!([From<ContractError>] SolveError, ImpliedError);
}
