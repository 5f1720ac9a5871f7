//! Truncated Taylor series, which carry exact derivatives through a formula.

use std::array::from_fn;
use std::f64::consts::FRAC_2_SQRT_PI;
use std::ops::{Add, Div, Mul, Neg, Sub};

const TERMS: usize = 5;
const FACTORIAL: [f64; TERMS] = [1.0, 1.0, 2.0, 6.0, 24.0];

/// A value with its first four derivatives.
///
/// Write a formula on jets as on numbers, and the derivatives come out exact:
///
/// ```
/// use freebound::Jet;
///
/// let x = Jet::variable(2.0);
/// let cube = 1.0 - x.powi(3);
/// assert_eq!((cube.value(), cube.derivative(1), cube.derivative(2)), (-7.0, -12.0, -12.0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Jet([f64; TERMS]);

impl Jet {
    /// A number that does not depend on the variable.
    pub fn constant(value: f64) -> Self {
        Self([value, 0.0, 0.0, 0.0, 0.0])
    }

    /// The variable itself, at `value`.
    pub fn variable(value: f64) -> Self {
        Self([value, 1.0, 0.0, 0.0, 0.0])
    }

    /// The value.
    pub fn value(self) -> f64 {
        self.0[0]
    }

    /// The derivative of this order; NaN past the fourth.
    pub fn derivative(self, order: usize) -> f64 {
        self.0.get(order).map_or(f64::NAN, |c| c * FACTORIAL[order])
    }

    /// `f(self)`, given the value and first four derivatives of `f` at `self.value()`.
    #[inline]
    pub fn chain(self, derivatives: [f64; 5]) -> Self {
        // A constant stays one even where f has no derivative, as sqrt at 0.
        if self.is_constant() { Self::constant(derivatives[0]) } else { self.compose(derivatives) }
    }

    fn compose(self, derivatives: [f64; 5]) -> Self {
        let mut result = Self::constant(derivatives[0]);
        let mut offset = self;
        offset.0[0] = 0.0;
        let mut power = offset;
        for order in 1..TERMS {
            for k in order..TERMS {
                result.0[k] += derivatives[order] / FACTORIAL[order] * power.0[k];
            }
            power = power * offset;
        }
        result
    }

    pub(crate) fn is_constant(self) -> bool {
        self.0[1..].iter().all(|&c| c == 0.0)
    }

    pub(crate) fn from_derivatives(derivatives: [f64; 5]) -> Self {
        Self(from_fn(|k| derivatives[k] / FACTORIAL[k]))
    }

    /// From Taylor coefficients.
    pub(crate) fn from_coefficients(coefficients: [f64; 5]) -> Self {
        Self(coefficients)
    }

    pub(crate) fn derivatives(self) -> [f64; 5] {
        from_fn(|k| self.derivative(k))
    }

    /// `e^self`.
    pub fn exp(self) -> Self {
        self.chain([self.value().exp(); TERMS])
    }

    /// The natural logarithm.
    pub fn ln(self) -> Self {
        let r = self.value().recip();
        self.chain([self.value().ln(), r, -r * r, 2.0 * r.powi(3), -6.0 * r.powi(4)])
    }

    /// The square root.
    pub fn sqrt(self) -> Self {
        let (root, r) = (self.value().sqrt(), self.value().recip());
        let slope = 0.5 / root;
        self.chain([root, slope, -0.5 * slope * r, 0.75 * slope * r * r, -1.875 * slope * r.powi(3)])
    }

    /// `self` to a whole power.
    pub fn powi(self, exponent: i32) -> Self {
        self.powf(exponent.into())
    }

    /// `self` to a constant power.
    pub fn powf(self, exponent: f64) -> Self {
        let mut factor = 1.0;
        self.chain(from_fn(|k| {
            let power = exponent - k as f64;
            // Derivatives past a whole exponent vanish, also at 0, where the power is infinite.
            let derivative = if factor == 0.0 { 0.0 } else { factor * self.value().powf(power) };
            factor *= power;
            derivative
        }))
    }

    /// The sine.
    pub fn sin(self) -> Self {
        let (s, c) = self.value().sin_cos();
        self.chain([s, c, -s, -c, s])
    }

    /// The cosine.
    pub fn cos(self) -> Self {
        let (s, c) = self.value().sin_cos();
        self.chain([c, -s, -c, s, c])
    }

    /// The tangent.
    pub fn tan(self) -> Self {
        self.riccati(self.value().tan(), 1.0)
    }

    /// The hyperbolic sine.
    pub fn sinh(self) -> Self {
        let (s, c) = (self.value().sinh(), self.value().cosh());
        self.chain([s, c, s, c, s])
    }

