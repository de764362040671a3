//! Fills the ghosts of a field. The twin of `shaders/fill.wgsl`.

use super::algebra::Pair;
use super::boundary::{Surroundings, ghosts};
use super::number::{Kernel, Number, Real};
use super::planes::{Planes, View};
use super::state::Stream;
use super::team::Team;
use crate::scheme::faces::Strip;
use crate::scheme::scaling::Constants;

/// A boundary's faces as planes.
pub struct Rim<T> {
    pub strip: Strip,
    /// The area vector, then the four given values.
    table: Planes<T>,
    /// δρ, δu, δv and δp on each face.
    pub states: Planes<T>,
}

impl<T: Real> Rim<T> {
    pub fn new(strip: Strip) -> Self {
        let mut table = Planes::new(6, strip.faces.len());
        for (k, face) in strip.faces.iter().enumerate() {
            for (plane, &value) in face.normal.to_array().iter().chain(&face.values).enumerate() {
                table.plane(plane)[k] = T::narrow(value);
            }
        }
        Self { states: Planes::new(4, strip.faces.len()), table, strip }
    }

    pub fn face_states(&self) -> impl Iterator<Item = [f64; 4]> {
        // SAFETY: the planes hold a value for each face, and only a fill, which has ended, writes them.
        let value = |k: usize, plane: usize| unsafe { self.states.view().plane(plane).at(k).value().widen() };
        (0..self.strip.faces.len()).map(move |k| std::array::from_fn(|plane| value(k, plane)))
    }
}

/// One member's share of the ghosts. Members may run at once.
pub struct Fill<'a, T> {
    pub field: View<'a, T>,
    pub copies: &'a [[u32; 2]],
    pub rims: &'a [Rim<T>],
    pub constants: &'a Constants,
    pub circulation: f64,
    pub slope: f64,
    pub team: Team<'a>,
    pub member: usize,
}

impl<T: Real> Kernel<T> for Fill<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<N: Number<Real = T>>(self) {
        // SAFETY, for the whole kernel: the tables name slots of this level. Cells are only read, and each
        // ghost is written by one member.
        for &[ghost, donor] in &self.copies[self.team.share(self.member, self.copies.len())] {
            unsafe { self.field.at(ghost as usize).set_from(self.field.at(donor as usize)) };
        }
        let stream = Stream::<N>::new(self.constants);
        let (turn, circulation) = (Pair::splat(self.constants.turn), N::splat(self.circulation));
        let around = Surroundings { turn, circulation, steady: !self.constants.transient };
        for Rim { strip, table, states } in self.rims {
            let Strip { kind, first, along, inward, deep, .. } = *strip;
            for vector in self.team.share(self.member, strip.faces.len().div_ceil(N::LANES)) {
                let k = vector * N::LANES;
                let (cell, row, count) = (self.field.at(first + k * along), table.view().at(k), strip.faces.len() - k);
                unsafe {
                    let near = cell.gather(along, count);
                    let far = if deep && self.slope > 0.0 { cell.shift(inward).gather(along, count) } else { near };
                    let beyond =
                        ghosts(&stream, &around, kind, row.pair(), row.plane(2).quad(), [near, far], self.slope);
                    cell.shift(-inward).scatter(along, count, beyond.layers[0]);
                    cell.shift(-2 * inward).scatter(along, count, beyond.layers[1]);
                    cell.shift(-3 * inward).scatter(along, count, beyond.layers[2]);
                    states.view().at(k).set_quad(beyond.face);
                }
            }
        }
    }
}
