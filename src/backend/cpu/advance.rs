//! The beginning of a dual time step.

use std::ops::Range;

use super::carried::{each, updated};
use super::lanes::{Kernel, Lanes};
use super::planes::View;
use crate::physics::{Components, FreeStream, Real};
use crate::scheme::System;

pub struct Advance<'a, T, const K: usize> {
    pub system: System,
    pub slots: Range<usize>,
    pub state: View<'a, T>,
    pub previous: View<'a, T>,
    pub start: View<'a, T>,
    pub past: View<'a, T>,
    pub trend: f64,
    pub guess: f64,
    pub stream: &'a FreeStream,
}

impl<T: Real, const K: usize> Kernel<T> for Advance<'_, T, K> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        let stream = FreeStream::converted(*self.stream, N::splat);
        for slot in self.slots.step_by(N::LANES) {
            // SAFETY: the slots are the level's, and no other kernel has them.
            unsafe {
                let [state, previous]: [[N; K]; 2] = [self.state.at(slot).get(), self.previous.at(slot).get()];
                self.past.at(slot).set(each!(k => state[k].plus(state[k] - previous[k], N::splat(self.trend))));
                self.previous.at(slot).set(state);
                self.start.at(slot).set(updated(
                    self.system,
                    &stream,
                    state,
                    each!(k => (state[k] - previous[k]) * self.guess),
                ));
            }
        }
    }
}
