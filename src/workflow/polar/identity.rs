//! Telling a stored point of this case from one of another. Sums are compared, not hashes, because the nodes of a
//! cluster may round the last bit of a mesh differently.

use crate::mesh::{Mesh, Side};
use crate::problem::Problem;
use crate::problem::identity::Identity;

/// Unevenly weighted means of what each side and each cell look like, so that any moved point shows.
pub fn mesh_numbers(mesh: &Mesh) -> Vec<f64> {
    let mut numbers = Vec::new();
    for block in &mesh.blocks {
        let areas = block.cell_indices().map(|(i, j)| block.area(i, j).ln());
        numbers.extend([block.ni as f64, block.nj as f64, uneven_mean(areas)]);
        for side in Side::ALL {
            let points = || (0..=side.faces(block)).map(|k| side.point(block, k));
            numbers.extend([0, 1].map(|axis| uneven_mean(points().map(|point| point[axis]))));
        }
    }
    numbers
}

fn uneven_mean(values: impl Iterator<Item = f64>) -> f64 {
    let weight = |index: usize| 1.0 + (index as f64 * std::f64::consts::FRAC_1_PI).fract();
    let (sum, count) = values.fold((0.0, 0), |(sum, index), value| (sum + weight(index) * value, index + 1));
    sum / count as f64
}

pub fn of(problem: &Problem, mesh_numbers: &[f64]) -> Identity {
    let mut identity = problem.identity();
    identity.iteration.add("flux", problem.method.flux_name());
    identity.mesh.add("mesh", mesh_numbers);
    identity
}

/// What makes the two different cases, if anything does.
pub fn difference(a: &Identity, b: &Identity) -> Option<String> {
    let parts = [
        (&a.mesh, &b.mesh, "another mesh"),
        (&a.flow, &b.flow, "another gas, stream, boundary or scheme"),
        (&a.reference, &b.reference, "another reference length or moment centre"),
        (&a.stop, &b.stop, "another stopping rule"),
    ];
    parts.into_iter().find_map(|(a, b, what)| Some(format!("{what} (it differs in {})", a.difference(b)?)))
}