    /// The hyperbolic cosine.
    pub fn cosh(self) -> Self {
        let (s, c) = (self.value().sinh(), self.value().cosh());
        self.chain([c, s, c, s, c])
    }

    /// The hyperbolic tangent.
    pub fn tanh(self) -> Self {
        self.riccati(self.value().tanh(), -1.0)
    }

    /// The function with value `f` and `f' = 1 + sign f^2`.
    fn riccati(self, f: f64, sign: f64) -> Self {
        let d1 = 1.0 + sign * f * f;
        let d2 = 2.0 * sign * f * d1;
        let d3 = 2.0 * sign * (d1 * d1 + f * d2);
        self.chain([f, d1, d2, d3, 2.0 * sign * (3.0 * d1 * d2 + f * d3)])
    }

    /// The error function.
    pub fn erf(self) -> Self {
        self.gaussian_integral(libm::erf(self.value()), FRAC_2_SQRT_PI)
    }

    /// `1 - erf(self)`, without cancellation.
    pub fn erfc(self) -> Self {
        self.gaussian_integral(libm::erfc(self.value()), -FRAC_2_SQRT_PI)
    }

    /// The function with this value and the derivative `scale exp(-x^2)`.
    fn gaussian_integral(self, value: f64, scale: f64) -> Self {
        let x = self.value();
        let d1 = scale * (-x * x).exp();
        self.chain([value, d1, -2.0 * x * d1, (4.0 * x * x - 2.0) * d1, (12.0 - 8.0 * x * x) * x * d1])
    }

    /// `exp(self^2) erfc(self)`, without overflow or cancellation for large arguments.
    pub fn erfcx(self) -> Self {
        /// From here on, the continued fraction below reaches full precision with this many terms.
        const FAR: (f64, u32) = (2.0, 80);
        // f' = 2 x f - 2 / sqrt(pi), and so f[k+1] = 2 x f[k] + 2 k f[k-1] for the derivatives.
        let (x, mut f) = (self.value(), [0.0; TERMS]);
        if x < FAR.0 {
            f[0] = (x * x).exp() * libm::erfc(x);
            f[1] = 2.0 * x * f[0] - FRAC_2_SQRT_PI;
            (1..TERMS - 1).for_each(|k| f[k + 1] = 2.0 * (x * f[k] + k as f64 * f[k - 1]));
        } else {
            // Forwards the recurrence cancels, so run it backwards on the ratios f[k] / f[k-1].
            let mut ratio = 0.0;
            for k in (1..=FAR.1).rev() {
                ratio = 2.0 * f64::from(k) / (ratio - 2.0 * x);
                f[(k as usize).min(TERMS - 1)] = ratio;
            }
            f[0] = FRAC_2_SQRT_PI / (2.0 * x - ratio);
            (1..TERMS).for_each(|k| f[k] *= f[k - 1]);
        }
        self.chain(f)
    }

    /// `e^self - 1`, without cancellation.
    pub fn exp_m1(self) -> Self {
        self.antiderivative(self.value().exp_m1(), Self::exp)
    }

    /// `ln(1 + self)`, without cancellation.
    pub fn ln_1p(self) -> Self {
        self.antiderivative(self.value().ln_1p(), |x| 1.0 / (1.0 + x))
    }

    /// The inverse tangent.
    pub fn atan(self) -> Self {
        self.antiderivative(self.value().atan(), |x| 1.0 / (1.0 + x * x))
    }

    /// The inverse sine.
    pub fn asin(self) -> Self {
        self.antiderivative(self.value().asin(), |x| ((1.0 - x) * (1.0 + x)).powf(-0.5))
    }

    /// The inverse cosine.
    pub fn acos(self) -> Self {
        self.antiderivative(self.value().acos(), |x| -((1.0 - x) * (1.0 + x)).powf(-0.5))
    }

    /// The inverse hyperbolic sine.
    pub fn asinh(self) -> Self {
        self.antiderivative(libm::asinh(self.value()), |x| (1.0 + x * x).powf(-0.5))
    }

    /// The inverse hyperbolic cosine.
    pub fn acosh(self) -> Self {
        let value = if self.value() < 1.0 { f64::NAN } else { libm::acosh(self.value()) };
        self.antiderivative(value, |x| ((x - 1.0) * (x + 1.0)).powf(-0.5))
    }

    /// The inverse hyperbolic tangent.
    pub fn atanh(self) -> Self {
        self.antiderivative(libm::atanh(self.value()), |x| 1.0 / ((1.0 - x) * (1.0 + x)))
    }

