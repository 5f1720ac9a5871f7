//! What an equation may have beyond the paper's: names, data, ends and breaks.

use std::f64::consts::PI;
use std::sync::Arc;

use super::source;
use crate::config::Source;
use crate::numerics::jet::Jet;
use crate::problem::{EndCondition, Problem, Side};

const BASE: &str = "[equation]\ndiffusion = 1\nobstacle = 0\n\
                    [domain]\nfrom = 0\nto = 2\nleft = { value = 1 }\nright = { value = 0 }\n";

/// [`BASE`], with overrides that `;` separates.
fn changed(overrides: &str) -> Source {
    let mut source = Source::from_text("test", BASE);
    overrides.split(';').for_each(|assignment| source.set(assignment.trim()));
    source
}

fn problem(overrides: &str) -> Arc<dyn Problem> {
    changed(overrides).setup().unwrap_or_else(|error| panic!("{error}")).problem().unwrap()
}

#[test]
fn breaks_are_found_to_the_last_bit() {
    let cases: [(&str, &[f64]); 19] = [
        ("source=if(0.2 < x < 0.8, 8, -16)", &[0.2, 0.8]),
        ("obstacle=max(0.3 - abs(x - 1), 0)", &[0.7, 1.0, 1.3]),
        ("parameters.d=(x - 0.4)/0.08; parameters.k=2 + sign(d); conductivity=k", &[0.4]),
        ("drift=min(x^2, 0.25); breaks=[1.5, 0.5, 0]", &[0.5, 1.5]),
        ("source=(x - 0.123456)^2 < 1e-12", &[0.123455, 0.123457]),
        ("source=abs(x - 0.3) < 1e-7", &[0.2999999, 0.3000001]),
        ("from=-1; source=abs(exp(x) - 1)", &[0.0]),
        ("to=3*pi; source=abs(sin(x))", &[PI, 2.0 * PI]),
        (
            "from=-inf; to=inf; left.value=0; obstacle=max(1 - abs(x - 1e4), exp(-x^2)*0)",
            &[9999.0, 1e4, 10001.0],
        ),
        ("to=inf; source=max(exp(-x), 0) + min(exp(x), exp(2*x))*0", &[]),
        ("source=V*abs(x - 1) + min(V, 1)", &[1.0]),
        ("parameters.a={ x = [0, 0.5, 1, 1.5, 3], values = [0, 1, 2, 0, 0] }; source=a", &[1.0, 1.5]),
        // Smooth after all, or in a branch that is not taken.
        ("source=max(x - 1, 0)^5 + if(x < 0.5, sin(x)^2, 1 - cos(x)^2) + if(x < 3, 1, abs(x - 0.2))", &[]),
        ("source=max(x - 1, 0)^4 + if(x < 0.5, 0, abs(x - 0.2))", &[0.5, 1.0]),
        // Only what stays in place.
        ("time={ end = 1, initial = 0 }; source=abs(x - 1 - t/2) + abs(exp(t)*(x - 0.3))", &[0.3]),
        // Initial data that leave an obstacle smoothly have a free boundary there.
        ("time={ end = 1, initial = 'max(1 - x, 0)^2' }", &[]),
        ("time={ end = 1, initial = 'max(1 - x, 0)^2 + 1' }", &[1.0]),
        ("time={ end = 1, initial = '2 - max(1 - x, 0)^2' }; upper_obstacle=2", &[]),
        ("time={ end = 1, initial = 'max(1 - x, 0) + abs(x - 0.5)^3' }", &[1.0]),
    ];
    for (overrides, expected) in cases {
        let found = problem(overrides).breaks();
        let ulps = if overrides.contains("pi") { 2.0 } else { 0.0 };
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= ulps * f64::EPSILON * b;
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(is_near),
            "{overrides}: {found:?}"
        );
    }
}

