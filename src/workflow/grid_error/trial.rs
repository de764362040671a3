//! A short solve on some of a run's grid lines, and how its coefficients differ from the run's.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::backend::DeviceRequest;
use crate::mesh::subgrid::Subgrid;
use crate::problem::{Boundary, Goal, Method, Problem};
use crate::solve::{BoundaryFace, Forces, Observer, Request, Sample, Solution, Solver, Start, Status};

/// The last digit that is printed.
pub const LEAST_ERROR: f64 = 1e-6;
/// A trial has settled when, over the latter half of its cycles, it moves by this share of its whole change.
const SETTLED_SHARE: f64 = 0.15;
const FEWEST_CYCLES: usize = 6;
/// A trial is given up after this many cycles in a row in which its change is of no use.
const USELESS_CYCLES: usize = 3;

/// CL, CD and CM, as x, y and z.
pub type Coefficients = DVec3;

pub fn coefficients(Forces { cl, cd, cm }: Forces) -> Coefficients {
    DVec3::new(cl, cd, cm)
}

/// A converged run with forces.
#[derive(Clone, Copy)]
pub struct Answer<'a> {
    pub problem: &'a Problem,
    pub solution: &'a Solution,
    pub forces: Coefficients,
    pub orders: f64,
}

#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub grid: &'a Subgrid,
    /// Added to α.
    pub turn: f64,
    pub max_cycles: usize,
    pub is_of_use: &'a (dyn Fn(Coefficients) -> bool + Sync),
}

/// How the answer on a coarser grid differs from the run's.
pub struct Change {
    pub total: Coefficients,
    /// The part of it that the load on each of that grid's wall faces makes.
    pub faces: Vec<Coefficients>,
    pub cycles: usize,
}

impl Change {
    pub fn less(&self, other: &Self, times: f64) -> Self {
        let faces = self.faces.iter().zip(&other.faces).map(|(ours, theirs)| *ours - times * *theirs).collect();
        Self { total: self.total - times * other.total, faces, ..*self }
    }

    /// The largest part of it that any contiguous stretch of the wall makes.
    pub fn on_any_stretch(&self) -> Coefficients {
        let (mut sum, mut low, mut high) = (DVec3::ZERO, DVec3::ZERO, DVec3::ZERO);
        for face in &self.faces {
            sum += *face;
            (low, high) = (low.min(sum), high.max(sum));
        }
        (high - low).max(self.total.abs())
    }
}

impl Answer<'_> {
    /// Solves from the run's field. `None` if the trial does not settle, or is of no use.
    pub fn change(&self, trial: Trial, device: &DeviceRequest) -> Option<Change> {
        let (Self { problem, solution, orders, .. }, Trial { grid, turn, max_cycles, is_of_use }) = (*self, trial);
        let mut stream = solution.snapshot.stream;
        stream.velocity = stream.velocity.rotate(DVec2::from_angle(turn));
        let boundaries = problem.boundaries.iter().map(|it| Boundary { span: grid.span(it.span), ..it.clone() });
        let coarse = Problem {
            mesh: Arc::new(grid.mesh(&problem.mesh)),
            boundaries: boundaries.collect(),
            stream,
            method: Method { multigrid: true, recover: true, ..problem.method },
            goal: Goal::Steady { orders, max_cycles, force_tolerance: None, lift: None },
            ..problem.clone()
        };
        let mut settling = Settling { from: self.forces, changes: Vec::new(), is_of_use };
        let found =
            Solver::new(&coarse, device).ok()?.run(&coarse, Start::Near(&solution.snapshot), &mut settling).ok()?;
        if !matches!(found.status, Status::Converged | Status::Interrupted) || settling.is_useless() {
            return None;
        }
        let mut faces = Vec::new();
        for (index, _) in problem.loaded_walls().into_iter().enumerate().filter(|&(_, is_loaded)| is_loaded) {
            let merged = grid.merged_faces(problem.boundaries[index].span).zip(&found.boundaries[index]);
            faces.extend(merged.map(|(parts, face)| {
                let parts = solution.boundaries[index][parts].iter().map(|part| self.load(solution, part));
                self.load(&found, face) - parts.sum::<Coefficients>()
            }));
        }
        Some(Change { total: coefficients(found.forces?) - self.forces, faces, cycles: found.snapshot.cycles })
    }

    /// What one wall face of `solution` adds to its coefficients.
    fn load(&self, solution: &Solution, face: &BoundaryFace) -> Coefficients {
        let pressure = face.state.pressure - solution.snapshot.stream.pressure;
        let force = face.normal * pressure + face.stress * face.normal.length();
        coefficients(solution.coefficients(self.problem, force, face.center).unwrap_or_default())
    }
}

/// Stops a trial once its change of lift and drag is roughly known.
struct Settling<'a> {
    from: Coefficients,
    changes: Vec<Coefficients>,
    is_of_use: &'a dyn Fn(Coefficients) -> bool,
}

impl Settling<'_> {
    fn is_settled(&self) -> bool {
        let (count, changes) = (self.changes.len(), || self.changes.iter().map(|change| change.truncate()));
        let latter = || changes().skip(count / 2);
        let movement = latter().fold(DVec2::MIN, DVec2::max) - latter().fold(DVec2::MAX, DVec2::min);
        let largest = changes().map(DVec2::abs).fold(DVec2::ZERO, DVec2::max);
        count >= FEWEST_CYCLES && movement.cmple(SETTLED_SHARE * largest + LEAST_ERROR).all()
    }

    fn is_useless(&self) -> bool {
        self.changes.len() >= FEWEST_CYCLES
            && self.changes.iter().rev().take(USELESS_CYCLES).all(|&change| !(self.is_of_use)(change))
    }
}

impl Observer for Settling<'_> {
    fn sample(&mut self, sample: &Sample) -> Request {
        self.changes.extend(sample.forces.map(|forces| coefficients(forces) - self.from));
        if self.is_settled() || self.is_useless() { Request::Stop } else { Request::Continue }
    }
}
