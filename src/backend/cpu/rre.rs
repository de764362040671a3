//! The kernels of reduced-rank extrapolation.

use std::ops::Range;

use super::carried::{each, updated};
use super::lanes::{Kernel, Lanes, flags_at};
use super::planes::View;
use crate::physics::{Components, FreeStream, Real};
use crate::scheme::System;
use crate::scheme::rre::{CHANGE_SCALE, DEPTH, NormalEquations};

/// Stores `state` less `start`, zero outside the cells, and copies `state` to `start`.
pub struct StoreChange<'a, T, const K: usize> {
    pub slots: Range<usize>,
    pub state: View<'a, T>,
    pub start: View<'a, T>,
    pub cell_flags: &'a [u32],
    pub change: View<'a, T>,
}

impl<T: Real, const K: usize> Kernel<T> for StoreChange<'_, T, K> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        for slot in self.slots.step_by(N::LANES) {
            // SAFETY: the slots are the level's, and no other kernel has them.
            unsafe {
                let [state, start]: [[N; K]; 2] = [self.state.at(slot).get(), self.start.at(slot).get()];
                let is_cell = flags_at::<N>(self.cell_flags, slot);
                self.change.at(slot).set(each!(k => N::select(N::splat(0.0), state[k] - start[k], is_cell)));
                self.start.at(slot).set(state);
            }
        }
    }
}

pub struct SumProducts<'a, T> {
    pub slots: Range<usize>,
    pub history: [View<'a, T>; DEPTH],
}

impl<T: Real> Kernel<T> for SumProducts<'_, T> {
    type Output = NormalEquations;

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) -> NormalEquations {
        let mut sums = [[N::splat(0.0); DEPTH]; DEPTH - 1];
        for plane in 0..4 {
            for slot in self.slots.clone().step_by(N::LANES) {
                let mut terms = [N::splat(0.0); DEPTH];
                for (term, change) in terms.iter_mut().zip(self.history) {
                    // SAFETY: the slots are the level's, and nothing is being written.
                    *term = unsafe { change.plane(plane).at(slot).get::<N>() } * CHANGE_SCALE;
                }
                for k in 0..DEPTH - 1 {
                    terms[k] = terms[k + 1] - terms[k];
                }
                for row in 0..DEPTH - 1 {
                    for column in row..DEPTH {
                        sums[row][column] = terms[row].mul_add(terms[column], sums[row][column]);
                    }
                }
            }
        }
        let mut products = NormalEquations::default();
        for (product, sum) in products.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            *product = sum.sum();
        }
        products
    }
}

pub struct Combine<'a, T, const K: usize> {
    pub slots: Range<usize>,
    pub system: System,
    pub start: View<'a, T>,
    pub history: [View<'a, T>; DEPTH],
    pub weights: [f64; DEPTH - 1],
    pub stream: &'a FreeStream,
}

impl<T: Real, const K: usize> Kernel<T> for Combine<'_, T, K> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        let stream = FreeStream::converted(*self.stream, N::splat);
        for slot in self.slots.step_by(N::LANES) {
            let mut shift = [N::splat(0.0); K];
            // SAFETY: the slots are the level's, and no other kernel has them.
            unsafe {
                for (change, weight) in self.history[1..].iter().zip(self.weights) {
                    shift = each!(k => shift[k].plus(change.plane(k).at(slot).get(), N::splat(-weight)));
                }
                self.start.at(slot).set(updated(self.system, &stream, self.start.at(slot).get(), shift));
            }
        }
    }
}
