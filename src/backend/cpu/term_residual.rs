//! The viscous fluxes and the sources, alone or with the preconditioned flux. A band of cells is swept row by row, so
//! that each face is computed once.

use std::ops::Range;

use super::lanes::{Kernel, Lanes};
use super::planes::View;
use super::sweep::BAND_WIDTH;
use super::term_arrays::TermArrays;
use crate::mesh::{BlockLayout, Side};
use crate::physics::constants::DIFFUSION_WEIGHT;
use crate::physics::flux::jst::shock_sensor;
use crate::physics::flux::preconditioned::{WaveFloors, preconditioned_flux};
use crate::physics::flux::viscous::{diffusivity, viscous_flux};
use crate::physics::metrics::{CellMetrics, FaceMetrics, conductance};
use crate::physics::properties::{Properties, Variables};
use crate::physics::source::{axis_source, body_source, time_derivative};
use crate::physics::time_step::half_wave_rate;
use crate::physics::{Components, Conserved, Flux, FreeStream, JstCoefficients, Number, Real, Scalar};
use crate::scheme::fields::Needs;
use crate::scheme::{Forcing, PerimeterFace, TermResidual, TimeStepUse};

/// A cached row of faces holds each one's whole flux, and then its viscous part.
const FACE_PLANES: usize = 8;

/// Bands that do not overlap may run at once, each with its own `cache`.
pub struct TermResidualBand<'a, T> {
    pub arrays: &'a TermArrays<T>,
    pub needs: Needs,
    pub target: View<'a, T>,
    pub forcing: View<'a, T>,
    pub time_step: View<'a, T>,
    pub perimeter: View<'a, T>,
    pub cache: View<'a, T>,
    pub block: &'a BlockLayout,
    pub slots: usize,
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    pub terms: &'a TermResidual,
    pub stream: &'a FreeStream,
}

impl<T: Real> Kernel<T> for TermResidualBand<'_, T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        assert!(
            self.columns.len() <= BAND_WIDTH && self.columns.end <= self.block.ni && self.rows.end <= self.block.nj
        );
        let stream = FreeStream::converted(*self.stream, N::splat);
        // SAFETY: the sweep reads at most three rows and one vector beyond the band, which the layout provides. It
        // writes only its own rows and its own perimeter faces, which no other band reads.
        unsafe {
            for j in self.rows.start..=self.rows.end {
                // The faces under row j, and then those in the row under it, complete that row.
                let has_row = j > self.rows.start;
                for axis in (usize::from(!has_row)..2).rev() {
                    self.fluxes::<N>(&stream, axis, j + axis - 1);
                }
                if has_row {
                    self.finish_row::<N>(&stream, j - 1);
                }
            }
        }
    }
}

