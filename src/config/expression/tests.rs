use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::error::SyntaxError;
use super::parser::{MAX_LENGTH, MAX_NESTING};
use super::*;
use crate::numerics::jet::Jet;

fn try_compile(text: &str) -> Result<Expression, SyntaxError> {
    let parameters = Parameters::from([("sigma".to_owned(), Expression::constant(0.25))]);
    Expression::compile(
        text,
        Scope { parameters: &parameters, variables: Variables { t: true, ..Variables::X } },
    )
}

pub(super) fn compile(text: &str) -> Expression {
    try_compile(text).unwrap_or_else(|error| panic!("{}", error.explain(text)))
}

fn complaint(text: &str) -> String {
    try_compile(text).unwrap_err().explain(text)
}

#[test]
fn operators_bind_as_in_mathematics() {
    let cases = [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("1/2", 0.5),
        ("1e-3*x", 0.003),
        ("2^-t", 0.25),
        ("8/t/2 - x - 1", -2.0),
        ("(-t)^3", -8.0),
        ("1 + x > 2*t - 1", 1.0),
        ("(0 < x < 2) + 2*(2 < x <= 3)", 2.0),
        ("(x == 3) + (t != 2) + (t >= 2)", 2.0),
        ("log(exp(2)) + cos(pi)", 1.0),
        ("max(t, 1, x) * min(sigma, .5)", 0.75),
        ("\u{2212}x\n + 5.", 2.0),
    ];
    for (text, value) in cases {
        assert_eq!(compile(text).at(2.0, 3.0), value, "{text}");
    }
}

#[test]
fn only_the_branch_taken_can_cause_a_nan() {
    let jet = compile("if(x > 0, sqrt(x), x^3)").on_jets(0.0, Jet::variable(-1.0));
    assert_eq!(jet.derivatives(), [-1.0, 3.0, -6.0, 6.0, 0.0]);
    for text in ["if(ln(x) > 0, 1, 2)", "max(sqrt(x), 0)", "min(0, sqrt(x))"] {
        assert!(compile(text).at(0.0, -1.0).is_nan(), "{text}");
    }
}

#[test]
fn derivatives_are_exact() {
    // d^k/dx^k 2^x = (ln 2)^k 2^x.
    let jet = compile("2^x").on_jets(0.0, Jet::variable(3.0));
    assert!((0..5).all(|k| (jet.derivative(k) - 8.0 * 2f64.ln().powi(k as i32)).abs() < 1e-14), "{jet:?}");
    assert_eq!(compile("x * t^3").on_jets(Jet::variable(2.0), 5.0).derivative(1), 60.0);
}

#[test]
fn constants_are_folded_and_dependence_is_tracked() {
    assert_eq!(compile("if(sigma > 1, t, 4*sigma^2)"), Expression::constant(0.25));
    assert_eq!(compile("if(sigma < 1, x, t)").variables(), Variables::X);
}

#[test]
fn an_error_points_at_its_place() {
    let expected = "column 5: unknown name `sigm`; did you mean `sigma`?\n    1 - sigm*x\n        ^^^^";
    assert_eq!(complaint("1 - sigm*x"), expected);
    let cases = [
        ("2x", "column 2: missing operator before `x`"),
        ("x(1 - x)", "column 2: missing operator before `(`"),
        ("sqr(x)", "did you mean `sqrt`?"),
        ("1 + (x", "column 5: this `(` is never closed"),
        ("x)", "column 2: this `)` closes nothing"),
        ("x +", "column 4: the expression ends"),
        ("x ** 2", "write a power with `^`"),
        ("0,5", "decimals take a point"),
        ("1.2.3", "`1.2.3` is not a number"),
        ("1e999", "not a finite number"),
        ("if(x, 1)", "takes 3 arguments"),
        ("sin x", "needs `(`"),
    ];
    for (text, words) in cases {
        assert!(complaint(text).contains(words), "{}", complaint(text));
    }
}

#[test]
fn what_is_shaped_like_a_date_is_not_arithmetic() {
    let dates = "2027-03-15|2027/3/5|15/03/2027|3-15-2027|03/04/27|2027\u{2013}03\u{2013}15|2027-13-45|2027-03|03/2027|\
                 (2027-03-15 - 2026-12-21)/365|1 + 2027-03-15";
    for text in dates.split('|') {
        assert!(complaint(text).contains("looks like a date"), "{text}");
    }
    let sums = [
        ("2027 - 3 - 15", 2009.0),
        ("1/2/4", 0.125),
        ("1/2000", 5e-4),
        ("8/2/1000", 0.004),
        ("2000-1/2", 1999.5),
    ];
    for (text, value) in sums {
        assert_eq!(compile(text).at(0.0, 0.0), value, "{text}");
    }
}

