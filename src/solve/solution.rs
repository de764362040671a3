//! What a run reports as it goes and when it ends. SI units, angles in radians.

use std::f64::consts::FRAC_PI_4;

use glam::DVec2;
use strum::{EnumString, IntoStaticStr};

use crate::error::Result;
use crate::gas::{Conserved, Primitive};
use crate::problem::{Problem, Reference};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, EnumString)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// A steady run met its stopping rule.
    Converged,
    /// A time-accurate run reached its end time.
    Finished,
    /// The run used all its cycles first.
    CycleLimit,
    /// The solution blew up.
    Diverged,
    /// The caller asked the run to stop.
    Interrupted,
    /// No angle of attack gives the lift that was asked for.
    LiftOutOfReach,
}

impl Status {
    /// The word for it in summaries and tables, such as `cycle_limit`.
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub(crate) fn reached_goal(self) -> bool {
        matches!(self, Self::Converged | Self::Finished)
    }
}

/// Force and moment coefficients.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Forces {
    /// Lift, normal to the stream.
    pub cl: f64,
    /// Drag, along the stream.
    pub cd: f64,
    /// Pitching moment, nose up positive.
    pub cm: f64,
}

impl Forces {
    /// Of a force and its anticlockwise moment, in any one set of units: for each unit of span, or on the whole body of
    /// revolution whose diameter is `length`. `None` in a stream at rest.
    pub(crate) fn of(
        force: DVec2,
        moment: f64,
        stream: &Primitive,
        length: f64,
        is_axisymmetric: bool,
    ) -> Option<Self> {
        let (direction, unit) = (stream.velocity.try_normalize()?, stream.dynamic_pressure() * length);
        if is_axisymmetric {
            // A ring's radial forces cancel.
            return Some(Self { cd: direction.dot(force) / (unit * FRAC_PI_4 * length), ..Self::default() });
        }
        let force = force / unit;
        Some(Self { cl: direction.perp_dot(force), cd: direction.dot(force), cm: -moment / (unit * length) })
    }
}

/// Per metre of span, or through the whole of an axisymmetric passage. Both are positive in the direction of the flow.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MassFlow {
    pub inlet: f64,
    pub outlet: f64,
}

/// The monitors after one cycle or time step on the finest grid.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    pub cycle: usize,
    pub work_units: f64,
    pub seconds: f64,
    /// RMS of dρ/dt over that of the uniform start.
    pub residual: f64,
    pub forces: Option<Forces>,
    pub mass_flow: Option<MassFlow>,
    pub alpha: f64,
    /// Flow time, in a time-accurate run.
    pub time: Option<f64>,
}

/// The cells of one block, i fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct BlockField {
    pub ni: usize,
    pub nj: usize,
    pub cells: Vec<Conserved>,
    /// The turbulence model's scalars in each cell, by name and in its order. Empty in laminar and inviscid flow.
    pub scalars: Vec<(&'static str, Vec<f64>)>,
}

impl BlockField {
    pub fn scalar(&self, name: &str) -> Option<&[f64]> {
        self.scalars.iter().find(|scalar| scalar.0 == name).map(|scalar| &scalar.1[..])
    }
}

/// All that is needed to go on with a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    pub blocks: Vec<BlockField>,
    /// The stream that the field belongs to, at its present α.
    pub stream: Primitive,
    pub cycles: usize,
    pub work_units: f64,
    /// Flow time; 0 in a steady run.
    pub time: f64,
    /// The residual that orders are counted from, in the solver's own units.
    pub first_residual: f64,
}

/// Where a run begins.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    Fresh,
    /// Goes on with the same problem on the same mesh, counters included.
    Resume(&'a Snapshot),
    /// A first guess, from the same blocks with any cell counts, in any stream.
    Guess(&'a Snapshot),
    /// A guess that has solved nearly the same flow, so that the first steps need not be cautious.
    Near(&'a Snapshot),
}

/// What an observer wants after a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Continue,
    /// Go on, and call [`Observer::checkpoint`] at the next chance.
    Checkpoint,
    Stop,
}

/// Watches a run. An error from it ends the run with that error.
pub trait Observer {
    fn sample(&mut self, _sample: &Sample) -> Request {
        Request::Continue
    }

    /// Something that the user should hear now. It is in [`Solution::warnings`] too.
    fn warning(&mut self, _text: &str) {}

    fn checkpoint(&mut self, _snapshot: &Snapshot, _history: &[Sample]) -> Result<()> {
        Ok(())
    }

    /// Called at time zero, at each multiple of the frame interval and at the end time.
    fn frame(&mut self, _snapshot: &Snapshot) -> Result<()> {
        Ok(())
    }
}

/// Watches nothing.
impl Observer for () {}

/// One face of a boundary, with the state that the solver gave it.
#[derive(Clone, Copy, Debug)]
pub struct BoundaryFace {
    pub center: DVec2,
    /// The outward area vector: for each metre of span, or in axisymmetric flow of the whole ring.
    pub normal: DVec2,
    pub state: Primitive,
    /// The viscous force of the gas on each unit of the face's area.
    pub stress: DVec2,
    /// Conducted into the gas, for each unit of area.
    pub heat_flux: f64,
}

pub struct Solution {
    pub status: Status,
    /// After a divergence, the last physical state.
    pub snapshot: Snapshot,
    /// The faces of each of the problem's boundaries, in the same order.
    pub boundaries: Vec<Vec<BoundaryFace>>,
    pub history: Vec<Sample>,
    pub orders: f64,
    /// Those that it took to make the solver.
    pub setup_seconds: f64,
    pub solve_seconds: f64,
    /// The part of `solve_seconds` with work in flight on the device.
    pub device_seconds: f64,
    /// On a GPU, the compute dispatches that were made while it ran.
    pub dispatches: Option<u64>,
    pub forces: Option<Forces>,
    pub mass_flow: Option<MassFlow>,
    pub warnings: Vec<String>,
    /// Why the run fell short, where in the mesh, and what to try.
    pub failure: Option<String>,
}

impl Solution {
    /// The coefficients of a force, in newtons, that acts at a point.
    pub fn coefficients(&self, problem: &Problem, force: DVec2, at: DVec2) -> Option<Forces> {
        let Reference { length, moment_center } = problem.reference?;
        let moment = (at - moment_center).perp_dot(force);
        Forces::of(force, moment, &self.snapshot.stream, length, problem.terms.is_axisymmetric)
    }
}