#[test]
fn what_uses_v_goes_whole_to_the_nonlinear_terms() {
    let problem =
        problem("parameters.uptake=V^2 + x; source=1 - uptake; left.slope=3*(V - 1); right=natural");
    assert_eq!(problem.coefficients(0.0, 1.0).source, 0.0);
    let source = problem.nonlinear_source(0.0, 1.0, Jet::variable(3.0)).unwrap();
    assert_eq!((source.value(), source.derivative(1)), (-9.0, -6.0));
    assert_eq!((problem.left(0.0), problem.right(0.0)), (EndCondition::Slope(0.0), EndCondition::Natural));
    let slopes = [Side::Left, Side::Right].map(|end| problem.nonlinear_slope(end, 0.0, 2.0.into()));
    assert_eq!(slopes, [Some(3.0.into()), None]);
}

#[test]
fn a_conductivity_and_an_upper_obstacle_stand_in_for_the_required_keys() {
    let problem = problem("diffusion=; conductivity=1 + x^2; obstacle=; upper_obstacle=2*x");
    assert!(!problem.has_lower_obstacle() && problem.coefficients(0.0, 1.0).diffusion == 0.0);
    assert_eq!(problem.conductivity(0.0, Jet::variable(3.0)).unwrap().derivative(1), 6.0);
    assert_eq!(problem.upper_obstacle(0.0, 3.0.into()), Some(6.0.into()));
}

#[test]
fn an_infinite_end_may_be_bare_or_quoted() {
    for ends in ["from=-inf; to=inf", "from='-inf'; to='+inf'", "from=-Infinity; to=Inf"] {
        assert_eq!(problem(ends).domain(), (f64::NEG_INFINITY, f64::INFINITY), "{ends}");
    }
    assert_eq!(changed("to=inf").setup().unwrap().probes, [1.0]);
}

#[test]
fn a_parameter_with_a_later_name_keeps_its_meaning() {
    let names = "parameters={ y = 2, V = 3, sign = 'sign(-V)', atan = 5, inf = 7 }";
    let problem = problem(&format!("{names}; source=y*V*sign*atan; to='inf'"));
    assert_eq!((problem.coefficients(0.0, 1.0).source, problem.domain().1), (-30.0, 7.0));
}

#[test]
fn a_name_is_computed_once_however_often_it_is_used() {
    let doublings: String = (1..=200).map(|k| format!("a{k} = 'a{0} + a{0}'\n", k - 1)).collect();
    let mut source = Source::from_text("test", format!("{BASE}[parameters]\na0 = 'x'\n{doublings}"));
    source.set("source=a200");
    assert_eq!(source.setup().unwrap().problem().unwrap().coefficients(0.0, 1.0).source, 2f64.powi(200));
}

#[test]
fn bad_input_names_the_key_and_the_cause() {
    let data = |table: &str| format!("parameters.a={{ {table} }}; source=a");
    let cases = [
        (data("x = [0, 2, 1], values = [1, 2, 3]"), "parameters.a: the data must be sorted"),
        (data("x = [0, 1, 1, 2], values = [1, 2, 3, 4]"), "point 3 has x = 1 after 1"),
        (data("x = [0], values = [1]"), "parameters.a: the data are too short"),
        (data("x = [0, 1, 2], values = [1, 2, 3], between = 'cubic'"), "at least 4 points"),
        (data("x = [0, 2], values = [1]"), "parameters.a.values: needs one value for each x"),
        (data("x = [0, 1.9], values = [1, 2]"), "parameters.a: the data run from 0 to 1.9, and must cover"),
        (data("x = [0, 2], value = [1, 2]"), "did you mean `values`?"),
        (data("x = [0, 2], values = [1, nan]"), "parameters.a.values: `nan` is not a finite number"),
        (data("x = [0, 2], values = [1, 2], between = 'spline'"), "must be linear or cubic"),
        (data("file = 'no such file.csv'"), "parameters.a: cannot read no such file.csv"),
    ];
    let others = [
        ("parameters={ a = 'b', b = 'c*x', c = 'a' }", "a -> b -> c -> a"),
        ("drift=V", "equation.drift: column 1: `V` is allowed only in equation.source"),
        ("parameters.k=1 + V; diffusion=k", "equation.diffusion: column 1: `k` depends on `V`, but"),
        ("left.value=V", "domain.left.value: column 1: `V` is allowed only"),
        ("parameters.k=t; source=k", "`t` has no meaning without a [time] table"),
        ("parameters.k=x; to=k", "domain.to: column 1: `k` depends on `x`"),
        ("source=y", "unknown name `y`"),
        ("obstacle=", "equation.obstacle: is missing"),
        ("left=free", "domain.left: must be { value = ... } or { slope = ... }, or else \"natural\""),
        ("from=inf", "domain.from: must be a number or -inf"),
        ("to=inf; right.value=x/(1 + x)", "domain.right.value: has no finite value at x = inf"),
        ("breaks=[3]", "domain.breaks: must be in the domain"),
        ("to=2027-03-15", "domain.to: `2027-03-15` is a date"),
        ("ny=10", "grid.ny: is for two dimensions"),
        ("from=[0, 0]", "two-dimensional"),
        ("value=1", "is ambiguous; write `domain.left.value` or `domain.right.value`"),
    ];
    for (overrides, words) in cases.iter().map(|(a, b)| (a.as_str(), *b)).chain(others) {
        let error = changed(overrides).setup().unwrap_err().to_string();
        assert!(error.contains(words), "{overrides}: {error}");
    }
}

