//! Inviscid flow with an axis or a heat source.

use std::f64::consts::{PI, TAU};

use super::check::{CONSERVATION, largest, mean};
use super::flow::outflow;
use super::lab::{Lab, of_text};
use super::oblique::slope_of_isobar;
use crate::error::Result;
use crate::exact::cone::ConicalFlow;
use crate::exact::oblique_shock::ObliqueShock;
use crate::mesh::Side;

const TAYLOR_MACCOLL: &str = "Taylor and Maccoll";

/// A pipe or a channel on a wavy grid, with ends that follow `[flow]`.
const PASSAGE: &str = r#"
mesh = { kind = "box", extent = [0, 2, 0, 1], waviness = 0.03, cells = [64, 32] }
flow.mach = 0.4
boundary = [{ side = "imin", kind = "total_inlet" }, { side = "imax", kind = "pressure_outlet" }]
"#;

pub fn cones(lab: &Lab) -> Result<()> {
    for (mach, degrees) in [(2.0, 10.0), (2.0, 20.0), (3.0, 15.0), (5.0, 10.0)] {
        let flow = lab.solve_case("cone", lab.sized([96, 128]), &format!("flow.mach={mach} mesh.angle={degrees}"))?;
        let (gas, ahead, name) = (flow.problem.gas, flow.problem.stream, format!("Mach {mach}, {degrees}°"));
        let exact = ConicalFlow::past(&gas, &ahead, f64::to_radians(degrees)).expect("these shocks are attached");
        let wall = flow.faces(Side::JMin).filter(|face| (1.0..1.4).contains(&face.center.x));
        let ratio = lab.measure(
            format!("{name}: wall pressure ratio"),
            mean(wall.map(|face| face.state.pressure / ahead.pressure)),
        );
        ratio.against(exact.at(exact.half_angle).pressure / ahead.pressure, TAYLOR_MACCOLL).within_percent(0.5);
        let behind = ObliqueShock::leaning(&gas, &ahead, exact.shock_angle).behind;
        let angle = slope_of_isobar(&flow, ahead.pressure.midpoint(behind.pressure), &(0.9..1.4)).atan();
        let angle = lab.measure(format!("{name}: shock angle, degrees"), angle.to_degrees());
        angle.against(exact.shock_angle.to_degrees(), TAYLOR_MACCOLL).within(0.5);
    }
    Ok(())
}

/// The solver works in departures from `[flow]`, so the stream here is another one.
pub fn axial_stream(lab: &Lab) -> Result<()> {
    let settings = "initial.1={velocity=[200,0],pressure=1.5e5,temperature=320} mesh.axisymmetric=true time.end=2e-3 \
                    boundary={side='imin',kind='periodic'}";
    let flow = lab.solve(of_text(PASSAGE, settings)?.problem()?)?;
    let error = largest(flow.cells().flat_map(|cell| {
        [cell.state.pressure / 1.5e5 - 1.0, cell.state.velocity.x / 200.0 - 1.0, cell.state.velocity.y / 200.0]
    }));
    lab.measure("departure from a uniform stream", error).against(0.0, "given").at_most(lab.roundings(200.0));
    Ok(())
}

/// The circle cuts through cells, and on an axis it is a torus.
pub fn heat_source(lab: &Lab) -> Result<()> {
    let (heat, area) = (2e7, PI * 0.3 * 0.3);
    for (name, is_axisymmetric, volume) in [("planar", false, area), ("axisymmetric", true, TAU * 0.45 * area)] {
        let source = format!("source.1={{circle=[0.8,0.45,0.3],heat={heat}}}");
        let case = of_text(PASSAGE, &format!("mesh.axisymmetric={is_axisymmetric} {source} stop.orders=8"))?;
        let flow = lab.solve(case.problem()?)?;
        let ends = flow.faces(Side::IMin).chain(flow.faces(Side::IMax));
        let rise: f64 = ends.map(|face| outflow(face) * flow.problem.gas.total_enthalpy(&face.state)).sum();
        let check = lab.measure(format!("{name}: enthalpy gained over the power"), rise / (heat * volume));
        check.against(1.0, CONSERVATION).within(1e-5);
    }
    Ok(())
}
