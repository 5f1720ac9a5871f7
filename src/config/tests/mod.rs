mod equations;

use std::path::Path;

use super::*;
use crate::options::contract::{Contract, OptionType};
use crate::options::curve::Curve;
use crate::problem::layout::{Clock, Grid};
use crate::problem::{Coefficients, EndCondition};
use crate::solver::settings::{FirstGuess, Settings, Start};

fn source(preset: &str, overrides: &[&str]) -> Source {
    let mut source = Source::open(Path::new(preset)).unwrap();
    overrides.iter().for_each(|assignment| source.set(*assignment));
    source
}

fn setup(preset: &str, overrides: &[&str]) -> Setup {
    source(preset, overrides).setup().unwrap_or_else(|error| panic!("{error}"))
}

/// Whether the value at the first probe, and the boundaries, are known at the final time.
fn knows(preset: &str, overrides: &[&str]) -> (bool, bool) {
    let setup = setup(preset, overrides);
    let t = setup.end_time().unwrap_or(0.0);
    (setup.reference.value(t, setup.probes[0]).is_some(), setup.reference.boundaries(t).is_some())
}

#[test]
fn every_file_in_presets_is_built_in_and_its_reference_fits() {
    let files = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("presets")).unwrap();
    assert_eq!(files.count(), presets().len());
    for preset in presets() {
        if source(preset.name, &[]).is_plane() {
            source(preset.name, &[]).plane_setup().unwrap();
            continue;
        }
        assert_eq!(setup(preset.name, &[]).notes, [""; 0], "{}", preset.name);
        assert!(knows(preset.name, &[]).0, "{}", preset.name);
    }
}

#[test]
fn every_setting_has_a_key() {
    let overrides = [
        "grid={ nx = 1e2, nt = 30.0, kind = 'Uniform', spot_max = '4*100', clock = 'uniform' }",
        "solver={ start = 'rk4', first_guess = 2, penalty = 1e9, fit_nodes = 6, skip_nodes = 0, skip_steps = 3 }",
        "solver.jump3=false",
        "solver.crossing_repair=on",
        "solver.max_iterations=50",
    ];
    let expected = Settings {
        nx: 100,
        nt: 30,
        grid: Some(Grid::Uniform),
        spot_max: Some(400.0),
        clock: Clock::Uniform,
        start: Start::Rk4,
        first_guess: FirstGuess::Constant(2.0),
        penalty: Some(1e9),
        fit_nodes: Some(6),
        skip_nodes: Some(0),
        skip_steps: Some(3),
        jumps: [true, false, true],
        crossing_repair: Some(true),
        max_iterations: Some(50),
        ..Settings::new(0, 0)
    };
    assert_eq!(setup("american-put", &overrides).settings, expected);
}

#[test]
fn another_kind_of_grid_brings_its_own_defaults() {
    let following = Settings { grid: Some(Grid::Following), ..Settings::new(200, 64) };
    assert_eq!(setup("american-put", &["grid.kind=following"]).settings, following);
    let switched = setup("american-put", &["solver.skip_steps=2", "grid.kind=following", "grid.nx=100"]);
    assert_eq!(switched.settings, Settings { nx: 100, skip_steps: Some(2), ..following });
    assert_eq!(switched.ladder(Some(2)), [(100, 64), (200, 128)]);
    assert_eq!(setup("american-put", &["grid.kind=stretched"]).settings, setup("american-put", &[]).settings);
}

#[test]
fn a_ladder_starts_where_it_is_told_and_goes_on_by_doubling() {
    assert_eq!(setup("american-put", &[]).ladder(Some(2)), [(53, 30), (104, 60)]);
    let late_start = setup("american-put", &["grid.nx=818"]);
    assert_eq!(late_start.ladder(Some(3)), [(818, 480), (1635, 960), (3270, 1920)]);
    assert_eq!(setup("oxygen", &[]).ladder(None), [(100, 100), (200, 200), (400, 400), (800, 800)]);
}

