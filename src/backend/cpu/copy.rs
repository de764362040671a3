//! Kernels that only move data.

use std::ops::Range;

use super::lanes::{Kernel, Lanes};
use super::planes::View;
use super::sweep::Arrays;
use crate::physics::{Conserved, Real};

pub struct Duplicate<'a, T, const K: usize> {
    pub slots: Range<usize>,
    pub from: View<'a, T>,
    pub to: View<'a, T>,
}

impl<T: Real, const K: usize> Kernel<T> for Duplicate<'_, T, K> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        for slot in self.slots.step_by(N::LANES) {
            // SAFETY: the slots are the level's, and no other kernel has them.
            unsafe { self.to.at(slot).set(self.from.at(slot).get::<[N; K]>()) };
        }
    }
}

/// Reads and writes what a stage does, with next to no arithmetic: the yardstick for its speed.
pub struct Touch<'a, T> {
    pub slots: Range<usize>,
    pub arrays: Arrays<'a, T>,
}

impl<T: Real> Kernel<T> for Touch<'_, T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        let Arrays { source, base, target, faces, time_step, .. } = self.arrays;
        for slot in self.slots.step_by(N::LANES) {
            // SAFETY: the slots are the level's, and no other kernel has them.
            unsafe {
                let sum = source.at(slot).get::<Conserved<N>>() + base.at(slot).get();
                target.at(slot).set(sum.plus(faces.at(slot).get(), time_step.at(slot).get()));
            }
        }
    }
}
