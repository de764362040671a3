//! Assembles the implicit operator along some bundles of lines, and factors it by the Thomas algorithm as it goes.

use super::bundles::{Bundle, ROW_BUNDLES, Spread, Stencil, by_rows};
use super::lanes::{Kernel, Lanes};
use super::planes::View;
use super::term_arrays::{LineArrays, TermArrays};
use crate::physics::algebra::Mat4;
use crate::physics::blocks::{Block, inverse, less_product, product};
use crate::physics::flux::preconditioned::WaveFloors;
use crate::physics::jacobian::{cell_block, equilibrated, face_damping, flux_jacobian, pseudo_time_rate};
use crate::physics::metrics::{CellMetrics, FaceMetrics, is_boundary};
use crate::physics::number::Recast;
use crate::physics::properties::Properties;
use crate::physics::time_step::half_wave_rate;
use crate::physics::turbulence::scalars::{Scalars, TurbulentGas};
use crate::physics::turbulence::transport::{Transport, add_cell_sources, add_face_fluxes};
use crate::physics::{Components, FreeStream, Real, Vec2};
use crate::problem::Model;
use crate::scheme::{Factor, System};

/// `K` is the number of equations. Different bundles may be assembled at once.
pub struct Assemble<'a, T, const K: usize> {
    pub arrays: &'a TermArrays<T>,
    pub lines: &'a LineArrays<T>,
    /// Of each colour.
    pub bundles: [&'a [Bundle]; 2],
    /// The scalars' past, in a dual time step.
    pub past: Option<View<'a, T>>,
    pub factor: &'a Factor,
    pub stream: &'a FreeStream,
}

/// One vector's blocks: those of its four links, and its diagonal one.
type Blocks<N, const K: usize> = [Block<N, K>; 5];

impl<T: Real, const K: usize> Kernel<T> for Assemble<'_, T, K> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        let (stream, factors) = (FreeStream::converted(*self.stream, N::splat), self.lines.factors(self.factor.system));
        let (forward, backward) =
            (factors.forward.view().of_pitch(N::SHORT), factors.backward.view().of_pitch(N::SHORT));
        let (pivots, zero) = (factors.inverse.view().of_pitch(N::LANES), [[N::splat(0.0); K]; K]);
        // The recurrence goes on from each bundle's last backward coupling as it was before it was shortened.
        let (mut blocks, mut last_backward) = ([zero; 5], [zero; ROW_BUNDLES]);
        for (vector, bundle, place) in by_rows(self.bundles) {
            // SAFETY: the tables name slots of this level, which are only read. The blocks are this bundle's own.
            unsafe {
                match self.factor.system {
                    System::Scalars(model) if K != 4 => self.scalars::<N>((model, &stream), vector, &mut blocks),
                    _ => self.flow::<N>(&stream, &self.lines.bundles.stencils[vector], &mut blocks),
                }
                let mut pivot = blocks[4];
                if vector > bundle.vectors.start {
                    for (column, last) in pivot.iter_mut().zip(last_backward[place]) {
                        *column = less_product(*column, &blocks[0], last);
                    }
                }
                let inverse = inverse(pivot);
                pivots.plane(K * K * vector).set(inverse);
                last_backward[place] = product(&inverse, &blocks[1]);
                backward.plane(K * K * vector).set_short(last_backward[place]);
                for (index, link) in [0, 2, 3].into_iter().enumerate() {
                    forward.plane(K * K * (3 * vector + index)).set_short(product(&inverse, &blocks[link]));
                }
            }
        }
    }
}

