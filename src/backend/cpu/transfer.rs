//! Moves a field of `K` numbers between levels.

use std::ops::Range;

use super::carried::{each, updated};
use super::lanes::{Kernel, Lanes};
use super::planes::View;
use crate::mesh::{BlockLayout, Hierarchy, Nesting};
use crate::physics::{Components, FreeStream, Number, Real, Scalar};
use crate::scheme::System;

/// One block on two levels.
#[derive(Clone, Copy)]
pub struct Nest<'a> {
    pub fine: &'a BlockLayout,
    pub coarse: &'a BlockLayout,
    pub nesting: &'a [Nesting; 2],
}

impl Nest<'_> {
    /// Between `level` and the one below.
    pub fn of_each_block(hierarchy: &Hierarchy, level: usize) -> impl Iterator<Item = Nest<'_>> {
        let (fine, coarse) = (&hierarchy.levels[level], &hierarchy.levels[level + 1]);
        let blocks = fine.blocks.iter().zip(&coarse.blocks).zip(&fine.nesting);
        blocks.map(|((fine, coarse), nesting)| Nest { fine, coarse, nesting })
    }

    /// Where each step along a coarse row begins, and whether it takes a whole vector of cells or only one.
    #[inline(always)]
    fn runs(&self, lanes: usize) -> impl Iterator<Item = (usize, bool)> {
        let at = move |i: usize| (i < self.coarse.ni).then(|| (i, self.nesting[0].are_pairs(i, lanes)));
        std::iter::successors(at(0), move |&(i, whole)| at(i + if whole { lanes } else { 1 }))
    }
}

/// The sums of neighbouring pairs of lanes in two numbers in a row.
#[inline(always)]
fn pair_sum<N: Lanes>(a: N, b: N) -> N {
    let (even, odd) = a.deinterleave(b);
    even + odd
}

/// Averages states by volume and sums the flow's residuals, into some coarse rows.
pub struct Restrict<'a, T, const K: usize> {
    pub nest: Nest<'a>,
    pub rows: Range<usize>,
    pub state: View<'a, T>,
    pub residual: View<'a, T>,
    pub volume: View<'a, T>,
    pub coarse_start: View<'a, T>,
    pub coarse_forcing: View<'a, T>,
}

impl<T: Real, const K: usize> Restrict<'_, T, K> {
    /// Volume, content and residual, summed down a fine column.
    #[inline(always)]
    unsafe fn column<N: Lanes<Real = T>>(&self, i: usize, rows: Range<usize>) -> (N, [N; K], [N; K]) {
        let (mut volumes, [mut content, mut residual]) = (N::splat(0.0), [[N::splat(0.0); K]; 2]);
        for slot in rows.map(|j| self.nest.fine.slot(i, j)) {
            unsafe {
                let volume = self.volume.at(slot).get::<N>();
                (volumes, content) =
                    (volumes + volume, each!(k => content[k].plus(self.state.plane(k).at(slot).get(), volume)));
                if K == 4 {
                    residual = each!(k => residual[k] + self.residual.plane(k).at(slot).get::<N>());
                }
            }
        }
        (volumes, content, residual)
    }

    /// The coarse cells from `i`: a vector of them if each has two columns of children, else one.
    #[inline(always)]
    unsafe fn restrict<N: Lanes<Real = T>>(&self, i: usize, j: usize) {
        let [along_i, along_j] = self.nest.nesting;
        let (column, rows) = (along_i.first_child[i], along_j.first_child[j]..along_j.first_child[j + 1]);
        let slot = self.nest.coarse.slot(i, j);
        unsafe {
            let (mut volume, mut content, mut residual) = self.column::<N>(column, rows.clone());
            if along_i.first_child[i + 1] == column + 2 {
                let next = self.column::<N>(column + N::LANES, rows);
                (volume, content, residual) = (
                    pair_sum(volume, next.0),
                    each!(k => pair_sum(content[k], next.1[k])),
                    each!(k => pair_sum(residual[k], next.2[k])),
                );
            }
            self.coarse_start.at(slot).set(each!(k => content[k] * volume.recip()));
            if K == 4 {
                self.coarse_forcing.at(slot).set(residual);
            }
        }
    }
}

