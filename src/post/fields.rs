//! Scalar fields derived from the state, in cells and at grid points.

mod entropy;
mod medium;
mod points;
mod viscous;

pub use entropy::EntropyRise;
pub use medium::Medium;
pub use points::at_points;
pub use viscous::eddy_viscosity;

use glam::DVec2;
use rayon::prelude::*;
use strum::{IntoStaticStr, VariantArray};

use crate::gas::{Conserved, Gas, Primitive};
use crate::mesh::{Block, Mesh};
use crate::solve::BlockField;

/// The cells that one thread converts at a time. It is fixed, so that no value depends on the number of threads.
pub const PIECE: usize = 1 << 14;

/// A scalar in each cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Quantity {
    Density,
    Pressure,
    Mach,
    Cp,
    /// p/ρ^γ over its value in the stream, less one.
    Entropy,
    Temperature,
    Vorticity,
    /// Over the molecular viscosity.
    EddyViscosity,
}

impl Quantity {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// A stream at rest has no dynamic pressure, and so no Cp.
    pub fn exists_in(self, stream: &Primitive) -> bool {
        self != Self::Cp || stream.velocity != DVec2::ZERO
    }

    /// Whether it follows from the conserved state of one cell.
    pub fn is_pointwise(self) -> bool {
        !matches!(self, Self::Vorticity | Self::EddyViscosity)
    }

    /// What is not pointwise comes out as in a uniform stream: 0.
    pub fn of_cells(self, gas: &Gas, stream: &Primitive, cells: &[Conserved]) -> Vec<f32> {
        let mut values = vec![0.0; cells.len()];
        let pieces = values.par_chunks_mut(PIECE).zip(cells.par_chunks(PIECE));
        pieces.for_each(|(values, cells)| self.fill(gas, stream, cells, values));
        values
    }

    /// For one piece of the cells.
    pub fn fill(self, gas: &Gas, stream: &Primitive, cells: &[Conserved], values: &mut [f32]) {
        fn each(gas: &Gas, cells: &[Conserved], values: &mut [f32], mut value: impl FnMut(&Primitive) -> f64) {
            values.iter_mut().zip(cells).for_each(|(slot, cell)| *slot = value(&gas.primitive(cell)) as f32);
        }
        let dynamic_pressure = stream.dynamic_pressure();
        match self {
            Self::Density => each(gas, cells, values, |state| state.density),
            Self::Pressure => each(gas, cells, values, |state| state.pressure),
            Self::Mach => each(gas, cells, values, |state| gas.mach(state)),
            Self::Cp => each(gas, cells, values, |state| (state.pressure - stream.pressure) / dynamic_pressure),
            Self::Entropy => {
                let mut rise = EntropyRise::new(gas, stream);
                each(gas, cells, values, |state| rise.of(state));
            }
            Self::Temperature => each(gas, cells, values, |state| gas.temperature(state)),
            Self::Vorticity | Self::EddyViscosity => values.fill(0.0),
        }
    }

    pub fn of_block(self, medium: &Medium, block: &Block, field: &BlockField) -> Vec<f32> {
        match self {
            Self::Vorticity => viscous::vorticity(block, &field.cells),
            Self::EddyViscosity => {
                (0..block.cells()).into_par_iter().map(|index| eddy_viscosity(medium, field, index) as f32).collect()
            }
            _ => self.of_cells(&medium.gas, &medium.stream, &field.cells),
        }
    }

    pub fn of_blocks(self, medium: &Medium, mesh: &Mesh, fields: &[BlockField]) -> Vec<Vec<f32>> {
        mesh.blocks.iter().zip(fields).map(|(block, field)| self.of_block(medium, block, field)).collect()
    }
}

/// One part of the state, such as a component of the velocity, at the points of each block.
pub fn part_at_points(
    mesh: &Mesh,
    gas: &Gas,
    fields: &[BlockField],
    part: impl Fn(&Primitive) -> f64,
) -> Vec<Vec<f32>> {
    let cells = |field: &BlockField| field.cells.iter().map(|cell| part(&gas.primitive(cell)) as f32).collect();
    at_points(mesh, &fields.iter().map(cells).collect::<Vec<_>>())
}

