//! Ni's channel. The Mach numbers and the shock's position are SU2's, with the JST scheme on the same grid.

use super::check::{CHOSEN_BAND, CONSERVATION, HOST_SUM, Measured, SHOCK_THEORY, SYMMETRY, crossings, largest};
use super::flow::{Flow, outflow};
use super::lab::Lab;
use crate::error::Result;
use crate::exact::oblique_shock::ObliqueShock;
use crate::gas::Gas;
use crate::mesh::Side;
use crate::plot::{Axis, Chart, Panel, Series};

const SU2: &str = "SU2 8.5";
const CELLS: [usize; 2] = [192, 64];
const CELL_LENGTH: f64 = 3.0 / CELLS[0] as f64;

pub fn transonic(lab: &Lab) -> Result<()> {
    let flow = lab.solve_case("bump", CELLS, "")?;
    let floor = floor_mach(&flow);
    let (_, mach) = peak(&floor);
    lab.measure("peak wall Mach number", mach).against(1.376, SU2).within_percent(1.0);
    let shock = crossings(&floor, 1.0).next_back().unwrap_or(f64::NAN);
    lab.measure("shock position, chords", shock).against(0.715, SU2).within(CELL_LENGTH);

    let enthalpy = |state| flow.problem.gas.total_enthalpy(&state);
    let spread = largest(flow.cells().map(|cell| enthalpy(cell.state) / enthalpy(flow.problem.stream) - 1.0));
    lab.measure("total enthalpy, largest error", spread).against(0.0, CONSERVATION).at_most(1e-4);
    // A shock meets a smooth wall at right angles.
    let ahead = Gas::AIR.stream(mach, 0.0, 1.0, 1.0);
    let exact = Gas::AIR.entropy_rise(&ObliqueShock::leaning(&Gas::AIR, &ahead, 90f64.to_radians()).behind, &ahead);
    entropy_rise(lab, &flow, shock, "shock").against(exact, SHOCK_THEORY).within_percent(10.0);

    let [inlet, outlet] = flow.solution.mass_flow.map_or([f64::NAN; 2], |mass| [mass.inlet, mass.outlet]);
    lab.measure("mass flow, out over in, less 1", outlet / inlet - 1.0).against(0.0, CONSERVATION).within(1e-5);
    let on_host: f64 = flow.faces(Side::IMax).map(outflow).sum();
    let difference = lab.measure("mass flow, device's sum less host's", outlet / on_host - 1.0);
    difference.against(0.0, HOST_SUM).within(lab.roundings(CELLS[1] as f64));

    let panel =
        Panel::new(Axis::linear("x, chords from the start of the arc"), Axis::linear("Mach number at the floor"));
    let panel = panel.series(Series::line("", floor)).horizontal(1.0, "sonic");
    lab.draw(Chart::new("Transonic bump, 192 × 64 cells").panel(panel));
    Ok(())
}

pub fn subsonic(lab: &Lab) -> Result<()> {
    let (at, mach) = peak(&floor_mach(&lab.solve_case("bump-subsonic", CELLS, "")?));
    lab.measure("peak wall Mach number", mach).against(0.698, SU2).within_percent(1.0);
    lab.measure("its position, chords", at).against(0.5, SYMMETRY).within(0.02);
    Ok(())
}

pub fn supersonic(lab: &Lab) -> Result<()> {
    let flow = lab.solve_case("bump-supersonic", CELLS, "")?;
    let (at, mach) = peak(&floor_mach(&flow));
    lab.measure("peak wall Mach number", mach).against(1.718, SU2).within_percent(1.0);
    lab.measure("its position, chords", at).against(0.95, CHOSEN_BAND).within(0.05);
    // Each end of the arc turns the flow by this angle. The scheme adds entropy of its own in the cells along the
    // wall, so the exact shock's is only a lower bound there.
    let turn = 2.0 * (2.0 * 0.04f64).atan();
    for (name, x, mach) in [("leading shock", 0.0, flow.mach(&flow.problem.stream)), ("trailing shock", 1.0, mach)] {
        let ahead = Gas::AIR.stream(mach, 0.0, 1.0, 1.0);
        let shock = ObliqueShock::turning(&Gas::AIR, &ahead, turn);
        let exact = shock.map_or(f64::NAN, |shock| Gas::AIR.entropy_rise(&shock.behind, &ahead));
        entropy_rise(lab, &flow, x, name).against(exact, SHOCK_THEORY).at_least(exact);
    }
    Ok(())
}

/// The Mach number along the floor, against the distance from the start of the arc.
fn floor_mach(flow: &Flow) -> Vec<(f64, f64)> {
    flow.faces(Side::JMin).map(|face| (face.center.x - 1.0, flow.mach(&face.state))).collect()
}

fn peak(curve: &[(f64, f64)]) -> (f64, f64) {
    curve.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((f64::NAN, f64::NAN))
}

/// Compares the entropy on the floor a little before a shock and a little behind it.
fn entropy_rise<'a>(lab: &'a Lab, flow: &Flow, shock: f64, name: &str) -> Measured<'a> {
    let entropy = |x: f64| {
        flow.row(0).find(|cell| cell.center.x - 1.0 > x).map_or(f64::NAN, |cell| flow.entropy_rise(&cell.state))
    };
    lab.measure(format!("{name} entropy rise"), entropy(shock + 0.15) - entropy(shock - 0.15))
}