impl<T: Real> TermResidualBand<'_, T> {
    /// The low faces of row `j`.
    #[inline(always)]
    fn cached(&self, axis: usize, j: usize) -> View<'_, T> {
        self.cache.plane(FACE_PLANES * axis * (1 + j % 2))
    }

    #[inline(always)]
    unsafe fn sensor<N: Lanes<Real = T>>(&self, stream: &FreeStream<N>, right: View<T>, step: isize) -> N {
        let mut largest = N::splat(0.0);
        for middle in -2..2 {
            let cell = right.shift(middle * step);
            let [before, here, after] = unsafe { [cell.shift(-step).get(), cell.get(), cell.shift(step).get()] };
            largest = largest.max(shock_sensor(stream.pressure, before, here, after));
        }
        largest
    }

    #[inline(always)]
    unsafe fn fluxes<N: Lanes<Real = T>>(&self, stream: &FreeStream<N>, axis: usize, j: usize) {
        let (steps, first) = ([1, self.block.stride as isize], self.block.slot(self.columns.start, j));
        let (step, sideways, width) = (steps[axis], steps[1 - axis], self.columns.len());
        let (cells, faces) =
            (self.arrays.properties.view().at(first), self.arrays.faces.view().at(first + axis * self.slots));
        let (cached, (jst, floors)) = (self.cached(axis, j), self.terms.convection.unwrap_or_default());
        let has_sensor = jst.k2 > 0.0 || jst.k4 > 0.0;
        let (jst, floors) = (JstCoefficients::converted(jst, N::splat), WaveFloors::converted(floors, N::splat));
        for i in (0..width + 1 - axis).step_by(N::LANES) {
            unsafe {
                let (face, here, behind) = (faces.at(i).get::<FaceMetrics<N>>(), cells.at(i), cells.at(i).shift(-step));
                let (left, right) = (behind.get::<Properties<N>>(), here.get::<Properties<N>>());
                let mut viscous = Flux::splat(0.0);
                if self.stream.viscosity > 0.0 {
                    let high = behind.shift(sideways).get::<Variables<N>>() + here.shift(sideways).get();
                    let low = behind.shift(-sideways).get::<Variables<N>>() + here.shift(-sideways).get();
                    viscous = viscous_flux(stream, &face, [&left, &right], high - low);
                }
                let mut flux = viscous;
                if self.terms.convection.is_some() {
                    let (mut sensor, mut outer_jump) = (N::splat(0.0), Variables::splat(0.0));
                    if has_sensor {
                        sensor = self.sensor(stream, here, step);
                        outer_jump = here.shift(step).get::<Variables<N>>() - behind.shift(-step).get();
                    }
                    flux =
                        flux + preconditioned_flux(stream, (&jst, &floors), &face, [&left, &right], outer_jump, sensor);
                }
                cached.at(i).set([flux, viscous]);
            }
        }
        unsafe {
            if axis == 0 && self.columns.start == 0 {
                self.impose_boundary(Side::IMin, j..j + 1, cached);
            }
            if axis == 0 && self.columns.end == self.block.ni {
                self.impose_boundary(Side::IMax, j..j + 1, cached.at(width));
            }
            if axis == 1 && (j == 0 || j == self.block.nj) {
                self.impose_boundary(Side::at_end(1, j > 0), self.columns.clone(), cached);
            }
        }
    }

    /// Gives each boundary face among `faces` of a side its viscous flux, and takes its inviscid one.
    unsafe fn impose_boundary(&self, side: Side, faces: Range<usize>, cached: View<T>) {
        let outward = Scalar::<T>::splat(side.direction() as f64);
        for (index, k) in faces.enumerate() {
            let (place, cached) = (self.perimeter.at(self.block.perimeter_face(side, k)), cached.at(index));
            unsafe {
                let (face, [_, viscous]) =
                    (place.get::<PerimeterFace<Scalar<T>>>(), cached.get::<[Flux<Scalar<T>>; 2]>());
                if face.is_boundary.positive() {
                    place.set(PerimeterFace { viscous: viscous * outward, ..face });
                    cached.set(if self.terms.convection.is_some() {
                        viscous.plus(face.flux, outward)
                    } else {
                        viscous
                    });
                }
            }
        }
    }

    /// What the axis adds to a cell's residual. The cell's step in time is stored on the way.
    #[inline(always)]
    unsafe fn over_faces<N: Lanes<Real = T>>(
        &self,
        stream: &FreeStream<N>,
        slot: usize,
        gas: &Properties<N>,
        cell: &CellMetrics<N>,
    ) -> Flux<N> {
        let [mut flank, mut dilatation, mut wave_rate, mut conductances] = [N::splat(0.0); 4];
        for link in 0..4 {
            let (axis, is_high) = (link / 2, link % 2 == 1);
            let step = if axis == 0 { 1 } else { self.block.stride };
            let neighbour = if is_high { slot + step } else { slot - step };
            let face =
                unsafe { self.arrays.faces.view().at(slot.max(neighbour) + axis * self.slots).get::<FaceMetrics<N>>() };
            let beyond = unsafe { self.arrays.properties.view().at(neighbour).get::<Variables<N>>() };
            let outward = face.area * N::splat(if is_high { 1.0 } else { -1.0 });
            flank = flank + outward.y;
            dilatation = dilatation + (gas.variables.velocity + beyond.velocity).dot(outward) * 0.5;
            wave_rate = wave_rate + half_wave_rate(stream, gas, outward);
            conductances = conductances + conductance(&face);
        }
        let (time_step, diffusion_rate) =
            (self.time_step.at(slot), diffusivity(stream, gas) * conductances * DIFFUSION_WEIGHT);
        match self.terms.time_step {
            TimeStepUse::Leave => {}
            TimeStepUse::Shorten => unsafe { time_step.set((time_step.get::<N>().recip() + diffusion_rate).recip()) },
            TimeStepUse::Replace => unsafe {
                time_step.set((wave_rate + diffusion_rate + stream.time_rate * cell.volume).recip())
            },
        }
        if self.stream.is_axisymmetric > 0.0 { axis_source(gas, cell, flank, dilatation) } else { Flux::splat(0.0) }
    }

    #[inline(always)]
    unsafe fn finish_row<N: Lanes<Real = T>>(&self, stream: &FreeStream<N>, j: usize) {
        let (Self { arrays, terms, .. }, first) = (self, self.block.slot(self.columns.start, j));
        let (along_i, below, above) = (self.cached(0, j), self.cached(1, j), self.cached(1, j + 1));
        for i in (0..self.columns.len()).step_by(N::LANES) {
            let slot = first + i;
            unsafe {
                let mut own = (along_i.at(i + 1).get::<Flux<N>>() - along_i.at(i).get())
                    + (above.at(i).get::<Flux<N>>() - below.at(i).get());
                let (gas, cell) = (arrays.properties.view().at(slot), arrays.cells.view().at(slot));
                if self.stream.is_axisymmetric > 0.0 || terms.time_step != TimeStepUse::Leave {
                    own = own + self.over_faces(stream, slot, &gas.get(), &cell.get());
                }
                if self.needs.sources {
                    own = own + body_source(stream, &gas.get(), cell.get(), arrays.sources.view().at(slot).get());
                }
                if self.needs.past {
                    // On a coarse level the forcing stands for the past.
                    let past = if terms.level == 0 { arrays.past.view().at(slot).get() } else { Conserved::splat(0.0) };
                    own = own + time_derivative(stream, &gas.get(), cell.get(), past);
                }
                let (target, forcing) = (self.target.at(slot), self.forcing.at(slot));
                match (terms.forcing, terms.convection.is_some()) {
                    (Forcing::Define, is_whole) => {
                        let restricted: Flux<N> = forcing.get();
                        forcing.set(restricted - own);
                        if is_whole {
                            target.set(restricted);
                        }
                    }
                    (_, false) => target.set(own + target.get()),
                    (Forcing::Apply, true) => target.set(own + forcing.get()),
                    (Forcing::None, true) => target.set(own),
                }
            }
        }
    }
}
