//! Four lanes in AVX2, with FMA.
//!
//! Safety: the intrinsics need only that the processor has AVX2 and FMA. The type is private to `lanes`, and
//! `InstructionSet::run` hands it out only after it has checked that.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::*;
use crate::numerics::real::{EXPONENT_BIAS, FRACTION_BITS, ROUNDER};

#[derive(Clone, Copy)]
pub(super) struct Avx2(__m256d);

arithmetic!(Avx2, |a, b| Add add Self(unsafe { _mm256_add_pd(a.0, b.0) }));
arithmetic!(Avx2, |a, b| Sub sub Self(unsafe { _mm256_sub_pd(a.0, b.0) }));
arithmetic!(Avx2, |a, b| Mul mul Self(unsafe { _mm256_mul_pd(a.0, b.0) }));
arithmetic!(Avx2, |a, b| Div div Self(unsafe { _mm256_div_pd(a.0, b.0) }));

impl Neg for Avx2 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::from(-0.0) - self
    }
}

impl From<f64> for Avx2 {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self(unsafe { _mm256_set1_pd(value) })
    }
}

impl Real for Avx2 {
    #[inline(always)]
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self(unsafe { _mm256_blendv_pd(otherwise.0, then.0, _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, bound.0)) })
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(unsafe { _mm256_andnot_pd(Self::from(-0.0).0, self.0) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(unsafe { _mm256_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        unsafe {
            let biased =
                _mm256_add_epi64(_mm256_castpd_si256(self.0), _mm256_set1_epi64x(EXPONENT_BIAS as i64));
            Self(_mm256_castsi256_pd(_mm256_slli_epi64::<FRACTION_BITS>(biased)))
        }
    }

    #[inline(always)]
    fn exponent(self) -> Self {
        unsafe {
            let biased = _mm256_castsi256_pd(_mm256_srli_epi64::<FRACTION_BITS>(_mm256_castpd_si256(self.0)));
            Self(_mm256_or_pd(biased, Self::from(ROUNDER).0)) - (ROUNDER + EXPONENT_BIAS as f64)
        }
    }

    #[inline(always)]
    fn plus(self, a: Self, b: impl Into<Self>) -> Self {
        Self(unsafe { _mm256_fmadd_pd(a.0, b.into().0, self.0) })
    }

    #[inline(always)]
    fn minus(self, a: Self, b: impl Into<Self>) -> Self {
        Self(unsafe { _mm256_fnmadd_pd(a.0, b.into().0, self.0) })
    }

    #[inline(always)]
    fn at_least(self, bound: impl Into<Self>) -> Self {
        Self(unsafe { _mm256_max_pd(bound.into().0, self.0) })
    }

    #[inline(always)]
    fn at_most(self, bound: impl Into<Self>) -> Self {
        Self(unsafe { _mm256_min_pd(bound.into().0, self.0) })
    }
}

impl Lanes for Avx2 {
    const COUNT: usize = 4;

    #[inline(always)]
    fn load(lanes: &[f64]) -> Self {
        Self(unsafe { transmute::<[f64; 4], __m256d>([lanes[0], lanes[1], lanes[2], lanes[3]]) })
    }

    #[inline(always)]
    fn store(self, lanes: &mut [f64]) {
        lanes[..4].copy_from_slice(&unsafe { transmute::<__m256d, [f64; 4]>(self.0) });
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        unsafe { transmute::<&__m256d, &[f64; 4]>(&self.0)[lane] }
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        let [a, b, c, d, ..] = self.lanes();
        a.at_least(b).at_least(c.at_least(d))
    }

    #[inline(always)]
    fn compiled<T>(work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,fma")]
        #[inline(never)]
        fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        unsafe { with_features(work) }
    }
}