    /// The function with this value at `self`, and this derivative.
    fn antiderivative(self, value: f64, derivative: fn(Self) -> Self) -> Self {
        if self.is_constant() {
            return value.into();
        }
        let [d1, d2, d3, d4, _] = derivative(Self::variable(self.value())).derivatives();
        self.compose([value, d1, d2, d3, d4])
    }

    /// -1, 0 or 1, as the value is negative, zero or positive.
    pub fn sign(self) -> Self {
        Self::constant(if self.value() == 0.0 { 0.0 } else { self.value().signum() })
    }

    /// The absolute value.
    pub fn abs(self) -> Self {
        if self.value() < 0.0 { -self } else { self }
    }

    /// The jet with the larger value; NaN if either is.
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        if other.value() > self.value() || other.value().is_nan() { other } else { self }
    }

    /// The jet with the smaller value; NaN if either is.
    pub fn min(self, other: impl Into<Self>) -> Self {
        -(-self).max(-other.into())
    }
}

impl From<f64> for Jet {
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}

impl Neg for Jet {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.map(Neg::neg))
    }
}

impl Add for Jet {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] + other.0[k]))
    }
}

impl Sub for Jet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] - other.0[k]))
    }
}

impl Mul for Jet {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let ([a0, a1, a2, a3, a4], [b0, b1, b2, b3, b4]) = (self.0, other.0);
        Self([
            a0 * b0,
            a0 * b1 + a1 * b0,
            a0 * b2 + a1 * b1 + a2 * b0,
            a0 * b3 + a1 * b2 + a2 * b1 + a3 * b0,
            a0 * b4 + a1 * b3 + a2 * b2 + a3 * b1 + a4 * b0,
        ])
    }
}

impl Div for Jet {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let mut quotient = self.0;
        for k in 0..TERMS {
            for i in 0..k {
                quotient[k] -= quotient[i] * other.0[k - i];
            }
            quotient[k] /= other.0[0];
        }
        Self(quotient)
    }
}

macro_rules! with_numbers {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator<f64> for Jet {
            type Output = Jet;
            #[inline]
            fn $method(self, other: f64) -> Jet {
                self.$method(Jet::constant(other))
            }
        }

        impl $operator<Jet> for f64 {
            type Output = Jet;
            fn $method(self, other: Jet) -> Jet {
                Jet::constant(self).$method(other)
            }
        }
    )*};
}
with_numbers!(Add add, Sub sub, Mul mul, Div div);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_derivative_is_the_slope_of_the_one_before() {
        let formulas: [fn(Jet) -> Jet; 10] = [
            |x| (x * x).atan() + x.asin() * x.acos(),
            |x| x.asinh() * (1.0 + x).acosh() + x.atanh(),
            |x| x.exp_m1() * (x * x).ln_1p(),
            |x| (-x).erfcx() + x.erfcx() + (5.0 * x).erfcx(),
            |x| (x * x).exp() / (1.0 + x),
            |x| x.ln() * x.sqrt(),
            |x| x.sin() * x.cosh() + x.cos() * x.sinh(),
            |x| x.tan() + (2.0 * x).tanh(),
            |x| x.erf() * (x * x).erfc(),
            |x| (1.0 + x * x).powf(1.7) - x.powi(-2),
        ];
        let (x, h) = (0.6, 1e-5);
        for formula in formulas {
            let at = |x| formula(Jet::variable(x));
            for k in 0..4 {
                let slope = (at(x + h).derivative(k) - at(x - h).derivative(k)) / (2.0 * h);
                let exact = at(x).derivative(k + 1);
                assert!((slope - exact).abs() < 1e-7 * (1.0 + exact.abs()), "{slope} {exact}");
            }
        }
    }

    #[test]
    fn erfcx_is_right_near_and_far() {
        for x in [-3.0, 0.0, 1.99, 2.0, 5.0, 20.0f64] {
            let direct = (x * x).exp() * libm::erfc(x);
            assert!((Jet::constant(x).erfcx().value() / direct - 1.0).abs() < 4e-15, "{x}");
        }
        // Far out it is 1 / (x sqrt(pi)).
        let (far, leading) = (Jet::variable(1e9).erfcx(), 0.5 * FRAC_2_SQRT_PI / Jet::variable(1e9));
        assert!((0..5).all(|k| (far.derivative(k) / leading.derivative(k) - 1.0).abs() < 1e-14), "{far:?}");
    }

    #[test]
    fn whole_powers_are_finite_at_zero() {
        assert_eq!(Jet::variable(0.0).powi(2).derivatives(), [0.0, 0.0, 2.0, 0.0, 0.0]);
    }
}
