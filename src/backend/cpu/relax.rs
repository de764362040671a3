//! The sweeps over factored lines, with one line to a lane.

use super::bundles::{Bundle, by_rows};
use super::carried::updated;
use super::lanes::{Kernel, Lanes};
use super::planes::View;
use super::term_arrays::LineArrays;
use crate::physics::blocks::less_product;
use crate::physics::jacobian::{equations, solved_change};
use crate::physics::properties::{with_limited_change, with_more_mass};
use crate::physics::{Components, FreeStream, Real};
use crate::scheme::Relax;

/// All bundles finish each phase before any begins the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// Forms the right sides, and sets the unknowns to zero.
    Begin,
    /// Solves the lines of one colour, counted from the first sweep's first. Lines that have neighbours of their own
    /// colour go `forward` in one phase and `backward` in the next.
    Solve { pass: usize, forward: bool, backward: bool },
    /// Applies the change.
    Finish,
}

/// One phase on some bundles. `K` is the number of equations.
pub struct RelaxBundles<'a, T, const K: usize> {
    pub lines: &'a LineArrays<T>,
    /// Of each colour.
    pub bundles: [&'a [Bundle]; 2],
    pub phase: Phase,
    /// The flow's.
    pub residual: View<'a, T>,
    pub base: View<'a, T>,
    pub target: View<'a, T>,
    pub relax: &'a Relax,
    /// The share of its mass that the flow lacks.
    pub missing_mass: f64,
    pub stream: &'a FreeStream,
}

impl<T: Real, const K: usize> Kernel<T> for RelaxBundles<'_, T, K> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        // SAFETY: a phase writes only its bundles' own values, and none that it reads from another bundle.
        unsafe {
            match self.phase {
                Phase::Begin => self.begin::<N>(),
                Phase::Solve { pass, forward, backward } => {
                    let bundles = self.bundles[pass % 2];
                    for bundle in bundles {
                        // Going straight back, every bundle can use the same memory, which stays in the cache.
                        let first = if forward && backward { &bundles[0] } else { bundle }.vectors.start;
                        let eliminated = self.lines.eliminated.view().of_pitch(N::LANES).plane(K * first);
                        if forward {
                            self.forward::<N>(bundle, eliminated, pass == 0);
                        }
                        if backward {
                            self.backward::<N>(bundle, eliminated);
                        }
                    }
                }
                Phase::Finish => self.finish::<N>(),
            }
        }
    }
}

impl<T: Real, const K: usize> RelaxBundles<'_, T, K> {
    #[inline(always)]
    fn unknowns(&self, bundle: &Bundle, vector: usize) -> View<'_, T> {
        self.lines.unknowns.view().at(bundle.first_unknown + (vector - bundle.vectors.start) * bundle.unknown_step)
    }

    #[inline(always)]
    unsafe fn begin<N: Lanes<Real = T>>(&self) {
        let (table, stream) = (&self.lines.bundles, FreeStream::converted(*self.stream, N::splat));
        let (inverses, zero) =
            (self.lines.factors(self.relax.system).inverse.view().of_pitch(N::LANES), [N::splat(0.0); K]);
        for (vector, bundle, _) in by_rows(self.bundles) {
            let right_side = self.lines.right_sides.view().of_pitch(N::LANES).plane(K * vector);
            unsafe {
                if K == 4 {
                    right_side.set(equations::<N>(&stream, table.get(self.residual, table.stencils[vector].cell)));
                }
                right_side.set(less_product(zero, &inverses.plane(K * K * vector).get(), right_side.get()));
                self.unknowns(bundle, vector).set(zero);
            }
        }
    }

    #[inline(always)]
    unsafe fn forward<N: Lanes<Real = T>>(&self, bundle: &Bundle, eliminated: View<T>, are_sides_zero: bool) {
        let (LineArrays { bundles: table, right_sides, unknowns, .. }, factors) =
            (self.lines, self.lines.factors(self.relax.system));
        let right_sides = right_sides.view().of_pitch(N::LANES);
        let (forward, unknowns) = (factors.forward.view().of_pitch(N::SHORT), unknowns.view());
        unsafe {
            let mut last: [N; K] = table.get(unknowns, bundle.ends[0]);
            for (k, vector) in bundle.vectors.clone().enumerate() {
                let [low, high] = &table.sides[vector];
                let (blocks, mut sum) = (forward.plane(3 * K * K * vector), right_sides.plane(K * vector).get());
                if !are_sides_zero {
                    sum = less_product(sum, &blocks.plane(K * K).get_short(), table.get(unknowns, *low));
                    sum = less_product(sum, &blocks.plane(2 * K * K).get_short(), table.get(unknowns, *high));
                }
                last = less_product(sum, &blocks.get_short(), last);
                eliminated.plane(K * k).set(last);
            }
            // What lies after the line is read now, before it changes.
            let next = factors.backward.view().plane(K * K * (bundle.vectors.end - 1)).get_short();
            let end = eliminated.plane(K * (bundle.vectors.len() - 1));
            end.set(less_product(last, &next, table.get(unknowns, bundle.ends[1])));
        }
    }

    #[inline(always)]
    unsafe fn backward<N: Lanes<Real = T>>(&self, bundle: &Bundle, eliminated: View<T>) {
        let backward = self.lines.factors(self.relax.system).backward.view().of_pitch(N::SHORT);
        let (mut solved, weight) = ([N::splat(0.0); K], N::splat(self.relax.weight));
        for (k, vector) in bundle.vectors.clone().enumerate().rev() {
            unsafe {
                solved =
                    less_product(eliminated.plane(K * k).get(), &backward.plane(K * K * vector).get_short(), solved);
                let mut unknowns: [N; K] = self.unknowns(bundle, vector).get();
                for k in 0..K {
                    unknowns[k] = unknowns[k].plus(solved[k] - unknowns[k], weight);
                }
                self.unknowns(bundle, vector).set(unknowns);
            }
        }
    }

    #[inline(always)]
    unsafe fn finish<N: Lanes<Real = T>>(&self) {
        let stream = FreeStream::converted(*self.stream, N::splat);
        for (vector, bundle, _) in by_rows(self.bundles) {
            // The slots between a bundle's are another thread's, so each lane is moved on its own.
            let (slots, change) = (&self.lines.bundles.slots[N::LANES * vector..], self.unknowns(bundle, vector));
            unsafe {
                if K == 4 {
                    let state = with_limited_change::<N>(
                        &stream,
                        self.base.get_listed(slots),
                        solved_change(&stream, change.get()),
                    );
                    self.target.set_listed(
                        &slots[..bundle.lines],
                        with_more_mass(&stream, state, N::splat(self.missing_mass)),
                    );
                } else {
                    let scalars =
                        updated::<N, K>(self.relax.system, &stream, self.base.get_listed(slots), change.get());
                    self.target.set_listed(&slots[..bundle.lines], scalars);
                }
            }
        }
    }
}
