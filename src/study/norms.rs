//! Norms of errors, and the order at which they fall.

use ndarray::Array1;
use ndarray_linalg::Norm;
use ndarray_linalg::krylov::{MGS, Orthogonalizer};

/// The maximum norm; NaN if any entry is, which `norm_max` alone would pass over.
pub(crate) fn largest(errors: &Array1<f64>) -> f64 {
    if errors.iter().any(|error| error.is_nan()) { f64::NAN } else { errors.norm_max() }
}

/// The `p` of the least-squares fit `error = C size^-p` to `(size, error)` pairs, on logarithmic axes.
pub(crate) fn fitted_order(points: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
    let logarithms = points.into_iter().map(|(size, error)| (size.ln(), error.ln()));
    let (sizes, errors): (Vec<f64>, Vec<f64>) = logarithms.filter(|(a, b)| (a + b).is_finite()).unzip();
    if sizes.len() < 2 {
        return None;
    }
    // With the columns [1, ln size] = Q R, the slope is (Q' ln error)[1] / R[1, 1].
    let mut basis = MGS::new(sizes.len(), 1e-9);
    basis.append(Array1::ones(sizes.len()));
    let column = basis.append(Array1::from(sizes));
    (!column.is_dependent()).then(|| -basis.coeff(Array1::from(errors))[1] / column.coeff()[1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_averages_the_ratios_and_passes_over_zeros() {
        let order = fitted_order([(10.0, 1.0), (100.0, 1e-2), (1000.0, 1e-8), (1e4, 0.0)]).unwrap();
        assert!((order - 4.0).abs() < 1e-12, "{order}");
        assert_eq!(fitted_order([(10.0, 1.0), (10.0, 0.1)]), None);
    }

    #[test]
    fn a_nan_is_not_passed_over() {
        assert_eq!(largest(&Array1::from(vec![1.0, -3.0])), 3.0);
        assert!(largest(&Array1::from(vec![1.0, f64::NAN])).is_nan());
    }
}
