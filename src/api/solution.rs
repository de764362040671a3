//! Reading a result: forces, wall values and fields.

use std::fmt::{self, Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Picture, Progress};
use crate::error::Result;
use crate::format::timing::Timing;
use crate::gas::Primitive;
use crate::mesh;
use crate::post::fields::{Medium, eddy_viscosity};
use crate::post::friction::ViscousFigures;
use crate::post::probe;
use crate::post::surface;
pub use crate::post::surface::SurfacePoint;
use crate::solve::{BlockField, Forces, Status};
use crate::workflow::run::InMemoryRun;

/// The result of a run, in SI units.
#[derive(Clone)]
pub struct Solution {
    pub(super) run: Arc<InMemoryRun>,
    medium: Medium,
    viscous: Option<ViscousFigures>,
    surface: Vec<SurfacePoint>,
    walls: Vec<String>,
    warnings: Vec<String>,
}

// Callers may rely on both. The problem's profiles are closures, which hides that they hold nothing mutable.
impl UnwindSafe for Solution {}
impl RefUnwindSafe for Solution {}

/// One structured block of a solution. Indices count from 0.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    grid: &'a mesh::Block,
    field: &'a BlockField,
    medium: &'a Medium,
}

/// The mean state of one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// x and y of the mean of its corners.
    pub center: [f64; 2],
    /// The density.
    pub density: f64,
    /// The x and y components of the velocity.
    pub velocity: [f64; 2],
    /// The static pressure.
    pub pressure: f64,
    /// The static temperature.
    pub temperature: f64,
    /// The Mach number.
    pub mach: f64,
    /// The eddy viscosity over the molecular one; 0 without a turbulence model.
    pub eddy_viscosity: f64,
}

/// The flow at a point, interpolated as by `sonicline probe`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Probe {
    /// The density.
    pub density: f64,
    /// The x and y components of the velocity.
    pub velocity: [f64; 2],
    /// The static pressure.
    pub pressure: f64,
    /// The static temperature.
    pub temperature: f64,
    /// The Mach number.
    pub mach: f64,
}

impl Solution {
    pub(super) fn new(run: InMemoryRun) -> Self {
        let InMemoryRun { problem, solution, .. } = &run;
        let walls = surface::walls(problem, solution);
        let surface = walls.iter().flat_map(|wall| &wall.points).copied().collect();
        let walls = walls.into_iter().map(|wall| wall.name).collect();
        let (medium, viscous) = (Medium::of(problem), ViscousFigures::of(problem, solution));
        let warnings = solution.warnings.iter().chain(&solution.failure).cloned().collect();
        Self { run: run.into(), medium, viscous, surface, walls, warnings }
    }

    /// How the run ended.
    pub fn status(&self) -> Status {
        self.run.solution.status
    }

    /// Cycles or time steps on the finest grid.
    pub fn cycles(&self) -> usize {
        self.run.solution.snapshot.cycles
    }

    /// The force coefficients, if the case has a body or sets `[reference]`.
    pub fn forces(&self) -> Option<Forces> {
        self.run.solution.forces
    }

    /// The part of the drag coefficient that is friction, in a viscous run with forces. The rest is pressure drag.
    pub fn friction_drag(&self) -> Option<f64> {
        self.viscous?.cd_friction
    }

    /// The stream's Reynolds number, in a viscous run.
    pub fn reynolds(&self) -> Option<f64> {
        self.viscous.map(|figures| figures.reynolds)
    }

    /// The angle of attack in degrees: with `flow.cl`, the one that was found.
    pub fn alpha(&self) -> f64 {
        self.run.solution.snapshot.stream.velocity.to_angle().to_degrees()
    }

    /// Every wall face, in order along each wall.
    pub fn surface(&self) -> &[SurfacePoint] {
        &self.surface
    }

    /// The names of the walls, which [`SurfacePoint::wall`] counts.
    pub fn walls(&self) -> &[String] {
        &self.walls
    }

    /// The monitors after each cycle or time step, with those of a run that this one went on with.
    pub fn history(&self) -> impl ExactSizeIterator<Item = Progress> {
        self.run.solution.history.iter().map(Progress::of)
    }