impl<T: Real, const K: usize> Kernel<T> for Restrict<'_, T, K> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        for j in self.rows.clone() {
            for (i, whole) in self.nest.runs(N::LANES) {
                // SAFETY: only cells of the two blocks are touched, and only this kernel's rows are written.
                unsafe { if whole { self.restrict::<N>(i, j) } else { self.restrict::<Scalar<T>>(i, j) } };
            }
        }
    }
}

/// Interpolates linearly into some fine rows: with a `weight`, the coarse change as a correction; without, the state.
pub struct Prolong<'a, T, const K: usize> {
    pub nest: Nest<'a>,
    pub rows: Range<usize>,
    pub target: View<'a, T>,
    pub coarse_state: View<'a, T>,
    pub coarse_start: View<'a, T>,
    pub weight: Option<f64>,
    pub system: System,
    pub stream: &'a FreeStream,
}

impl<T: Real, const K: usize> Prolong<'_, T, K> {
    #[inline(always)]
    unsafe fn coarse<N: Lanes<Real = T>>(&self, slot: usize) -> [N; K] {
        let state: [N; K] = unsafe { self.coarse_state.at(slot).get() };
        if self.weight.is_some() {
            each!(k => state[k] - unsafe { self.coarse_start.plane(k).at(slot).get::<N>() })
        } else {
            state
        }
    }

    /// `centre` is the parent's value, and `slope` takes it to the child's.
    #[inline(always)]
    unsafe fn put<N: Lanes<Real = T>>(&self, stream: &FreeStream<N>, slot: usize, centre: [N; K], slope: [N; K]) {
        let target = self.target.at(slot);
        unsafe {
            target.set(match self.weight {
                Some(weight) => updated(self.system, stream, target.get(), each!(k => (centre[k] + slope[k]) * weight)),
                None => updated(self.system, stream, centre, slope),
            });
        }
    }

    /// Row `j` of the children of coarse cells from `i`: a vector of them if each has two columns, else one.
    #[inline(always)]
    unsafe fn prolong<N: Lanes<Real = T>>(&self, stream: &FreeStream<N>, i: usize, j: usize) {
        let [along_i, along_j] = self.nest.nesting;
        let (row, offset) = along_j.parent[j];
        let (parent, child) = (self.nest.coarse.slot(i, row), self.nest.fine.slot(along_i.first_child[i], j));
        let towards = if offset < 0.0 { parent - self.nest.coarse.stride } else { parent + self.nest.coarse.stride };
        unsafe {
            let centre = self.coarse::<N>(parent);
            let beyond = self.coarse::<N>(towards);
            let slope = each!(k => (beyond[k] - centre[k]) * offset.abs());
            if along_i.first_child[i + 1] == along_i.first_child[i] + 1 {
                return self.put(stream, child, centre, slope);
            }
            let (left, right, quarter) = (self.coarse::<N>(parent - 1), self.coarse::<N>(parent + 1), N::splat(0.25));
            let (mut centres, mut slopes) = ([centre; 2], [slope; 2]);
            for k in 0..K {
                (centres[0][k], centres[1][k]) = centre[k].interleave(centre[k]);
                (slopes[0][k], slopes[1][k]) = slope[k]
                    .plus(left[k] - centre[k], quarter)
                    .interleave(slope[k].plus(right[k] - centre[k], quarter));
            }
            self.put(stream, child, centres[0], slopes[0]);
            self.put(stream, child + N::LANES, centres[1], slopes[1]);
        }
    }
}

impl<T: Real, const K: usize> Kernel<T> for Prolong<'_, T, K> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        let vector = FreeStream::converted(*self.stream, N::splat);
        let scalar = FreeStream::converted(*self.stream, Scalar::<T>::splat);
        for j in self.rows.clone() {
            for (i, whole) in self.nest.runs(N::LANES) {
                // SAFETY: coarse cells and their first ghosts are read, and only this kernel's rows are written.
                unsafe { if whole { self.prolong(&vector, i, j) } else { self.prolong(&scalar, i, j) } };
            }
        }
    }
}
