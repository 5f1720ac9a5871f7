//! Where on an infinite domain the data are largest. A grid that starts elsewhere could step right over that place.

use crate::problem::{Contact, Problem};

/// The data are looked at from the first of these distances to the second, each point 1% further than the last.
const DISTANCES: (f64, f64) = (1e-3, 1e6);
const RATIO: f64 = 1.01;

/// A peak stands out by this part of its size from what is nearer, and from what is furthest.
const PROMINENCE: f64 = 1e-3;

/// Strides towards the top of a peak; the last is a billionth of its distance.
const CLIMBS: i32 = 24;

/// The peaks of the lower obstacle, the source and the initial data, and the trough of the upper obstacle.
pub(super) fn of(problem: &(dyn Problem + 'static)) -> Vec<f64> {
    let ((from, to), t) = (problem.domain(), problem.end_time().unwrap_or(0.0));
    let origin = [from, to].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
    let data: [&dyn Fn(f64) -> f64; 4] = [
        &|x| problem.bound(Contact::Lower, t, x.into()).value(),
        &|x| -problem.bound(Contact::Upper, t, x.into()).value(),
        &|x| problem.coefficients(t, x).source.abs(),
        &|x| problem.end_time().map_or(0.0, |_| problem.initial(x).abs()),
    ];
    let directions = [from, to].into_iter().filter(|end| end.is_infinite()).map(f64::signum);
    directions
        .flat_map(|direction| data.map(|function| peak(function, origin, direction)))
        .flatten()
        .collect()
}

fn peak(function: &dyn Fn(f64) -> f64, origin: f64, direction: f64) -> Option<f64> {
    let distances = std::iter::successors(Some(DISTANCES.0), |distance| Some(distance * RATIO));
    let places = distances
        .take_while(|&distance| distance < DISTANCES.1)
        .map(|distance| origin + direction * distance);
    let samples: Vec<(f64, f64)> =
        places.map(|x| (x, function(x))).filter(|(_, value)| value.is_finite()).collect();
    let stands_out = |high: f64, low: f64| high - low > PROMINENCE * high.abs();
    let (x, height) =
        samples.iter().copied().reduce(|best, next| if stands_out(next.1, best.1) { next } else { best })?;
    let is_peak = [samples[0], samples[samples.len() - 1]].iter().all(|end| stands_out(height, end.1));
    // Climbs on from there, with strides that halve.
    let strides = (1..=CLIMBS).map(|halvings| (RATIO - 1.0) * (x - origin) / f64::from(halvings).exp2());
    let climb = |x: f64, stride: f64| {
        [x - stride, x + stride].into_iter().find(|&next| function(next) > function(x)).unwrap_or(x)
    };
    is_peak.then(|| strides.fold(x, climb))
}
