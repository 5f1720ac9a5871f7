//! Arrays as slices, for the sweeps that go node by node.

use ndarray::Array1;

/// For arrays that were allocated whole, and so are contiguous.
pub(crate) trait Contiguous {
    fn flat(&self) -> &[f64];
    fn flat_mut(&mut self) -> &mut [f64];
}

impl Contiguous for Array1<f64> {
    #[inline]
    fn flat(&self) -> &[f64] {
        self.as_slice().expect("an array that was allocated whole is contiguous")
    }

    #[inline]
    fn flat_mut(&mut self) -> &mut [f64] {
        self.as_slice_mut().expect("an array that was allocated whole is contiguous")
    }
}

/// The largest magnitude; NaN if any value is.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let larger = |most: f64, size: f64| if size > most || size.is_nan() { size } else { most };
    values.into_iter().map(f64::abs).fold(0.0, larger)
}