/// The length of the gradient in each cell, from the values at its corners.
pub fn slopes(mesh: &Mesh, points: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let in_block = |(block, values): (&Block, &Vec<f32>)| {
        let value = |i: usize, j: usize| f64::from(values[j * (block.ni + 1) + i]);
        let slope = |i: usize, j: usize| {
            let [a, b, c, d] = block.corners(i, j);
            let rises = (value(i + 1, j + 1) - value(i, j)) * (d - b) - (value(i, j + 1) - value(i + 1, j)) * (c - a);
            (rises.length() / (2.0 * block.area(i, j))) as f32
        };
        let mut slopes = vec![0.0; block.cells()];
        let rows = slopes.par_chunks_mut(block.ni).enumerate();
        rows.for_each(|(j, row)| row.iter_mut().enumerate().for_each(|(i, slot)| *slot = slope(i, j)));
        slopes
    };
    mesh.blocks.iter().zip(points).map(in_block).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Viscosity, ViscosityLaw};

    #[test]
    fn a_stagnation_point_has_the_cp_of_the_tables_and_no_entropy_rise() {
        let (gas, stream) = (Gas::AIR, Gas::AIR.stream(0.8, 0.1, 1e5, 300.0));
        // NACA Report 1135 at Mach 0.8: p/pt = 0.6560 and T/Tt = 0.8865.
        let cells = [gas.conserved(&gas.stream(0.0, 0.0, 1e5 / 0.6560, 300.0 / 0.8865))];
        let value = |quantity: Quantity| quantity.of_cells(&gas, &stream, &cells)[0];
        assert!((value(Quantity::Cp) - 1.1704).abs() < 3e-4);
        assert!(value(Quantity::Entropy).abs() < 1e-4);
        assert_eq!(value(Quantity::Mach), 0.0);
    }

    #[test]
    fn a_rigid_turn_has_twice_its_rate_as_vorticity_and_the_stream_nasas_eddy_viscosity() {
        let block = Block::from_fn(4, 3, |i, j| DVec2::new((i * i + j) as f64, -((3 * j + i) as f64)));
        let (gas, stream) = (Gas::AIR, Gas::AIR.stream(0.0, 0.0, 1e5, 300.0));
        let turning = |(i, j)| gas.conserved(&Primitive { velocity: 1.5 * block.center(i, j).perp(), ..stream });
        let scalars = vec![("", vec![3.0 * 2e-5 / stream.density; 12])];
        let turbulence = Some(crate::problem::Turbulence { model: Default::default(), in_stream: [3.0, 0.0] });
        let field = BlockField { ni: 4, nj: 3, cells: block.cell_indices().map(turning).collect(), scalars };
        let law = ViscosityLaw::Sutherland;
        let viscosity =
            Viscosity { at_stream: 2e-5, law, prandtl: 0.72, turbulence, reynolds: 0.0, reynolds_length: 1.0 };
        let medium = Medium { gas, stream, viscosity: Some(viscosity) };
        assert_eq!(Quantity::Vorticity.of_block(&medium, &block, &field), [3.0; 12]);
        assert!((Quantity::EddyViscosity.of_block(&medium, &block, &field)[5] - 0.210438).abs() < 1e-6);
    }

    #[test]
    fn the_slope_of_a_plane_is_exact_on_skewed_cells() {
        let block = Block::from_fn(4, 3, |i, j| DVec2::new((i * i + j) as f64, -((3 * j + i) as f64)));
        let values = block.points.iter().map(|point| (3.0 * point.x - 4.0 * point.y) as f32).collect();
        let slopes = slopes(&Mesh { blocks: vec![block], joins: Vec::new() }, &[values]);
        assert_eq!(slopes, [[5.0; 12]]);
    }
}
