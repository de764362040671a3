//! The grid error of a run's coefficients, from short solves on some of its grid lines.
//!
//! The change of a coefficient from one grid to another can be small by chance, since errors of either sign cancel. So
//! it is measured in two ways that seldom cancel, along the wall and by grid direction, and the smaller counts.

mod trial;

use std::time::Instant;

use glam::DVec3;
use rayon::prelude::*;
use serde_json::json;

use self::trial::{Answer, Change, Coefficients, LEAST_ERROR, Trial, coefficients};
use crate::backend::{Backend, DeviceRequest};
use crate::format::digits::rounded_up;
use crate::format::summary::Summary;
use crate::mesh::subgrid::Subgrid;
use crate::problem::{Dissipation, Goal, Problem};
use crate::solve::{Solution, Status};

/// How often each trial halves the cells along i and along j: both ways, and then once more each way.
const HALVINGS: [[usize; 2]; 3] = [[1, 1], [1, 2], [2, 1]];
/// From this size the trials halve the cells once more, which still leaves the first as fine as a default grid.
const LARGE_GRID: usize = 1 << 19;
/// The change to a quarter of the counts over that to half of them is 3 at first order and 5 at second. This keeps a
/// margin for errors that cancel.
const QUARTER_OVER_HALF: f64 = 2.5;
/// A quarter of fewer cells than this across a block resolves nothing.
const FEWEST_CELLS_ACROSS: usize = 24;
/// The error over the change from a grid of half the counts is 1 at first order, and a third at second. These add a
/// margin, which is widest for transonic lift because that can converge more slowly still.
const TRANSONIC_LIFT: f64 = 1.5;
const FIRST_ORDER: f64 = 1.25;
const SECOND_ORDER: f64 = 0.4;
/// Without viscosity, dissipation sets the circulation, and the preconditioned kind does so at less than second order.
const SLOW_LIFT: f64 = 0.9;
/// Changes from the second halving are at least twice those from the first, and this too keeps a margin.
const QUARTER_WEIGHT: f64 = 0.75;
/// The change of α, in radians, that gives the slopes at a fixed lift.
const TURN: f64 = 0.005;
/// The first trial may take this many cycles, or as many as the run did. The coarser ones get twice its cycles, and the
/// second figure more.
const PATIENCE: usize = 60;
const MORE_CYCLES: usize = 12;

/// At a fixed lift, α has an error in place of CL.
struct GridError {
    coefficients: Coefficients,
    alpha: Option<f64>,
}

/// Adds `error_estimate` to the summary of a converged run, or a note on why there is none. `other_work` is done
/// meanwhile.
pub fn add_to<T>(
    summary: &mut Summary,
    problem: &Problem,
    solution: &Solution,
    device: &DeviceRequest,
    other_work: impl FnOnce() -> T,
) -> T {
    let Some(study) = Study::of(problem, solution, device, summary.mach_max) else { return other_work() };
    let (clock, mut estimate) = (Instant::now(), None);
    let mut make = || estimate = Some((study.estimate(), clock.elapsed().as_secs_f64()));
    let (done, other_seconds) = if study.threads() == 1 {
        make();
        (other_work(), 0.0)
    } else {
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| make());
            (other_work(), clock.elapsed().as_secs_f64())
        })
    };
    let (estimate, seconds) = estimate.expect("it has been made");
    // Each has half of the time in which both ran.
    summary.spent.estimate = seconds - 0.5 * seconds.min(other_seconds);
    match estimate {
        Err(reason) => summary.notes.push(format!("there is no estimate of the grid error: {reason}")),
        Ok(GridError { coefficients, alpha }) => {
            let shown = |error: f64| rounded_up(error.max(LEAST_ERROR));
            let [cl, cd, cm] = coefficients.to_array().map(shown);
            let errors = match alpha {
                Some(alpha) => json!({ "cl": 0.0, "cd": cd, "cm": cm, "alpha": shown(alpha.to_degrees()) }),
                None => json!({ "cl": cl, "cd": cd, "cm": cm }),
            };
            summary.add("error_estimate", errors);
        }
    }
    done
}

struct Study<'a> {
    answer: Answer<'a>,
    device: &'a DeviceRequest,
    is_at_fixed_lift: bool,
    /// The error over the change from a grid of half the counts.
    factor: Coefficients,
    has_shocks: bool,
}

impl<'a> Study<'a> {
    fn of(problem: &'a Problem, solution: &'a Solution, device: &'a DeviceRequest, mach_max: f64) -> Option<Self> {
        let (Goal::Steady { orders, lift, .. }, Status::Converged) = (problem.goal, solution.status) else {
            return None;
        };
        // Lift hangs on a shock that is free to move along a body. Drag hangs on the entropy of any shock, of a
        // channel's corners and of friction.
        let (has_shocks, is_passage) = (mach_max > 1.0, solution.mass_flow.is_some());
        let is_transonic = has_shocks && problem.gas.mach(&problem.stream) < 1.0;
        let is_slow = problem.method.dissipation == Dissipation::Preconditioned && problem.terms.viscosity.is_none();
        let is_body_or_blade = !is_passage || problem.is_periodic();
        let of_lift = if is_body_or_blade && is_transonic {
            TRANSONIC_LIFT
        } else if is_body_or_blade && is_slow {
            SLOW_LIFT
        } else {
            SECOND_ORDER
        };
        let has_losses = has_shocks || is_passage || problem.terms.viscosity.is_some();
        let of_drag = if has_losses { FIRST_ORDER } else { SECOND_ORDER };
        let forces = coefficients(solution.forces?);
        let (is_at_fixed_lift, factor) = (lift.is_some(), DVec3::new(of_lift, of_drag, of_lift));
        Some(Self {
            answer: Answer { problem, solution, forces, orders },
            device,
            is_at_fixed_lift,
            factor,
            has_shocks,
        })
    }

