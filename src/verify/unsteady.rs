//! Unsteady flows with shocks in two dimensions.

use glam::DVec2;

use super::check::{CONSERVATION, SHOCK_THEORY, SYMMETRY, crossings, largest, mean};
use super::flow::Cell;
use super::lab::Lab;
use super::shocks::pitot_pressure;
use super::tubes::walled;
use crate::error::Result;
use crate::gas::Primitive;
use crate::meshgen::shapes::rectangle;

/// A blast between walls, on a wavy and turned grid.
pub fn closed_box(lab: &Lab) -> Result<()> {
    /// Over a thousand time steps.
    const END: f64 = 15.0;
    let ambient = Primitive { density: 1.0, velocity: DVec2::ZERO, pressure: 1.0 };
    let charge = Primitive { density: 4.0, pressure: 10.0, ..ambient };
    let initial = move |at: DVec2| if at.distance(DVec2::new(0.3, 0.5)) < 0.2 { charge } else { ambient };
    let flow = lab.solve(walled(rectangle([0.0, 1.0, 0.0, 0.8], 0.3, 0.05, [37, 29])?, ambient, END, initial))?;
    for (name, part) in [("mass", 0), ("energy", 3)] {
        let amount = |cell: &Cell, state| cell.area * flow.problem.gas.conserved(&state)[part];
        let gain: f64 = flow.cells().map(|cell| amount(&cell, cell.state) - amount(&cell, initial(cell.center))).sum();
        let total: f64 = flow.cells().map(|cell| amount(&cell, cell.state)).sum();
        let change = lab.measure(format!("change of {name}"), gain / total);
        change.against(0.0, CONSERVATION).within(lab.roundings(100.0));
    }
    Ok(())
}

/// Along the top and the left side each shock is still plane, and moves at the speed that conserves mass.
/// So its position also checks the time that the solver has covered.
pub fn four_shocks(lab: &Lab) -> Result<()> {
    const END: f64 = 0.3;
    let [n, _] = lab.sized([128, 128]);
    let flow = lab.solve_case("riemann-2d", [n, n], "")?;
    let top: Vec<_> = flow.row(n - 1).map(|cell| (cell.center.x, cell.state.density)).collect();
    let left: Vec<_> = flow.column(0).map(|cell| (cell.center.y, cell.state.density)).collect();
    for (side, profile, ahead, behind) in [("top", top, 0.5323, 1.5), ("left", left, 0.138, 0.5323)] {
        let found = crossings(&profile, 0.5 * (ahead + behind)).next().unwrap_or(f64::NAN);
        let exact = 0.5 + END * 1.206 * ahead / (ahead - behind);
        lab.measure(format!("{side} shock's position"), found).against(exact, SHOCK_THEORY).within(1.0 / n as f64);
    }
    let density = |i, j| flow.cell(0, i, j).state.density;
    let asymmetry =
        mean(flow.problem.mesh.blocks[0].cell_indices().map(|(i, j)| (density(i, j) - density(j, i)).abs()));
    lab.measure("mean asymmetry of density", asymmetry).against(0.0, SYMMETRY).at_most(lab.roundings(1000.0));
    Ok(())
}

/// By the end the bow shock has nearly stopped, so the foot of the step reads the pressure of a Pitot tube.
pub fn step(lab: &Lab) -> Result<()> {
    let flow = lab.solve_case("step", lab.sized([120, 40]), "")?;
    let pitot = pitot_pressure(&flow.problem.stream);
    let foot = largest(flow.row(0).last().map(|cell| cell.state.pressure));
    lab.measure("pressure at the step's foot", foot).against(pitot, SHOCK_THEORY).within_percent(5.0);
    let along_top = (0..flow.problem.mesh.blocks[2].ni).map(|i| flow.cell(2, i, 0).state.velocity.x);
    let slowest = along_top.min_by(f64::total_cmp).unwrap_or(f64::NAN);
    lab.measure("least velocity along the step's top", slowest).at_least(0.0);
    Ok(())
}
