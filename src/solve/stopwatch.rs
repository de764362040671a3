//! Times the fine grid's stage alone, against a plain copy of its arrays.

use super::solver::Solver;
use crate::error::Result;
use crate::problem::{Goal, Problem, Smoother};
use crate::scheme::fusion::fused;
use crate::scheme::{CycleBuilder, Discretisation, Field, Op, Relaxation, Stage};

pub struct Stopwatch {
    pub solver: Solver,
    stage: Stage,
}

impl Stopwatch {
    /// A stage and its copy move this many values for each cell: three states, the faces and the time step.
    pub const VALUES_PER_CELL: usize = 17;

    /// Whether the problem's steps are that stage.
    pub fn suits(problem: &Problem) -> bool {
        matches!(problem.goal, Goal::Steady { .. })
            && problem.method.smoother == Smoother::RungeKutta
            && problem.terms.is_empty()
    }

    pub fn new(problem: &Problem, mut solver: Solver) -> Result<Self> {
        let mut builder = CycleBuilder::new(&solver.hierarchy, problem, Relaxation::new(problem, 0), 0);
        builder.copy(Field::State, Field::Start);
        builder.relax_and_measure();
        let ops = fused(&builder.ops);
        solver.engine.begin(Discretisation::new(problem, &solver.hierarchy, None))?;
        solver.engine.upload(&|_, _, row| row.fill([0.0; 4]))?;
        solver.engine.time(&ops)?;
        let stages: Vec<_> =
            ops.iter().filter_map(|op| if let Op::Stage(stage) = op { Some(*stage) } else { None }).collect();
        // The third stage leaves its inputs as they are, so it can be repeated.
        Ok(Self { solver, stage: stages[2] })
    }

    /// The seconds that `repeats` stages take.
    pub fn stages(&mut self, repeats: usize) -> Result<f64> {
        self.solver.engine.time(&vec![Op::Stage(self.stage); repeats])
    }

    pub fn copies(&mut self, repeats: usize) -> Result<f64> {
        self.solver.engine.time_copies(&self.stage, repeats)
    }
}
