//! What viscosity does at the walls: friction, its drag, and how well the grid resolves the boundary layer.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::mesh::Span;
use crate::problem::{Boundary, Condition, FlowModel, Problem};
use crate::solve::{BoundaryFace, Solution, Status};

/// The figures of a viscous run. Its fields are keys of `summary.json`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ViscousFigures {
    pub model: FlowModel,
    pub reynolds: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cd_pressure: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cd_friction: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y_plus_max: Option<f64>,
}

impl ViscousFigures {
    /// `None` in inviscid flow.
    pub fn of(problem: &Problem, solution: &Solution) -> Option<Self> {
        let (model, reynolds) = (problem.terms.model(), problem.terms.viscosity?.reynolds);
        let has_answer = solution.status != Status::Diverged;
        let cd_friction = friction_drag(problem, solution).filter(|_| has_answer);
        let cd_pressure = solution.forces.zip(cd_friction).map(|(forces, friction)| forces.cd - friction);
        let y_plus_max = layer_faces(problem, solution).map(|it| it.y_plus(problem)).reduce(f64::max);
        Some(Self { model, reynolds, cd_pressure, cd_friction, y_plus_max: y_plus_max.filter(|_| has_answer) })
    }
}

fn friction_drag(problem: &Problem, solution: &Solution) -> Option<f64> {
    let walls = solution.boundaries.iter().zip(problem.loaded_walls()).filter(|(_, loaded)| *loaded);
    let force: DVec2 = walls.flat_map(|(faces, _)| faces).map(|face| face.stress * face.normal.length()).sum();
    Some(solution.coefficients(problem, force, DVec2::ZERO)?.cd)
}

/// The stress along a face, positive towards +x, or on an upright face towards +y.
pub fn shear_stress(face: &BoundaryFace) -> f64 {
    let along = face.normal.perp().normalize_or_zero();
    face.stress.dot(along) * if along.x.abs() > 1e-9 { along.x } else { along.y }.signum() + 0.0
}

/// Face `k` of a side.
#[derive(Clone, Copy)]
pub struct LayerFace<'a> {
    pub span: Span,
    pub k: usize,
    pub face: &'a BoundaryFace,
}

/// The faces of the walls without slip.
pub fn layer_faces<'a>(problem: &'a Problem, solution: &'a Solution) -> impl Iterator<Item = LayerFace<'a>> {
    let walls = problem.boundaries.iter().zip(&solution.boundaries);
    let walls = walls.filter(|(boundary, _)| matches!(boundary.condition, Condition::NoSlipWall { .. }));
    walls.flat_map(|(&Boundary { span, .. }, faces)| {
        span.faces().zip(faces).map(move |(k, face)| LayerFace { span, k, face })
    })
}

impl LayerFace<'_> {
    /// Of the centre of the first cell. It is 0 without viscosity.
    pub fn y_plus(&self, Problem { mesh, gas, terms, stream, .. }: &Problem) -> f64 {
        let (block, face) = (&mesh.blocks[self.span.block], self.face);
        let [i, j] = self.span.side.first_cell(block, self.k);
        let height = (face.center - block.center(i, j)).dot(face.normal.normalize_or_zero());
        terms.viscosity.map_or(0.0, |viscosity| {
            let at_wall = viscosity.at(gas.temperature(&face.state), gas.temperature(stream));
            height * (face.state.density * shear_stress(face).abs()).sqrt() / at_wall
        })
    }

    /// The speed past the wall in each cell of the grid line that leaves it, as far as the block goes.
    pub fn speeds(&self, problem: &Problem, solution: &Solution) -> Vec<f64> {
        let (side, field) = (self.span.side, &solution.snapshot.blocks[self.span.block]);
        let size = [field.ni, field.nj];
        let speed = |depth: usize| {
            let [i, j] = side.cell(size, self.k, depth as isize).map(isize::unsigned_abs);
            problem.gas.primitive(&field.cells[j * field.ni + i]).velocity.distance(self.face.state.velocity)
        };
        (0..size[1 - side.axis()]).map(speed).collect()
    }
}
