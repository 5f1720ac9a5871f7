//! Seeded random problems with exact solutions, and how the error estimate fares on them.
//!
//! The tests run a few hundred, and `cargo bench --bench solver` all of them.

use freebound::{Coefficients, EndCondition, Jet, Problem, Settings, Side, Solver, Status};

pub const END_TIME: f64 = 0.4;

/// SplitMix64, so that a seed means the same problem in every release.
struct Draws(u64);

impl Draws {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        low + (high - low) * ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn chance(&mut self, odds: f64) -> bool {
        self.between(0.0, 1.0) < odds
    }

    fn size(&mut self, low: f64, high: f64) -> usize {
        self.between(low.ln(), high.ln()).exp().round() as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Value,
    Slope,
    Robin,
    Natural,
}

/// A kink in the source, this far on the free side of where the boundary ends.
#[derive(Clone, Copy, Debug)]
pub struct Kink {
    distance: f64,
    strength: f64,
    /// Whether it travels with the boundary; if not, whether it is among the problem's breaks.
    travels: bool,
    is_declared: bool,
}

/// `V` is `sign (obstacle + gap)` of `u`, which is `x` mirrored, and bent where the conductivity jumps.
/// The gap is positive for `u` above the boundary, and the source is what makes that a solution.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub size: (usize, usize),
    pub is_moving: bool,
    pub kink: Option<Kink>,
    mirror: f64,
    /// -1 for an upper obstacle.
    sign: f64,
    boundary: f64,
    speed: f64,
    curvature: f64,
    /// The gap's rate of growth, and one over the length on which it levels off.
    growth: f64,
    steepness: f64,
    /// Of the obstacle: height, wave number and frequency.
    wave: [f64; 3],
    terms: [f64; 4],
    /// The place of a jump in the conductivity, and its factor.
    layer: Option<(f64, f64)>,
    /// The factor of `-V^3` in the source.
    cubic: f64,
    free_end: End,
}

impl Case {
    /// With `is_general`, it also mixes upper obstacles, layers, terms in `V`, and Robin and natural ends.
    pub fn new(seed: u64, is_general: bool) -> Self {
        let mut draws = Draws(seed.wrapping_mul(0x2545_F491_4F6C_DD1D));
        let (is_moving, is_steep, has_kink) = (draws.chance(0.5), draws.chance(0.25), draws.chance(0.4));
        let kink = Kink {
            distance: draws.between(0.01, 0.25),
            strength: draws.between(0.3, 4.0),
            travels: is_moving && draws.chance(0.5),
            is_declared: draws.chance(0.5),
        };
        let mut case = Self {
            size: (draws.size(24.0, 260.0), draws.size(14.0, 140.0)),
            is_moving,
            kink: has_kink.then_some(kink),
            mirror: if draws.chance(0.5) { 1.0 } else { -1.0 },
            sign: 1.0,
            boundary: draws.between(-0.3, 0.3),
            speed: if is_moving { draws.between(-1.2, 1.2) } else { 0.0 },
            curvature: draws.between(0.2, 2.0),
            growth: draws.between(-2.0, 2.0) * if is_steep { 2.0 } else { 1.0 },
            steepness: if is_steep { draws.between(2.0, 7.0) } else { 0.0 },
            wave: [draws.between(0.0, 0.4), draws.between(0.5, 3.0), draws.between(-2.0, 2.0)],
            terms: [
                draws.between(0.3, 1.5),
                draws.between(0.0, 0.4),
                draws.between(-1.5, 1.5),
                draws.between(-2.0, 0.0),
            ],
            layer: None,
            cubic: 0.0,
            free_end: if draws.chance(0.3) { End::Slope } else { End::Value },
        };
        if is_general {
            case.sign = if draws.chance(0.5) { 1.0 } else { -1.0 };
            case.layer =
                draws.chance(0.6).then(|| (draws.between(-0.7, 0.8), draws.between(-1.2, 1.2).exp()));
            case.cubic = if draws.chance(0.5) { draws.between(0.1, 2.0) } else { 0.0 };
            case.free_end =
                [End::Value, End::Slope, End::Robin, End::Natural][draws.between(0.0, 4.0) as usize];
            case.kink = case.kink.map(|kink| Kink { is_declared: true, travels: false, ..kink });
        }
        case
    }

    pub fn settings(self) -> Settings {
        Settings::new(self.size.0, self.size.1)
    }

