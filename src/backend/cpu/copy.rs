//! Kernels that only move data. The twin of `shaders/copy.wgsl`.

use std::ops::Range;

use super::number::{Kernel, Number, Real};
use super::planes::View;
use super::stage::Arrays;

pub struct Duplicate<'a, T> {
    pub slots: Range<usize>,
    pub from: View<'a, T>,
    pub to: View<'a, T>,
}

impl<T: Real> Kernel<T> for Duplicate<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<N: Number<Real = T>>(self) {
        for slot in self.slots.step_by(N::LANES) {
            // SAFETY: the slots are the level's, and no other kernel has them.
            unsafe { self.to.at(slot).set_quad(self.from.at(slot).quad::<N>()) };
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
    fn run<N: Number<Real = T>>(self) {
        let Arrays { source, base, target, faces, step, .. } = self.arrays;
        for slot in self.slots.step_by(N::LANES) {
            // SAFETY: the slots are the level's, and no other kernel has them.
            unsafe {
                let sum = source.at(slot).quad::<N>() + base.at(slot).quad();
                target.at(slot).set_quad(sum.plus(faces.at(slot).quad(), step.at(slot).get()));
            }
        }
    }
}
