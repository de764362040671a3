//! The arithmetic that the physics is written over: one scalar, or on the CPU a vector of them.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

use fearless_simd::SimdFloatElement;

use super::Components;
use super::components::single_number;

/// f32 or f64, as stored in arrays.
pub trait Real: SimdFloatElement + Components<Number = Self> + bytemuck::Pod + Send + Sync {
    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
}

macro_rules! real {
    ($($type:ty),*) => {$(
        impl Real for $type {
            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }
        }
    )*};
}
real!(f32, f64);

pub trait Arithmetic<Rhs>:
    Add<Rhs, Output = Self> + Sub<Rhs, Output = Self> + Mul<Rhs, Output = Self> + Div<Rhs, Output = Self> + Sized
{
}

impl<N, Rhs> Arithmetic<Rhs> for N where
    N: Add<Rhs, Output = N> + Sub<Rhs, Output = N> + Mul<Rhs, Output = N> + Div<Rhs, Output = N>
{
}

pub trait Number: Copy + Arithmetic<Self> + Arithmetic<f64> + Neg<Output = Self> {
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask>;

    fn splat(value: f64) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// `self * factor + term`, fused where the processor can.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn below(self, other: Self) -> Self::Mask;
    /// In the order of WGSL's `select`.
    fn select(otherwise: Self, chosen: Self, condition: Self::Mask) -> Self;
    fn any(mask: Self::Mask) -> bool;

    /// `self + other * factor`.
    #[inline(always)]
    fn plus(self, other: Self, factor: Self) -> Self {
        other.mul_add(factor, self)
    }

    #[inline(always)]
    fn above(self, other: Self) -> Self::Mask {
        other.below(self)
    }

    #[inline(always)]
    fn at_least(self, floor: f64) -> Self {
        self.max(Self::splat(floor))
    }

    #[inline(always)]
    fn at_most(self, ceiling: f64) -> Self {
        self.min(Self::splat(ceiling))
    }

    #[inline(always)]
    fn positive(self) -> Self::Mask {
        self.above(Self::splat(0.0))
    }

    #[inline(always)]
    fn recip(self) -> Self {
        Self::splat(1.0) / self
    }
}

single_number!([N: Number] N);

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Scalar<T>(pub T);

/// Gives a wrapped number the operators of what it wraps, and the same with an f64 on the right.
macro_rules! operators {
    ($generics:tt $number:ty) => {
        operators!($generics $number: Add add);
        operators!($generics $number: Sub sub);
        operators!($generics $number: Mul mul);
        operators!($generics $number: Div div);
        operators!($generics $number: Neg);
    };
    ([$($generics:tt)*] $number:ty: Neg) => {
        impl<$($generics)*> Neg for $number {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }
    };
    ([$($generics:tt)*] $number:ty: $name:ident $method:ident) => {
        impl<$($generics)*> $name for $number {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
        impl<$($generics)*> $name<f64> for $number {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(other))
            }
        }
    };
}

pub(crate) use operators;

operators!([T: Real] Scalar<T>);

impl<T: Real> Number for Scalar<T> {
    type Mask = bool;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(T::narrow(value))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self::splat(self.0.widen().sqrt())
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self::splat(self.0.widen().abs())
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self.0 < other.0 { self } else { other }
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self.0 > other.0 { self } else { other }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[inline(always)]
    fn below(self, other: Self) -> bool {
        self.0 < other.0
    }
    #[inline(always)]
    fn select(otherwise: Self, chosen: Self, condition: bool) -> Self {
        if condition { chosen } else { otherwise }
    }
    #[inline(always)]
    fn any(mask: bool) -> bool {
        mask
    }
}

/// For records of [`Number`]s.
pub trait Recast: Components<Number: Number> {
    /// The same numbers as another record, less the last ones or with zeros after them.
    #[inline(always)]
    fn recast<R: Components<Number = Self::Number>>(self) -> R {
        let (mut values, mut stored, mut taken) = ([Self::Number::splat(0.0); 16], 0, 0);
        self.visit(
            #[inline(always)]
            |value| (values[stored], stored) = (value, stored + 1),
        );
        R::build(
            #[inline(always)]
            || {
                taken += 1;
                values[taken - 1]
            },
        )
    }
}

impl<R: Components<Number: Number>> Recast for R {}