#[test]
fn each_function_inverts_its_partner() {
    let identities = "tan(atan(x))|sin(asin(x))|cos(acos(x))|sinh(asinh(x))|cosh(acosh(1 + x)) - 1|tanh(atanh(x))|\
                      expm1(ln(1 + x))|log1p(exp(x) - 1)|x*erfcx(x)/exp(x^2)/erfc(x)|sign(-x)*sign(x)*(sign(0) - x)";
    for text in identities.split('|') {
        let miss = compile(text).on_jets(0.0, Jet::variable(0.4)) - Jet::variable(0.4);
        assert!(miss.derivatives().iter().all(|miss| miss.abs() < 1e-12), "{text}: {miss:?}");
        assert_eq!(compile(text).at(0.0, 0.4), miss.value() + 0.4, "{text}");
    }
}

#[test]
fn limits_are_exact_and_long_sums_are_not_nesting() {
    let nested = |depth: usize| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(compile(&nested(MAX_NESTING)).at(0.0, 2.0), 2.0);
    for text in [nested(MAX_NESTING + 1), "-".repeat(9000) + "x", "x^".repeat(9000) + "x"] {
        assert!(complaint(&text).contains("limit of 200 levels"));
    }
    assert_eq!(compile(&("x+".repeat(MAX_LENGTH / 2 - 1) + "x ")).at(0.0, 2.0), MAX_LENGTH as f64);
    assert!(complaint(&"x".repeat(MAX_LENGTH + 1)).contains("limit of 50000 characters"));
}

const POINT: (f64, f64) = (0.7, 1.3);

/// A formula written with as few parentheses as the grammar allows, and its value at [`POINT`].
#[derive(Clone, Debug)]
struct Formula {
    text: String,
    value: f64,
    /// 0 for a comparison, then sum, product, sign, power, and 5 for an atom.
    tightness: u8,
}

impl Formula {
    fn new(text: impl Into<String>, value: f64, tightness: u8) -> Self {
        Self { text: text.into(), value, tightness }
    }

    fn at_least(&self, tightness: u8) -> String {
        if self.tightness < tightness { format!("({})", self.text) } else { self.text.clone() }
    }
}

fn formulas() -> impl Strategy<Value = Formula> {
    let leaves = prop_oneof![
        Just(Formula::new("t", POINT.0, 5)),
        Just(Formula::new("x", POINT.1, 5)),
        Just(Formula::new("sigma", 0.25, 5)),
        (0.1..3.0).prop_map(|number: f64| Formula::new(format!("{number:e}"), number, 5)),
    ];
    leaves.prop_recursive(6, 60, 3, |inner| {
        (0..10, inner.clone(), inner.clone(), inner).prop_map(|(kind, a, b, c)| {
            let (u, v) = (a.value, b.value);
            let infix = |symbol: &str, value, own, left, right| {
                Formula::new(format!("{}{symbol}{}", a.at_least(left), b.at_least(right)), value, own)
            };
            match kind {
                0 => infix(" + ", u + v, 1, 1, 2),
                1 => infix("-", u - v, 1, 1, 2),
                2 => infix("*", u * v, 2, 2, 3),
                3 if v != 0.0 => infix(" / ", u / v, 2, 2, 3),
                4 if u > 0.0 && u.powf(v).is_normal() && v != 2.0 => infix("^", u.powf(v), 4, 5, 3),
                5 => infix(" < ", f64::from(u < v), 0, 1, 1),
                6 => Formula::new(format!("-{}", a.at_least(3)), -u, 3),
                7 => Formula::new(format!("sin({})", a.text), u.sin(), 5),
                8 => Formula::new(format!("max({}, {})", a.text, b.text), u.max(v), 5),
                _ => {
                    let text = format!("if({}, {}, {})", a.text, b.text, c.text);
                    Formula::new(text, if u == 0.0 { c.value } else { v }, 5)
                }
            }
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn a_formula_has_its_value_on_numbers_jets_and_nodes(formula in formulas()) {
        let (expression, (t, x)) = (compile(&formula.text), POINT);
        prop_assert_eq!(expression.at(t, x), formula.value);
        prop_assert_eq!(expression.on_jets(t, Jet::variable(x)).value(), formula.value);
        let mut values = [0.0; 3];
        expression.sampled(&[0.2, x, 2.0]).unwrap().fill(t, &mut values, |entry, value| *entry = value);
        prop_assert_eq!(values[1], formula.value);
    }

    #[test]
    fn any_text_is_compiled_or_explained(text in "([-+*/^(),<=.e0-9xt ]|if|sin|max|σ|−|\\PC){0,14}") {
        match try_compile(&text) {
            Ok(expression) => prop_assert_eq!(expression.at(1.0, 2.0).is_nan(), expression.on_jets(1.0, 2.0).value().is_nan()),
            Err(error) => prop_assert!(error.explain(&text).ends_with('^')),
        }
    }
}
