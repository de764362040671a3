//! Extrapolation over a window of cycles. The twin of `shaders/accelerate.wgsl`.

use std::ops::Range;

use super::algebra::Quad;
use super::number::{Kernel, Number, Real};
use super::planes::View;
use super::state::{Stream, limited};
use crate::scheme::op::{CHANGE_SCALE, WINDOW};
use crate::scheme::scaling::Constants;

/// The products of the differences between successive changes, with each other and, last, with the newest change.
pub type Products = [[f64; WINDOW]; WINDOW - 1];

/// Keeps the least-squares problem solvable when the changes are nearly parallel.
const RIDGE: f64 = 1e-5;

/// Stores `state` less `start`, zero outside the cells, and copies `state` to `start`.
pub struct Record<'a, T> {
    pub slots: Range<usize>,
    pub state: View<'a, T>,
    pub start: View<'a, T>,
    pub volume: View<'a, T>,
    pub change: View<'a, T>,
}

impl<T: Real> Kernel<T> for Record<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<N: Number<Real = T>>(self) {
        for slot in self.slots.step_by(N::LANES) {
            // SAFETY: the slots are the level's, and no other kernel has them.
            unsafe {
                let (state, is_cell) = (self.state.at(slot).quad::<N>(), self.volume.at(slot).get::<N>().positive());
                self.change.at(slot).set_quad(Quad::select(Quad::zero(), state - self.start.at(slot).quad(), is_cell));
                self.start.at(slot).set_quad(state);
            }
        }
    }
}

pub struct SumProducts<'a, T> {
    pub slots: Range<usize>,
    pub changes: [View<'a, T>; WINDOW],
}

impl<T: Real> Kernel<T> for SumProducts<'_, T> {
    type Output = Products;

    #[inline(always)]
    fn run<N: Number<Real = T>>(self) -> Products {
        let mut sums = [[N::splat(0.0); WINDOW]; WINDOW - 1];
        for plane in 0..4 {
            for slot in self.slots.clone().step_by(N::LANES) {
                let mut terms = [N::splat(0.0); WINDOW];
                for (term, change) in terms.iter_mut().zip(self.changes) {
                    // SAFETY: the slots are the level's, and nothing is being written.
                    *term = unsafe { change.plane(plane).at(slot).get::<N>() } * CHANGE_SCALE;
                }
                for k in 0..WINDOW - 1 {
                    terms[k] = terms[k + 1] - terms[k];
                }
                for row in 0..WINDOW - 1 {
                    for column in row..WINDOW {
                        sums[row][column] = terms[row].mul_add(terms[column], sums[row][column]);
                    }
                }
            }
        }
        let mut products = Products::default();
        for (product, sum) in products.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            *product = sum.sum();
        }
        products
    }
}

/// How much of each change after the first to take back, so that the combined change is least.
pub fn weights(mut products: Products) -> [f64; WINDOW - 1] {
    const N: usize = WINDOW - 1;
    for (k, row) in products.iter_mut().enumerate() {
        row[k] = row[k] * (1.0 + RIDGE) + 1e-30;
    }
    for pivot in 0..N {
        for row in pivot + 1..N {
            let (above, factor) = (products[pivot], products[pivot][row] / products[pivot][pivot]);
            (row..=N).for_each(|column| products[row][column] -= factor * above[column]);
        }
    }
    let mut weights = [0.0; N];
    for row in (0..N).rev() {
        let known: f64 = (row + 1..N).map(|column| products[row][column] * weights[column]).sum();
        weights[row] = (products[row][N] - known) / products[row][row];
    }
    weights
}

pub struct Combine<'a, T> {
    pub slots: Range<usize>,
    pub start: View<'a, T>,
    pub changes: [View<'a, T>; WINDOW],
    pub weights: [f64; WINDOW - 1],
    pub constants: &'a Constants,
}

impl<T: Real> Kernel<T> for Combine<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<N: Number<Real = T>>(self) {
        let stream = Stream::<N>::new(self.constants);
        for slot in self.slots.step_by(N::LANES) {
            let mut shift = Quad::zero();
            // SAFETY: the slots are the level's, and no other kernel has them.
            unsafe {
                for (change, weight) in self.changes[1..].iter().zip(self.weights) {
                    shift = shift.plus(change.at(slot).quad(), N::splat(-weight));
                }
                self.start.at(slot).set_quad(limited(&stream, self.start.at(slot).quad(), shift));
            }
        }
    }
}
