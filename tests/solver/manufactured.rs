//! Problems built around a known solution, with boundaries anywhere and on either side.

use freebound::EndCondition::{Slope, Value};
use freebound::{Clock, ClosureProblem, Grid, Jet, Settings, Side, Stretch};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

/// `V` rests on a wavy obstacle from `from + speed t` to `to + speed t`. Beyond, its gap is `d^2 e^(-d/2)`
/// at distance `d`. With `sign = -1` the problem is mirrored.
#[derive(Clone, Copy, Debug)]
struct Contact {
    from: f64,
    to: f64,
    speed: f64,
    drift: f64,
    slope_ends: [bool; 2],
    sign: f64,
}

const END_TIME: f64 = 0.3;

impl Contact {
    fn obstacle(self, x: Jet) -> Jet {
        (2.0 * self.sign * x + 0.3).sin() * 0.2
    }

    /// The gap's branch on the side of the nearer boundary, and whether it applies.
    fn branch(self, t: f64, x: Jet) -> (Jet, bool) {
        let x = self.sign * x - self.speed * t;
        let distance = (self.from - x).max(x - self.to);
        (distance * distance * (distance * -0.5).exp(), distance.value() > 0.0)
    }

    fn solution(self, t: f64, x: f64) -> Jet {
        let (gap, is_free) = self.branch(t, Jet::variable(x));
        self.obstacle(Jet::variable(x)) + if is_free { gap } else { Jet::constant(0.0) }
    }

    fn boundaries(self, t: f64) -> Vec<(f64, Side)> {
        let mut all =
            [(self.from, Side::Right), (self.to, Side::Left)].map(|(x, side)| (x + self.speed * t, side));
        if self.sign < 0.0 {
            all = [(-all[1].0, Side::Right), (-all[0].0, Side::Left)];
        }
        all.into_iter().filter(|(x, _)| x.abs() < 1.0).collect()
    }

    fn problem(self) -> ClosureProblem {
        let coefficients = move |t: f64, x: f64| {
            let (diffusion, drift) = (1.0 + 0.3 * (self.sign * x + t).sin(), self.sign * self.drift);
            // The source that makes the free branch a solution. Deep in the contact any pressing one will do.
            let apply = |v: Jet| diffusion * v.derivative(2) + drift * v.derivative(1) - v.value();
            let (gap, is_free) = self.branch(t, Jet::variable(x));
            let load = apply(gap) + self.speed * self.sign * gap.derivative(1);
            let load = if is_free { load } else { load.max(0.2) };
            terms(diffusion, drift, -1.0, -apply(self.obstacle(Jet::variable(x))) - load)
        };
        let end = move |x: f64| {
            move |t: f64| match self.slope_ends[usize::from(self.sign * x > 0.0)] {
                true => Slope(self.solution(t, x).derivative(1)),
                false => Value(self.solution(t, x).value()),
            }
        };
        let problem =
            ClosureProblem::new((-1.0, 1.0), coefficients, move |_, x| self.obstacle(x), end(-1.0), end(1.0));
        if self.speed == 0.0 {
            problem
        } else {
            problem.with_time(END_TIME, move |x| self.solution(0.0, x).value())
        }
    }

    /// Each phase's largest error, then phase 4's in the boundaries.
    fn errors(self, settings: &Settings) -> [f64; 5] {
        let solver = solved(self.problem(), settings);
        let (found, exact) = (solver.phase(4).unwrap().boundaries(), self.boundaries(solver.time()));
        assert!(
            found.iter().map(|found| found.penalty_side).eq(exact.iter().map(|exact| exact.1)),
            "{found:?}"
        );
        let [a, b, c, d] = [1, 2, 3, 4]
            .map(|phase| worst_error(&solver, phase, |x| self.solution(solver.time(), x).value()));
        [a, b, c, d, largest(found.iter().zip(exact).map(|(found, exact)| found.x - exact.0))]
    }
}

fn contacts(speeds: impl Strategy<Value = f64>) -> impl Strategy<Value = Contact> {
    // Contact in the middle, or reaching past either end.
    let span = prop_oneof![(-0.45..-0.1, 0.1..0.45), (Just(-2.0), -0.45..0.45), (-0.45..0.45, Just(2.0))];
    (span, speeds, -1.0..1.0, any::<[bool; 2]>()).prop_map(|((from, to), speed, drift, slope_ends)| Contact {
        from,
        to,
        speed,
        drift,
        slope_ends,
        sign: 1.0,
    })
}

