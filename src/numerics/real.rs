//! One arithmetic for a number and for a vector of numbers.
//!
//! All of it is inlined, to take on the caller's instruction set.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The bits of a number's fraction, and the bias of its exponent.
pub(super) const FRACTION_BITS: i32 = 52;
pub(super) const EXPONENT_BIAS: u64 = 1023;

/// Adding it rounds a number to a whole one, and leaves that in the low bits.
pub(super) const ROUNDER: f64 = 1.5 * (1u64 << FRACTION_BITS) as f64;

pub(crate) trait Real:
    Copy
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// `if self < bound { then } else { otherwise }`, in each lane.
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self;

    fn abs(self) -> Self;

    fn sqrt(self) -> Self;

    /// `2^n`, given `n + ROUNDER`.
    fn power_of_two(self) -> Self;

    /// `floor(log2(self))` of a positive number.
    fn exponent(self) -> Self;

    /// `self + a b`, in one instruction where there is one.
    #[inline(always)]
    fn plus(self, a: Self, b: impl Into<Self>) -> Self {
        self + a * b.into()
    }

    /// `self - a b`, likewise.
    #[inline(always)]
    fn minus(self, a: Self, b: impl Into<Self>) -> Self {
        self - a * b.into()
    }

    /// A NaN stays one.
    #[inline(always)]
    fn at_least(self, bound: impl Into<Self>) -> Self {
        let bound = bound.into();
        self.if_below(bound, bound, self)
    }

    #[inline(always)]
    fn at_most(self, bound: impl Into<Self>) -> Self {
        let bound = bound.into();
        bound.if_below(self, bound, self)
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        Self::from(1.0) / self
    }
}

impl Real for f64 {
    #[inline(always)]
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        if self < bound { then } else { otherwise }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        f64::from_bits(self.to_bits().wrapping_add(EXPONENT_BIAS) << FRACTION_BITS)
    }

    #[inline(always)]
    fn exponent(self) -> Self {
        f64::from_bits(self.to_bits() >> FRACTION_BITS | ROUNDER.to_bits()) - (ROUNDER + EXPONENT_BIAS as f64)
    }
}
