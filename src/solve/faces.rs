//! The boundary faces of a solution, in SI units.

use glam::DVec2;

use super::solution::{BoundaryFace, Snapshot};
use crate::mesh::Hierarchy;
use crate::problem::{Condition, Problem, Thermal, Viscosity};
use crate::scheme::patches::{moment_center, patches};
use crate::scheme::{PerimeterFace, Scales, Stencils};

pub fn boundary_faces(
    problem: &Problem,
    (hierarchy, stencils): (&Hierarchy, Option<&Stencils>),
    perimeter: &[PerimeterFace],
    snapshot: &Snapshot,
) -> Vec<Vec<BoundaryFace>> {
    let (gas, scales) = (problem.gas, Scales::new(problem.gas, problem.stream, hierarchy.length));
    let boundaries =
        patches(problem, hierarchy, &scales, 0).into_iter().zip(&problem.boundaries).map(|(patch, boundary)| {
            let faces =
                patch.faces.iter().zip(patch.perimeter..).zip(boundary.span.faces()).map(|((face, index), k)| {
                    let (PerimeterFace { state, viscous, .. }, area) = (perimeter[index], DVec2::from(face.area));
                    let (mut state, per_area) = (scales.primitive(state), area.length().max(f64::MIN_POSITIVE).recip());
                    let stress = DVec2::from(viscous.momentum) * per_area * scales.pressure;
                    let mut heat_flux = 0.0;
                    if let (Condition::NoSlipWall { thermal, .. }, Some(viscosity), Some(stencils)) =
                        (&boundary.condition, problem.terms.viscosity, stencils)
                    {
                        let temperature = match *thermal {
                            Thermal::Temperature(temperature) => {
                                heat_flux =
                                    stress.dot(state.velocity) - viscous.energy * per_area * scales.energy_flux();
                                temperature
                            }
                            Thermal::HeatFlux(given) => {
                                let span = boundary.span;
                                let depth = stencils.ghosts[0][index].reflection.map_or(0.0, |it| 0.5 * it.distance);
                                let cell =
                                    &snapshot.blocks[span.block].cells[span.cell_behind(&problem.mesh.blocks, k)];
                                heat_flux = given;
                                heated(problem, viscosity, gas.temperature(&gas.primitive(cell)), given * depth)
                            }
                        };
                        state.density = state.pressure / (gas.gas_constant * temperature);
                    }
                    let center = moment_center(problem) + DVec2::from(face.position) * scales.length;
                    BoundaryFace { center, normal: area * hierarchy.area_unit(), state, stress, heat_flux }
                });
            faces.collect()
        });
    boundaries.collect()
}

/// The temperature of a wall, as the solver's ghost has it. `load` is its heat flux times the depth of the first cell.
fn heated(problem: &Problem, viscosity: Viscosity, inside: f64, load: f64) -> f64 {
    let of_stream = problem.gas.temperature(&problem.stream);
    let across = |at: f64| {
        inside + load * viscosity.prandtl / (problem.gas.heat_capacity() * viscosity.at(at.max(1.0), of_stream))
    };
    across(across(inside))
}
