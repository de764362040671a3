//! The figures that sum up a solution.

use rayon::prelude::*;
use serde_json::json;

use super::pictures::SectionAxes;
use crate::backend::DeviceInfo;
use crate::case::Case;
use crate::format::digits::rounded;
use crate::format::summary::{Summary, keys_of};
use crate::format::timing::Spent;
use crate::mesh::{Role, signed_area};
use crate::post::drag::DragParts;
use crate::post::fields::EntropyRise;
use crate::post::friction::ViscousFigures;
use crate::post::passage::Passage;
use crate::post::surface;
use crate::post::wake::Wake;
use crate::problem::{Goal, Problem};
use crate::solve::{Snapshot, Solution, Status};

pub fn summarize(case: &Case, problem: &Problem, solution: &Solution, device: &DeviceInfo) -> Summary {
    let snapshot = &solution.snapshot;
    let (mach_max, entropy_error) = field_figures(problem, snapshot);
    let mut summary = Summary {
        title: case.title.clone(),
        backend: device.backend,
        device: device.name.clone(),
        precision: device.precision,
        cells: problem.mesh.cells(),
        cycles: snapshot.cycles,
        work_units: snapshot.work_units,
        orders: solution.orders,
        solve_seconds: solution.solve_seconds,
        spent: Spent { setup: solution.setup_seconds, device: solution.device_seconds, ..Spent::default() },
        mach_max,
        entropy_error,
        failure: solution.failure.clone(),
        warnings: solution.warnings.clone(),
        ..Summary::new(solution.status)
    };
    summary.figures.extend(solution.dispatches.map(|count| ("dispatches".into(), count.into())));
    summary.add("flux", problem.method.flux_name());
    summary.figures.extend(problem.method.upwind.map(|upwind| ("limiter".into(), <&str>::from(upwind.limiter).into())));
    if matches!(problem.goal, Goal::Transient { .. }) {
        summary.add("time", snapshot.time);
    }
    summary.figures.extend(keys_of(ViscousFigures::of(problem, solution)));
    summary.figures.extend(problem.terms.is_axisymmetric.then(|| ("axisymmetric".into(), true.into())));
    if problem.has_role(Role::Farfield) {
        summary.add("mach", rounded(problem.gas.mach(&problem.stream), 10));
    }
    // The last state before a blow-up is no answer, and its figures must not pass for one.
    if solution.status != Status::Diverged {
        add_results(&mut summary, solution);
        add_flow_figures(&mut summary, problem, solution);
        let error = case.two_dimensional().ok().and_then(|case| case.density_error(problem, snapshot));
        summary.figures.extend(error.map(|error| ("density_error".into(), error.into())));
    }
    summary
}

fn add_results(summary: &mut Summary, solution: &Solution) {
    if let Some(forces) = solution.forces {
        // The velocity has lost the last digits of the angle that it was made from.
        let alpha = rounded(solution.snapshot.stream.velocity.to_angle().to_degrees(), 10);
        for (key, value) in [("cl", forces.cl), ("cd", forces.cd), ("cm", forces.cm), ("alpha", alpha)] {
            summary.add(key, value);
        }
    }
    if let Some(flow) = solution.mass_flow {
        summary.add("mass_flow_in", flow.inlet);
        summary.add("mass_flow_out", flow.outlet);
    }
}

fn add_flow_figures(summary: &mut Summary, problem: &Problem, solution: &Solution) {
    summary.figures.extend(keys_of(DragParts::of(problem, solution)));
    summary.figures.extend(keys_of(Passage::of(problem, solution)));
    summary.figures.extend(Wake::of(problem, solution).map(|wake| ("wake_length".into(), wake.length.into())));
    let (walls, stream) = (surface::walls(problem, solution), problem.stream);
    let separates = walls.iter().any(|wall| !wall.separations.is_empty());
    summary.add("reversed_flow", separates || surface::backflow_share(problem, solution).is_some());
    let sonic = surface::sonic_pressure(problem, solution).filter(|_| !walls.is_empty());
    if let Some(sonic) = sonic.filter(|_| stream.dynamic_pressure() > 0.0) {
        summary.add("cp_critical", (sonic - stream.pressure) / stream.dynamic_pressure());
    }
    summary.figures.extend(SectionAxes::of(problem).map(|axes| ("section".into(), json!(axes))));
    let entry = |wall: &surface::Wall| {
        let mut entry = json!({
            "name": wall.name, "force": wall.force.to_array(), "shocks": wall.shocks, "separation": wall.separations,
        });
        if problem.terms.viscosity.is_some() {
            (entry["reattachment"], entry["heat"]) = (json!(wall.reattachments), json!(wall.heat));
        }
        entry
    };
    summary.add("walls", walls.iter().map(entry).collect::<Vec<_>>());
}

/// The greatest Mach number in a cell, and the RMS by area of the entropy rise. That is NaN where friction or heat
/// make entropy in their own right.
fn field_figures(problem: &Problem, snapshot: &Snapshot) -> (f64, f64) {
    let Problem { gas, stream, terms, .. } = problem;
    let is_isentropic = terms.viscosity.is_none() && terms.sources.is_none();
    let merge = |a: [f64; 3], b: [f64; 3]| [if b[0] > a[0] { b[0] } else { a[0] }, a[1] + b[1], a[2] + b[2]];
    let rows = problem.mesh.blocks.par_iter().zip(&snapshot.blocks).flat_map(|(block, field)| {
        field.cells.par_chunks(block.ni).enumerate().map(move |(j, cells)| {
            let mut entropy = EntropyRise::new(gas, stream);
            let of_cell = |(cell, corners)| {
                let (state, area) = (gas.primitive(cell), signed_area(corners).abs());
                let rise = if is_isentropic { entropy.of(&state) } else { f64::NAN };
                [gas.mach_squared(&state), rise * rise * area, area]
            };
            cells.iter().zip(block.corners_in_row(j)).map(of_cell).fold([0.0; 3], merge)
        })
    });
    // Rows are added in order, so that the sums do not depend on the threads.
    let [mach_squared, squares, area] = rows.collect::<Vec<_>>().into_iter().fold([0.0; 3], merge);
    (mach_squared.sqrt(), (squares / area).sqrt())
}