    /// The flow at each of some points, or `None` for one that lies outside it or is not finite.
    pub fn probe(&self, points: &[[f64; 2]]) -> Vec<Option<Probe>> {
        let (InMemoryRun { problem, solution, .. }, gas) = (&*self.run, self.medium.gas);
        let points: Vec<_> = points.iter().map(|&point| point.into()).collect();
        let walls: Vec<_> = problem.boundaries.iter().filter_map(|boundary| boundary.no_slip()).collect();
        let states = probe::states(&problem.mesh, &walls, &gas, &solution.snapshot.blocks, &points).into_iter();
        let probe = |state: Primitive| Probe {
            density: state.density,
            velocity: state.velocity.into(),
            pressure: state.pressure,
            temperature: gas.temperature(&state),
            mach: gas.mach(&state),
        };
        states.map(|state| state.map(probe)).collect()
    }

    /// The blocks of the mesh, with their fields.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Block<'_>> {
        self.run.problem.mesh.blocks.iter().zip(&self.run.solution.snapshot.blocks).map(|(grid, field)| Block {
            grid,
            field,
            medium: &self.medium,
        })
    }

    /// What the command line would have warned of, and why the run fell short if it did.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What was assumed or changed on the way, such as a grid that was respaced: the `notes` of a run's summary.
    /// The first call costs as much as [`summary_json`](Self::summary_json).
    pub fn notes(&self) -> &[String] {
        &self.run.summary().notes
    }

    /// Where the time went. The first call costs as much as [`summary_json`](Self::summary_json).
    pub fn timing(&self) -> Timing {
        self.run.summary().timing()
    }

    /// What `--json` prints, with no `files`. The first call estimates the grid error, by short solves on coarser grids.
    pub fn summary_json(&self) -> String {
        self.run.summary().to_json().to_string()
    }

    /// Draws a field that `sonicline plot` knows, such as `mach`, or else the chart `surface` or `history`. The path
    /// ends in `.png`, `.svg` or `.pdf`, and a file that is there is replaced.
    pub fn plot(&self, subject: &str, options: &Picture, path: impl AsRef<Path>) -> Result<()> {
        options.draw(&self.run, subject, path.as_ref())
    }

    /// Writes the files that `sonicline run` would have, except frames, and by the same rules: other people's files
    /// are kept, and so are better results. Gives the folder that has them, which then lies inside `folder`.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<PathBuf> {
        self.run.save(folder.as_ref())
    }
}

impl<'a> Block<'a> {
    /// The number of cells along i and along j. There is one more point each way.
    pub fn size(&self) -> [usize; 2] {
        [self.grid.ni, self.grid.nj]
    }

    /// x and y of a grid point, or `None` outside the block.
    pub fn point(&self, i: usize, j: usize) -> Option<[f64; 2]> {
        (i <= self.grid.ni && j <= self.grid.nj).then(|| self.grid.point(i, j).into())
    }

    /// The cell between points (i, j) and (i + 1, j + 1), or `None` outside the block.
    pub fn cell(&self, i: usize, j: usize) -> Option<Cell> {
        let inside = i < self.grid.ni && j < self.grid.nj;
        let state = inside.then(|| self.medium.gas.primitive(&self.field.cells[j * self.grid.ni + i]))?;
        Some(Cell {
            center: self.grid.center(i, j).into(),
            density: state.density,
            velocity: state.velocity.into(),
            pressure: state.pressure,
            temperature: self.medium.gas.temperature(&state),
            mach: self.medium.gas.mach(&state),
            eddy_viscosity: eddy_viscosity(self.medium, self.field, j * self.grid.ni + i),
        })
    }

    /// Every cell, with i running fastest.
    pub fn cells(self) -> impl Iterator<Item = Cell> + 'a {
        self.grid.cell_indices().filter_map(move |(i, j)| self.cell(i, j))
    }
}

impl Debug for Solution {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Solution")
            .field("status", &self.status())
            .field("forces", &self.forces())
            .finish_non_exhaustive()
    }
}

impl Debug for Block<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Block").field("size", &self.size()).finish_non_exhaustive()
    }
}
