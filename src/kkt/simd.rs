//! One number for each of `W` like nodes, and the run-time choice of instruction set.
//!
//! Nothing here fuses a multiplication with an addition, so every instruction set gives the same bits.

use bytemuck::{Pod, Zeroable};
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// Lanes in a wide batch.
pub(crate) const WIDE: usize = 8;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Lanes<const W: usize>(pub [f64; W]);

/// Runs `work`, which must be inlined, compiled for the best instruction set of this processor.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
pub(crate) fn lanes<const W: usize>(values: &[f64]) -> &[Lanes<W>] {
    bytemuck::cast_slice(values)
}

#[inline(always)]
pub(crate) fn lanes_mut<const W: usize>(values: &mut [f64]) -> &mut [Lanes<W>] {
    bytemuck::cast_slice_mut(values)
}

/// Evaluates `$body`, vectorised, with the constant `$W` set to the width of a batch or run.
macro_rules! with_width {
    ($batch:expr, $W:ident => $body:expr) => {
        if $batch.wide {
            const $W: usize = $crate::kkt::WIDE;
            $crate::kkt::vectorised(
                #[inline(always)]
                || $body,
            )
        } else {
            const $W: usize = 1;
            $body
        }
    };
}
pub(crate) use with_width;

impl<const W: usize> Lanes<W> {
    pub const ZERO: Self = Self([0.0; W]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; W])
    }

    /// The first `W` of `values`.
    #[inline(always)]
    pub fn load(values: &[f64]) -> Self {
        lanes(&values[..W])[0]
    }

    #[inline(always)]
    pub fn zip(mut self, other: impl Into<Self>, combine: impl Fn(f64, f64) -> f64) -> Self {
        let other = other.into();
        for lane in 0..W {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        self.zip(self, |value, _| change(value))
    }

    /// Assigns. In a loop over wide values, prefer it to `=`: the fence emits no code, but stops the compiler
    /// from vectorising that loop a second time, across its iterations, with gathers several times slower.
    #[inline(always)]
    pub fn set(&mut self, value: Self) {
        *self = value;
        if W > 1 {
            std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::Release);
        }
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.map(f64::abs)
    }

    /// Keeps `self` where `other` is NaN. Unlike `f64::max` this is one instruction.
    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        self.zip(other, |own, other| if other > own { other } else { own })
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        self.zip(other, |own, other| if other < own { other } else { own })
    }

    /// Combines the first `live` lanes pairwise. Zero stands in for the others.
    #[inline(always)]
    fn fold(mut self, live: usize, combine: impl Fn(f64, f64) -> f64) -> f64 {
        if live < W {
            self.0[live..].fill(0.0);
        }
        for half in [4, 2, 1].into_iter().filter(|&half| half < W) {
            for lane in 0..half {
                self.0[lane] = combine(self.0[lane], self.0[lane + half]);
            }
        }
        self.0[0]
    }

    /// The sum of the first `live` lanes.
    #[inline(always)]
    pub fn sum(self, live: usize) -> f64 {
        self.fold(live, |a, b| a + b)
    }

    /// The largest of the first `live` lanes, none of which is negative.
    #[inline(always)]
    pub fn largest(self, live: usize) -> f64 {
        self.fold(live, |a, b| if b > a { b } else { a })
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        Self::splat(1.0) / self
    }
}

impl<const W: usize> Default for Lanes<W> {
    #[inline(always)]
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const W: usize> From<f64> for Lanes<W> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::splat(value)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $op:tt,)*) => {$(
        impl<const W: usize, T: Into<Self>> $trait<T> for Lanes<W> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.zip(other, |own, other| own $op other)
            }
        }
    )*};
}

operators! { Add add +, Sub sub -, Mul mul *, Div div /, }

impl<const W: usize> AddAssign for Lanes<W> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.set(*self + other);
    }
}

impl<const W: usize> SubAssign for Lanes<W> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        self.set(*self - other);
    }
}

impl<const W: usize> Neg for Lanes<W> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.map(|value| -value)
    }
}
