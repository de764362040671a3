//! A run checks its own answer, and names the physical cause of what is wrong with it.

mod far_field;
mod internal;
mod supersonic;
mod viscous;

pub use viscous::shedding;

use crate::mesh::Role;
use crate::post::passage::{Passage, Station};
use crate::post::wall_flow::tracks;
use crate::problem::{Dissipation, Goal, Problem};
use crate::solve::{Solution, Status};

/// Until then the flow of a steady run that has not converged may show only its start.
const FEWEST_CYCLES: usize = 40;
/// Just under 0.1, so that a run at Mach 0.1 passes.
const LOWEST_MACH: f64 = 0.095;

/// Adds warnings to a solution. Where one of them explains why the run fell short, it replaces the solver's advice,
/// which knows nothing of the flow.
pub fn review(problem: &Problem, solution: &mut Solution) {
    if solution.status == Status::Interrupted {
        return;
    }
    let Goal::Steady { lift, .. } = problem.goal else {
        solution.warnings.extend(supersonic::shock_at_inlet(problem, solution));
        if solution.status != Status::Diverged {
            solution.warnings.extend(viscous::coarse_layer(problem, solution));
            // A slow stream may hold a blast or a shock tube.
            solution.warnings.extend(low_mach(problem, solution).filter(|_| is_slow_throughout(problem, solution)));
        }
        return;
    };
    let (converged, has_flow) = (solution.status == Status::Converged, solution.status != Status::Diverged);
    if !converged && has_flow && solution.snapshot.cycles < FEWEST_CYCLES {
        solution.warnings.extend(low_mach(problem, solution));
        return;
    }
    // What can keep a flow from settling, the most telling first.
    let unstart = supersonic::unstart(problem, solution);
    let mut causes: Vec<String> = match unstart {
        Some(unstart) => vec![unstart],
        None if has_flow => {
            let backflow = internal::backflow(problem, solution).or_else(|| separation(problem, solution));
            let held = supersonic::shock_at_far_field(problem, solution);
            let detached = supersonic::detached_shock(problem, solution);
            let outlet = supersonic::subsonic_outlet(problem, solution);
            [held, detached, outlet, backflow, shedding(problem, solution)].into_iter().flatten().collect()
        }
        None => Vec::new(),
    };
    let mut doubts = Vec::from_iter(low_mach(problem, solution));
    if has_flow {
        doubts.extend(far_field::too_near(problem, solution));
        doubts.extend(viscous::coarse_layer(problem, solution));
        doubts.extend(viscous::beyond_model(problem, solution));
    }
    if has_flow && causes.is_empty() {
        doubts.extend(Passage::of(problem, solution).and_then(|passage| internal::other_inflow(problem, &passage)));
    }
    // A lift that is out of reach has its own explanation.
    if !converged && !causes.is_empty() && (lift.is_none() || !has_flow) {
        solution.failure = Some(format!("{}, because {}", shortfall(solution), causes.remove(0)));
    }
    solution.warnings.extend(causes.into_iter().chain(doubts));
}

fn shortfall(solution: &Solution) -> String {
    let cycles = solution.snapshot.cycles;
    match solution.status {
        Status::Diverged => format!("the solution diverged at cycle {cycles}"),
        _ => format!("the figures are not final: the run has not settled in {cycles} cycles"),
    }
}

/// Judged by the flow that came about, which in a passage need not be that of the problem's stream.
fn low_mach(problem: &Problem, solution: &Solution) -> Option<String> {
    if problem.method.dissipation == Dissipation::Preconditioned {
        return None;
    }
    let (gas, ends) = (problem.gas, [Role::Inlet, Role::Outlet].map(|role| Station::of(problem, solution, role)));
    let peak = solution.boundaries.iter().flatten().map(|face| gas.mach(&face.state)).fold(0.0, f64::max);
    let remedy = match problem.goal {
        Goal::Steady { .. } => "Set scheme.dissipation = \"preconditioned\".",
        Goal::Transient { .. } => "Mach 0.1 to 0.2 stands in well.",
    };
    let mach = match ends {
        // A throat may be fast between two slow ends.
        [Some(inlet), Some(outlet)] if peak < 3.0 * LOWEST_MACH => inlet.mach.max(outlet.mach),
        [Some(_), Some(_)] => return None,
        _ => gas.mach(&problem.stream),
    };
    (mach > 0.0 && mach < LOWEST_MACH).then(|| {
        format!(
            "the real Mach number of the flow is only {mach:.3}, and below Mach 0.1 this scheme loses accuracy and \
             converges slowly. {remedy}"
        )
    })
}

fn is_slow_throughout(Problem { gas, .. }: &Problem, solution: &Solution) -> bool {
    let mut cells = solution.snapshot.blocks.iter().flat_map(|block| &block.cells);
    cells.all(|cell| gas.mach(&gas.primitive(cell)) < 3.0 * LOWEST_MACH)
}

fn separation(problem: &Problem, solution: &Solution) -> Option<String> {
    if problem.terms.viscosity.is_some() {
        return None;
    }
    let spot = tracks(problem, solution).iter().find_map(|track| track.separations().first().copied())?;
    Some(format!(
        "the flow separates from the wall at x = {:.3}, y = {:.3}, and is reversed behind that point. Without \
         viscosity only a shock's loss or the scheme's own can do that, so the result depends on the grid and may have \
         no steady state.",
        spot.position.x, spot.position.y
    ))
}
