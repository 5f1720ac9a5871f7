//! The obstacles beside a curve of `V`.

use crate::report::chart::{Mark, Series};
use crate::tui::chart::Plot;
use crate::tui::theme::Ink;

/// An obstacle is drawn this far from `V` at most, relative to the range of `V`, so as not to squeeze it flat.
const REACH: f64 = 0.5;

type Points = Vec<(f64, f64)>;

pub(super) struct Obstacles {
    /// What an only one is called.
    pub(super) name: &'static str,
    pub(super) lower: Option<Points>,
    pub(super) upper: Option<Points>,
}

pub(super) fn add_obstacles(
    plot: &mut Plot,
    values: &[(f64, f64)],
    Obstacles { name, lower, upper }: Obstacles,
) {
    let (least, most) =
        values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), v| (a.min(v.1), b.max(v.1)));
    let reach = if most > least { REACH * (most - least) } else { f64::MAX };
    let near = |(x, height): (f64, f64)| {
        (x, if (least - reach..=most + reach).contains(&height) { height } else { f64::NAN })
    };
    let names = if lower.is_some() && upper.is_some() { ["lower", "upper"] } else { [name; 2] };
    for ((points, name), glyph) in [lower, upper].into_iter().zip(names).zip(['.', '\'']) {
        plot.add(Series::new(name, Mark::Dashed, points.into_iter().flatten().map(near)), glyph, Ink::Given);
    }
}
