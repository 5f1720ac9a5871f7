//! The collocation nodes and the quadrature points of each level. They are the same for every put.
//!
//! Time to expiry runs from 0 to 1. The boundary's depth is `sqrt t` times a polynomial in `t^(1/4)`.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::OnceLock;

pub(super) const LEVELS: usize = 12;

/// For each level: the nodes, the points in the integral at a node, and the points in the price's integral.
///
/// They are balanced so that the nodes limit the accuracy, which gains about a factor of 5 a level.
const SIZES: [[usize; 3]; LEVELS] = [
    [2, 2, 6],
    [3, 3, 8],
    [4, 4, 12],
    [6, 6, 18],
    [8, 8, 26],
    [11, 11, 36],
    [15, 15, 50],
    [20, 22, 70],
    [27, 32, 100],
    [36, 48, 140],
    [50, 66, 200],
    [70, 92, 280],
];

/// How far the price's points crowd towards today, from 0 to 1. A spot near the boundary makes a layer there.
const CROWDING: f64 = 0.7;

/// A point of an integral over `s`, the wait from a node's time towards expiry.
pub(super) struct Point {
    pub wait: f64,
    pub root: f64,
    pub per_root: f64,
    pub weight: f64,
    /// The depth there is these times the depths at the nodes.
    pub basis: Vec<f64>,
}

pub(super) struct Node {
    pub time: f64,
    pub root: f64,
    pub points: Vec<Point>,
    /// The depth here from the depths at the nodes of the level below.
    pub from_below: Vec<f64>,
}

pub(super) struct Rule {
    /// In order of time; the last is today.
    pub nodes: Vec<Node>,
    /// The points of the price's integral.
    pub points: Vec<Point>,
    /// At each of them, the Legendre polynomials of the two highest degrees and of two middle ones.
    pub legendre: Vec<[f64; 4]>,
}

impl Rule {
    pub fn of(level: usize) -> &'static Self {
        static RULES: [OnceLock<Rule>; LEVELS] = [const { OnceLock::new() }; LEVELS];
        RULES[level].get_or_init(|| Self::new(level))
    }

    fn new(level: usize) -> Self {
        let [count, inner, outer] = SIZES[level];
        let (here, below) = (Interpolant::new(count), Interpolant::new(SIZES[level.saturating_sub(1)][0]));
        // s = t sin^2(angle) takes the roots out of both ends of an integral.
        let point = |time: f64, part: f64, weight: f64| {
            let angle = FRAC_PI_2 * part;
            let (root, rest) = (time.sqrt() * angle.sin(), time * angle.cos().powi(2));
            let weight = weight * FRAC_PI_2 * time * (2.0 * angle).sin();
            Point { wait: root * root, root, per_root: root.recip(), weight, basis: here.basis(rest) }
        };
        let inner = gauss_legendre(inner);
        let node = |&z: &f64| {
            let time = z.powi(4);
            let points = inner.iter().map(|&(w, weight)| point(time, w, weight)).collect();
            Node { time, root: time.sqrt(), points, from_below: below.basis(time) }
        };
        let gauss = gauss_legendre(outer);
        let crowded = |&(w, weight): &(f64, f64)| {
            point(1.0, w - CROWDING * w * (1.0 - w), weight * (1.0 - CROWDING * (1.0 - 2.0 * w)))
        };
        let degrees = [outer - 1, outer - 2, outer / 2, outer / 2 - 1];
        let scaled = |w: f64| {
            degrees.map(|degree| legendre(degree, 2.0 * w - 1.0).0 * (2.0 * degree as f64 + 1.0).sqrt())
        };
        Self {
            nodes: here.abscissas.iter().map(node).collect(),
            points: gauss.iter().map(crowded).collect(),
            legendre: gauss.iter().map(|&(w, _)| scaled(w)).collect(),
        }
    }
}

struct Interpolant {
    /// Chebyshev points in `t^(1/4)`, without those nearest expiry, where the boundary hardly bears on the price.
    abscissas: Vec<f64>,
    /// What makes each cardinal function 1 at its own point.
    scales: Vec<f64>,
}

impl Interpolant {
    fn new(count: usize) -> Self {
        // With many nodes, a wide gap would make the extrapolation towards expiry unstable.
        let left_out = match count {
            ..=6 => 2.3,
            7..=11 => 2.0,
            _ => 1.5,
        };
        let abscissa = |k: usize| (FRAC_PI_2 * k as f64 / (count as f64 + left_out)).cos().powi(2);
        let mut this = Self { abscissas: (0..count).rev().map(abscissa).collect(), scales: vec![1.0; count] };
        this.scales = (0..count).map(|k| this.cardinals(this.abscissas[k])[k].recip()).collect();
        this
    }

    fn basis(&self, time: f64) -> Vec<f64> {
        self.cardinals(time.sqrt().sqrt())
    }

    /// `z^2` times Lagrange's polynomials: the product over the points before each, then over those after it.
    fn cardinals(&self, z: f64) -> Vec<f64> {
        let (mut cardinals, mut before, mut after) = (self.scales.clone(), z * z, 1.0);
        for (k, back) in (0..cardinals.len()).zip((0..cardinals.len()).rev()) {
            cardinals[k] *= before;
            cardinals[back] *= after;
            (before, after) = (before * (z - self.abscissas[k]), after * (z - self.abscissas[back]));
        }
        cardinals
    }
}

/// Legendre's polynomial and its slope.
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let next =
        |(value, before): (f64, f64), k: f64| (((2.0 * k + 1.0) * x * value - k * before) / (k + 1.0), value);
    let (value, before) = (0..degree).map(|k| k as f64).fold((1.0, 0.0), next);
    (value, degree as f64 * (before - x * value) / (1.0 - x * x))
}

/// Points and weights on `[0, 1]`.
fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let point = |k: usize| {
        let mut x = -(PI * (k as f64 + 0.75) / (count as f64 + 0.5)).cos();
        for _ in 0..4 {
            let (value, slope) = legendre(count, x);
            x -= value / slope;
        }
        ((1.0 + x) / 2.0, ((1.0 - x * x) * legendre(count, x).1.powi(2)).recip())
    };
    (0..count).map(point).collect()
}