    fn time(self) -> f64 {
        if self.is_moving { END_TIME } else { 0.0 }
    }

    /// `u`, and the conductivity's factor: their product's slope is continuous.
    fn bent(self, x: Jet) -> (Jet, f64) {
        let x = x * self.mirror;
        match self.layer {
            Some((at, factor)) if x.value() < at => (at + (x - at) * factor, factor.recip()),
            _ => (x, 1.0),
        }
    }

    fn unbent(self, u: f64) -> f64 {
        self.mirror * self.layer.filter(|&(at, _)| u < at).map_or(u, |(at, factor)| at + (u - at) / factor)
    }

    fn floor(self, t: Jet, x: Jet) -> Jet {
        let [height, number, frequency] = self.wave;
        (self.bent(x).0 * number + (t - self.time()) * frequency + 0.3).sin() * height
    }

    /// The gap's free branch, continued into the contact, and whether it applies.
    fn branch(self, t: Jet, x: Jet) -> (Jet, bool) {
        let u = self.bent(x).0;
        let distance = u - self.boundary - (t - self.time()) * self.speed;
        let (square, is_free) = (distance * distance, distance.value() > 0.0);
        let factor = (distance * self.growth).exp() / (1.0 + square * self.steepness.powi(2));
        let beyond = self.kink.map_or(Jet::constant(0.0), |kink| {
            let past = (if kink.travels { distance } else { u - self.boundary } - kink.distance).max(0.0);
            // A kink that stands still must leave the gap's double root alone when the boundary passes it.
            past * past
                * past
                * kink.strength
                * if kink.travels || !self.is_moving { 1.0.into() } else { square * 4.0 }
        });
        ((square * factor + beyond) * self.curvature, is_free)
    }

    pub fn solution(self, t: f64, x: Jet) -> Jet {
        let (gap, is_free) = self.branch(t.into(), x);
        (self.floor(t.into(), x) + if is_free { gap } else { Jet::constant(0.0) }) * self.sign
    }

    /// The factor of the second derivative; it vanishes at a natural end.
    fn stiffness(self, t: f64, x: Jet) -> Jet {
        let smooth =
            (1.0 + (x * self.mirror * 2.0 + t).sin() * self.terms[1]) * self.terms[0] * self.bent(x).1;
        if self.free_end == End::Natural { smooth * (1.0 - x * self.mirror) } else { smooth }
    }

    fn is_flux_form(self) -> bool {
        self.layer.is_some() || self.free_end == End::Natural
    }

    fn end(self, t: f64, x: f64) -> EndCondition {
        let exact = self.solution(t, Jet::variable(x));
        match if x == self.mirror { self.free_end } else { End::Value } {
            End::Value => EndCondition::Value(exact.value()),
            End::Natural => EndCondition::Natural,
            End::Slope | End::Robin => EndCondition::Slope(exact.derivative(1)),
        }
    }
}

impl Problem for Case {
    fn domain(&self) -> (f64, f64) {
        (-1.0, 1.0)
    }

    fn coefficients(&self, t: f64, x: f64) -> Coefficients {
        let (point, stiffness) = (Jet::variable(x), self.stiffness(t, Jet::variable(x)));
        let drift = self.terms[2]
            * self.mirror
            * if self.free_end == End::Natural { 1.0 - x * self.mirror } else { 1.0 };
        let (reaction, expanded) =
            (self.terms[3], drift + if self.is_flux_form() { stiffness.derivative(1) } else { 0.0 });
        let residual = |of: &dyn Fn(Jet, Jet) -> Jet| {
            let v = of(t.into(), point);
            let rate = if self.is_moving { of(Jet::variable(t), x.into()).derivative(1) } else { 0.0 };
            stiffness.value() * v.derivative(2) + expanded * v.derivative(1) + reaction * v.value() - rate
        };
        let load = residual(&|t, x| self.branch(t, x).0);
        // Deep in the contact, any source that presses V on will do.
        let load = if self.branch(t.into(), x.into()).1 {
            load
        } else {
            load.max(0.2 * self.curvature * stiffness.value())
        };
        let source = -self.sign * (residual(&|t, x| self.floor(t, x)) + load)
            + if self.cubic > 0.0 { self.cubic * self.solution(t, x.into()).value().powi(3) } else { 0.0 };
        Coefficients {
            diffusion: if self.is_flux_form() { 0.0 } else { stiffness.value() },
            drift,
            reaction,
            source,
        }
    }