#[test]
fn a_key_needs_no_table_where_that_is_unambiguous() {
    assert_eq!(
        source("two-boundaries", &["grid.nx=50", "nx=100", "a=-0.5"]).overrides,
        ["grid.nx=100", "parameters.a=-0.5"]
    );
    assert_eq!(source("american-put", &["rate=0.2"]).overrides, ["option.rate=0.2"]);
    assert_eq!(changed("parameters.rate=1; source=rate").full_key("rate"), "parameters.rate");
    let error = changed("parameters.penalty=1; source=penalty; penalty=2").setup().unwrap_err().to_string();
    assert!(error.ends_with("write `parameters.penalty` or `solver.penalty`"), "{error}");
}

#[test]
fn a_source_holds_its_data_files_until_it_is_reloaded() {
    let folder = tempfile::tempdir().unwrap();
    let (path, data) = (folder.path().join("p.toml"), folder.path().join("bed.csv"));
    std::fs::write(
        &path,
        BASE.replace("obstacle = 0", "obstacle = 'bed'") + "[parameters]\nbed.file = 'bed.csv'",
    )
    .unwrap();
    std::fs::write(&data, "x;height\r\n0;0\r\n0,5;0,25\r\n1,5;2,25\r\n2;4\r\n").unwrap();
    let height = |source: &Source| source.setup().unwrap().problem().unwrap().obstacle_value(0.0, 1.0);
    let mut source = Source::open(&path).unwrap();
    assert_eq!((height(&source), source.data_paths()), (1.25, vec![data.clone()]));

    std::fs::write(&data, "0,7\n2,9\n").unwrap();
    assert_eq!(height(&source.reloaded().unwrap()), 8.0);
    source.set("bed.between=cubic");
    assert!((height(&source) - 1.0).abs() < 1e-14);
}

#[test]
fn an_exact_solution_is_checked_against_the_new_terms() {
    let solved = [
        "diffusion=; conductivity=if(x < 1, 3, 1); solution=if(x < 1, 1 - x/4, 0.75*(2 - x))",
        "source=-6*V^2; right.value=1/9; left.slope=-2*V; solution=1/(1 + x)^2",
        "to=inf; source=-2/(1 + x)^3; solution=1/(1 + x)",
        "obstacle=; upper_obstacle=0; source=2; left.value=-1; solution=-max(1 - x, 0)^2",
        "obstacle=2 - 9*abs(x - 1); solution=min(1 + x, 4 - 2*x)",
    ];
    for overrides in solved {
        assert_eq!(changed(overrides).setup().unwrap().notes, [""; 0], "{overrides}");
    }
    let spoilt = [
        "conductivity=if(x < 1, 2, 1)",
        "left.slope=-3*V",
        "right.value=0.1",
        "upper_obstacle=-x/9",
        "obstacle=0",
    ];
    for (overrides, change) in solved.into_iter().zip(spoilt) {
        assert_eq!(changed(&format!("{overrides}; {change}")).setup().unwrap().notes.len(), 1, "{change}");
    }
}