fn speeds() -> impl Strategy<Value = f64> {
    prop_oneof![-1.0..-0.1, 0.1..1.0]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn stationary_problems_gain_two_orders(contact in contacts(Just(0.0))) {
        let errors = [40, 50, 64, 80, 100, 128, 160, 200, 256, 320].map(|nx| (nx, contact.errors(&Settings::new(nx, 0))));
        let [first, fourth] = [0, 3].map(|phase| order(errors.map(|(nx, error)| (nx, error[phase]))));
        prop_assert!(first < 3.0 && fourth > 3.5, "{first} {fourth}");
        prop_assert!(errors[9].1[3] < 2e-9 && errors[9].1[4] < 1e-8, "{:?}", errors[9]);
    }

    #[test]
    fn moving_boundaries_are_followed_from_initial_data(contact in contacts(speeds()), is_uniform: bool) {
        let mut settings = Settings::new(320, 160);
        settings.clock = if is_uniform { Clock::Uniform } else { Clock::Quadratic };
        let errors = contact.errors(&settings);
        prop_assert!(errors[3] < 1e-7 && errors[3] < errors[0] / 20.0 && errors[4] < 1e-5, "{errors:?}");
    }

    #[test]
    fn mirroring_the_problem_mirrors_the_answer(contact in contacts(prop_oneof![Just(0.0), speeds()]), center in -0.5..0.5) {
        let [plain, mirrored] = [1.0, -1.0].map(|sign| {
            let (mut settings, mut stretch) = (Settings::new(90, 40), Stretch::default());
            (stretch.center, stretch.width, stretch.ratio) = (Some(sign * center), Some(0.5), Some(0.6));
            settings.grid = Some(Grid::Stretched(stretch));
            solved(Contact { sign, ..contact }.problem(), &settings)
        });
        for phase in 1..=4 {
            let (values, reflected) = (plain.phase(phase).unwrap().values(), mirrored.phase(phase).unwrap().values());
            prop_assert!(largest(values.iter().zip(reflected.iter().rev()).map(|(a, b)| a - b)) < 1e-10);
            let (edges, reflected) = (boundaries(&plain, phase), boundaries(&mirrored, phase));
            prop_assert_eq!(edges.len(), reflected.len());
            prop_assert!(largest(edges.iter().zip(reflected.iter().rev()).map(|(a, b)| a + b)) < 1e-9);
        }
    }
}

#[test]
fn the_jumps_are_those_of_the_gap() {
    let contact = Contact { from: -0.3, to: 0.2, speed: 0.0, drift: 0.5, slope_ends: [false; 2], sign: 1.0 };
    let found = solved(contact.problem(), &Settings::new(200, 0)).phase(4).unwrap().boundaries();
    // d^2 e^(-d/2) = d^2 - d^3 / 2 + d^4 / 8 - ...
    for (boundary, exact) in found.iter().zip([[2.0, 3.0, 3.0], [2.0, -3.0, 3.0]]) {
        assert!(
            largest(boundary.jumps.iter().zip(exact).map(|(jump, exact)| jump - exact)) < 2e-3,
            "{boundary:?}"
        );
    }
    assert_eq!(found.len(), 2);
}

#[test]
fn without_contact_the_order_is_four_from_initial_data_alone() {
    let exact = |t: f64, x: f64| (-4.0 * t).exp() * (2.0 * x).cos();
    for clock in [Clock::Quadratic, Clock::Uniform] {
        let errors = [20, 40, 80, 160].map(|n| {
            // An obstacle far below must cost no digits.
            let heat = ClosureProblem::new(
                (0.0, 1.0),
                |_, _| terms(1.0, 0.0, 0.0, 0.0),
                |_, _| (-1e30).into(),
                |_| Slope(0.0),
                move |t| Value(exact(t, 1.0)),
            );
            let mut settings = Settings::new(n, n);
            settings.clock = clock;
            let solver = solved(heat.with_time(0.5, move |x| exact(0.0, x)), &settings);
            assert!(solver.warnings().is_empty() && boundaries(&solver, 4).is_empty());
            (n, worst_error(&solver, 4, |x| exact(0.5, x)))
        });
        assert!(order(errors) > 3.8, "{errors:?}");
    }
}

#[test]
fn slope_ends_lift_off_the_obstacle() {
    let exact = |x: f64| ((0.31 - x).max(0.0).powi(2) + (x - 0.57).max(0.0).powi(2)) / 2.0;
    for nx in [30, 80, 333] {
        let problem = ClosureProblem::new(
            (0.0, 1.0),
            |_, _| terms(1.0, 0.0, 0.0, -1.0),
            |_, _| 0.0.into(),
            |_| Slope(-0.31),
            |_| Slope(0.43),
        );
        assert!(worst_error(&solved(problem, &Settings::new(nx, 0)), 4, exact) < 1e-6);
    }
}
