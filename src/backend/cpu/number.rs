//! The number type that the kernels are written over: one scalar, or a vector as wide as this processor's.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

use fearless_simd::Level;
use fearless_simd::prelude::*;

pub use crate::backend::real::Real;

pub trait Arithmetic<Rhs>:
    Add<Rhs, Output = Self> + Sub<Rhs, Output = Self> + Mul<Rhs, Output = Self> + Div<Rhs, Output = Self> + Sized
{
}

impl<N, Rhs> Arithmetic<Rhs> for N where
    N: Add<Rhs, Output = N> + Sub<Rhs, Output = N> + Mul<Rhs, Output = N> + Div<Rhs, Output = N>
{
}

pub const MOST_LANES: usize = 16;

/// In memory, a number is exactly its lanes in order.
pub trait Number: Copy + Arithmetic<Self> + Arithmetic<f64> + Neg<Output = Self> {
    type Real: Real;
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask>;
    const LANES: usize;

    fn splat(value: f64) -> Self;
    /// From exactly `LANES` values.
    fn load(values: &[Self::Real]) -> Self;
    /// To exactly `LANES` values.
    fn store(self, values: &mut [Self::Real]);
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// `self * factor + term`.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn below(self, other: Self) -> Self::Mask;
    /// In the order of WGSL's `select`.
    fn select(otherwise: Self, chosen: Self, condition: Self::Mask) -> Self;
    fn any(mask: Self::Mask) -> bool;
    /// The even and the odd lanes of two numbers in a row.
    fn deinterleave(self, next: Self) -> (Self, Self);
    /// The reverse of `deinterleave`.
    fn interleave(self, odd: Self) -> (Self, Self);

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

    /// The lanes, and then zeros.
    #[inline(always)]
    fn lanes(self) -> [Self::Real; MOST_LANES] {
        let mut lanes = [Self::Real::default(); MOST_LANES];
        self.store(&mut lanes[..Self::LANES]);
        lanes
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        self.lanes()[..Self::LANES].iter().map(|lane| lane.widen()).sum()
    }

    #[inline(always)]
    fn least(self) -> f64 {
        self.lanes()[..Self::LANES].iter().map(|lane| lane.widen()).fold(f64::INFINITY, f64::min)
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Scalar<T>(T);

/// Private, so that only [`Width::run`] can name one, after it has found the instructions.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Vector<S: Instructions, T: Real>(T::Native<S>);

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

operators!([T: Real] Scalar<T>);
operators!([S: Instructions, T: Real] Vector<S, T>);

impl<T: Real> Number for Scalar<T> {
    type Real = T;
    type Mask = bool;
    const LANES: usize = 1;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(T::narrow(value))
    }
    #[inline(always)]
    fn load(values: &[T]) -> Self {
        Self(values[0])
    }
    #[inline(always)]
    fn store(self, values: &mut [T]) {
        values[0] = self.0;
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
    #[inline(always)]
    fn deinterleave(self, next: Self) -> (Self, Self) {
        (self, next)
    }
    #[inline(always)]
    fn interleave(self, odd: Self) -> (Self, Self) {
        (self, odd)
    }
}

impl<S: Instructions, T: Real> Number for Vector<S, T> {
    type Real = T;
    type Mask = <T::Native<S> as SimdBase<S>>::Mask;
    const LANES: usize = <T::Native<S>>::LEN;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(SimdBase::splat(S::present(), T::narrow(value)))
    }
    #[inline(always)]
    fn load(values: &[T]) -> Self {
        Self(SimdBase::from_slice(S::present(), values))
    }
    #[inline(always)]
    fn store(self, values: &mut [T]) {
        self.0.store_slice(values);
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0.mul_add(factor.0, term.0))
    }
    #[inline(always)]
    fn below(self, other: Self) -> Self::Mask {
        self.0.simd_lt(other.0)
    }
    #[inline(always)]
    fn select(otherwise: Self, chosen: Self, condition: Self::Mask) -> Self {
        Self(condition.select(chosen.0, otherwise.0))
    }
    #[inline(always)]
    fn any(mask: Self::Mask) -> bool {
        mask.any_true()
    }
    #[inline(always)]
    fn deinterleave(self, next: Self) -> (Self, Self) {
        let (even, odd) = self.0.deinterleave(next.0);
        (Self(even), Self(odd))
    }
    #[inline(always)]
    fn interleave(self, odd: Self) -> (Self, Self) {
        let (first, second) = self.0.interleave(odd.0);
        (Self(first), Self(second))
    }
}

trait Instructions: Simd {
    fn present() -> Self;
}

macro_rules! instructions {
    ($($name:ident),*) => {$(
        impl Instructions for fearless_simd::$name {
            #[inline(always)]
            fn present() -> Self {
                // SAFETY: only a `Vector` asks for a token, and `Width::run` names one only while it holds a real token.
                unsafe { Self::assume_supported() }
            }
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
instructions!(Avx512, Avx2);
#[cfg(target_arch = "aarch64")]
instructions!(Neon);

/// Work that can be done over any number type. Everything that `run` calls must be `#[inline(always)]`,
/// or it is compiled without the vector instructions.
pub trait Kernel<T: Real> {
    type Output;
    fn run<N: Number<Real = T>>(self) -> Self::Output;
}

/// The instructions that kernels run with.
#[derive(Clone, Copy)]
pub enum Width {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

impl Width {
    /// All that this processor has, widest first.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        let widths = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Self::Neon),
            Some(Self::Scalar),
        ];
        widths.into_iter().flatten().collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "AVX-512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "AVX2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "NEON",
        }
    }

    pub fn run<T: Real, K: Kernel<T>>(self, kernel: K) -> K::Output {
        match self {
            Self::Scalar => kernel.run::<Scalar<T>>(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(token) => vectorised(token, kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(token) => vectorised(token, kernel),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(token) => vectorised(token, kernel),
        }
    }
}

fn vectorised<S: Instructions, T: Real, K: Kernel<T>>(token: S, kernel: K) -> K::Output {
    token.vectorize(
        #[inline(always)]
        move || kernel.run::<Vector<S, T>>(),
    )
}