#[test]
fn a_reference_is_kept_only_while_it_holds() {
    let cases: [(&str, &str, (bool, bool)); 14] = [
        ("american-put", "grid.kind=following", (true, true)),
        ("american-put", "option.strike=100.0", (true, true)),
        ("american-put", "option.volatility=0.3", (false, false)),
        ("american-put", "option.spot=95", (false, true)),
        ("oxygen", "time.end=0.1", (false, false)),
        ("oxygen", "reference.probes=0.5", (false, true)),
        ("travelling-front", "parameters.c=2", (true, true)),
        ("travelling-front", "equation.source=-1.0001", (false, false)),
        ("travelling-front", "time.initial=0", (false, false)),
        ("moving-boundary", "time.end=0.3", (true, true)),
        ("two-boundaries", "parameters.a=-0.5", (true, true)),
        ("perpetual-call", "parameters.sigma=0.31", (false, false)),
        ("perpetual-call", "parameters.edge=184.9", (false, false)),
        ("membrane-over-ball", "parameters.a=0.698", (false, false)),
    ];
    for (preset, assignment, expected) in cases {
        assert_eq!(knows(preset, &[assignment]), expected, "{preset} {assignment}");
    }
    assert_eq!(knows("american-put", &["option.rate=0.05", "reference.values=[3.5]"]), (true, false));
}

#[test]
fn a_final_value_is_not_known_earlier() {
    let oxygen = setup("oxygen", &[]).reference;
    assert_eq!((oxygen.value(0.1, 0.0), oxygen.boundaries(0.1)), (None, None));
    assert_eq!(setup("moving-boundary", &[]).reference.boundaries(0.25), Some(vec![-0.5]));
}

#[test]
fn a_solution_that_does_not_fit_its_own_file_is_doubted() {
    let notes = setup("obstacle", &["reference.solution=if(x > 0, (exp(1) - 1)*x, x)"]).notes;
    assert!(notes[0].starts_with("reference.solution has a jump or a kink at x = "), "{notes:?}");
}

#[test]
fn a_slope_replaces_a_value_and_parameters_may_use_each_other() {
    let overrides = ["parameters.a=2*k", "parameters.k=b - 1", "parameters.b=3", "domain.left.slope=a"];
    assert_eq!(setup("two-boundaries", &overrides).problem().unwrap().left(0.0), EndCondition::Slope(4.0));
    let circle = source("two-boundaries", &["parameters.a=b", "parameters.b=a"]).setup().unwrap_err();
    assert!(circle.to_string().ends_with("is defined in terms of itself"), "{circle}");
}

#[test]
fn samplers_give_what_the_points_give() {
    let problem = setup("moving-boundary", &["equation.drift=sin(x)*t + x", "equation.reaction=-x^2"])
        .problem()
        .unwrap();
    assert!(problem.coefficients_vary_in_time() && !problem.obstacle_varies_in_time());
    let nodes = [-1.0, 0.3, 2.0];
    let (mut coefficients, mut obstacle) = ([Coefficients::default(); 3], [0.0; 3]);
    problem.coefficient_sampler(&nodes).unwrap()(0.4, &mut coefficients);
    problem.obstacle_sampler(&nodes).unwrap()(0.4, &mut obstacle);
    assert_eq!((coefficients, obstacle), (nodes.map(|x| problem.coefficients(0.4, x)), nodes));
}

#[test]
fn a_contract_comes_back_from_its_file() {
    let rate = Curve::piecewise([(0.5, 0.02), (1.0, -1.37)]);
    let contract =
        Contract::new(OptionType::Call, 1e-7, 1e20, rate, 0.1 + 0.2, 1.0).with_cash_dividend(0.5, 7.0);
    let setup = Source::from_contract(&contract).setup().unwrap();
    assert_eq!(setup.contract(), Some(&contract));
    assert_eq!((setup.settings.nx, setup.settings.nt, setup.settings.grid), (200, 64, Some(Grid::Following)));
}

#[test]
fn an_option_that_ends_early_has_the_values_of_that_time() {
    let overrides = ["rate=0.3:0.02 0.8:0.06 1:0.04", "cash_dividends=0.2:3 0.7:2", "expiry=1", "nt=64"];
    let whole = setup("american-put-dividends", &overrides);
    let mut solver = whole.solver().unwrap();
    while solver.time() < 0.55 {
        solver.finish_step().unwrap();
    }
    let mut short = whole.until(solver.time()).solver().unwrap();
    short.run().unwrap();
    let [long, short] = [solver, short].map(|solver| solver.phase(4).unwrap().read(100.0).unwrap().value);
    assert!((long - short).abs() < 2e-3, "{long} {short}");
}

#[test]
fn published_tables_go_with_the_problem() {
    let has_tables = |source: Source| source.setup().unwrap().published.is_some();
    assert!(has_tables(source("obstacle", &["fit=constrained", "nx=60"])));
    assert!(!has_tables(source("obstacle", &["reaction=-2"])));
    let edited = |old, new| Source::from_text("copy", preset("obstacle").unwrap().text.replace(old, new));
    assert!(
        has_tables(edited("nx = 120\n", "nx = 60\n"))
            && !has_tables(edited("reaction = -1", "reaction = -2"))
    );
}
