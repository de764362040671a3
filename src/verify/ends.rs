//! Inlets and outlets in steady flow. Their effect is measured in the cells, since a face only repeats its input.

use glam::DVec2;

use super::check::{CONSERVATION, FIRST_RUN, largest};
use super::flow::{Flow, impose, outflow};
use super::lab::{Lab, built_in};
use crate::error::Result;
use crate::gas::{Gas, Primitive};
use crate::mesh::Side;
use crate::problem::Condition;

const INLET: Side = Side::IMin;
const OUTLET: Side = Side::IMax;
const THEORY: &str = "isentropic flow";
/// How many cells lie between a boundary and the section that is measured.
const DEPTH: usize = 4;

/// Total pressure and total temperature.
fn totals(gas: &Gas, state: &Primitive) -> [f64; 2] {
    [gas.total_pressure(state), gas.total_enthalpy(state) / gas.heat_capacity()]
}

/// One flow over the smooth bump, stated three ways. It is isentropic and the two ends have the same area, so both
/// must come to the state that the boundaries describe. That is not the state the run starts from.
pub fn pairings(lab: &Lab) -> Result<()> {
    const CELLS: [usize; 2] = [192, 64];
    let mut problem = built_in("bump-smooth", CELLS, "")?.problem()?;
    let (gas, mach, pressure, temperature) = (problem.gas, 0.45, 110e3, 300.0);
    let exact = gas.stream(mach, 0.0, pressure, temperature);
    let [total_pressure, total_temperature] = totals(&gas, &exact);
    let total_inlet = Condition::TotalInlet { total_pressure, total_temperature, angle: 0.0, mach };
    let velocity_inlet = Condition::VelocityInlet { velocity: exact.velocity, temperature, pressure };
    let pressure_outlet = Condition::PressureOutlet { pressure };
    let velocity_outlet = Condition::VelocityOutlet { speed: exact.velocity.x };

    let mut solve = |name: &str, inlet, outlet| -> Result<Flow> {
        impose(&mut problem, INLET, inlet);
        impose(&mut problem, OUTLET, outlet);
        let flow = lab.solve(problem.clone())?;
        let error = largest([DEPTH, CELLS[0] - 1 - DEPTH].map(|i| flow.section_error(i, &exact)));
        lab.measure(format!("{name}, state error"), error).against(0.0, THEORY).at_most(1e-3);
        Ok(flow)
    };
    let first = solve("total inlet, pressure outlet", &total_inlet, &pressure_outlet)?;
    for (name, inlet, outlet) in
        [("velocity inlet", &velocity_inlet, &pressure_outlet), ("velocity outlet", &total_inlet, &velocity_outlet)]
    {
        let flow = solve(name, inlet, outlet)?;
        let changes = flow.cells().zip(first.cells()).map(|(a, b)| flow.mach(&a.state) - first.mach(&b.state));
        let change = lab.measure(format!("{name}, largest change of Mach"), largest(changes));
        change.against(0.0, FIRST_RUN).at_most(1e-3);
    }
    Ok(())
}

/// The cascade given its inflow angle, and then given the speed that resulted.
pub fn cascade(lab: &Lab) -> Result<()> {
    const INLET_BLOCK: usize = 1;
    let mut problem = built_in("cascade", lab.sized([128, 16]), "")?.problem()?;
    let (gas, given_angle) = (problem.gas, problem.stream.velocity.to_angle().to_degrees());
    let given = totals(&gas, &problem.stream);
    let angle = |flow: &Flow| flow.section_mean(INLET_BLOCK, DEPTH, |state| state.velocity.to_angle().to_degrees());
    let record = |flow: &Flow, name: &str| {
        let errors =
            [0, 1].map(|k| flow.section_mean(INLET_BLOCK, DEPTH, |state| totals(&gas, state)[k]) / given[k] - 1.0);
        lab.measure(format!("total state error, {name}"), largest(errors)).against(0.0, THEORY).at_most(1e-4);
        record_balance(lab, flow, name);
    };

    let by_angle = lab.solve(problem.clone())?;
    record(&by_angle, "given the angle");
    lab.measure("angle ahead of the blade, degrees", angle(&by_angle)).against(given_angle, "given").within(0.1);

    let inlet = Condition::TotalInletAtSpeed {
        total_pressure: given[0],
        total_temperature: given[1],
        speed: by_angle.section_mean(INLET_BLOCK, DEPTH, |state| state.velocity.length()),
        // Far from the answer, since it must only say to which side the flow leans.
        angle: 10f64.to_radians(),
    };
    impose(&mut problem, INLET, &inlet);
    let by_speed = lab.solve(problem)?;
    record(&by_speed, "given the speed");
    let found = lab.measure("angle found from the speed, degrees", angle(&by_speed));
    found.against(angle(&by_angle), FIRST_RUN).within(0.1);
    Ok(())
}

/// The force on the blade against the momentum that the gas loses between inlet and outlet.
fn record_balance(lab: &Lab, flow: &Flow, name: &str) {
    let ends = flow.faces(INLET).chain(flow.faces(OUTLET));
    let gained: DVec2 = ends.map(|face| outflow(face) * face.state.velocity + face.state.pressure * face.normal).sum();
    let (expected, blade) = (flow.coefficients(-gained), flow.forces());
    let imbalance = DVec2::new(blade.cd, blade.cl).distance(expected) / expected.length();
    lab.measure(format!("momentum imbalance, {name}"), imbalance).against(0.0, CONSERVATION).at_most(0.005);
}
