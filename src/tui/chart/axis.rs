//! Ranges that seldom change between frames, and labels with just enough digits.

use crate::report::chart::Chart;
use crate::report::scale::Scale;

/// Columns for the key beside a heat map: a shade and a value.
pub(super) const SHADE_KEY: u16 = 9;
/// A curve that passes a round end by this part of a unit does not add a whole unit.
const OVERSHOOT: f64 = 0.05;

/// The ranges to draw. That of `y` has round ends, so that a step seldom moves the whole picture.
/// If it is logarithmic, it reaches down to `floor` at least.
pub(super) fn scales(chart: &Chart, floor: f64) -> (Scale, Scale) {
    let (x, given) = chart.scales();
    if chart.y.range.is_some() {
        return (x, given);
    }
    if chart.y.is_log {
        return (x, chart.scale_of_peaks(floor));
    }
    let points = chart.series.iter().flat_map(|series| &series.points);
    let y = Scale::around(points.filter(|point| x.holds(point.0)).map(|point| point.1), false);
    let unit = 10f64.powf(((y.high - y.low) / 2.5).log10().floor());
    let low = ((y.low / unit + OVERSHOOT).floor() * unit).min(y.low);
    let high = ((y.high / unit - OVERSHOOT).ceil() * unit).max(y.high);
    (x, Scale::around([low, high], false))
}

/// At least two round values where that is possible, and about `wanted`, as places and labels.
pub(super) fn ticks(scale: Scale, wanted: usize) -> Vec<(f64, String)> {
    let tries = (wanted..wanted + 6).map(|most| scale.ticks(most));
    let values =
        tries.into_iter().find(|ticks| ticks.len() >= 2).unwrap_or_else(|| vec![scale.low, scale.high]);
    let step = values[1] - values[0];
    let size = scale.low.abs().max(scale.high.abs());
    let is_plain = if scale.is_log { scale.low >= 0.01 && size < 1e5 } else { (5e-3..1e6).contains(&size) };
    let labelled = |&value: &f64| {
        let step = if scale.is_log { step.min(value) } else { step };
        let step = if scale.is_log && size > 5.0 * scale.low { value } else { step };
        (scale.fraction(value).clamp(0.0, 1.0), label(value, step, is_plain))
    };
    values.iter().map(labelled).collect()
}

fn label(value: f64, step: f64, is_plain: bool) -> String {
    let exponent = |value: f64| (value.abs().log10() + 1e-9).floor();
    if value == 0.0 {
        "0".to_owned()
    } else if value == 1.0 && step >= 1.0 {
        "1".to_owned()
    } else if is_plain {
        format!("{value:.*}", (-exponent(step) as usize).min(17))
    } else {
        format!("{value:.*e}", ((exponent(value) - exponent(step)) as usize).min(17))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ends: [f64; 2], is_log: bool, wanted: usize) -> Vec<String> {
        ticks(Scale::around(ends, is_log), wanted).into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn labels_tell_ticks_apart() {
        assert_eq!(labels([-0.3, 0.5], false, 6), ["-0.2", "0", "0.2", "0.4"]);
        assert_eq!(labels([89.74805, 89.74835], false, 5), ["89.7481", "89.7482", "89.7483"]);
        assert_eq!(labels([0.0, 1.6e-7], false, 5), ["0", "5e-8", "1.0e-7", "1.5e-7"]);
        assert_eq!(labels([1e-9, 1e-3], true, 4), ["1e-8", "1e-6", "1e-4"]);
    }

    #[test]
    fn the_widest_and_narrowest_ranges_have_two_ticks() {
        for ends in [[0.0, 0.0], [f64::NAN, 1.0], [f64::MIN, f64::MAX], [1e-320, 2e-320]] {
            assert!(labels(ends, false, 2).len() >= 2 && labels(ends, true, 2).len() >= 2, "{ends:?}");
        }
    }
}
