//! Eight lanes in AVX-512.
//!
//! Safety: as for `avx2`, with AVX-512F.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::*;
use crate::numerics::real::{EXPONENT_BIAS, FRACTION_BITS};

#[derive(Clone, Copy)]
pub(super) struct Avx512(__m512d);

arithmetic!(Avx512, |a, b| Add add Self(unsafe { _mm512_add_pd(a.0, b.0) }));
arithmetic!(Avx512, |a, b| Sub sub Self(unsafe { _mm512_sub_pd(a.0, b.0) }));
arithmetic!(Avx512, |a, b| Mul mul Self(unsafe { _mm512_mul_pd(a.0, b.0) }));
arithmetic!(Avx512, |a, b| Div div Self(unsafe { _mm512_div_pd(a.0, b.0) }));

impl Neg for Avx512 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::from(-0.0) - self
    }
}

impl From<f64> for Avx512 {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self(unsafe { _mm512_set1_pd(value) })
    }
}

impl Real for Avx512 {
    #[inline(always)]
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self(unsafe {
            _mm512_mask_blend_pd(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, bound.0), otherwise.0, then.0)
        })
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(unsafe { _mm512_abs_pd(self.0) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(unsafe { _mm512_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        unsafe {
            let biased =
                _mm512_add_epi64(_mm512_castpd_si512(self.0), _mm512_set1_epi64(EXPONENT_BIAS as i64));
            Self(_mm512_castsi512_pd(_mm512_slli_epi64::<{ FRACTION_BITS as u32 }>(biased)))
        }
    }

    #[inline(always)]
    fn exponent(self) -> Self {
        Self(unsafe { _mm512_getexp_pd(self.0) })
    }

    #[inline(always)]
    fn plus(self, a: Self, b: impl Into<Self>) -> Self {
        Self(unsafe { _mm512_fmadd_pd(a.0, b.into().0, self.0) })
    }

    #[inline(always)]
    fn minus(self, a: Self, b: impl Into<Self>) -> Self {
        Self(unsafe { _mm512_fnmadd_pd(a.0, b.into().0, self.0) })
    }

    #[inline(always)]
    fn at_least(self, bound: impl Into<Self>) -> Self {
        Self(unsafe { _mm512_max_pd(bound.into().0, self.0) })
    }

    #[inline(always)]
    fn at_most(self, bound: impl Into<Self>) -> Self {
        Self(unsafe { _mm512_min_pd(bound.into().0, self.0) })
    }
}

impl Lanes for Avx512 {
    const COUNT: usize = 8;

    #[inline(always)]
    fn load(lanes: &[f64]) -> Self {
        Self(unsafe { _mm512_loadu_pd(lanes[..8].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, lanes: &mut [f64]) {
        lanes[..8].copy_from_slice(&unsafe { transmute::<__m512d, [f64; 8]>(self.0) });
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        unsafe { transmute::<&__m512d, &[f64; 8]>(&self.0)[lane] }
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        let [a, b, c, d, e, f, g, h, ..] = self.lanes();
        a.at_least(e).at_least(c.at_least(g)).at_least(b.at_least(f).at_least(d.at_least(h)))
    }

    #[inline(always)]
    fn compiled<T>(work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f")]
        #[inline(never)]
        fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        unsafe { with_features(work) }
    }
}