    fn has_lower_obstacle(&self) -> bool {
        self.sign > 0.0
    }

    fn obstacle(&self, t: f64, x: Jet) -> Jet {
        self.floor(t.into(), x)
    }

    fn upper_obstacle(&self, t: f64, x: Jet) -> Option<Jet> {
        (self.sign < 0.0).then(|| -self.floor(t.into(), x))
    }

    fn conductivity(&self, t: f64, x: Jet) -> Option<Jet> {
        self.is_flux_form().then(|| self.stiffness(t, x))
    }

    fn nonlinear_source(&self, _: f64, _: f64, value: Jet) -> Option<Jet> {
        (self.cubic > 0.0).then(|| value * value * value * -self.cubic)
    }

    fn nonlinear_slope(&self, end: Side, t: f64, value: Jet) -> Option<Jet> {
        let is_robin = self.free_end == End::Robin && (end == Side::Right) == (self.mirror > 0.0);
        is_robin.then(|| (self.solution(t, self.mirror.into()).value() - value) * 2.0 * self.mirror)
    }

    fn breaks(&self) -> Vec<f64> {
        let kink = self.kink.filter(|kink| kink.is_declared && !kink.travels);
        let kink = kink.map(|kink| self.unbent(self.boundary + kink.distance));
        kink.into_iter().chain(self.layer.map(|(at, _)| self.mirror * at)).collect()
    }

    fn left(&self, t: f64) -> EndCondition {
        self.end(t, -1.0)
    }

    fn right(&self, t: f64) -> EndCondition {
        self.end(t, 1.0)
    }

    fn end_time(&self) -> Option<f64> {
        self.is_moving.then_some(END_TIME)
    }

    fn initial(&self, x: f64) -> f64 {
        self.solution(0.0, x.into()).value()
    }
}

/// One case's true errors, beside what the solver says of them.
#[derive(Clone, Debug)]
pub struct Trial {
    pub case: Case,
    pub is_ok: bool,
    /// Of phases 1 and 4.
    pub errors: [f64; 2],
    pub estimate: f64,
}

impl Trial {
    pub fn run(case: Case) -> Self {
        let mut solver =
            Solver::new(case, &case.settings()).unwrap_or_else(|error| panic!("{case:?}: {error}"));
        solver.run().unwrap_or_else(|error| panic!("{case:?}: {error}"));
        let accuracy = solver.accuracy(&[]);
        Self {
            case,
            is_ok: accuracy.status == Status::Ok,
            errors: [1, 4].map(|phase| error(case, &solver, phase)),
            estimate: accuracy.value,
        }
    }
}

/// The largest over the nodes; NaN if any is.
pub fn error(case: Case, solver: &Solver, phase: usize) -> f64 {
    let view = solver.phase(phase).expect("the run is finished");
    let errors = view.values() - view.x().mapv(|x| case.solution(view.time(), x.into()).value());
    errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

#[derive(Debug)]
pub struct Score {
    pub ok: usize,
    /// Of those that say `ok`: with phase 4 over twice as far off as phase 1, and beyond twice the estimate.
    pub harmed: usize,
    pub beyond: usize,
    /// Of their estimates over their errors.
    pub median: f64,
    /// The part that says `ok` of those without a kink, on at least 70 intervals and 60 steps.
    pub smooth_ok: f64,
}

impl Score {
    pub fn of(trials: &[Trial]) -> Self {
        let ok: Vec<&Trial> = trials.iter().filter(|trial| trial.is_ok).collect();
        let mut ratios: Vec<f64> = ok.iter().map(|trial| trial.estimate / trial.errors[1]).collect();
        ratios.sort_by(f64::total_cmp);
        let is_fine =
            |case: Case| case.kink.is_none() && case.size.0 >= 70 && (case.size.1 >= 60 || !case.is_moving);
        let smooth = trials.iter().filter(|trial| is_fine(trial.case));
        Self {
            ok: ok.len(),
            harmed: ok.len() - ok.iter().filter(|trial| trial.errors[1] <= 2.0 * trial.errors[0]).count(),
            beyond: ok.len() - ok.iter().filter(|trial| trial.errors[1] <= 2.0 * trial.estimate).count(),
            median: ratios[ratios.len() / 2],
            smooth_ok: smooth.clone().filter(|trial| trial.is_ok).count() as f64 / smooth.count() as f64,
        }
    }
}
