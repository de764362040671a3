//! Numbers as vectors of lanes in memory, and the choice of this processor's widest at run time.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::Level;
use fearless_simd::prelude::*;

use super::halves::Halves;
use crate::physics::constants::LARGEST_HALF;
use crate::physics::number::operators;
use crate::physics::{Number, Real, Scalar};

pub const MOST_LANES: usize = 16;

/// # Safety
/// In memory the type must be exactly `LANES` values of `Real` in order, because it is read and written by address.
pub unsafe trait Lanes: Number {
    type Real: Real;
    const LANES: usize;
    /// The values of `Real` whose room a shortened number takes. Vectors of f32 are shortened to 16 bits a lane.
    const SHORT: usize = Self::LANES;

    /// From exactly `LANES` values.
    fn load(values: &[Self::Real]) -> Self;
    /// To exactly `LANES` values.
    fn store(self, values: &mut [Self::Real]);
    /// A lane for each of the lowest bits.
    fn mask(bits: u32) -> Self::Mask;
    /// The even and the odd lanes of two numbers in a row.
    fn deinterleave(self, next: Self) -> (Self, Self);
    /// The reverse of `deinterleave`.
    fn interleave(self, odd: Self) -> (Self, Self);

    fn reverse(self) -> Self;

    /// # Safety
    /// `SHORT` values from `first` must be readable.
    #[inline(always)]
    unsafe fn read_short(first: *const Self::Real) -> Self {
        unsafe { first.cast::<Self>().read_unaligned() }
    }

    /// # Safety
    /// `SHORT` values from `first` must be writable.
    #[inline(always)]
    unsafe fn write_short(self, first: *mut Self::Real) {
        unsafe { first.cast::<Self>().write_unaligned(self) }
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

/// The flags of the slots from `slot`, which must be a multiple of the number of lanes.
#[inline(always)]
pub fn flags_at<N: Lanes>(flags: &[u32], slot: usize) -> N::Mask {
    N::mask(flags[slot / 32] >> (slot % 32))
}

/// Private, so that only [`Width::run`] can name one, after it has found the instructions.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Vector<S: Instructions, T: Real>(T::Native<S>);

operators!([S: Instructions, T: Real] Vector<S, T>);

// SAFETY: it is a transparent wrapper of one `T`.
unsafe impl<T: Real> Lanes for Scalar<T> {
    type Real = T;
    const LANES: usize = 1;

    #[inline(always)]
    fn mask(bits: u32) -> bool {
        bits & 1 != 0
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
    fn deinterleave(self, next: Self) -> (Self, Self) {
        (self, next)
    }
    #[inline(always)]
    fn interleave(self, odd: Self) -> (Self, Self) {
        (self, odd)
    }
    #[inline(always)]
    fn reverse(self) -> Self {
        self
    }
}

/// Methods that the wrapped vector has under the same names.
macro_rules! forward {
    ($($method:ident($($argument:ident),*)),*) => {$(
        #[inline(always)]
        fn $method(self, $($argument: Self),*) -> Self {
            Self(self.0.$method($($argument.0),*))
        }
    )*};
}

impl<S: Instructions, T: Real> Number for Vector<S, T> {
    type Mask = <T::Native<S> as SimdBase<S>>::Mask;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(SimdBase::splat(S::present(), T::narrow(value)))
    }
    forward!(sqrt(), abs(), min(other), max(other), mul_add(factor, term));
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
}

// SAFETY: it is a transparent wrapper of a native vector of `T`.
unsafe impl<S: Instructions, T: Real> Lanes for Vector<S, T> {
    type Real = T;
    const LANES: usize = <T::Native<S>>::LEN;
    const SHORT: usize = if size_of::<T>() == 4 { Self::LANES / 2 } else { Self::LANES };

    #[inline(always)]
    fn mask(bits: u32) -> Self::Mask {
        SimdMask::from_bitmask(S::present(), bits.into())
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
    fn deinterleave(self, next: Self) -> (Self, Self) {
        let (even, odd) = self.0.deinterleave(next.0);
        (Self(even), Self(odd))
    }
    #[inline(always)]
    fn interleave(self, odd: Self) -> (Self, Self) {
        let (first, second) = self.0.interleave(odd.0);
        (Self(first), Self(second))
    }
    forward!(reverse());
    #[inline(always)]
    unsafe fn read_short(first: *const T) -> Self {
        let (mut number, first) = (Self::splat(0.0), first.cast::<Self>());
        if Self::SHORT == Self::LANES {
            return unsafe { first.read_unaligned() };
        }
        unsafe { S::widen(first.cast(), (&raw mut number).cast()) };
        number
    }
    #[inline(always)]
    unsafe fn write_short(self, first: *mut T) {
        if Self::SHORT == Self::LANES {
            return unsafe { first.cast::<Self>().write_unaligned(self) };
        }
        let clamped = self.at_least(-LARGEST_HALF).at_most(LARGEST_HALF);
        unsafe { S::shorten((&raw const clamped).cast(), first.cast()) };
    }
}

trait Instructions: Simd + Halves {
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

    /// # Safety
    /// The kernel's views must be arrays of the level that its other members describe, and while it runs no other
    /// thread may write the slots that it reads, or touch those that it writes.
    unsafe fn run<N: Lanes<Real = T>>(self) -> Self::Output;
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

    /// [`Lanes::LANES`] and [`Lanes::SHORT`].
    pub fn lanes<T: Real>(self) -> [usize; 2] {
        struct Count;
        impl<T: Real> Kernel<T> for Count {
            type Output = [usize; 2];
            unsafe fn run<N: Lanes<Real = T>>(self) -> [usize; 2] {
                [N::LANES, N::SHORT]
            }
        }
        // SAFETY: the kernel touches no memory.
        unsafe { self.run::<T, _>(Count) }
    }

    /// # Safety
    /// As for [`Kernel::run`].
    pub unsafe fn run<T: Real, K: Kernel<T>>(self, kernel: K) -> K::Output {
        match self {
            Self::Scalar => unsafe { kernel.run::<Scalar<T>>() },
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(token) => unsafe { vectorised(token, kernel) },
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(token) => unsafe { vectorised(token, kernel) },
            #[cfg(target_arch = "aarch64")]
            Self::Neon(token) => unsafe { vectorised(token, kernel) },
        }
    }
}

unsafe fn vectorised<S: Instructions, T: Real, K: Kernel<T>>(token: S, kernel: K) -> K::Output {
    token.vectorize(
        #[inline(always)]
        move || unsafe { kernel.run::<Vector<S, T>>() },
    )
}
