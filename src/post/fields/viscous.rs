//! The fields that take more than one cell's conserved state.

use glam::DVec2;
use rayon::prelude::*;

use super::medium::Medium;
use crate::gas::Conserved;
use crate::mesh::Block;
use crate::physics::properties::Properties;
use crate::physics::turbulence::models::of_model;
use crate::physics::turbulence::scalars::TurbulentGas;
use crate::physics::{Components, FreeStream, Scalar};
use crate::solve::BlockField;

/// ∂v/∂x − ∂u/∂y, from differences between the cells on either side. They are one-sided at the block's edge.
pub fn vorticity(block: &Block, cells: &[Conserved]) -> Vec<f32> {
    let velocity = |[i, j]: [usize; 2]| {
        let [density, x, y, _] = cells[j * block.ni + i];
        DVec2::new(x, y) / density
    };
    let of_cell = |index: usize| {
        let (i, j) = (index % block.ni, index / block.ni);
        let [a, b, _, d] = block.corners(i, j);
        // A block that is one cell wide has no step between centres, and takes an edge.
        let change = |from: [usize; 2], to: [usize; 2], edge: DVec2| {
            let step = if from == to { edge } else { block.center(to[0], to[1]) - block.center(from[0], from[1]) };
            (step, velocity(to) - velocity(from))
        };
        let (along_i, rise_i) = change([i.saturating_sub(1), j], [(i + 1).min(block.ni - 1), j], b - a);
        let (along_j, rise_j) = change([i, j.saturating_sub(1)], [i, (j + 1).min(block.nj - 1)], d - a);
        ((rise_i.dot(along_j) - rise_j.dot(along_i)) / along_i.perp_dot(along_j)) as f32
    };
    (0..block.cells()).into_par_iter().map(of_cell).collect()
}

/// μ_t/μ in one cell. It is 0 without a turbulence model.
pub fn eddy_viscosity(Medium { gas, stream, viscosity, .. }: &Medium, field: &BlockField, index: usize) -> f64 {
    let Some((viscosity, turbulence)) = viscosity.and_then(|it| Some((it, it.turbulence?))) else { return 0.0 };
    let (state, nu) = (gas.primitive(&field.cells[index]), viscosity.at_stream / stream.density);
    let ratio = viscosity.at(gas.temperature(&state), gas.temperature(stream)) / viscosity.at_stream;
    // In units in which the stream's density and viscosity are 1.
    let properties =
        Properties { density: state.density / stream.density - 1.0, viscosity: ratio, ..Default::default() };
    let mut here = TurbulentGas { gas: Properties::converted(properties, Scalar), scalars: [Scalar(0.0); _] };
    let unit_stream = FreeStream::converted(FreeStream { viscosity: 1.0, ..Default::default() }, Scalar);
    of_model!(turbulence.model, it => {
        for ((scalar, variable), (_, values)) in here.scalars.iter_mut().zip(it::SCALARS).zip(&field.scalars) {
            scalar.0 = values[index] / (variable.unit)(nu, stream.velocity.length());
        }
        it::eddy_viscosity(&unit_stream, &here).0 / ratio
    })
}
