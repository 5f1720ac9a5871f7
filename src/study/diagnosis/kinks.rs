//! Finds kinks and jumps in a problem's data from their values alone, where no break is known.

use crate::numerics::digits::rounded;
use crate::problem::Problem;

/// Windows in which to look, each overlapping its neighbours by half.
const WINDOWS: usize = 64;
/// Halvings of a window. A kink still stands clear of rounding after so many.
const HALVINGS: usize = 24;
/// Over those, the fourth difference of smooth data falls into rounding, which is below this times their size.
const ROUNDING: f64 = 1e-13;

/// The places in `(from, to)` where a term of the equation or an obstacle has a kink or a jump at time `t`.
pub(super) fn find(problem: &dyn Problem, t: f64, (from, to): (f64, f64)) -> Vec<f64> {
    let data = |x: f64| {
        let terms = problem.coefficients(t, x);
        let lower = problem.has_lower_obstacle().then(|| problem.obstacle(t, x.into()));
        let others = [
            lower,
            problem.upper_obstacle(t, x.into()),
            problem.conductivity(t, x.into()),
            problem.nonlinear_source(t, x, 1.0.into()),
        ];
        let [a, b, c, d] = others.map(|term| term.unwrap_or_default().value());
        [terms.diffusion, terms.drift, terms.reaction, terms.source, a, b, c, d]
    };
    let width = 2.0 * (to - from) / (WINDOWS + 1) as f64;
    let precision = 8.0 * width / f64::from(1 << HALVINGS);
    let mut places: Vec<f64> = Vec::new();
    for term in 0..data(from).len() {
        let function = |x: f64| data(x)[term];
        let starts = (0..WINDOWS).map(|window| from + 0.5 * width * window as f64);
        let size =
            starts.clone().map(|x| function(x).abs()).filter(|size| size.is_finite()).fold(0.0, f64::max);
        places.extend(starts.filter_map(|start| narrow(&function, start, width, size)));
    }
    let is_inside = |x: &f64| from + precision < *x && *x < to - precision;
    let roundest = |x: f64| {
        let mut candidates = std::iter::once(0.0).chain((1..15).map(|digits| rounded(x, digits)));
        candidates.find(|round| (round - x).abs() <= precision / 8.0).unwrap_or(x)
    };
    places.retain(is_inside);
    places.sort_by(f64::total_cmp);
    places.dedup_by(|a, b| *a - *b <= precision);
    places.into_iter().map(roundest).collect()
}

/// Keeps the half of a window with the largest fourth difference, until that is rounding or the window is tiny.
fn narrow(function: &dyn Fn(f64) -> f64, mut start: f64, mut width: f64, size: f64) -> Option<f64> {
    for _ in 0..HALVINGS {
        let values: [f64; 9] = std::array::from_fn(|i| function(start + width * i as f64 / 8.0));
        let differences = values.windows(5).map(|f| (f[0] + f[4] - 4.0 * (f[1] + f[3]) + 6.0 * f[2]).abs());
        let (offset, largest) = differences.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        if !largest.is_finite() || largest <= ROUNDING * values.iter().fold(size, |size, f| size.max(f.abs()))
        {
            return None;
        }
        (start, width) = (start + width * offset as f64 / 8.0, width / 2.0);
    }
    Some(start + width / 2.0)
}
