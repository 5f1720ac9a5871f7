//! Newton's method for the terms that depend on `V`, one step in each penalty iteration.

use ndarray::{Array1, Zip};

use super::error::SolveError;
use super::system::{ENDS, System};
use crate::numerics::jet::Jet;
use crate::problem::EndCondition;

/// The tangent must meet the term to this part of the term's size.
const TOLERANCE: f64 = 1e-12;

/// Or to this many roundings of the row. Such misses add up over the nodes as the solve's own rounding does.
const ROUNDINGS: f64 = 0.05;

/// The shortest part of a Newton step that is tried.
const LEAST_DAMPING: f64 = 1.0 / 1024.0;

/// Where a term has no derivative, as `sqrt V` at 0, a secant over this length stands in.
const SECANT: f64 = 1e-12;

/// Each row's term in `V`, replaced by its tangent `offset + slope V`.
#[derive(Clone)]
pub(super) struct Tangents {
    pub offset: Array1<f64>,
    pub slope: Array1<f64>,
    about: Array1<f64>,
    /// The part of the last Newton step that was taken, and the largest miss before it.
    damping: f64,
    miss: f64,
}

impl Tangents {
    pub fn new(size: usize) -> Self {
        let zeros = || Array1::zeros(size);
        Self { offset: zeros(), slope: zeros(), about: zeros(), damping: 1.0, miss: f64::INFINITY }
    }

    /// Starts a solve from `values`.
    pub fn begin(&mut self, system: &System, values: &Array1<f64>) -> Result<(), SolveError> {
        (self.damping, self.miss) = (1.0, f64::INFINITY);
        self.about.assign(values);
        self.linearise(system)
    }

    fn linearise(&mut self, system: &System) -> Result<(), SolveError> {
        for (j, &about) in self.about.iter().enumerate() {
            let (offset, slope) = tangent(system, j, about);
            if !(offset + slope).is_finite() {
                let what = match j {
                    0 if system.ends[0] != EndCondition::Natural => "the left end condition",
                    _ if j == system.space.last() && system.ends[1] != EndCondition::Natural => {
                        "the right end condition"
                    }
                    _ => "source",
                };
                let (x, t) = (system.space.position(system.time, j), system.time);
                return Err(SolveError::NotFinite { what, value: offset + slope, x, t });
            }
            (self.offset[j], self.slope[j]) = (offset, slope);
        }
        Ok(())
    }

    /// Says whether `values`, whose typical size is `size`, solve the nonlinear equations. If not, it moves the
    /// tangents towards them: all the way while that helps, and less far when it does not.
    pub fn update(
        &mut self,
        system: &System,
        values: &Array1<f64>,
        size: f64,
        is_set_kept: bool,
    ) -> Result<bool, SolveError> {
        let (mut is_solved, mut worst) = (true, 0.0f64);
        for (j, &value) in values.iter().enumerate() {
            let (offset, slope) = tangent(system, j, value);
            let miss = (offset - self.offset[j] + (slope - self.slope[j]) * value).abs();
            let diagonal = system.matrix.diagonal(j).abs();
            let allowed = TOLERANCE * (offset.abs() + (slope * value).abs());
            is_solved &= miss <= allowed + ROUNDINGS * f64::EPSILON * size * diagonal;
            worst = worst.max(if miss.is_nan() { f64::INFINITY } else { miss / diagonal });
        }
        if is_solved {
            return Ok(true);
        }
        let has_failed = worst == f64::INFINITY || (is_set_kept && worst >= self.miss);
        self.damping = (self.damping * if has_failed { 0.25 } else { 2.0 }).clamp(LEAST_DAMPING, 1.0);
        self.miss = if is_set_kept { worst } else { f64::INFINITY };
        let before = self.about.clone();
        loop {
            Zip::from(&mut self.about).and(&before).and(values).for_each(|about, before, value| {
                *about = before + self.damping * (value - before);
            });
            match self.linearise(system) {
                Err(_) if self.damping > LEAST_DAMPING => self.damping /= 4.0,
                result => return result.map(|()| false),
            }
        }
    }
}

/// `(offset, slope)` of a row's term at `value`. Beyond an obstacle, where the term may have no meaning, the
/// tangent at the obstacle goes on.
fn tangent(system: &System, row: usize, value: f64) -> (f64, f64) {
    let (space, t) = (&system.space, system.time);
    let end = ENDS.into_iter().zip(system.ends).find(|&(end, _)| space.end_node(end) == row);
    let source =
        |y: f64, value: Jet| Some(space.problem().nonlinear_source(t, y, value)? * system.formula.span);
    let term = |value: Jet| match end {
        None if !space.mesh.pieces.is_joint(row) => source(space.mesh.nodes[row], value),
        Some((end, EndCondition::Natural)) => source(space.beside(row, end.opposite()), value),
        Some((end, EndCondition::Slope(_))) => {
            Some(space.problem().nonlinear_slope(end, t, value)? * end.sign())
        }
        _ => None,
    };
    let value = value.clamp(system.lower[row], system.upper[row]);
    let Some(here) = term(Jet::variable(value)) else { return (0.0, 0.0) };
    let slope = Some(here.derivative(1)).filter(|slope| slope.is_finite()).unwrap_or_else(|| {
        let step = SECANT * value.abs().max(1.0) * if value < system.upper[row] { 1.0 } else { -1.0 };
        term((value + step).into()).map_or(0.0, |near| (near.value() - here.value()) / step)
    });
    (here.value() - slope * value, slope)
}
