//! Restarted GMRES (Saad and Schultz, 1986).

use ndarray::Array1;

/// Each direction that is kept costs a number for every node. With multigrid, few solves need more.
const RESTART: usize = 20;

/// A solve that has not converged in this many iterations will not.
const MAX_ITERATIONS: usize = 200;

pub(super) struct Solution {
    pub vector: Array1<f64>,
    pub iterations: usize,
    /// The last residual's norm over the first's.
    pub reduction: f64,
    pub has_converged: bool,
}

/// Solves `A x = right`, until the residual has fallen by `reduction`, or its root mean square to `floor`.
///
/// `apply(x, out)` sets `out = A x`. With a preconditioner inside both sides, the residual is about the error.
pub(super) fn gmres(
    mut apply: impl FnMut(&[f64], &mut [f64]),
    mut right: Array1<f64>,
    reduction: f64,
    floor: f64,
) -> Solution {
    let size = right.len();
    let mut times = |vector: &Array1<f64>| {
        let mut out = vec![0.0; size];
        apply(vector.as_slice().unwrap_or_default(), &mut out);
        Array1::from(out)
    };
    // Squares of the user's numbers could overflow.
    let unit = right.fold(f64::MIN_POSITIVE, |most, entry| most.max(entry.abs()));
    right /= unit;
    let first = norm(&right);
    let target = (reduction * first).max(floor / unit * (size as f64).sqrt());
    let (mut vector, mut iterations, mut left) = (Array1::zeros(size), 0, first);
    while left > target && iterations < MAX_ITERATIONS {
        let residual = if iterations == 0 { right.clone() } else { &right - &times(&vector) };
        // The Hessenberg matrix is kept as a triangle, by the Givens rotations that also turn `projected`.
        let mut projected = vec![norm(&residual)];
        let mut basis = vec![residual / projected[0]];
        let (mut columns, mut rotations) = (Vec::<Vec<f64>>::new(), Vec::<(f64, f64)>::new());
        for k in 0..RESTART {
            let mut next = times(&basis[k]);
            let mut column: Vec<f64> = basis.iter().map(|earlier| remove(&mut next, earlier)).collect();
            for (row, &(cos, sin)) in rotations.iter().enumerate() {
                let (a, b) = (column[row], column[row + 1]);
                (column[row], column[row + 1]) = (cos * a + sin * b, cos * b - sin * a);
            }
            let length = norm(&next);
            let diagonal = column[k].hypot(length);
            let (cos, sin) = (column[k] / diagonal, length / diagonal);
            column[k] = diagonal;
            projected.push(-sin * projected[k]);
            projected[k] *= cos;
            rotations.push((cos, sin));
            columns.push(column);
            (iterations, left) = (iterations + 1, projected[k + 1].abs());
            if left <= target || left.is_nan() {
                break;
            }
            basis.push(next * (1.0 / length));
        }
        for (k, column) in columns.iter().enumerate().rev() {
            let weight = projected[k] / column[k];
            projected.iter_mut().zip(column).for_each(|(entry, above)| *entry -= weight * above);
            vector.scaled_add(weight, &basis[k]);
        }
    }
    if first.is_nan() {
        vector = right;
    }
    let reduction = if first > 0.0 { left / first } else { 0.0 };
    Solution { vector: vector * unit, iterations, reduction, has_converged: left <= target }
}

fn norm(vector: &Array1<f64>) -> f64 {
    vector.dot(vector).sqrt()
}

/// Takes the part along the unit vector `direction` out of `vector`, and returns its size.
fn remove(vector: &mut Array1<f64>, direction: &Array1<f64>) -> f64 {
    let part = vector.dot(direction);
    vector.scaled_add(-part, direction);
    part
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `diagonal` on the diagonal, and -1 above it, round the corner.
    fn cyclic(diagonal: f64) -> impl Fn(&[f64], &mut [f64]) {
        move |x, out| (0..x.len()).for_each(|k| out[k] = diagonal * x[k] - x[(k + 1) % x.len()])
    }

    #[test]
    fn it_converges_across_restarts() {
        let exact = Array1::from_shape_fn(90, |k| ((k * k) as f64).sin());
        let mut right = vec![0.0; 90];
        cyclic(1.5)(exact.as_slice().unwrap(), &mut right);
        let solution = gmres(cyclic(1.5), right.into(), 1e-12, 0.0);
        assert!(solution.has_converged && solution.iterations > RESTART);
        assert!(norm(&(solution.vector - exact)) < 1e-10);
    }

    #[test]
    fn it_says_when_it_has_not_converged() {
        let right = Array1::from_shape_fn(90, |k| f64::from(k == 0));
        assert!(!gmres(cyclic(1e-3), right, 1e-6, 0.0).has_converged);
    }
}
