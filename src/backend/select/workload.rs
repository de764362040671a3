//! The size of a job, as far as it can be told before the job is done.

use serde::{Deserialize, Serialize};

use super::capacity::Footprint;
use crate::gas::Primitive;
use crate::problem::{Goal, Method, Problem, Smoother, Terms};
use crate::scheme::fields::Needs;

/// The cells along each side of a block that the time step is estimated from.
const SAMPLES: usize = 64;
/// What the short first steps add to the count.
const STARTING_STEPS: f64 = 13.0;
/// Multigrid takes about this many work units to six orders, on any grid.
const MULTIGRID_WORK_UNITS: f64 = 350.0;
/// An estimate of those without multigrid, for each cell along a side.
const SINGLE_GRID_WORK_UNITS: f64 = 200.0;
/// A line-implicit run takes this many times as long as an explicit one, and one with an upwind flux this many.
const LINE_COST: f64 = 5.0;
const UPWIND_COST: f64 = 3.5;

/// Jobs that gain alike from a GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JobKind {
    Explicit,
    LineImplicit,
    Polar,
    InTime,
}

#[derive(Clone, Copy, Debug)]
pub struct Workload {
    /// Of the finest grid.
    pub cells: usize,
    pub goal: Goal,
    pub method: Method,
    /// The solves: 1 for a run, or the points of a polar.
    pub points: usize,
    /// The expected steps of a time-accurate run.
    pub steps: f64,
    pub footprint: Footprint,
}

impl Workload {
    /// Before there is a mesh. The steps in time are not known yet, and count as one.
    pub fn unmeshed(cells: [usize; 2], goal: Goal, method: Method, points: usize) -> Self {
        let footprint = Footprint { needs: Needs::of(&Terms::default(), &method), ..Footprint::estimate(cells) };
        Self { cells: cells[0] * cells[1], goal, method, points, steps: 1.0, footprint }
    }

    pub fn of(problem: &Problem, points: usize) -> Self {
        let blocks = problem.mesh.blocks.iter().map(|block| Footprint::estimate([block.ni, block.nj]));
        let needs = Needs::of(&problem.terms, &problem.method);
        let footprint = blocks.fold(Footprint { fine: 0.0, coarse: 0.0, needs }, |sum, block| Footprint {
            needs,
            fine: sum.fine + block.fine,
            coarse: sum.coarse + block.coarse,
        });
        let Problem { goal, method, .. } = *problem;
        Self { cells: problem.mesh.cells(), goal, method, points, steps: expected_steps(problem), footprint }
    }

    pub fn kind(&self) -> JobKind {
        match (self.goal, self.method.smoother) {
            (Goal::Transient { .. }, _) => JobKind::InTime,
            _ if self.points > 1 => JobKind::Polar,
            (_, Smoother::LineImplicit) => JobKind::LineImplicit,
            _ => JobKind::Explicit,
        }
    }

    /// In residuals of one cell with the JST flux. A multigrid cycle is 8 work units, and a step on one grid 4. A dual
    /// time step is estimated at five cycles.
    pub fn work(&self) -> f64 {
        let (Method { multigrid, smoother, upwind, .. }, cells) = (self.method, self.cells as f64);
        let (to_converge, cycle) =
            if multigrid { (MULTIGRID_WORK_UNITS, 8.0) } else { (SINGLE_GRID_WORK_UNITS * cells.sqrt(), 4.0) };
        let (cost, cycles_in_step) = if smoother == Smoother::LineImplicit { (LINE_COST, 5.0) } else { (1.0, 1.0) };
        let units = match self.goal {
            Goal::Steady { max_cycles, .. } => to_converge.min(cycle * max_cycles as f64),
            Goal::Transient { .. } => self.steps * cycles_in_step * cycle,
        };
        cells * self.points as f64 * units * upwind.map_or(cost, |_| cost * UPWIND_COST)
    }
}

/// Supposes that the fastest wave of the initial state reaches the smallest cell.
fn expected_steps(problem: &Problem) -> f64 {
    let Goal::Transient { end, max_steps, .. } = problem.goal else { return 1.0 };
    if let Some(step) = problem.method.dual_time_step {
        return (end / step).min(max_steps as f64);
    }
    let wave_speed = |state: &Primitive| state.velocity.length() + problem.gas.sound_speed(state);
    let (mut fastest, mut narrowest) = (wave_speed(&problem.stream), f64::INFINITY);
    for block in &problem.mesh.blocks {
        let sample = |count: usize| (0..count).step_by(count.div_ceil(SAMPLES)).chain([count - 1]);
        for (i, j) in sample(block.nj).flat_map(|j| sample(block.ni).map(move |i| (i, j))) {
            narrowest = narrowest.min(block.width(i, j));
            if let Some(initial) = &problem.initial {
                fastest = fastest.max(wave_speed(&initial(block.center(i, j))));
            }
        }
    }
    // An upwind flux takes steps half as long.
    let cfl = problem.method.cfl * if problem.method.upwind.is_some() { 0.5 } else { 1.0 };
    (STARTING_STEPS + end * fastest / (cfl * narrowest)).min(max_steps as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::{Backend, Precision};
    use crate::testing::{device, problem, solve};

    #[test]
    fn the_steps_in_time_are_foreseen_within_a_factor_of_three() {
        for (name, cells) in [("vortex", [48, 48]), ("riemann-2d", [48, 48]), ("step", [30, 10])] {
            let problem = problem(name, cells, &[]);
            let taken = solve(&problem, &device(Backend::Cpu, Precision::F32)).snapshot.cycles as f64;
            let expected = Workload::of(&problem, 1).steps;
            assert!((1.0 / 3.0..3.0).contains(&(expected / taken)), "{name}: {expected} for {taken}");
        }
    }
}
