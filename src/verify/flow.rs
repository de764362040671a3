//! A solved problem, read the ways the checks need.

use glam::DVec2;

use super::check::{largest, mean};
use crate::error::{Error, ErrorKind, Result};
use crate::gas::Primitive;
use crate::mesh::Side;
use crate::problem::{Condition, Problem};
use crate::solve::{BoundaryFace, Forces, Solution};

pub(super) struct Flow {
    pub problem: Problem,
    pub solution: Solution,
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub center: DVec2,
    pub area: f64,
    pub state: Primitive,
}

impl Flow {
    /// An error unless the run converged or reached its end time.
    pub fn completed(self) -> Result<Self> {
        let (status, cells) = (self.solution.status, self.problem.mesh.cells());
        if status.reached_goal() {
            return Ok(self);
        }
        let why = self.solution.failure.unwrap_or_default();
        Err(Error::new(ErrorKind::Diverged, format!("a run on {cells} cells ended as {}. {why}", status.name())))
    }

    pub fn cell(&self, block: usize, i: usize, j: usize) -> Cell {
        let (grid, field) = (&self.problem.mesh.blocks[block], &self.solution.snapshot.blocks[block]);
        let state = self.problem.gas.primitive(&field.cells[j * field.ni + i]);
        Cell { center: grid.center(i, j), area: grid.area(i, j), state }
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        let blocks = self.problem.mesh.blocks.iter().enumerate();
        blocks.flat_map(move |(number, block)| block.cell_indices().map(move |(i, j)| self.cell(number, i, j)))
    }

    /// One grid line of the first block.
    pub fn row(&self, j: usize) -> impl Iterator<Item = Cell> {
        (0..self.problem.mesh.blocks[0].ni).map(move |i| self.cell(0, i, j))
    }

    pub fn column(&self, i: usize) -> impl Iterator<Item = Cell> {
        (0..self.problem.mesh.blocks[0].nj).map(move |j| self.cell(0, i, j))
    }

    /// The boundary faces on this side of every block.
    pub fn faces(&self, side: Side) -> impl Iterator<Item = &BoundaryFace> {
        let boundaries = self.problem.boundaries.iter().zip(&self.solution.boundaries);
        boundaries.filter(move |(boundary, _)| boundary.span.side == side).flat_map(|(_, faces)| faces)
    }

    pub fn mach(&self, state: &Primitive) -> f64 {
        self.problem.gas.mach(state)
    }

    pub fn entropy_rise(&self, state: &Primitive) -> f64 {
        self.problem.gas.entropy_rise(state, &self.problem.stream)
    }

    pub fn forces(&self) -> Forces {
        self.solution.forces.unwrap_or(Forces { cl: f64::NAN, cd: f64::NAN, cm: f64::NAN })
    }

    /// A force as coefficients of drag (x) and lift (y).
    pub fn coefficients(&self, force: DVec2) -> DVec2 {
        self.solution.coefficients(&self.problem, force, DVec2::ZERO).map_or(DVec2::NAN, |it| DVec2::new(it.cd, it.cl))
    }

    /// The mean of a quantity over one column of cells of a block.
    pub fn section_mean(&self, block: usize, i: usize, quantity: impl Fn(&Primitive) -> f64) -> f64 {
        mean((0..self.problem.mesh.blocks[block].nj).map(|j| quantity(&self.cell(block, i, j).state)))
    }

    /// The largest relative error of the mean density, x velocity and pressure in a column of the first block.
    pub fn section_error(&self, i: usize, exact: &Primitive) -> f64 {
        let parts = |state: &Primitive| [state.density, state.velocity.x, state.pressure];
        largest([0, 1, 2].map(|k| self.section_mean(0, i, |state| parts(state)[k]) / parts(exact)[k] - 1.0))
    }
}

/// The mass that leaves through a face in unit time.
pub(super) fn outflow(face: &BoundaryFace) -> f64 {
    face.state.density * face.state.velocity.dot(face.normal)
}

/// Replaces the condition on this side of every block.
pub(super) fn impose(problem: &mut Problem, side: Side, condition: &Condition) {
    for boundary in problem.boundaries.iter_mut().filter(|boundary| boundary.span.side == side) {
        boundary.condition = condition.clone();
    }
}
