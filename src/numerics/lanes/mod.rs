//! Several numbers that go through the same arithmetic, in the best instruction set that the processor has.
//!
//! No operation mixes lanes, so a lane's result never depends on its neighbours. Instruction sets differ by
//! rounding, since only some fuse a multiplication with an addition.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::real::Real;

/// The lanes of the widest vector.
pub(crate) const MOST_LANES: usize = 16;

pub(crate) trait Lanes: Real {
    const COUNT: usize;

    /// From the first `COUNT` numbers.
    fn load(lanes: &[f64]) -> Self;

    fn store(self, lanes: &mut [f64]);

    /// Runs `work` as a function of its own, compiled for this instruction set.
    ///
    /// Vector code is fast only if it is inlined into such a function, so mark the closure `#[inline(always)]`.
    #[inline(never)]
    fn compiled<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    fn largest(self) -> f64;

    #[inline(always)]
    fn smallest(self) -> f64 {
        -(-self).largest()
    }

    #[inline(always)]
    fn from_fn(lane: impl Fn(usize) -> f64) -> Self {
        let mut lanes = [0.0; MOST_LANES];
        for (index, value) in lanes[..Self::COUNT].iter_mut().enumerate() {
            *value = lane(index);
        }
        Self::load(&lanes)
    }

    /// A number from each of up to `COUNT` items. Spare lanes repeat the last.
    #[inline(always)]
    fn of<T>(items: &[T], number: impl Fn(&T) -> f64) -> Self {
        Self::from_fn(|lane| number(&items[lane.min(items.len() - 1)]))
    }

    /// The first `COUNT` are this vector's.
    #[inline(always)]
    fn lanes(self) -> [f64; MOST_LANES] {
        let mut lanes = [0.0; MOST_LANES];
        self.store(&mut lanes);
        lanes
    }

    fn lane(&self, lane: usize) -> f64;
}

/// Work that can be done in any instruction set.
pub(crate) trait Vectorised {
    type Output;

    fn run<V: Lanes>(self) -> Self::Output;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum InstructionSet {
    /// What every processor of the target has: SSE2 on x86-64, NEON on ARM.
    Portable,
    /// AVX2 with fused multiply-add, if the processor has them.
    Avx2,
    /// AVX-512 if the processor has it, and otherwise AVX2. The two give the same bits.
    Widest,
}

impl InstructionSet {
    #[cfg(test)]
    pub const ALL: [Self; 3] = [Self::Portable, Self::Avx2, Self::Widest];

    /// For so few items the widest vectors would be half empty, and on many processors slower.
    pub fn for_items(self, count: usize) -> Self {
        if self == Self::Widest && count <= MOST_LANES / 2 { Self::Avx2 } else { self }
    }

    pub fn run<W: Vectorised>(self, work: W) -> W::Output {
        #[cfg(target_arch = "x86_64")]
        if self != Self::Portable && is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            if self == Self::Widest && is_x86_feature_detected!("avx512f") {
                return work.run::<Pair<avx512::Avx512>>();
            }
            return work.run::<Pair<avx2::Avx2>>();
        }
        work.run::<Pair<f64>>()
    }
}

impl Lanes for f64 {
    const COUNT: usize = 1;

    #[inline(always)]
    fn load(lanes: &[f64]) -> Self {
        lanes[0]
    }

    #[inline(always)]
    fn store(self, lanes: &mut [f64]) {
        lanes[0] = self;
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        self
    }
}

/// The four operators, from one expression each in the operands `a` and `b`.
macro_rules! arithmetic {
    ($vector:ty $(where $half:ident)?, |$a:ident, $b:ident| $operator:ident $method:ident $result:expr) => {
        impl$(<$half: Real>)? $operator for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $result
            }
        }

        impl$(<$half: Real>)? $operator<f64> for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::from(other))
            }
        }
    };
}

/// Two vectors as one. Each fills the time in which the other waits for a result.
#[derive(Clone, Copy)]
struct Pair<H>(H, H);

arithmetic!(Pair<H> where H, |a, b| Add add Pair(a.0 + b.0, a.1 + b.1));
arithmetic!(Pair<H> where H, |a, b| Sub sub Pair(a.0 - b.0, a.1 - b.1));
arithmetic!(Pair<H> where H, |a, b| Mul mul Pair(a.0 * b.0, a.1 * b.1));
arithmetic!(Pair<H> where H, |a, b| Div div Pair(a.0 / b.0, a.1 / b.1));

/// Methods that a pair passes on to each half.
macro_rules! by_halves {
    ($($method:ident($($operand:ident: $kind:ty),*);)*) => {$(
        #[inline(always)]
        fn $method(self, $($operand: $kind),*) -> Self {
            $(let $operand: Self = $operand.into();)*
            Pair(self.0.$method($($operand.0),*), self.1.$method($($operand.1),*))
        }
    )*};
}

impl<H: Real> Neg for Pair<H> {
    type Output = Self;
    by_halves!(neg(););
}

impl<H: Real> From<f64> for Pair<H> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self(value.into(), value.into())
    }
}

impl<H: Real> Real for Pair<H> {
    by_halves! {
        if_below(bound: Self, then: Self, otherwise: Self);
        abs();
        sqrt();
        power_of_two();
        exponent();
        plus(a: Self, b: impl Into<Self>);
        minus(a: Self, b: impl Into<Self>);
        at_least(bound: impl Into<Self>);
        at_most(bound: impl Into<Self>);
    }
}

impl<H: Lanes> Lanes for Pair<H> {
    const COUNT: usize = 2 * H::COUNT;

    #[inline(always)]
    fn load(lanes: &[f64]) -> Self {
        Self(H::load(lanes), H::load(&lanes[H::COUNT..]))
    }

    #[inline(always)]
    fn store(self, lanes: &mut [f64]) {
        self.0.store(lanes);
        self.1.store(&mut lanes[H::COUNT..]);
    }

    #[inline(always)]
    fn compiled<T>(work: impl FnOnce() -> T) -> T {
        H::compiled(work)
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        if lane < H::COUNT { &self.0 } else { &self.1 }.lane(lane % H::COUNT)
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        self.0.at_least(self.1).largest()
    }
}

// These come after `arithmetic!`, which they use.
#[cfg(target_arch = "x86_64")]
mod avx2;

#[cfg(target_arch = "x86_64")]
mod avx512;
