//! The exponential, the logarithm and the normal distribution, without branches, so that they run in vector lanes.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI, LN_2, LOG2_E, SQRT_2};

use super::real::{ROUNDER, Real};

pub(crate) const FRAC_1_SQRT_2PI: f64 = FRAC_2_SQRT_PI * FRAC_1_SQRT_2 / 2.0;

/// `ln 2` in two parts; the first has so few bits that its multiples are exact.
const LN_2_HIGH: f64 = 744261117.0 / (1u64 << 30) as f64;
const LN_2_LOW: f64 = 8.893134238886677e-10;

/// `1 / (k + 1)!`.
const EXP_SERIES: [f64; 12] = {
    let mut series = [1.0; 12];
    let mut k = 1;
    while k < series.len() {
        series[k] = series[k - 1] / (k + 1) as f64;
        k += 1;
    }
    series
};

/// `2 / (2 k + 1)`, the series of `2 atanh(z) / z` in `z^2`.
const LN_SERIES: [f64; 10] = {
    let mut series = [2.0; 10];
    let mut k = 1;
    while k < series.len() {
        series[k] /= (2 * k + 1) as f64;
        k += 1;
    }
    series
};

/// A least-squares fit at Chebyshev points of `(d + 5) e^(d^2/2) N(-d)` in powers of `(d - 5) / (d + 5)`,
/// for `d` from 0 to 40. Its relative error is below 1e-13.
const TAIL_SERIES: [f64; 18] = [
    0.7691930497500719,
    -0.6653825028896753,
    0.4953056159682784,
    -0.31353315669885534,
    0.16502036622107585,
    -0.06911863811686868,
    0.02079506629889379,
    -0.0029933825051215225,
    -0.0007978677858308614,
    0.0005449289542965663,
    -5.937246415033866e-05,
    -4.985168744833392e-05,
    1.664497860913018e-05,
    4.130938808903486e-06,
    -2.6694280775978463e-06,
    -4.673134961213262e-07,
    3.0841825915537945e-07,
    8.127547338802358e-08,
];

/// Horner's rule on the even and the odd terms apart, which halves its latency.
#[inline(always)]
fn series<R: Real, const N: usize>(coefficients: &[f64; N], x: R) -> R {
    let square = x * x;
    let (mut even, mut odd) = (R::from(coefficients[N - 2]), R::from(coefficients[N - 1]));
    for k in (0..N / 2 - 1).rev() {
        even = R::from(coefficients[2 * k]).plus(even, square);
        odd = R::from(coefficients[2 * k + 1]).plus(odd, square);
    }
    even.plus(odd, x)
}

/// `(scale, excess)` with `e^x = scale (1 + excess)`. `x` is held within 600 of zero.
#[inline(always)]
fn split_exp<R: Real>(x: R) -> (R, R) {
    let x = x.at_least(-600.0).at_most(600.0);
    let rounded = R::from(ROUNDER).plus(x, LOG2_E);
    let doublings = rounded - ROUNDER;
    let rest = x.minus(doublings, LN_2_HIGH).minus(doublings, LN_2_LOW);
    (rounded.power_of_two(), rest * series(&EXP_SERIES, rest))
}

#[inline(always)]
pub(crate) fn exp<R: Real>(x: R) -> R {
    let (scale, excess) = split_exp(x);
    scale.plus(scale, excess)
}

/// `(e^x, e^x - 1)`, the second without cancellation.
#[inline(always)]
pub(crate) fn exp_and_exp_m1<R: Real>(x: R) -> (R, R) {
    let (scale, excess) = split_exp(x);
    (scale.plus(scale, excess), (scale - 1.0).plus(scale, excess))
}

/// `x` is held between 1e-300 and 1e300.
#[inline(always)]
pub(crate) fn ln<R: Real>(x: R) -> R {
    let x = x.at_least(1e-300).at_most(1e300);
    let doublings = (x * SQRT_2).exponent();
    let rest = x * (R::from(ROUNDER) - doublings).power_of_two();
    let z = (rest - 1.0) / (rest + 1.0);
    (z * series(&LN_SERIES, z * z)).plus(doublings, LN_2)
}

/// `e^(d^2/2) N(-|d|)`, where `N` is the normal distribution function.
#[inline(always)]
fn scaled_normal_tail<R: Real>(d: R) -> R {
    let reciprocal = (d.abs() + 5.0).inverse();
    series(&TAIL_SERIES, R::from(1.0).minus(reciprocal, 10.0)) * reciprocal
}

/// `scale N(d)`, given `gaussian = scale e^(-d^2/2)`.
#[inline(always)]
pub(crate) fn scaled_normal<R: Real>(d: R, scale: R, gaussian: R) -> R {
    let tail = gaussian * scaled_normal_tail(d);
    d.if_below(R::from(0.0), tail, scale - tail)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_maths_library() {
        for x in (-2000..2000).map(|k| (f64::from(k) / 300.0).powi(3)) {
            assert!((exp(x) - x.exp()).abs() <= 1e-15 * x.exp(), "{x}");
            assert!((exp_and_exp_m1(x).1 - x.exp_m1()).abs() <= 2e-15 * x.exp_m1().abs(), "{x}");
            assert!((ln(x.exp()) - x.exp().ln()).abs() <= 1e-15 * x.abs(), "{x}");
        }
        for d in (0..2000).map(|k| f64::from(k) / 100.0) {
            let exact = (d * d / 2.0).exp() * libm::erfc(d / 2.0f64.sqrt()) / 2.0;
            assert!((scaled_normal_tail(d) / exact - 1.0).abs() < 2e-13, "{d}");
        }
    }
}
