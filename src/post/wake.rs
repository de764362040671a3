//! The gas that flows back behind a body.

use glam::{DVec2, FloatExt};
use rayon::prelude::*;

use crate::gas::Conserved;
use crate::mesh::contour::contours;
use crate::mesh::{Block, bounding_box};
use crate::problem::Problem;
use crate::solve::Solution;

pub struct Wake {
    /// The body's, across the stream.
    pub width: f64,
    /// From the back of the body to where the gas no longer flows back.
    pub length: f64,
    /// The greatest speed at which it does, over the stream's.
    pub backflow: f64,
}

impl Wake {
    /// `None` unless there is one closed body, in a viscous stream, with reversed flow behind it.
    pub fn of(problem: &Problem, solution: &Solution) -> Option<Self> {
        problem.terms.viscosity?;
        let to_stream = solution.snapshot.stream.velocity.try_normalize()? * DVec2::new(1.0, -1.0);
        let bodies: Vec<_> = contours(&problem.mesh, &problem.roles()).into_iter().filter(|it| it.is_body).collect();
        let [body] = &bodies[..] else { return None };
        let faces = body.pieces.iter().flat_map(|piece| &solution.boundaries[piece.boundary]);
        let [low, high] = bounding_box(faces.map(|face| to_stream.rotate(face.center)));
        let rows = problem.mesh.blocks.par_iter().zip(&solution.snapshot.blocks).flat_map(|(block, field)| {
            (0..block.nj).into_par_iter().map(move |j| reversed_in_row(block, &field.cells, j, to_stream, high.x))
        });
        let [end, speed] = rows.reduce(|| DVec2::MIN, DVec2::max).to_array();
        let (length, backflow) = (end - high.x, speed.max(0.0) / problem.stream.velocity.length());
        (length > 0.0).then_some(Self { width: high.y - low.y, length, backflow })
    }
}

/// How far downstream the gas that flows back in row `j` reaches, and its greatest speed beyond `tail`.
fn reversed_in_row(block: &Block, cells: &[Conserved], j: usize, to_stream: DVec2, tail: f64) -> DVec2 {
    let momentum = |(i, j): (usize, usize)| to_stream.rotate(DVec2::from_slice(&cells[j * block.ni + i][1..])).x;
    let place = |(i, j)| to_stream.rotate(block.center(i, j)).x;
    let mut most = DVec2::MIN;
    for (i, here) in (0..block.ni).map(|i| (i, momentum((i, j)))).filter(|&(_, here)| here < 0.0) {
        let neighbours = [(i.wrapping_sub(1), j), (i + 1, j), (i, j.wrapping_sub(1)), (i, j + 1)];
        for next in neighbours.into_iter().filter(|&(i, j)| i < block.ni && j < block.nj && momentum((i, j)) > 0.0) {
            most.x = most.x.max(place((i, j)).lerp(place(next), here / (here - momentum(next))));
        }
        if place((i, j)) > tail {
            most.y = most.y.max(-here / cells[j * block.ni + i][0]);
        }
    }
    most
}