impl<T: Real, const K: usize> Assemble<'_, T, K> {
    /// The face of a link, its outward area, and the gas beyond it.
    #[inline(always)]
    unsafe fn beyond<N: Lanes<Real = T>>(
        &self,
        stencil: &Stencil,
        link: usize,
    ) -> (FaceMetrics<N>, Vec2<N>, Properties<N>) {
        let table = &self.lines.bundles;
        let face: FaceMetrics<N> = unsafe { table.get(self.arrays.faces.view(), stencil.faces[link]) };
        let falling = [!stencil.falling, stencil.falling, u32::MAX, 0][link];
        let outward = face.area * N::select(N::splat(1.0), N::splat(-1.0), N::mask(falling));
        (face, outward, unsafe { table.get(self.arrays.properties.view(), stencil.neighbours[link]) })
    }

    #[inline(always)]
    unsafe fn own<N: Lanes<Real = T>>(&self, stencil: &Stencil) -> (Properties<N>, CellMetrics<N>) {
        let table = &self.lines.bundles;
        unsafe {
            (table.get(self.arrays.properties.view(), stencil.cell), table.get(self.arrays.cells.view(), stencil.cell))
        }
    }

    #[inline(always)]
    unsafe fn flow<N: Lanes<Real = T>>(&self, stream: &FreeStream<N>, stencil: &Stencil, blocks: &mut Blocks<N, K>) {
        let ((here, cell), floors) =
            (unsafe { self.own::<N>(stencil) }, WaveFloors::converted(self.factor.floors, N::splat));
        let (mut diagonal, mut rates) = (Mat4::splat(0.0), [N::splat(0.0); 2]);
        let (mut open_area, mut flank) = (Vec2::splat(0.0), N::splat(0.0));
        for link in 0..4 {
            let (face, outward, there) = unsafe { self.beyond::<N>(stencil, link) };
            let (damping, half_area) = (face_damping(stream, &floors, &face, [&here, &there]), outward * N::splat(0.5));
            let mut coupling = flux_jacobian(stream, &there, half_area) - damping;
            diagonal = diagonal + damping;
            if let Some(faces) = stencil.boundaries[link] {
                let jacobian: Mat4<N> = unsafe { self.lines.bundles.get(self.lines.boundary_jacobians.view(), faces) };
                diagonal = Mat4::select(diagonal, diagonal + jacobian, is_boundary(&face));
                coupling = Mat4::select(coupling, Mat4::splat(0.0), is_boundary(&face));
            }
            blocks[link] = equilibrated(stream, coupling).recast();
            open_area = Vec2::select(open_area + half_area, open_area, is_boundary(&face));
            rates[link / 2] = rates[link / 2] + half_wave_rate(stream, &here, outward);
            flank = flank + outward.y;
        }
        let pseudo_rate = pseudo_time_rate(rates, Vec2::converted(self.factor.pseudo_time, N::splat));
        let own = flux_jacobian(stream, &here, open_area) + cell_block(stream, (&here, &cell), pseudo_rate, flank);
        blocks[4] = equilibrated(stream, diagonal + own).recast();
    }

    #[inline(always)]
    unsafe fn scalars_at<N: Lanes<Real = T>>(&self, array: View<T>, spread: Spread) -> Scalars<N> {
        unsafe { self.lines.bundles.get::<[N; K]>(array, spread) }.recast()
    }

    /// Their blocks are diagonal, and stay zero elsewhere.
    #[inline(always)]
    unsafe fn scalars<N: Lanes<Real = T>>(
        &self,
        (model, stream): (Model, &FreeStream<N>),
        vector: usize,
        blocks: &mut Blocks<N, K>,
    ) {
        let (stencil, zero, values) = (&self.lines.bundles.stencils[vector], N::splat(0.0), self.arrays.scalars.view());
        let (mut sums, mut rates) =
            (Transport { residual: [zero; _], diagonal: [zero; _], circulation: zero }, [zero; 2]);
        unsafe {
            let (gas, cell) = self.own::<N>(stencil);
            let (here, mut diagonals) =
                (TurbulentGas { gas, scalars: self.scalars_at(values, stencil.cell) }, [[zero; _]; 5]);
            for link in 0..4 {
                let (face, outward, gas) = self.beyond::<N>(stencil, link);
                let there = TurbulentGas { gas, scalars: self.scalars_at(values, stencil.neighbours[link]) };
                diagonals[link] = add_face_fluxes((model, stream), &mut sums, (&face, outward), [&here, &there]);
                rates[link / 2] = rates[link / 2] + half_wave_rate(stream, &here.gas, outward);
            }
            let pseudo_rate = pseudo_time_rate(rates, Vec2::converted(self.factor.pseudo_time, N::splat));
            let past = if let Some(past) = self.past { self.scalars_at(past, stencil.cell) } else { [zero; _] };
            add_cell_sources((model, stream), &mut sums, (&here, &cell), pseudo_rate, past);
            diagonals[4] = sums.diagonal;
            for (block, diagonal) in blocks.iter_mut().zip(diagonals) {
                (0..K).for_each(|k| block[k][k] = diagonal[k]);
            }
            self.lines.right_sides.view().plane(K * vector).set(sums.residual.recast::<[N; K]>());
        }
    }
}