    fn threads(&self) -> usize {
        self.device.threads.unwrap_or_else(rayon::current_num_threads)
    }

    /// The grids of the trials, after `skipped` halvings each way. `None` if the run's has too few cells for that.
    fn grids(&self, skipped: usize) -> Option<[Subgrid; 3]> {
        let Problem { mesh, boundaries, .. } = self.answer.problem;
        let spans: Vec<_> = boundaries.iter().map(|boundary| boundary.span).collect();
        let grids = HALVINGS.map(|halvings| Subgrid::new(mesh, &spans, halvings.map(|count| count + skipped)));
        let wide = mesh.blocks.iter().filter(|block| block.ni.min(block.nj) >= FEWEST_CELLS_ACROSS << skipped);
        let is_mostly_wide = 2 * wide.map(|block| block.cells()).sum::<usize>() >= mesh.cells();
        // An eighth of the cells remain, unless the ends of boundaries and joins hold many lines in place.
        let is_coarse = |grid: &Subgrid| (5 << (2 * skipped)) * grid.cells() <= mesh.cells();
        (is_mostly_wide && grids[1..].iter().all(is_coarse)).then_some(grids)
    }

    /// A GPU takes those of a large grid in turn. On the CPU each has half of the threads, since another trial or the
    /// files have the rest. `None` as soon as one fails.
    fn changes(&self, trials: &[Trial]) -> Option<Vec<Change>> {
        if self.device.backend == Backend::Gpu && self.answer.problem.mesh.cells() >= LARGE_GRID {
            return trials.iter().map(|&trial| self.answer.change(trial, self.device)).collect();
        }
        let device = DeviceRequest { threads: Some((self.threads() / 2).max(1)), ..self.device.on_host() };
        let in_a_row = if self.threads() == 1 { trials.len() } else { 1 };
        trials.par_iter().with_min_len(in_a_row).map(|&trial| self.answer.change(trial, &device)).collect()
    }

    fn estimate(&self) -> Result<GridError, &'static str> {
        let is_large = self.answer.problem.mesh.cells() >= LARGE_GRID;
        let (grids, factor) = match is_large.then(|| self.grids(1)).flatten() {
            // On so fine a grid, a shock's error of first order leads in every coefficient.
            Some(grids) if self.has_shocks => (grids, self.factor.max(DVec3::splat(FIRST_ORDER)) / QUARTER_OVER_HALF),
            Some(grids) => (grids, self.factor / QUARTER_OVER_HALF),
            None => (self.grids(0).ok_or("the grid has too few cells one way to be coarsened twice")?, self.factor),
        };
        let max_cycles = self.answer.solution.snapshot.cycles.max(PATIENCE);
        let first = Trial { grid: &grids[0], turn: 0.0, max_cycles, is_of_use: &|_| true };
        // Towards less lift, and so away from its peak.
        let turn = -TURN.copysign(self.answer.forces.x);
        let trials = [first, Trial { turn, ..first }];
        let changes = self.changes(&trials[..=usize::from(self.is_at_fixed_lift)]);
        let changes = changes.ok_or("the flow does not settle on a coarser grid")?;
        let half = &changes[0];

        // The coarser grids can only lower a bound, and are given up where they would lower none.
        let room = half.on_any_stretch() - half.total.abs();
        let is_of_use = |change: Coefficients| {
            self.is_at_fixed_lift || (QUARTER_WEIGHT * (change - half.total).abs()).cmplt(room).any()
        };
        let coarser = |grid| Trial { grid, max_cycles: 2 * half.cycles + MORE_CYCLES, is_of_use: &is_of_use, ..first };
        let quarters = self.changes(&[coarser(&grids[1]), coarser(&grids[2])]);
        let errors = factor * size(half, quarters.as_deref());
        let Some(turned) = changes.get(1) else { return Ok(GridError { coefficients: errors, alpha: None }) };

        let by_turning = turned.less(half, 1.0);
        let lift_slope = by_turning.total.x / turn;
        if lift_slope <= 0.0 {
            return Err("on a coarser grid, this lift is at its peak");
        }
        let at_same_lift = |change: &Change| change.less(&by_turning, change.total.x / by_turning.total.x);
        let quarters: Option<Vec<_>> = quarters.map(|both| both.iter().map(at_same_lift).collect());
        let coefficients = factor * size(&at_same_lift(half), quarters.as_deref());
        Ok(GridError { coefficients, alpha: Some(errors.x / lift_slope) })
    }
}

/// How far the first trial's grid is from the run's. The two coarser ones, if they settled, can only lower it.
fn size(half: &Change, quarters: Option<&[Change]>) -> Coefficients {
    let Some(quarters) = quarters else { return half.on_any_stretch() };
    let further: Coefficients = quarters.iter().map(|quarter| (quarter.total - half.total).abs()).sum();
    half.on_any_stretch().min(half.total.abs() + QUARTER_WEIGHT * further)
}
