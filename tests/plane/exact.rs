//! Problems with exact solutions: the classical ball, and seeded random ones. The benchmark uses them too.

use freebound::plane::{Coefficients, Edge, EdgeCondition, PhaseView, Problem, Settings, Solver};
use freebound::{Accuracy, Contact, Jet, Status};

pub trait Exact: Problem + Clone + 'static {
    fn solution(&self, x: f64, y: f64) -> f64;

    /// From the true free boundary, to first order.
    fn distance(&self, x: f64, y: f64) -> f64;

    /// The largest error over the nodes; NaN if any is.
    fn error(&self, phase: &PhaseView) -> f64 {
        let (x, y, values) = (phase.x(), phase.y(), phase.values());
        largest(values.indexed_iter().map(|((j, i), value)| value - self.solution(x[i], y[j])))
    }

    fn boundary_error(&self, phase: &PhaseView) -> f64 {
        largest(phase.boundaries().iter().flat_map(|curve| &curve.points).map(|&[x, y]| self.distance(x, y)))
    }
}

pub fn largest(errors: impl Iterator<Item = f64>) -> f64 {
    errors.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// A membrane over the unit hemisphere: Bueler, PETSc for Partial Differential Equations, chapter 12.
#[derive(Clone)]
pub struct Ball;

/// The radius of contact: the root of `a^2 ln(2 / a) = 1 - a^2`.
const RADIUS: f64 = 0.697_965_148_223_374;

impl Problem for Ball {
    fn domain(&self) -> ([f64; 2], [f64; 2]) {
        ([-2.0; 2], [2.0; 2])
    }

    fn coefficients(&self, _: f64, _: f64) -> Coefficients {
        Coefficients { diffusion: [1.0; 2], ..Coefficients::default() }
    }

    fn obstacle(&self, x: Jet, y: Jet) -> Option<Jet> {
        let square = x * x + y * y;
        Some(if square.value() <= 0.81 {
            (1.0 - square).sqrt()
        } else {
            (1.0 - 0.9 * square.sqrt()) / 0.19f64.sqrt()
        })
    }

    fn obstacle_value(&self, contact: Contact, x: f64, y: f64) -> Option<f64> {
        let square = x * x + y * y;
        let height =
            if square <= 0.81 { (1.0 - square).sqrt() } else { (1.0 - 0.9 * square.sqrt()) / 0.19f64.sqrt() };
        (contact == Contact::Lower).then_some(height)
    }

    fn edge(&self, _: Edge, x: f64, y: f64) -> EdgeCondition {
        EdgeCondition::Value(self.solution(x, y))
    }
}

impl Exact for Ball {
    fn solution(&self, x: f64, y: f64) -> f64 {
        match x.hypot(y) {
            r if r <= RADIUS => (1.0 - r * r).sqrt(),
            r => RADIUS * RADIUS / (1.0 - RADIUS * RADIUS).sqrt() * (2.0 / r).ln(),
        }
    }

    fn distance(&self, x: f64, y: f64) -> f64 {
        x.hypot(y) - RADIUS
    }
}

/// SplitMix64.
struct Dice(u64);

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        low + (high - low) * ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn logarithmic(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    fn wave(&mut self, height: f64, frequency: f64) -> Wave {
        let numbers = [(); 2].map(|()| self.between(-frequency, frequency));
        Wave { height: self.between(0.0, height), numbers, shift: self.between(0.0, 6.3) }
    }

    fn ellipse(&mut self, centre: [f64; 2], smallest: f64, largest: f64) -> Ellipse {
        let radius = self.between(smallest, largest);
        Ellipse {
            centre: centre.map(|middle| middle + self.between(-0.15, 0.15)),
            radii: [radius, radius * self.between(0.6, 1.0)],
            angle: self.between(0.0, 3.2),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Wave {
    height: f64,
    numbers: [f64; 2],
    shift: f64,
}

impl Wave {
    fn at(&self, x: Jet, y: Jet) -> Jet {
        self.height * (self.numbers[0] * x + self.numbers[1] * y + self.shift).sin()
    }

    fn value(&self, x: f64, y: f64) -> f64 {
        self.height * (self.numbers[0] * x + self.numbers[1] * y + self.shift).sin()
    }
}

#[derive(Clone, Copy, Debug)]
struct Ellipse {
    centre: [f64; 2],
    radii: [f64; 2],
    angle: f64,
}

impl Ellipse {
    fn axes(&self, x: Jet, y: Jet) -> [Jet; 2] {
        let ((sin, cos), x, y) = (self.angle.sin_cos(), x - self.centre[0], y - self.centre[1]);
        [cos * x + sin * y, cos * y - sin * x]
    }

    /// Negative inside.
    fn level(&self, x: Jet, y: Jet) -> Jet {
        let [u, v] = self.axes(x, y);
        (u * u * self.radii[0].powi(-2) + v * v * self.radii[1].powi(-2) - 1.0)
            * (self.radii[0] * self.radii[1])
    }
}

/// The contact set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Island,
    /// Contact on the outside.
    Hole,
    TwoIslands,
    /// An island with a hole.
    Ring,
    /// The boundary runs into edges of the domain.
    Shore,
    /// The lower obstacle inside an ellipse, and the upper one outside a larger.
    BothObstacles,
    /// An island of a few cells.
    Speck,
    /// Where two ellipses overlap, so it has corners.
    Lens,
}

pub const SHAPES: [Shape; 8] = {
    use Shape::*;
    [Island, Hole, TwoIslands, Ring, Shore, BothObstacles, Speck, Lens]
};

/// `V = sign * (bed + gap)`, where the gap is about `level^2` for a positive `level`, and zero otherwise.
///
/// The source is what makes that a solution. In contact it mostly goes on smoothly, while it presses on the obstacle.
#[derive(Clone, Debug)]
pub struct Random {
    pub shape: Shape,
    pub settings: Settings,
    /// The source has a kink along a line near the boundary.
    pub has_kink: bool,
    /// -1 turns the problem upside down.
    sign: f64,
    half_sides: [f64; 2],
    ellipses: [Ellipse; 2],
    bed: Wave,
    shore: Wave,
    /// The logarithm of the gap's factor.
    steepness: Wave,
    diffusion: [(f64, Wave); 2],
    drift: [Wave; 2],
    reaction: f64,
    has_slope: [bool; 4],
    /// How fast the pressure on the bed grows beyond the smooth one, which is a kink of the source at the boundary.
    pressure: f64,
}

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut dice = Dice(seed);
        let shape = SHAPES[seed as usize % SHAPES.len()];
        let ellipses = match shape {
            Shape::TwoIslands => [-0.45, 0.45].map(|middle| dice.ellipse([middle; 2], 0.25, 0.4)),
            Shape::Ring => [dice.ellipse([0.0; 2], 0.25, 0.3), dice.ellipse([0.0; 2], 0.85, 1.1)],
            Shape::Speck => [dice.ellipse([0.0; 2], 0.01, 0.15); 2],
            Shape::Lens => [-0.25, 0.25].map(|middle| dice.ellipse([middle, 0.0], 0.6, 0.8)),
            _ => [dice.ellipse([0.0; 2], 0.3, 0.9); 2],
        };
        let nx = dice.logarithmic(24.0, 130.0);
        let ny = if dice.chance(0.4) { nx } else { (nx * dice.logarithmic(0.6, 1.6)).max(24.0) };
        let anisotropy = if dice.chance(0.3) { dice.logarithmic(0.1, 10.0) } else { 1.0 };
        let drift = if dice.chance(0.5) { dice.logarithmic(0.5, 8.0) } else { 0.0 };
        Self {
            shape,
            settings: Settings::new(nx as usize, ny as usize),
            has_kink: dice.chance(0.2),
            sign: if dice.chance(0.35) { -1.0 } else { 1.0 },
            half_sides: [(); 2].map(|()| dice.between(0.9, 1.3)),
            ellipses,
            bed: dice.wave(1.0, 3.0),
            shore: dice.wave(0.3, 3.0),
            steepness: dice.wave(1.0, 2.5),
            diffusion: [1.0, anisotropy].map(|size| (size, dice.wave(0.5, 2.0))),
            drift: [(); 2].map(|()| dice.wave(drift, 2.0)),
            reaction: if dice.chance(0.5) { -dice.logarithmic(0.1, 20.0) } else { 0.0 },
            has_slope: [(); 4].map(|()| dice.chance(0.25)),
            pressure: if dice.chance(0.25) { dice.logarithmic(0.3, 30.0) } else { 0.0 },
        }
    }

    pub fn is_smooth(&self) -> bool {
        !self.has_kink && !matches!(self.shape, Shape::Speck | Shape::Lens)
    }

    /// From this size on, 90% of the smooth problems should say `ok`, as in one dimension.
    pub fn is_fine(&self) -> bool {
        self.settings.nx.min(self.settings.ny) >= 70
    }

    fn level(&self, x: Jet, y: Jet) -> Jet {
        let [first, second] = self.ellipses.map(|ellipse| ellipse.level(x, y));
        match self.shape {
            Shape::Island | Shape::Speck => first,
            Shape::Hole => -first,
            Shape::TwoIslands | Shape::Ring => first * second,
            Shape::Shore => self.ellipses[0].axes(x, y)[1] + self.shore.at(x, y),
            Shape::BothObstacles => first / 0.6,
            Shape::Lens => first.max(second),
        }
    }

    fn factor(&self, x: Jet, y: Jet) -> Jet {
        self.steepness.at(x, y).exp()
    }

    /// The gap on the free side, continued into contact.
    fn free_gap(&self, x: Jet, y: Jet) -> Jet {
        let level = self.level(x, y);
        let kink = || self.ellipses[1].axes(x, y)[0].max(0.0).powi(3);
        let profile = match self.shape {
            Shape::BothObstacles => level * level * (3.0 - 2.0 * level),
            Shape::Lens if level.value() > 0.0 => {
                let [first, second] = self.ellipses.map(|ellipse| ellipse.level(x, y).max(0.0));
                first * first + second * second
            }
            _ if self.has_kink => level * level * (1.0 + 8.0 * kink()),
            _ => level * level,
        };
        profile * self.factor(x, y)
    }

    /// Before the problem is turned upside down.
    fn contact(&self, x: Jet, y: Jet) -> Option<Contact> {
        match self.level(x, y).value() {
            ..=0.0 => Some(Contact::Lower),
            1.0.. if self.shape == Shape::BothObstacles => Some(Contact::Upper),
            _ => None,
        }
    }

    fn gap(&self, x: Jet, y: Jet) -> Jet {
        match self.contact(x, y) {
            Some(Contact::Lower) => Jet::constant(0.0),
            Some(Contact::Upper) => self.factor(x, y),
            None => self.free_gap(x, y),
        }
    }

    fn value(&self, x: Jet, y: Jet) -> Jet {
        self.sign * (self.bed.at(x, y) + self.gap(x, y))
    }

    fn bound(&self, is_bed: bool, x: Jet, y: Jet) -> Option<Jet> {
        let height = || (self.shape == Shape::BothObstacles).then(|| self.factor(x, y));
        Some(self.sign * (self.bed.at(x, y) + if is_bed { Jet::constant(0.0) } else { height()? }))
    }
}

/// A function along `x`, and along `y`.
fn on_axes(function: impl Fn(Jet, Jet) -> Jet, x: f64, y: f64) -> [Jet; 2] {
    [function(Jet::variable(x), Jet::constant(y)), function(Jet::constant(x), Jet::variable(y))]
}

impl Problem for Random {
    fn domain(&self) -> ([f64; 2], [f64; 2]) {
        (self.half_sides.map(|half| -half), self.half_sides)
    }

    fn coefficients(&self, x: f64, y: f64) -> Coefficients {
        const LEAST_PRESSURE: f64 = 1e-3;
        let diffusion = self.diffusion.map(|(size, wave)| size * (1.0 + wave.value(x, y)));
        let drift = self.drift.map(|wave| wave.value(x, y));
        let apply = |function: &dyn Fn(Jet, Jet) -> Jet| {
            let jets = on_axes(function, x, y);
            let axis = |k: usize| diffusion[k] * jets[k].derivative(2) + drift[k] * jets[k].derivative(1);
            axis(0) + axis(1) + self.reaction * jets[0].value()
        };
        let free = apply(&|x, y| self.free_gap(x, y));
        let on_gap = match self.contact(Jet::constant(x), Jet::constant(y)) {
            Some(Contact::Lower) => {
                free.max(LEAST_PRESSURE)
                    - self.pressure * self.level(Jet::constant(x), Jet::constant(y)).value()
            }
            Some(Contact::Upper) => free.min(apply(&|x, y| self.factor(x, y)) - LEAST_PRESSURE),
            None => free,
        };
        let source = -self.sign * (apply(&|x, y| self.bed.at(x, y)) + on_gap);
        Coefficients { diffusion, drift, reaction: self.reaction, source }
    }

    fn obstacle(&self, x: Jet, y: Jet) -> Option<Jet> {
        self.bound(self.sign > 0.0, x, y)
    }

    fn upper_obstacle(&self, x: Jet, y: Jet) -> Option<Jet> {
        self.bound(self.sign < 0.0, x, y)
    }

    fn edge(&self, edge: Edge, x: f64, y: f64) -> EdgeCondition {
        let jet = on_axes(|x, y| self.value(x, y), x, y)[edge as usize / 2];
        if self.has_slope[edge as usize] {
            EdgeCondition::Slope(jet.derivative(1))
        } else {
            EdgeCondition::Value(jet.value())
        }
    }
}

impl Exact for Random {
    fn solution(&self, x: f64, y: f64) -> f64 {
        self.value(Jet::constant(x), Jet::constant(y)).value()
    }

    fn distance(&self, x: f64, y: f64) -> f64 {
        let [along_x, along_y] = on_axes(|x, y| self.level(x, y), x, y);
        let level = along_x.value();
        let nearest = if self.shape == Shape::BothObstacles && level > 0.5 { level - 1.0 } else { level };
        nearest / along_x.derivative(1).hypot(along_y.derivative(1))
    }
}

/// What a run on a random problem came to.
#[derive(Debug)]
pub struct Outcome {
    pub problem: Random,
    pub accuracy: Accuracy,
    /// The largest over the nodes, of phases 1 and 4.
    pub errors: [f64; 2],
    pub boundary_error: f64,
}

impl Outcome {
    pub fn of_seed(seed: u64) -> Self {
        let problem = Random::new(seed);
        let mut solver = Solver::new(problem.clone(), &problem.settings).expect("a valid problem");
        solver.run().expect("a finite solution");
        let phases = [1, 4].map(|number| solver.phase(number).expect("a finished run"));
        Self {
            accuracy: solver.accuracy(),
            errors: phases.map(|phase| problem.error(&phase)),
            boundary_error: problem.boundary_error(&phases[1]),
            problem,
        }
    }

    pub fn is_ok(&self) -> bool {
        self.accuracy.status == Status::Ok
    }

    /// Phase 4 is at most twice as far off as phase 1.
    pub fn is_harmless(&self) -> bool {
        self.errors[1] <= 2.0 * self.errors[0]
    }

    /// Within twice the estimate.
    pub fn is_within_estimate(&self) -> bool {
        self.errors[1] <= 2.0 * self.accuracy.value
    }

    pub fn is_boundary_within_estimate(&self) -> bool {
        self.boundary_error <= 2.0 * self.accuracy.boundary.unwrap_or(0.0)
    }
}
