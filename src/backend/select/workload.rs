//! The size of a job, as far as it can be told before the job is done.

use super::capacity::Footprint;
use crate::gas::Primitive;
use crate::mesh::Block;
use crate::problem::{Goal, Method, Problem, Terms};
use crate::scheme::fields::Needs;

/// The cells along each side of a block that the time step is estimated from.
const SAMPLES: usize = 64;
/// What the short first steps add to the count.
const STARTING_STEPS: f64 = 13.0;

/// The solves of one job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solves {
    /// On one mesh: 1 for a run, or the points of a polar.
    Points(usize),
    /// On this many grids, each with a quarter of the cells of the one before.
    Grids(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Workload {
    /// Of the finest grid.
    pub cells: usize,
    pub goal: Goal,
    pub method: Method,
    pub solves: Solves,
    /// The expected steps of a time-accurate run.
    pub steps: f64,
    pub footprint: Footprint,
}

impl Workload {
    /// Before there is a mesh. The steps in time are not known yet, and count as one.
    pub fn unmeshed(cells: [usize; 2], goal: Goal, method: Method, solves: Solves) -> Self {
        let footprint = Footprint { needs: Needs::of(&Terms::default(), &method), ..Footprint::estimate(cells) };
        Self { cells: cells[0] * cells[1], goal, method, solves, steps: 1.0, footprint }
    }

    pub fn of(problem: &Problem, solves: Solves) -> Self {
        let blocks = problem.mesh.blocks.iter().map(|block| Footprint::estimate([block.ni, block.nj]));
        let needs = Needs::of(&problem.terms, &problem.method);
        let footprint = blocks.fold(Footprint { fine: 0.0, coarse: 0.0, needs }, |sum, block| Footprint {
            needs,
            fine: sum.fine + block.fine,
            coarse: sum.coarse + block.coarse,
        });
        let Problem { goal, method, .. } = *problem;
        Self { cells: problem.mesh.cells(), goal, method, solves, steps: expected_steps(problem), footprint }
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
            narrowest = narrowest.min(width(block, i, j));
            if let Some(initial) = &problem.initial {
                fastest = fastest.max(wave_speed(&initial(block.center(i, j))));
            }
        }
    }
    // An upwind flux takes steps half as long.
    let cfl = problem.method.cfl * if problem.method.upwind.is_some() { 0.5 } else { 1.0 };
    (STARTING_STEPS + end * fastest / (cfl * narrowest)).min(max_steps as f64)
}

/// How far a wave moves in a step at CFL 1: the cell's area over its diagonal.
fn width(block: &Block, i: usize, j: usize) -> f64 {
    let [a, b, c, d] = block.corners(i, j);
    block.area(i, j) / a.distance(c).max(b.distance(d))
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
            let expected = Workload::of(&problem, Solves::Points(1)).steps;
            assert!((1.0 / 3.0..3.0).contains(&(expected / taken)), "{name}: {expected} for {taken}");
        }
    }
}
