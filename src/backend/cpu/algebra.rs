//! Short vectors of numbers: WGSL's `vec2` and `vec4`.

use std::ops::{Add, Mul, Neg, Sub};

use glam::DVec2;

use super::number::Number;

#[derive(Clone, Copy)]
pub struct Pair<N> {
    pub x: N,
    pub y: N,
}

/// A state or a flux. `last` is energy, enthalpy or pressure.
#[derive(Clone, Copy)]
pub struct Quad<N> {
    pub mass: N,
    pub x: N,
    pub y: N,
    pub last: N,
}

macro_rules! componentwise {
    ($vector:ident: $($part:ident),*) => {
        impl<N: Number> Add for $vector<N> {
            type Output = Self;
            #[inline(always)]
            fn add(self, other: Self) -> Self {
                Self { $($part: self.$part + other.$part),* }
            }
        }

        impl<N: Number> Sub for $vector<N> {
            type Output = Self;
            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                Self { $($part: self.$part - other.$part),* }
            }
        }

        impl<N: Number> Mul<N> for $vector<N> {
            type Output = Self;
            #[inline(always)]
            fn mul(self, factor: N) -> Self {
                Self { $($part: self.$part * factor),* }
            }
        }

        impl<N: Number> Neg for $vector<N> {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self { $($part: -self.$part),* }
            }
        }

        impl<N: Number> $vector<N> {
            /// `self + other * factor`, fused where the processor can.
            #[inline(always)]
            pub fn plus(self, other: Self, factor: N) -> Self {
                Self { $($part: other.$part.mul_add(factor, self.$part)),* }
            }
        }
    };
}

componentwise!(Pair: x, y);
componentwise!(Quad: mass, x, y, last);

impl<N: Number> Pair<N> {
    #[inline(always)]
    pub fn splat(value: DVec2) -> Self {
        Self { x: N::splat(value.x), y: N::splat(value.y) }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> N {
        self.x.mul_add(other.x, self.y * other.y)
    }

    #[inline(always)]
    pub fn length(self) -> N {
        self.dot(self).sqrt()
    }

    /// Turned a quarter anticlockwise.
    #[inline(always)]
    pub fn perp(self) -> Self {
        Self { x: -self.y, y: self.x }
    }
}

impl<N: Number> Quad<N> {
    #[inline(always)]
    pub fn new(mass: N, middle: Pair<N>, last: N) -> Self {
        Self { mass, x: middle.x, y: middle.y, last }
    }

    #[inline(always)]
    pub fn zero() -> Self {
        let zero = N::splat(0.0);
        Self { mass: zero, x: zero, y: zero, last: zero }
    }

    #[inline(always)]
    pub fn select(otherwise: Self, chosen: Self, condition: N::Mask) -> Self {
        Self {
            mass: N::select(otherwise.mass, chosen.mass, condition),
            x: N::select(otherwise.x, chosen.x, condition),
            y: N::select(otherwise.y, chosen.y, condition),
            last: N::select(otherwise.last, chosen.last, condition),
        }
    }

    #[inline(always)]
    pub fn middle(self) -> Pair<N> {
        Pair { x: self.x, y: self.y }
    }

    /// The sum of the parts' sizes.
    #[inline(always)]
    pub fn size(self) -> N {
        (self.mass.abs() + self.x.abs()) + (self.y.abs() + self.last.abs())
    }
}
