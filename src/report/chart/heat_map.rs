//! A function of two variables on a grid, to be drawn in shades.

use super::axis::Axis;
use crate::report::scale::Scale;

/// `values[j * x.len() + i]` is at `(x[i], y[j])`. Both `x` and `y` increase, and have at least two nodes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct HeatMap {
    pub(crate) x: Vec<f64>,
    pub(crate) y: Vec<f64>,
    /// NaN is left blank.
    pub(crate) values: Vec<f64>,
    /// The name, the kind and the range of the shades.
    pub(crate) axis: Axis,
    /// Marked over the shades: first the contact with a lower obstacle, then that with an upper one.
    pub(crate) regions: Vec<Region>,
}

/// Some of the nodes of a heat map.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Region {
    pub(crate) name: String,
    /// In the order of the values.
    pub(crate) is_inside: Vec<bool>,
}

impl HeatMap {
    pub(crate) fn new(x: Vec<f64>, y: Vec<f64>, values: Vec<f64>, axis: Axis) -> Self {
        assert!(x.len() >= 2 && y.len() >= 2 && values.len() == x.len() * y.len());
        Self { x, y, values, axis, regions: Vec::new() }
    }

    pub(crate) fn with_region(mut self, name: impl Into<String>, is_inside: Vec<bool>) -> Self {
        assert_eq!(is_inside.len(), self.values.len());
        self.regions.push(Region { name: name.into(), is_inside });
        self
    }

    /// The range of the shades.
    pub(crate) fn scale(&self) -> Scale {
        self.axis
            .given_scale()
            .unwrap_or_else(|| Scale::around(self.values.iter().copied(), self.axis.is_log))
    }

    /// The width at which a map of this `height` has true proportions, but between half the `room` and all of it.
    pub(crate) fn width_for((x, y): (Scale, Scale), height: f64, room: f64) -> f64 {
        (height * (x.high - x.low) / (y.high - y.low)).max(0.5 * room).min(room)
    }

    /// By bilinear interpolation; `None` outside the grid.
    pub(crate) fn at(&self, x: f64, y: f64) -> Option<f64> {
        let ((i, across), (j, up)) = (cell(&self.x, x)?, cell(&self.y, y)?);
        let row = |j: usize| {
            let first = j * self.x.len() + i;
            (1.0 - across) * self.values[first] + across * self.values[first + 1]
        };
        Some((1.0 - up) * row(j) + up * row(j + 1))
    }

    /// The largest of the value at a point and those of the nodes within `reach` of it along each axis.
    pub(crate) fn peak_around(&self, x: f64, y: f64, reach: (f64, f64)) -> Option<f64> {
        let near = |nodes: &[f64], at: f64, reach: f64| {
            nodes.partition_point(|&node| node < at - reach)
                ..nodes.partition_point(|&node| node <= at + reach)
        };
        let columns = near(&self.x, x, reach.0);
        let nodes = near(&self.y, y, reach.1).flat_map(|j| &self.values[j * self.x.len()..][columns.clone()]);
        Some(nodes.copied().fold(self.at(x, y)?, f64::max))
    }

    /// The index of the region that holds the nearest node.
    pub(crate) fn region_at(&self, x: f64, y: f64) -> Option<usize> {
        let nearest = |(index, along): (usize, f64)| index + usize::from(along > 0.5);
        let node = nearest(cell(&self.y, y)?) * self.x.len() + nearest(cell(&self.x, x)?);
        self.regions.iter().position(|region| region.is_inside[node])
    }
}

/// The cell of `nodes` that holds `at`, and how far along it that is.
fn cell(nodes: &[f64], at: f64) -> Option<(usize, f64)> {
    let index = nodes.partition_point(|&node| node < at).clamp(1, nodes.len() - 1) - 1;
    let along = (at - nodes[index]) / (nodes[index + 1] - nodes[index]);
    (0.0..=1.0).contains(&along).then_some((index, along))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bilinear_function_is_read_exactly() {
        let (x, y) = (vec![0.0, 1.0, 3.0], vec![-1.0, 1.0]);
        let values = y.iter().flat_map(|y| x.iter().map(move |x| x * y + 2.0 * x)).collect();
        let map = HeatMap::new(x, y, values, Axis::linear("V"))
            .with_region("contact", vec![false, false, false, false, false, true]);
        assert_eq!([map.at(2.0, 0.5), map.at(0.0, -1.0), map.at(3.1, 0.0)], [Some(5.0), Some(0.0), None]);
        assert_eq!(map.peak_around(2.0, 0.5, (1.0, 0.5)), Some(9.0));
        assert_eq!([map.region_at(2.1, 0.1), map.region_at(1.9, 0.1)], [Some(0), None]);
    }
}
